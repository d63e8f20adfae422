"""The command `floor`."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.failures import CommandError, Exit, say
from app.cli.outputs import as_json, check_files, rendered
from app.cli.parser import chosen
from app.cli.sweeps import finish_job
from app.cli.terminal import watching
from app.schemas.codes import Labelled
from decoder_core.base.options import DecoderOptions
from decoder_core.floors.local import Floor, estimate_floor
from decoder_core.floors.options import FloorOptions
from decoder_core.reports.floor_tables import floor_csv, floor_table


def floor_command(given: Namespace) -> Exit:
    options = FloorOptions.of_keywords(
        chosen(given, DecoderOptions.valid_names() + FloorOptions.valid_names())
    )
    name = Labelled.parse({"name": given.name}).name
    check_files(given)
    if given.output is not None and Path(given.output).suffix.lower() not in (".svg", ".png"):
        raise CommandError("--draw: the file's name must end in .svg or .png")
    with backend_for(given) as backend:
        code = read_code(given, backend)
        with watching("Estimating") as watch:
            job = backend.job(
                "error-floors", code, options, name, watch, partial(estimate_floor, code, options)
            )
    if given.output and not job["sets"]:
        say("there is no set to draw", "warning")
        given.output = None
    files = {"save": lambda: as_json(job), "output": lambda: rendered(Floor(job, code).draw(), given.output)}
    return finish_job(given, job, watch.interrupted, floor_table, floor_csv, **files)
