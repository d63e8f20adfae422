"""Multilevel splitting: follow a population of failed frames from the waterfall down to less and less noise.

It needs no sets, so it measures the failures that have no small set behind them. At each level σ is lowered,
the frames that still fail are copied, and a random walk among failing noise makes the copies differ.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.floors.trials import Trials

MOVES = 24
SURVIVING, ACCEPTED = 0.35, 0.25
"""The shares, of a level's frames and of a walk's moves, that the steps are tuned to."""
FEWEST_FRAMES, MOST_FRAMES = 32, 128


def descend(
    trials: Trials, sigmas: Sequence[float], negligible: Sequence[float], population: int
) -> Iterator[tuple[float, Array, Array]]:
    """At each of the falling `sigmas`: the error rate, and the noise and words of a sample of the failures.
    It ends once the rate is below what is `negligible` at every point to come."""
    sigma, length = sigmas[0], trials.code.sent_length
    while trials.fails(trials.noise(32), sigma, trials.words(32)).mean() < 0.2:
        sigma *= 1 + max(length**-0.5, 0.02) / 2
    noise, words = trials.noise(4 * population), trials.words(4 * population)
    failed = trials.fails(noise, sigma, words)
    rate, noise, words = float(failed.mean()), noise[failed], words[failed]
    fall, redrawn = min(0.4 * length**-0.5, 0.1), 0.1
    for point, target in enumerate(sigmas):
        while sigma > target and rate > min(negligible[point:]):
            lower = max(sigma * math.exp(-fall), target)
            survivors = np.flatnonzero(trials.fails(noise, lower, words))
            share = len(survivors) / len(noise)
            if lower > target or share < SURVIVING:
                fall *= min(max(math.log(SURVIVING) / math.log(min(max(share, 0.01), 0.99)), 0.4), 2) ** 0.7
            if share < SURVIVING / 5:
                if fall < 1e-6:
                    return
                continue
            kept = np.resize(trials.random.permutation(survivors), population)
            noise, words = noise[kept], words[kept]
            redrawn = _walk(trials, noise, lower, words, redrawn)
            # A decoder can fail with less noise and not with more, so the share is measured both ways.
            rate *= share / max(trials.fails(noise, sigma, words).mean(), 1 / population)
            sigma = lower
        if sigma > target:
            return
        yield rate, noise, words


def _walk(trials: Trials, noise: Array, sigma: float, words: Array, redrawn: float) -> float:
    """Metropolis moves, which draw a share of the values afresh and are kept if the frame still fails."""
    frames, length = noise.shape
    for _ in range(MOVES):
        moved, places = noise.copy(), trials.random.permutation(length)[: math.ceil(redrawn * length)]
        moved[:, places] = trials.random.standard_normal((frames, len(places)), np.float32)
        failed = trials.fails(moved, sigma, words)
        noise[failed] = moved[failed]
        redrawn = min(redrawn * math.exp(0.6 * (failed.mean() - ACCEPTED)), 1)
    return redrawn
