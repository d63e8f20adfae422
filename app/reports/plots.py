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

_THRESHOLDS = {"bsc": "BSC crossover probability p", "awgn": "AWGN deviation σ"}


def threshold_figure(curves: Sequence[tuple[str, Json]]) -> Figure:
    """Thresholds against β. No threshold is a cross at the foot, and sum-product's is a level line."""
    names = (_THRESHOLDS[report["request"]["channel"]] for _, report in curves)
    axes = new_axes("Weight β")
    axes.set_ylabel(f"Threshold: {only(names, 'channel parameter')}")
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
