"""Cuts from extra checks, found by elimination on the most fractional bits (Zhang and Siegel).

A sum of rows that holds only one fractional bit always has a violated inequality.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from decoder_core.base.arrays import Array, Bits, Floats, Indices
from decoder_core.base.budget import Budget
from decoder_core.codes.dense_elimination import (
    eliminate,
    elimination_work,
    entry,
    packed_rows,
    with_parities,
)
from decoder_core.codes.frames import Frame
from decoder_core.lp.inequalities import EXTRA, WHOLE, Inequalities, select, violated
from decoder_core.simd.compiling import compiled

LEAST_VIOLATION = 0.15
MOST_CUTS = 16
MOST_ENTRIES = 2**22
"""In the extra checks of one elimination, which can be as dense as the word is long."""


def find_cuts(frame: Frame, point: Floats, budget: Budget) -> Inequalities:
    """The deepest cuts that one elimination gives."""
    code = frame.code
    distance = np.minimum(point, 1 - point)
    columns = (-distance).argsort(kind="stable")[: np.count_nonzero(distance > WHOLE)]
    budget.spend(70 + 1.5 * elimination_work(code, len(columns)))
    start, bits, parities = _extra_checks(code.derived(packed_rows), frame.syndrome, distance, columns)
    return _deepest(violated(start, bits, parities, point), point, LEAST_VIOLATION, MOST_CUTS)


@compiled
def _extra_checks(
    packed: Array, syndrome: Bits, distance: Floats, columns: Array
) -> tuple[Indices, Indices, Bits]:
    """The rows after elimination that can hold a cut: their bits are less than 1 from whole, in all."""
    n, m = len(distance), len(syndrome)
    reduced = with_parities(packed, n, syndrome)
    eliminate(reduced, columns)
    totals = np.zeros(m)
    for column in columns:
        line, shift, away = reduced[column >> 6], np.uint64(column & 63), distance[column]
        for row in range(m):
            totals[row] += away if (line[row] >> shift) & np.uint64(1) else 0.0

    start, parities, count = np.zeros(m + 1, np.int32), np.empty(m, np.uint8), 0
    bits = np.empty(min(m * n, MOST_ENTRIES + n), np.int32)
    for row in range(m):
        parities[count] = entry(reduced, row, n)
        if totals[row] >= 1 or start[count] > MOST_ENTRIES:
            continue
        end = start[count]
        for word in range(len(reduced)):
            rest = reduced[word, row]
            while rest:
                bit = 64 * word + np.int64(trailing_zeros(rest))
                rest &= rest - np.uint64(1)
                if bit < n:
                    bits[end] = bit
                    end += 1
        count += 1
        start[count] = end
    return start[: count + 1], bits, parities[:count]


@compiled
def _deepest(cuts: Inequalities, point: Floats, least: float, most: int) -> Inequalities:
    depths = np.zeros(len(cuts.check))
    for index in range(len(depths)):
        violation = 1.0
        for place in range(cuts.start[index], cuts.start[index + 1]):
            value = point[cuts.bit[place]]
            violation -= 1 - value if cuts.sign[place] > 0 else value
        if violation >= least:
            depths[index] = violation / np.sqrt(1 + cuts.start[index + 1] - cuts.start[index])
        cuts.check[index] = EXTRA
    chosen, count = np.empty(min(most, len(depths)), np.int64), 0
    while count < len(chosen):
        chosen[count] = np.argmax(depths)
        if not depths[chosen[count]]:
            break
        depths[chosen[count]] = 0
        count += 1
    return select(cuts, chosen[:count])
