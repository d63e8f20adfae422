"""The picture of a job, or of several of one kind."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import orjson
from matplotlib.figure import Figure

from app.reports.plots import error_rate_figure, threshold_figure
from decoder_core.base.algorithms import ALGORITHMS

Report = Mapping[str, Any]


def job_figure(kind: str, reports: Sequence[Report]) -> Figure:
    if kind == "simulations":
        labels = [report.get("name") or _decoder_label(report, reports) for report in reports]
        return error_rate_figure(list(zip(labels, reports, strict=True)))
    if kind == "thresholds":
        return threshold_figure(
            [(report.get("name") or _ensemble_label(report), report) for report in reports]
        )
    return _outcome_figure([row for report in reports for row in report["results"] if row is not None])


def _decoder_label(report: Report, beside: Sequence[Report]) -> str:
    decoder, code = report["request"]["decoder"], report["code"]
    traits = ALGORITHMS[decoder["algorithm"]]
    parts = [f"({code['n']}, {code['k']})", traits.label]
    if "consistent" in traits.gives:
        parts.append(f"β = {decoder['beta']:.3g}")
    if decoder["offset"]:
        parts.append(f"offset {decoder['offset']:g}")
    parts += [
        value for value in (decoder["schedule"], decoder["precision"]) if value not in ("flooding", "float32")
    ]
    for name, wording in (("max_iterations", "{} iterations"), ("stop", "stop {}")):
        if any(other["request"]["decoder"][name] != decoder[name] for other in beside):
            parts.append(wording.format(decoder[name]))
    twins = [other for other in beside if (other["code"], other["request"]["decoder"]) == (code, decoder)]
    if any(other["request"]["seed"] != report["request"]["seed"] for other in twins):
        parts.append(f"seed {report['request']['seed']}")
    return " ".join(parts[:2]) + "".join(f", {part}" for part in parts[2:])


def _ensemble_label(report: Report) -> str:
    request = report["request"]
    degrees = request["ensemble"]
    ensemble = f"({degrees['dv']},{degrees['dc']})" if degrees.keys() == {"dv", "dc"} else "irregular"
    traits = ALGORITHMS.get(request["analysis"])
    return f"{ensemble} {traits.label if traits else 'skinny tree'}"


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
