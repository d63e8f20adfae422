"""What all our figures share: colours, axes, the legend, and how they become files."""

import io
import math
import textwrap
import threading
from collections.abc import Iterable
from typing import Any, Literal

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from decoder_core.base.errors import InputError

Legend = list[tuple[Artist, str]]

# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers do that in greyscale.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^Ph"
KEY = "#555555"
_LONGEST_LABEL = 120
_RENDERING = threading.Lock()
"""matplotlib's settings and text caches are global."""


class NotebookFigure(Figure):
    """A notebook shows it without pyplot."""

    def _repr_svg_(self) -> str:
        return render(self, "svg").decode()


def render(figure: Figure, format: Literal["svg", "png"]) -> bytes:
    """The same figure always gives the same bytes. In an SVG, text is text."""
    file = io.BytesIO()
    undated = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    with _RENDERING, matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ldpc-witness"}):
        figure.savefig(file, format=format, dpi=200, metadata=undated)
    return file.getvalue()


def only(names: Iterable[str], default: str) -> str:
    distinct = sorted(set(names))
    if len(distinct) > 1:
        raise InputError(f"these curves cannot share an axis: {' and '.join(distinct)}")
    return distinct[0] if distinct else default


def curve_style(index: int) -> dict[str, Any]:
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.3}


def new_axes(x_name: str) -> Axes:
    axes = NotebookFigure(figsize=(6.4, 4.2), layout="constrained").add_subplot(xlabel=x_name, axisbelow=True)
    axes.grid(which="major", color="#d9d9d9", linewidth=0.6)
    axes.grid(which="minor", color="#f0f0f0", linewidth=0.4)
    return axes


def finish(axes: Axes, entries: Legend, *, empty: bool) -> NotebookFigure:
    """The legend goes below, where it hides no point, and the figure grows to hold it."""
    figure = axes.figure
    assert isinstance(figure, NotebookFigure)
    if empty:
        axes.text(0.5, 0.5, "No results yet", color=KEY, ha="center", transform=axes.transAxes)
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
