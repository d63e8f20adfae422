"""A simulation job: its pieces are batches of frames.

The numbers of the failed frames can be many, so they are kept as parts, named POINT:FIRST_FRAME.
"""

from collections import defaultdict
from collections.abc import Mapping

import orjson

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.simulation.batch import Batch, Outcome, run_batch
from decoder_core.simulation.continuing import continued
from decoder_core.simulation.local import simulation_heading, started
from decoder_core.simulation.options import Continuation, SimulationOptions
from decoder_core.simulation.sweep import Sweep
from worker.job import Job, Json, Materials


def new_simulation(code: Code, options: SimulationOptions) -> Job:
    options, state = started(code, options)
    return Job("simulations", state=state, **simulation_heading(code, options))


def reopen_simulation(job: Job, code: Code, report: Json, changes: Continuation) -> dict[str, bytes]:
    """Returns parts to store."""
    options, job.state = continued(code, report, changes)
    job.request = simulation_heading(code, options)["request"] | {
        name: job.request[name] for name in job.request.keys() & {"code"}
    }
    job.status, job.error = "queued", None
    job.progress = Sweep(options, job.state).progress
    parts = {}
    for index, point in enumerate(job.state["points"]):
        if point.get("failures"):
            parts[f"{index}:0"], point["failures"] = orjson.dumps(point["failures"]), []
    return parts


class Simulation:
    def __init__(self, job: Job) -> None:
        self._options = SimulationOptions.of_request(job.request)
        self._state, self._sweep = job.state, Sweep(self._options, job.state)

    @property
    def progress(self) -> float:
        return self._sweep.progress

    def claim(self, seconds: float) -> Batch | None:
        return self._sweep.claim(seconds)

    def describe(self, piece: Batch) -> str:
        return f"point {piece['point']}, frames {piece['start']:,} to {piece['stop']:,}"

    def wants(self, piece: Batch) -> bool:
        return self._sweep.wants(piece)

    def run(self, piece: Batch, materials: Materials, budget: Budget) -> Outcome | None:
        return run_batch(materials.code(), self._options, piece, budget)

    def record(self, piece: Batch, outcome: Outcome) -> Mapping[str, bytes]:
        counted = self._state["points"][piece["point"]]["counts"]["frame_errors"]
        failures = outcome.pop("failures", [])[: max(self._options.keep_failures - counted, 0)]
        self._sweep.record(piece, outcome)
        return {f"{piece['point']}:{piece['start']}": orjson.dumps(failures)} if failures else {}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        points, found = [dict(point) for point in self._state["points"]], defaultdict[int, set[int]](set)
        for name, part in parts.items():
            found[int(name.partition(":")[0])].update(orjson.loads(part))
        for index, point in enumerate(points):
            if "failures" in point:  # A run from before format 3 has some here, and one from 0.1 lists none.
                point["failures"] = sorted(found[index].union(point["failures"]))[
                    : self._options.keep_failures
                ]
        return Sweep(self._options, self._state | {"points": points}).report()


KIND = Simulation
