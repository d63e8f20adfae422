"""Tree-reweighted max-product (TRMP)."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from decoder_core.base.arrays import Floats
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoders.frame_by_frame import (
    CEILING,
    FRAME,
    ITERATION,
    STILL,
    Rows,
    State,
    begin_frame,
    decode_frames,
    end_iteration,
    unless_known,
)
from decoder_core.decoders.interface import Decoded
from decoder_core.simd.compiling import compiled_in_place


def spanning_tree_rho(code: Code) -> float:
    """(n + m − 1)/E, the share of the edges that a spanning tree holds; at most 1."""
    return min(1.0, (code.n + code.m - 1) / code.edges) if code.edges else 1.0


def decode_trmp(
    frames: Frames, options: DecoderOptions, budget: Budget, *, posterior: bool = False, threads: int = 1
) -> Decoded:
    """From ν_{i→j} = γ_i and ν_{i←j} = 0, both updates read the previous iteration:

        ν_{i→j} = γ_i + ρ Σ_{k≠j} ν_{i←k} − (1 − ρ) ν_{i←j}
        ν_{i←j} = ρ Π_{l≠i} sgn(ν_{l→j}) · min_{l≠i} |ν_{l→j}| − (1 − ρ) ν_{i→j}

    and the posterior is γ_i + ρ Σ_j ν_{i←j}. With that start the ν_{i←j} change only in odd iterations and
    the ν_{i→j} only in even ones, so each iteration computes just its half.
    """
    code = frames.code
    rho = spanning_tree_rho(code) if options.rho is None else options.rho
    if options.stop == "consistent":
        options = options.model_copy(update={"stop": "codeword"})
    advance = partial(_advance, np.empty(code.edges), np.empty(code.edges), np.empty(code.n))
    return replace(decode_frames(frames, options, budget, advance, rho, posterior), consistent=None)


@compiled_in_place
def _advance(to_check: Floats, to_bit: Floats, sums: Floats, state: State, rows: Rows, steps: int) -> None:
    for _ in range(steps):
        if state.progress[FRAME] == len(rows.llr):
            return
        if state.progress[ITERATION] == 0:
            begin_frame(state, rows)
            for edge in range(len(to_bit)):
                to_check[edge], to_bit[edge] = state.channel[state.edge_bit[edge]], 0.0
        if state.progress[ITERATION] % 2:
            moved = _update_bits(state, to_check, to_bit)
        else:
            moved = _update_checks(state, to_check, to_bit, sums)
        end_iteration(state, rows, moved, False)


@compiled_in_place
def _update_checks(state: State, to_check: Floats, to_bit: Floats, sums: Floats) -> bool:
    """The ν_{i←j} and the posterior. Returns whether any moved."""
    rho, still, moved = state.weight, state.numbers[STILL], False
    for bit in range(len(sums)):
        sums[bit] = 0.0
    for check in range(len(state.syndrome)):
        edges = range(state.row_start[check], state.row_start[check + 1])
        least, second, sign = math.inf, math.inf, 1.0 - 2.0 * (state.syndrome[check] != 0)
        for edge in edges:
            magnitude = abs(to_check[edge])
            least, second = min(least, magnitude), min(second, max(least, magnitude))
            sign *= math.copysign(1.0, to_check[edge])
        for edge in edges:
            incoming = to_check[edge]
            reply = math.copysign(second if abs(incoming) == least else least, incoming) * (sign * rho)
            # A known bit ignores its messages; the clip only keeps ∞ − ∞ out of them.
            reply -= (1 - rho) * min(max(incoming, -CEILING), CEILING)
            moved |= abs(reply - to_bit[edge]) > still
            to_bit[edge] = reply
            sums[state.edge_bit[edge]] += reply
    for bit in range(len(sums)):
        state.posterior[bit] = unless_known(state.posterior[bit], state.channel[bit] + rho * sums[bit])
    return moved


@compiled_in_place
def _update_bits(state: State, to_check: Floats, to_bit: Floats) -> bool:
    """The ν_{i→j}, each of which is the posterior less ν_{i←j}. Returns whether any moved."""
    still, moved = state.numbers[STILL], False
    for edge in range(len(to_check)):
        belief = state.posterior[state.edge_bit[edge]]
        message = belief if abs(belief) == math.inf else min(max(belief - to_bit[edge], -CEILING), CEILING)
        moved |= abs(message - to_check[edge]) > still
        to_check[edge] = message
    return moved
