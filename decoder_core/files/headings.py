"""Headings that number the columns of a table, such as llr[11], llr[10], … or x1, x10, x2, …."""

import re

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.files.table import Table, is_numbering


def order_of_headings(table: Table, text: bytes) -> Array | None:
    """The columns by their headings' numbers, if a line above the table numbers them in another order."""
    if table.is_array or not table.is_rectangle or (width := table.widths[0]) < 3:
        return None
    above = b"\n".join(text.split(b"\n", first := table.row_lines[0] - 1)[:first]) if text else b""
    for line in re.findall(rb"[^\n]*\d[^\n]*", above)[:-4:-1]:
        # What stands between two numbers is the end of one heading and the start of the next.
        parts = re.split(rb"(\d{1,9})", _without_constants(line.translate(None, b'"'), width))[
            -2 * width - 1 :
        ]
        if len(parts) == 2 * width + 1 and len({gap.replace(b" ", b"") for gap in parts[2:-1:2]}) == 1:
            numbers = np.array(parts[1::2], np.int64)
            is_named = re.search(rb"[a-zA-Z]", parts[2]) and len(np.unique(numbers)) == width
            if is_named or is_numbering(numbers):
                return np.argsort(numbers) if (np.diff(numbers) < 0).any() else None
    return None


def _without_constants(line: bytes, width: int) -> bytes:
    """Without the numbers that every heading has in the same place, as in ch0_llr7 or llr_7[5:0]."""
    parts = re.split(rb"(\d{1,9})", line)
    each = len(parts) // 2 // width
    first = len(parts) - 2 * each * width
    for start in range(first, first + 2 * each, 2) if each > 1 else ():
        if len(set(parts[start :: 2 * each])) == 1:
            parts[start :: 2 * each] = [b""] * width
    return b"".join(parts)
