"""Go through the codewords that have few ones on an information set.

Sets that are likely to hold few of a light word's ones find such words. Disjoint sets give Brouwer and
Zimmermann's lower bound. A word's weight is the number of ones that it puts on the channel.
"""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.code import Code
from decoder_core.codes.dense_elimination import eliminate, entry, packed_rows
from decoder_core.simd.compiling import compiled

MOST_SETS, MOST_WORK = 16, 5 * 10**10


def work_of_a_set(code: Code) -> int:
    """To solve H, and to copy out the solution."""
    return code.n * (code.m**2 // 64 + 16 * code.sent_length)


def bit_weights(code: Code) -> Array:
    """How often each bit is sent."""
    return np.bincount(code.sent_bits, minlength=code.n)


class InformationSet:
    """The bits that are left free when H is solved for the first of `order` that it can be."""

    def __init__(self, code: Code, order: Array) -> None:
        weights, solved = code.derived(bit_weights), code.derived(packed_rows).copy()
        order = order[~np.isin(order, code.shortened)]
        pivots = eliminate(solved, order)
        rows = np.flatnonzero(pivots >= 0)
        self.bits = order[~np.isin(order, pivots)]
        self._n, self._solved, self._rows, self._pivots = code.n, solved, rows, pivots[rows]
        self._weights = weights[self.bits]
        self._parities = _parities(solved, rows.repeat(weights[self._pivots]), self.bits)

    @cached_property
    def is_even(self) -> bool:
        """Whether every codeword's weight is."""
        ones = np.unpackbits(np.bitwise_xor.reduce(self._parities, axis=1).view(np.uint8))
        return not ((ones.reshape(-1, 64).sum(axis=1, dtype=int) + self._weights) % 2).any()

    def explore(self, ones: int, path: Array, steps: int, to_beat: int) -> tuple[Bits | None, Array]:
        """Words with up to `ones` ones on the set, as `clusters.explore` goes through its own."""
        chosen, stop = _combine(self._parities, self._weights, ones, path, steps, to_beat)
        if not len(chosen):
            return None, stop
        word, bits = np.zeros(self._n, np.uint8), self.bits[chosen]
        columns = self._solved[bits >> 6][:, self._rows] >> (bits[:, None] & 63).astype(np.uint64)
        word[bits], word[self._pivots] = 1, np.bitwise_xor.reduce(columns) & np.uint64(1)
        return word, stop


class DisjointSets:
    """Information sets that share as few places on the channel as they can."""

    def __init__(self, code: Code) -> None:
        self.sets: list[InformationSet] = []
        self._shortfalls: list[int] = []
        """For each set, its bits that have no place on the channel to themselves."""
        places = code.derived(bit_weights).copy()
        while len(self.sets) < min(MOST_SETS, max(MOST_WORK // 4 // work_of_a_set(code), 1)):
            found = InformationSet(code, np.argsort(places, kind="stable"))
            own = found.bits[places[found.bits] > 0]
            if self.sets and len(own) == 0:
                break
            places[own] -= 1
            self.sets.append(found)
            self._shortfalls.append(len(found.bits) - len(own))

    def stages(self) -> Iterator[tuple[InformationSet, int, int]]:
        """A set, the ones to go up to on it, and the least weight of any word that is then still unseen."""
        done = [0] * len(self.sets)
        for ones in itertools.count(1):
            for number, shortfall in enumerate(self._shortfalls):
                if ones >= shortfall or number == 0:
                    done[number] = ones
                    bound = sum(
                        max(0, seen + 1 - short) for seen, short in zip(done, self._shortfalls, strict=True)
                    )
                    yield self.sets[number], ones, bound if ones < len(self.sets[0].bits) else 2**31


@compiled
def _parities(solved: Array, rows: Array, bits: Array) -> Array:
    """For each of `bits`, its column's `rows`, packed."""
    packed = np.zeros((len(bits), len(rows) // 64 + 1), np.uint64)
    for number, bit in enumerate(bits):
        for place, row in enumerate(rows):
            packed[number, place >> 6] |= entry(solved, row, bit) << np.uint64(place & 63)
    return packed


@compiled
def _count_ones(word: np.uint64) -> int:
    """LLVM knows this for the one instruction that it is."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56)))


@compiled
def _combine(
    parities: Array, weights: Array, ones: int, path: Array, steps: int, to_beat: int
) -> tuple[Array, Array]:
    count, width = parities.shape
    sums, own_weight = np.zeros((ones + 1, width), np.uint64), np.zeros(ones + 1, np.int64)
    place, depth, lightest = np.zeros(ones + 1, np.int64), 0, path[:0].copy()
    place[0] = path[0]
    while True:
        if place[depth] >= count:
            depth -= 1
            if depth < len(path) - 1:
                return lightest, path[:0].copy()
            continue
        if steps <= 0 and depth >= len(path) - 1:
            return lightest, place[: depth + 1].copy()
        is_last = depth + 1 == ones
        first, place[depth] = place[depth], count if is_last else place[depth] + 1
        for row in range(first, place[depth]):
            weight = own_weight[depth] + weights[row]
            for word in range(width):
                weight += _count_ones(sums[depth, word] ^ parities[row, word])
            if weight < to_beat:
                to_beat, lightest = weight, place[: depth + 1] - 1
                lightest[depth] = row
        steps -= ((place[depth] - first) * width + 4) * (depth >= len(path) - 1)
        if not is_last:
            for word in range(width):
                sums[depth + 1, word] = sums[depth, word] ^ parities[first, word]
            depth += 1
            own_weight[depth] = own_weight[depth - 1] + weights[first]
            place[depth] = path[depth] if depth < len(path) else first + 1
