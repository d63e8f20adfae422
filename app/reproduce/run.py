"""Run the experiments, and write what they find."""

import csv
import os
from collections.abc import Callable
from pathlib import Path

from app.reports.plots import render
from app.reproduce import bounds, error_rates, examples
from app.reproduce.findings import Cell, Finding, Progress, Run
from decoder_core.base.errors import InputError
from decoder_core.base.threads import thread_count

# With each experiment, its rough share of the time.
_EXPERIMENTS: list[tuple[Callable[[Run], list[Finding]], float]] = [
    (examples.example_1, 0.03),
    (examples.example_2, 0.01),
    (examples.trmp_on_the_small_code, 0.02),
    (bounds.skinny_tree_bounds, 0.02),
    (bounds.wms_thresholds, 0.04),
    (error_rates.errors_against_inconsistency, 0.52),
    (error_rates.trmp_against_wms, 0.36),
]


def reproduce(
    folder: str | os.PathLike[str],
    *,
    quick: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write each table as CSV and each plot as SVG and PNG. Returns `report.md`, which shows them all.

    `quick` takes fewer frames and weights. The report grows as experiments end, so a stopped run keeps those.
    """
    run = Run(quick, thread_count(threads), progress or (lambda _done, _text: None))
    report = Path(folder) / "report.md"
    text = "# The paper's experiments" + (", with few frames" if quick else "") + "\n"
    try:
        report.parent.mkdir(parents=True, exist_ok=True)
        report.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to {report.parent}: {error.strerror}") from None
    done = 0.0
    for experiment, share in _EXPERIMENTS:
        for finding in experiment(run.part(done, share)):
            _write_files(finding, report.parent)
            text += _section(finding)
        report.write_text(text, encoding="utf-8")
        done += share
    run.progress(1.0, "Done")
    return report


def _write_files(finding: Finding, folder: Path) -> None:
    # The byte-order mark makes spreadsheets read β as β.
    with (folder / f"{finding.name}.csv").open("w", newline="", encoding="utf-8-sig") as file:
        table = csv.DictWriter(file, list(finding.rows[0]))
        table.writeheader()
        table.writerows(finding.rows)
    if finding.figure is not None:
        (folder / f"{finding.name}.svg").write_bytes(render(finding.figure, "svg"))
        (folder / f"{finding.name}.png").write_bytes(render(finding.figure, "png"))


def _section(finding: Finding) -> str:
    columns = list(finding.rows[0])
    rows = [
        columns,
        ["---"] * len(columns),
        *([_shown(cell) for cell in row.values()] for row in finding.rows),
    ]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    picture = "" if finding.figure is None else f"![{finding.title}]({finding.name}.svg)\n\n"
    return f"\n## {finding.title}\n\nThe paper: {finding.claim}\n\n{picture}{table}"


def _shown(cell: Cell) -> str:
    match cell:
        case None:
            return "–"
        case bool():
            return "yes" if cell else "no"
        case int():
            return f"{cell:,}"
        case float():
            return f"{cell:.4g}"
    return cell
