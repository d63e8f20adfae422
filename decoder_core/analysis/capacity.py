"""The capacities of the channels, for inputs of one bit.

A channel's strength s is Es/N0 on the AWGN channel, and −ln of the erasure probability on the BEC. On both,
the strengths of independent looks at a bit add up, and e^−s is the Bhattacharyya parameter.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from decoder_core.base.arrays import Array, Floats

LOG_STRENGTHS = np.linspace(math.log(1e-20), math.log(45), 4096)


def strength_of(channel: str, noise: float) -> float:
    return 1 / (2 * noise**2) if channel == "awgn" else -math.log(noise)


@cache
def capacity_logits(channel: str) -> Floats:
    """ln(C / (1 − C)) at each of `LOG_STRENGTHS`. That keeps its precision at both ends."""
    strength = np.exp(LOG_STRENGTHS)
    if channel == "bec":
        return np.asarray(np.log(np.expm1(strength)))
    # 1 − C is the mean entropy of a bit, given its LLR. That is normal, with mean 4s and variance 8s.
    mean = 4 * strength[:, None]
    llr = np.minimum(mean + 10 * np.sqrt(2 * mean), 80) * np.linspace(0, 1, 128)
    density = np.exp(-((llr - mean) ** 2) / (4 * mean)) * (1 + np.exp(-llr)) / np.sqrt(4 * np.pi * mean)
    entropies = density * _entropy(special.expit(-llr))
    lost = (entropies.sum(axis=1) - entropies[:, 0] / 2) * llr[:, 1]
    return np.asarray(np.log(np.where(strength < 1e-6, strength / math.log(2), 1 - lost) / lost))


def capacity_at(channel: str, strength: Array) -> Array:
    with np.errstate(divide="ignore"):
        logits = np.interp(np.log(strength), LOG_STRENGTHS, capacity_logits(channel))
    return np.asarray(special.expit(logits))


def strength_for(channel: str, capacity: Array | float) -> Array:
    logits = special.logit(np.minimum(capacity, 1))
    return np.asarray(np.exp(np.interp(logits, capacity_logits(channel), LOG_STRENGTHS)))


def noise_at_capacity(channel: str, rate: float) -> float:
    """The most noise at which any code of this rate can be decoded."""
    if channel == "bsc":
        crossovers = np.geomspace(1e-9, 0.5, 20_000)
        return float(np.interp(1 - rate, _entropy(crossovers), crossovers))
    return 1 - rate if channel == "bec" else 1 / math.sqrt(2 * strength_for(channel, rate))


def _entropy(p: Array) -> Array:
    return np.asarray((special.entr(p) - (1 - p) * np.log1p(-p)) / math.log(2))
