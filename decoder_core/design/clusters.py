"""Go through all the light codewords of a sparse H, by growing sets of bits.

A part of a codeword that is no codeword has an odd check, and the codeword holds another bit of that check.
So the search branches on which of them is the first. Bits must weigh at least 1, or it would not end.
"""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Indices
from decoder_core.codes.code import Code
from decoder_core.design.information_sets import bit_weights
from decoder_core.simd.compiling import compiled
from decoder_core.sparse.edges import transposed


class Clusters:
    def __init__(self, code: Code) -> None:
        weights, lifting = code.derived(bit_weights), code.lifting or 1
        blocks = weights.reshape(-1, lifting)
        # A word can be turned to start at a block's first bit, if that changes no weight.
        lifting = lifting if (blocks == blocks[:, :1]).all() else 1
        order = np.argsort(-code.bit_degrees, kind="stable")
        columns = transposed(code.n, code.row_start, code.edge_bit)
        self._n = code.n
        self._graph = (code.row_start, code.edge_bit, *columns, weights, order[weights[order] > 0], lifting)

    def explore(self, heaviest: int, path: Array, steps: int, to_beat: int) -> tuple[Bits | None, Array]:
        """Search the branch that `path` leads to, and those after it at its last fork, for about `steps`.

        Returns the lightest word under `to_beat`, if any, and where it stopped: the number of branches
        begun at each fork, or nothing if none is left.
        """
        bits, stop = _grow(*self._graph, heaviest, path, steps, to_beat)
        return (np.bincount(bits, minlength=self._n).astype(np.uint8) if len(bits) else None), stop


@compiled
def _grow(
    row_start: Indices, edge_bit: Indices, column_start: Indices, edge_check: Indices, weights: Array,
    order: Array, lifting: int, heaviest: int, path: Array, steps: int, to_beat: int,
) -> tuple[Array, Array]:  # fmt: skip
    n, m = len(weights), len(row_start) - 1
    is_open, open_bits = np.zeros(n, np.bool_), np.zeros(m, np.int64)  # Neither taken nor ruled out.
    is_odd = np.zeros(m, np.int64)
    branches, chosen = np.empty((heaviest + 2, n), np.int64), np.empty(heaviest + 2, np.int64)
    count, place = np.zeros(heaviest + 2, np.int64), np.zeros(heaviest + 2, np.int64)

    def set_open(bit: int, value: bool) -> None:
        is_open[bit] = value
        for edge in range(column_start[bit], column_start[bit + 1]):
            open_bits[edge_check[edge]] += 1 if value else -1

    def flip(bit: int) -> int:
        change = 0
        for edge in range(column_start[bit], column_start[bit + 1]):
            change += 1 - 2 * is_odd[edge_check[edge]]
            is_odd[edge_check[edge]] ^= 1
        return change

    for root, bit in enumerate(order):
        branches[0, root] = bit
        set_open(bit, True)
    count[0], depth, weight, odd, degree, lightest = len(order), 0, 0, 0, 0, path[:0].copy()
    while True:
        if place[depth] == count[depth]:
            if depth < len(path):
                return lightest, path[:0].copy()
            for branch in range(count[depth]):
                set_open(branches[depth, branch], True)
            depth -= 1
            odd, weight = odd + flip(chosen[depth]), weight - weights[chosen[depth]]
            continue
        is_skipped = depth < len(path) and place[depth] < path[depth]
        if steps <= 0 and depth >= len(path) - 1 and not is_skipped:
            return lightest, place[: depth + 1].copy()
        bit = chosen[depth] = branches[depth, place[depth]]
        place[depth] += 1
        set_open(bit, False)
        if is_skipped or (depth == 0 and bit % lifting):
            continue
        if depth == 0:  # The bits of higher degree are ruled out by now.
            degree = column_start[bit + 1] - column_start[bit]
        odd, weight = odd + flip(bit), weight + weights[bit]
        steps -= 4 * (degree + 1) * (depth >= len(path) - 1)  # The way to the branch is free.
        if odd == 0 and weight < to_beat:
            to_beat, lightest = weight, chosen[: depth + 1].copy()
        if odd == 0 or odd > (heaviest - weight) * degree:
            odd, weight = odd + flip(bit), weight - weights[bit]
            continue
        narrowest, fewest = 0, n + 1
        for level in range(depth + 1):
            for edge in range(column_start[chosen[level]], column_start[chosen[level] + 1]):
                check = edge_check[edge]
                if is_odd[check] and open_bits[check] < fewest:
                    narrowest, fewest = check, open_bits[check]
        depth += 1
        count[depth] = place[depth] = 0
        for edge in range(row_start[narrowest], row_start[narrowest + 1]):
            branches[depth, count[depth]] = edge_bit[edge]
            count[depth] += is_open[edge_bit[edge]]
