"""The paper's simulations, on one random (3,6)-regular code of 10,000 bits."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from app.reports.plots import error_rate_figure
from app.reproduce.findings import SEED, Cell, Finding, Run
from decoder_core import Code, simulate
from decoder_core.codes.constructions import random_regular

_COLUMNS = ("frames", "frame_errors", "fer", "mean_iterations")
_CONSISTENCY_CHANNELS: list[tuple[str, str, list[float]]] = [
    ("bsc", "p", [0.039, 0.042, 0.045, 0.048, 0.051, 0.054, 0.057]),
    ("awgn", "ebn0_db", [2.2, 2.4, 2.6, 2.8, 3.0, 3.2, 3.4]),
]
# A decoder's options, the channel's, and the crossover probabilities of its waterfall in thousandths.
_CONTENDERS: list[tuple[str, dict[str, Any], dict[str, Any], range]] = [
    ("WMS, β = 0.5", {"beta": 0.5}, {}, range(46, 63, 4)),
    ("WMS, β = 0.8", {"beta": 0.8}, {}, range(72, 89, 4)),
    # The rounding of float32 would break some of the ties, like a slight dither.
    ("WMS, β = 1", {"beta": 1, "precision": "float64"}, {}, range(28, 45, 4)),
    ("WMS, β = 1, dithered", {"beta": 1}, {"dither": 0.001}, range(60, 77, 4)),
    ("TRMP, 100 iterations", {"algorithm": "trmp"}, {}, range(44, 65, 4)),
    ("TRMP, 1000 iterations", {"algorithm": "trmp", "max_iterations": 1000}, {}, range(58, 79, 4)),
    (
        "TRMP, ρ = 1, 1000 iterations",
        {"algorithm": "trmp", "rho": 1, "max_iterations": 1000},
        {},
        range(28, 45, 4),
    ),
]


def errors_against_inconsistency(run: Run) -> list[Finding]:
    claim = (
        "At β = 0.49, WMS may decode the word and yet end with messages that are not consistent. "
        "At β = 0.5, word errors and inconsistency are nearly equally likely."
    )
    until = {"max_frames": 32} if run.quick else {"frame_errors": 200, "max_frames": 3000}
    findings = []
    for part, (kind, parameter, values) in run.split(_CONSISTENCY_CHANNELS):
        curves = []
        for step, beta in part.split((0.49, 0.5)):
            options = {"beta": beta, "max_iterations": 500, "stop": "never", "until": until}
            curves.append(_curve(step, f"β = {beta}", {"type": kind, parameter: values}, options))
        rows = _rows(curves, parameter, (*_COLUMNS[:3], "not_consistent"))
        title = f"Word errors against inconsistency, {kind.upper()}"
        figure = error_rate_figure(curves, inconsistency=True)
        findings.append(Finding(f"consistency-{kind}", title, claim, rows, figure))
    return findings


def trmp_against_wms(run: Run) -> list[Finding]:
    claim = "TRMP is close to WMS at β = 1 after 1000 iterations, and to WMS at β = 0.5 after 100."
    until = {"max_frames": 16} if run.quick else {"frame_errors": 100, "max_frames": 2000}
    curves = []
    for step, (label, decoder, channel, thousandths) in run.split(_CONTENDERS):
        values = [value / 1000 for value in thousandths]
        options = {"max_iterations": 100, "until": until, **decoder}
        curves.append(_curve(step, label, {"type": "bsc", "p": values, **channel}, options))
    rows = _rows(curves, "p", _COLUMNS)
    return [Finding("trmp-against-wms", "TRMP against WMS, BSC", claim, rows, error_rate_figure(curves))]


@cache
def _code() -> Code:
    return random_regular(10_000, 3, 6, seed=SEED, no_four_cycles=True)


def _curve(
    run: Run, label: str, channel: dict[str, Any], options: dict[str, Any]
) -> tuple[str, dict[str, Any]]:
    def show(report: dict[str, Any]) -> None:
        run.progress(report["progress"], f"{label}, {channel['type'].upper()}")

    show({"progress": 0})
    return label, simulate(_code(), channel=channel, seed=SEED, threads=run.threads, progress=show, **options)


def _rows(
    curves: list[tuple[str, dict[str, Any]]], parameter: str, columns: Sequence[str]
) -> list[dict[str, Cell]]:
    return [
        {"decoder": label, parameter: point["parameter"], **{name: point[name] for name in columns}}
        for label, report in curves
        for point in report["points"]
    ]
