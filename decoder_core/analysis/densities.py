"""Densities of messages on a grid, given that the zero word was sent, and the rule at a bit.

A density has 2·levels + 1 entries, for −levels to levels steps. Whatever they lack of 1 lies at +∞: a message
that leaves the grid upwards has diverged. One that leaves it downwards stays at its lowest point.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, special

from decoder_core.analysis.ensemble import Degrees
from decoder_core.base.arrays import Array, Floats

Trial = Iterator[bool | None]
"""None for each iteration that decides nothing, and then whether the messages diverge to +∞."""


def edge_polynomial(degrees: Degrees, x: Array) -> Array:
    """Σ fraction · x^(degree − 1), which is λ(x) or ρ(x), by Horner's rule."""
    descending = sorted(degrees, reverse=True)
    total: Array | float = 0.0
    for degree, following in zip(descending, [*descending[1:], 1], strict=True):
        total = (total + degrees[degree]) * _power(x, degree - following)
    return np.asarray(total)


def _power(x: Array, exponent: int) -> Array:
    """By squaring: several times as quick as `**`."""
    if exponent == 1:
        return x
    even = _power(x * x, exponent // 2)
    return even * x if exponent % 2 else even


def gaussian(mean: float, deviation: float, levels: int) -> Floats:
    """A normal density, with its mean and deviation in steps."""
    # Rounding to the grid adds a variance of 1/12, which is taken off first.
    narrowed = math.sqrt(max(deviation**2 - 1 / 12, deviation**2 / 2))
    below = special.ndtr((np.arange(-levels, levels + 1) + 0.5 - mean) / narrowed)
    return np.diff(below, prepend=0.0)


class BitRule:
    """The density of γ + β Σ μ, over a bit's other checks."""

    def __init__(self, channel: Floats, degrees: Degrees, beta: float) -> None:
        self._degrees = degrees
        self._levels = levels = len(channel) // 2
        steps = np.arange(-levels, levels + 1)
        channel_reach = int(np.abs(steps[channel > 1e-18]).max(initial=0))
        reach = (max(degrees) - 1) * math.ceil(beta * levels) + channel_reach
        self._size = fft.next_fast_len(2 * max(reach, levels) + 2, real=True)
        # A weighted message is shared between the two nearest points, so that its mean is kept.
        lower = np.floor(beta * steps).astype(np.intp)
        self._upper_share = beta * steps - lower
        self._lower, self._upper = lower % self._size, (lower + 1) % self._size
        self._channel = fft.rfft(np.bincount(steps % self._size, channel, self._size))

    def __call__(self, to_bit: Floats) -> Floats:
        levels, size = self._levels, self._size
        upper = to_bit * self._upper_share
        weighted = np.bincount(self._lower, to_bit - upper, size) + np.bincount(self._upper, upper, size)
        sums = np.fft.irfft(edge_polynomial(self._degrees, np.fft.rfft(weighted)) * self._channel, size)
        to_check = np.concatenate((sums[-levels:], sums[: levels + 1]))
        to_check[0] += sums[size // 2 + 1 : -levels].sum()
        # The transform's rounding would otherwise grow, and break the exact ties of min-sum on the BSC.
        to_check[to_check < 1e-14] = 0.0
        return to_check
