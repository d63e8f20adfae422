"""The picture of a job, or of several of one kind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import orjson
from matplotlib.figure import Figure

from app.reports.plots import threshold_figure
from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.reports.error_rates import comparison_figure

Report = Mapping[str, Any]

_SYMBOLS = {"lambda": "λ", "rho": "ρ"}


def job_figure(kind: str, reports: Sequence[Report]) -> Figure:
    if kind in ("simulations", "error-floors"):
        return comparison_figure(reports)
    if kind == "thresholds":
        return threshold_figure(
            [(report.get("name") or _ensemble_label(report), report) for report in reports]
        )
    return _outcome_figure([row for report in reports for row in report["results"] if row is not None])


def _ensemble_label(report: Report) -> str:
    request = report["request"]
    traits, ensemble = ALGORITHMS.get(request["analysis"]), request.get("ensemble")
    analysis = traits.label if traits else "skinny tree"
    if ensemble is None:
        code, name = report["code"], request["code"]
        return f"{name} {analysis}" if name != code["id"] else f"code {name[:6]}, n = {code['n']}, {analysis}"
    if ensemble.keys() == {"dv", "dc"}:
        return f"({ensemble['dv']},{ensemble['dc']}) {analysis}"
    # The analysis comes first, since a long label is cut short.
    return ", ".join(
        [analysis, *(f"{_SYMBOLS.get(name, name)} {_brief(value)}" for name, value in ensemble.items())]
    )


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{degree}:{fraction:g}" for degree, fraction in value.items())
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else " ").join(map(_brief, value))
    return str(value)


def _outcome_figure(rows: Sequence[Any]) -> Figure:
    """How many frames each level proved, and why the others were not."""
    results = (orjson.loads(orjson.dumps(row)) for row in rows)
    counts = Counter(
        f"proven by {row['proof']}" if row["proof"] else row["reason"].replace("_", " ") for row in results
    )
    figure = Figure(figsize=(6, 3), layout="constrained")
    axes = figure.subplots()
    names = sorted(counts)
    colours = ["#0072b2" if name.startswith("proven") else "#999999" for name in names]
    axes.bar_label(axes.barh(names, [counts[name] for name in names], color=colours), padding=3)
    axes.set(xlabel="Frames")
    axes.spines[["top", "right"]].set_visible(False)
    return figure
