"""Run frames through the lanes. A lane takes the next frame as soon as its own has stopped."""

import math
from typing import NamedTuple

from decoder_core.base.arrays import Array, Bits, Floats, Indices
from decoder_core.kernels.graph import Graph, load_syndrome
from decoder_core.kernels.scaling import FLOAT32_SPAN, OUTLIER, power_of_two_scale, typical_magnitude
from decoder_core.kernels.state import BLOCK, CHANGED, UNSETTLED, State
from decoder_core.kernels.transposing import (
    CEILING,
    LANE_OFFSET,
    LANE_SCALE,
    LANE_TOLERANCE,
    LARGEST,
    SMALLEST,
)
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.machine_code import call, take_ticket

AT_CONSISTENT, AT_CODEWORD, AT_CONVERGED, NEVER = range(4)

WAITING, HAS_KNOWN_BITS, NEEDS_FLOAT64, DECODED, CODEWORD, CONSISTENT, TIMED_OUT = 0, 1, 2, 4, 8, 16, 32
"""A frame's status. The first three say which kernels it waits for; the rest are flags."""

ACTIVE, HAS_WORD = range(2)
"""The masks in `Slots.masks`: the lanes that hold a frame, and those whose first codeword is written."""


class Program(NamedTuple):
    """The kernels of one variant, and the options that steer them."""

    survey: int
    load: int
    transpose: int
    begin: int
    update: Array
    decide: int
    find_broken: Array
    find_dissent: int
    store_word: int
    store_beliefs: int
    takes: int
    """The status of the frames that these kernels decode."""
    known_bits: bool
    is_float32: bool
    layered: bool
    has_consistency: bool
    stop: int
    max_iterations: int
    offset: float
    tolerance: float
    typical_llr: float
    """Of an integer precision; otherwise 0."""
    max_scale: float
    """1 for a rule that depends on the scale, which is then left alone."""


class Slots(NamedTuple):
    """What each lane is doing."""

    frame: Array
    iterations: Array
    numbers: Floats
    masks: Array
    survey: Floats


class Batch(NamedTuple):
    """Rows in and out, which threads share. The inputs are addresses, so that any dtype compiles the same."""

    llr: int
    row_bytes: int
    syndrome: Bits
    ticket: Array
    status: Bits
    word: Bits
    iterations: Indices
    cost: Floats
    posterior: Floats
    messages: Floats


@compiled_in_place
def run(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, iterations: int) -> bool:
    """Go on for at most so many iterations. True once no frame is left for these lanes."""
    for _ in range(iterations):
        fresh = _refill(program, graph, state, slots, batch)
        active = slots.masks[ACTIVE]
        if not active:
            return True
        if fresh or not program.layered:
            call(program.begin, state, graph.n, fresh)
        if fresh and program.stop == NEVER:
            state.to_bit[:] = 0
        state.found[:] = 0
        for index in range(len(graph.runs)):
            call(program.update[index], graph, state, index, fresh)

        due = 0
        for lane in range(len(slots.frame)):
            slots.iterations[lane] += 1
            due |= (slots.iterations[lane] == program.max_iterations) << lane
        if program.stop == AT_CONVERGED:
            due |= ~state.found[CHANGED]
        _conclude(program, graph, state, slots, batch, due & active, 0)
    return False


@compiled_in_place
def abandon(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch) -> None:
    """Time is up: write what each lane has."""
    _conclude(program, graph, state, slots, batch, slots.masks[ACTIVE], TIMED_OUT)


@compiled_in_place
def _conclude(
    program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, due: int, why_due: int
) -> None:
    """Apply the stop rule, and write and free the lanes that it stops or that are `due`."""
    active, has_word, settled = slots.masks[ACTIVE], slots.masks[HAS_WORD], ~state.found[UNSETTLED]
    watched = due
    if program.stop == AT_CODEWORD or program.stop == AT_CONSISTENT:
        watched |= active & (~has_word | settled)
    if not watched:
        return
    call(program.decide, state, graph.n)
    broken = ~watched
    for index in range(len(graph.runs)):
        if broken != -1:
            broken = call(program.find_broken[index], graph, state, index, broken)
    codeword = watched & ~broken
    consistent = codeword & settled if program.has_consistency else 0
    if consistent:
        consistent &= ~call(program.find_dissent, graph, state)

    stopped = due | (consistent if program.stop == AT_CONSISTENT else codeword)
    written = consistent | (~has_word & (codeword | due))
    for lane in range(len(slots.frame)):
        frame = slots.frame[lane]
        if written >> lane & 1:
            _write(program, graph, state, slots, batch, lane)
            batch.status[frame] = (
                DECODED + CODEWORD * (codeword >> lane & 1) + CONSISTENT * (consistent >> lane & 1)
            )
        if stopped >> lane & 1:
            batch.iterations[frame] = slots.iterations[lane]
            batch.status[frame] |= why_due
    slots.masks[ACTIVE] = active & ~stopped
    slots.masks[HAS_WORD] = (has_word | codeword) & ~stopped


@compiled_in_place
def _write(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, lane: int) -> None:
    frame = slots.frame[lane]
    row = batch.llr + frame * batch.row_bytes
    call(program.store_word, state, lane, graph.n, row, batch.word[frame], batch.cost[frame:])
    if len(batch.posterior):
        messages = batch.messages[frame if len(batch.messages) else 0 :]
        numbers, edges = slots.numbers[lane], batch.messages.shape[1]
        call(program.store_beliefs, state, lane, numbers, graph.n, batch.posterior[frame], edges, messages)


@compiled_in_place
def _refill(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch) -> int:
    """Give each free lane a frame. Returns the mask of those that got one."""
    fresh = 0
    for lane in range(len(slots.frame)):
        while not (slots.masks[ACTIVE] | fresh) >> lane & 1 and batch.ticket[0] < len(batch.status):
            frame = take_ticket(batch.ticket)
            if frame < len(batch.status) and _admit(program, graph, slots, batch, lane, frame):
                fresh |= 1 << lane
                if len(batch.syndrome):
                    load_syndrome(graph, state.flips, batch.syndrome[frame], lane)
    if fresh:
        for start in range(0, graph.n, BLOCK):
            stop = min(start + BLOCK, graph.n)
            for lane in range(len(slots.frame)):
                if fresh >> lane & 1:
                    row = batch.llr + slots.frame[lane] * batch.row_bytes
                    call(program.load, state, lane, slots.numbers[lane], row, start, stop)
            call(program.transpose, state, fresh, start, stop)
    slots.masks[ACTIVE] |= fresh
    return fresh


@compiled_in_place
def _admit(program: Program, graph: Graph, slots: Slots, batch: Batch, lane: int, frame: int) -> bool:
    """Choose the frame's scale, or mark it for other kernels."""
    if batch.status[frame] != program.takes:
        return False
    row, survey = batch.llr + frame * batch.row_bytes, slots.survey
    survey[CEILING] = math.inf
    has_known_bits = call(program.survey, row, graph.n, survey)
    largest, smallest = survey[LARGEST], survey[SMALLEST]
    scale = 1.0 if program.max_scale == 1 else min(power_of_two_scale(largest, smallest), program.max_scale)
    if program.is_float32 and (largest * scale > FLOAT32_SPAN or smallest * scale < 1 / FLOAT32_SPAN):
        batch.status[frame] = NEEDS_FLOAT64
        return False
    if has_known_bits and not program.known_bits:
        batch.status[frame] = HAS_KNOWN_BITS
        return False

    typical = largest
    if program.typical_llr or program.stop == AT_CONVERGED:
        typical = typical_magnitude(program.survey, row, graph.n, survey)
    if program.typical_llr:
        scale = program.typical_llr / typical
        if scale > program.max_scale:
            batch.status[frame] = NEEDS_FLOAT64
            return False
    slots.numbers[lane, LANE_SCALE] = scale
    slots.numbers[lane, LANE_OFFSET] = program.offset * scale
    slots.numbers[lane, LANE_TOLERANCE] = program.tolerance * scale * min(largest, OUTLIER * typical)
    slots.frame[lane] = frame
    slots.iterations[lane] = 0
    return True
