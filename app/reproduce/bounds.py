"""The paper's thresholds, by density evolution."""

from typing import Any

from app.reports.plots import threshold_figure
from app.reproduce.findings import Cell, Finding, Run
from decoder_core.analysis.thresholds import thresholds

_CHANNELS = ("bsc", "awgn")
_COLUMNS = ("beta", "threshold", "resolution", "ebn0_db")


def skinny_tree_bounds(run: Run) -> list[Finding]:
    claim = "The bound on the LP threshold is best at β = 1/(dv − 1), and below that there is no threshold."
    findings = []
    for part, channel in run.split(_CHANNELS):
        curves = []
        for step, dv in part.split((3, 4, 5)):
            step.progress(0, f"Skinny-tree bound of ({dv},{2 * dv}), {channel.upper()}")
            betas = sorted({1 / (dv - 1), 0.98 / (dv - 1), *_weights(0.2, 10 if run.quick else 40)})
            curves.append((f"({dv},{2 * dv})", _report(dv, channel, "skinny_tree", betas)))
        title = f"The skinny-tree bound against β, {channel.upper()}"
        findings.append(Finding(f"bound-{channel}", title, claim, _rows(curves), threshold_figure(curves)))
    return findings


def wms_thresholds(run: Run) -> list[Finding]:
    betas = [0.49, *_weights(0.5, 10 if run.quick else 40)]
    analyses = (
        ("WMS", "wms", betas),
        ("skinny tree", "skinny_tree", betas),
        ("sum-product", "sum_product", None),
    )
    curves = []
    for step, (label, analysis, weights) in run.split(analyses):
        step.progress(0, f"Thresholds of (3,6), {label}")
        curves.append((label, _report(3, "bsc", analysis, weights)))
    claim = (
        "The threshold of WMS is 0.055 at β = 0.5, like the skinny tree's, and is best, 0.083, at β = 0.8."
    )
    title = "Thresholds of the (3,6) ensemble, BSC"
    return [Finding("thresholds-bsc", title, claim, _rows(curves), threshold_figure(curves))]


def _weights(least: float, steps_to_one: int) -> list[float]:
    return [step / steps_to_one for step in range(round(least * steps_to_one), steps_to_one + 1)]


def _report(dv: int, channel: str, analysis: str, betas: list[float] | None) -> dict[str, Any]:
    request: dict[str, Any] = {
        "ensemble": {"dv": dv, "dc": 2 * dv},
        "channel": channel,
        "analysis": analysis,
        "beta": betas,
    }
    return {"request": request, **thresholds(**request)}


def _rows(curves: list[tuple[str, dict[str, Any]]]) -> list[dict[str, Cell]]:
    return [
        {
            "curve": label,
            **{name: point[name] for name in _COLUMNS if name in point},
            "best": point == report["best"],
        }
        for label, report in curves
        for point in report["points"]
    ]
