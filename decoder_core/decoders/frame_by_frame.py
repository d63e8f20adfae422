"""What AMP and TRMP share: scaling, stop rules and the budget, for one frame at a time in float64.

A decoder's compiled loop calls `begin_frame` when `state.progress[ITERATION]` is 0, updates its messages and
`state.posterior`, and calls `end_iteration`.
"""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple, get_args

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.base.options import DecoderOptions, StopRule
from decoder_core.codes.frames import Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.kernels.driver import AT_CODEWORD, AT_CONSISTENT, AT_CONVERGED
from decoder_core.kernels.number_formats import SCALED
from decoder_core.kernels.scaling import power_of_two_scale
from decoder_core.simd.compiling import compiled_in_place

CEILING = 2.0**1000
"""Finite messages saturate here, so that only a known bit is infinite."""
FRAME, ITERATION = range(2)
SCALE, STILL = range(2)

_LARGEST = sys.float_info.max
_BITS_PER_PART = 2**20


class State(NamedTuple):
    """The code, the options, and the frame in hand."""

    row_start: Array
    edge_bit: Array
    weight: float
    stop: int
    max_iterations: int
    tolerance: float
    channel: Floats
    posterior: Floats
    syndrome: Bits
    progress: Array
    """The `FRAME` in hand, and how many `ITERATION`s it has had."""
    numbers: Floats
    """Its `SCALE`, and the change up to which a message counts as `STILL`."""


class Rows(NamedTuple):
    """A row for each frame. `syndrome` and `posterior` may have no columns."""

    llr: Floats
    syndrome: Bits
    word: Bits
    is_codeword: Flags
    consistent: Flags
    iterations: Indices
    posterior: Floats


Advance = Callable[[State, Rows, int], None]
"""Runs at most so many iterations, or until no frame is left."""


def decode_frames(
    frames: Frames, options: DecoderOptions, budget: Budget, advance: Advance, weight: float, posterior: bool
) -> Decoded:
    frames.refuse_nan()
    code, count = frames.code, len(frames)
    state = _new_state(frames, options, weight)
    syndrome = np.empty((count, 0), np.uint8) if frames.syndrome is None else frames.syndrome
    word, beliefs = np.empty((count, code.n), np.uint8), np.empty((count, code.n if posterior else 0))
    is_codeword, consistent = np.zeros((2, count), np.bool_)
    iterations = np.zeros(count, np.int32)
    outputs: tuple[Array, ...] = (word, is_codeword, consistent, iterations, beliefs)

    steps = iterations_between_looks(code.edges + code.n + code.m)
    done = 0
    while done < count:
        # Copying a part at a time gives every input one compiled signature, in little memory.
        part = slice(done, done + max(1, _BITS_PER_PART // code.n))
        llr = np.array(frames.llr[part], np.float64, order="C")
        rows = Rows(llr, np.array(syndrome[part], np.uint8, order="C"), *(out[part] for out in outputs))
        state.progress[:] = 0
        advance(state, rows, steps)
        while state.progress[FRAME] < len(llr) and not budget.exhausted:
            advance(state, rows, steps)
        done += state.progress[FRAME]
        if budget.exhausted:
            _abandon(state, rows)
            break

    late = np.flatnonzero(iterations == 0)
    word[late] = frames.llr[late] < 0
    is_codeword[late] = frames.take(late).satisfied_by(word[late])
    beliefs[late] = frames.llr[late, : beliefs.shape[1]]
    timed_out = np.arange(count) >= done
    return Decoded(word, is_codeword, consistent, iterations, timed_out, beliefs if posterior else None)


def _new_state(frames: Frames, options: DecoderOptions, weight: float) -> State:
    code = frames.code
    return State(
        # Unsigned, so that the kernels do not look out for negative indices.
        row_start=code.row_start.astype(np.uint32),
        edge_bit=code.edge_bit.astype(np.uint32),
        weight=weight,
        stop=get_args(StopRule).index(options.stop),
        max_iterations=options.max_iterations,
        tolerance=SCALED[options.precision].tolerance,
        channel=np.empty(code.n),
        posterior=np.empty(code.n),
        syndrome=np.zeros(code.m, np.uint8),
        progress=np.zeros(2, np.int64),
        numbers=np.zeros(2),
    )


def _abandon(state: State, rows: Rows) -> None:
    """Time is up: the frame in hand takes its latest word, unless it has met a codeword."""
    frame, iteration = state.progress
    if iteration:
        rows.iterations[frame] = iteration
        if not rows.is_codeword[frame]:
            _write(state, rows, _is_codeword(state), False)


@compiled_in_place
def begin_frame(state: State, rows: Rows) -> None:
    frame = state.progress[FRAME]
    largest, smallest = 0.0, _LARGEST
    for bit in range(len(state.channel)):
        magnitude = abs(rows.llr[frame, bit])
        if 0 < magnitude < math.inf:
            largest, smallest = max(largest, magnitude), min(smallest, magnitude)
    scale = power_of_two_scale(largest, smallest)
    state.numbers[SCALE], state.numbers[STILL] = scale, largest * scale * state.tolerance
    for bit in range(len(state.channel)):
        state.channel[bit] = state.posterior[bit] = rows.llr[frame, bit] * scale
    for check in range(rows.syndrome.shape[1]):
        state.syndrome[check] = rows.syndrome[frame, check]


@compiled_in_place
def unless_known(before: float, after: float) -> float:
    """A known bit keeps its posterior. A bit that its checks force to both 0 and 1 becomes 0."""
    if abs(before) == math.inf:
        return before
    return after if after == after else math.inf


@compiled_in_place
def end_iteration(state: State, rows: Rows, moved: bool, agreed: bool) -> None:
    """Apply the stop rule. `agreed` says that every message to a check favoured its bit's decision."""
    frame = state.progress[FRAME]
    state.progress[ITERATION] += 1
    due = state.progress[ITERATION] == state.max_iterations or (state.stop == AT_CONVERGED and not moved)
    has_word = rows.is_codeword[frame]
    watched = state.stop == AT_CODEWORD or (state.stop == AT_CONSISTENT and (agreed or not has_word))
    if not (due or watched):
        return
    is_codeword = _is_codeword(state)
    consistent = is_codeword and agreed
    if consistent or (not has_word and (is_codeword or due)):
        _write(state, rows, is_codeword, consistent)
    if due or consistent or (is_codeword and state.stop == AT_CODEWORD):
        rows.iterations[frame] = state.progress[ITERATION]
        state.progress[FRAME], state.progress[ITERATION] = frame + 1, 0


@compiled_in_place
def _is_codeword(state: State) -> bool:
    for check in range(len(state.syndrome)):
        odd = state.syndrome[check] != 0
        for edge in range(state.row_start[check], state.row_start[check + 1]):
            odd ^= state.posterior[state.edge_bit[edge]] < 0
        if odd:
            return False
    return True


@compiled_in_place
def _write(state: State, rows: Rows, is_codeword: bool, consistent: bool) -> None:
    frame = state.progress[FRAME]
    rows.is_codeword[frame], rows.consistent[frame] = is_codeword, consistent
    for bit in range(len(state.posterior)):
        rows.word[frame, bit] = state.posterior[bit] < 0
    for bit in range(rows.posterior.shape[1]):
        belief = state.posterior[bit]
        unscaled = min(max(belief / state.numbers[SCALE], -_LARGEST), _LARGEST)
        rows.posterior[frame, bit] = unless_known(belief, unscaled)
