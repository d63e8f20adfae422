"""What all our figures share: colours, axes, the legend, and how they become files."""

import io
import math
import textwrap
import threading
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any, Literal

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from decoder_core.base.errors import InputError
from decoder_core.reports.fonts import fonts_for
from decoder_core.reports.labels import numbered

Legend = list[tuple[Artist, str]]

# Okabe and Ito's colours, which colour-blind readers can tell apart. The markers do that in greyscale.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "osD^Ph"
KEY = "#555555"
_LONGEST_LABEL = 200
_RENDERING = threading.Lock()
"""matplotlib's settings and text caches are global."""


class NotebookFigure(Figure):
    """A notebook shows it without pyplot."""

    spelled_out: tuple[tuple[Text, str], ...] = ()
    """What a PNG shows in place of a text that no installed font can write."""

    def _repr_svg_(self) -> str:
        return render(self, "svg").decode()


def render(figure: Figure, format: Literal["svg", "png"]) -> bytes:
    """The same figure always gives the same bytes. In an SVG, text is text."""
    file = io.BytesIO()
    undated = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    stand_ins = figure.spelled_out if isinstance(figure, NotebookFigure) else ()
    with (
        _RENDERING,
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ldpc-witness"}),
        ExitStack() as undo,
    ):
        if format == "svg" and stand_ins:  # Its reader's fonts will draw them.
            undo.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "Glyph .* missing")
        for text, stand_in in stand_ins if format == "png" else ():
            undo.callback(text.set_text, text.get_text())
            text.set_text(stand_in)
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
    return _gridded(NotebookFigure(figsize=(6.4, 4.2), layout="constrained").add_subplot(xlabel=x_name))


def add_panel(axes: Axes, y_name: str) -> Axes:
    """Lower axes, which take over the horizontal axis."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    rows = figure.add_gridspec(2, 1, height_ratios=(2, 1))
    axes.set_subplotspec(rows[0])
    panel = figure.add_subplot(rows[1], sharex=axes, xlabel=axes.get_xlabel(), ylabel=y_name)
    axes.label_outer()
    figure.set_figheight(5.6)
    return _gridded(panel)


def _gridded(axes: Axes) -> Axes:
    axes.set_axisbelow(True)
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
        plain = numbered([_plain(label) for _, label in entries])
        with _RENDERING:
            families, missing = fonts_for("".join(plain))
        labels = [_folded(label) for label in plain]
        spelled = [_folded(_spelled(label, missing)) for label in plain]
        columns = min(3, max(1, 72 // (max(map(_width, spelled)) + 4)))
        # The labels are set afterwards, since matplotlib drops those that start with an underscore.
        handles, blanks = [handle for handle, _ in entries], [" "] * len(entries)
        legend = figure.legend(handles, blanks, loc="outside lower center", ncols=columns, frameon=False)
        for text, label, stand_in in zip(legend.get_texts(), labels, spelled, strict=True):
            text.set(text=label, parse_math=False, usetex=False, fontsize=9, fontfamily=families)
            figure.spelled_out += ((text, stand_in),) * (stand_in != label)
        lines = sum(label.count("\n") + 1 for label in spelled)
        figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(lines / columns))
    return figure


def _plain(label: str) -> str:
    """Short enough to fit, and without the characters that XML cannot hold."""
    shown = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
    return "".join(letter if letter.isprintable() else " " for letter in shown)


def _spelled(label: str, missing: frozenset[str]) -> str:
    codes = "".join(f"[U+{ord(letter):04X}]" if letter in missing else letter for letter in label)
    return label if codes == label else f"{codes} (no installed font has these letters)"


def _folded(label: str) -> str:
    return textwrap.fill(label, 64 * len(label) // _width(label)) if label else label


def _width(label: str) -> int:
    """A Chinese letter takes the room of two."""
    return len(label) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in label)
