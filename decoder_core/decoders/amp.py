"""Attenuated max-product (AMP): dynamic programming on the computation tree, with a reward for each value."""

import math
from functools import partial
from typing import NamedTuple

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

Pair = tuple[float, float]


class _Rewards(NamedTuple):
    """Each row holds the rewards of x = 0 and x = 1. The value that a known bit cannot take has −∞."""

    to_check: Floats
    to_bit: Floats
    """β · μ_{i←j}(x)."""
    totals: Floats
    """μ_i(x), for each bit."""

    @classmethod
    def of(cls, code: Code) -> "_Rewards":
        return cls(np.empty((code.edges, 2)), np.empty((code.edges, 2)), np.empty((code.n, 2)))


def decode_amp(
    frames: Frames, options: DecoderOptions, budget: Budget, *, posterior: bool = False, threads: int = 1
) -> Decoded:
    """From μ_{i→j}(x) = (1 − x)γ_i, one iteration is

        μ_{i←j}(x) = max Σ_{l≠i} μ_{l→j}(w_l), over the w that satisfy check j with w_i = x
        μ_{i→j}(x) = (1 − x)γ_i + β Σ_{k≠j} μ_{i←k}(x)

    and the posterior is μ_i(0) − μ_i(1), where μ_i sums over all k. The word is AMP-consistent if it is a
    codeword, and alone maximises every μ_{i→j} that the iteration read and every μ_i.

    The part that a pair has in common grows by β(dv − 1)(dc − 1) an iteration and decides nothing, so each
    μ_{i→j} is lowered until its larger reward is 0.
    """
    return decode_frames(
        frames, options, budget, partial(_advance, _Rewards.of(frames.code)), options.weight, posterior
    )


@compiled_in_place
def _advance(rewards: _Rewards, state: State, rows: Rows, steps: int) -> None:
    to_check = rewards.to_check
    for _ in range(steps):
        if state.progress[FRAME] == len(rows.llr):
            return
        if state.progress[ITERATION] == 0:
            begin_frame(state, rows)
            for edge in range(len(to_check)):
                to_check[edge, 0], to_check[edge, 1] = _lowered(state.channel[state.edge_bit[edge]])
        _update_checks(state, rewards)
        _add_up(state, rewards)
        moved, agreed = _update_bits(state, rewards)
        end_iteration(state, rows, moved, agreed)


@compiled_in_place
def _update_checks(state: State, rewards: _Rewards) -> None:
    """Join the best rewards of each parity before an edge with those after it."""
    to_check, to_bit = rewards.to_check, rewards.to_bit
    for check in range(len(state.syndrome)):
        first, end = np.int64(state.row_start[check]), np.int64(state.row_start[check + 1])
        before = (-math.inf, 0.0) if state.syndrome[check] else (0.0, -math.inf)
        for edge in range(first, end):
            to_bit[edge, 0], to_bit[edge, 1] = before
            before = _join(before, (to_check[edge, 0], to_check[edge, 1]))
        after = (0.0, -math.inf)
        for edge in range(end - 1, first - 1, -1):
            even, odd = _join((to_bit[edge, 0], to_bit[edge, 1]), after)
            to_bit[edge, 0] = even if even == -math.inf else state.weight * even
            to_bit[edge, 1] = odd if odd == -math.inf else state.weight * odd
            after = _join(after, (to_check[edge, 0], to_check[edge, 1]))


@compiled_in_place
def _join(one: Pair, other: Pair) -> Pair:
    """The best rewards of an even and an odd sum of two parts."""
    return max(one[0] + other[0], one[1] + other[1]), max(one[0] + other[1], one[1] + other[0])


@compiled_in_place
def _add_up(state: State, rewards: _Rewards) -> None:
    totals = rewards.totals
    for bit in range(len(totals)):
        totals[bit, 0], totals[bit, 1] = state.channel[bit], 0.0
    for edge in range(len(state.edge_bit)):
        totals[state.edge_bit[edge], 0] += rewards.to_bit[edge, 0]
        totals[state.edge_bit[edge], 1] += rewards.to_bit[edge, 1]
    for bit in range(len(totals)):
        state.posterior[bit] = unless_known(state.posterior[bit], totals[bit, 0] - totals[bit, 1])


@compiled_in_place
def _update_bits(state: State, rewards: _Rewards) -> tuple[bool, bool]:
    """Returns whether any μ_{i→j} moved, and whether all the old ones agreed with their bit's posterior."""
    to_check, to_bit, totals = rewards.to_check, rewards.to_bit, rewards.totals
    moved, agreed = False, True
    for edge in range(len(to_check)):
        bit = state.edge_bit[edge]
        belief, old = state.posterior[bit], to_check[edge, 0] - to_check[edge, 1]
        zero, one = totals[bit, 0] - to_bit[edge, 0], totals[bit, 1] - to_bit[edge, 1]
        new = unless_known(belief, min(max(zero - one, -CEILING), CEILING))
        agreed &= ((old > 0) & (belief > 0)) | ((old < 0) & (belief < 0))
        moved |= abs(new - old) > state.numbers[STILL]
        to_check[edge, 0], to_check[edge, 1] = _lowered(new)
    return moved, agreed


@compiled_in_place
def _lowered(difference: float) -> Pair:
    """The pair with this difference whose larger reward is 0."""
    return min(difference, 0.0), min(-difference, 0.0)
