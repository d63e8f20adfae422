"""Float64 values as the exact rationals that they are."""

import math
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats
from decoder_core.codes.frames import Frame

MACHINE_BITS = 61
"""Sums that need more bits than this are done in Python's unbounded integers, not in int64."""


def split(values: Floats) -> tuple[Array, Array]:
    """Odd integers and exponents with value = integer · 2^exponent, for the values that are not zero."""
    fractions, exponents = np.frexp(values[values != 0])
    integers = np.ldexp(fractions, 53).astype(np.int64)
    trailing_zeros = np.frexp(integers & -integers)[1] - 1
    return integers >> trailing_zeros, exponents.astype(np.int64) - 53 + trailing_zeros


def grid_of(values: Floats) -> tuple[int, int]:
    """The largest exponent that makes every value an integer · 2^exponent, and the bits that sums need."""
    _, exponents = split(values)
    if not len(exponents):
        return 0, 0
    exponent = int(exponents.min())
    return exponent, math.frexp(np.abs(values).max())[1] - exponent + len(values).bit_length()


def exact_sum(values: Floats) -> Fraction:
    """The sum of finite values, with no rounding."""
    terms = values.tolist()
    total = Fraction(0)
    try:
        # fsum rounds only once, so each pass takes 53 more bits of the sum, and nothing is left at 0.
        while part := math.fsum(terms):
            total += Fraction(part)
            terms.append(-part)
    except OverflowError:
        return sum(map(Fraction, values.tolist()), Fraction(0))
    return total


def common_step(values: Floats) -> Fraction:
    """The largest number of which every finite value is a whole multiple; 0 if they are all 0."""
    integers, exponents = split(values[np.isfinite(values)])
    if not len(integers):
        return Fraction(0)
    return int(np.gcd.reduce(integers)) * Fraction(2) ** int(exponents.min())


def exact_cost(llr: Floats, word: Bits) -> Fraction:
    """Σ γ_i x_i. A known bit adds nothing."""
    return exact_sum(llr[(word != 0) & np.isfinite(llr)])


def cost_in(frame: Frame, word: Bits) -> Fraction:
    """`exact_cost` on the values as they were given, where a repeated bit has several."""
    values, bits = frame.terms()
    return exact_sum(values[word[bits] != 0])


def step_of(frame: Frame) -> Fraction:
    """Every word's cost is a whole multiple of this."""
    return common_step(frame.terms()[0])


def nearest_float(value: Fraction | float) -> float:
    """`value` for a report, held to the range of float64."""
    largest = Fraction(np.finfo(np.float64).max)
    return float(min(max(value, -largest), largest))
