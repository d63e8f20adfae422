"""Spare the search the frames that have no witness, by finding a pseudo-codeword that beats the word.

With c_i = (−1)^{x_i} γ_i, that is an ω ≥ 0 with c·ω < 0, none of whose entries at a check exceeds the sum of
the others. Punctured bits cost nothing and touch most checks, so there a greedy choice often finds one.
"""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.compiling import compiled_in_place, undispatched
from decoder_core.sparse.edges import transposed


def is_worth_trying(code: Code) -> bool:
    """A code may come without its punctured bits marked, but with the bits of degree 1 that go with them."""
    return bool(len(code.punctured) or np.count_nonzero(code.bit_degrees == 1) > code.n // 8 + 8)


def are_beaten(frames: Frames, words: Bits) -> Flags:
    code, beaten = frames.code, np.empty(len(words), np.bool_)
    work = (
        np.empty(code.n),
        np.empty(code.n + 1, np.uint32),
        np.empty(code.m, np.int32),
        np.empty(code.m + 1, np.uint32),
    )
    _test_all(*code.derived(_graph), np.ascontiguousarray(frames.llr, np.float64), words, *work, beaten)
    return beaten


def _graph(code: Code) -> tuple[Array, Array, Array, Array, Floats]:
    """Unsigned, so that the loops do not look out for negative indices."""
    sides = code.row_start, code.edge_bit, *transposed(code.n, code.row_start, code.edge_bit)
    row_start, edge_bit, column_start, edge_check = (side.astype(np.uint32) for side in sides)
    return row_start, edge_bit, column_start, edge_check, 1 / np.maximum(code.bit_degrees, 1)


@undispatched
@compiled_in_place
def _test_all(
    row_start: Array, edge_bit: Array, column_start: Array, edge_check: Array, per_check: Floats,
    llrs: Floats, words: Bits, price: Floats, chosen: Array, sums: Indices, lonely: Array, beaten: Flags,
) -> None:  # fmt: skip
    for frame in range(len(words)):
        llr, word = llrs[frame], words[frame]
        # ω = 1 wherever that costs nothing. The others are priced by the checks that they would serve.
        free, total, step = 0, 0.0, np.inf
        for bit in range(len(llr)):
            cost = llr[bit] * (1.0 - 2.0 * word[bit])
            chosen[free], price[bit] = bit, np.inf if cost <= 0 else cost * per_check[bit]
            free, step = free + (cost <= 0), min(step, abs(cost) if cost else np.inf)
        sums[:] = 0
        for bit in chosen[:free]:
            total -= abs(llr[bit])
            for edge in range(column_start[bit], column_start[bit + 1]):
                sums[edge_check[edge]] += 1

        # A check with one such bit takes its cheapest other, until none is left alone.
        count = 1
        while count and total < np.inf:
            count = 0
            for check in range(len(sums)):
                lonely[count] = check
                count += sums[check] == 1
            for check in lonely[:count]:
                if sums[check] == 1:
                    best, least = np.uint32(0), np.inf
                    for edge in range(row_start[check], row_start[check + 1]):
                        best = edge_bit[edge] if price[edge_bit[edge]] < least else best
                        least = min(least, price[edge_bit[edge]])
                    total, price[best] = total + least / per_check[best], np.inf
                    for edge in range(column_start[best], column_start[best + 1]):
                        sums[edge_check[edge]] += 1

        # Each bit that gains grows to the sum of the others at its tightest check.
        for bit in chosen[:free]:
            edges = range(column_start[bit], column_start[bit + 1] if llr[bit] else column_start[bit])
            growth = 64
            for edge in edges:
                growth = min(growth, sums[edge_check[edge]] - 2)
            total -= abs(llr[bit]) * growth
            for edge in edges:
                sums[edge_check[edge]] += growth
        # Where costs come in steps, a witness may fall short by less than one.
        beaten[frame] = total < -2 * step
