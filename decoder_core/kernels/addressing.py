"""Where a check finds and leaves its bits' posteriors, in each layout of the lanes."""

from decoder_core.kernels.graph import LOOKAHEAD, Check, Graph
from decoder_core.kernels.state import State, Variant, arithmetic_of, posteriors
from decoder_core.simd.emitter import Emitter, Index, Memory, Variable
from decoder_core.simd.integers import PERMUTE_BYTES, permuted
from decoder_core.simd.lanes import Lanes


class FrameLanes:
    """A frame to each lane: a vector for each bit, updated in place."""

    def __init__(self, emit: Emitter, variant: Variant, graph: Graph, state: State) -> None:
        self._emit, self._variant, self._graph = emit, variant, graph
        self._posterior, self._previous = posteriors(emit, variant, state)

    def visit(self, check: Check) -> None:
        self._check, self._bits = check, check.bits()

    def read(self, position: Index) -> Lanes:
        """The posterior that the check's incoming message comes from."""
        if self._variant.prefetches:
            self._previous.prefetch(self._check.edge_bit[self._check.edge(position) + LOOKAHEAD])
        return self._previous[self._bits[position]]

    def current(self, position: Index) -> Lanes:
        """The posterior being built, as the check finds it."""
        return self._posterior[self._bits[position]]

    def write(self, position: Index, value: Lanes) -> None:
        self._posterior[self._bits[position]] = value

    def unless_missing(self, position: Index, value: Lanes, otherwise: Lanes) -> Lanes:
        """`otherwise` in the lanes that lack this edge."""
        return value

    def leave(self) -> None:
        pass


class RowLanes(FrameLanes):
    """A row of a circulant to each lane. `circulants.py` says how the posteriors move between buffers."""

    def __init__(self, emit: Emitter, variant: Variant, graph: Graph, state: State) -> None:
        super().__init__(emit, variant, graph, state)
        self._sources, self._targets, self._earlier = (
            emit.memory(table, "int32") for table in (graph.sources, graph.targets, graph.earlier)
        )
        self._state, self._rows_done = state, Variable(emit.index(0))

    def read(self, position: Index) -> Lanes:
        if self._variant.layered:
            return self.current(position)
        return rotated(self._variant, self._graph, self._previous, self._bits[position])

    def current(self, position: Index) -> Lanes:
        return rotated(self._variant, self._graph, self._posterior, self._sources[self._check.edge(position)])

    def write(self, position: Index, value: Lanes) -> None:
        self._posterior[self._targets[self._check.edge(position)]] = value

    def unless_missing(self, position: Index, value: Lanes, otherwise: Lanes) -> Lanes:
        degree = self._check.degree
        if not self._variant.joint or (isinstance(degree, int) and position != degree - 1):
            return value
        missing = self._emit.memory(self._graph.missing, "int64")[self._check.edge(position)]
        return missing.from_mask(value.width).select(otherwise, value)

    def leave(self) -> None:
        """After the layer's first vector, which comes last, each of its columns repeats that at its end."""
        if self._variant.permuted_vectors:
            return
        emit, check, lifting = self._emit, self._check, self._graph.lifting
        self._rows_done.value += self._variant.width
        with emit.when(self._rows_done.value >= lifting):
            self._rows_done.value = emit.index(0)
            for position in emit.range(0, check.degree) if self._variant.joint else check.edges():
                edge = check.edge(position)
                if self._variant.joint:
                    with emit.when(self._earlier[edge] >= 0):
                        for start in emit.range(0, lifting, self._variant.width):
                            self._add_earlier(edge - start // self._variant.width * check.degree)
                start = emit.index(self._targets[edge])
                self._posterior[start + lifting] = self._posterior[start]

    def _add_earlier(self, edge: Lanes) -> None:
        """In a block of weight 2 or more, put this circulant's change on top of the earlier ones'."""
        variant, posterior = self._variant, self._posterior
        arithmetic = arithmetic_of(self._emit, variant, self._state)
        to_bit = self._emit.memory(self._state.to_bit, variant.dtype, variant.width)
        before, change = posterior[self._earlier[edge]], to_bit[edge]
        if variant.layered:
            change = arithmetic.subtract(posterior[self._targets[edge]], posterior[self._sources[edge]])
        after = posterior[self._targets[edge]] = arithmetic.add(before, change)
        if variant.layered and not after.is_float:
            to_bit[edge] += arithmetic.landed(change, before, after) - change


def rotated(variant: Variant, graph: Graph, memory: Memory, place: Lanes) -> Lanes:
    """The vector that starts at `place`.

    A short column was stored only just now, and a load that straddles two stores must wait for both to reach
    the cache. So where the CPU can, such a column is loaded as it was stored, and rotated in registers.
    """
    if not variant.permuted_vectors:
        return memory[place]
    emit, width = memory.emit, variant.width
    first = place & -(2 * width)
    picks = emit.memory(graph.picks, "int8", PERMUTE_BYTES, variant.itemsize)[place - first]
    column = [memory[first + part * width].view("int8") for part in range(variant.permuted_vectors)]
    return permuted(column, picks).view(variant.dtype)
