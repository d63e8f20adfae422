"""Watch a frame's messages: the trace, and where they are heading.

The fast kernels keep no history, so the frame is decoded again on them, an iteration at a time.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats
from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoders.min_sum import new_batch
from decoder_core.kernels import driver
from decoder_core.kernels.engine import Engine, Setup, layout_for
from decoder_core.kernels.graph import Graph
from decoder_core.kernels.state import State
from decoder_core.kernels.transposing import LANE_SCALE, LANE_TOLERANCE
from decoder_core.simd.compiling import compiled_in_place, undispatched
from decoder_core.simd.machine_code import call

Trajectory = Literal["converged", "diverging", "oscillating", "undecided"]

UNSATISFIED, INCONSISTENT, SMALLEST, CHANGE, COLUMNS = range(5)
STEP, ANCHORED, GREW, RETURNED, MOVED, SATURATED, NOTES = range(7)
NEGLIGIBLE = 2.0**-40
"""LLRs this small beside every message no longer matter."""
RESTLESS = 1024.0
"""A cycle counts only if its steps are so many times the tolerance; a damped one ends as converged."""


class _Watch(NamedTuple):
    syndrome: Bits
    largest_llr: float
    growth: float
    """δ = β(dv − 1), for the smallest bit degree."""
    posterior: Floats
    last_posterior: Floats
    to_bit: Floats
    last_to_bit: Floats
    to_check: Floats
    anchor: Floats
    """The μ_{i→j} at L₀, the start of the block-wise monotone interval."""
    landmark: Floats
    """The messages at the last iteration that was a power of two, for Brent's cycle test."""
    dissent: Bits
    notes: Array


class History(NamedTuple):
    steps: Floats
    trajectory: Trajectory

    @property
    def trace(self) -> list[dict[str, Any]]:
        return [
            {
                "iteration": iteration,
                "unsatisfied_checks": int(step[UNSATISFIED]),
                "inconsistent_bits": int(step[INCONSISTENT]),
                "smallest_message": step[SMALLEST] if step[SMALLEST] < math.inf else None,
                "largest_change": step[CHANGE] if step[CHANGE] < math.inf else None,
            }
            for iteration, step in enumerate(self.steps.tolist(), 1)
        ]


class Tracer:
    def __init__(self, frames: Frames, options: DecoderOptions) -> None:
        self._frames = frames
        stop = "converged" if options.stop == "converged" else "never"
        self._options = options.model_copy(update={"stop": stop})
        self._engines: dict[int, Engine] = {}
        self._graph = layout_for(frames.code, options).graph
        degrees = frames.code.bit_degrees
        self._growth = options.weight * (degrees.min(initial=2**30, where=degrees > 0) - 1.0)

    def replay(self, row: int, iterations: int, budget: Budget) -> History:
        frame = self._frames.take(slice(row, row + 1))
        batch = new_batch(frame)
        engine = self._first_iteration(frame, batch)
        watch, steps = self._new_watch(frame), np.empty((iterations, COLUMNS))
        done, most = 0, max(1, iterations_between_looks(frame.code.edges + frame.code.n) // 8)
        while done < iterations and not budget.exhausted:
            part = steps[done : done + most]
            _watch(engine.program, engine.graph, engine.state, engine.slots, batch, self._graph, watch, part)
            done += len(part)
        return History(steps[:done], _verdict(watch.notes) if 0 < done == iterations else "undecided")

    def _first_iteration(self, frame: Frames, batch: driver.Batch) -> Engine:
        """Kernels that cannot take the frame say which others can."""
        while True:
            takes = int(batch.iterations[0])
            if takes not in self._engines:
                self._engines[takes] = Engine(
                    frame.code,
                    Setup(
                        self._options, takes, 1, frame.llr_dtype, frame.syndrome is not None, messages=True
                    ),
                )
            engine = self._engines[takes]
            engine.slots.masks[:] = batch.ticket[:] = 0
            if not engine.advance(batch, 1):
                return engine

    def _new_watch(self, frames: Frames) -> _Watch:
        frame, code = frames.one(0), frames.code
        largest = float(np.abs(frame.llr).max(initial=0, where=np.isfinite(frame.llr)))
        to_bit, last_to_bit, to_check, anchor, landmark = np.zeros((5, code.edges))
        return _Watch(
            frame.syndrome, largest, self._growth, np.empty(code.n), frame.llr,
            to_bit, last_to_bit, to_check, anchor, landmark,
            np.zeros(code.n, np.uint8), np.zeros(NOTES, np.int64),
        )  # fmt: skip


def _verdict(notes: Array) -> Trajectory:
    if notes[GREW]:
        return "diverging"
    if notes[SATURATED]:
        return "undecided"
    return "converged" if not notes[MOVED] else "oscillating" if notes[RETURNED] else "undecided"


@undispatched
@compiled_in_place
def _watch(
    program: driver.Program,
    on_lanes: Graph,
    state: State,
    slots: driver.Slots,
    batch: driver.Batch,
    graph: Graph,
    watch: _Watch,
    steps: Floats,
) -> None:
    numbers = slots.numbers[0]
    tolerance = numbers[LANE_TOLERANCE] / numbers[LANE_SCALE] * (1 + 2.0**-20)
    for step in steps:
        if watch.notes[STEP]:
            driver.run(program, on_lanes, state, slots, batch, np.int64(1))  # type: ignore[arg-type]  # A literal compiles anew.
        watch.notes[STEP] += 1
        call(program.store_beliefs, on_lanes, state, 0, numbers, watch.posterior, graph.edges, watch.to_bit)
        step[UNSATISFIED] = _unsatisfied_checks(graph, watch)
        step[INCONSISTENT] = _inconsistent_bits(graph, watch, program.layered, state.beta[0] > 0)
        _follow_messages(graph, watch, step, tolerance)
        _test_monotone(watch, step, tolerance)


@compiled_in_place
def _unsatisfied_checks(graph: Graph, watch: _Watch) -> int:
    unsatisfied = 0
    for first_check, edge, count, degree in graph.runs:
        for check in range(first_check, first_check + count):
            odd = watch.syndrome[graph.check_order[check]] != 0
            for _ in range(degree):
                odd ^= watch.posterior[graph.edge_bit[edge]] < 0
                edge += 1
            unsatisfied += odd
    return unsatisfied


@compiled_in_place
def _inconsistent_bits(graph: Graph, watch: _Watch, layered: bool, weighted: bool) -> int:
    for edge in range(graph.edges):
        bit = graph.edge_bit[edge]
        before, reply = watch.last_posterior[bit], watch.to_bit[edge]
        read = before if abs(before) == math.inf else before - watch.last_to_bit[edge]
        if layered:
            watch.last_posterior[bit] = read if abs(read) == math.inf else read + reply
        sign = np.sign(watch.posterior[bit])
        agrees = np.sign(read) == sign == math.copysign(1.0, reply) and (reply != 0 or not weighted)
        watch.dissent[bit] |= not agrees
    inconsistent = 0
    for bit in range(graph.n):
        inconsistent += watch.dissent[bit]
        watch.dissent[bit], watch.last_posterior[bit] = 0, watch.posterior[bit]
    return inconsistent


@compiled_in_place
def _follow_messages(graph: Graph, watch: _Watch, step: Floats, tolerance: float) -> None:
    smallest, largest, change, from_landmark = math.inf, 0.0, 0.0, 0.0
    is_landmark = watch.notes[STEP] & (watch.notes[STEP] - 1) == 0
    for edge in range(graph.edges):
        belief, reply = watch.posterior[graph.edge_bit[edge]], watch.to_bit[edge]
        watch.to_check[edge] = belief if abs(belief) == math.inf else belief - reply
        smallest = min(smallest, abs(watch.to_check[edge]))
        largest = max(largest, abs(reply) if abs(reply) < math.inf else 0.0)
        if reply != watch.last_to_bit[edge]:
            change = max(change, abs(reply - watch.last_to_bit[edge]))
        if reply != watch.landmark[edge]:
            from_landmark = max(from_landmark, abs(reply - watch.landmark[edge]))
        watch.last_to_bit[edge] = reply
        if is_landmark:
            watch.landmark[edge] = reply
    step[SMALLEST], step[CHANGE] = smallest, change
    watch.notes[MOVED] = change > tolerance
    watch.notes[SATURATED] = largest * NEGLIGIBLE > watch.largest_llr
    watch.notes[RETURNED] |= from_landmark <= tolerance and change > RESTLESS * tolerance


@compiled_in_place
def _test_monotone(watch: _Watch, step: Floats, tolerance: float) -> None:
    """The paper's test: consistent throughout an interval, at least ‖γ‖∞, and larger at its end.

    With δ ≥ 1, messages that have all grown go on growing by as much in every further interval.
    """
    if step[INCONSISTENT] or not watch.largest_llr <= step[SMALLEST] < math.inf:
        watch.notes[ANCHORED] = 0
        return
    same_signs, grew = watch.notes[ANCHORED] != 0, watch.growth >= 1 - 1e-12
    for edge, message in enumerate(watch.to_check):
        same_signs &= (message < 0) == (watch.anchor[edge] < 0)
        grew &= abs(message) == math.inf or abs(message) > abs(watch.anchor[edge]) + tolerance
    watch.notes[GREW] |= (same_signs and grew) or step[SMALLEST] * NEGLIGIBLE > watch.largest_llr
    if not same_signs:
        for edge, message in enumerate(watch.to_check):
            watch.anchor[edge] = message
        watch.notes[ANCHORED] = 1
