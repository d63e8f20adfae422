"""Results as CSV. Every cell is a number or a word of ours, so none can be taken for a formula."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

_FRAME_COLUMNS = ("is_codeword", "consistent", "ml_certified", "proof", "reason", "iterations", "cost", "gap")
_THRESHOLD_COLUMNS = ("beta", "threshold", "resolution", "ebn0_db")


def simulation_csv(report: Mapping[str, Any]) -> str:
    rows = [_with_interval_apart(point) for point in report["points"]]
    return _csv(list(rows[0]), rows)


def threshold_csv(report: Mapping[str, Any]) -> str:
    is_awgn = report["request"]["channel"] == "awgn"
    return _csv(_THRESHOLD_COLUMNS if is_awgn else _THRESHOLD_COLUMNS[:-1], report["points"])


def frames_csv(results: Iterable[Mapping[str, Any] | None]) -> str:
    """The bits have spaces between them, or a spreadsheet would read the word as a number."""
    rows = (
        {**result, "frame": frame, "word": " ".join(map(str, result["word"]))}
        for frame, result in enumerate(results)
        if result is not None
    )
    return _csv(("frame", *_FRAME_COLUMNS, "word"), rows)


def _with_interval_apart(point: Mapping[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in point.items():
        row |= {"fer_low": value[0], "fer_high": value[1]} if name == "fer_interval" else {name: value}
    return row


def _csv(columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
