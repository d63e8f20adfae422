"""The commands `simulate` and `plot`."""

import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.failures import CommandError, Exit, say
from app.cli.inputs import reading
from app.cli.outputs import Json, as_json, check_files, deliver, picture, rendered, write
from app.cli.parser import chosen
from app.cli.terminal import watching
from app.schemas.codes import Labelled
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.standards.mcs import BLOCK_FIELDS, sizes_of
from decoder_core.reports.own_curves import read_curves
from decoder_core.reports.tables import simulation_csv, simulation_table
from decoder_core.simulation.failures import rebuild_failures
from decoder_core.simulation.harq import block_code
from decoder_core.simulation.options import ERROR_COUNTS, Channel, Continuation, SimulationOptions, Until
from decoder_core.simulation.report import Report, as_npz, drawable, is_json

SECONDS_BETWEEN_SAVES = 5


def simulate_command(given: Namespace) -> Exit:
    name = Labelled.parse({"name": given.name}).name
    check_files(given)
    keywords = chosen(given, [*DecoderOptions.valid_names(), *SimulationOptions.valid_names()])
    channel, until = chosen(given, Channel.valid_names()), chosen(given, Until.valid_names())
    block = sizes_of(sizes) if (sizes := chosen(given, BLOCK_FIELDS)) else None
    asked: SimulationOptions | tuple[Report, Continuation]
    if given.continue_from is None:
        if not channel.keys() & {"type", "ebn0_db", "esn0_db", "sigma", "tables"}:
            raise CommandError("give --ebn0 or --sigma or --esn0, or else --channel bsc or bec with --p")
        channel = {"type": "table" if "tables" in channel else "awgn"} | channel
        asked = SimulationOptions.of_keywords(keywords | {"block": block, "channel": channel, "until": until})
    else:
        with reading(given.continue_from, {}) as content:
            earlier = Report.load(content)
        name = name or earlier.get("name")
        asked = (
            earlier,
            Continuation.of_keywords(keywords | {"channel": channel, "until": _over(earlier, until)}),
        )
    options = SimulationOptions.of_request(asked[0]["request"]) if isinstance(asked, tuple) else asked
    if block not in (None, options.block):
        raise CommandError("--continue: the report is not of this transport block")
    if (given.code is None) == (options.block is None):
        raise CommandError("give either a CODE or a transport block, by --mcs or by --size")
    with backend_for(given) as backend:
        code = block_code(options) if options.block else read_code(given, backend)
        with watching("Simulating") as watch:
            watch.results = _saver(given.save)
            job = backend.simulate(code, asked, name, watch)
    files = {"save": lambda: as_json(job), "save_failures": lambda: as_npz(rebuild_failures(code, job))}
    return finish_job(given, job, watch.interrupted, simulation_table, simulation_csv, **files)


def _over(earlier: Report, until: Json) -> Json:
    """The flags that are not given keep the report's values."""
    replaced = ERROR_COUNTS.keys() if until.keys() & ERROR_COUNTS.keys() else ()
    return {
        name: value for name, value in earlier["request"]["until"].items() if name not in replaced
    } | until


def _saver(name: str | None) -> Callable[[Json], None]:
    """Saves the results so far now and then, so that a run can be continued even after it was killed."""
    due = 0.0

    def save(job: Json) -> None:
        nonlocal due
        if name not in (None, "-") and time.monotonic() >= due:
            write(str(name), as_json(job))
            due = time.monotonic() + SECONDS_BETWEEN_SAVES

    return save


def plot_command(given: Namespace) -> Exit:
    from decoder_core.reports.error_rates import comparison_figure  # matplotlib is slow to import.

    if given.plot is None and given.csv is None:
        raise CommandError("give --plot or --csv")
    check_files(given)
    reports, own = [], []
    for name in given.files:
        with reading(name, {}) as content:
            if is_json(content):
                reports.append(drawable(content))
            else:
                own += read_curves(content, Path(name).stem)
    if given.csv and (own or any("sets" in report for report in reports)):
        raise CommandError("--csv: holds only the reports of simulations")
    files = {
        "plot": lambda: rendered(comparison_figure(reports, own, given.rate), given.plot),
        "csv": lambda: simulation_csv(*reports).encode(),
    }
    deliver(Namespace(**vars(given), json=False), {"warnings": []}, lambda _: "", **files)
    return Exit.DONE


def finish_job(
    given: Namespace,
    job: Json,
    interrupted: bool,
    table: Callable[[Json], str],
    csv: Callable[[Json], str],
    **files: Callable[[], bytes],
) -> Exit:
    files |= {"csv": lambda: csv(job).encode(), "plot": lambda: picture(job["kind"], job, given.plot)}
    deliver(given, job, table, **files)
    if job["status"] == "finished":
        return Exit.DONE
    cause = "interrupted" if interrupted else job["error"] or "the job was cancelled on the server"
    say(f"{cause}; these are the results so far")
    return Exit.INTERRUPTED if interrupted else Exit.SERVER
