"""DVB-S2 address tables. Line g gives the checks of bit 360·g, and each next bit moves them on by m/360."""

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.files.formats.lists import graph_of_listed
from decoder_core.files.formats.request import Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph, graph_of_pairs, owners

_GROUP = 360


def resembles(table: Table, n: int | None) -> bool:
    """A list of checks for the same n would have many more lines."""
    return n is not None and n % _GROUP == 0 and _GROUP * len(table) < n and len(table.values) < n


def read(table: Table, request: Request) -> Graph:
    n, k = request.options.n, _GROUP * len(table)
    if n is None:
        raise InputError("a DVB-S2 table does not give the code's length; pass n, such as 16200 or 64800")
    if n % _GROUP or n <= k:
        raise InputError(f"must be a multiple of {_GROUP}, above the {k} message bits of this table", ("n",))
    m, addresses = n - k, table.values
    request.limits.require(bits=n, edges=_GROUP * len(addresses) + 2 * m - 1)
    table.refuse((addresses < 0) | (addresses >= m), f"is not an address from 0 to {m - 1}; is n right?")
    groups = owners(table.starts)
    graph_of_listed(len(table), m, groups, addresses, table, np.arange(len(addresses)))

    # In the standards' tables the addresses fill their range, and load all checks about equally.
    step = m // _GROUP
    loads = np.bincount(addresses % step, minlength=step)
    if loads.min() == 0 or np.ptp(loads) > 4 or ((addresses.max() + 1) / m) ** len(addresses) < 1e-6:
        request.warnings.append(
            f"the addresses spread unevenly over {m} checks; is n = {n} right, and is the table complete?"
        )
    inside, parity = np.arange(_GROUP), np.arange(m)
    rows = ((addresses[:, None] + step * inside) % m).ravel(), parity, parity[1:]
    columns = (_GROUP * groups[:, None] + inside).ravel(), k + parity, k + parity[:-1]
    return graph_of_pairs(m, n, np.concatenate(rows), np.concatenate(columns))
