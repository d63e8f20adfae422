"""The command `convert`."""

from argparse import Namespace
from pathlib import Path

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.display import code_table
from app.cli.failures import CommandError, Exit
from app.cli.outputs import check_files, deliver
from decoder_core.files.formats import WRITTEN_FORMATS


def output_format(given: Namespace) -> str:
    """Of the code's file. With --to and no OUTPUT, it is printed."""
    if given.to is not None and given.output is None:
        given.output = "-"
    format = given.to or Path(given.output or "").suffix.lower().removeprefix(".")
    if given.output is not None and format not in WRITTEN_FORMATS:
        raise CommandError(f"--to, or else OUTPUT's ending, must be one of {', '.join(WRITTEN_FORMATS)}")
    return format


def convert_command(given: Namespace) -> Exit:
    format = output_format(given)
    check_files(given)
    with backend_for(given) as backend:
        code = read_code(given, backend)
        summary = backend.summary(code, Path(given.code).name.encode(errors="replace").decode())
        deliver(given, summary, code_table, output=lambda: code.export(format))
    return Exit.DONE
