"""One piece of an estimate: sample the sets that are known, measure what they leave out, and look for more.

With w = p/q a failed frame's weight and any cap c, the error rate is the sum of two parts:

    on the sets:  E_q[min(w, c), if it fails]      elsewhere:  P(fail) · E[max(1 − c/w, 0) | it fails]

Importance sampling measures the first, in which no frame can weigh much. Splitting measures the second.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from typing import TypedDict

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.codes.code import Code
from decoder_core.floors.estimates import COLUMNS, FRAMES, SAMPLED, SPLIT
from decoder_core.floors.mixture import Mixture
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.sets import LARGEST, Trap, copies_of, energy_of, grown_sets, rank_of, traps_among
from decoder_core.floors.splitting import descend
from decoder_core.floors.trials import Trials

VOTES, MOST_NEW_SETS = 10**6, 1000
FRAMES_FOR_GROWING = 4000
"""What growing a lot of sets counts for, or a small code's search would spend its frames very slowly."""
WEAKEST = 16
"""A set is passed over if its push is less likely than the worst set's by e to this power."""


class Findings(TypedDict):
    """What a round of pieces is told of the rounds before it."""

    traps: list[Trap]
    shares: list[float]
    """Of the errors, for each set."""
    caps: list[float]
    """For each point, the most that a frame may weigh."""
    expected: list[float]
    """For each point, the rate so far."""


class Outcome(TypedDict):
    points: list[list[float]]
    """A tally for each, in the columns that `estimates` names."""
    votes: list[int]
    """Each set's share of the errors, in whole numbers, which add up alike in any order."""
    found: list[Trap]


def sigmas_of(rate: float, options: FloorOptions) -> list[float]:
    return [(2 * rate * 10 ** (ebn0_db / 10)) ** -0.5 for ebn0_db in options.ebn0_db]


def run_piece(
    code: Code,
    options: FloorOptions,
    findings: Findings,
    number: int,
    share: float,
    searches: bool,
    budget: Budget,
) -> Outcome | None:
    """It does this `share` of all the work. None if the budget was cancelled."""
    seconds, frames = ((total or math.inf) * share for total in (options.max_seconds, options.max_frames))
    random = np.random.default_rng([number, options.seed])
    trials = Trials(code, options.decoder, random, budget, seconds, frames)
    piece = _Piece(trials, sigmas_of(code.rate, options), findings)
    piece.sample(0.3 if searches else 0.4)
    piece.split((0.65 if findings["traps"] else 0.4) if searches else 1)
    if searches:
        piece.search()
    else:
        piece.sample(1)
    shares = piece.parts / np.maximum(piece.parts.sum(axis=1, keepdims=True), 1e-300)
    votes = (VOTES * (shares.mean(axis=0) if searches else shares[-1])).astype(int)
    found = sorted(piece.found, key=rank_of)[:MOST_NEW_SETS]
    outcome = Outcome(points=piece.tallies.tolist(), votes=votes.tolist(), found=found)
    return None if budget.exhausted else outcome


class _Piece:
    def __init__(self, trials: Trials, sigmas: Sequence[float], findings: Findings) -> None:
        self._trials, self._sigmas, self._findings = trials, sigmas, findings
        self._mixture = (
            Mixture(trials.code, findings["traps"], findings["shares"]) if findings["traps"] else None
        )
        self.tallies, self.parts = (
            np.zeros((len(sigmas), COLUMNS)),
            np.zeros((len(sigmas), len(findings["traps"]))),
        )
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
                weights, parts = self._mixture.weigh(noise[failed], sigma, self._findings["caps"][point])
                self._suspect(wrong[failed[weights > 0.05]])
                weights = np.minimum(weights, 1)
                self.tallies[point, FRAMES] += len(noise)
                self.tallies[point, SAMPLED] += len(noise), weights.sum(), (weights**2).sum()
                self.parts[point] += parts

    def split(self, until: float) -> None:
        trials = self._trials
        with trials.until(until):
            while True:
                began = trials.spent
                self._descend()
                trials.require(trials.spent - began)

    def _descend(self) -> None:
        trials, findings = self._trials, self._findings
        order = np.argsort(self._sigmas, kind="stable")[::-1]
        sigmas, expected = (
            np.take(values, order).tolist() for values in (self._sigmas, findings["expected"])
        )
        descent = descend(trials, sigmas, expected)
        for point, sigma in zip(order, sigmas, strict=True):
            before, level, part = trials.frames, next(descent, None), 0.0
            if level:
                (rate, noise, words), cap = level, findings["caps"][point]
                weights = (
                    self._mixture.weigh(noise, sigma, cap)[0]
                    if self._mixture
                    else np.full(len(noise), np.inf)
                )
                part = rate / cap * np.mean(1 - 1 / np.maximum(weights, 1))
            self.tallies[point, FRAMES] += trials.frames - before
            self.tallies[point, SPLIT] += 1, part, part**2
            if level:
                self._suspect(trials.wrong_bits(noise, sigma, words)[weights > 1])

    def _suspect(self, wrong: Array) -> None:
        if len(self._suspects) < 10 * MOST_NEW_SETS:
            self._suspects += map(np.flatnonzero, wrong[wrong.sum(axis=1) <= LARGEST])

    def search(self) -> None:
        """Try the suspects and newly grown sets on the decoder, and grow the next sets from those."""
        trials, traps = self._trials, self._findings["traps"]
        seen = {tuple(trap["bits"]) for trap in traps}

        def unknown(sets: Iterable[Array]) -> Iterator[Array]:
            for copies in (copies_of(trials.code, bits) for bits in sets):
                if (key := tuple(copies[0].tolist())) not in seen:
                    seen.add(key)
                    yield copies

        suspects = unknown(self._suspects[index] for index in trials.random.permutation(len(self._suspects)))
        seeds = [trap["bits"] for trap in traps]
        with trials.until(1):
            while new := [
                *islice(suspects, 128),
                *(copies for rows in grown_sets(trials, seeds) for copies in islice(unknown(rows[:48]), 6)),
            ]:
                for start in range(0, len(new), trials.batch):
                    sigma = trials.random.choice(self._sigmas)
                    least = min(map(energy_of, (*traps, *self.found)), default=math.inf)
                    most = least + 2 * WEAKEST * max(self._sigmas) ** 2
                    self.found += traps_among(trials, new[start : start + trials.batch], sigma, most)
                trials.frames += FRAMES_FOR_GROWING
                seeds = [
                    *(trap["bits"] for trap in traps + self.found),
                    *(copies[0].tolist() for copies in new),
                ]
