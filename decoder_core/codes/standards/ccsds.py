"""The codes of CCSDS: telecommand (231.0-B), and C2 and AR4JA for telemetry (131.0-B)."""

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.codes.standards.shifts import tables
from decoder_core.sparse.edges import graph_of_circulants
from decoder_core.sparse.parity_checks import ParityChecks, Parts

_C2_LIFTING, _C2_FILL = 511, 18
_C2_ODD_CIRCULANTS = ((5, 6, 8, 9, 10, 13), (4, 5, 7, 9, 10, 11, 12, 13))
"""For each parity block of C2, the message blocks whose circulant in the generator has odd weight.

They were counted in the table of CCSDS 131.0-B, as Denis Shekhalev's gsfc_ldpc_enc_fbsrl.sv lists it.
"""


def ccsds(n: int, k: int) -> Parts:
    rows, columns, shifts = tables("ccsds")[f"{n}-{k}"].T
    return Parts(*graph_of_circulants(rows, columns, shifts, n // (columns.max() + 1)))


def c2_as_sent() -> Parts:
    """Its first 18 bits are zeros that are not sent. Two of them stand for the zeros that close a frame."""
    whole = ccsds(8176, 7154)
    return whole._replace(shortened=np.arange(_C2_FILL), sent_order=np.r_[_C2_FILL : whole.n, 0, 1])


def generator_checks(code: ParityChecks) -> Bits | None:
    """For C2 as it is sent, the two checks beyond H that the words of the standard's generator pass.

    H leaves open whether to invert each of the two parity blocks. A block has 511 bits, so inverting it
    changes the parity of its weight, which the generator fixes. The code is known by what it is made of,
    and not by its name, so that it is the same code in a file or a job.
    """
    if (code.n, code.sent_length, len(code.shortened)) != (8176, 8160, _C2_FILL):
        return None
    parts = (code.n, code.row_start, code.edge_bit, code.punctured, code.shortened, code.sent_order)
    if not all(
        np.array_equal(np.asarray(a), np.asarray(b)) for a, b in zip(parts, c2_as_sent(), strict=True)
    ):
        return None
    blocks = np.zeros((2, 16), np.uint8)
    for row, odd in enumerate(_C2_ODD_CIRCULANTS):
        blocks[row, [*odd, 14 + row]] = 1
    return blocks.repeat(_C2_LIFTING, axis=1)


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
