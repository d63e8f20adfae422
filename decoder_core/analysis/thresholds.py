"""The noise threshold of an ensemble: the most noise at which the messages still diverge to the sent word."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

from decoder_core.analysis.densities import Trial
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.min_sum import growth_trial, skinny_tree_trial, wms_trial
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.analysis.sum_product import sum_product_trial
from decoder_core.base.budget import Budget

Point = dict[str, Any]

_LEAST_NOISE = {"bsc": 1e-7, "awgn": 0.1}
"""Where the search gives up."""


class _OutOfBudgetError(Exception):
    pass


def thresholds(**keywords: Any) -> dict[str, Any]:
    """The `points`, one for each β, and the `best` of them. The keywords are those of `ThresholdOptions`.

    >>> found = thresholds(ensemble={"dv": 3, "dc": 6}, channel="bsc", beta=[0.4, 0.5])
    >>> found["points"][0]["threshold"], round(found["best"]["threshold"], 3)
    (None, 0.055)
    """
    options = ThresholdOptions.parse(keywords)
    points = [_Search(options, beta, Budget()).point() for beta in options.points]
    return {"points": points, "best": best_point(points)}


def threshold_point(options: ThresholdOptions, index: int, budget: Budget | None = None) -> Point | None:
    """The result for `options.points[index]`, or None if the budget ends first.

    It holds `beta`, `threshold` (p or σ; None where there is none), `resolution` (± this covers the search's
    last bracket and the threshold on a grid half as fine) and, for AWGN, `ebn0_db` at the design rate.
    """
    try:
        return _Search(options, options.points[index], budget or Budget()).point()
    except _OutOfBudgetError:
        return None


def best_point(points: Iterable[Point]) -> Point | None:
    """The first point with the highest threshold, or None if none has one."""
    found = [point for point in points if point["threshold"] is not None]
    return max(found, key=lambda point: point["threshold"], default=None)


class _Search:
    def __init__(self, options: ThresholdOptions, beta: float | None, budget: Budget) -> None:
        self._options, self._beta, self._budget = options, beta, budget
        self._ensemble = options.ensemble

    def point(self) -> Point:
        point: Point = {"beta": self._beta, "threshold": None, "resolution": None}
        if self._messages_can_diverge():
            point["threshold"], point["resolution"] = self._bisect()
        if self._options.channel == "awgn":
            sigma = point["threshold"]
            point["ebn0_db"] = sigma and -10 * math.log10(2 * self._ensemble.rate * sigma**2)
        return point

    def _messages_can_diverge(self) -> bool:
        """Bounded messages leave some errors at any noise, however few: a floor, and no threshold."""
        beta, degrees = self._beta, self._ensemble.bit_degrees
        if beta is None or beta * (min(degrees) - 1) >= 1 - 1e-12:
            return True
        if beta <= self._ensemble.critical_beta or self._ensemble.chain_branching >= 1:
            return False
        return self._succeeds(growth_trial(self._ensemble, beta))

    def _bisect(self) -> tuple[float, float] | tuple[None, None]:
        options = self._options
        stable = _stability_limit(self._ensemble, options.channel)
        if max(self._ensemble.bit_degrees) == 2:
            # On a cycle code all three analyses reach this limit, but too slowly to watch.
            return stable, 0.0
        ceiling = min(stable, _beyond_capacity(self._ensemble.rate, options.channel))
        low, high = 0.0, ceiling
        while high - low > options.tolerance * (low + high):
            if high < _LEAST_NOISE[options.channel]:
                return None, None
            middle = (low + high) / 2
            low, high = (middle, high) if self._decodes(options, middle) else (low, middle)
        threshold = (low + high) / 2
        return threshold, self._resolution(threshold, high - low, ceiling)

    def _resolution(self, threshold: float, width: float, ceiling: float) -> float:
        """`width`, doubled until it reaches the threshold of a coarser grid, to show the grid's error."""
        coarse = self._options.model_copy(update={"levels": self._options.levels // 2})
        while threshold - width > 0 and not self._decodes(coarse, threshold - width):
            width *= 2
        while threshold + width < ceiling and self._decodes(coarse, threshold + width):
            width *= 2
        return width

    def _decodes(self, options: ThresholdOptions, noise: float) -> bool:
        beta = self._beta
        if beta is None:
            return self._succeeds(sum_product_trial(options, noise))
        # No WMS message is below the skinny tree's, whose fate shows at once. That matters near the
        # critical weight, where messages take thousands of iterations to creep off the grid.
        if len(self._ensemble.bit_degrees) == 1 and self._succeeds(skinny_tree_trial(options, beta, noise)):
            return True
        return options.analysis == "wms" and self._succeeds(wms_trial(options, beta, noise))

    def _succeeds(self, trial: Trial) -> bool:
        for verdict in islice(trial, self._options.max_iterations):
            if self._budget.exhausted:
                raise _OutOfBudgetError
            if verdict is not None:
                return verdict
        return False


def _stability_limit(ensemble: Ensemble, channel: str) -> float:
    """The noise at which λ₂ρ'(1) times the channel's Bhattacharyya parameter reaches 1."""
    branching = ensemble.chain_branching
    if branching <= 1:
        return math.inf
    if channel == "bsc":
        return (1 - math.sqrt(1 - branching**-2)) / 2
    return 1 / math.sqrt(2 * math.log(branching))


def _beyond_capacity(rate: float, channel: str) -> float:
    """A noise level at which no code of this rate can be decoded."""
    # The binary entropy is at least 2p, and Gaussian inputs carry more than binary ones.
    return (1 - rate) / 2 if channel == "bsc" else 1 / math.sqrt(4**rate - 1)
