"""Figures of error rates and thresholds, for the page, the command line and `reproduce`."""

import io
import math
import textwrap
import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter

from decoder_core.base.errors import InputError
from decoder_core.simulation.options import CHANNELS

Report = Mapping[str, Any]
"""A job's `request`, as resolved, and its `points` so far."""
Curves = Sequence[tuple[str, Report]]
Legend = list[tuple[Artist, str]]

# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers do that in greyscale.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^Ph"
_KEY = "#555555"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_THRESHOLDS = {"bsc": "BSC crossover probability p", "awgn": "AWGN deviation σ"}
_LONGEST_LABEL = 120
_RENDERING = threading.Lock()
"""matplotlib's settings and text caches are global."""


def error_rate_figure(curves: Curves, *, inconsistency: bool = False) -> Figure:
    """Frame error rates with their 95% intervals, and the bracket of the ML error rate as a band.

    A point with no errors is drawn as an upper limit. `inconsistency` adds the `not_consistent` rate, dashed.
    """
    axes = _new_axes(_only((_noise_name(report) for _, report in curves), "Channel parameter"))
    axes.set(yscale="log", ylabel="Frame error rate")
    measured = [
        sorted((point for point in report["points"] if point["frames"]), key=lambda point: point["parameter"])
        for _, report in curves
    ]
    floor = _decade_below(rate for points in measured for point in points for rate in _rates(point))
    legend: Legend = []
    keys: dict[str, Artist] = {}
    for index, ((label, _), points) in enumerate(zip(curves, measured, strict=True)):
        style = _style(index)
        legend.append((Line2D([], [], **style), label))
        keys |= _draw_error_rates(axes, points, style) | _draw_bracket(axes, points, style["color"], floor)
        if inconsistency:
            keys |= _draw_inconsistency(axes, points, style)
    axes.set_ylim(floor, 1.2)
    axes.yaxis.set_major_formatter(_power_of_ten)
    axes.yaxis.set_minor_formatter(NullFormatter())
    return _finish(axes, legend + [(key, text) for text, key in keys.items()], empty=not any(measured))


def threshold_figure(curves: Curves) -> Figure:
    """Thresholds against β. No threshold is a cross at the foot, and sum-product's is a level line."""
    names = (_THRESHOLDS[report["request"]["channel"]] for _, report in curves)
    axes = _new_axes("Weight β")
    axes.set_ylabel(f"Threshold: {_only(names, 'channel parameter')}")
    legend: Legend = []
    keys: dict[str, Artist] = {}
    for index, (label, report) in enumerate(curves):
        style = _style(index)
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
            keys["no threshold"] = Line2D([], [], color=_KEY, marker="x", linestyle="none")
    low, high = axes.get_ylim()
    step = 0.04 * (high - low)
    axes.set_ylim(max(0.0, low - step * min(len(curves), 6) * len(keys)), high + step)
    empty = not any(report["points"] for _, report in curves)
    return _finish(axes, legend + [(key, text) for text, key in keys.items()], empty=empty)


def render(figure: Figure, format: Literal["svg", "png"]) -> bytes:
    """The same figure always gives the same bytes. In an SVG, text is text."""
    file = io.BytesIO()
    undated = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    with _RENDERING, matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ldpc-witness"}):
        figure.savefig(file, format=format, dpi=200, metadata=undated)
    return file.getvalue()


def _draw_error_rates(axes: Axes, points: list[Report], style: dict[str, Any]) -> dict[str, Artist]:
    """Like the other drawing functions, returns what the legend must explain."""
    noise, colour = [point["parameter"] for point in points], style["color"]
    axes.plot(noise, [point["fer"] or math.nan for point in points], **style)
    for point in points:
        low, high = point["fer_interval"]
        if point["fer"]:
            axes.plot([point["parameter"]] * 2, [low, high], "_-", color=colour, linewidth=0.8, markersize=5)
        else:
            axes.plot(point["parameter"], high, "v", color=colour, markerfacecolor="none")
    if all(point["fer"] for point in points):
        return {}
    key = Line2D([], [], color=_KEY, marker="v", markerfacecolor="none", linestyle="none")
    return {"no errors: upper limit": key}


def _draw_bracket(axes: Axes, points: list[Report], colour: str, floor: float) -> dict[str, Artist]:
    points = [point for point in points if point.get("ml_errors_at_most") is not None]
    if not any(point["ml_errors_at_most"] for point in points):
        return {}
    noise = [point["parameter"] for point in points]
    low, high = (
        [max(point[count] / point["frames"], floor) for point in points]
        for count in ("ml_errors_at_least", "ml_errors_at_most")
    )
    # The outline keeps in sight a bracket that has closed, or that has a single point.
    axes.fill_between(noise, low, high, color=colour, alpha=0.2, linewidth=8 if len(points) == 1 else 2)
    return {"bounds on the ML error rate": Patch(color=_KEY, alpha=0.2)}


def _draw_inconsistency(axes: Axes, points: list[Report], style: dict[str, Any]) -> dict[str, Artist]:
    points = [point for point in points if point.get("not_consistent") is not None]
    shares = [point["not_consistent"] / point["frames"] or math.nan for point in points]
    hollow: dict[str, Any] = style | {"linestyle": "--", "markerfacecolor": "none", "markersize": 8}
    axes.plot([point["parameter"] for point in points], shares, **hollow)
    return {"not consistent": Line2D([], [], color=_KEY, linestyle="--")} if points else {}


def _rates(point: Report) -> list[float]:
    counts = (point.get(name) or 0 for name in ("ml_errors_at_least", "ml_errors_at_most", "not_consistent"))
    return [*point["fer_interval"], *(count / point["frames"] for count in counts)]


def _decade_below(rates: Iterable[float]) -> float:
    least = min((rate for rate in rates if rate > 0), default=2e-4)
    return 10.0 ** math.floor(math.log10(0.9 * least))


def _power_of_ten(value: float, _position: float) -> str:
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(_SUPERSCRIPTS) if exponent else "1"


def _noise_name(report: Report) -> str:
    channel = report["request"]["channel"]
    return next(axis for name, axis in CHANNELS[channel["type"]].parameters.items() if channel.get(name))


def _only(names: Iterable[str], default: str) -> str:
    distinct = sorted(set(names))
    if len(distinct) > 1:
        raise InputError(f"these curves cannot share an axis: {' and '.join(distinct)}")
    return distinct[0] if distinct else default


def _style(index: int) -> dict[str, Any]:
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.3}


def _new_axes(x_name: str) -> Axes:
    axes = Figure(figsize=(6.4, 4.2), layout="constrained").add_subplot(xlabel=x_name, axisbelow=True)
    axes.grid(which="major", color="#d9d9d9", linewidth=0.6)
    axes.grid(which="minor", color="#f0f0f0", linewidth=0.4)
    return axes


def _finish(axes: Axes, entries: Legend, *, empty: bool) -> Figure:
    """The legend goes below, where it hides no point, and the figure grows to hold it."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    if empty:
        axes.text(0.5, 0.5, "No results yet", color=_KEY, ha="center", transform=axes.transAxes)
        axes.set_xticks([])
    if entries:
        labels = [_plain(label) for _, label in entries]
        columns = min(3, max(1, 72 // (max(map(len, labels)) + 4)))
        # The labels are set afterwards, since matplotlib drops those that start with an underscore.
        handles, blanks = [handle for handle, _ in entries], [" "] * len(entries)
        legend = figure.legend(handles, blanks, loc="outside lower center", ncols=columns, frameon=False)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, parse_math=False, usetex=False, fontsize=9)
        lines = sum(label.count("\n") + 1 for label in labels)
        figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(lines / columns))
    return figure


def _plain(label: str) -> str:
    """Short enough to fit, and without the characters that XML cannot hold."""
    shown = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
    return textwrap.fill("".join(letter if letter.isprintable() else " " for letter in shown), 64)
