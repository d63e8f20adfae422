"""One piece of an estimate: sample the sets that are known, measure what they leave out, and look for more.

With w = p/q a failed frame's weight and any cap c, the error rate is the sum of two parts:

    on the sets:  E_q[min(w, c), if it fails]      elsewhere:  P(fail) · E[max(1 − c/w, 0) | it fails]

Importance sampling measures the first, in which no frame can weigh much. Splitting measures the second.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import TypedDict

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.codes.code import Code
from decoder_core.floors.mixture import Mixture
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.sets import LARGEST, Trap, copies_of, grown_sets, traps_among
from decoder_core.floors.splitting import FEWEST_FRAMES, MOST_FRAMES, descend
from decoder_core.floors.trials import Trials

VOTES = 10**6


class Aim(TypedDict):
    """What a round of pieces is told of the rounds before it."""

    traps: list[Trap]
    chances: list[float]
    caps: list[float]
    """For each point, the most that a frame may weigh."""
    negligible: list[float]
    """For each point, a rate that is not worth following further."""


class Outcome(TypedDict):
    points: list[list[float]]
    """Frames decoded. Then the count, sum and sum of squares of each part's samples, in units of the cap."""
    votes: list[int]
    """Each set's share of the errors, in whole numbers, which add up alike in any order."""
    found: list[Trap]


def sigmas_of(rate: float, options: FloorOptions) -> list[float]:
    return [(2 * rate * 10 ** (ebn0_db / 10)) ** -0.5 for ebn0_db in options.ebn0_db]


def run_piece(
    code: Code, options: FloorOptions, aim: Aim, number: int, pieces: int, searches: bool, budget: Budget
) -> Outcome | None:
    """One of so many equal `pieces`. None if the budget was cancelled."""
    seconds, frames = ((total or math.inf) / pieces for total in (options.max_seconds, options.max_frames))
    random = np.random.default_rng([number, options.seed])
    trials = Trials(code, options.decoder, random, budget, seconds, frames)
    piece = _Piece(trials, sigmas_of(code.rate, options), aim)
    piece.sample(0.3 if searches else 0.4)
    piece.split((0.65 if aim["traps"] else 0.4) if searches else 1)
    if searches:
        piece.search()
    else:
        piece.sample(1)
    shares = piece.parts / np.maximum(piece.parts.sum(axis=1, keepdims=True), 1e-300)
    votes = (VOTES * (shares.mean(axis=0) if searches else shares[-1])).astype(int)
    outcome = Outcome(points=piece.tallies.tolist(), votes=votes.tolist(), found=piece.found)
    return None if budget.exhausted else outcome


class _Piece:
    def __init__(self, trials: Trials, sigmas: Sequence[float], aim: Aim) -> None:
        self._trials, self._sigmas, self._aim = trials, sigmas, aim
        self._mixture = Mixture(trials.code, aim["traps"], aim["chances"]) if aim["traps"] else None
        self.tallies, self.parts = np.zeros((len(sigmas), 7)), np.zeros((len(sigmas), len(aim["traps"])))
        self.found: list[Trap] = []
        self._suspects: list[Array] = []
        """The wrong bits of failures that the mixture seldom draws."""
        self._turns = count(int(trials.random.integers(len(sigmas))))

    def sample(self, until: float) -> None:
        trials = self._trials
        with trials.until(until):
            while self._mixture:
                point = next(self._turns) % len(self._sigmas)
                noise = self._mixture.noise(trials, sigma := self._sigmas[point])
                wrong = trials.wrong_bits(noise, sigma, trials.words(len(noise)))
                failed = np.flatnonzero(wrong.any(axis=1))
                weights, parts = self._mixture.weigh(noise[failed], sigma, self._aim["caps"][point])
                self._suspect(wrong[failed[weights > 0.05]])
                weights = np.minimum(weights, 1)
                self.tallies[point, :4] += len(noise), len(noise), weights.sum(), (weights**2).sum()
                self.parts[point] += parts

    def split(self, until: float) -> None:
        """A descent is begun only if it is likely to end, or else the quick ones would count for too much."""
        trials = self._trials
        with trials.until(until):
            population = FEWEST_FRAMES
            while population >= FEWEST_FRAMES:
                began = trials.spent
                self._descend(population)
                population = min(
                    int(0.8 * population * (until - trials.spent) / (trials.spent - began)), MOST_FRAMES
                )

    def _descend(self, population: int) -> None:
        trials, aim = self._trials, self._aim
        order = np.argsort(self._sigmas, kind="stable")[::-1]
        sigmas, negligible = (np.take(values, order).tolist() for values in (self._sigmas, aim["negligible"]))
        descent = descend(trials, sigmas, negligible, population)
        for point, sigma in zip(order, sigmas, strict=True):
            before, part = trials.frames, 0.0
            if level := next(descent, None):
                (rate, noise, words), cap = level, aim["caps"][point]
                left_out = np.ones(len(noise))
                if self._mixture:
                    left_out -= 1 / np.maximum(self._mixture.weigh(noise, sigma, cap)[0], 1)
                part = rate * left_out.mean() / cap
                self._suspect(trials.wrong_bits(noise, sigma, words)[left_out > 0])
            self.tallies[point, [0, 4, 5, 6]] += trials.frames - before, 1, part, part**2

    def _suspect(self, wrong: Array) -> None:
        self._suspects += map(np.flatnonzero, wrong[wrong.sum(axis=1) <= LARGEST])

    def search(self) -> None:
        trials = self._trials
        known, seen = {tuple(trap["bits"]): trap for trap in self._aim["traps"]}, set[tuple[int, ...]]()

        def try_out(sets: Iterable[Array]) -> None:
            new = []
            for copies in (copies_of(trials.code, bits) for bits in sets):
                if (key := tuple(copies[0].tolist())) not in seen:
                    seen.add(key)
                    self.found.append(known[key]) if key in known else new.append(copies)
            for start in range(0, len(new), trials.batch):
                sigma = trials.random.choice(self._sigmas)
                self.found += traps_among(trials, new[start : start + trials.batch], sigma)

        with trials.until(1):
            order = trials.random.permutation(len(self._suspects))
            for turn in count():
                before = len(seen)
                try_out(self._suspects[index] for index in order[256 * turn : 256 * (turn + 1)])
                try_out(grown_sets(trials))
                trials.check_allowance()
                if len(seen) < before + 16:  # A small code has few sets.
                    return
