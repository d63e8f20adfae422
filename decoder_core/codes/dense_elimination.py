"""Gauss-Jordan elimination of H, in an order of columns that changes from call to call.

A packed matrix holds columns 64w to 64w + 63 of row j in `packed[w, j]`. The rows lie side by side, so
adding the pivot to all that need it is a vector loop without branches.
"""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Indices
from decoder_core.codes.code import Code
from decoder_core.simd.compiling import compiled

MOST_OPERATIONS = 500_000_000
"""On 64-bit words, in one elimination. That is a rate-½ code of about 5,000 bits."""


def can_eliminate(code: Code) -> bool:
    return max(code.m, 64) * code.m * (code.n // 64 + 1) <= MOST_OPERATIONS


def elimination_work(code: Code, columns: int) -> float:
    return 5 + min(columns, code.m) * code.m * (code.n // 64 + 4) / 8000


def packed_rows(code: Code) -> Array:
    """H, with room for a column n that holds each row's parity."""
    packed = np.zeros((code.n // 64 + 1, code.m), np.uint64)
    rows = np.repeat(np.arange(code.m), code.check_degrees)
    np.bitwise_or.at(
        packed, (code.edge_bit // 64, rows), np.uint64(1) << (code.edge_bit % 64).astype(np.uint64)
    )
    return packed


@compiled
def entry(packed: Array, row: int, column: int) -> np.uint64:
    return np.uint64(packed[column >> 6, row] >> np.uint64(column & 63)) & np.uint64(1)


@compiled
def with_parities(packed: Array, n: int, parities: Bits) -> Array:
    """A copy of `packed` that has `parities` as column n."""
    extended = packed.copy()
    for row in range(len(parities)):
        extended[n >> 6, row] |= np.uint64(parities[row]) << np.uint64(n & 63)
    return extended


@compiled
def eliminate(packed: Array, columns: Array) -> Indices:
    """Pivot, in place, on each of `columns` that allows it. Returns each row's pivot column, or −1."""
    words, m = packed.shape
    pivots = np.full(m, -1, np.int32)
    unused = np.arange(m)
    left = m
    holds = np.empty(m, np.uint64)
    for column in columns:
        place = 0
        while place < left and not entry(packed, unused[place], column):
            place += 1
        if place == left:
            continue
        pivot = unused[place]
        left -= 1
        unused[place] = unused[left]
        pivots[pivot] = column
        line, shift = packed[column >> 6], np.uint64(column & 63)
        for row in range(m):
            holds[row] = np.uint64(0) - ((line[row] >> shift) & np.uint64(1))
        holds[pivot] = 0
        for word in range(words):
            line = packed[word]
            added = line[pivot]
            if added:
                for row in range(m):
                    line[row] ^= holds[row] & added
    return pivots


def recipes(code: Code) -> Array:
    """Sets of rows, packed, one for each bit. Added over the bits of an extra check, they give its rows."""
    rows = np.arange(code.m)
    identity = np.zeros((code.m // 64 + 1, code.m), np.uint64)
    identity[rows // 64, rows] = np.uint64(1) << (rows % 64).astype(np.uint64)
    both = np.concatenate([code.derived(packed_rows), identity])
    pivots = eliminate(both, np.argsort(code.bit_degrees, kind="stable"))
    table = np.zeros((code.n, len(identity)), np.uint64)
    table[pivots[pivots >= 0]] = both[-len(identity) :, pivots >= 0].T
    return table
