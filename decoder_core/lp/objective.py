"""The costs that a solver is given: LLRs of any scale, brought into the range of its tolerances."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats

MARGIN = 2.0**-21
"""Each bit is pushed from the centre by 1 to 2 times this, which leaves room to round the multipliers."""
CLIP = 2.0**12
"""Lowering a reliability only lowers the bound, so a clipped problem still gives a sound proof."""
VISIBLE_BITS = 10
"""A cost below 2^−this is too near the margin for the solver to weigh it well."""


@dataclass(frozen=True)
class Objective:
    costs: Floats
    exponent: int
    """A cost of 1 stands for an LLR of 2^exponent."""


def binary_exponent(value: Fraction) -> int:
    """Within 1 of log₂ of a positive value, which may be outside the range of float64."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def exponent_for(free_llr: Array, room: Fraction | None) -> int:
    """The scale that matters: that of the largest LLR, or of the `room` left below the best word's cost."""
    exponent = math.frexp(np.abs(free_llr).max(initial=0.0))[1] - 1
    return min(exponent, binary_exponent(room)) if room is not None and room > 0 else exponent


def scaled(gamma: Floats, exponent: int, clip: float = CLIP) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(gamma, -exponent).clip(-clip, clip)


def around(gamma: Floats, exponent: int, centre: Bits, pushed: Flags) -> Objective:
    """Costs under which `centre` is optimal only if it beats its rivals by a margin on each `pushed` bit."""
    costs = scaled(gamma, exponent) + _margins(len(gamma)) * pushed * (2.0 * centre - 1)
    # On a coarse grid, multipliers that cancel at a bit usually still cancel once they are rounded.
    return Objective(np.rint(costs * 2.0**30) * 2.0**-30, exponent)


@lru_cache(maxsize=4)
def _margins(n: int) -> Floats:
    """They are unequal, which also keeps the simplex method from stalling on equal LLRs."""
    return MARGIN * (1 + np.random.default_rng(0).random(n))
