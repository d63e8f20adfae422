"""The bookkeeping of a simulation: which frames to run next, and what they add up to.

It computes nothing itself, and its state is plain JSON, so threads and remote workers share it alike.
"""

import math
from typing import Any, TypedDict

from decoder_core.codes.code import Code
from decoder_core.simulation.batch import Batch, Outcome, count_names
from decoder_core.simulation.channels import noise_levels
from decoder_core.simulation.counts import Counts, added, is_checkpoint, next_checkpoint, with_rates
from decoder_core.simulation.options import SimulationOptions

BATCH_SECONDS, SHORTEST_SECONDS = 1.2, 0.1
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


class State(TypedDict):
    n: int
    points: list[Point]


def new_state(code: Code, options: SimulationOptions) -> State:
    points = [
        Point(
            levels=noise_levels(code, options.channel, index),
            counts=dict.fromkeys(count_names(options), 0),
            waiting={},
            handed_out=0,
            handed_back=[],
            running=0,
            seconds=0.0,
            frames_per_second=0.0,
            ended_by=None,
        )
        for index in range(len(options.channel.parameters))
    ]
    return {"n": code.n, "points": points}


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
        self._options, self._until, self._n = options, options.until, state["n"]
        self._points = state["points"]

    @property
    def finished(self) -> bool:
        return all(point["ended_by"] for point in self._points)

    @property
    def progress(self) -> float:
        return sum(map(self._progress_of, self._points)) / len(self._points)

    def claim(self, seconds: float = BATCH_SECONDS) -> Batch | None:
        """At most about `seconds` of the point that has had the least time, so that the whole curve grows."""
        hungry = [index for index, point in enumerate(self._points) if self._needs_more(point)]
        if not hungry:
            return None
        index = min(hungry, key=lambda index: self._seconds_given(self._points[index], seconds))
        point = self._points[index]
        start, stop = self._take_frames(point, self._batch_size(point, seconds))
        seconds = min(seconds if point["frames_per_second"] else BATCH_SECONDS, self._seconds_left(point))
        point["running"] += 1
        wanted = self._until.frame_errors - point["counts"]["frame_errors"]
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
        if batch["start"] + frames < batch["stop"]:
            point["handed_back"] = sorted([*point["handed_back"], [batch["start"] + frames, batch["stop"]]])
        point["ended_by"] = self._add_in_order(point)
        if point["ended_by"]:
            point["waiting"], point["handed_back"] = {}, []

    def report(self) -> dict[str, Any]:
        points = [
            {
                "parameter": parameter,
                **point["levels"],
                **with_rates(point["counts"], self._n),
                "ended_by": point["ended_by"],
            }
            for parameter, point in zip(self._options.channel.parameters, self._points, strict=True)
        ]
        return {"points": points, "compute_seconds": sum(point["seconds"] for point in self._points)}

    def _add_in_order(self, point: Point) -> str | None:
        """Returns the part of the stop rule that ends the point, if one does."""
        while segments := point["waiting"].pop(str(point["counts"]["frames"]), None):
            for segment in segments:
                point["counts"] = counts = added(point["counts"], segment)
                if counts["frame_errors"] >= self._until.frame_errors and is_checkpoint(counts["frames"]):
                    return "frame_errors"
                if counts["frames"] == self._until.max_frames:
                    return "max_frames"
        out_of_time = self._seconds_left(point) <= 0 and point["counts"]["frames"]
        return "max_seconds" if out_of_time else None

    def _needs_more(self, point: Point) -> bool:
        if point["ended_by"] or not point["running"]:
            return not point["ended_by"]
        return bool(point["handed_back"]) or point["handed_out"] < self._frames_expected(point)

    def _batch_size(self, point: Point, seconds: float) -> int:
        """Batches shrink towards a point's end, so that its workers finish together."""
        if not (rate := point["frames_per_second"]):
            return FIRST_BATCH
        share = (self._frames_expected(point) - point["handed_out"]) / (point["running"] + 1)
        return max(1, int(min(max(share, rate * SHORTEST_SECONDS), rate * seconds)))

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
        frames, errors = point["counts"]["frames"], point["counts"]["frame_errors"]
        expected: float = self._until.max_frames
        if errors:
            expected = min(expected, next_checkpoint(frames * self._until.frame_errors // errors))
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
            counts["frame_errors"] / until.frame_errors,
            counts["frames"] / until.max_frames,
            point["seconds"] / (until.max_seconds or math.inf),
        )
        return 1.0 if point["ended_by"] else min(max(shares), 0.999)
