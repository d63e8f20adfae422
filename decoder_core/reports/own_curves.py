"""Curves to draw beside simulations: from a CSV file, or an error floor's estimate."""

import csv
import io
import math
import re
from typing import Any

from decoder_core.base.errors import InputError, quoted
from decoder_core.reports.labels import AXES, RATES, Json, code_label, decoder_label

_BOUNDS = [f"{rate}_{end}" for rate in ("fer", "bler", "ml_fer") for end in ("low", "high")]
_LABELS = ("label", "decoder", "curve")
_COLUMNS = {name.replace("_", ""): name for name in (*AXES.values(), "parameter", *RATES, *_BOUNDS, *_LABELS)}
_COLUMNS |= {
    f"{energy}n{zero}{unit}": f"{energy}n0_db"
    for energy in ("eb", "es")
    for zero in "0o"
    for unit in ("", "db")
}
"""By the letters and digits of a heading, so that `Eb/N0 (dB)` is `ebn0_db`."""


def read_curves(content: bytes, name: str) -> list[tuple[str, Json]]:
    """The first line names the columns. With a column of labels, each label is a curve."""
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    lines = [
        (number, line)
        for number, line in enumerate(io.StringIO(text, None), 1)
        if line.strip()[:1] not in "#"
    ]
    delimiter = max(",;\t", key=lines[0][1].count) if lines else ","
    try:
        heading, *rows = csv.reader(
            [line for _, line in lines] or [""], delimiter=delimiter, skipinitialspace=True
        )
    except csv.Error as error:
        raise InputError(f"is not CSV: {error}") from None
    columns = [_COLUMNS.get(re.sub("[^a-z0-9]", "", title.lower().replace("₀", "0"))) for title in heading]
    # Our own CSV calls a probability `parameter`.
    axes = [each for each in AXES.values() if each in columns] or ["p"] * ("parameter" in columns)
    rates = [rate for rate in RATES if rate in columns]
    if not (axes and rates and rows):
        raise InputError(
            f"needs a first line that names a column {' or '.join(AXES.values())} and a column "
            f"{' or '.join(RATES)}, and then a line for each point; it starts {quoted(text.strip())}"
        )
    if repeated := [each for each in columns if each and columns.count(each) > 1]:
        raise InputError(
            f"has two columns of {repeated[0]}; give each curve its own rows, and a label column"
        )
    curves: dict[str, list[Json]] = {}
    for (number, _), row in zip(lines[1:], rows, strict=False):
        if len(row) != len(heading):
            raise InputError(f"line {number} has {len(row)} cells, and the first line {len(heading)}")
        cells = {
            column: cell.strip() for column, cell in zip(columns, row, strict=True) if column and cell.strip()
        }
        label = next((f"{name}: {cells[column]}" for column in _LABELS if column in cells), name)
        if cells.keys() & RATES.keys():
            curves.setdefault(label, []).append(_point(cells, axes, number, delimiter))
    if not curves:
        raise InputError(f"has no value in its column {rates[0]}")
    heading_of_all = {
        "request": {"channel": {field: column in axes for field, column in AXES.items()}},
        "measure": rates[0],
    }
    return [(label, heading_of_all | {"points": points}) for label, points in curves.items()]


def floor_curve(floor: Json) -> tuple[str, Json]:
    try:
        label = (
            floor.get("name")
            or f"{code_label(floor['code'])} {decoder_label(floor['request']['decoder'], [])}"
        )
        points = [
            {"parameter": float(point["ebn0_db"]), "fer": float(point["fer"])}
            | {"fer_interval": [float(point["fer_interval"][end]) for end in (0, 1)]}
            for point in floor["points"]
            if point["fer"]
        ]
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InputError("is not the report of an error floor") from None
    channel = {"type": "awgn", "ebn0_db": True}
    return f"{label}, floor estimate", {"request": {"channel": channel}, "points": points, "dashed": True}


def _point(cells: dict[str, str], axes: list[str], line: int, delimiter: str) -> Json:
    point: dict[str, Any] = {}
    for column in {*cells, *axes} - {*_LABELS}:
        cell = cells.get(column, cells.get("parameter", "") if column == "p" else "")
        try:
            point[column] = float(cell if delimiter == "," else cell.replace(",", "."))
        except ValueError:
            point[column] = math.nan
        is_rate = column in RATES or column in _BOUNDS
        if not (0 <= point[column] <= 1 if is_rate else abs(point[column]) <= 1e9):
            kind = "a rate from 0 to 1" if is_rate else "a number"
            raise InputError(f"line {line}: {column} must be {kind}, not {quoted(cell)}")
    for rate in ("fer", "bler", "ml_fer"):
        if {f"{rate}_low", f"{rate}_high"} <= point.keys() and (rate in point or rate == "ml_fer"):
            point[f"{rate}_interval"] = [point[f"{rate}_low"], point[f"{rate}_high"]]
    return point | {"parameter": point[axes[0]]}
