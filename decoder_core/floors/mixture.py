"""Importance sampling: noise pushed onto one trapping set at a time, and the weights that undo that."""

import math
from collections.abc import Sequence

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.codes.code import Code
from decoder_core.floors.sets import Trap, copies_of, places_of
from decoder_core.floors.trials import Trials
from decoder_core.simd.emitter import Emitter, Variable
from decoder_core.simd.functions import exp
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel

FRAMES_AT_ONCE = 32


class Mixture:
    """The density q of noise whose mean is a push on one copy of a set, which is drawn with its chance.

    With p the true density, and μ the push in units of σ:  q/p = Σ chance · exp(−μ Σ z − μ² · values / 2),
    over all the copies of all the sets, where z is the noise on each of a copy's values.
    """

    def __init__(self, code: Code, traps: Sequence[Trap], shares: Sequence[float]) -> None:
        """`shares` are the sets' parts of the errors so far. Those are rough, so the chances are evener."""
        self._places = places_of(code, [copies_of(code, trap["bits"]) for trap in traps])
        self._pushes, self._values, self._copies = (
            np.array([trap[name] for trap in traps]) for name in ("push", "sent", "copies")
        )
        self._chances = np.sqrt(shares) / np.sqrt(shares).sum()
        self._blame = np.sqrt(shares, dtype=np.float32)[:, None]
        """Turns chances back into shares, to divide a failure among the sets that overlap in it."""
        self._first_copies = np.append(0, np.cumsum(self._copies))

    def means(self, sigma: float) -> Floats:
        """Short of the push that traps the decoder alone, since the other noise helps, and since the
        failures that weigh most lie on the edge."""
        return np.asarray(
            np.maximum(
                self._pushes / sigma - 0.9 / self._values**0.5 - np.maximum(self._pushes - 1, 0) / 2, 0
            )
        )

    def noise(self, trials: Trials, sigma: float) -> Array:
        sets = trials.random.choice(len(self._chances), trials.batch, p=self._chances)
        copies = self._first_copies[sets] + trials.random.integers(self._copies[sets])
        noise, (frames, places) = trials.noise(trials.batch), self._places[copies].nonzero()
        noise[frames, places] -= self.means(sigma)[sets[frames]]
        return noise

    def weigh(self, noise: Array, sigma: float, cap: float) -> tuple[Floats, Floats]:
        """Each frame's weight p/q, in units of `cap`. And each set's part of the sum of those weights,
        with each cut off at 1."""
        means, count = self.means(sigma), len(self._chances)
        constants = np.log(self._chances / self._copies) - means**2 * self._values / 2 + math.log(cap)
        lines = np.column_stack((-means, constants)).astype(np.float32, order="C")
        graph = [
            part.astype(np.int32) for part in (self._first_copies, self._places.indptr, self._places.indices)
        ]
        weights, parts = np.empty(len(noise)), np.zeros(count)
        columns, terms = (np.zeros((rows, FRAMES_AT_ONCE), np.float32) for rows in (noise.shape[1], count))
        for start in range(0, len(noise), FRAMES_AT_ONCE):
            size = len(frames := noise[start : start + FRAMES_AT_ONCE])
            columns[:, :size] = frames.T
            _add_up_copies(None, count, *graph, lines, columns, terms)
            weights[start : start + size] = own = 1 / terms[:, :size].sum(axis=0, dtype=np.float64)
            blame = terms[:, :size] * self._blame
            parts += np.einsum("sf,f->s", blame, np.minimum(own, 1) / blame.sum(axis=0))
        return weights, parts


@Kernel
def _add_up_copies(
    emit: Emitter, _: None, sets: Lanes, first_copies: Lanes, first_places: Lanes, places: Lanes,
    lines: Lanes, noise: Lanes, terms: Lanes,
) -> None:  # fmt: skip
    """For each set, Σ exp(slope · Σ z + constant) over its copies, with a frame to each lane."""
    copy_at, place_at, place = (emit.memory(array, "int32") for array in (first_copies, first_places, places))
    z, zero = emit.memory(noise, "float32", FRAMES_AT_ONCE), emit.constant(0, "float32", FRAMES_AT_ONCE)
    for index in emit.range(0, sets):
        slope, constant = (
            emit.memory(lines, "float32")[index * 2 + at].spread(FRAMES_AT_ONCE) for at in (0, 1)
        )
        term = Variable(zero)
        for copy in emit.range(copy_at[index], copy_at[index + 1]):
            total = Variable(zero)
            for entry in emit.range(place_at[copy], place_at[copy + 1]):
                total.value += z[place[entry]]
            term.value += exp((total.value * slope + constant).clip(70))
        emit.memory(terms, "float32", FRAMES_AT_ONCE)[index] = term.value
