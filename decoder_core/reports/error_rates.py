"""The plot of error rates."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import NullFormatter

from decoder_core.base.channel_types import CHANNELS, PARAMETERS
from decoder_core.base.errors import InputError, quoted
from decoder_core.reports.figures import (
    KEY,
    Legend,
    NotebookFigure,
    add_panel,
    curve_style,
    finish,
    new_axes,
    only,
)
from decoder_core.reports.findings import tightest_ml_points
from decoder_core.reports.labels import AXES, RATES, Json, channel_words, curves_of, legend_labels
from decoder_core.reports.own_curves import floor_curve

Curves = Sequence[tuple[str, Json]]
"""Each a label, and a report of which only `request.channel`, `points` and perhaps `ml_points` are read."""
Points = Sequence[tuple[float, Json]]
"""Each with its place on the axis, in order."""
Keys = dict[str, Artist]
"""What the legend must explain."""

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ARROW = Path(
    [(-0.5, 0), (0.5, 0), (0, 0), (0, -1), (-0.3, -0.6), (0, -1), (0.3, -0.6)], [1, 2, 1, 2, 1, 2, 2]
)
"""A bar at the limit, with an arrow that points down from it."""
_BEST, _TIED = ("*", 16, "the best at this point"), ("o", 11, "cannot tell which is best")
_STAND_INS = {"fer": "bler", "bler": "fer", "ber": "message_ber", "message_ber": "ber"}
"""What a user's own curve may have in place of the rate that is drawn."""


def comparison_figure(reports: Sequence[Json], own: Curves = (), rate: str | None = None) -> NotebookFigure:
    """Every curve of the reports, which may be of error floors, and a user's `own`. The rate is by default
    BLER if any leads with it."""
    if rate not in (None, *RATES):
        raise InputError(f"must be {', '.join(RATES)}, not {quoted(rate)}", ("rate",))
    if floors := [floor_curve(report) for report in reports if "sets" in report]:
        reports, own = [report for report in reports if "sets" not in report], [*floors, *own]
        channels = [channel_words(report["request"]["channel"]) for report in reports]
        if rate not in (None, "fer") or any(words not in (["AWGN"], ["AWGN", "QPSK"]) for words in channels):
            raise InputError("an error floor is an FER with BPSK on AWGN, and can be drawn only beside such")
        rate = "fer"
    measures = [report.get("measure", "fer") for report in reports or [curve for _, curve in own]]
    chosen = rate or ("bler" if "bler" in measures else min(measures, default="fer"))
    curves: list[tuple[str, Json]] = []
    for report, labels in zip(reports, legend_labels(reports), strict=True):
        ml_points = tightest_ml_points(curves_of(report))
        verdicts = (
            report.get("comparison", ()) if len(reports) == 1 and report.get("measure") == chosen else ()
        )
        for number, curve in enumerate(curves_of(report)):
            points = [*curve["points"]]
            for index, row in enumerate(verdicts):
                if number in row["contenders"]:
                    points[index] = points[index] | {"mark": _BEST if row["best"] == number else _TIED}
            shown = {"request": report["request"], "points": points, "ml_points": [] if number else ml_points}
            curves.append((labels[number], shown))
    with_ber = rate is None and chosen == "bler" and len(curves) + len(own) <= 2
    with_ber &= not any("block" in report["request"] for report in reports)
    return error_rate_figure([*curves, *own], rate=chosen, with_ber=with_ber)


def error_rate_figure(
    curves: Curves, *, rate: str = "fer", with_ber: bool = False, inconsistency: bool = False
) -> NotebookFigure:
    """Error rates with their 95% intervals, and the interval of the ML error rate as a band.

    What rests on no errors is drawn as an upper limit. `with_ber` adds the message bits' error rate, dotted,
    and `inconsistency` the `not_consistent` rate, dashed. A transport block adds its BLER after each earlier
    transmission, and a panel of throughput.
    """
    swept, x_name = _axis([report["request"]["channel"] for _, report in curves])
    axes = new_axes(x_name)
    axes.set(yscale="log", ylabel="Error rate" if with_ber else RATES[rate])
    legend: Legend = []
    keys: Keys = {"BLER": Line2D([], [], color=KEY)} if with_ber else {}
    has_blocks = any("block" in report["request"] for _, report in curves)
    panel = add_panel(axes, "Throughput\n(bits a symbol)") if has_blocks else None
    for index, (label, report) in enumerate(curves):
        style, points = curve_style(index), _placed(report["points"], swept)
        style |= {"linestyle": "--"} if report.get("dashed") else {}
        if panel and "block" in report["request"]:
            panel.plot([x for x, _ in points], [point["throughput"] for _, point in points], **style)
            keys |= _draw_transmissions(axes, points, style) if rate in ("fer", "bler") else {}
        drawn = rate if not points or any(rate in point for _, point in points) else _STAND_INS[rate]
        if points and not any(drawn in point for _, point in points):
            raise InputError(f"{quoted(label)} has no {rate}; choose a rate that all have", ("rate",))
        legend.append((Line2D([], [], **style), label if drawn == rate else f"{label} ({drawn.upper()})"))
        keys |= _draw_rates(axes, points, drawn, style)
        if rate in ("fer", "bler"):
            ml_points = _placed(report.get("ml_points", report["points"]), swept)
            is_shared = sum(other["request"] is report["request"] for _, other in curves) > 1
            keys |= _draw_ml_rate(axes, ml_points, KEY if is_shared else style["color"])
        if with_ber:
            shares = [(x, point["message_ber"]) for x, point in points if "message_ber" in point]
            keys |= _draw_beside(axes, shares, "message BER", style | {"linestyle": ":"})
        if inconsistency:
            shares = [(x, p["not_consistent"] / p["frames"]) for x, p in points if "not_consistent" in p]
            keys |= _draw_beside(axes, shares, "not consistent", style | {"linestyle": "--", "markersize": 8})
    heights = [float(y) for line in axes.lines for y in np.ravel(line.get_ydata())]
    axes.set_ylim(_decade_below(heights), 1.2)
    axes.yaxis.set_major_formatter(_power_of_ten)
    axes.yaxis.set_minor_formatter(NullFormatter())
    return finish(axes, legend + [(key, text) for text, key in keys.items()], empty=not heights)


def _axis(channels: Sequence[Json]) -> tuple[str, str]:
    """The parameter that all the curves have, and its name. A user's own curve has no `type`."""
    names = [[name for name in PARAMETERS if channel.get(name)] for channel in channels]
    common = [name for name in PARAMETERS if all(name in each for each in names)]
    if not common:
        only((each[0] for each in names), "")
    swept = (common or PARAMETERS)[0]
    titles = (CHANNELS[channel["type"]].parameters[swept] for channel in channels if "type" in channel)
    return AXES[swept], only(
        titles, CHANNELS["awgn"].parameters.get(swept, AXES[swept]) if channels else "Channel parameter"
    )


def _placed(points: Iterable[Json], swept: str) -> Points:
    placed = ((point.get(swept, point["parameter"]), point) for point in points if point.get("frames", 1))
    return sorted(placed, key=lambda pair: pair[0])


def _draw_rates(axes: Axes, points: Points, rate: str, style: dict[str, Any]) -> Keys:
    colour, keys = style["color"], Keys()
    axes.plot([x for x, _ in points], [point.get(rate) or math.nan for _, point in points], **style)
    for x, point in points:
        interval = point.get(f"{rate}_interval")
        if interval and "mark" in point:
            shape, size, meaning = point["mark"]
            axes.plot(
                x, point[rate] or interval[1], shape, color=KEY, markersize=size, fillstyle="none", mew=0.7
            )
            keys[meaning] = _marker(shape, markersize=11, fillstyle="none", mew=0.7)
        if interval and point[rate]:
            axes.plot([x, x], interval, "_-", color=colour, linewidth=0.8, markersize=5)
        elif interval:
            axes.plot(x, interval[1], "v", color=colour, markerfacecolor="none")
            keys["no errors: upper limit"] = _marker("v", markerfacecolor="none")
    return keys


def _draw_transmissions(axes: Axes, points: Points, style: dict[str, Any]) -> Keys:
    """The dashes grow longer with each transmission, up to the last, which is the solid curve."""
    keys = Keys()
    for index in range(len(points[0][1]["bler_by_transmission"]) - 1 if points else 0):
        shares = [(x, point["bler_by_transmission"][index]) for x, point in points]
        dashes = {"linestyle": (0, (1 + 2 * index, 1.5))}
        keys |= _draw_beside(axes, shares, f"after transmission {index + 1}", style | dashes)
    return keys and keys | {"after the last": Line2D([], [], color=KEY)}


def _draw_ml_rate(axes: Axes, points: Points, colour: str) -> Keys:
    keys, intervals = (
        Keys(),
        [(x, *point["ml_fer_interval"]) for x, point in points if "ml_fer_interval" in point],
    )
    for x, low, high in intervals:
        if low:  # The bar keeps in sight an interval that has no neighbour.
            axes.plot([x, x], [low, high], color=colour, alpha=0.25, linewidth=4, solid_capstyle="butt")
            keys["ML rate: 95% interval"] = Patch(color=KEY, alpha=0.2)
        else:
            axes.plot(x, high, marker=_ARROW, color=colour, alpha=0.6, markersize=20, fillstyle="none")
            keys["ML rate: upper limit"] = _marker(_ARROW, markersize=20, fillstyle="none")
    if any(low for _, low, _ in intervals):
        noise, lows, highs = zip(*intervals, strict=True)
        axes.fill_between(
            noise, lows, highs, where=[low > 0 for low in lows], color=colour, alpha=0.15, linewidth=0
        )
    return keys


def _draw_beside(axes: Axes, shares: Sequence[tuple[float, float]], name: str, style: dict[str, Any]) -> Keys:
    axes.plot([x for x, _ in shares], [y or math.nan for _, y in shares], markerfacecolor="none", **style)
    return {name: Line2D([], [], color=KEY, linestyle=style["linestyle"])} if shares else {}


def _marker(shape: str | Path, **style: Any) -> Line2D:
    return Line2D([], [], color=KEY, marker=shape, linestyle="none", **style)


def _decade_below(rates: Iterable[float]) -> float:
    least = min((rate for rate in rates if rate > 0), default=2e-4)
    return 10.0 ** math.floor(math.log10(0.9 * least))


def _power_of_ten(value: float, _position: float) -> str:
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(_SUPERSCRIPTS) if exponent else "1"
