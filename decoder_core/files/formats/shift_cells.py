"""Cells of a table of shifts that are no plain numbers: a dash for an empty block, or several shifts."""

import re

from decoder_core.base.errors import InputError
from decoder_core.files.layout import is_title, shown
from decoder_core.files.table import FIRST_CELL
from decoder_core.files.text import without_comments

Cells = tuple[tuple[int, ...], ...]

_ROW = re.compile(rb'(?m)^(?=.*\d)(?:[\w ]{1,40}= *(?=[\[{]))?[ \t,;"(\[{]*+[-\d].*')
_SUM = rb"(?<![^\s,;\"\[{(])\d{1,9}(?:(?:\+| \+ | ?& ?)\d{1,9})+(?![^\s,;\"\]})])"
# Signs that may also mean something else: a bar between two parts of a matrix, a range, a fraction.
_OTHER_SUM = (
    rb"(?<![^\s,;\"\[{(])\d{1,9}(?:(?:[|/\\:^*~_'!$@<>\x80-\xff]){1,3}(?:0|[1-9]\d{0,8}))+(?![^\s,;\"\]})])"
)
_GROUP = rb'"\d{1,9}(?:[, ]+\d{1,9})+"|\(\d{1,9}(?:[, +&]+\d{1,9})+\)'
_WITH_COMMAS = rb"(?<![^\s;])\d{1,9}(?:, ?\d{1,9})+(?=[\s;]|,?\s*$)"


def with_plain_cells(text: bytes, expects_shifts: bool) -> tuple[bytes, Cells]:
    """The text with one number to a cell, and the cells that have more. No such table is a megabyte long."""
    if len(text) > 2**20 or not (expects_shifts or re.search(rb"[-&]|\d ?\+", without_comments(text))):
        return text, ()
    text, cells = without_comments(text), list[tuple[int, ...]]()
    may_group = expects_shifts or b"-1" in text
    has_commas = may_group and b"," in text and not re.search(rb"[\[{]", text) and not _are_decimal(text)

    def numbered(cell: re.Match[bytes]) -> bytes:
        cells.append(tuple(map(int, re.findall(rb"\d+", cell[0]))))
        return b"%d" % (FIRST_CELL + 1 - len(cells))

    def plain(found: re.Match[bytes]) -> bytes:
        row, patterns = found[0], [_SUM, *[_OTHER_SUM] * may_group]
        if b"=" not in row and is_title(row[:4096]):
            return row
        if has_commas:
            # A comma joins shifts only where something else separates the cells.
            separates = re.search(rb"[-\d.](?: +|[ \t]*[\t;][ \t;]*)[-\d]", re.sub(_GROUP, b"", row))
            patterns += [_GROUP, *[_WITH_COMMAS] * bool(separates)]
        elif may_group and not re.search(rb"[,\[{]", row):
            patterns.append(_GROUP)
        joined = re.sub(b"|".join(patterns), numbered, row)
        is_a_row = re.search(rb"[-\d][^-\d]+[-\d]", joined) or (expects_shifts and b"+" in row)
        row = joined if is_a_row else row
        return re.sub(rb"(?<![^\s,;\"])-(?![^\s,;\"])", b"-1", row)

    return _ROW.sub(plain, text), tuple(cells)


def _are_decimal(text: bytes) -> bool:
    """Whether every comma is that of a whole number such as 5,0."""
    rows = b"\n".join(_ROW.findall(text))
    if b"," not in rows or re.search(rb',(?!0+(?:[\s;"]|",|$))', rows.replace(b'","', b" ")):
        return False
    if re.search(rb"(?<![,\d])\d++(?!,)", rows) and re.search(rb"\d[ \t;]+-?\d", rows):
        raise InputError("a cell such as 5,0 may be one shift with a decimal comma, or two; write 5 or 5+0")
    return True


def doubts_about_cells(text: bytes, has_sums: bool) -> list[str]:
    """Two numbers that stand closer than the rest may share a block, unless the columns are just aligned."""
    rows = _ROW.findall(without_comments(text[:65536]))
    if has_sums:
        found = re.search(_OTHER_SUM, b"\n".join(row for row in rows if not is_title(row[:4096])))
        doubt = "was read as the sum of several shifts; if the sign parts two blocks, make it a blank"
        return [f"{shown(found[0])} {doubt}"] if found else []
    if len({len(row.rstrip()) for row in rows[-3:]}) == 1 and b"  " in b"".join(rows):
        return []
    found = re.search(rb"(?m)(?:^|\t)(\d+ \d+)(?=\t)|\t(\d+ \d+)$|(?:^|, )(\d+,\d+)(?=, )", b"\n".join(rows))
    if not found:
        return []
    cell = shown(b"".join(found.groups(b"")))
    return [f"{cell} was read as two blocks; if it is one block with two shifts, join them with a plus sign"]
