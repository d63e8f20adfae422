"""The bookkeeping of a simulation: which frames to run next, and what they add up to.

It computes nothing itself, and its state is plain JSON, so threads and remote workers share it alike.
"""

import math
from typing import Any, NotRequired, TypedDict

from decoder_core.codes.code import Code
from decoder_core.reports.findings import with_findings
from decoder_core.simulation.batch import Batch, Outcome, count_names
from decoder_core.simulation.counts import (
    Counts,
    added,
    is_checkpoint,
    next_checkpoint,
    with_block_rates,
    with_rates,
)
from decoder_core.simulation.harq import point_levels
from decoder_core.simulation.options import ERROR_COUNTS, SimulationOptions, Until

BATCH_SECONDS = 1.2
FIRST_BATCH = 256


class Point(TypedDict):
    levels: dict[str, float]
    counts: Counts
    """Of the frames from 0 up to the first that is missing."""
    waiting: dict[str, list[Counts]]
    """The segments of each unbroken run of later frames, by its first frame."""
    handed_out: int
    handed_back: list[list[int]]
    """Ranges below `handed_out` that a batch did not reach."""
    running: int
    seconds: float
    frames_per_second: float
    ended_by: str | None
    failures: NotRequired[list[int]]
    """The first frames with an error, of all that have come in."""


class State(TypedDict):
    """Version 0.1 stored none of what is not required."""

    n: int
    k: NotRequired[int]
    measure: NotRequired[str]
    """The rate to show first: `fer` or `bler`."""
    earlier_seconds: NotRequired[float]
    """Of computing, before the run was continued."""
    points: list[Point]
    """For each value of the channel, one for each decoder."""


def new_state(code: Code, options: SimulationOptions) -> State:
    names = [count_names(options.alone(curve)) for curve in range(len(options.curves))]
    points = [
        new_point(point_levels(code, options, index), dict.fromkeys(counted, 0), [])
        for index in range(len(options.channel.parameters))
        for counted in names
    ]
    is_by_block = len(code.punctured) or len(code.shortened) or options.until.block_errors
    return {"n": code.n, "k": code.k, "measure": "bler" if is_by_block else "fer", "points": points}


def new_point(levels: dict[str, float], counts: Counts, failures: list[int] | None) -> Point:
    point = Point(
        levels=levels, counts=counts, waiting={}, handed_out=counts["frames"], handed_back=[], running=0,
        seconds=0.0, frames_per_second=0.0, ended_by=None,
    )  # fmt: skip
    if failures is not None:
        point["failures"] = failures
    return point


def rule_met(until: Until, counts: Counts) -> str | None:
    """The part of `until` that ends a point with these counts, if one does."""
    target, wanted = until.target
    if counts[ERROR_COUNTS[target]] >= wanted and is_checkpoint(counts["frames"]):
        return target
    return "max_frames" if counts["frames"] == until.max_frames else None


def _joined(runs: dict[str, list[Counts]]) -> dict[str, list[Counts]]:
    """Runs that touch become one, so the state stays small however long a batch is missing."""
    joined: dict[str, list[Counts]] = {}
    end, run = -1, list[Counts]()
    for start in sorted(map(int, runs)):
        segments = runs[str(start)]
        if start != end:
            run = joined[str(start)] = list(segments)
        elif is_checkpoint(start):
            run += segments
        else:
            run[-1:] = [added(run[-1], segments[0]), *segments[1:]]
        end = start + sum(segment["frames"] for segment in segments)
    return joined


class Sweep:
    def __init__(self, options: SimulationOptions, state: State) -> None:
        self._options, self._until, self._state = options, options.until, state
        self._points, self._curves = state["points"], len(options.curves)
        target, self._wanted = options.until.target
        self._counted = ERROR_COUNTS[target]

    @property
    def finished(self) -> bool:
        return not self._unfinished()

    @property
    def progress(self) -> float:
        missing = sum(1 - self._progress_of(self._points[index]) for index in self._unfinished())
        return 1 - missing / len(self._points)

    def claim(self, seconds: float = BATCH_SECONDS) -> Batch | None:
        """At most about `seconds` of the point that has had the least time, so that the whole curve grows."""
        open_points = self._unfinished()
        if self._until.min_fer:  # Each point decides whether its decoder goes on to the next.
            open_points = list({index % self._curves: index for index in reversed(open_points)}.values())
        hungry = [index for index in open_points if self._needs_more(self._points[index])]
        if not hungry:
            return None
        index = min(hungry, key=lambda index: self._seconds_given(self._points[index], seconds))
        point = self._points[index]
        start, stop = self._take_frames(point, self._batch_size(point, seconds))
        seconds = min(seconds if point["frames_per_second"] else BATCH_SECONDS, self._seconds_left(point))
        point["running"] += 1
        wanted = self._wanted - point["counts"][self._counted]
        return Batch(
            point=index, start=start, stop=stop, errors_wanted=wanted, seconds=1.5 * max(seconds, 0),
            frames_per_second=point["frames_per_second"],
        )  # fmt: skip

    def wants(self, batch: Batch) -> bool:
        return not self._points[batch["point"]]["ended_by"]

    def record(self, batch: Batch, outcome: Outcome) -> None:
        """Call this once for each batch, in any order."""
        point = self._points[batch["point"]]
        if point["ended_by"]:
            return
        frames = sum(segment["frames"] for segment in outcome["segments"])
        point["running"] -= 1
        point["seconds"] += outcome["seconds"]
        point["frames_per_second"] = frames / max(outcome["seconds"], 1e-6)
        point["waiting"] = _joined({**point["waiting"], str(batch["start"]): outcome["segments"]})
        if "failures" in point:
            failures = sorted([*point["failures"], *outcome.get("failures", ())])
            point["failures"] = failures[: self._options.keep_failures]
        if batch["start"] + frames < batch["stop"]:
            point["handed_back"] = sorted([*point["handed_back"], [batch["start"] + frames, batch["stop"]]])
        point["ended_by"] = self._add_in_order(point)
        if point["ended_by"]:
            point["waiting"], point["handed_back"] = {}, []

    def report(self) -> dict[str, Any]:
        curves = [
            {
                "decoder": decoder.model_dump(mode="json", exclude_none=True),
                "points": [self._shown(index) for index in self._included(curve)],
            }
            for curve, decoder in enumerate(self._options.curves)
        ]
        seconds = sum((point["seconds"] for point in self._points), self._state.get("earlier_seconds", 0))
        found = with_findings(curves, self._options.channel.swept, self._state.get("measure", "fer"))
        return {"points": curves[0]["points"], "compute_seconds": seconds, **found}

    def _shown(self, index: int) -> dict[str, Any]:
        point, options = self._points[index], self._options
        if block := options.block:
            symbols = block.bits / options.channel.bits_per_symbol
            rates = with_block_rates(point["counts"], block.size, symbols, len(options.versions))
        else:
            rates = with_rates(point["counts"], self._state["n"], self._state.get("k"))
        shown = {
            "parameter": options.channel.parameters[index // self._curves],
            **point["levels"],
            **rates,
            "ended_by": point["ended_by"],
        }
        if "failures" in point:
            shown["failed_frames"] = [frame for frame in point["failures"] if frame < shown["frames"]]
        return shown

    def _included(self, curve: int) -> range:
        """A decoder's points, but for those that `min_fer` leaves out."""
        indices = range(curve, len(self._points), self._curves)
        errors = "frame_errors" if self._until.ml_errors else self._counted
        for index in indices if self._until.min_fer else ():
            counts = self._points[index]["counts"]
            if self._points[index]["ended_by"] and counts[errors] / counts["frames"] < (
                self._until.min_fer or 0
            ):
                return range(curve, index + 1, self._curves)
        return indices

    def _unfinished(self) -> list[int]:
        included = (index for curve in range(self._curves) for index in self._included(curve))
        return sorted(index for index in included if not self._points[index]["ended_by"])

    def _add_in_order(self, point: Point) -> str | None:
        """Returns the part of the stop rule that ends the point, if one does."""
        while segments := point["waiting"].pop(str(point["counts"]["frames"]), None):
            for segment in segments:
                # A point gains no count that its first frames lack.
                point["counts"] = {name: count + segment[name] for name, count in point["counts"].items()}
                if ending := rule_met(self._until, point["counts"]):
                    return ending
        out_of_time = self._seconds_left(point) <= 0 and point["counts"]["frames"]
        return "max_seconds" if out_of_time else None

    def _needs_more(self, point: Point) -> bool:
        return (
            not point["running"]
            or bool(point["handed_back"])
            or point["handed_out"] < self._frames_expected(point)
        )

    def _batch_size(self, point: Point, seconds: float) -> int:
        """Batches shrink towards a point's end, so that its workers finish together."""
        if not (rate := point["frames_per_second"]):
            return FIRST_BATCH
        share = (self._frames_expected(point) - point["handed_out"]) / (point["running"] + 1)
        return max(1, int(min(max(share, rate * seconds / 8), rate * seconds)))

    def _take_frames(self, point: Point, size: int) -> tuple[int, int]:
        if point["handed_back"]:
            start, end = point["handed_back"].pop(0)
            if start + size < end:
                point["handed_back"].insert(0, [start + size, end])
            return start, min(start + size, end)
        start = point["handed_out"]
        end = min(max(self._frames_expected(point), next_checkpoint(start)), self._until.max_frames)
        point["handed_out"] = min(start + size, end)
        return start, point["handed_out"]

    def _frames_expected(self, point: Point) -> int:
        frames, errors = point["counts"]["frames"], point["counts"][self._counted]
        expected: float = self._until.max_frames
        if errors:
            expected = min(expected, next_checkpoint(frames * self._wanted // errors))
        if rate := point["frames_per_second"]:
            waiting = sum(counts["frames"] for segments in point["waiting"].values() for counts in segments)
            expected = min(expected, frames + waiting + rate * self._seconds_left(point))
        return int(expected)

    def _seconds_left(self, point: Point) -> float:
        return (self._until.max_seconds or math.inf) - point["seconds"]

    def _seconds_given(self, point: Point, batch_seconds: float) -> float:
        return point["seconds"] + point["running"] * batch_seconds

    def _progress_of(self, point: Point) -> float:
        counts, until = point["counts"], self._until
        shares = (
            counts[self._counted] / self._wanted,
            counts["frames"] / until.max_frames,
            point["seconds"] / (until.max_seconds or math.inf),
        )
        return min(max(shares), 0.999)
