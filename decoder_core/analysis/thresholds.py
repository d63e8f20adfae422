"""The noise threshold of an ensemble: the most noise at which the messages still diverge to the sent word."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from decoder_core.analysis.capacity import noise_at_capacity
from decoder_core.analysis.densities import Trial
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.min_sum import growth_trial, skinny_tree_trial, wms_trial
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.analysis.reciprocal_channel import ProtographEvolution
from decoder_core.analysis.sum_product import erasure_threshold, sum_product_trial
from decoder_core.base.budget import Budget
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, located
from decoder_core.base.progress import Progress, reporter
from decoder_core.base.threads import for_each
from decoder_core.codes.code import Code
from decoder_core.decoding.api import as_code

Point = dict[str, Any]

_LEAST_NOISE = {"bsc": 1e-7, "bec": 1e-6, "awgn": 0.1}
"""Where the search gives up."""


class _OutOfBudgetError(Exception):
    pass


class _NoThresholdError(Exception):
    """Says why, and what to try."""


@takes_options(ThresholdOptions)
def thresholds(
    *, code: Code | str | None = None, progress: bool | Progress | None = None, **keywords: Any
) -> dict[str, Any]:
    """The `points`, one for each β, and the `best` of them.

    A quasi-cyclic `code` may stand in for the `ensemble`. A point without a `threshold` has a `reason`.

    >>> found = thresholds(ensemble={"dv": 3, "dc": 6}, channel="bsc", beta=[0.4, 0.5])
    >>> found["points"][0]["threshold"], round(found["best"]["threshold"], 3)
    (None, 0.055)
    """
    options = ThresholdOptions.parse(keywords)
    given, tell = None if code is None else as_code(code), reporter(progress, "Evolving densities")
    return with_best(thresholds_here(given, options, 1, Budget(), tell)["points"])


def thresholds_here(
    code: Code | None, options: ThresholdOptions, threads: int, budget: Budget, tell: Progress
) -> dict[str, Any]:
    """What a job would report."""
    heading, count = threshold_heading(options, code), len(options.points)
    found: dict[int, Point] = {}

    def find(index: int, budget: Budget) -> None:
        if point := threshold_point(options, index, budget, code):
            found[index] = point
            tell(len(found) / count)

    for_each(range(count), find, budget, threads)
    return {"progress": len(found) / count, **heading, **with_best(map(found.get, range(count)))}


def _protograph_of(options: ThresholdOptions, code: Code | None) -> ProtographEvolution | None:
    """None for an ensemble of degrees."""
    if (options.ensemble is None) == (code is None):
        raise InputError("give either an ensemble (degrees or a protograph) or a code", ("ensemble",))
    if options.degrees:
        return None
    if options.analysis != "sum_product" or options.channel == "bsc":
        raise InputError(
            "a protograph or a code is analysed for sum_product on awgn or bec, without beta; "
            "for the others, give an ensemble of degrees",
            ("channel" if options.channel == "bsc" else "analysis",),
        )
    if options.ensemble:
        return ProtographEvolution.of_ensemble(options.ensemble)
    assert code is not None
    with located("code"):
        return ProtographEvolution.of_code(code)


def threshold_point(
    options: ThresholdOptions, index: int, budget: Budget | None = None, code: Code | None = None
) -> Point | None:
    """The result for `options.points[index]`, or None if the budget ends first."""
    try:
        search = _Search(options, _protograph_of(options, code), options.points[index], budget or Budget())
        return search.point()
    except _OutOfBudgetError:
        return None


def threshold_heading(options: ThresholdOptions, code: Code | None) -> dict[str, Any]:
    """What a job says of its request. One that cannot be answered is refused here."""
    _protograph_of(options, code)
    request = options.model_dump(mode="json", by_alias=True, exclude_none=True)
    if code is None:
        return {"code": None, "request": request, "warnings": []}
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m},
        "request": {"code": code.standard or code.id, **request},
        "warnings": list(code.warnings),
    }


def with_best(points: Iterable[Point | None]) -> dict[str, Any]:
    done = [point for point in points if point is not None]
    return {"points": done, "best": best_point(done)}


def best_point(points: Iterable[Point]) -> Point | None:
    """The first point with the highest threshold, or None if none has one."""
    found = [point for point in points if point["threshold"] is not None]
    return max(found, key=lambda point: point["threshold"], default=None)


class _Search:
    def __init__(
        self,
        options: ThresholdOptions,
        protograph: ProtographEvolution | None,
        beta: float | None,
        budget: Budget,
    ) -> None:
        self._options, self._beta, self._budget = options, beta, budget
        subject = protograph or options.ensemble
        assert subject is not None
        self._subject = subject

    def point(self) -> Point:
        subject, channel = self._subject, self._options.channel
        point: Point = dict.fromkeys(("beta", "threshold", "resolution", "rate", "capacity", "gap"))
        point |= {"beta": self._beta, "rate": subject.rate}
        point |= dict.fromkeys(("ebn0_db", "gap_db") if channel == "awgn" else ())
        try:
            noise, width = (
                self._of_degrees(subject) if isinstance(subject, Ensemble) else self._of_protograph(subject)
            )
        except _NoThresholdError as reason:
            return point | {"reason": str(reason)}
        capacity = noise_at_capacity(channel, subject.rate)
        point |= {"threshold": noise, "resolution": width, "capacity": capacity, "gap": capacity - noise}
        if channel == "awgn":
            point["ebn0_db"] = -10 * math.log10(2 * subject.rate * noise**2)
            point["gap_db"] = 20 * math.log10(capacity / noise)
        return point

    def _of_protograph(self, protograph: ProtographEvolution) -> tuple[float, float]:
        channel, tolerance = self._options.channel, self._options.tolerance
        if obstacle := protograph.obstacle():
            raise _NoThresholdError(obstacle)
        return self._bisect(
            lambda noise: self._succeeds(protograph.trial(channel, noise, tolerance)),
            noise_at_capacity(channel, protograph.rate),
            "decoding stalls; puncture fewer bits, or raise max_iterations",
        )

    def _of_degrees(self, ensemble: Ensemble) -> tuple[float, float]:
        options = self._options
        if options.channel == "bec":
            return erasure_threshold(ensemble), 0.0
        self._require_divergence(ensemble)
        stable = _stability_limit(ensemble, options.channel)
        if max(ensemble.bit_degrees) == 2:
            # On a cycle code all three analyses reach this limit, but too slowly to watch.
            return stable, 0.0
        ceiling = min(stable, _beyond_capacity(ensemble.rate, options.channel))
        threshold, width = self._bisect(
            lambda noise: self._decodes(options, noise),
            ceiling,
            "the messages grow too slowly, if at all; raise max_iterations or beta",
        )
        return threshold, self._resolution(threshold, width, ceiling)

    def _require_divergence(self, ensemble: Ensemble) -> None:
        """Bounded messages leave some errors at any noise, however few: a floor, and no threshold."""
        beta, least = self._beta, min(ensemble.bit_degrees)
        if beta is None or beta * (least - 1) >= 1 - 1e-12:
            return
        if ensemble.chain_branching >= 1:
            cause = "the many bits of degree 2 keep the messages bounded at any weight below 1"
        elif beta <= ensemble.critical_beta or not self._succeeds(growth_trial(ensemble, beta)):
            cause = "so low a weight keeps the messages bounded"
        else:
            return
        enough = "1" if least == 2 else f"at least 1/{least - 1}"
        raise _NoThresholdError(
            f"{cause}, and some errors remain at any noise; try a beta of {enough}, "
            "or the analysis sum_product"
        )

    def _bisect(self, decodes: Callable[[float], bool], high: float, else_why: str) -> tuple[float, float]:
        """The middle of the last bracket, and its width."""
        low = 0.0
        while high - low > self._options.tolerance * (low + high):
            if high < _LEAST_NOISE[self._options.channel]:
                raise _NoThresholdError(f"even with next to no noise, {else_why}")
            middle = (low + high) / 2
            low, high = (middle, high) if decodes(middle) else (low, middle)
        return (low + high) / 2, high - low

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
        is_regular = options.degrees is not None and len(options.degrees.bit_degrees) == 1
        if is_regular and self._succeeds(skinny_tree_trial(options, beta, noise)):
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
