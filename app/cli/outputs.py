"""Write the results: to files first, since standard output may be a pipe that closes."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import orjson

from app.cli.failures import CommandError, say, with_flags

Json = dict[str, Any]

_INPUTS = ("code", "llr", "word", "syndrome", "certificate")
_OUTPUTS = ("csv", "plot", "save_words", "save_certificates", "output")
_PICTURES: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}


def check_files(given: Namespace) -> None:
    """Refuse now what would otherwise fail after hours of work, or destroy an input."""
    inputs, outputs = _files(given, _INPUTS), _files(given, _OUTPUTS)
    if list(inputs.values()).count("-") > 1:
        raise CommandError("only one file can be standard input")
    printed = ["--json"] * given.json + [flag for flag, name in outputs.items() if name == "-"]
    if len(printed) > 1:
        raise CommandError(f"{' and '.join(printed)} cannot share standard output; name a file")
    if "--plot" in outputs and Path(outputs["--plot"]).suffix.lower() not in _PICTURES:
        raise CommandError(f"--plot: the file's name must end in {' or '.join(_PICTURES)}")
    taken = {os.path.realpath(name) for name in inputs.values() if os.path.isfile(name)}
    for flag, name in outputs.items():
        if name != "-":
            path = os.path.realpath(name)
            if fault := "is already an input or an output" if path in taken else _why_unwritable(path):
                raise CommandError(f"{flag}: {name} {fault}")
            taken.add(path)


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
            _write(name, content())
    if given.json:
        printed = orjson.dumps(report, option=orjson.OPT_APPEND_NEWLINE)
    if printed is None:
        printed = readable(report).encode(sys.stdout.encoding, "replace")
    rest = memoryview(printed)
    while rest:  # Under `python -u`, a write may take only a part.
        rest = rest[sys.stdout.buffer.write(rest) :]


def picture(kind: str, report: Json, name: str) -> bytes:
    # matplotlib is slow to import.
    from app.reports.job_plots import job_figure
    from app.reports.plots import render

    return render(job_figure(kind, [report]), _PICTURES[Path(name).suffix.lower()])


def _write(name: str, content: bytes) -> None:
    try:
        Path(name).write_bytes(content)
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from None
