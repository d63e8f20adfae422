"""Density evolution of weighted min-sum, and of the skinny-tree recursion that bounds it from below.

Neither depends on the LLRs' scale, so the channel's values are taken as ±1 (BSC) or 1 + noise (AWGN).
"""

from collections.abc import Callable, Iterator

import numpy as np

from decoder_core.analysis.densities import BitRule, Trial, edge_polynomial, gaussian
from decoder_core.analysis.ensemble import Degrees, Ensemble
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.arrays import Floats

CheckRule = Callable[[Floats, Degrees], Floats]

_REACH = 12
"""The grid's end, in channel values."""
_LEFT_BEHIND = 1e-6
"""The messages have diverged when no more than this share of them is still on the grid."""
_ROUNDING = 1e-11


def wms_check(to_check: Floats, degrees: Degrees) -> Floats:
    """The density of Π sgn · min |·| over a check's other bits."""
    levels = len(to_check) // 2
    below = np.cumsum(to_check)
    # For k from 1 to levels + 1: the probabilities of μ ≥ k, and of μ ≤ −k.
    positive, negative = 1 - below[levels:], np.append(below[levels - 1 :: -1], 0.0)
    either = edge_polynomial(degrees, positive + negative)
    excess = edge_polynomial(degrees, positive - negative)
    below = np.concatenate((((either - excess) / 2)[::-1], 1 - (either + excess) / 2))
    return below[1:] - below[:-1]


def skinny_tree_check(to_check: Floats, degrees: Degrees) -> Floats:
    """The density of the minimum over a check's other bits."""
    return -np.diff(edge_polynomial(degrees, 1 - np.cumsum(to_check)), prepend=1.0)


def skinny_tree_trial(options: ThresholdOptions, beta: float, noise: float) -> Trial:
    """The recursion is monotone, so once every quantile has moved one way, they all go on that way."""
    for remaining, rise in _evolve(options, noise, beta, skinny_tree_check):
        if remaining < _LEFT_BEHIND:
            yield True
        elif rise.max() < _ROUNDING:
            yield False
        else:
            yield True if rise.min() > -_ROUNDING else None


def wms_trial(options: ThresholdOptions, beta: float, noise: float) -> Trial:
    """Until the messages have left the grid, or stand still."""
    # Just below the threshold, the slowest iteration moves in proportion to the distance from it.
    stalled = options.tolerance / 50
    for remaining, rise in _evolve(options, noise, beta, wms_check):
        if remaining < _LEFT_BEHIND:
            yield True
        else:
            yield False if np.abs(rise).max() < stalled * remaining else None


def growth_trial(ensemble: Ensemble, beta: float) -> Trial:
    """Whether large, correct messages grow by themselves, with nothing from the channel."""
    levels, start = 2048, 64
    nothing, large = np.zeros((2, 2 * levels + 1))
    nothing[levels] = large[levels + start] = 1.0
    at_bit = BitRule(nothing, ensemble.bit_degrees, beta)
    while True:
        large = at_bit(skinny_tree_check(large, ensemble.check_degrees))
        if large.sum() < _LEFT_BEHIND:
            yield True
        else:
            yield False if large[: levels + 2].sum() > 0.5 else None


def _channel(options: ThresholdOptions, noise: float) -> Floats:
    levels = options.levels
    if options.channel == "awgn":
        one = levels / (_REACH * max(1.0, noise))
        return gaussian(one, noise * one, levels)
    density = np.zeros(2 * levels + 1)
    density[[levels - levels // _REACH, levels + levels // _REACH]] = noise, 1 - noise
    return density


def _evolve(
    options: ThresholdOptions, noise: float, beta: float, at_check: CheckRule
) -> Iterator[tuple[float, Floats]]:
    """For each iteration: the mass left on the grid, and the mass that rose past each of its points."""
    channel, ensemble = _channel(options, noise), options.degrees
    assert ensemble is not None
    at_bit = BitRule(channel, ensemble.bit_degrees, beta)
    check_degrees = ensemble.check_degrees
    to_check, below = channel, np.cumsum(channel)
    while True:
        to_check = at_bit(at_check(to_check, check_degrees))
        before, below = below, np.cumsum(to_check)
        yield below[-1], before - below
