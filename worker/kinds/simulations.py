"""A simulation job: its pieces are batches of frames."""

from collections.abc import Callable, Mapping

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.simulation.batch import Batch, Outcome, run_batch
from decoder_core.simulation.local import resolved_simulation, simulation_heading
from decoder_core.simulation.options import SimulationOptions
from decoder_core.simulation.sweep import Sweep, new_state
from worker.job import Job, Json, Materials


def new_simulation(code: Code, options: SimulationOptions) -> Job:
    options = resolved_simulation(options, code)
    return Job("simulations", state=new_state(code, options), **simulation_heading(code, options))


class Simulation:
    def __init__(self, job: Job) -> None:
        self._options = SimulationOptions.parse(
            {name: job.request[name] for name in job.request if name != "code"}
        )
        self._sweep = Sweep(self._options, job.state)

    @property
    def progress(self) -> float:
        return self._sweep.progress

    def claim(self) -> Batch | None:
        return self._sweep.claim()

    def wants(self, piece: Batch) -> bool:
        return self._sweep.wants(piece)

    def run(self, piece: Batch, materials: Materials, budget: Budget) -> Outcome | None:
        return run_batch(materials.code(), self._options, piece, budget)

    def record(self, piece: Batch, outcome: Outcome) -> Mapping[str, bytes]:
        self._sweep.record(piece, outcome)
        return {}

    def report(self, parts: Callable[[list[str]], list[bytes | None]]) -> Json:
        return self._sweep.report()
