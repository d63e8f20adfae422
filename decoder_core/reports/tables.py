"""Rows of cells as text, HTML and CSV, and a simulation's report as such rows."""

import csv
import html
import io
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from decoder_core.reports.labels import ERRORS_OF, Json, channel_words, code_label, curves_of, swept

Rows = Sequence[Mapping[str, str]]

NOTHING = "-"
_TITLES = {"ebn0_db": "Eb/N0", "esn0_db": "Es/N0"}
_LAST_COLUMNS = ("esn0_db", "bler", "message_b", "best_word", "ml_fer")
"""Columns that start so stand after the others, which programs may know by their places."""


def simulation_table(report: Json) -> str:
    return as_text(_rows(report), _notes(report), flush_left=("decoder",))


def simulation_html(report: Json) -> str:
    rows = _rows(report)
    titles = _titles(rows)
    lines = [("th", titles), *(("td", [row.get(title, NOTHING) for title in titles]) for row in rows)]
    cells = ("".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in line) for tag, line in lines)
    notes = "<br>".join(map(html.escape, _notes(report)))
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in cells)}</table><p>{notes}</p>"


def simulation_csv(report: Json) -> str:
    """With several decoders, each row starts with its `curve` and `decoder`."""
    curves, rows = curves_of(report), []
    for number, curve in enumerate(curves):
        heading = {"curve": number, "decoder": curve["label"]} if len(curves) > 1 else {}
        rows += [heading | _with_intervals_apart(point) for point in curve["points"]]
    columns = (title for title in _titles(rows) if title != "failed_frames")
    return as_csv(sorted(columns, key=lambda title: title.startswith(_LAST_COLUMNS)), rows)


def as_csv(columns: Iterable[str], rows: Iterable[Json]) -> str:
    """Every cell must be a number or a word of ours, so that none can be taken for a formula."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def as_text(rows: Rows, notes: Iterable[str], flush_left: Container[str] = ()) -> str:
    """Cells are never read as markup. A narrow terminal folds them, and loses no digit."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    titles = _titles(rows)
    for title in titles:
        table.add_column(title, justify="left" if title in flush_left else "right", overflow="fold")
    for row in rows:
        cells = (row.get(title, NOTHING) for title in titles)
        table.add_row(*(Text(cell, "green" if cell.startswith("proven") else "") for cell in cells))
    console = Console(width=None if sys.stdout.isatty() else 1000, force_jupyter=False)
    with console.capture() as captured:
        console.print(table)
    return "".join(f"{line.rstrip()}\n" for line in (*captured.get().splitlines(), *notes))


def _titles(rows: Iterable[Json]) -> list[str]:
    return list(dict.fromkeys(title for row in rows for title in row))


def _rows(report: Json) -> Rows:
    curves, title = curves_of(report), _TITLES.get(swept(report), swept(report))
    cells = {
        (index, number): {title: f"{point['parameter']:g}"}
        | ({"decoder": curve["label"]} if len(curves) > 1 else {})
        | _cells(point, report["measure"])
        for number, curve in enumerate(curves)
        for index, point in enumerate(curve["points"])
    }
    return [cells[place] for place in sorted(cells)]


def _cells(point: Json, measure: str) -> dict[str, str]:
    cells = {"frames": f"{point['frames']:,}", "errors": f"{point[ERRORS_OF[measure]]:,}"}
    if not point["frames"]:
        return cells
    cells |= {
        measure.upper(): f"{point[measure]:.2e}",
        "95% interval": _between(point[f"{measure}_interval"]),
    }
    others = {"BER": "ber", "BLER": "bler"} if measure == "fer" else {"msg BER": "message_ber", "FER": "fer"}
    cells |= {title: f"{point[name]:.2e}" for title, name in others.items() if name in point}
    cells["iters"] = f"{point['mean_iterations']:.1f}"
    if "ml_fer_interval" in point:
        cells["ML rate"] = _between(point["ml_fer_interval"])
    elif "ml_errors_at_most" in point:
        cells["ML errors"] = f"{point['ml_errors_at_least']:,}..{point['ml_errors_at_most']:,}"
    return cells


def _notes(report: Json) -> list[str]:
    request, curves = report["request"], curves_of(report)
    decoder = [curves[0]["label"]] if len(curves) == 1 else []
    setting = [f"{code_label(report['code'])} code", *channel_words(request["channel"]), *decoder]
    notes = [f"{', '.join(setting)}, seed {request['seed']}.", *report["summary"]]
    if any(len(curve["points"]) < len(request["channel"][swept(report)]) for curve in curves):
        notes.append(f"Points after the first below {request['until']['min_fer']:g} are left out.")
    return notes


def _between(interval: Sequence[float]) -> str:
    return "..".join(f"{end:.1e}" if end else "0" for end in interval)


def _with_intervals_apart(point: Json) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in point.items():
        rate = name.removesuffix("_interval")
        row |= {name: value} if rate == name else {f"{rate}_low": value[0], f"{rate}_high": value[1]}
    return row
