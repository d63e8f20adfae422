"""`error_floor`, for Python users."""

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from decoder_core.base.budget import Budget
from decoder_core.base.describing import takes_options
from decoder_core.base.options import DecoderKeywords, DecoderOptions
from decoder_core.base.progress import Progress, reporter
from decoder_core.base.threads import for_each, thread_count
from decoder_core.base.writing import File
from decoder_core.codes.code import Code
from decoder_core.decoding.api import as_code
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.rounds import Json, Rounds, started
from decoder_core.reports.floor_tables import floor_csv, floor_table
from decoder_core.simulation.report import save_report

if TYPE_CHECKING:
    from decoder_core.reports.figures import NotebookFigure


@takes_options(DecoderOptions, FloorOptions)
def error_floor(
    code: Code | str,
    ebn0_db: ArrayLike,
    *,
    max_seconds: float | None = None,
    max_frames: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    **decoder: Unpack[DecoderKeywords],
) -> "Floor":
    """Estimate frame error rates too low to simulate, on AWGN with BPSK, and find the sets that cause them.

    It computes for `max_seconds` in all, by default 60, which the threads share. With `max_frames` in place
    of that, and a `seed`, the result repeats exactly. An interval covers the sampling, and not the failures
    that were never found, so read the result's `warnings`.
    """
    keywords = {"ebn0_db": ebn0_db, "max_seconds": max_seconds, "max_frames": max_frames, "seed": seed}
    code, options = as_code(code), FloorOptions.of_keywords({**keywords, **decoder})
    report = estimate_floor(code, options, thread_count(threads), Budget(), reporter(progress, "Estimating"))
    return Floor(report, code)


def estimate_floor(
    code: Code, options: FloorOptions, threads: int, budget: Budget, progress: Progress
) -> Json:
    heading, state = started(code, options)
    rounds, recording = Rounds(heading["code"], heading["request"], state), threading.Lock()

    def work(number: int, budget: Budget) -> None:
        if outcome := rounds.run(code, number, budget):
            with recording:
                rounds.record(outcome)
                progress(rounds.progress)

    while rounds.progress < 1 and not budget.exhausted:
        for_each(list(iter(rounds.claim, None)), work, budget, threads)
    return {"progress": rounds.progress, **heading, **rounds.report(heading["warnings"])}


class Floor(dict[str, Any]):
    """The fields of an error floor's job, chiefly `points`, `sets` and `warnings`. `print` shows tables."""

    def __init__(self, fields: Mapping[str, Any], code: Code) -> None:
        super().__init__(fields)
        self._code = code

    def __str__(self) -> str:
        return floor_table(self) + "\n".join(f"Warning: {warning}." for warning in self["warnings"])

    def plot(self, *others: Mapping[str, Any]) -> "NotebookFigure":
        """A matplotlib figure of the estimate, dashed. `others` are simulations or floors to draw with it."""
        from decoder_core.reports.error_rates import comparison_figure

        return comparison_figure([*others, self])

    def draw(self, index: int = 0) -> "NotebookFigure":
        """A matplotlib figure of one of the `sets`, as a graph. The first is the worst."""
        from decoder_core.reports.trapping_sets import set_figure

        return set_figure(self._code, self, index)

    def save(self, path: File) -> None:
        """By the name's ending: everything as .json, the points as .csv, or the plot as .svg or .png."""
        save_report(self, path, csv=lambda: floor_csv(self).encode())
