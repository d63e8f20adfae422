"""Importance sampling: noise pushed onto one trapping set at a time, and the weights that undo that."""

from collections.abc import Sequence

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.codes.code import Code
from decoder_core.floors.sets import Trap, copies_of, places_of
from decoder_core.floors.trials import Trials


def mean_push(trap: Trap) -> float:
    """Less than the push that traps the decoder alone, since the noise on the other bits helps."""
    return min(trap["push"], 1 + 0.5 * (trap["push"] - 1))


class Mixture:
    """The density q of noise whose mean is a push on a copy of a set, which is drawn with its chance."""

    def __init__(self, code: Code, traps: Sequence[Trap], chances: Sequence[float]) -> None:
        copies, pushes = [trap["copies"] for trap in traps], [mean_push(trap) for trap in traps]
        self._means = places_of(code, [copies_of(code, trap["bits"]) for trap in traps])
        self._means.data *= -np.repeat(np.repeat(pushes, copies), np.diff(self._means.indptr))
        self._squares = (self._means * self._means).sum(axis=1, dtype=np.float64)
        self._chances = np.repeat(np.divide(chances, copies) / np.sum(chances), copies)
        self._ends, self._first_copies = np.cumsum(self._chances), np.cumsum(copies) - copies

    def noise(self, trials: Trials, sigma: float) -> Array:
        drawn = np.searchsorted(self._ends[:-1], trials.random.random(trials.batch))
        noise, means = trials.noise(trials.batch), self._means[drawn].tocoo()
        noise[means.coords] += means.data / np.float32(sigma)
        return noise

    def weigh(self, noise: Array, sigma: float, cap: float) -> tuple[Floats, Floats]:
        """Each frame's weight p/q, where p is the true density, in units of `cap`. And for each set, its
        part of the sum of those weights, each cut off at 1."""
        constants = (np.log(self._chances) - self._squares / (2 * sigma**2)).astype(np.float32)[:, None]
        weights, parts = np.empty(len(noise)), np.zeros(len(constants))
        for start in range(0, len(noise), at_once := max(2**19 // len(constants), 16)):
            terms = self._means @ (noise[start : start + at_once].T / np.float32(sigma))
            terms += constants
            terms -= (largest := terms.max(axis=0))
            totals = np.exp(np.maximum(terms, -60, out=terms), out=terms).sum(axis=0, dtype=np.float64)
            own = np.exp(np.minimum(-np.log(totals * cap) - largest, 700))
            weights[start : start + at_once] = own
            parts += np.einsum("cf,f->c", terms, (np.minimum(own, 1) / totals).astype(np.float32))
        return weights, np.add.reduceat(parts, self._first_copies)
