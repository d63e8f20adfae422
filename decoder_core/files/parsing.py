"""Turn text into a table, with NumPy and a megabyte at a time."""

import re

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.layout import NUMBER, ONE_TABLE, Layout, find_layout, is_title, shown
from decoder_core.files.table import Table
from decoder_core.files.text import fault_at, pieces, require_count

_BLANKS = b" \t\n\v\f"
_NUMBER_BYTES = b"0123456789+-.eEinftyINFTY "


def require_room(text: bytes, limits: SizeLimits) -> None:
    """Refuse, before it is parsed, a text with more cells or lines than the largest code would need."""
    most = max(3 * limits.max_edges + 2 * limits.max_bits + 4, limits.max_bytes // 4)
    if len(text) > most // 3:
        require_count(text.count(b"\n"), "lines", most // 3)
        if b"]" in text:
            require_count(text.count(b"]") + text.count(b";"), "rows", most // 3)
    if len(text) > 2 * most:
        cells = 0
        for start in range(0, len(text), 2**18):
            characters = np.frombuffer(text[start : start + 2**18 + 1], np.uint8)
            is_digit = characters - np.uint8(ord("0")) < 10
            is_inside = is_digit | (characters == ord("."))
            cells += int(np.count_nonzero(is_inside[:-1] & ~is_inside[1:]))
            require_count(cells, "numbers", most)


def read_table(text: bytes, limits: SizeLimits, *, bit_strings: bool = False) -> Table:
    """Whole numbers. With `bit_strings`, a file of only runs such as 0110 has a value for each digit."""
    require_room(text, limits)
    if bit_strings and len(text) > limits.max_edges and not text.translate(None, b"01,;[]" + _BLANKS):
        limits.require(edges=text.count(b"1"))
    return parse_rows(find_layout(text), whole=True, bit_strings=bit_strings)


def parse_rows(layout: Layout, *, whole: bool, bit_strings: bool = False, first_line: int = 1) -> Table:
    """Values are int32 if `whole`, else float64, never NaN."""
    gaps = _BLANKS + layout.row_ends
    to_spaces = bytes.maketrans(gaps, b" " * len(gaps))
    bit_strings = bit_strings and _is_bit_strings(layout.text, gaps)
    values, starts, line_starts, line_numbers = [], [], [], []
    count, line, last_line, row, last_row = 0, first_line, 0, 0, -1
    for piece in pieces(layout.text, gaps):
        spaced = piece.translate(to_spaces)
        characters = np.frombuffer(piece, np.uint8)
        begins = np.frombuffer(spaced, np.uint8) != ord(" ")
        if not bit_strings:
            begins[1:] &= ~begins[:-1]
        offsets = np.flatnonzero(begins)
        line_ends = np.flatnonzero(characters == ord("\n"))
        row_ends = np.flatnonzero(characters == ord(layout.row_ends))
        if offsets.size:
            if bit_strings:
                values.append(characters[offsets] & 1)
            elif whole and (digits := _short_naturals(spaced, offsets)) is not None:
                values.append(digits)
            else:
                values.append(_numbers(spaced, piece, line, whole))
            firsts, lines = _first_cells(offsets, line_ends, line, last_line)
            line_starts.append(count + firsts)
            line_numbers.append(lines)
            firsts, rows = _first_cells(offsets, row_ends, row, last_row)
            starts.append(count + firsts)
            last_line, last_row = lines.max(initial=last_line), rows.max(initial=last_row)
            count += len(offsets)
        line, row = line + len(line_ends), row + len(row_ends)
    if not count:
        raise InputError(f"line {first_line}: no numbers follow")
    notes = tuple(
        f"line {number} was passed over as a title: {shown(title)}"
        for number, title in layout.titles
        if re.search(rb"(?<![^\s,;])\d+(?![^\s,;])|[01]{5}", title)
    )
    joined = map(np.concatenate, (values, [*starts, np.array([count], np.int32)], line_starts, line_numbers))
    return Table(next(joined), next(joined), next(joined), next(joined), notes, layout.has_corner)


def _first_cells(offsets: Array, ends: Array, number: int, last_seen: int) -> tuple[Array, Array]:
    """The first cell of each new line (or row) that has one, and its number. The piece starts in `number`."""
    bounds = np.concatenate(([0], np.searchsorted(offsets, ends), [len(offsets)]))
    filled = np.flatnonzero(np.diff(bounds))
    filled = filled[filled + number > last_seen]
    return bounds[filled].astype(np.int32), (filled + number).astype(np.int32)


def _short_naturals(spaced: bytes, offsets: Array) -> Array | None:
    """The numbers, if all are plain and of at most nine digits. Several times faster than `np.loadtxt`."""
    if spaced.translate(None, b"0123456789 "):
        return None
    digits = np.frombuffer(spaced + b" " * 10, np.uint8) - np.uint8(ord("0"))
    numbers, goes_on = np.zeros(len(offsets), np.int32), np.ones(len(offsets), bool)
    for place in range(10):
        digit = digits[place:].take(offsets)
        goes_on &= digit < 10
        if not goes_on.any():
            return numbers
        numbers = np.where(goes_on, numbers * 10 + digit, numbers)
    return None


def _is_bit_strings(text: bytes, gaps: bytes) -> bool:
    return re.match(rb"[^01]*+[01]{2}", text) is not None and not text.translate(None, b"01" + gaps)


def _numbers(spaced: bytes, piece: bytes, line: int, whole: bool) -> Array:
    """The numbers in `spaced`. Only a piece with a fault is gone through cell by cell."""
    if not spaced.translate(None, _NUMBER_BYTES):
        try:
            numbers = np.loadtxt([spaced.decode()], ndmin=1, comments=None)
        except ValueError:
            pass
        else:
            if whole and (np.abs(numbers) < 2**31).all() and (numbers == np.rint(numbers)).all():
                return numbers.astype(np.int32)
            if not whole and np.isinf(numbers).sum() == spaced.lower().count(b"inf"):
                return numbers
    for cell in re.finditer(rb"[^ ]+", spaced):
        if complaint := _complaint(cell[0], whole):
            if is_title(piece[piece.rfind(b"\n", 0, cell.start()) + 1 :][:4096].partition(b"\n")[0]):
                complaint += f"; if a second table starts here, {ONE_TABLE}"
            raise fault_at(piece, cell.start(), f"{shown(cell[0])} {complaint}", line)
    raise InputError(f"line {line}: the numbers from here on cannot be read")


def _complaint(cell: bytes, whole: bool) -> str | None:
    if cell.startswith(b"#"):
        return "is not a number, but an error cell or a formula with no saved value; mend it, and save again"
    if not NUMBER.fullmatch(cell):
        return "is not a number"
    value = float(cell)
    if (whole and abs(value) >= 2**31) or (np.isinf(value) and b"inf" not in cell.lower()):
        return "is too large"
    return "is not a whole number" if whole and not value.is_integer() else None
