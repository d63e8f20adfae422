"""Frames of LLRs or bits in a text, told apart from the numbers that only label them."""

import re

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.exact import refuse_rounded_integers
from decoder_core.base.limits import SizeLimits
from decoder_core.files.headings import order_of_headings
from decoder_core.files.layout import Layout, find_layout, shown
from decoder_core.files.parsing import parse_rows, require_room
from decoder_core.files.table import Table, is_numbering


def frames_of_text(text: bytes, lengths: list[int], bits: bool, limits: SizeLimits) -> Array:
    """A matrix, or a vector if the text is one list. `lengths` are those that a frame may have."""
    require_room(text, limits)
    layout = find_layout(text)
    table = parse_rows(layout, whole=bits, bit_strings=bits)
    # "1,5" on each line is one column with decimal commas, or two of whole numbers.
    if table.widths.max() == 2 and _may_be_decimal_commas(text, layout) and 2 not in lengths:
        if not lengths:
            raise InputError("the commas may be decimal commas or separate two columns; pass length")
        layout = find_layout(text, decimal_comma=True)
        table = parse_rows(layout, whole=bits)
    if np.abs(table.values).max() >= 2.0**53:
        refuse_rounded_integers(layout.text)
    if not lengths and table.widths.max() == 1 and layout.titles:
        line, title = layout.titles[-1]
        if re.search(rb"(?<![^\s,;])[-+]?\d[\d.,]*\s*$", title):
            raise InputError(f"line {line}: {shown(title)} may be a title or a damaged value; pass length")
    if layout.row_ends == b"\n":
        table = _without_labels(table, layout, lengths, bits)
    if bits:
        table.refuse((table.values != 0) & (table.values != 1), "is not 0 or 1")
    # NumPy and Python wrap a long list, where MATLAB would start a new row.
    is_one_list = layout.row_ends == b";" and b";" not in text[: text.rfind(b"]")]
    if is_one_list and (len(table.values) in lengths or not (lengths or table.is_rectangle)):
        return table.values
    matrix = table.matrix()
    if (not lengths or matrix.shape[1] in lengths) and (order := order_of_headings(table, text)) is not None:
        return matrix[:, order]
    if matrix.shape[1] == 2 and len(matrix) in lengths and len(matrix) > 6 and is_numbering(matrix[:, 0]):
        return matrix[:, 1].take(np.argsort(matrix[:, 0]))
    return matrix


def _may_be_decimal_commas(text: bytes, layout: Layout) -> bool:
    if b"," not in text or layout.has_corner or b"." in layout.text or layout.row_ends != b"\n":
        return False
    return not re.search(rb"\d, *[-+]", text) and bool(re.search(rb"\d,\d", text))


def _without_labels(table: Table, layout: Layout, lengths: list[int], bits: bool) -> Table:
    table = table.without_labels()
    if table.starts_by_counting and not re.match(rb"\s*+[^\n.]*+\.", layout.text):
        if not bits and b"." not in layout.text:
            raise table.fault(
                0, "this may be a frame or number the columns; remove it, or write its LLRs with a point"
            )
        table = table.rows(1)
    width = int(table.widths[0])
    has_one_too_many = width - 1 in lengths or (width == 2 and len(table) in lengths)
    if has_one_too_many and width not in lengths and len(table) > 2 and table.has_numbered_rows:
        return table.without_first_column()
    return table
