"""Ordered-statistics reprocessing (Fossorier and Lin): a likely codeword, where a decoder found none.

The least reliable independent bits are solved for from the rest, which keep their hard decisions but for
up to `order` flips.
"""

import math
from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats, Indices
from decoder_core.codes.code import Code
from decoder_core.codes.dense_elimination import (
    can_eliminate,
    eliminate,
    elimination_work,
    entry,
    packed_rows,
    with_parities,
)
from decoder_core.codes.frames import Frame
from decoder_core.simd.compiling import compiled

MOST_LOOKUPS = 1_000_000
"""For each number of flips. Past it, only the least reliable bits are flipped."""


def reprocess(frame: Frame, reliability: Floats | None, order: int = 2) -> Bits | None:
    """The cheapest codeword found near `reliability`: a decoder's posterior, or by default the LLRs.

    None if there is no codeword, or if the code is too large to eliminate quickly.
    """
    code = frame.code
    if not can_eliminate(code):
        return None
    beliefs = frame.llr if reliability is None else np.ascontiguousarray(reliability, np.float64)
    word = np.empty(code.n, np.uint8)
    found = _reprocess(
        code.derived(packed_rows),
        code.row_start,
        code.edge_bit,
        frame.syndrome,
        frame.llr,
        beliefs,
        np.argsort(np.abs(beliefs), kind="stable"),
        _reaches(code.n, code.m, order)[0],
        word,
    )
    return word if found else None


def reprocessing_work(code: Code, order: int) -> float:
    """What one call of `reprocess` takes from a budget."""
    if not can_eliminate(code):
        return 0
    return 20 + elimination_work(code, code.n) + (code.n * code.m + _reaches(code.n, code.m, order)[1]) / 1000


@lru_cache(maxsize=64)
def _reaches(n: int, m: int, order: int) -> tuple[Array, int]:
    """Among how many bits to choose 1, 2, … `order` flips, and the table lookups that this comes to."""
    reaches, lookups = [], 0
    for flips in range(1, min(order, n) + 1):
        reach, most = n, MOST_LOOKUPS // (m // 8 + 8)
        while flips > 1 and math.comb(reach, flips) > most:
            reach -= 1 + reach // 16
        reaches.append(reach)
        lookups += math.comb(min(reach, max(n - m, 0)), flips) * (m // 8 + 8)
    return np.array(reaches, np.int64), lookups


@compiled
def _reprocess(
    packed: Array,
    row_start: Indices,
    edge_bit: Indices,
    syndrome: Bits,
    llr: Floats,
    beliefs: Floats,
    ranking: Array,
    reaches: Array,
    word: Bits,
) -> bool:
    n, m = len(llr), len(syndrome)
    free, count, largest = np.empty(n, np.int64), 0, 0.0
    for bit in ranking:
        word[bit] = llr[bit] < 0 if np.isinf(llr[bit]) else beliefs[bit] < 0
        if not np.isinf(llr[bit]):
            free[count] = bit
            count += 1
            largest = max(largest, abs(llr[bit]))
    unmet = syndrome.copy()
    for row in range(m):
        for edge in range(row_start[row], row_start[row + 1]):
            unmet[row] ^= word[edge_bit[edge]]
    reduced = with_parities(packed, n, unmet)
    pivots = eliminate(reduced, free[:count])

    scale = 2.0**-64 if largest > 1e280 else 1.0  # Sums must not overflow.
    pivot_costs = np.zeros(64 * (m // 64 + 1))
    solved = np.zeros(n, np.bool_)
    for row in range(m):
        if pivots[row] >= 0:
            solved[pivots[row]] = True
            pivot_costs[row] = scale * llr[pivots[row]] * (1 - 2.0 * word[pivots[row]])
        elif entry(reduced, row, n):
            return False

    # Choice 0 is the column of unmet parities, which is always taken.
    choices, costs, size = np.full(n + 1, n), np.zeros(n + 1), 1
    for bit in free[:count]:
        if not solved[bit]:
            choices[size], costs[size] = bit, scale * llr[bit] * (1 - 2.0 * word[bit])
            size += 1
    columns = np.zeros((size, m // 64 + 1), np.uint64)
    for choice in range(size):
        for part in range(m // 64 + 1):
            gathered = np.uint64(0)
            for row in range(64 * part, min(64 * part + 64, m)):
                gathered |= entry(reduced, row, choices[choice]) << np.uint64(row & 63)
            columns[choice, part] = gathered

    for choice in _cheapest_flips(columns, costs, _sums_by_byte(pivot_costs), reaches):
        if choice:
            word[choices[choice]] ^= 1
        for row in range(m):
            if entry(reduced, row, choices[choice]):
                word[pivots[row]] ^= 1
    return True


@compiled
def _sums_by_byte(costs: Floats) -> Floats:
    """For each run of 8 costs, the sums of its 256 subsets."""
    sums = np.zeros((len(costs) // 8, 256))
    for run in range(len(sums)):
        for place in range(8):
            for lower in range(1 << place):
                sums[run, lower + (1 << place)] = sums[run, lower] + costs[8 * run + place]
    return sums


@compiled
def _cheapest_flips(columns: Array, costs: Floats, sums: Floats, reaches: Array) -> Array:
    """The rising choices, 0 first, whose own costs and those of the pivots that they flip add to least."""
    size, parts = columns.shape
    taken = np.zeros(len(reaches) + 1, np.int64)
    flipped = np.zeros((len(reaches) + 2, parts), np.uint64)
    spent = np.zeros(len(reaches) + 2)
    best, least, depth = taken[:1].copy(), np.inf, 0
    while True:
        choice = taken[depth]
        spent[depth + 1] = cost = spent[depth] + costs[choice]
        for part in range(parts):
            flipped[depth + 1, part] = pattern = flipped[depth, part] ^ columns[choice, part]
            for byte in range(8):
                cost += sums[8 * part + byte, (pattern >> np.uint64(8 * byte)) & np.uint64(255)]
        if cost < least:
            best, least = taken[: depth + 1].copy(), cost
        if depth < len(reaches):
            depth += 1
            taken[depth] = choice
        while depth and taken[depth] >= min(reaches[depth - 1], size - 1):
            depth -= 1
        if not depth:
            return best
        taken[depth] += 1
