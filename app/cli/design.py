"""The commands `threshold`, `lift` and `distance`."""

import os
import re
from argparse import Namespace
from contextlib import suppress
from functools import partial

import numpy as np

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.converting import output_format
from app.cli.display import code_table
from app.cli.failures import CommandError, Exit
from app.cli.inputs import reading
from app.cli.outputs import Json, check_files, deliver
from app.cli.parser import chosen
from app.cli.sweeps import finish_job
from app.cli.terminal import watching
from app.reports.csv_files import distance_csv, threshold_csv
from app.schemas.codes import Labelled
from decoder_core import InputError, LimitError
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.analysis.protograph import with_text_read
from decoder_core.analysis.thresholds import thresholds_here
from decoder_core.base.read_options import ReadOptions
from decoder_core.design.distance import search_here
from decoder_core.design.lifting import lifted
from decoder_core.design.options import DistanceOptions, LiftOptions
from decoder_core.files.text import decode_text
from decoder_core.reports.tables import NOTHING, as_text
from decoder_core.sparse.puncturing import as_ranges, punctured_bits

_NOISE = {"bsc": "p", "awgn": "sigma", "bec": "p"}


def threshold_command(given: Namespace) -> Exit:
    ensemble = chosen(given, [name for name in Ensemble.valid_names() if name != "punctured"])
    if "protograph" in ensemble:
        ensemble |= _read_protograph(given)
    if (given.code is None) != bool(ensemble):
        raise CommandError("give one of CODE, --protograph, and degrees such as --dv 3 --dc 6")
    if ensemble and (unused := chosen(given, ReadOptions.valid_names()).keys() - ensemble.keys()):
        raise InputError("applies to CODE" + " or --protograph" * ("punctured" in unused), (max(unused),))
    fields = chosen(given, ThresholdOptions.valid_names())
    options, name = ThresholdOptions.parse(fields | {"ensemble": ensemble or None}), _name(given)
    check_files(given)
    with backend_for(given) as backend:
        try:
            code = None if ensemble else read_code(given, backend)
        except CommandError as error:
            hint = "; a protograph's file goes after --protograph" * os.path.isfile(given.code)
            raise CommandError(error.message + hint, error.status) from None
        with watching("Evolving densities") as watch:
            job = backend.job(
                "thresholds", code, options, name, watch, partial(thresholds_here, code, options)
            )
    return finish_job(given, job, watch.interrupted, _threshold_table, threshold_csv)


def lift_command(given: Namespace) -> Exit:
    format = output_format(given)
    options = LiftOptions.parse(chosen(given, LiftOptions.valid_names()) | _read_protograph(given))
    check_files(given)
    with backend_for(given) as backend:
        code = lifted(options)
        summary: Json = backend.summary(code, f"lifted to {code.n} bits, seed {options.seed}") | {
            "cycles": {}
        }
        with suppress(LimitError):
            summary["cycles"] = {str(length): count for length, count in code.cycles(8).items()}
        deliver(given, summary, _lifted_table, output=lambda: code.export(format))
    return Exit.DONE


def distance_command(given: Namespace) -> Exit:
    options, name = DistanceOptions.parse(chosen(given, DistanceOptions.valid_names())), _name(given)
    check_files(given)
    with backend_for(given) as backend:
        code = read_code(given, backend)
        with watching("Searching") as watch:
            job = backend.job("distances", code, options, name, watch, partial(search_here, code, options))
    counts_all = code.sent_length == code.n and not len(code.punctured)
    return finish_job(given, job, watch.interrupted, partial(_distance_text, counts_all), distance_csv)


def _name(given: Namespace) -> str | None:
    return Labelled.parse({"name": given.name}).name


def _read_protograph(given: Namespace) -> Json:
    """Its rows and punctured columns, from a file or from the argument itself."""
    source = given.protograph
    given.files = [source]  # So that no output replaces it.
    if re.fullmatch(r"[\d\s,;\[\]]+", source) and not os.path.exists(source):
        fields = with_text_read({"protograph": source})
    else:
        with reading(source, {}) as content:
            if (text := decode_text(content)) is None:
                raise InputError("a protograph's file is text, and this one is not")
            fields = with_text_read({"protograph": text.decode(errors="replace")})
    if hasattr(given, "punctured") and fields["protograph"]:
        fields["punctured"] = punctured_bits(given.punctured, len(fields["protograph"][0]))
    return dict(fields)


def _threshold_table(job: Json) -> str:
    request, points, best = job["request"], job["points"], job["best"]
    label, is_awgn = f"threshold {_NOISE[request['channel']]}", request["channel"] == "awgn"
    columns = (
        ("beta", "beta", "g"),
        (label, "threshold", ".5g"),
        ("resolution", "resolution", ".1e"),
        ("Eb/N0", "ebn0_db", ".3f"),
        ("dB from capacity", "gap_db", ".3f") if is_awgn else ("gap to capacity", "gap", ".4g"),
        ("rate", "rate", ".4g"),
    )
    shown = [
        column
        for column in columns
        if column[0] == label or any(p.get(column[1]) is not None for p in points)
    ]
    rows = [
        {
            title: format(point[name], style)
            if point.get(name) is not None
            else "none"
            if title == label
            else NOTHING
            for title, name, style in shown
        }
        for point in points
    ]
    notes = [
        f"No threshold: {reason}." for reason in dict.fromkeys(p.get("reason") for p in points) if reason
    ]
    if best and len(rows) > 1 and job["status"] == "finished":
        notes.append(f"The highest is at beta = {best['beta']:g}.")
    if best and is_awgn and "protograph" in request.get("ensemble", ["protograph"]):
        notes.append("By the reciprocal-channel approximation.")
    return as_text(rows, notes)


def _lifted_table(summary: Json) -> str:
    cycles = ", ".join(f"{count:,} of length {length}" for length, count in summary["cycles"].items())
    return code_table(summary) + (cycles and f"{'cycles':<16}{cycles}\n")


def _distance_text(counts_all: bool, job: Json) -> str:
    if job["word"] is None:
        return "No codeword was found yet.\n"
    ones = np.flatnonzero(job["word"]).astype(np.int32)
    lines = [
        f"The minimum distance is {job['at_most']}, proven."
        if job["proven"]
        else f"The minimum distance is at least {job['at_least']} and at most {job['at_most']}. "
        "Both are proven; more --max-seconds may bring them closer.",
        f"A codeword of weight {job['at_most']} has its ones at {as_ranges(ones)}.",
        *([] if counts_all else ["Weights count the bits as they are sent."]),
    ]
    return "\n".join(lines) + "\n"
