"""The commands `simulate` and `threshold`."""

from argparse import Namespace
from collections.abc import Callable

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.display import simulation_table, threshold_table
from app.cli.failures import CommandError, Exit, say
from app.cli.outputs import Json, check_files, deliver, picture
from app.cli.parser import chosen
from app.cli.terminal import watching
from app.reports.csv_files import simulation_csv, threshold_csv
from app.schemas.codes import Labelled
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.options import DecoderOptions
from decoder_core.simulation.options import Channel, SimulationOptions, Until


def simulate_command(given: Namespace) -> Exit:
    parts = {
        "channel": _channel(given),
        "decoder": chosen(given, DecoderOptions.valid_names()),
        "until": chosen(given, Until.valid_names()),
    }
    options = SimulationOptions.parse(chosen(given, SimulationOptions.valid_names()) | parts)
    name = Labelled.parse({"name": given.name}).name
    check_files(given)
    with backend_for(given) as backend:
        code = read_code(given, backend)
        with watching("Simulating") as watch:
            job = backend.simulate(code, options, name, watch)
    return _finish(given, job, watch.interrupted, simulation_table, simulation_csv)


def _channel(given: Namespace) -> Json:
    channel = chosen(given, Channel.valid_names())
    if "type" not in channel and not channel.keys() & {"ebn0_db", "sigma"}:
        raise CommandError("give --ebn0 or --sigma, or else --channel bsc or bec with --p")
    return {"type": "awgn"} | channel


def threshold_command(given: Namespace) -> Exit:
    ensemble = chosen(given, Ensemble.valid_names())
    options = ThresholdOptions.parse(chosen(given, ThresholdOptions.valid_names()) | {"ensemble": ensemble})
    name = Labelled.parse({"name": given.name}).name
    check_files(given)
    with backend_for(given) as backend, watching("Evolving densities") as watch:
        job = backend.thresholds(options, name, watch)
    return _finish(given, job, watch.interrupted, threshold_table, threshold_csv)


def _finish(
    given: Namespace, job: Json, interrupted: bool, table: Callable[[Json], str], csv: Callable[[Json], str]
) -> Exit:
    deliver(
        given, job, table, csv=lambda: csv(job).encode(), plot=lambda: picture(job["kind"], job, given.plot)
    )
    if job["status"] == "finished":
        return Exit.DONE
    cause = "interrupted" if interrupted else job["error"] or "the job was cancelled on the server"
    say(f"{cause}; these are the results so far")
    return Exit.INTERRUPTED if interrupted else Exit.SERVER
