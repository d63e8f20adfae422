"""The figure of thresholds, for the page, the command line and `reproduce`."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from decoder_core.reports.error_rates import error_rate_figure as error_rate_figure
from decoder_core.reports.figures import KEY, Legend, curve_style, finish, new_axes, only
from decoder_core.reports.figures import render as render
from decoder_core.reports.labels import Json

_THRESHOLDS = {
    "bsc": "BSC crossover probability p",
    "awgn": "AWGN deviation σ",
    "bec": "BEC erasure probability",
}


def threshold_figure(curves: Sequence[tuple[str, Json]]) -> Figure:
    """Thresholds against β. No threshold is a cross at the foot, and sum-product's is a level line."""
    noise = only((_THRESHOLDS[report["request"]["channel"]] for _, report in curves), "channel parameter")
    if {report["request"].get("analysis") for _, report in curves} == {"sum_product"}:
        return _weightless_figure(curves, noise)
    axes = new_axes("Weight β")
    axes.set_ylabel(f"Threshold: {noise}")
    legend: Legend = []
    keys: dict[str, Artist] = {}
    for index, (label, report) in enumerate(curves):
        style = curve_style(index)
        weighted = sorted((p for p in report["points"] if p["beta"] is not None), key=lambda p: p["beta"])
        heights = [math.nan if point["threshold"] is None else point["threshold"] for point in weighted]
        line = axes.plot([point["beta"] for point in weighted], heights, **style)[0]
        for point in report["points"]:
            if point["beta"] is None and point["threshold"] is not None:
                line = axes.axhline(point["threshold"], color=style["color"], linestyle="--", linewidth=1.3)
        legend.append((line, label))
        if without := [point["beta"] for point in weighted if point["threshold"] is None]:
            # In a row for each curve, measured from the foot of the axes: a cross has no height.
            row, foot = [0.025 * (1 + index % 6)] * len(without), axes.get_xaxis_transform()
            axes.plot(without, row, "x", color=style["color"], markersize=5, transform=foot)
            keys["no threshold"] = Line2D([], [], color=KEY, marker="x", linestyle="none")
    low, high = axes.get_ylim()
    step = 0.04 * (high - low)
    axes.set_ylim(max(0.0, low - step * min(len(curves), 6) * len(keys)), high + step)
    empty = not any(report["points"] for _, report in curves)
    return finish(axes, legend + [(key, text) for text, key in keys.items()], empty=empty)


def _weightless_figure(curves: Sequence[tuple[str, Json]], noise: str) -> Figure:
    """A row for each threshold, with a line to the capacity at its rate."""
    axes = new_axes(f"Threshold: {noise}")
    legend: Legend = []
    keys: dict[str, Artist] = {}
    for row, (label, report) in enumerate(curves):
        style, point = curve_style(row), (report["points"] or [{}])[0]
        if (threshold := point.get("threshold")) is None:
            legend.append((Line2D([], [], **style), label + ": no threshold" * bool(point)))
            continue
        legend.append((axes.plot([threshold], [row], **style)[0], label))
        text = f"{threshold:.4g}" + (f" ({point['ebn0_db']:.3f} dB)" if "ebn0_db" in point else "")
        axes.annotate(text, (threshold, row), (0, 7), textcoords="offset points", ha="center", fontsize=9)
        if capacity := point.get("capacity"):
            ends = [threshold, capacity]
            keys["capacity"] = axes.plot(ends, [row] * 2, ":|", color=KEY, markevery=[1], zorder=1.5)[0]
    axes.margins(x=0.2)
    axes.set(yticks=[], ylim=(len(curves) - 0.5, -0.7))
    axes.figure.set_figheight(1.4 + 0.45 * len(curves))  # type: ignore[union-attr]
    empty = not any(report["points"] for _, report in curves)
    return finish(axes, legend + [(key, text) for text, key in keys.items()], empty=empty)
