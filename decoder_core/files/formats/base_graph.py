"""5G base graphs as TS 38.212 prints them: a row, a column, and a shift for each of eight sets of sizes."""

import numpy as np

from decoder_core.files.formats.lifting import SHAPES_OF_5G, lift, set_of
from decoder_core.files.formats.lists import graph_of_listed
from decoder_core.files.formats.request import Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph


def _entries(table: Table) -> Table:
    """Without the row that numbers the sets, and with an entry to a row."""
    if len(table) == 10 and table.is_rectangle and table.widths[0] in SHAPES_OF_5G.values():
        return table.transposed()
    table = table.without_labels() if table.widths[-1] == 11 else table
    is_numbered = len(table) > 1 and table.row(0).tolist() in (list(range(8)), list(range(1, 9)))
    return table.rows(1) if is_numbered else table


def resembles(table: Table) -> bool:
    entries = _entries(table)
    if len(entries) < 2 or entries.widths[0] != 10 or entries.values.min() < 0:
        return False
    if entries.values[0] > 1 or entries.values[1] != entries.values[0]:
        return False
    # Ten columns of shifts can start like that too, so the next row must go on with the same block row.
    second, has_header = entries.row(1), len(entries) < len(table)
    goes_on = len(second) == 10 and second[0] == entries.values[0]
    return len(second) == 9 or (goes_on and (has_header or (len(entries) > 10 and _ascends(entries))))


def _ascends(table: Table) -> bool:
    return len(table) > 100 or bool((np.diff(table.values[table.starts[:-1][table.widths == 10]]) >= 0).all())


def read(table: Table, request: Request) -> Graph:
    table = _entries(table)
    table.refuse(table.values < 0, "is negative")
    has_row = table.widths == 10
    wrong = ~has_row & ((table.widths != 9) | (np.arange(len(table)) == 0))
    if wrong.any():
        raise table.fault(table.starts[np.argmax(wrong)], "expected a row index, a column index and 8 shifts")
    chosen = set_of(request.options.lifting)
    # The row index is printed only where it changes.
    rows = table.values[table.starts[:-1][has_row]][np.cumsum(has_row) - 1]
    column_places = table.starts[1:] - 9
    columns = table.values[column_places]
    if rows.min() > 0 and columns.min() > 0:  # counted from 1, for MATLAB
        rows, columns = rows - 1, columns - 1
    outside = (rows >= 46) | (columns >= 68)
    if outside.any():
        raise table.fault(
            column_places[np.argmax(outside)], "a base graph has at most 46 rows and 68 columns"
        )
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    graph_of_listed(*shape, rows, columns, table, column_places)
    if SHAPES_OF_5G.get(shape) != len(table):
        request.warnings.append(
            f"{len(table)} blocks in {shape[0]} × {shape[1]} is neither of 5G's base graphs; "
            "is the file cut short?"
        )
    # The table is a list, so it has no transpose.
    request.options = request.options.model_copy(update={"orientation": None})
    return lift(
        shape, rows, columns, table.values[column_places + 1 + chosen] % request.options.lifting, request
    )
