"""Density evolution of sum-product.

Its messages are true LLRs: one of magnitude x is wrong with probability 1/(1 + eˣ). So only the density of
the magnitudes is kept. That has levels + 2 entries, the last for ∞.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from decoder_core.analysis.densities import Trial, edge_polynomial, gaussian
from decoder_core.analysis.ensemble import Degrees, Ensemble
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.arrays import Array, Floats, Indices
from decoder_core.simd.compiling import compiled

_REACH = 16.0
"""The grid's end, as an LLR."""


def sum_product_trial(options: ThresholdOptions, noise: float) -> Trial:
    """Until the Bhattacharyya parameter is so small that it must go to zero, or stands still."""
    grid = _grid(options.levels)
    channel = grid.gaussian(noise) if options.channel == "awgn" else grid.flips(noise)
    ensemble = options.degrees
    assert ensemble is not None
    bit_degrees, check_degrees = ensemble.bit_degrees, ensemble.check_degrees
    from_channel = grid.spectrum(channel)
    to_check, parameter = channel, grid.bhattacharyya(channel)
    safe = _safe_bhattacharyya(ensemble, parameter)
    while True:
        to_bit = grid.spectrum(grid.at_check(to_check, check_degrees))
        to_check = grid.from_spectrum(from_channel * edge_polynomial(bit_degrees, to_bit))
        before, parameter = parameter, grid.bhattacharyya(to_check)
        if parameter <= safe:
            yield True
        else:
            yield False if before - parameter < options.tolerance / 50 * parameter else None


def erasure_threshold(ensemble: Ensemble) -> float:
    """The largest ε at which ε · λ(1 − ρ(1 − x)) stays below x."""
    x = np.geomspace(1e-8, 1, 100_000)
    with np.errstate(divide="ignore", over="ignore"):
        return float((x / _erased(ensemble, x)).min())


def _erased(ensemble: Ensemble, x: Array) -> Array:
    return edge_polynomial(ensemble.bit_degrees, 1 - edge_polynomial(ensemble.check_degrees, 1 - x))


def _safe_bhattacharyya(ensemble: Ensemble, channel: float) -> float:
    """An iteration takes B to at most channel · λ(1 − ρ(1 − B)). Below the result, that bound falls to 0."""
    x = np.geomspace(1e-7, 1, 2000)
    stuck = np.flatnonzero(channel * _erased(ensemble, x) >= x)
    return float(x[max(stuck[0] - 1, 0)]) if len(stuck) else 1.0


class _Grid:
    def __init__(self, levels: int) -> None:
        self._levels = levels
        self._wrong = wrong = np.append(1 / (1 + np.exp(np.linspace(0, _REACH, levels + 1))), 0.0)
        self._bhattacharyya = 2 * np.sqrt(wrong * (1 - wrong))
        self._tilt = np.append(1.0, self._bhattacharyya[1:-1] / 2)
        self._runs = self._runs_of_pairs()

    def _runs_of_pairs(self) -> Indices:
        """Rows (a, first, end, point): a's parity with each of first ≤ b < end lies just above `point`."""
        smaller, larger = np.triu_indices(self._levels + 2)
        a, b = self._wrong[smaller], self._wrong[larger]
        point, _ = self._place(a * (1 - b) + b * (1 - a))
        firsts = np.flatnonzero((larger - smaller <= 1) | (np.diff(point, prepend=-1) != 0))
        ends = larger[firsts] + np.diff(firsts, append=len(point))
        return np.column_stack((smaller[firsts], larger[firsts], ends, point[firsts])).astype(np.int32)

    def _place(self, wrong: Array) -> tuple[Indices, Floats]:
        """The point below each magnitude, and the share for the next that keeps its chance of being wrong."""
        lower = np.clip(np.searchsorted(-self._wrong, -wrong, side="right") - 1, 0, self._levels)
        share = (self._wrong[lower] - wrong) / (self._wrong[lower] - self._wrong[lower + 1])
        return lower.astype(np.int32), np.clip(share, 0, 1)

    def flips(self, p: float) -> Floats:
        (lower,), (share,) = self._place(np.array([p]))
        density = np.zeros(self._levels + 2)
        density[lower : lower + 2] = 1 - share, share
        return density

    def gaussian(self, sigma: float) -> Floats:
        step = _REACH / self._levels
        signed = gaussian(2 / sigma**2 / step, 2 / sigma / step, self._levels)
        signed[self._levels + 1 :] += signed[self._levels - 1 :: -1]
        return _with_the_rest_at_infinity(signed[self._levels :])

    def bhattacharyya(self, magnitudes: Floats) -> float:
        return float((magnitudes * self._bhattacharyya).sum())

    def spectrum(self, magnitudes: Floats) -> Floats:
        """The transform in which LLRs add.

        Times e^(−x/2), an LLR's density is even and soon vanishes. So a short cosine transform serves for a
        sum of any length.
        """
        return np.asarray(fft.dct(magnitudes[:-1] * self._tilt, 1, 2 * self._levels + 1))

    def from_spectrum(self, spectrum: Floats) -> Floats:
        return _with_the_rest_at_infinity(fft.idct(spectrum, 1)[: self._levels + 1] / self._tilt)

    def at_check(self, to_check: Floats, degrees: Degrees) -> Floats:
        combined = {1: to_check}

        def of(inputs: int) -> Floats:
            if inputs not in combined:
                most = inputs - 1 if inputs % 2 else inputs // 2
                combined[inputs] = _combine(of(most), of(inputs - most), self._wrong, self._runs)
            return combined[inputs]

        return np.asarray(sum(fraction * of(degree - 1) for degree, fraction in degrees.items()))


_grid = lru_cache(maxsize=2)(_Grid)


def _with_the_rest_at_infinity(finite: Array) -> Floats:
    density = np.maximum(np.append(finite, 1 - finite.sum()), 0.0)
    return np.asarray(density / density.sum())


@compiled
def _combine(one: Floats, other: Floats, wrong: Floats, runs: Indices) -> Floats:
    """The magnitudes of the parity of two independent bits.

    The parity's chance of being wrong is linear in each bit's, so a whole run is placed from sums over it.
    """
    size = len(one)
    tails = np.zeros((size + 1, 4))
    for b in range(size - 1, -1, -1):
        for column, value in enumerate((one[b], other[b], one[b] * wrong[b], other[b] * wrong[b])):
            tails[b, column] = tails[b + 1, column] + value
    result = np.zeros(size)
    for run in range(len(runs)):
        a, first, end, point = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        # Either bit may be the smaller one, but a pair of equal magnitudes counts once.
        as_one, as_other = one[a], 0.0 if first == a else other[a]
        mass = as_other * (tails[first, 0] - tails[end, 0]) + as_one * (tails[first, 1] - tails[end, 1])
        b_wrong = as_other * (tails[first, 2] - tails[end, 2]) + as_one * (tails[first, 3] - tails[end, 3])
        parity_wrong = wrong[a] * mass + (1 - 2 * wrong[a]) * b_wrong
        upper = (wrong[point] * mass - parity_wrong) / (wrong[point] - wrong[point + 1])
        result[point] += mass - upper
        result[point + 1] += upper
    return result
