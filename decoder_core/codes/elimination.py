"""Gaussian elimination over GF(2) that stays sparse for as long as it can.

Most checks are put in triangular order without any arithmetic, as Richardson and Urbanke do. Only the rest,
the gap, are eliminated as dense rows, 64 entries to a word.
"""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import LimitError
from decoder_core.simd.compiling import compiled
from decoder_core.sparse.edges import transposed

MAX_BYTES = 512 * 2**20
MAX_WORD_OPERATIONS = 6 * 10**10
AFFORDABLE_GAP = 4096
"""Up to this gap, parity bits are sought in the last m columns first, where the standards have them."""

_ONE = np.uint64(1)


class Elimination(NamedTuple):
    """How the parity bits follow from the others. `pivot_checks[i]` gives `pivot_bits[i]`, last first."""

    pivot_checks: Indices
    pivot_bits: Indices
    gap_checks: Indices
    gap_bits: Indices
    gap_inverse: Array
    """Row i, bit-packed: the gap bits to flip so that, of the gap checks, only check i changes."""


def eliminate(n: int, row_start: Indices, edge_bit: Indices) -> Elimination:
    columns = transposed(n, row_start, edge_bit)
    first_parity = max(n - (len(row_start) - 1), 0)
    pivot_checks, pivot_bits, gap_checks = _triangulate(row_start, edge_bit, *columns, first_parity)
    if len(gap_checks) > AFFORDABLE_GAP or n * len(gap_checks) // 8 > MAX_BYTES // 8:
        pivot_checks, pivot_bits, gap_checks = _triangulate(row_start, edge_bit, *columns, 0)

    gap = len(gap_checks)
    most_rank = min(gap, n - len(pivot_bits))
    gap_words, rank_words = -(-gap // 64), -(-most_rank // 64)
    too_large = LimitError(
        f"the rank and the encoder of this code need dense elimination of {gap:,} checks on {n:,} bits, "
        f"which is over the limit of {MAX_BYTES >> 20} MiB or {MAX_WORD_OPERATIONS:.0e} operations; "
        "it can still be decoded"
    )
    if (
        8 * (n * gap_words + most_rank * (gap_words + rank_words)) > MAX_BYTES
        or len(edge_bit) * gap_words + most_rank**2 * (gap_words + rank_words) > MAX_WORD_OPERATIONS
    ):
        raise too_large

    effect = np.zeros((n, gap_words), np.uint64)
    _effect_on_gap(row_start, edge_bit, pivot_checks, pivot_bits, gap_checks, effect)
    basis = np.zeros((most_rank, gap_words + rank_words), np.uint64)
    rows, gap_bits = np.empty(most_rank, np.int32), np.empty(most_rank, np.int32)
    rank = _find_basis(effect, basis, rows, gap_bits, MAX_WORD_OPERATIONS)
    if rank < 0:
        raise too_large
    inverse = basis[:rank, gap_words:].copy()
    return Elimination(pivot_checks, pivot_bits, gap_checks[rows[:rank]], gap_bits[:rank], inverse)


@compiled
def _triangulate(
    row_start: Indices, edge_bit: Indices, column_start: Indices, edge_check: Indices, first_parity: int
) -> tuple[Indices, Indices, Indices]:
    """Keep taking a bit in the fewest checks left: one of them is its pivot, the rest join the gap."""
    n, m = len(column_start) - 1, len(row_start) - 1
    degree = np.zeros(n, np.int32)
    # A stack of bits for each degree. A bit is pushed anew as its degree falls; stale entries are skipped.
    top = np.full(m + 2, -1, np.int32)
    below = np.empty(n + len(edge_bit), np.int32)
    entry_bit = np.empty(n + len(edge_bit), np.int32)
    entries = 0
    for bit in range(first_parity, n):
        degree[bit] = column_start[bit + 1] - column_start[bit]
        entry_bit[entries], below[entries], top[degree[bit]] = bit, top[degree[bit]], entries
        entries += 1
    taken = np.zeros(m, np.uint8)  # 1 for a pivot, 2 for the gap
    pivot_checks, pivot_bits = np.empty(m, np.int32), np.empty(m, np.int32)
    pivots, least = 0, 1
    while least <= m:
        if top[least] < 0:
            least += 1
            continue
        bit = entry_bit[top[least]]
        top[least] = below[top[least]]
        if degree[bit] != least:
            continue
        for check in edge_check[column_start[bit] : column_start[bit + 1]]:
            if taken[check]:
                continue
            taken[check] = 1 if degree[bit] == 1 else 2
            pivot_checks[pivots] = check
            for other in edge_bit[row_start[check] : row_start[check + 1]]:
                degree[other] -= 1
                if degree[other] > 0:
                    entry_bit[entries], below[entries], top[degree[other]] = (
                        other,
                        top[degree[other]],
                        entries,
                    )
                    entries += 1
                    least = min(least, degree[other])
        pivot_bits[pivots] = bit
        pivots += 1
    gap_checks = np.empty(m, np.int32)
    gap = 0
    for check in range(m):
        if taken[check] != 1 and row_start[check + 1] > row_start[check]:
            gap_checks[gap] = check
            gap += 1
    return pivot_checks[:pivots], pivot_bits[:pivots], gap_checks[:gap]


@compiled
def add_into(target: Array, source: Array) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@compiled
def has_bit(packed: Array, index: int) -> bool:
    return bool((packed[index >> 6] >> np.uint64(index & 63)) & _ONE)


@compiled
def _effect_on_gap(
    row_start: Indices,
    edge_bit: Indices,
    pivot_checks: Indices,
    pivot_bits: Indices,
    gap_checks: Indices,
    effect: Array,
) -> None:
    """Fill in, for each bit, the gap checks that it flips once the pivot bits have followed it."""
    for row, check in enumerate(gap_checks):
        for bit in edge_bit[row_start[check] : row_start[check + 1]]:
            effect[bit, row >> 6] |= _ONE << np.uint64(row & 63)
    for step, check in enumerate(pivot_checks):
        moved = effect[pivot_bits[step]].copy()
        for bit in edge_bit[row_start[check] : row_start[check + 1]]:
            add_into(effect[bit], moved)


@compiled
def _find_basis(effect: Array, basis: Array, rows: Indices, gap_bits: Indices, work: int) -> int:
    """Pick independent effects, last bit first. Returns their number, or −1 if `work` runs out.

    A row of `basis` is a sum of effects, then the picked bits that were summed. It alone has a one at `rows`.
    """
    words = effect.shape[1]
    unpivoted = np.zeros(words, np.uint64)
    for bit in range(len(effect)):
        for word in range(words):
            unpivoted[word] |= effect[bit, word]
    hits = np.empty(len(rows), np.int32)
    rank = 0
    for bit in range(len(effect) - 1, -1, -1):
        column = effect[bit]
        if not column.any():
            continue
        if rank == len(rows) or not unpivoted.any():
            break
        count = 0
        for index in range(rank):
            hits[count] = index
            count += has_bit(column, rows[index])
        # Only words with an unpivoted row can keep a one, so a dependent column is found out cheaply.
        row = -1
        work -= 4 * rank
        for word in range(words):
            if unpivoted[word]:
                rest = column[word]
                for index in hits[:count]:
                    rest ^= basis[index, word]
                work -= 4 * count
                if rest:
                    row = 64 * word
                    while not (rest >> np.uint64(row & 63)) & _ONE:
                        row += 1
                    break
        if work < 0:
            return -1
        if row < 0:
            continue
        new = basis[rank, : words + (rank >> 6) + 1]
        add_into(new[:words], column)
        new[-1] = _ONE << np.uint64(rank & 63)
        for index in hits[:count]:
            add_into(new, basis[index])
        for index in range(rank):
            if has_bit(basis[index], row):
                add_into(basis[index, : len(new)], new)
        unpivoted[row >> 6] ^= _ONE << np.uint64(row & 63)
        rows[rank], gap_bits[rank] = row, bit
        rank += 1
    return rank
