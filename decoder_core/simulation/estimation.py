"""Estimate the noise and the size of the gain from received symbols alone, and test whether they fit.

The estimates are those of maximum likelihood, for labels that are all equally likely.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError

FEWEST_SYMBOLS = 16
MOST_DISTANCES = 2**19
"""Between symbols and points. A longer capture is sampled."""
LEAST_NOISE = 1e-6
"""As a share of the power. It keeps the LLRs of clean symbols finite."""
SIGNIFICANT = 5
"""Standard errors, which chance does not reach."""
HARMONICS = np.arange(1, 13)
"""The outer ring of 16APSK repeats 12 times in a turn."""


class Sample(NamedTuple):
    """Symbols of mean power 1, their known phase turned back, and the sizes of their known gains."""

    symbols: Array
    fades: Array
    points: Array
    dimensions: int
    """Of the noise: 1 if the symbols and the points are all real."""

    def first(self, count: int) -> "Sample":
        return self._replace(symbols=self.symbols[:count], fades=self.fades[:count])

    def by_axes(self) -> "Sample":
        """QAM is the same few levels on each axis, which is far less work."""
        levels = np.unique(self.points.real)
        if not np.array_equal(np.sort(self.points), (levels[:, None] + 1j * levels).ravel()):
            return self
        return Sample(self.symbols.view(float), self.fades.repeat(2), levels, 1)

    def affordable(self) -> "Sample":
        return self.first(max(MOST_DISTANCES // len(self.points), 1024))

    def posterior(self, gain: float, noise: float) -> tuple[Array, Array, Array]:
        """For each symbol: its log-likelihood, and the expected faded point and squared distance from it."""
        faded = self.fades[:, None] * self.points
        errors = self.symbols[:, None] - gain * faded
        distances = errors.real**2 + errors.imag**2
        nearest = distances.min(axis=1)
        weights = np.exp((nearest[:, None] - distances) / noise)
        total = weights.sum(axis=1)
        likelihood = np.log(total) - nearest / noise - self.dimensions / 2 * math.log(noise)
        return likelihood, (weights * faded).sum(axis=1) / total, (weights * distances).sum(axis=1) / total


def estimate(
    received: Array,
    fade: Array,
    points: Array,
    noise_variance: float | None = None,
    gain: float | None = None,
) -> tuple[float, float, list[str]]:
    """N0 and the factor of `fade`, each unless it is given, and warnings."""
    with np.errstate(over="ignore"):
        powers = received.real**2 + received.imag**2
        power, strength = (float(each.sum()) / max(each.size, 1) for each in (powers, abs(fade) ** 2))
    if received.size < FEWEST_SYMBOLS or not (1e-200 < power < 1e200 and 1e-200 < strength < 1e200):
        if noise_variance:
            return noise_variance, gain or 1.0, []
        raise InputError(
            f"is needed, since an estimate takes {FEWEST_SYMBOLS} or more symbols, with some power",
            ("noise_variance",),
        )
    rng, unit = np.random.default_rng(0), math.sqrt(power / strength)
    chosen = rng.choice(received.size, min(received.size, MOST_DISTANCES // 4), replace=False)
    symbols, fades = received.flat[chosen] / math.sqrt(power), fade.flat[chosen] / math.sqrt(strength)
    symbols = symbols * np.exp(-1j * np.angle(fades))
    is_real = not points.imag.any() and abs(symbols.imag).max() < 1e-9
    sample = Sample(symbols, abs(fades), points, 1 if is_real else 2)
    size, noise = _most_likely(
        sample.by_axes().affordable(), gain and gain / unit, noise_variance and noise_variance / power
    )
    doubts = _misfit(sample.affordable(), size, noise, rng, is_given=bool(gain or noise_variance))
    if not (gain or np.ptp(abs(fade))):
        doubts += _uneven_frames(powers.reshape(-1, powers.shape[-1]))
    return noise_variance or noise * power, gain or size * unit, doubts


def _most_likely(sample: Sample, gain: float | None, noise: float | None) -> tuple[float, float]:
    """The likelihood has several peaks, so the search starts from the best of a grid."""
    from scipy.optimize import Bounds, minimize

    def cost(logarithms: Array) -> tuple[float, Array]:
        size, variance = np.exp(logarithms)
        likelihood, expected, distance = sample.posterior(size, variance)
        # The slope needs the expected |x|², which follows from the expected distance.
        by_size = abs(sample.symbols) ** 2 - size * (sample.symbols.conj() * expected).real - distance
        slopes = [2 * by_size.mean() / variance, distance.mean() / variance - sample.dimensions / 2]
        return -likelihood.mean(), -np.array(slopes)

    few = sample.first(512)
    shares, factors = (0.7, 0.2, 0.06, 0.02, 0.005, 0.001), (0.88, 0.92, 0.96, 1, 1.04, 1.08, 1.13)
    starts = [
        (gain or factor * math.sqrt(1 - share), noise or share) for share, factor in product(shares, factors)
    ]
    start = max(starts, key=lambda pair: few.posterior(*pair)[0].sum())
    bounds = Bounds(np.log([gain or 0.01, noise or LEAST_NOISE]), np.log([gain or 10, noise or 2]))
    size, variance = np.exp(minimize(cost, np.log(start), jac=True, bounds=bounds, tol=1e-6).x)
    return float(size), float(variance)


def _misfit(sample: Sample, gain: float, noise: float, rng: np.random.Generator, is_given: bool) -> list[str]:
    """Compare the symbols' statistics with those of symbols that are drawn as the estimates describe."""
    count, points = max(len(sample.symbols), 2048), sample.points
    fades, normals = np.resize(sample.fades, count), rng.normal(0, math.sqrt(noise / 2), (2, count))
    drawn = gain * fades * rng.choice(points, count) + normals[0] + 1j * normals[1] * (sample.dimensions - 1)
    ours, ideal = (
        _statistics(each, gain, noise) for each in (sample, sample._replace(symbols=drawn, fades=fades))
    )
    spread = np.maximum(ours.std(axis=1), ideal.std(axis=1)) + 1e-6
    shifts = abs(ours.mean(axis=1) - ideal.mean(axis=1)) / spread
    # Symbols that sit on their points decode, whatever the shape of the little noise that they have.
    spacing = np.sort(abs(points[:64, None] - points), axis=1)[:, 1].min()
    is_clean = sample.posterior(gain, noise)[2].mean() < (gain * spacing) ** 2 / 100
    # In a long capture, a shift can be certain and yet too small to matter.
    harmful = np.full(len(shifts), 0.05)
    harmful[:2] = math.inf if is_clean else 0.15
    chance = SIGNIFICANT * math.sqrt(1 / len(sample.symbols) + 1 / count)
    found, expected = (each[4:].mean(axis=1).view(complex) for each in (ours, ideal))
    strongest = abs(expected).argmax()
    ratio = found[strongest] / expected[strongest]  # A phase that drifts leaves it near 0.
    degrees = np.angle(ratio, deg=True) / HARMONICS[strongest]
    is_turned = abs(ratio) > 0.5 and abs(degrees) >= 3
    if is_turned and _fit(sample, degrees) - _fit(sample, 0) > SIGNIFICANT**2 / 2:
        cause = f"their phase seems to be off by about {degrees:.0f}°, so turn them back"
    elif (shifts > np.maximum(harmful, chance)).any():
        cause = "check the modulation, the phase and frequency, and that the bits look random"
        cause += ", or let the noise and the gain be estimated" * is_given
    else:
        return []
    return [f"the symbols do not fit the constellation: {cause}"]


def _fit(sample: Sample, degrees: float) -> float:
    """The greatest log-likelihood of the symbols, once they are turned back by this angle."""
    turned = sample._replace(
        symbols=sample.symbols * np.exp(-1j * math.radians(degrees)), dimensions=2
    ).by_axes()
    return float(turned.posterior(*_most_likely(turned, None, None))[0].sum())


def _statistics(sample: Sample, gain: float, noise: float) -> Array:
    """A row for each: the likelihood, its slope with the phase, the power and its square, and the real and
    imaginary parts of the phase's harmonics."""
    (likelihood, expected, _), symbols = sample.posterior(gain, noise), sample.symbols
    power, waves = abs(symbols) ** 2, np.angle(symbols) * HARMONICS[:, None]
    harmonics = (power * part(wave) for wave in waves for part in (np.cos, np.sin))
    return np.array([likelihood, (expected.conj() * symbols).imag, power, power**2, *harmonics])


def _uneven_frames(powers: Array) -> list[str]:
    if powers.shape[1] < FEWEST_SYMBOLS:
        return []
    means, chance = powers.mean(axis=1), math.sqrt(powers.var(axis=1).mean() / powers.shape[1])
    if abs(means - means.mean()).max() < max(2 * SIGNIFICANT * chance, 0.2 * means.mean()):
        return []
    return ["the frames differ in power, and one gain was estimated for them all: demap them one at a time"]
