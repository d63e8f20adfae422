"""From the pieces' sums to an error rate, its interval, and the reasons to doubt it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from decoder_core.base.arrays import Floats

FRAMES, SAMPLED, SPLIT, COLUMNS = 0, slice(1, 4), slice(4, 7), 7
"""A point's tally: the frames decoded, and for each of the two parts the count of its samples, their sum and
the sum of their squares, in units of the cap."""

NO_SETS = (
    "no set of bits that traps this decoder was found, so there is no estimate. That does not show that "
    "there is no floor: allow more time, or simulate"
)
LATE_SETS = (
    "the estimate is still rising: {:.0%} of the errors are on sets from the last round of the search, so "
    "there are likely more; allow more time"
)


class Estimate(NamedTuple):
    on_sets: float
    elsewhere: float
    error: float
    """The standard error, as a share of the rate."""
    frames: int
    samples: int
    descents: int

    @property
    def rate(self) -> float:
        return self.on_sets + self.elsewhere


def estimate_of(tallies: Floats, cap: float) -> Estimate:
    """From one point of each piece's `Outcome`. The sums are exact, so the pieces' order does not matter."""
    sums = [math.fsum(column) for column in tallies.T]
    means, variance = [], 0.0
    for count, total, squares in (sums[SAMPLED], sums[SPLIT]):
        means.append(mean := total / max(count, 1))
        # One more squared mean than is usual keeps a few descents that agree by chance from seeming exact.
        variance += max(squares - (count - 1) * mean**2, 0) / max(count, 1) ** 2
    error = math.sqrt(variance) / (sum(means) or 1)
    counts = sums[FRAMES], sums[SAMPLED.start], sums[SPLIT.start]
    return Estimate(means[0] * cap, means[1] * cap, error, *map(int, counts))


def as_point(ebn0_db: float, estimate: Estimate, has_sets: bool) -> dict[str, Any]:
    """The interval is symmetric about the logarithm, since sums of weights are skewed."""
    point = {
        "ebn0_db": ebn0_db,
        "fer": None,
        "fer_interval": None,
        "frames": estimate.frames,
        "on_sets": None,
    }
    if not has_sets or not (rate := estimate.rate):
        return point
    factor = math.exp(2.1 * estimate.error)  # Student's t, for some 20 descents.
    interval = [min(rate / factor, 1), min(rate * factor, 1)]
    return point | {"fer": min(rate, 1), "fer_interval": interval, "on_sets": estimate.on_sets / rate}


def doubts(ebn0_db: Sequence[float], last: Sequence[Estimate], before: Sequence[Estimate]) -> Iterator[str]:
    """About the `last` round's estimates. `before` are those of the round before it."""
    where: dict[str, list[str]] = {}
    for value, now, earlier in zip(ebn0_db, last, before, strict=True):
        for doubt in _doubts(now, earlier):
            where.setdefault(doubt, []).append(f"{value:g}")
    return (f"at {', '.join(values)} dB, {doubt}" for doubt, values in where.items())


def _doubts(now: Estimate, earlier: Estimate) -> Iterator[str]:
    if not now.rate:
        yield "no frame failed, so there is no estimate; allow more time, or lower the Eb/N0"
        return
    if now.descents < 2:
        yield "errors on no known set are left out, so the estimate may be far too low; allow more time"
    if now.rate > 1e-3 or now.on_sets < now.rate / 3:
        yield (
            "this is likely the waterfall and not the floor, since the rate is high or most errors lie on "
            "no known set. A simulation is the better measure there"
        )
    if now.error > 0.25:
        yield "a few frames carry most of the weight, so even the interval is rough; allow more time"
    if earlier.on_sets and now.on_sets > 2 * earlier.rate:
        yield "the estimate is still rising, and more than doubled in the last round; allow more time"
