"""Estimate the factor that would turn soft values into true LLRs."""

import math

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.decoding.check_votes import Votes

FEWEST = 20
"""Fewer values than this have no shape to tell by."""
CONCLUSIVE = 10.0
"""The log of a ratio of likelihoods that chance does not explain."""
TOLERATED = 1.6
"""A factor within this of 1 costs little."""


def mending_factor(votes: Votes, sample: Array, lost_rate: float | None) -> float | None:
    """None unless the scale is plainly off. `lost_rate` is the code's rate if a fair try decoded no frame.

    The votes serve on any channel, if enough are against. The values' shape serves for BPSK alone.
    """
    # With true LLRs, a product t has the mean of t², and the variance t² − t⁴. With too small ones, more.
    products = votes.products().ravel()
    squares = products * products
    variance = squares @ (1 - squares) + squares.max(initial=1e-300)
    surprise = (products.sum() - squares.sum()) / math.sqrt(variance)
    bearable = min(lost_rate + 0.1, 0.95) if lost_rate is not None else 0
    is_faint = bearable > 0 and _certainty(sample, 3) < bearable
    if (is_faint or abs(surprise) > 4) and np.count_nonzero(products < 0) >= 3:
        evidence, factor = max((votes.evidence(factor), factor) for factor in _factors(sample))
        gain = evidence - votes.evidence(1)
        if min(evidence, gain) > 0.7 * CONCLUSIVE and not 1 / 4 < factor < 4:
            return factor
        if evidence > CONCLUSIVE:
            margin = CONCLUSIVE if votes.starts is None else 3 * CONCLUSIVE  # Checks share their bits.
            return factor if gain > margin and not 1 / TOLERATED < factor < TOLERATED else None
    shaped = gaussian_factor(sample)
    if shaped and shaped > 0.4:
        return shaped if shaped > 2.5 else None
    if not bearable or (_certainty(sample, 1) > 0.02 and _certainty(sample, 0.3) < bearable):
        return None
    # With nothing else to go by, lost frames are taken to be about as noisy as the code can bear.
    return shaped or min(_factors(sample), key=lambda factor: abs(_certainty(sample, factor) - bearable))


def _factors(sample: Array) -> list[float]:
    """Those that take the median size to between 1/4 and 128."""
    median = np.median(np.abs(sample[sample != 0], dtype=np.float64)).clip(1e-300, 1e300)
    return list(map(float, 2 ** np.arange(-2, 7, 1 / 4) / median))


def _certainty(sample: Array, factor: float) -> float:
    """The mean of tanh²(γ/2), which is a little over the capacity that such LLRs γ promise."""
    return float(np.mean(np.tanh(sample.astype(np.float64) * (factor / 2)) ** 2))


def gaussian_factor(values: Array) -> float | None:
    """2μ/σ², if they may be ±μ in Gaussian noise of variance σ²."""
    sizes = np.abs(values, dtype=np.float64)
    if (top := float(sizes.max())) == math.inf:
        top = float((sizes := sizes[sizes < top]).max(initial=0))
    if len(sizes) < FEWEST or not 1e-30 < top < 1e30:
        return None
    peakedness, power = kurtosis(sizes), float(sizes @ sizes) / len(sizes)
    # Many values of the largest size are clipped, or come from a binary channel.
    if (
        not 1.15 < peakedness < 3 - 15 * len(sizes) ** -0.5
        or np.count_nonzero(sizes == top) > 1 + len(sizes) // 50
    ):
        return None
    signal = power * math.sqrt((3 - peakedness) / 2)
    return 2 * math.sqrt(signal) / (power - signal)


def kurtosis(centred: Array) -> float:
    """3 for Gaussian noise, and down to 1 as two humps draw apart."""
    squares = centred * centred
    return float(len(squares) * squares.dot(squares) / centred.dot(centred) ** 2)
