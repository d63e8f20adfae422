"""An error floor's job: its pieces are equal shares of the work, in rounds."""

from collections.abc import Mapping

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.piece import Outcome
from decoder_core.floors.rounds import Rounds, started
from worker.job import Job, Json, Kind, Materials


def new_error_floor(code: Code, options: FloorOptions) -> Job:
    heading, state = started(code, options)
    return Job("error-floors", state=state, **heading)


class ErrorFloor(Kind):
    def __init__(self, job: Job) -> None:
        self._rounds, self._warnings = Rounds(job.code or {}, job.request, job.state), job.warnings

    @property
    def progress(self) -> float:
        return self._rounds.progress

    def claim(self, seconds: float) -> int | None:
        return self._rounds.claim()

    def describe(self, piece: int) -> str:
        return f"piece {piece + 1}"

    def run(self, piece: int, materials: Materials, budget: Budget) -> Outcome | None:
        return self._rounds.run(materials.code(), piece, budget)

    def record(self, piece: int, outcome: Outcome) -> Mapping[str, bytes]:
        self._rounds.record(outcome)
        return {}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        return self._rounds.report(self._warnings)


KIND = ErrorFloor
