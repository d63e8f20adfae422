"""Cells of a table of shifts that are no plain numbers: a dash for an empty block, or several shifts."""

import re

from decoder_core.base.errors import InputError
from decoder_core.files.table import FIRST_CELL
from decoder_core.files.text import without_comments

Cells = tuple[tuple[int, ...], ...]

_ROW = re.compile(rb'(?m)^(?=[^\n]*\d)(?:[\w ]{1,40}= *(?=[\[{]))?[-+&\d \t,;"()\[\]{}]+$')
_SUM = rb"(?<![^\s,;\"\[{(])\d{1,9}(?:(?:\+| \+ | ?& ?)\d{1,9})+(?![^\s,;\"\]})])"
_GROUP = rb'"\d{1,9}(?:[, ]+\d{1,9})+"|\(\d{1,9}(?:[, +&]+\d{1,9})*\)'
_WITH_COMMAS = rb"(?<![^\s;])\d{1,9}(?:, ?\d{1,9})+(?![^\s;])"


def with_plain_cells(text: bytes, expects_shifts: bool) -> tuple[bytes, Cells]:
    """The text with one number to a cell, and the cells that have more. No such table is a megabyte long."""
    if len(text) > 2**20 or not (expects_shifts or re.search(rb"[-+&]", text)):
        return text, ()
    text, cells = without_comments(text), list[tuple[int, ...]]()
    may_group = expects_shifts or b"-1" in text
    has_commas = may_group and b"," in text and not re.search(rb"[\[{]", text) and not _are_decimal(text)

    def numbered(cell: re.Match[bytes]) -> bytes:
        cells.append(tuple(map(int, re.findall(rb"\d+", cell[0]))))
        return b"%d" % (FIRST_CELL + 1 - len(cells))

    def plain(found: re.Match[bytes]) -> bytes:
        row, patterns = found[0], [_SUM]
        if has_commas:
            # A comma joins shifts only where something else separates the cells.
            separates = re.search(rb"[-\d](?: +|[ \t]*[\t;][ \t;]*)[-\d]", re.sub(_GROUP, b"", row))
            patterns += [_GROUP, *[_WITH_COMMAS] * bool(separates)]
        elif may_group and not re.search(rb"[,\[{]", row):
            patterns.append(_GROUP)
        joined = re.sub(b"|".join(patterns), numbered, row)
        row = joined if re.search(rb"[-\d][^-\d]+[-\d]", joined) else row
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
