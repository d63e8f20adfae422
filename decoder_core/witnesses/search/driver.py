"""Run one stage of the search over a batch, refilling each lane as its frame ends."""

import math
from types import ModuleType
from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Indices
from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.certificates.local_check import MAX_EXPONENT, MIN_EXPONENT, LocalWitnesses, largest_share
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.kernels.graph import Graph, by_degree
from decoder_core.kernels.state import width_for
from decoder_core.kernels.workspaces import borrow
from decoder_core.simd.compiling import compiled_in_place, undispatched
from decoder_core.simd.machine_code import call, row_address
from decoder_core.witnesses.search import splitting, state, sweeps
from decoder_core.witnesses.search.state import DEFICIT, GRID_BITS, MARGIN, PRICE, RECIPROCAL, TYPICAL, WEIGHT


class Stage(NamedTuple):
    kernels: ModuleType
    max_steps: int
    margin: float
    """The first ε, as a share of the typical |c_i|."""
    shrink: float
    """ε is multiplied by this at each step."""


SWEEPS = Stage(sweeps, max_steps=32, margin=0.15, shrink=0.88)
SPLITTING = Stage(splitting, max_steps=1000, margin=0.012, shrink=0.996)
PATIENCE = 20.0
"""The search gives up when the pseudo-codeword's mean cost is below −PATIENCE/steps² of the typical |c_i|.

A pseudo-codeword of negative cost means that no witness exists, and early estimates of it are too low.
"""


class _Program(NamedTuple):
    find_deficit: int
    load: int
    update_checks: Array
    update_bits: int
    store: int
    largest_share: int
    max_steps: int
    margin: float
    shrink: float


class _Slots(NamedTuple):
    frame: Array
    """−1 for a lane that is free."""
    steps: Array
    typical: Array


class _Batch(NamedTuple):
    llr: Bits
    words: Bits
    next_frame: Array
    shares: Indices
    exponent: Indices
    ended: Flags


class _Searcher:
    def __init__(self, code: Code, setup: tuple[Stage, state.Variant]) -> None:
        stage, reading = setup
        layout, width, plain = code.derived(by_degree), reading.width, state.Variant(reading.width)
        self.program = _Program(
            state.find_deficit.address(reading),
            state.load_costs.address(reading),
            layout.addresses(
                lambda degree: stage.kernels.update_checks.address(plain._replace(degree=degree))
            ),
            stage.kernels.update_bits.address(plain),
            state.store_shares.address(plain),
            largest_share(code),
            *stage[1:],
        )
        self.memory = state.new_state(layout.graph, code.bit_degrees, width, splitting=stage is SPLITTING)
        self.slots = _Slots(np.full(width, -1), np.zeros(width, np.int64), np.zeros(width))
        self.bytes = sum(part.nbytes for part in self.memory)


def propose(stage: Stage, frames: Frames, words: Bits, budget: Budget) -> tuple[LocalWitnesses, Flags]:
    """The stage's last σ for each frame, and whether the stage reached its end there within the budget."""
    code, count = frames.code, len(frames)
    graph = code.derived(by_degree).graph
    batch = _Batch(
        frames.llr_bytes,
        np.ascontiguousarray(words, np.uint8),
        np.zeros(1, np.int64),
        np.empty((count, code.edges), np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, np.bool_),
    )
    variant = state.Variant(width_for(graph, 4, count), frames.llr_dtype)
    lanes, shelf = borrow(_Searcher, code, (stage, variant))
    while not _run(
        lanes.program,
        graph,
        lanes.memory,
        lanes.slots,
        batch,
        iterations_between_looks(code.edges + code.n),
    ):
        if budget.exhausted:
            batch.shares[~batch.ended] = 0
            lanes.slots.frame[:] = -1
            break
    shelf.append(lanes)
    return LocalWitnesses(batch.shares, batch.exponent), batch.ended


@undispatched
@compiled_in_place
def _run(
    program: _Program, graph: Graph, memory: state.State, slots: _Slots, batch: _Batch, steps: int
) -> bool:
    for _ in range(steps):
        fresh, busy = 0, False
        for lane in range(len(slots.frame)):
            if slots.frame[lane] < 0 and batch.next_frame[0] < len(batch.words):
                _load(program, graph, memory, slots, batch, lane)
                fresh |= 1 << lane
            busy |= slots.frame[lane] >= 0
        if not busy:
            return True
        for run in range(len(graph.runs)):
            call(program.update_checks[run], graph, memory, run, fresh)
        found = call(program.update_bits, memory, graph.n, fresh)
        for lane in range(len(slots.frame)):
            frame = slots.frame[lane]
            if frame >= 0 and (found >> lane & 1 or not _goes_on(program, memory.per_lane, slots, lane)):
                call(program.store, memory, lane, batch.shares[frame], graph.edges, program.largest_share)
                batch.ended[frame] = True
                slots.frame[lane] = -1
    return False


@compiled_in_place
def _load(
    program: _Program, graph: Graph, memory: state.State, slots: _Slots, batch: _Batch, lane: int
) -> None:
    frame = batch.next_frame[0]
    batch.next_frame[0] += 1
    row, word = row_address(batch.llr, frame), batch.words[frame]
    call(program.find_deficit, memory, row, word, graph.n)
    deficit = memory.numbers[DEFICIT]
    unit = math.frexp(deficit)[1] if deficit < math.inf else 0
    batch.exponent[frame] = min(max(unit - GRID_BITS, MIN_EXPONENT), MAX_EXPONENT)
    memory.numbers[RECIPROCAL] = math.ldexp(1.0, -GRID_BITS - batch.exponent[frame])
    call(program.load, memory, lane, row, word, graph.n)
    slots.frame[lane], slots.steps[lane], slots.typical[lane] = frame, 0, memory.numbers[TYPICAL]
    memory.per_lane[MARGIN, lane] = program.margin * slots.typical[lane]


@compiled_in_place
def _goes_on(program: _Program, per_lane: Array, slots: _Slots, lane: int) -> bool:
    """Shrink ε for the next step, or say that the frame has had its chance."""
    slots.steps[lane] += 1
    steps, margin = slots.steps[lane], per_lane[MARGIN, lane]
    per_lane[MARGIN, lane] = margin * program.shrink
    if per_lane[WEIGHT, lane] > 0 and steps >= 20:
        # No witness has a margin above the mean cost of a pseudo-codeword.
        mean_cost = per_lane[PRICE, lane] / per_lane[WEIGHT, lane]
        if mean_cost < -PATIENCE * slots.typical[lane] / steps**2:
            return False
        if margin > 0.6 * mean_cost:
            per_lane[MARGIN, lane] = margin * 0.97
    return bool(steps < program.max_steps)
