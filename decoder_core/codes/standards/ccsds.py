"""The codes of CCSDS: telecommand (231.0-B), and C2 and AR4JA for telemetry (131.0-B)."""

import numpy as np

from decoder_core.codes.standards.shifts import tables
from decoder_core.sparse.edges import graph_of_circulants
from decoder_core.sparse.parity_checks import Parts


def ccsds(n: int, k: int) -> Parts:
    rows, columns, shifts = tables("ccsds")[f"{n}-{k}"].T
    return Parts(*graph_of_circulants(rows, columns, shifts, n // (columns.max() + 1)))


def ar4ja(sent: int, k: int) -> Parts:
    """Its blocks are M × M permutations, each of four circulants. The last M bits are punctured."""
    size = (sent - k) // 2
    blocks = tables("ccsds")["ar4ja"]
    first_column = 8 - k // size
    rows, columns, permutations = blocks[blocks[:, 1] >= first_column].T
    quarters = tables("ccsds")["permutations"].reshape(-1, 4, 9)[permutations]
    graph = graph_of_circulants(
        (4 * rows[:, None] + np.arange(4)).ravel(),
        (4 * (columns[:, None] - first_column) + quarters[..., 1]).ravel(),
        quarters[..., 2 + (size // 128).bit_length() - 1].ravel(),
        size // 4,
    )
    return Parts(*graph, punctured=np.arange(sent, sent + size))
