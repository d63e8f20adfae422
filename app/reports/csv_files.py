"""Results as CSV."""

from collections.abc import Iterable, Mapping
from typing import Any

from decoder_core.reports.tables import as_csv
from decoder_core.reports.tables import simulation_csv as simulation_csv

_FRAME_COLUMNS = ("is_codeword", "consistent", "ml_certified", "proof", "reason", "iterations", "cost", "gap")
_THRESHOLD_COLUMNS = {"awgn": ("ebn0_db", "gap_db"), "bec": ("gap",), "bsc": ()}


def threshold_csv(report: Mapping[str, Any]) -> str:
    more = _THRESHOLD_COLUMNS[report["request"]["channel"]]
    return as_csv(("beta", "threshold", "resolution", *more), report["points"])


def distance_csv(report: Mapping[str, Any]) -> str:
    ones = " ".join(str(bit) for bit, value in enumerate(report["word"] or ()) if value)
    return as_csv(("at_least", "at_most", "proven", "ones"), [{**report, "ones": ones}])


def frames_csv(results: Iterable[Mapping[str, Any] | None]) -> str:
    """The bits have spaces between them, or a spreadsheet would read the word as a number."""
    rows = (
        {**result, "frame": frame, "word": " ".join(map(str, result["word"]))}
        for frame, result in enumerate(results)
        if result is not None
    )
    return as_csv(("frame", *_FRAME_COLUMNS, "word"), rows)
