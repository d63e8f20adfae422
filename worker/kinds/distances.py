"""A distance job: each piece looks for light codewords, and takes some branches of a proof."""

from collections.abc import Mapping

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.design.distance import DistanceSearch, distance_heading, new_state
from decoder_core.design.distance_pieces import Outcome, Piece, run_piece
from decoder_core.design.options import DistanceOptions
from worker.job import Job, Json, Kind, Materials


def new_distance(code: Code, options: DistanceOptions) -> Job:
    return Job("distances", **distance_heading(code, options), state=new_state(code) | {"seconds_out": 0})


class Distance(Kind):
    def __init__(self, job: Job) -> None:
        self._seconds, self._state = job.request["max_seconds"], job.state
        self._search = DistanceSearch(job.request["seed"], job.state)

    @property
    def progress(self) -> float:
        return 1 if self._search.is_proven else float(min(self._search.seconds / self._seconds, 1))

    def claim(self, seconds: float) -> Piece | None:
        # Rounded, or the sums' errors could leave time promised when no piece is out.
        if (left := self._seconds - self._search.seconds - round(self._state["seconds_out"], 6)) <= 0:
            return None
        piece = self._search.claim(min(seconds, max(left, 0.1)))
        self._state["seconds_out"] += piece["seconds"]
        return piece

    def describe(self, piece: Piece) -> str:
        return f"words under weight {piece['to_beat']}, {len(piece['paths'])} branches of a proof"

    def run(self, piece: Piece, materials: Materials, budget: Budget) -> Outcome | None:
        outcome = run_piece(materials.code(), piece, budget)
        return None if budget.exhausted else outcome

    def record(self, piece: Piece, outcome: Outcome) -> Mapping[str, bytes]:
        self._state["seconds_out"] -= piece["seconds"]
        self._search.record(piece, outcome)
        return {}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        return self._search.report()


KIND = Distance
