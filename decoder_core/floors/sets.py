"""Find trapping sets: small sets of bits that, once they are wrong, the decoder cannot put right."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TypedDict

import numpy as np
from scipy.sparse import csr_array

from decoder_core.base.arrays import Array
from decoder_core.codes.code import Code
from decoder_core.floors.trials import Trials
from decoder_core.simd.compiling import compiled

LARGEST_GROWN, LARGEST = 32, 48
BEST_OF_EACH_SIZE = 8
PER_VALUE = 0.4
"""What a value on the channel, which the noise must spoil, costs a set, counted in odd checks."""
HARDEST_PUSH = 3.0
BISECTIONS = 6


class Trap(TypedDict):
    bits: list[int]
    odd_checks: list[int]
    """The checks that hold an odd number of the bits."""
    copies: int
    push: float
    """The least noise on each bit that makes the decoder fail, if there is no other. 1 erases a bit."""
    sent: int
    """How many values on the channel that noise falls on."""


def copies_of(code: Code, bits: Sequence[int] | Array) -> Array:
    """A row for each distinct cyclic shift of a set whose bits are sent as the set's are, the least first."""
    own, lifting, kinds = np.asarray(bits), code.lifting or 1, code.derived(_times_sent)
    shifted = own - own % lifting + (own + np.arange(lifting)[:, None]) % lifting
    shifted = np.sort(shifted[(kinds[shifted] == kinds[own]).all(axis=1)], axis=1)
    shifted = shifted[np.lexsort(shifted.T[::-1])]
    return np.asarray(shifted[np.append(True, (shifted[1:] != shifted[:-1]).any(axis=1))])


def places_of(code: Code, sets: Sequence[Array]) -> "csr_array[np.float32]":
    """For each row of each array of sets, a row with ones where its bits are on the channel."""
    ends = np.cumsum([0, *chain.from_iterable([rows.shape[1]] * len(rows) for rows in sets)])
    bits = np.concatenate([rows.ravel() for rows in sets])
    return csr_array((np.ones(len(bits), np.float32), bits, ends), (len(ends) - 1, code.n)) @ code.derived(
        _places
    )


def grown_sets(trials: Trials) -> Iterable[Array]:
    """Of many sets grown at random, those of each size with the fewest odd checks."""
    code, columns = trials.code, trials.code.derived(_columns)
    kinds, count = code.derived(_times_sent), min(max(code.edges, 1000), 20_000)
    bits, odd = np.zeros((count, LARGEST_GROWN + 1), np.int32), np.full((count, LARGEST_GROWN + 1), np.inf)
    bits[:, 0] = trials.random.choice(np.flatnonzero(kinds >= 0), count)
    costs = code.bit_degrees + np.where(kinds < 0, np.inf, PER_VALUE * kinds)
    dither = 1.5 * trials.random.random(count + code.n)
    _grow(code.row_start, code.edge_bit, columns.indptr, columns.indices, costs, dither, bits, odd)
    # A set is worth trying if the next bit would not improve it. A bit that is not sent comes free.
    score = np.where(
        odd[:, 1:] >= odd[:, :-1], odd[:, :-1] + PER_VALUE * np.cumsum(kinds[bits[:, :-1]], 1), np.inf
    )
    for last, rows in enumerate(np.argsort(score, axis=0, kind="stable")[:BEST_OF_EACH_SIZE].T):
        yield from (bits[row, : last + 1] for row in rows if score[row, last] < np.inf)


def traps_among(trials: Trials, sets: Sequence[Array], sigma: float) -> list[Trap]:
    """Each of `sets` is its `copies_of`. Bisection finds the push that each needs."""
    code = trials.code
    places, words = places_of(code, [copies[:1] for copies in sets]).toarray(), trials.words(len(sets))
    low, step = np.zeros(len(sets), np.float32), HARDEST_PUSH
    for _ in range(BISECTIONS):
        step /= 2
        low[~trials.fails(places * -(low[:, None] + step) / np.float32(sigma), sigma, words)] += step
    traps = []
    for row in np.flatnonzero((low + step < HARDEST_PUSH) & places.any(axis=1)).tolist():
        bits = sets[row][0].tolist()
        odd = np.flatnonzero(code.syndrome(np.bincount(bits, minlength=code.n))).tolist()
        push, sent = round(float(low[row]) + step / 2, 3), int(places[row].sum())
        traps.append(Trap(bits=bits, odd_checks=odd, copies=len(sets[row]), push=push, sent=sent))
    return traps


def _times_sent(code: Code) -> Array:
    """−1 for a shortened bit, which can never be wrong."""
    times = np.bincount(code.sent_bits, minlength=code.n)
    times[code.shortened] = -1
    return times


def _places(code: Code) -> "csr_array[np.float32]":
    ones, places = np.ones(code.sent_length, np.float32), np.arange(code.sent_length)
    return csr_array((ones, (code.sent_bits, places)), (code.n, code.sent_length))


def _columns(code: Code) -> "csr_array[np.uint8]":
    return code.matrix.T.tocsr()


@compiled
def _grow(
    row_start: Array, edge_bit: Array, column_start: Array, edge_check: Array, costs: Array, dither: Array,
    bits: Array, odd: Array,
) -> None:  # fmt: skip
    """From the first bit of each row, add the neighbour of an odd check that leaves about the fewest."""
    cost, is_odd = costs.copy(), np.zeros(len(row_start), np.bool_)
    touched = np.empty(len(edge_check), np.int64)
    for row in range(len(bits)):
        count = total = 0
        for step in range(bits.shape[1] - 1):
            cost[bits[row, step]] = np.inf
            for check in edge_check[column_start[bits[row, step]] : column_start[bits[row, step] + 1]]:
                is_odd[check], touched[count] = not is_odd[check], check
                count += 1
                total += 1 if is_odd[check] else -1
                for edge in range(row_start[check], row_start[check + 1]):
                    cost[edge_bit[edge]] += -2 if is_odd[check] else 2
            odd[row, step], least = total, np.inf
            for check in touched[:count]:
                if is_odd[check]:
                    for edge in range(row_start[check], row_start[check + 1]):
                        score = cost[edge_bit[edge]] + dither[row + edge_bit[edge]]
                        if score < least:
                            least, bits[row, step + 1] = score, edge_bit[edge]
            if least == np.inf:
                break
        for check in touched[:count]:
            is_odd[check] = False
            for edge in range(row_start[check], row_start[check + 1]):
                cost[edge_bit[edge]] = costs[edge_bit[edge]]
