"""A simulation job: its pieces are batches of frames."""

from collections.abc import Mapping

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


def reopen_simulation(job: Job, code: Code, report: Json, changes: Continuation) -> None:
    options, job.state = continued(code, report, changes)
    job.request = simulation_heading(code, options)["request"] | {"code": job.request["code"]}
    job.status, job.error = "queued", None
    job.progress = Sweep(options, job.state).progress


class Simulation:
    def __init__(self, job: Job) -> None:
        self._options = SimulationOptions.of_request(job.request)
        self._sweep = Sweep(self._options, job.state)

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
        self._sweep.record(piece, outcome)
        return {}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        return self._sweep.report()


KIND = Simulation
