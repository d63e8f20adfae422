"""A code's checks as the kernels visit them: in runs of one degree, each with its own unrolled kernel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.code import Code
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.emitter import Emitter, Index, Memory, Variable
from decoder_core.simd.lanes import Lanes

LOOPED = 0
"""In place of a degree: the kernel that loops over any number of edges."""
MAX_UNROLLED = 24
LOOKAHEAD = 32
"""How many edges ahead a kernel asks for memory, on a code too large for the cache."""

_NONE = np.empty(0, np.int32)


class Graph(NamedTuple):
    n: int
    m: int
    edges: int
    runs: Array
    """A row for each run: its first check, its first edge, its number of checks, and their degree."""
    edge_bit: Array
    check_order: Array
    """The row of H of each check; for circulants, of each of its lanes."""
    leaves: Array
    """The bits of degree 1."""
    leaf_count: int
    slots: int
    """The length of the memory that `edge_bit` and `leaves` point into."""
    lifting: int = 0
    """This and the rest are for `circulants.py`."""
    buffers: int = 0
    sources: Array = _NONE
    targets: Array = _NONE
    rotations: Array = _NONE
    picks: Array = _NONE
    """Bytes 0, 1, 2, … of a short block column, round and round."""
    earlier: Array = _NONE
    """Where the circulant before this edge's in its block left the posteriors, or −1."""
    missing: Array = _NONE
    """For each edge, as two numbers, the mask of the rows that lack it."""
    in_order: int = 0
    """The bits before this are in the order of the block columns."""
    homes: Array = _NONE
    """Where each later bit is."""
    message_places: Array = _NONE
    """Where the message of each edge of the other layout is, if they are to be read."""


@dataclass(frozen=True)
class Layout:
    graph: Graph
    edge_order: Array | None
    """Each edge's position in H's own order, or None if the order is that one."""

    def addresses(self, address_for_degree: Callable[[int], int]) -> Array:
        """The kernel for each run."""
        degrees, run_kind = np.unique(self.graph.runs[:, 3], return_inverse=True)
        kernels = [address_for_degree(int(d) if 2 <= d <= MAX_UNROLLED else LOOPED) for d in degrees]
        return np.array(kernels, np.int64)[run_kind]

    def from_order_of_h(self, values: Array) -> Array:
        return values if self.edge_order is None else values[self.edge_order]

    def in_order_of_h(self, values: Array) -> Array:
        if self.edge_order is None:
            return values
        ordered = np.empty_like(values)
        ordered[..., self.edge_order] = values
        return ordered


def in_row_order(code: Code) -> Layout:
    """For the layered schedule, whose result depends on the order."""
    return _layout(code, np.arange(code.m), None)


def by_degree(code: Code) -> Layout:
    """The longest runs."""
    order = np.argsort(code.check_degrees, kind="stable")
    if np.array_equal(order, np.arange(code.m)):
        return code.derived(in_row_order)
    degrees = code.check_degrees[order]
    shift = code.row_start[order] - (np.cumsum(degrees) - degrees)
    return _layout(code, order, (np.repeat(shift, degrees) + np.arange(code.edges)).astype(np.int32))


def _layout(code: Code, check_order: Array, edge_order: Array | None) -> Layout:
    bits = code.edge_bit if edge_order is None else code.edge_bit[edge_order]
    padded = np.concatenate([bits, np.zeros(LOOKAHEAD, np.int32)])
    runs, leaves = runs_of(code.check_degrees[check_order]), np.flatnonzero(code.bit_degrees == 1)
    graph = Graph(
        code.n,
        code.m,
        code.edges,
        runs,
        padded,
        check_order.astype(np.int32),
        leaves.astype(np.int32),
        len(leaves),
        code.n,
    )
    return Layout(graph, edge_order)


def runs_of(check_degrees: Array) -> Array:
    degrees = check_degrees.astype(np.int64)
    firsts = np.flatnonzero(np.diff(degrees, prepend=-1))
    first_edges = (np.cumsum(degrees) - degrees)[firsts]
    runs = np.column_stack([firsts, first_edges, np.diff(firsts, append=len(degrees)), degrees[firsts]])
    return np.ascontiguousarray(runs)


PerEdge = dict[Index, Lanes] | Memory


@dataclass
class Check:
    """One check, while a kernel is being written. The same source serves the unrolled and looped kernels."""

    emit: Emitter
    index: Lanes
    first_edge: Lanes
    degree: Index
    edge_bit: Memory
    scratch: Lanes

    def edges(self, *, backwards: bool = False) -> Iterator[Index]:
        if isinstance(self.degree, int):
            yield from range(self.degree)[:: -1 if backwards else 1]
        else:
            for position in self.emit.range(0, self.degree):
                yield self.degree - 1 - position if backwards else position

    def edge(self, position: Index) -> Lanes:
        return self.first_edge + position

    def bits(self) -> PerEdge:
        """The bit of each edge."""
        if isinstance(self.degree, int):
            return {position: self.edge_bit[self.edge(position)] for position in range(self.degree)}
        return self.emit.memory(self.edge_bit.address + self.first_edge * 4, "int32")

    def each(self, compute: Callable[[Index], Lanes], *, backwards: bool = False) -> PerEdge:
        """A value for each edge, kept in registers or in scratch memory."""
        if isinstance(self.degree, int):
            return {position: compute(position) for position in self.edges(backwards=backwards)}
        for position in self.edges(backwards=backwards):
            value = compute(position)
            kept = self.emit.memory(self.scratch, value.dtype, value.width)
            kept[position] = value
        self.scratch += self.degree * (value.width * np.dtype(value.dtype).itemsize)
        return kept


SCRATCH_PER_EDGE = 5
"""The most calls of `each` that a kernel makes for one check."""


def checks_of_run(
    emit: Emitter, graph: Graph, run: Lanes, degree: int, scratch: Any = None
) -> Iterator[Check]:
    runs = emit.memory(graph.runs, "int64")
    first_check, first_edge, count, any_degree = (runs[run * 4 + column] for column in range(4))
    edge_bit = emit.memory(graph.edge_bit, "int32")
    size: Index = any_degree if degree == LOOPED else degree
    edge = Variable(first_edge)
    for index in emit.range(first_check, first_check + count):
        yield Check(emit, index, edge.value, size, edge_bit, scratch)
        edge.value += size


@compiled_in_place
def load_syndrome(graph: Graph, flips: Array, syndrome: Bits, lane: int) -> None:
    if not graph.lifting:
        for check in range(graph.m):
            flips[check] = flips[check] & ~(1 << lane) | int(syndrome[graph.check_order[check]] != 0) << lane
        return
    width = len(graph.check_order) // graph.m
    for check in range(graph.m):
        flips[check] = 0
        for row in range(width):
            flips[check] |= int(syndrome[graph.check_order[check * width + row]] != 0) << row
