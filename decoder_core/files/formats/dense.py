"""H written out in zeros and ones."""

import numpy as np

from decoder_core.files.formats.request import Reading, Request
from decoder_core.files.table import Table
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


def is_mostly_binary(table: Table) -> bool:
    """A list of checks cannot be, with three or more bits to a check."""
    values = _entries(table).values
    return len(values) >= 3 * len(table) and 3 * int(np.count_nonzero(values <= 1)) > 2 * len(values)


def read(table: Table, request: Request) -> Reading:
    table = _entries(table)
    table.refuse((table.values != 0) & (table.values != 1), "is not 0 or 1")
    return Reading(graph_of_matrix(table.matrix(), request.limits))
