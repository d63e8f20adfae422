"""The skinny-tree test of Arora, Daskalakis and Steurer, on the computation tree."""

import math
import sys
from typing import Any

import numpy as np

from decoder_core.base.arrays import Bits, Floats, Indices
from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.codes.frames import Frame
from decoder_core.simd.compiling import compiled_in_place

_TOP = 950
"""Costs are scaled to stay below 2 to this power, which leaves room for a level's sums."""


def local_optimality(frame: Frame, word: Bits, beta: float, depth: int, budget: Budget) -> dict[str, Any]:
    """Whether, at some depth up to `depth`, every skinny tree costs more than zero.

    A skinny tree flips its root, and one more bit at each check below a flipped bit. The leaves are
    ν_{i→j} = c_i = (−1)^{x_i} γ_i, a level is ν_{i→j} = c_i + β Σ_{k≠j} min_{l≠i} ν_{l→k}, and a root
    sums over all k.

    `depth` in the result is the first at which the test held, or the last tried, and `margin` is the cheapest
    tree's cost there. Only a codeword can pass, and a known bit cannot be flipped. If all bits have one
    degree, a word that passes is the LP's only optimum, for any β. The sums round, so this is no proof.
    """
    code, known = frame.code, np.isinf(frame.llr)
    signed = np.where(word != 0, -frame.llr, frame.llr)
    feasible = np.array_equal(code.syndrome(word), frame.syndrome) and not (signed[known] < 0).any()
    exponent = math.frexp(np.abs(signed[~known]).max(initial=0))[1] - _TOP
    costs = np.ldexp(np.where(known, math.inf, signed), -exponent)
    to_check, sums = costs[code.edge_bit], np.empty(code.n)
    slice_levels = iterations_between_looks(code.edges + code.n + code.m)

    levels = 0
    while True:
        most = min(slice_levels, depth - levels) if feasible else 1
        done, cheapest, shift = _grow(code.row_start, code.edge_bit, costs, to_check, sums, beta, most)
        levels, exponent = levels + done, exponent + shift
        if cheapest > 0 or levels >= depth or not feasible or budget.exhausted:
            break
    with np.errstate(over="ignore"):
        margin = np.clip(np.ldexp(cheapest, exponent), -sys.float_info.max, sys.float_info.max)
    return {"locally_optimal": bool(feasible and cheapest > 0), "depth": levels, "margin": float(margin)}


@compiled_in_place
def _grow(
    row_start: Indices,
    edge_bit: Indices,
    costs: Floats,
    messages: Floats,
    sums: Floats,
    beta: float,
    most: int,
) -> tuple[int, float, int]:
    """Add levels until the test holds. Returns how many, the cheapest tree, and the halvings of the scale."""
    levels, cheapest, shift = 0, 0.0, 0
    while levels < most and cheapest <= 0:
        levels += 1
        _reply_with_minima(row_start, messages, beta)
        for bit in range(len(sums)):
            sums[bit] = costs[bit]
        for edge in range(len(messages)):
            sums[edge_bit[edge]] += messages[edge]
        cheapest, largest = math.inf, 0.0
        for total in sums:
            cheapest = min(cheapest, total)
        for edge in range(len(messages)):
            total = sums[edge_bit[edge]]
            # A bit that one check forbids to flip is in no tree, so it is as good as known.
            messages[edge] = total if total == math.inf else total - messages[edge]
            largest = max(largest, 0.0 if total == math.inf else abs(messages[edge]))
        if largest > 2.0**_TOP:
            for values in (costs, messages):
                for index in range(len(values)):
                    values[index] *= 2.0**-32
            cheapest, shift = cheapest * 2.0**-32, shift + 32
    return levels, cheapest, shift


@compiled_in_place
def _reply_with_minima(row_start: Indices, messages: Floats, beta: float) -> None:
    """Replace each message by β times the least of the others at its check."""
    for check in range(len(row_start) - 1):
        least, second = math.inf, math.inf
        for edge in range(row_start[check], row_start[check + 1]):
            least, second = min(least, messages[edge]), min(second, max(least, messages[edge]))
        for edge in range(row_start[check], row_start[check + 1]):
            other = second if messages[edge] == least else least
            messages[edge] = other if other == math.inf else beta * other
