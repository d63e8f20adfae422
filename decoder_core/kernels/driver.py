"""Run frames through the lanes. A lane takes the next frame as soon as its own has stopped."""

import math
from typing import NamedTuple

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.kernels.graph import Graph, load_syndrome
from decoder_core.kernels.scaling import FLOAT32_SPAN, OUTLIER, power_of_two_scale, typical_magnitude
from decoder_core.kernels.state import CHANGED, UNSETTLED, State
from decoder_core.kernels.transposing import (
    CEILING,
    HAS_INFINITY,
    HAS_NAN,
    LANE_CEILING,
    LANE_OFFSET,
    LANE_SCALE,
    LANE_STEP,
    LANE_TOLERANCE,
    LARGEST,
    SMALLEST,
)
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.machine_code import call, row_address, take_ticket

AT_CONSISTENT, AT_CODEWORD, AT_CONVERGED, NEVER = range(4)

WAITING, HAS_KNOWN_BITS, NEEDS_FLOAT64, REFUSED = 0, -1, -2, -3
"""In `Batch.iterations` until a frame is decoded: which kernels it waits for. None takes a NaN."""
CODEWORD, CONSISTENT, TIMED_OUT, RESTLESS, FLAGS = range(5)
"""The rows of `Batch.flags`."""
NEXT_FRAME, PASSED_ON = range(2)
"""The counters in `Batch.ticket`."""
ACTIVE, HAS_WORD, ALWAYS_RESTLESS, OVERRULED, MASKS = range(5)
"""The masks in `Slots.masks`. The second has the lanes whose first codeword is written."""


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
    find_overruled_leaves: int
    find_restless: int
    """Either of these two may be 0, for no such test."""
    store_word: int
    store_beliefs: int
    takes: int
    """What the frames that these kernels decode are waiting for."""
    known_bits: bool
    is_float32: bool
    layered: bool
    refills: bool
    block: int
    """The bits that are loaded at a time."""
    has_consistency: bool
    stop: int
    max_iterations: int
    offset: float
    max_scale: float
    tolerance: float
    """This and the rest are those of the `NumberFormat`."""
    typical_llr: float
    llr_ceiling: float
    step: float


class Slots(NamedTuple):
    """What each lane is doing."""

    frame: Array
    iterations: Array
    numbers: Floats
    masks: Array
    survey: Floats


class Batch(NamedTuple):
    """Rows in and out, which threads share. The LLRs are bytes, so that any dtype compiles the same."""

    llr: Bits
    syndrome: Bits
    ticket: Array
    flags: Flags
    word: Bits
    iterations: Indices
    cost: Floats
    posterior: Floats
    messages: Floats


@compiled_in_place
def run(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, iterations: int) -> bool:
    """Go on for at most so many iterations. True once no frame is left for these lanes.

    No iterations means that time is up, and each lane writes what it has. A function of its own for that
    would be compiled only when a caller could least wait for it.
    """
    timed_out = iterations == 0
    if timed_out:
        _conclude(program, graph, state, slots, batch, slots.masks[ACTIVE], timed_out)
    for _ in range(iterations):
        fresh = _refill(program, graph, state, slots, batch)
        active = slots.masks[ACTIVE]
        if not active:
            return True
        if fresh or not program.layered:
            call(program.begin, state, graph.slots, fresh)
        if fresh and not program.refills:
            state.to_bit[:] = 0
        state.found[:] = 0
        for index in range(len(graph.runs)):
            call(program.update[index], graph, state, index, fresh)

        due = at_landmark = 0
        for lane in range(len(slots.frame)):
            slots.iterations[lane] += 1
            due |= (slots.iterations[lane] == program.max_iterations) << lane
            at_landmark |= (slots.iterations[lane] & (slots.iterations[lane] - 1) == 0) << lane
        if program.find_restless:
            restless = call(program.find_restless, graph, state, fresh, at_landmark)
            slots.masks[ALWAYS_RESTLESS] = (slots.masks[ALWAYS_RESTLESS] | fresh) & restless
        if program.stop == AT_CONVERGED:
            due |= ~state.found[CHANGED]
        _conclude(program, graph, state, slots, batch, due & active, timed_out)
    return False


@compiled_in_place
def _conclude(
    program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, due: int, timed_out: bool
) -> None:
    """Apply the stop rule, and write and free the lanes that it stops or that are `due`."""
    active, has_word, settled = slots.masks[ACTIVE], slots.masks[HAS_WORD], ~state.found[UNSETTLED]
    watched = due
    if program.stop == AT_CODEWORD or program.stop == AT_CONSISTENT:
        watched |= active & (~has_word | settled | slots.masks[OVERRULED])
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
    if program.find_overruled_leaves:
        # Twice in a row, since a decoder that has only just met a codeword may still move on to another.
        overruled = codeword and codeword & call(program.find_overruled_leaves, graph, state)
        stopped |= overruled & slots.masks[OVERRULED]
        slots.masks[OVERRULED] = overruled & ~stopped
    written = consistent | (~has_word & (codeword | due))
    for lane in range(len(slots.frame)):
        frame = slots.frame[lane]
        if written >> lane & 1:
            keeps_known_bits = _write(program, graph, state, slots, batch, lane)
            batch.flags[CODEWORD, frame] = codeword >> lane & keeps_known_bits
            batch.flags[CONSISTENT, frame] = consistent >> lane & keeps_known_bits
        if stopped >> lane & 1:
            batch.iterations[frame] = slots.iterations[lane]
            batch.flags[TIMED_OUT, frame] = timed_out
            batch.flags[RESTLESS, frame] = (slots.masks[ALWAYS_RESTLESS] & ~consistent) >> lane & 1
    slots.masks[ACTIVE] = active & ~stopped
    slots.masks[HAS_WORD] = (has_word | codeword) & ~stopped


@compiled_in_place
def _write(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch, lane: int) -> int:
    """Returns 0 if the word goes against a known bit, as it can in fixed point, and otherwise 1."""
    frame = slots.frame[lane]
    row = row_address(batch.llr, frame)
    overruled = call(program.store_word, graph, state, lane, row, batch.word[frame], batch.cost[frame:])
    if len(batch.posterior):
        messages = batch.messages[frame if len(batch.messages) else 0 :]
        numbers, edges = slots.numbers[lane], batch.messages.shape[1]
        call(program.store_beliefs, graph, state, lane, numbers, batch.posterior[frame], edges, messages)
    return 1 - overruled


@compiled_in_place
def _refill(program: Program, graph: Graph, state: State, slots: Slots, batch: Batch) -> int:
    """Give each free lane a frame. Returns the mask of those that got one."""
    fresh = 0
    for lane in range(len(slots.frame)):
        while not (slots.masks[ACTIVE] | fresh) >> lane & 1 and batch.ticket[NEXT_FRAME] < len(batch.word):
            frame = take_ticket(batch.ticket)
            if frame < len(batch.word) and _admit(program, graph, slots, batch, lane, frame):
                fresh |= 1 << lane
                if len(batch.syndrome):
                    load_syndrome(graph, state.flips, batch.syndrome[frame], lane)
    if fresh:
        for start in range(0, graph.n, program.block):
            stop = min(start + program.block, graph.n)
            for lane in range(len(slots.frame)):
                if fresh >> lane & 1:
                    row = row_address(batch.llr, slots.frame[lane])
                    call(program.load, state, lane, slots.numbers[lane], row, start, stop)
            call(program.transpose, graph, state, fresh, start, stop)
    slots.masks[ACTIVE] |= fresh
    return fresh


@compiled_in_place
def _admit(program: Program, graph: Graph, slots: Slots, batch: Batch, lane: int, frame: int) -> bool:
    """Choose the frame's scale, or mark it for other kernels."""
    if batch.iterations[frame] != program.takes:
        return False
    row, survey = row_address(batch.llr, frame), slots.survey
    survey[CEILING] = math.inf
    oddity = call(program.survey, row, graph.n, survey)
    if oddity == HAS_NAN:
        return _pass_on(batch, frame, REFUSED)
    largest, smallest = survey[LARGEST], survey[SMALLEST]
    scale = (
        1 / program.step if program.step else min(power_of_two_scale(largest, smallest), program.max_scale)
    )
    if program.is_float32 and (largest * scale > FLOAT32_SPAN or smallest * scale < 1 / FLOAT32_SPAN):
        return _pass_on(batch, frame, NEEDS_FLOAT64)
    if oddity == HAS_INFINITY and not program.known_bits:
        return _pass_on(batch, frame, HAS_KNOWN_BITS)

    typical = largest
    if program.typical_llr or program.stop == AT_CONVERGED:
        typical = typical_magnitude(program.survey, row, graph.n, survey)
    if program.typical_llr:
        scale = program.typical_llr / typical
        if scale > program.max_scale:
            return _pass_on(batch, frame, NEEDS_FLOAT64)
    slots.numbers[lane, LANE_SCALE] = scale
    slots.numbers[lane, LANE_OFFSET] = program.offset * scale
    slots.numbers[lane, LANE_TOLERANCE] = program.tolerance * scale * min(largest, OUTLIER * typical)
    slots.numbers[lane, LANE_CEILING] = program.llr_ceiling
    slots.numbers[lane, LANE_STEP] = program.step
    slots.frame[lane] = frame
    slots.iterations[lane] = 0
    return True


@compiled_in_place
def _pass_on(batch: Batch, frame: int, waits_for: int) -> bool:
    batch.iterations[frame], batch.ticket[PASSED_ON] = waits_for, 1
    return False
