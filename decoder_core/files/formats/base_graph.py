"""5G base graphs as TS 38.212 prints them: a row, a column, and a shift for each of eight sets of sizes."""

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.files.formats.lists import graph_of_listed
from decoder_core.files.formats.quasi_cyclic import SHAPES_OF_5G, lift
from decoder_core.files.formats.request import Reading, Request
from decoder_core.files.table import Table

_SET_OF_SIZE = {
    base << power: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if base << power <= 384
}


def _entries(table: Table) -> Table:
    return table.rows(1) if len(table) > 1 and table.row(0).tolist() == list(range(8)) else table


def resembles(table: Table) -> bool:
    entries = _entries(table)
    if len(entries) < 2 or entries.widths[0] != 10 or entries.values[:2].any() or entries.values.min() < 0:
        return False
    # Ten columns of shifts can start with two zeros too, so the next row must go on with block row 0.
    second = entries.row(1)
    return len(second) == 9 or (
        len(second) == 10 and second[0] == 0 and (entries is not table or len(table) > 100)
    )


def read(table: Table, request: Request) -> Reading:
    table = _entries(table)
    table.refuse(table.values < 0, "is negative")
    has_row = table.widths == 10
    wrong = ~has_row & ((table.widths != 9) | (np.arange(len(table)) == 0))
    if wrong.any():
        raise table.fault(table.starts[np.argmax(wrong)], "expected a row index, a column index and 8 shifts")
    lifting = request.options.lifting
    if lifting is None:
        raise InputError("a 5G base graph serves many block sizes; pass lifting, from 2 to 384")
    if lifting not in _SET_OF_SIZE:
        sizes = ", ".join(map(str, sorted(_SET_OF_SIZE)))
        raise InputError(f"5G has no lifting size {lifting}; it has {sizes}", ("lifting",))
    # The row index is printed only where it changes.
    rows = table.values[table.starts[:-1][has_row]][np.cumsum(has_row) - 1]
    column_places = table.starts[1:] - 9
    columns = table.values[column_places]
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
    shifts = np.full(shape, -1)
    shifts[rows, columns] = table.values[column_places + 1 + _SET_OF_SIZE[lifting]] % lifting
    return Reading(lift(shifts, lifting, request))
