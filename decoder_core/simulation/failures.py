"""The frames that a simulation got wrong, made again from its seed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.errors import LimitError
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.reports.labels import curves_of
from decoder_core.simulation.batch import decoded
from decoder_core.simulation.continuing import options_of
from decoder_core.simulation.harq import deliver
from decoder_core.simulation.source import Source


def rebuild_failures(
    code: Code, report: Mapping[str, Any], budget: Budget | None = None, **only: int | None
) -> dict[str, Array]:
    """A row for each of the report's `failed_frames`, or `only` for those of a `curve`, `point` or `frame`.

    `llr` has a value for each bit sent. `sent` and `word`, the decoder's, have the n bits of H. For a
    transport block they are messages, and `llr` has a row for each `rv`, of zeros if it was not sent.
    """
    options, budget = options_of(code, report), budget or Budget()
    # As in the run, a solver stops by its work and never by the clock.
    effort = Effort(Budget(work=options.work_per_frame, cancelled=lambda: budget.exhausted))
    places = np.array(list(_listed(report, **only)), np.int64).reshape(-1, 3)
    block = options.block
    shape = (len(options.versions), block.bits) if block else (code.sent_length,)
    llr = np.zeros((len(places), *shape), np.float32)
    sent, word = np.empty((2, len(places), block.size if block else code.n), np.uint8)
    for row, (curve, point, frame) in enumerate(places.tolist()):
        if block:
            sent[row], word[row], _, made = deliver(options.alone(curve), point, frame, frame + 1, effort)
            llr[row, : len(made)] = np.concatenate(made)
        else:
            sent[row], llr[row] = Source(code, options.channel, options.seed, point).one(frame)
            frames = Frames.received(code, llr[row])
            word[row] = decoded(frames, options.curves[curve], "none", effort).word[0]
        if budget.exhausted:
            raise LimitError(
                f"time ran out after {row} of {len(places)} failures; ask for one curve or point"
            )
    return dict(zip(("curve", "point", "frame"), places.T.copy(), strict=True), llr=llr, sent=sent, word=word)


def count_failures(report: Mapping[str, Any], **only: int | None) -> int:
    return sum(1 for _ in _listed(report, **only))


def values_per_failure(code: Code, report: Mapping[str, Any]) -> int:
    """The length of a failure's longest array."""
    if block := report["request"].get("block"):
        return int(max(block["size"], block["bits"] * len(report["request"].get("rv", [0]))))
    return max(code.n, code.sent_length)


def failures_as_json(arrays: Mapping[str, Array]) -> list[dict[str, Any]]:
    llr, is_known = arrays["llr"].astype(object), np.isinf(arrays["llr"])
    llr[is_known] = np.where(arrays["llr"][is_known] > 0, "inf", "-inf")
    columns = {name: array.tolist() for name, array in {**arrays, "llr": llr}.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _listed(
    report: Mapping[str, Any], curve: int | None = None, point: int | None = None, frame: int | None = None
) -> Iterator[tuple[int, int, int]]:
    for its_curve, saved in enumerate(curves_of(report)):
        for its_point, shown in enumerate(saved["points"]):
            for its_frame in shown.get("failed_frames", ()):
                if curve in (None, its_curve) and point in (None, its_point) and frame in (None, its_frame):
                    yield its_curve, its_point, its_frame
