"""The compiled searches that join bits to checks at random.

They draw from their own generator, SplitMix64, because NumPy does not promise the same numbers in every
version. Any change to the order of the draws changes the code that a seed stands for.
"""

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.simd.compiling import compiled, compiled_in_place


@compiled_in_place
def draw_below(state: Array, bound: int) -> int:
    """The next number of the generator in `state[0]`, modulo `bound`."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((mixed ^ (mixed >> np.uint64(31))) % np.uint64(bound)))


@compiled
def wire_regular(n: int, dv: int, dc: int, no_four_cycles: bool, state: Array, swaps: int) -> Indices:
    """The bits of each check in turn, or nothing if `swaps` attempts did not mend all faults.

    The bits' sockets are shuffled among the checks. Each edge at fault then trades its bit with random other
    edges, and a trade is kept unless it adds faults.
    """
    edges = n * dv
    socket = np.arange(edges, dtype=np.int32)  # of an edge; socket s belongs to bit s // dv
    for edge in range(edges - 1, 0, -1):
        other = draw_below(state, edge + 1)
        socket[edge], socket[other] = socket[other], socket[edge]
    bit, check = socket // np.int32(dv), np.empty(edges, np.int32)
    for edge in range(edges):
        check[socket[edge]] = edge // dc
    graph = (bit, check, np.zeros(edges // dc, np.int32), dv, dc, no_four_cycles)
    suspects = [suspect for suspect in range(edges) if _faults(suspect, graph)]
    while suspects:
        edge = suspects.pop()
        while _faults(edge, graph):
            swaps -= 1
            if swaps < 0:
                return bit[:0]
            other = draw_below(state, edges)
            before = _faults(edge, graph) + _faults(other, graph)
            _trade(edge, other, socket, bit, check, dc)
            moved = _faults(other, graph)
            if _faults(edge, graph) + moved > before:
                _trade(edge, other, socket, bit, check, dc)
            elif moved:
                suspects.append(other)
    return bit


@compiled_in_place
def _trade(edge: int, other: int, socket: Indices, bit: Indices, check: Indices, dc: int) -> None:
    socket[edge], socket[other] = socket[other], socket[edge]
    bit[edge], bit[other] = bit[other], bit[edge]
    check[socket[edge]], check[socket[other]] = edge // dc, other // dc


@compiled_in_place
def _faults(edge: int, graph: tuple[Indices, Indices, Indices, int, int, bool]) -> int:
    """The repeats of an edge and, if they count, the 4-cycles through it. `marks` is left all zero."""
    bit, check, marks, dv, dc, no_four_cycles = graph
    own_check = edge // dc
    checks = check[bit[edge] * dv : (bit[edge] + 1) * dv]
    for neighbour in checks:
        marks[neighbour] += 1
    count = int(marks[own_check]) - 1
    if no_four_cycles:
        marks[own_check] = 0
        for other in range(own_check * dc, (own_check + 1) * dc):
            if other != edge:
                for socket in range(bit[other] * dv, (bit[other] + 1) * dv):
                    count += marks[check[socket]]
    for neighbour in checks:
        marks[neighbour] = 0
    return count


@compiled
def wire_progressively(m: int, column_start: Indices, state: Array) -> Indices:
    """The checks of each bit in turn, by the progressive edge growth of Hu, Eleftheriou and Arnold."""
    n, edges = len(column_start) - 1, column_start[-1]
    edge_check, load = np.empty(edges, np.int32), np.zeros(m, np.int32)
    # Each check's finished bits, as a linked list of edges.
    newest, older, edge_bit = np.full(m, -1, np.int32), np.empty(edges, np.int32), np.empty(edges, np.int32)
    distance, queue, seen_for = np.empty(m, np.int32), np.empty(m, np.int32), np.full(n, -1, np.int32)
    for bit in range(n):
        first = column_start[bit]
        distance[:] = m  # further than any check that the bit reaches
        for edge in range(first, column_start[bit + 1]):
            chosen = _furthest_and_lightest(distance, load, state)
            edge_check[edge], edge_bit[edge] = chosen, bit
            load[chosen] += 1
            # Only the checks that the new edge brings nearer are searched, and none after the last edge.
            distance[chosen], queue[0] = 0, chosen
            head, tail = 0, int(edge + 1 < column_start[bit + 1])
            while head < tail:
                link, reach = newest[queue[head]], distance[queue[head]] + 1
                head += 1
                while link >= 0:
                    other, link = edge_bit[link], older[link]
                    if seen_for[other] != edge:
                        seen_for[other] = edge
                        for onward in range(column_start[other], column_start[other + 1]):
                            if reach < distance[edge_check[onward]]:
                                distance[edge_check[onward]], queue[tail] = reach, edge_check[onward]
                                tail += 1
        for edge in range(first, column_start[bit + 1]):
            older[edge], newest[edge_check[edge]] = newest[edge_check[edge]], edge
    return edge_check


@compiled_in_place
def _furthest_and_lightest(distance: Indices, load: Indices, state: Array) -> int:
    best, ties = -(1 << 62), 0
    for check in range(len(load)):
        merit = (int(distance[check]) << 32) - load[check]
        ties = 1 if merit > best else ties + (merit == best)
        best = max(best, merit)
    chosen, skip = -1, draw_below(state, ties)
    while skip >= 0:
        chosen += 1
        skip -= (int(distance[chosen]) << 32) - load[chosen] == best
    return chosen
