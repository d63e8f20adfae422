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
FEWEST_FRAMES, MOST_VALUES = 24, 2**20
NEGLIGIBLE = 0.01
"""A rate below this share of the one expected is not followed further."""


def descend(
    trials: Trials, sigmas: Sequence[float], expected: Sequence[float]
) -> Iterator[tuple[float, Array, Array]]:
    """At each of the falling `sigmas`: the error rate, and the noise and words of a sample of the failures.

    The population is as large as the allowance affords. It ends early if the rate becomes negligible.
    """
    sigma, length = sigmas[0], trials.code.sent_length
    while trials.fails(trials.noise(32), sigma, trials.words(32)).mean() < 0.2:
        sigma *= 1 + max(length**-0.5, 0.02) / 2
    began, count = trials.spent, max(trials.batch, 128)
    noise, words = trials.noise(count), trials.words(count)
    failed = trials.fails(noise, sigma, words)
    rate, noise, words = float(failed.mean()), noise[failed], words[failed]
    fall, steps, cost = min(0.4 * length**-0.5, 0.1), [0.2, 0.2], (trials.spent - began) * MOVES / count
    for point, target in enumerate(sigmas):
        while sigma > target:
            if rate < NEGLIGIBLE * min(expected[point:]) or fall < 1e-6:
                return
            # The rate falls by about e at each level. `cost` is that of taking one frame down one.
            to_next, to_last = (2 + max(math.log(rate / end), 0) for end in (expected[point], expected[-1]))
            trials.require(cost * to_next * FEWEST_FRAMES / 2)
            affordable = 0.85 * trials.left / cost / (to_last + len(sigmas) - point)
            population = max(int(min(affordable, MOST_VALUES / length, 2048)), FEWEST_FRAMES)
            began, lower = trials.spent, max(sigma * math.exp(-fall), target)
            survivors = np.flatnonzero(trials.fails(noise, lower, words))
            share = len(survivors) / len(noise)
            if lower > target or share < SURVIVING:
                fall *= min(max(math.log(SURVIVING) / math.log(min(max(share, 0.01), 0.99)), 0.4), 2) ** 0.7
            if share < SURVIVING / 5:
                continue
            kept = np.resize(trials.random.permutation(survivors), population)
            noise, words = noise[kept], words[kept]
            _walk(trials, noise, lower, words, steps)
            # A decoder can fail with less noise and not with more, so the share is measured both ways.
            rate *= share / max(trials.fails(noise, sigma, words).mean(), 1 / population)
            sigma, cost = lower, (trials.spent - began) / population
        yield rate, noise, words


def _walk(trials: Trials, noise: Array, sigma: float, words: Array, steps: list[float]) -> None:
    """Metropolis moves, each kept if the frame still fails. It tunes `steps` as it goes.

    One kind shakes all the values a little, which moves those few that make a frame fail. The other draws a
    share of them afresh, which lets the failure shift to other bits.
    """
    frames, length = noise.shape
    for kind in (0, 1) * (MOVES // 2):
        if kind == 0:
            moved = trials.noise(frames)
            moved *= math.sqrt(steps[0])
            moved += math.sqrt(1 - steps[0]) * noise
        else:
            moved, places = noise.copy(), trials.random.permutation(length)[: math.ceil(steps[1] * length)]
            moved[:, places] = trials.noise(frames, len(places))
        failed = trials.fails(moved, sigma, words)
        noise[failed] = moved[failed]
        steps[kind] = min(steps[kind] * math.exp(failed.mean() - ACCEPTED), 1)
