"""Tables of shifts. A header of sizes may come before, and a mask of the block columns sent after."""

import re

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.formats.request import Reading, Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph, graph_of_shifts

SHAPES_OF_5G = {(46, 68): 316, (42, 52): 197}
"""The two base graphs, with their numbers of blocks."""


def with_dashes_as_empty_blocks(text: bytes) -> bytes:
    """The Wi-Fi standard prints an empty block as a dash. No table of shifts is a megabyte long."""
    if len(text) > 2**20 or b"-" not in text:
        return text
    return re.sub(
        rb"(?m)^(?=[^\n]*\d)[-\d \t,;]+$",
        lambda row: re.sub(rb"(?<![^\s,;])-(?![^\s,;])", b"-1", row[0]),
        text,
    )


def has_header(table: Table) -> bool:
    """Whether the first row is the table's two sizes, in either order, and perhaps Z."""
    if len(table) < 2 or table.widths[0] not in (2, 3) or table.row(0).min() < 1:
        return False
    width, sizes = int(table.widths[1]), table.row(0)[:2].tolist()
    if width == table.widths[0]:
        return sorted(sizes) in (sorted((width, len(table) - 1)), sorted((width, len(table) - 2)))
    return width in sizes and bool((table.widths[1:-1] == width).all())


def read(table: Table, request: Request) -> Reading:
    lifting, sent = request.options.lifting, None
    table.refuse(table.values < -1, "is not a shift; an empty block is -1")
    table = _without_column_numbers(table.without_labels(), request)
    header = table.row(0).tolist() if has_header(table) else []
    if header and table.is_rectangle and lifting is not None and header[2:] != [lifting]:
        header = []
    if header:
        if header[2:] and lifting not in (None, header[2]):
            raise table.fault(2, f"the file gives the lifting size {header[2]}, not {lifting}")
        lifting = header[2] if header[2:] else lifting
        table = table.rows(1)
        height = header[0] + header[1] - int(table.widths[0])
        if len(table) < height:
            raise table.cut_short(f"after {len(table)} of its {height} rows")
        if len(table) > height:
            sent = table.rows(height)
            sent.refuse((sent.values != 0) & (sent.values != 1), f"follows the {height} rows, but is no mask")
            if len(sent.values) != table.widths[0]:
                raise sent.fault(0, f"the puncture mask has {len(sent.values)} values, not {table.widths[0]}")
            table = table.rows(0, height)
    shifts = table.matrix()
    if lifting is None:
        raise table.fault(
            np.argmin(table.values),
            "a table of shifts does not give its block size; pass lifting "
            '(or format="checks" for lists of bits padded with -1)',
        )
    graph = lift(shifts, lifting, request, has_mask=sent is not None)
    return Reading(graph, () if sent is None else np.flatnonzero(np.repeat(sent.values == 0, lifting)))


def _without_column_numbers(table: Table, request: Request) -> Table:
    """0, 1, 2, … is a row of an array code, but above a table with empty blocks it is a header."""
    if not table.starts_by_counting or has_header(table):
        return table
    if table.values.min() < 0 and table.widths[0] > 5:
        request.warnings.append(
            "the first row was taken for the numbers of the columns; "
            "if it holds shifts, put a line with the table's two sizes above it"
        )
        return table.rows(1)
    request.warnings.append("the first row was read as shifts; if it numbers the columns, remove it")
    return table


def lift(shifts: Array, lifting: int, request: Request, has_mask: bool = False) -> Graph:
    if shifts.ndim != 2 or not ((shifts >= -1) & (shifts < 2**31) & (shifts == np.rint(shifts))).all():
        raise InputError("with lifting, the matrix must hold whole shifts, and -1 for an empty block")
    blocks = int(np.count_nonzero(shifts >= 0))
    m, n = shifts.shape[0] * lifting, shifts.shape[1] * lifting
    request.limits.require(bits=n, checks=m, edges=blocks * lifting)
    is_5g = SHAPES_OF_5G.get((len(shifts), shifts.shape[1])) == blocks
    if is_5g and not has_mask and request.options.punctured is None:
        request.warnings.append(
            f"5G does not send the first {2 * lifting} bits, but the table does not mark them; "
            f'to puncture them pass punctured="first:{2 * lifting}"'
        )
    if not is_5g and shifts.max(initial=0) >= lifting:
        request.warnings.append(
            f"shifts up to {int(shifts.max())} were taken modulo the lifting size {lifting}; "
            "if the code's standard scales them instead, as WiMAX does, scale the table first"
        )
    return graph_of_shifts(shifts, lifting)
