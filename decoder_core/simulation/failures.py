"""The frames that a simulation got wrong, made again from its seed."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.errors import LimitError
from decoder_core.base.options import DecodeOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.reports.labels import curves_of
from decoder_core.simulation.continuing import options_of
from decoder_core.simulation.source import Source


def rebuild_failures(
    code: Code, report: Mapping[str, Any], budget: Budget | None = None, **only: int | None
) -> dict[str, Array]:
    """A row for each of the report's `failed_frames`, or `only` for those of a `curve`, `point` or `frame`.

    `llr` has a value for each bit sent. `sent` and `word`, the decoder's, have the n bits of H.
    """
    options, budget = options_of(code, report), budget or Budget()
    # As in the run, a solver stops by its work and never by the clock.
    effort = Effort(Budget(work=options.work_per_frame, cancelled=lambda: budget.exhausted))
    places = np.array(list(_listed(report, **only)), np.int64).reshape(-1, 3)
    llr = np.empty((len(places), code.sent_length), np.float32)
    sent, word = np.empty((2, len(places), code.n), np.uint8)
    for row, (curve, point, frame) in enumerate(places.tolist()):
        sent[row], llr[row] = Source(code, options.channel, options.seed, point).one(frame)
        decoding = DecodeOptions(decoder=options.curves[curve], certify="none")
        word[row] = decode_frames(Frames.received(code, llr[row]), decoding, effort).word[0]
        if budget.exhausted:
            raise LimitError(
                f"time ran out after {row} of {len(places)} failures; ask for one curve or point"
            )
    return dict(zip(("curve", "point", "frame"), places.T.copy(), strict=True), llr=llr, sent=sent, word=word)


def count_failures(report: Mapping[str, Any], **only: int | None) -> int:
    return sum(1 for _ in _listed(report, **only))


def failures_as_json(arrays: Mapping[str, Array]) -> list[dict[str, Any]]:
    columns = {name: array.tolist() for name, array in arrays.items()}
    columns["llr"] = [
        [value if math.isfinite(value) else str(value) for value in row] for row in columns["llr"]
    ]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _listed(
    report: Mapping[str, Any], curve: int | None = None, point: int | None = None, frame: int | None = None
) -> Iterator[tuple[int, int, int]]:
    for its_curve, saved in enumerate(curves_of(report)):
        for its_point, shown in enumerate(saved["points"]):
            for its_frame in shown.get("failed_frames", ()):
                if curve in (None, its_curve) and point in (None, its_point) and frame in (None, its_frame):
                    yield its_curve, its_point, its_frame
