"""`simulate`, for Python users."""

import threading
from collections.abc import Callable
from typing import Any

from decoder_core.base.budget import Budget
from decoder_core.base.options import nest_decoder_options
from decoder_core.base.threads import in_threads, thread_count
from decoder_core.codes.code import Code
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.api import as_code
from decoder_core.decoding.warnings import EXACT_TIES, idle_weight, stalls_in_ties
from decoder_core.simulation.batch import Batch, Outcome, run_batch
from decoder_core.simulation.options import SimulationOptions
from decoder_core.simulation.sweep import Sweep, new_state

Report = dict[str, Any]


def simulate(
    code: Code | str,
    *,
    threads: int | None = None,
    progress: Callable[[Report], None] | None = None,
    **keywords: Any,
) -> Report:
    """Error rates, in the shape of a simulation job. The keywords are `SimulationOptions` and the decoder's.

    `progress` gets the report so far after each batch. The counts do not depend on `threads`.

    >>> report = simulate("paper-12", channel={"type": "bsc", "p": [0.0]}, until={"max_frames": 500})
    >>> report["points"][0]["frames"], report["points"][0]["fer"]
    (500, 0.0)
    """
    code = as_code(code)
    options = resolved_simulation(
        SimulationOptions.parse(nest_decoder_options(keywords, SimulationOptions)), code
    )
    sweep, turn = Sweep(options, new_state(code, options)), threading.Condition()
    heading = simulation_heading(code, options)

    def report() -> Report:
        return {"progress": sweep.progress, **heading, **sweep.report()}

    def record(batch: Batch, outcome: Outcome) -> None:
        with turn:
            sweep.record(batch, outcome)
            turn.notify_all()
            if progress:
                progress(report())

    def work(budget: Budget) -> None:
        while not sweep.finished and not budget.exhausted:
            with turn:
                if (batch := sweep.claim()) is None:
                    turn.wait(0.1)
                    continue
            if outcome := run_batch(code, options, batch, _while_wanted(sweep, batch, budget)):
                record(batch, outcome)

    in_threads(thread_count(threads), work, Budget())
    return report()


def resolved_simulation(options: SimulationOptions, code: Code) -> SimulationOptions:
    return options.model_copy(update={"decoder": resolved(options.decoder, code)})


def simulation_heading(code: Code, options: SimulationOptions) -> Report:
    ties = options.channel.type == "bsc" and not options.channel.dither and stalls_in_ties(options.decoder)
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m, "k": code.k, "rate": code.rate},
        "request": {"code": code.id, **options.model_dump(mode="json", exclude_none=True)},
        "warnings": [
            *code.warnings,
            *idle_weight(options.decoder),
            *([f"{EXACT_TIES} (channel.dither = 0.001)"] if ties else []),
        ],
    }


def _while_wanted(sweep: Sweep, batch: Batch, budget: Budget) -> Budget:
    return Budget(cancelled=lambda: budget.exhausted or not sweep.wants(batch))
