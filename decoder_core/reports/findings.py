"""What the counts say: which decoder is best, and how far each is from ML."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any

from decoder_core.base.channel_types import CHANNELS
from decoder_core.reports.labels import ERRORS_OF, Json, decoder_label, numbered, split_labels

TAIL = 0.025
FEWEST_ERRORS = 10
"""A point with fewer says too little about a distance."""


def with_findings(curves: list[dict[str, Any]], swept: str, measure: str) -> dict[str, Any]:
    """The part of a report that holds `curves`, each a `decoder` and its `points`, and what follows."""
    decoders, ml_points = [curve["decoder"] for curve in curves], tightest_ml_points(curves)
    has_decibels = bool(ml_points) and swept in CHANNELS["awgn"].parameters
    summary, is_untold = [], False
    for curve, label in zip(
        curves, numbered([decoder_label(each, decoders) for each in decoders]), strict=True
    ):
        curve["label"], curve["db_from_ml"] = label, None
        subject = label if len(curves) > 1 else "The decoder"
        if curve["decoder"].get("algorithm") == "ml":
            if unproven := sum(point["frames"] - point["ml_certified"] for point in curve["points"]):
                summary.append(f"{subject} is not proven ML on {unproven:,} frames: raise work_per_frame.")
        elif has_decibels and (distance := _distance(curve["points"], ml_points, measure)):
            curve["db_from_ml"] = distance
            summary.append(_distance_in_words(distance, subject, measure))
        else:
            is_untold = has_decibels
    if is_untold and not any(curve["db_from_ml"] for curve in curves):
        summary.append("These points do not tell how many dB it is to ML: add noisier ones, or more errors.")
    comparison = [_compared(row, len(curves), measure) for row in _rows(curves)] if len(curves) > 1 else []
    alike = groupby(comparison, lambda row: sorted(row["contenders"]))
    verdicts = [f"At {_where(rows, swept)} {_verdict(best, curves)}." for best, rows in alike if best]
    return {"curves": curves, "measure": measure, "comparison": comparison, "summary": verdicts + summary}


def tightest_ml_points(curves: Sequence[Json]) -> list[Json]:
    """All decoders bound the same ML rate. At each value, this is the point with the lowest upper limit."""
    rows = (
        [point for point in row.values() if point.get("ml_fer_interval") and point["frames"]]
        for row in _rows(curves)
    )
    return [min(row, key=lambda point: point["ml_fer_interval"][1]) for row in rows if row]


def _rows(curves: Sequence[Json]) -> list[dict[int, Json]]:
    """For each value of the channel, the points of the curves that reach it."""
    return [
        {
            number: curve["points"][index]
            for number, curve in enumerate(curves)
            if index < len(curve["points"])
        }
        for index in range(max(len(curve["points"]) for curve in curves))
    ]


def _compared(row: dict[int, Json], curves: int, measure: str) -> dict[str, Any]:
    """The contenders are the curve with the lowest rate, and those that chance alone could put behind it."""
    from scipy.special import betainc

    errors = ERRORS_OF[measure]

    def is_behind(point: Json, leader: Json) -> bool:
        # With equal rates, each of the two points' errors would be this one's with the chance `share`.
        share = point["frames"] / (point["frames"] + leader["frames"])
        return bool(point[errors] and betainc(point[errors], leader[errors] + 1, share) < TAIL)

    # A curve that `min_fer` has ended may well be the best.
    is_complete = sum(point["frames"] > 0 for point in row.values()) == curves
    ranked = sorted(row, key=lambda curve: row[curve][measure]) if is_complete else []
    contenders = [curve for curve in ranked if not is_behind(row[curve], row[ranked[0]])]
    best = contenders[0] if len(contenders) == 1 else None
    return {"parameter": next(iter(row.values()))["parameter"], "best": best, "contenders": contenders}


def _where(rows: Iterable[Json], swept: str) -> str:
    *earlier, last = (f"{row['parameter']:g}" for row in rows)
    values = f"{', '.join(earlier)} and {last}" if earlier else last
    if swept == "tables":
        return f"table {values}"
    return f"{values} dB" if swept.endswith("_db") else f"{swept} = {values}"


def _verdict(contenders: Sequence[int], curves: Sequence[Json]) -> str:
    _, own = split_labels(curves)
    first, *others = (" ".join(own[curve]) for curve in contenders)
    if not others:
        return f"the best is {first}"
    if len(contenders) == len(curves):
        return "the counts cannot tell the decoders apart"
    return f"the counts cannot tell {first} from {' or '.join(others)}; the rest are worse"


def _distance(points: Sequence[Json], ml_points: Sequence[Json], measure: str) -> dict[str, Any] | None:
    """The horizontal gap to the ML curve, at the cleanest point for which it has an upper limit, if any has.

    Each limit sets an end of the decoder's interval against the far end of the ML rate's.
    """
    ml_points = sorted(ml_points, key=lambda point: point["ebn0_db"])
    lows, highs = (
        [(point["ebn0_db"], point["ml_fer_interval"][end]) for point in ml_points] for end in (0, 1)
    )
    telling = [p for p in points if p[ERRORS_OF[measure]] >= FEWEST_ERRORS and p[measure] <= 0.5]
    found = []
    for point in sorted(telling, key=lambda point: -point["ebn0_db"]):
        low, high = point[f"{measure}_interval"]
        # The ML rate has surely fallen to the decoder's by `latest`, and surely has not before `earliest`.
        latest = highs[0][0] if highs[0][1] <= low else _crossing(highs, low)
        earliest = _crossing(lows, high)
        at_least = 0.0 if latest is None else max(point["ebn0_db"] - latest, 0.0)
        at_most = None if earliest is None else max(point["ebn0_db"] - earliest, at_least)
        if at_most is not None or at_least >= 0.01:
            found.append({"rate": point[measure], "at_least": at_least, "at_most": at_most})
    return min(found, key=lambda gap: gap["at_most"] is None, default=None)


def _crossing(curve: Sequence[tuple[float, float]], rate: float) -> float | None:
    """Where the curve first falls below `rate`, along straight lines on a log scale."""
    for (left, above), (right, below) in pairwise(curve):
        if above >= rate > below:
            return left + (right - left) * math.log(above / rate) / math.log(above / below) if below else left
    return None


def _distance_in_words(gap: Json, label: str, measure: str) -> str:
    least = f"{math.floor(100 * gap['at_least']) / 100:.2f}"
    if gap["at_most"] is None:
        span = f"at least {least}"
    else:
        most = f"{math.ceil(100 * gap['at_most']) / 100:.2f}"
        span = f"{least} to {most}" if float(least) else f"at most {most}"
    return f"{label} is {span} dB from ML, at {measure.upper()} {gap['rate']:.1e}."
