"""The memory of a witness search, and the kernels that move frames in and witnesses out.

A frame's costs c_i = (−1)^{x_i} γ_i are measured in units of its worst deficit, the largest −c_i.
"""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.kernels.graph import LOOPED, Graph
from decoder_core.kernels.state import aligned, scratch_for
from decoder_core.simd.emitter import CHUNK, Chunk, Emitter, Memory, Variable, across
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel

MAX_COST = 64.0
"""A larger cost, or a known bit, is of no more use than this. Lowering a cost is always safe."""
GRID_BITS = 18
"""σ is rounded up to a multiple of 2^-18 units."""

MARGIN, PRICE, WEIGHT, LANE_ROWS = range(4)
"""The rows of `State.per_lane`: ε, and c·ω and Σω for the pseudo-codeword ω that resists the search."""
DEFICIT, RECIPROCAL, TYPICAL, FRAME_NUMBERS = range(4)


class Variant(NamedTuple):
    width: int
    llr_dtype: str = ""
    degree: int = LOOPED


class State(NamedTuple):
    """Float32 vectors, with a lane for each frame."""

    cost: Array
    """For each bit, c_i. The sweeps keep in it what is left, c_i − Σ_j σ_ij."""
    shares: Array
    """σ, for each edge."""
    iterate: Array
    """Douglas–Rachford's z, for each edge."""
    sums: Array
    """For each bit, three vectors for Douglas–Rachford."""
    per_lane: Array
    scratch: Array
    degree: Array
    """Of each bit: plain numbers, not vectors."""
    numbers: Array
    """Of the frame being loaded."""

    def vectors(self, emit: Emitter, width: int) -> tuple[Memory, Memory, Memory]:
        """`cost`, `shares` and `per_lane`, inside a kernel."""
        cost, shares, per_lane = (
            emit.memory(at, "float32", width) for at in (self.cost, self.shares, self.per_lane)
        )
        return cost, shares, per_lane


def new_state(graph: Graph, bit_degrees: Array, width: int, *, splitting: bool) -> State:
    vector = width * 4
    return State(
        cost=aligned(graph.n * vector),
        shares=aligned(graph.edges * vector),
        iterate=aligned(graph.edges * vector * splitting),
        sums=aligned(3 * graph.n * vector * splitting),
        per_lane=np.zeros((LANE_ROWS, width), np.float32),
        scratch=scratch_for(graph, vector),
        degree=bit_degrees.astype(np.float32),
        numbers=np.zeros(FRAME_NUMBERS),
    )


def unless_fresh(fresh_lanes: Lanes, value: Lanes) -> Lanes:
    """`value`, but zero in the lanes that have just taken a new frame."""
    return (value.as_integers() & (~fresh_lanes).from_mask(value.width).to("int32")).view("float32")


def _costs(emit: Emitter, variant: Variant, row: Lanes, word: Lanes, chunk: Chunk) -> Lanes:
    llr = emit.memory(row, variant.llr_dtype)[chunk]
    return emit.memory(word, "int8")[chunk].equals(0).select(llr, -llr)


@Kernel
def find_deficit(emit: Emitter, variant: Variant, state: State, row: Lanes, word: Lanes, n: Lanes) -> None:
    """The largest −c_i or, if none is negative, the smallest positive c_i."""
    zero = emit.constant(0, variant.llr_dtype, CHUNK)
    lowest, least_positive = Variable(zero), Variable(zero.like(np.inf))
    for chunk in emit.chunks(0, n):
        cost = _costs(emit, variant, row, word, chunk)
        lowest.value = lowest.value.min(cost)
        least_positive.value = least_positive.value.min((cost > 0).select(cost, np.inf))
    deficit = -across(Lanes.min, lowest.value)
    unit = (deficit > 0).select(deficit, across(Lanes.min, least_positive.value))
    emit.memory(state.numbers, "float64")[DEFICIT] = unit.to("float64")


@Kernel
def load_costs(
    emit: Emitter, variant: Variant, state: State, lane: Lanes, row: Lanes, word: Lanes, n: Lanes
) -> None:
    column = emit.memory(lane * 4 + state.cost, "float32", stride=variant.width)
    numbers = emit.memory(state.numbers, "float64")
    reciprocal = numbers[RECIPROCAL].min(float(np.finfo(variant.llr_dtype).max)).to(variant.llr_dtype)
    total = Variable(emit.constant(0, "float32", CHUNK))
    for chunk in emit.chunks(0, n):
        cost = (_costs(emit, variant, row, word, chunk) * reciprocal).clip(MAX_COST).to("float32")
        total.value += abs(cost).min(4)
        # Leave each edge room to be rounded up, and as much again for float32's own errors.
        rounding = emit.memory(state.degree, "float32")[chunk] * 2.0 ** (1 - GRID_BITS)
        emit.scatter(column, chunk, cost - rounding)
    numbers[TYPICAL] = across(Lanes.__add__, total.value).to("float64") / n.to("float64")


@Kernel
def store_shares(
    emit: Emitter, variant: Variant, state: State, lane: Lanes, row: Lanes, edges: Lanes, largest: Lanes
) -> None:
    """Round σ up, which keeps it inside every check's cone."""
    column = emit.memory(lane * 4 + state.shares, "float32", stride=variant.width)
    out = emit.memory(row, "float32")
    for edge in emit.range(0, edges):
        out[edge] = column[edge]
    for chunk in emit.chunks(0, edges):
        on_grid = (out[chunk] * 2.0**GRID_BITS).clip(2.0**30).intrinsic("ceil").to("int32")
        emit.memory(row, "int32")[chunk] = on_grid.clip(largest.to("int32"))
