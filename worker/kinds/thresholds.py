"""A threshold job: its pieces are the weights β."""

from collections.abc import Mapping

from decoder_core import Code
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.analysis.thresholds import Point, threshold_heading, threshold_point, with_best
from decoder_core.base.budget import Budget
from worker.job import Job, Json, Kind, Materials


def new_thresholds(options: ThresholdOptions, code: Code | None = None) -> Job:
    state = {"handed_out": 0, "points": [None] * len(options.points)}
    return Job("thresholds", state=state, **threshold_heading(options, code))


class Thresholds(Kind):
    def __init__(self, job: Job) -> None:
        self._request, self._state = job.request, job.state
        self._points: list[Point | None] = job.state["points"]

    @property
    def progress(self) -> float:
        return 1 - self._points.count(None) / len(self._points)

    def claim(self, seconds: float) -> int | None:
        if self._state["handed_out"] == len(self._points):
            return None
        self._state["handed_out"] += 1
        return int(self._state["handed_out"] - 1)

    def describe(self, piece: int) -> str:
        return f"threshold {piece + 1} of {len(self._points)}"

    def run(self, piece: int, materials: Materials, budget: Budget) -> Point | None:
        fields = dict(self._request)
        code = materials.code() if fields.pop("code", None) else None
        return threshold_point(ThresholdOptions.parse(fields), piece, budget, code)

    def record(self, piece: int, outcome: Point) -> Mapping[str, bytes]:
        self._points[piece] = outcome
        return {}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        return with_best(self._points)


KIND = Thresholds
