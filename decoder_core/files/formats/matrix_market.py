"""Matrix Market.

The numbers go through our own table reader. SciPy's takes "1.5" or "1x" for the integer 1, and ignores
what follows an entry on its line.
"""

import re

import numpy as np

from decoder_core.files.formats.lists import as_lines, graph_of_listed
from decoder_core.files.formats.request import NON_BINARY, Request, as_comment
from decoder_core.files.parsing import read_table
from decoder_core.files.table import Table
from decoder_core.files.text import fault_at, without_comments
from decoder_core.sparse.edges import Graph, owners
from decoder_core.sparse.matrices import graph_of_matrix
from decoder_core.sparse.parity_checks import ParityChecks

_BANNER = re.compile(
    rb"MatrixMarket\s+matrix\s+(coordinate|array)\s+(pattern|real|double|(?:unsigned-)?integer)\s+(general|symmetric)",
    re.IGNORECASE,
)


def banner_offset(text: bytes) -> int:
    """Negative if there is no banner."""
    return text[:4096].lower().find(b"%matrixmarket")


def read(text: bytes, request: Request) -> Graph:
    offset = max(banner_offset(text), 0)
    banner = _BANNER.match(text, offset + 1)
    if not banner:
        raise fault_at(
            text, offset, "expected the Matrix Market banner of a real, general or symmetric matrix"
        )
    storage, field, symmetry = (word.lower() for word in banner.groups())
    if sizes := re.search(
        rb"(?m)^ *(\d{1,18})[ \t]+(\d{1,18})[ \t]*(\d{0,18})", without_comments(text[:65536])
    ):
        request.limits.require(checks=int(sizes[1]), bits=int(sizes[2]), edges=int(sizes[3] or 0))
    table = read_table(text, request.limits)
    table.refuse(table.values < 0, "is negative")
    if table.widths[0] != (3 if storage == b"coordinate" else 2):
        raise table.fault(0, "expected the numbers of rows and columns and, for coordinates, of entries")
    m, n, *declared = table.row(0).tolist()
    request.limits.require(bits=n, checks=m)
    is_symmetric = symmetry == b"symmetric"
    if is_symmetric and m != n:
        raise table.fault(0, f"a symmetric matrix cannot be {m} × {n}")
    if declared:
        return _coordinates(
            _entries(table, declared[0], 2 if field == b"pattern" else 3), m, n, is_symmetric, request
        )
    entries = _entries(table, n * (n + 1) // 2 if is_symmetric else m * n, 1)
    entries.refuse(entries.values > 1, f"is not 0 or 1; {NON_BINARY}")
    if not is_symmetric:
        return graph_of_matrix(entries.values.reshape(n, m).T, request.limits)
    upper = np.zeros((n, n), bool)
    upper[np.triu(~upper)] = entries.values
    return graph_of_matrix(upper | upper.T, request.limits)


def _entries(table: Table, count: int, width: int) -> Table:
    entries = table.rows(1)
    if (entries.widths != width).any():
        row = np.argmax(entries.widths != width)
        raise entries.fault(entries.starts[row], f"an entry has {width} numbers, not {entries.widths[row]}")
    if len(entries) < count:
        raise table.cut_short(f"after {len(entries):,} of its {count:,} entries")
    if len(entries) > count:
        raise entries.fault(count * width, f"more than the {count:,} entries declared")
    return entries


def _coordinates(table: Table, m: int, n: int, is_symmetric: bool, request: Request) -> Graph:
    width = int(table.widths[0]) if len(table) else 2
    entries = table.values.reshape(-1, width)
    wrong = (entries < (1, 1, 0)[:width]) | (entries > (m, n, 1)[:width])
    table.refuse((wrong & (False, False, True)[:width]).ravel(), f"is not 0 or 1; {NON_BINARY}")
    table.refuse(wrong.ravel(), f"is out of range: rows are 1 to {m}, and columns 1 to {n}")
    ones = np.flatnonzero(entries[:, -1])
    rows, columns = entries[ones, 0] - 1, entries[ones, 1] - 1
    if is_symmetric:
        mirrored = rows != columns
        ones = np.append(ones, ones[mirrored])
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    request.limits.require(edges=len(ones))
    return graph_of_listed(m, n, rows, columns, table, ones * width)


def write(code: ParityChecks) -> bytes:
    entries = np.stack((owners(code.row_start), code.edge_bit, np.zeros_like(code.edge_bit)), axis=1) + 1
    return b"".join(
        (
            b"%%MatrixMarket matrix coordinate integer general\n",
            as_comment("%", code),
            f"{code.m} {code.n} {code.edges}\n".encode(),
            as_lines(entries.ravel(), np.arange(code.edges + 1) * 3),
        )
    )
