"""H written out in zeros and ones."""

import numpy as np

from decoder_core.files.formats.request import NON_BINARY, Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph
from decoder_core.sparse.matrices import graph_of_matrix


def _entries(table: Table) -> Table:
    """Without a first line that gives the two sizes, and without numbered rows and columns."""
    if len(table) > 1 and table.widths[0] == 2 != table.widths[1]:
        sizes = sorted((len(table) - 1, int(table.widths[1])))
        if sorted(table.row(0).tolist()) == sizes and sizes[1] > 1:
            return table.rows(1)
    return table.rows(1) if table.starts_by_counting else table.without_labels()


def is_binary(table: Table) -> bool:
    values = _entries(table).values
    return bool(values.min() >= 0 and values.max() <= 1)


def resembles(table: Table) -> bool:
    """Whether it is too full of zeros and ones, or of repeats before any padding, for a list of checks."""
    table = _entries(table)
    if len(table.values) >= 3 * len(table) and 3 * np.count_nonzero(table.values <= 1) > 2 * len(
        table.values
    ):
        return True
    if not table.is_rectangle or table.widths[0] < 4:
        return False
    rows = [np.trim_zeros(row, "b") for row in table.matrix()[:100]]
    return sum(len(row) - len(np.unique(row[1:])) - 1 for row in rows if len(row)) > 1  # [0] may be a length


def read(table: Table, request: Request) -> Graph:
    table = _entries(table)
    complaint = f"is not 0 or 1: {NON_BINARY}, nor can protographs; for a table of shifts, pass lifting"
    table.refuse((table.values != 0) & (table.values != 1), complaint)
    return graph_of_matrix(request.in_order(table), request.limits)
