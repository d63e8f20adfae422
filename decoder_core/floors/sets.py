"""Find trapping sets: small sets of bits that, once they are wrong, the decoder cannot put right."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NotRequired, TypedDict

import numpy as np
from scipy.sparse import csr_array

from decoder_core.base.arrays import Array
from decoder_core.codes.code import Code
from decoder_core.floors.trials import Trials
from decoder_core.simd.compiling import compiled

LARGEST_GROWN, LARGEST = 32, 48
"""The most bits of a set that is grown, and of one that a failed frame shows."""
PER_VALUE = 0.4
"""What a value on the channel, which the noise must spoil, costs a set, counted in odd checks."""
HARDEST_PUSH = 3.0
BISECTIONS = 5


class Trap(TypedDict):
    bits: list[int]
    odd_checks: list[int]
    """The checks that hold an odd number of the bits."""
    copies: int
    push: float
    """The least noise on each bit that makes the decoder fail, if there is no other. 1 erases a bit."""
    sent: int
    """How many values on the channel that noise falls on."""
    round: NotRequired[int]
    """When it was found."""


def copies_of(code: Code, bits: Sequence[int] | Array) -> Array:
    """A row for each distinct cyclic shift of a set whose bits are sent as the set's are, the least first."""
    return _shifts(np.asarray(bits, np.int64), code.lifting or 1, code.derived(_times_sent))


def places_of(code: Code, sets: Sequence[Array]) -> "csr_array[np.float32]":
    """For each row of each array of sets, a row with ones where its bits are on the channel."""
    ends = np.cumsum([0, *chain.from_iterable([rows.shape[1]] * len(rows) for rows in sets)])
    bits = np.concatenate([rows.ravel() for rows in sets])
    members = csr_array((np.ones(len(bits), np.float32), bits, ends), (len(ends) - 1, code.n))
    return members @ code.derived(_places)


def grown_sets(trials: Trials, seeds: Sequence[list[int]]) -> Iterator[Array]:
    """For each size, a row for each of many sets grown at random, those with the fewest odd checks first.
    Half grow from one bit, and the others from most of the bits of one of the `seeds`."""
    code, columns = trials.code, trials.code.derived(_columns)
    kinds, count = code.derived(_times_sent), min(max(code.edges, 1000), 20_000)
    bits, odd = np.full((count, LARGEST_GROWN + 2), -1, np.int32), np.full((count, LARGEST_GROWN + 1), np.inf)
    bits[:, 0] = trials.random.choice(np.flatnonzero(kinds >= 0), count)
    for some in np.array_split(bits[: count // 2], 64) if seeds else ():
        seed = seeds[int(trials.random.integers(len(seeds)))]
        kept = min(max(len(seed) - trials.random.integers(4), 1), LARGEST_GROWN)
        some[:, :kept] = trials.random.permuted(np.tile(seed, (len(some), 1)), axis=1)[:, :kept]
    costs = code.bit_degrees + np.where(kinds < 0, np.inf, PER_VALUE * kinds)
    dither = 1.5 * trials.random.random(count + code.n)
    _grow(code.row_start, code.edge_bit, columns.indptr, columns.indices, costs, dither, bits, odd)
    scores = odd + PER_VALUE * np.cumsum(kinds[bits[:, :-1]], axis=1)
    hashes = np.cumsum(trials.random.integers(2**48, size=code.n)[bits], axis=1)
    for last in range(LARGEST_GROWN):
        # A set is worth trying only if its next bit does not improve it.
        rows = np.flatnonzero((odd[:, last] <= odd[:, last + 1]) & (odd[:, last] < np.inf))
        rows = rows[np.unique(hashes[rows, last], return_index=True)[1]]
        yield bits[rows[np.argsort(scores[rows, last], kind="stable")], : last + 1]


def traps_among(trials: Trials, sets: Sequence[Array], sigma: float, most_energy: float) -> list[Trap]:
    """Each of `sets` is its `copies_of`. Bisection finds the push that each needs."""
    code, words = trials.code, trials.words(len(sets))
    places = places_of(code, [copies[:1] for copies in sets]).toarray()
    sent = places.sum(axis=1)
    push = np.minimum(np.sqrt(most_energy / np.maximum(sent, 1)), HARDEST_PUSH)

    def fails(rows: Array, pushes: Array) -> Array:
        return trials.fails(places[rows] * (-pushes / sigma).astype(np.float32)[:, None], sigma, words[rows])

    if not len(rows := np.flatnonzero(fails(np.arange(len(sets)), push) & (sent > 0))):
        return []
    step = push[rows] / 2
    for _ in range(BISECTIONS):
        push[rows] -= step * fails(rows, push[rows] - step)
        step /= 2
    traps = []
    for row, least in zip(rows.tolist(), (push[rows] - step).tolist(), strict=True):
        bits, copies = sets[row][0].tolist(), len(sets[row])
        odd = np.flatnonzero(code.syndrome(np.bincount(bits, minlength=code.n))).tolist()
        traps.append(
            Trap(bits=bits, odd_checks=odd, copies=copies, push=round(least, 3), sent=int(sent[row]))
        )
    return traps


def energy_of(trap: Trap) -> float:
    """That of the push. Noise is as strong with a chance of about exp(−energy / 2σ²)."""
    return trap["sent"] * trap["push"] ** 2


def rank_of(trap: Trap) -> tuple[float, list[int]]:
    return energy_of(trap), trap["bits"]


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
    """After the bits that a row is given, add the neighbour of an odd check that leaves about the fewest."""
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
            if bits[row, step + 1] >= 0:
                continue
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


@compiled
def _shifts(bits: Array, lifting: int, times_sent: Array) -> Array:
    copies, count, least = np.empty((lifting, len(bits)), np.int64), 0, 0
    for shift in range(lifting):
        copy, is_alike = copies[count], True
        for size, bit in enumerate(bits):
            moved, place = bit - bit % lifting + (bit + shift) % lifting, size
            is_alike &= times_sent[moved] == times_sent[bit]
            while place and copy[place - 1] > moved:
                copy[place], place = copy[place - 1], place - 1
            copy[place] = moved
        if count and not _compare(copy, copies[0]):  # The set is its own shift.
            break
        if is_alike:
            least, count = count if _compare(copy, copies[least]) < 0 else least, count + 1
    for place in range(len(bits)):
        copies[0, place], copies[least, place] = copies[least, place], copies[0, place]
    return copies[:count]


@compiled
def _compare(left: Array, right: Array) -> int:
    for place in range(len(left)):
        if left[place] != right[place]:
            return int(left[place] - right[place])
    return 0
