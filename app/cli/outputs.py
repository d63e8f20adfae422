"""Write the results: to files first, since standard output may be a pipe that closes."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import orjson

from app.cli.failures import CommandError, say, with_flags
from decoder_core.base.writing import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Json = dict[str, Any]

_INPUTS = ("code", "llr", "word", "syndrome", "certificate", "messages")
_OUTPUTS = (
    "csv",
    "plot",
    "save_words",
    "save_messages",
    "save_certificates",
    "output",
    "save",
    "save_failures",
)
_PICTURES: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}


def check_files(given: Namespace) -> None:
    """Refuse now what would otherwise fail after hours of work, or destroy an input."""
    inputs, outputs = _files(given, _INPUTS), _files(given, _OUTPUTS)
    if list(inputs.values()).count("-") > 1:
        raise CommandError("only one file can be standard input")
    printed = ["--json"] * getattr(given, "json", 0) + [flag for flag, name in outputs.items() if name == "-"]
    if len(printed) > 1:
        raise CommandError(f"{' and '.join(printed)} cannot share standard output; name a file")
    if "--plot" in outputs and Path(outputs["--plot"]).suffix.lower() not in _PICTURES:
        raise CommandError(f"--plot: the file's name must end in {' or '.join(_PICTURES)}")
    taken = input_paths(given)
    if earlier := getattr(given, "continue_from", None):  # Only the report that continues it may replace it.
        taken |= {os.path.realpath(earlier)} - {given.save and os.path.realpath(given.save)}
    for flag, name in outputs.items():
        if name != "-":
            path = os.path.realpath(name)
            if fault := "is already an input or an output" if path in taken else _why_unwritable(path):
                raise CommandError(f"{flag}: {name} {fault}")
            taken.add(path)


def input_paths(given: Namespace) -> set[str]:
    names = (*_files(given, _INPUTS).values(), *getattr(given, "files", ()))
    return {os.path.realpath(name) for name in names if os.path.isfile(name)}


def _files(given: Namespace, roles: tuple[str, ...]) -> dict[str, str]:
    names = {given.flags.get(role, role.upper()): getattr(given, role, None) for role in roles}
    return {flag: name for flag, name in names.items() if name is not None}


def _why_unwritable(path: str) -> str | None:
    folder = os.path.dirname(path)
    if os.path.isdir(path):
        return "is a folder"
    if not os.path.isdir(folder):
        return "is in a folder that does not exist"
    return None if os.access(path if os.path.exists(path) else folder, os.W_OK) else "cannot be written to"


def deliver(
    given: Namespace, report: Json, readable: Callable[[Json], str], **contents: Callable[[], bytes]
) -> None:
    """`contents` makes the file of each output argument. One that is `-` takes the place of the table."""
    for warning in report["warnings"]:
        say(with_flags(warning, given.flags), "warning")
    printed = None
    for role, content in contents.items():
        name = getattr(given, role)
        if name == "-":
            printed = content()
        elif name is not None:
            write(name, content())
    if given.json:
        printed = as_json(report)
    if printed is None:
        printed = readable(report).encode(sys.stdout.encoding, "replace")
    rest = memoryview(printed)
    while rest:  # Under `python -u`, a write may take only a part.
        rest = rest[sys.stdout.buffer.write(rest) :]


def as_json(report: Json) -> bytes:
    return orjson.dumps(report, option=orjson.OPT_APPEND_NEWLINE)


def picture(kind: str, report: Json, name: str) -> bytes:
    from app.reports.job_plots import job_figure  # matplotlib is slow to import.

    return rendered(job_figure(kind, [report]), name)


def rendered(figure: "Figure", name: str) -> bytes:
    from decoder_core.reports.figures import render

    return render(figure, _PICTURES[Path(name).suffix.lower()])


def write(name: str, content: bytes) -> None:
    try:
        write_whole(name, content)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from None
