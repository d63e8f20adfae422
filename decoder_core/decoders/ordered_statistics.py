"""The compiled search of ordered-statistics decoding (Fossorier and Lin).

The least reliable independent bits, the pivots, are solved for from the rest, the basis. H itself is never
eliminated: only the m × m row transform is kept, bit-packed, and applied to sparse columns on demand.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.simd.compiling import compiled_in_place, undispatched

_ONE, _BYTE = np.uint64(1), np.uint64(255)


class Workspace(NamedTuple):
    column_start: Array
    edge_check: Array
    rank: int
    reaches: Array
    """A pattern of d flips lies among the `reaches[d - 1]` least reliable bits of the basis."""
    keys: Array
    order: Array
    """Both have two rows, between which the sort goes back and forth."""
    counts: Array
    by_column: Array
    by_row: Array
    """The transform both ways round, so that a pivot touches only the lines that change."""
    pivots: Indices
    unused: Array
    """The rows without a pivot."""
    images: Array
    """Of the basis's columns, as far as they are used more than once, and then one for any other."""
    costs: Floats
    """Of flipping each bit of the basis."""
    sums: Floats
    """For each byte of rows, what flipping each subset of their pivots costs."""
    patterns: Array
    spent: Floats
    taken: Array
    """These three are the search's stack. `taken` has a second row, for the best flips so far."""

    @classmethod
    def of(cls, column_start: Indices, edge_check: Indices, m: int, rank: int, reaches: Array) -> "Workspace":
        n, words, depth = len(column_start) - 1, m // 128 * 2 + 2, len(reaches) + 2

        def packed(*shape: int) -> Array:
            return np.empty((*shape, words), np.uint64)

        return cls(
            column_start.astype(np.uint32), edge_check.astype(np.uint32), rank, reaches,
            np.empty((2, n), np.uint64), np.empty((2, n), np.uint32),
            np.empty(256, np.uint32), packed(m), packed(m), np.empty(m, np.int32), packed(),
            packed(int(reaches[1:].max(initial=0)) + 1), np.empty(n), np.zeros((8 * words, 256)),
            packed(depth), np.empty(depth), np.empty((2, depth), np.int64),
        )  # fmt: skip

    @property
    def bytes(self) -> int:
        return sum(getattr(part, "nbytes", 0) for part in self)


@undispatched
@compiled_in_place
def reprocess_rows(
    space: Workspace, syndromes: Bits, llrs: Floats, reliabilities: Floats, words: Bits, found: Flags
) -> None:
    """Turn each word into a codeword, if there is one. `llrs` may have one row, and `syndromes` none."""
    for frame in range(len(words)):
        llr, word = llrs[min(frame, len(llrs) - 1)], words[frame]
        side, size = _sort(space, llr, reliabilities[frame])
        ranking = space.order[side][:size]
        basis = ranking[: _eliminate(space, ranking)]
        found[frame] = _solve(space, syndromes[min(frame, len(syndromes)) :], word)
        if found[frame] and len(space.reaches):
            for flip in range(_cheapest_flips(space, basis, llr, word)):
                bit = basis[space.taken[1, flip]]
                word[bit] ^= 1
                _apply(space.column_start, space.edge_check, space.by_column, bit, space.patterns[0])
                _flip_pivots(space, word)


@compiled_in_place
def _sort(space: Workspace, llr: Floats, reliability: Floats) -> tuple[int, int]:
    """A stable radix sort of the bits that are not known. Returns their row of `order`, and their number."""
    keys, order, counts = space.keys, space.order, space.counts
    size, side, differing = 0, 0, np.uint64(0)
    for bit in range(len(llr)):
        if abs(llr[bit]) < np.inf:
            raw = np.float64(reliability[bit] + 0.0).view(np.int64)
            keys[0, size], order[0, size] = raw ^ (raw >> 63 | -(2**63)), bit
            differing |= keys[0, size] ^ keys[0, 0]
            size += 1
    for byte in range(8):
        shift = np.uint64(8 * byte)
        if differing >> shift & _BYTE:
            counts[:] = start = 0
            for index in range(size):
                counts[keys[side, index] >> shift & _BYTE] += 1
            for value in range(256):
                counts[value], start = start, start + counts[value]
            for index in range(size):
                key = keys[side, index]
                place = counts[key >> shift & _BYTE]
                counts[key >> shift & _BYTE] = place + 1
                keys[1 - side, place], order[1 - side, place] = key, order[side, index]
            side = 1 - side
    return side, size


@compiled_in_place
def _apply(column_start: Array, edge_check: Array, by_column: Array, bit: np.uint32, image: Array) -> None:
    """The transform of one column of H. It takes only what it needs, since it is called for every column."""
    first, end = column_start[bit], column_start[bit + np.uint32(1)]
    for part in range(0, len(image), 2):  # Two words at a time halve the mispredicted ends of the inner loop.
        low = high = np.uint64(0)
        for edge in range(first, end):
            low, high = low ^ by_column[edge_check[edge], part], high ^ by_column[edge_check[edge], part + 1]
        image[part], image[part + 1] = low, high


@compiled_in_place
def _add_to_lines(lines: Array, chosen: Array, added: Array) -> None:
    for part in range(len(chosen)):
        rest = chosen[part]
        while rest:
            line = lines[np.uint64(64 * part) + trailing_zeros(rest)]
            rest &= rest - _ONE
            for word in range(len(added)):
                line[word] ^= added[word]


@compiled_in_place
def _eliminate(space: Workspace, ranking: Array) -> int:
    """Pivot on each bit in turn that allows it. The others move to the front; returns how many they are."""
    space.by_column[:] = space.by_row[:] = space.unused[:] = 0
    for row in range(len(space.pivots)):
        space.by_column[row, row >> 6] = space.by_row[row, row >> 6] = _ONE << np.uint64(row & 63)
        space.unused[row >> 6] |= _ONE << np.uint64(row & 63)
        space.pivots[row] = -1
    image, size, wanted = space.patterns[0], 0, space.rank
    for bit in ranking:
        part = len(image)
        if wanted:
            _apply(space.column_start, space.edge_check, space.by_column, bit, image)
            part = 0
            while part < len(image) and not image[part] & space.unused[part]:
                part += 1
        if part == len(image):
            ranking[size] = bit
            size += 1
            continue
        offset = trailing_zeros(image[part] & space.unused[part])
        pivot, wanted = 64 * part + np.int64(offset), wanted - 1
        image[part] ^= _ONE << offset
        space.unused[part] ^= _ONE << offset
        space.pivots[pivot] = bit
        _add_to_lines(space.by_column, space.by_row[pivot], image)
        _add_to_lines(space.by_row, image, space.by_row[pivot])
    return size


@compiled_in_place
def _solve(space: Workspace, syndromes: Bits, word: Bits) -> bool:
    """Flip pivots so that the word has the first of `syndromes`, or zero. False if no word has it."""
    unmet, flips = space.patterns[1], space.patterns[0]
    unmet[:] = flips[:] = 0
    for row in range(len(space.pivots) if len(syndromes) else 0):
        unmet[row >> 6] |= np.uint64(syndromes[0, row]) << np.uint64(row & 63)
    for bit in range(len(word)):
        if word[bit]:
            for row in space.edge_check[space.column_start[bit] : space.column_start[bit + 1]]:
                unmet[row >> 6] ^= _ONE << np.uint64(row & 63)
    for row in range(len(space.pivots)):
        if unmet[row >> 6] >> np.uint64(row & 63) & _ONE:
            for part in range(len(flips)):
                flips[part] ^= space.by_column[row, part]
    for part in range(len(flips)):
        if flips[part] & space.unused[part]:
            return False
    _flip_pivots(space, word)
    return True


@compiled_in_place
def _flip_pivots(space: Workspace, word: Bits) -> None:
    for row in range(len(space.pivots)):
        if space.patterns[0, row >> 6] >> np.uint64(row & 63) & _ONE:
            word[space.pivots[row]] ^= 1


@compiled_in_place
def _cheapest_flips(space: Workspace, basis: Array, llr: Floats, word: Bits) -> int:
    """Search the patterns depth first, and leave the best in `taken[1]`. Returns its size.

    Costs are relative to the word's. A branch is cut where all the gains on offer could not make it best.
    """
    images, costs, sums, patterns, spent = space.images, space.costs, space.sums, space.patterns, space.spent
    scale, basis_gains, pivot_gains, gaining = 1.0, 0.0, 0.0, patterns[-1]
    for value in llr:
        scale = 2.0**-64 if 1e280 < abs(value) < np.inf else scale  # Sums must not overflow.
    for index, bit in enumerate(basis):
        costs[index] = scale * llr[bit] * (1 - 2.0 * word[bit])
        basis_gains += min(costs[index], 0.0)
    gaining[:] = patterns[0] = 0
    for row, bit in enumerate(space.pivots):
        cost = 0.0 if bit < 0 else scale * llr[bit] * (1 - 2.0 * word[bit])
        pivot_gains += min(cost, 0.0)
        gaining[row >> 6] |= np.uint64(cost < 0) << np.uint64(row & 63)
        table, half = sums[row >> 3], 1 << (row & 7)
        for lower in range(half):
            table[half + lower] = table[lower] + cost

    taken, best, size, depth = space.taken[0], 0.0, 0, 0
    taken[0], spent[0] = -1, 0.0
    while depth >= 0:
        choice = taken[depth] = taken[depth] + 1
        if choice >= (taken[depth - 1] if depth else min(len(basis), space.reaches[0])):
            depth -= 1
            continue
        slot, cost = min(choice, len(images) - 1), spent[depth] + costs[choice]
        goes_deeper = depth + 1 < len(space.reaches) and taken[0] < space.reaches[depth + 1]
        is_useless = cost + pivot_gains + (basis_gains if goes_deeper else 0.0) >= best
        if not depth and (slot == choice or not is_useless):
            _apply(space.column_start, space.edge_check, space.by_column, basis[choice], images[slot])
        if is_useless:
            continue
        may_gain = cost < best
        for part in range(len(gaining)):
            patterns[depth + 1, part] = patterns[depth, part] ^ images[slot, part]
            may_gain |= patterns[depth + 1, part] & gaining[part] != 0
        total = spent[depth + 1] = cost
        for part in range(len(gaining) if may_gain else 0):
            for byte in range(8 if patterns[depth + 1, part] else 0):
                total += sums[8 * part + byte, patterns[depth + 1, part] >> np.uint64(8 * byte) & _BYTE]
        if may_gain and total < best:
            best, size = total, depth + 1
            for flip in range(size):
                space.taken[1, flip] = taken[flip]
        if goes_deeper:
            depth += 1
            taken[depth] = -1
    return size
