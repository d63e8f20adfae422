"""Rows of cells as text, HTML and CSV, and a simulation's report as such rows."""

import csv
import html
import io
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from decoder_core.reports.labels import (
    ERRORS_OF,
    Json,
    code_name,
    curves_of,
    legend_labels,
    link_words,
    numbered,
    sent_label,
    split_labels,
    swept,
)

Rows = Sequence[Mapping[str, str]]

NOTHING = "-"
_TITLES = {"ebn0_db": "Eb/N0", "esn0_db": "Es/N0", "tables": "table"}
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


def simulation_csv(report: Json, *others: Json) -> str:
    """A row for each point of each curve, which ends by naming it. With several curves it also starts with
    its `curve` and `decoder`."""
    reports, rows = [report, *others], []
    curves = [(each, curve) for each in reports for curve in curves_of(each)]
    labels = numbered([label for own in legend_labels(reports) for label in own])
    for number, (each, curve) in enumerate(curves):
        request, decoder = each["request"], {"decoder": curve["label"]}
        heading = {"curve": number} | decoder if len(curves) > 1 else {}
        ending = ({"label": labels[number]} if others else {}) | ({} if heading else decoder)
        ending |= {
            "code": code_name(each),
            "channel": ", ".join(link_words(request)),
            "seed": request["seed"],
        }
        rows += [heading | _as_cells(point) | ending for point in curve["points"]]
    columns = (title for title in _titles(rows) if title not in (*ending, "failed_frames"))
    return as_csv([*sorted(columns, key=lambda title: title.startswith(_LAST_COLUMNS)), *ending], rows)


def as_csv(columns: Iterable[str], rows: Iterable[Json]) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({title: _as_plain_text(cell) for title, cell in row.items()} for row in rows)
    return text.getvalue()


def _as_plain_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    line = cell if cell.isprintable() else "".join(letter if letter.isprintable() else " " for letter in cell)
    return "'" + line if line.lstrip().startswith(("=", "+", "-", "@")) else line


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
    _, names = _decoder_names(curves)
    values = [point["parameter"] for point in max((curve["points"] for curve in curves), key=len)]
    is_ordered = values == sorted(values, reverse=True)  # Otherwise they rise, as after a continued run.
    cells = {
        (index if is_ordered else point["parameter"], number, index): {title: f"{point['parameter']:g}"}
        | ({"raw BER": f"{point['raw_ber']:.2e}"} if "raw_ber" in point else {})
        | ({"decoder": names[number]} if len(curves) > 1 else {})
        | _cells(point, report["measure"], "function" not in curve["decoder"])
        for number, curve in enumerate(curves)
        for index, point in enumerate(curve["points"])
    }
    return [cells[place] for place in sorted(cells)]


def _decoder_names(curves: Sequence[Json]) -> tuple[list[str], list[str]]:
    """What goes under the table, and what in each curve's rows. Long labels would not fit a terminal."""
    labels = [curve["label"] for curve in curves]
    if len(curves) > 1 and max(map(len, labels)) <= 32:
        return [], labels
    shared, own = split_labels(curves)
    return shared, [", ".join(parts) for parts in own]


def _cells(point: Json, measure: str, has_iterations: bool) -> dict[str, str]:
    cells = {"frames": f"{point['frames']:,}", "errors": f"{point[ERRORS_OF[measure]]:,}"}
    if not point["frames"]:
        return cells
    earlier = point.get("bler_by_transmission", ())[:-1]
    cells |= {f"after {number}": f"{rate:.2e}" for number, rate in enumerate(earlier, 1)}
    cells |= {
        measure.upper(): f"{point[measure]:.2e}",
        "95% interval": _between(point[f"{measure}_interval"]),
    }
    others = {"BER": "ber", "BLER": "bler"} if measure == "fer" else {"msg BER": "message_ber", "FER": "fer"}
    if "throughput" in point:
        cells["throughput"] = f"{point['throughput']:.3f}"
    else:
        cells |= {title: f"{point[name]:.2e}" for title, name in others.items() if name in point}
    cells["iters"] = f"{point['mean_iterations']:.1f}" if has_iterations else NOTHING
    if "ml_fer_interval" in point:
        cells["ML rate"] = _between(point["ml_fer_interval"])
    elif "ml_errors_at_most" in point:
        cells["ML errors"] = f"{point['ml_errors_at_least']:,}..{point['ml_errors_at_most']:,}"
    return cells


def _notes(report: Json) -> list[str]:
    request, curves = report["request"], curves_of(report)
    decoder, _ = _decoder_names(curves)
    setting = [sent_label(report) + " code" * ("block" not in request), *link_words(request), *decoder]
    notes = [f"{', '.join(setting)}, seed {request['seed']}.", *report["summary"]]
    if any(len(curve["points"]) < len(request["channel"][swept(report)]) for curve in curves):
        notes.append(f"Points after the first below {request['until']['min_fer']:g} are left out.")
    return notes


def _between(interval: Sequence[float]) -> str:
    return "..".join(f"{end:.1e}" if end else "0" for end in interval)


def _as_cells(point: Json) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in point.items():
        stem = name.removesuffix("_interval").removesuffix("_by_transmission")
        if stem == name:
            row[name] = value
        elif name.endswith("_interval"):
            row |= {f"{stem}_low": value[0], f"{stem}_high": value[1]}
        else:
            row |= {f"{stem}_after_{number}": each for number, each in enumerate(value, 1)}
    return row
