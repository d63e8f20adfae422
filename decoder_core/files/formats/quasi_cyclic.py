"""Tables of shifts. A header of sizes may come before, and a mask of the block columns sent after."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.formats.lifting import lift
from decoder_core.files.formats.request import Request, as_comment
from decoder_core.files.formats.shift_cells import doubts_about_cells
from decoder_core.files.layout import ONE_TABLE
from decoder_core.files.table import FIRST_CELL, Table
from decoder_core.sparse.edges import Graph
from decoder_core.sparse.lifting import largest_lifting
from decoder_core.sparse.parity_checks import ParityChecks

MOST_BLOCKS = 2**17
"""In a table that is written, so that one with sums stays under the megabyte that is read back."""

PROTOGRAPH = (
    "the table looks like a protograph, whose entries count edges, and a protograph has no shifts to lift; "
    'if the entries are shifts, pass format="qc"'
)


def header_of(table: Table, lifting: int | None = None) -> list[int]:
    """The table's two sizes, in either order, and perhaps Z, from the first row. A known Z may lead."""
    if len(table) < 2 or table.is_array or table.widths[0] not in (2, 3) or table.row(0).min() < 1:
        return []
    width, header = int(table.widths[1]), table.row(0).tolist()
    if width == table.widths[0]:
        fits = sorted(header[:2]) in (sorted((width, len(table) - 1)), sorted((width, len(table) - 2)))
        return header if fits else []
    if header[0] == lifting and sorted(header[1:]) == sorted((width, len(table) - 1)) != sorted(header[:2]):
        header = [*header[1:], header[0]]
    return header if width in header[:2] and (table.widths[1:-1] == width).all() else []


def read(table: Table, request: Request) -> Graph:
    is_cell = (table.values <= FIRST_CELL) & (table.values > FIRST_CELL - len(table.cells))
    table.refuse((table.values < -1) & ~is_cell, "is not a shift; an empty block is -1")
    table, sent = _without_header(_without_column_numbers(table.without_labels(), request), request)
    if (lifting := request.options.lifting) is None:
        raise table.fault(
            np.argmin(table.values),
            "a table of shifts does not give its block size; pass lifting "
            '(or format="checks" for lists of bits padded with -1)',
        )
    entries = request.in_order(table)
    if sent is not None:
        if len(sent.values) != (width := entries.shape[not request.is_transposed]):
            raise sent.fault(0, f"the puncture mask has {len(sent.values)} values, not {width}")
        request.limits.require(bits=width * lifting)
        request.marks.setdefault("punctured", np.flatnonzero(np.repeat(sent.values == 0, lifting)))
    if request.options.format is None:
        _refuse_protograph(entries, lifting, request)
        if len(table) > 2 and table.has_numbered_rows and np.ptp(entries[0]):
            request.warnings.append("the first column was read as shifts; if it numbers the rows, remove it")
        request.warnings += doubts_about_cells(table.text, bool(table.cells))
    rows, columns = np.nonzero(entries != -1)
    shifts = entries[rows, columns]
    if table.cells:
        cells = [(shift,) if shift >= 0 else table.cells[FIRST_CELL - shift] for shift in shifts.tolist()]
        rows, columns = np.repeat([rows, columns], [len(cell) for cell in cells], axis=1)
        shifts = np.array([shift for cell in cells for shift in cell])
    return lift((len(entries), entries.shape[1]), rows, columns, shifts, request)


def write(code: ParityChecks) -> bytes:
    """As AFF3CT's .qc: the block columns, the block rows and Z, then the shifts."""
    if (lifting := largest_lifting(code)) is None:
        raise InputError(
            "the code is not quasi-cyclic in this order of its rows and columns, so it has no shifts"
        )
    height, width = code.m // lifting, code.n // lifting
    if max(height * width, code.edges // lifting) > MOST_BLOCKS:
        raise InputError(
            f"with Z = {lifting}, the table would have over {MOST_BLOCKS:,} blocks; take another format"
        )
    lines, size = [f"{width} {height} {lifting}", ""], max(len(str(lifting - 1)), 2)
    for check in range(0, code.m, lifting):
        blocks: list[list[str]] = [[] for _ in range(width)]
        for bit in code.edge_bit[code.row_start[check] : code.row_start[check + 1]].tolist():
            blocks[bit // lifting].append(str(bit % lifting))
        lines.append(" ".join(("+".join(shifts) or "-1").rjust(size) for shifts in blocks))
    return "\n".join([*lines, ""]).encode() + as_comment("#", code, format="qc", lifting=str(lifting))


def _without_header(table: Table, request: Request) -> tuple[Table, Table | None]:
    """The shifts, and the mask."""
    lifting = request.options.lifting
    header = header_of(table, lifting)
    again = table.widths[1:] == table.widths[0]
    if table.widths[0] <= 3 and again.any() and not again[0]:
        start = table.starts[1 + np.argmax(again)]
        raise table.fault(
            start, f"this row is as short as the first; if a second table starts here, {ONE_TABLE}"
        )
    if not header or (table.is_rectangle and lifting is not None and header[2:] != [lifting]):
        return table, None
    if header[2:]:
        if lifting not in (None, header[2]):
            raise table.fault(2, f"the file gives the lifting size {header[2]}, not {lifting}")
        request.assume(lifting=header[2])
    table = table.rows(1)
    height = header[0] + header[1] - int(table.widths[0])
    if len(table) < height:
        raise table.cut_short(f"after {len(table)} of its {height} rows")
    if len(table) == height:
        return table, None
    sent = table.rows(height)
    complaint = f"follows the {height} rows, but is no mask; if it is a second table, {ONE_TABLE}"
    sent.refuse((sent.values != 0) & (sent.values != 1), complaint)
    return table.rows(0, height), sent


def _without_column_numbers(table: Table, request: Request) -> Table:
    """0, 1, 2, … is a row of an array code, but above a table with empty blocks it is a header."""
    if not table.starts_by_counting or header_of(table):
        return table
    if table.values.min() < 0 and table.widths[0] > 5:
        request.warnings.append(
            "the first row was taken for the numbers of the columns; "
            "if it holds shifts, put a line with the table's two sizes above it"
        )
        return table.rows(1)
    request.warnings.append("the first row was read as shifts; if it numbers the columns, remove it")
    return table


def _refuse_protograph(entries: Array, lifting: int, request: Request) -> None:
    """Its counts are small beside Z, none is −1, and no row or column is without an edge."""
    if entries.min() < 0:
        return
    if entries.max() < min(10, lifting / 2) and entries.any(axis=0).all() and entries.any(axis=1).all():
        # Two columns that differ by the same amount in two rows would make cycles of length 4.
        differences = np.sort(np.diff(entries, axis=0), axis=1)
        if (np.diff(differences, axis=1) == 0).any():
            raise InputError(PROTOGRAPH)
        request.warnings.append(PROTOGRAPH)
    elif np.count_nonzero(inner := entries[1:, 1:] == 0) > 2 + inner.size * (0.15 + 1 / lifting):
        request.warnings.append(
            "the many zeros were read as shifts of 0; if 0 marks an empty block, write -1 in its place. "
            "If the entries count edges, this is a protograph, which has no shifts to lift"
        )
