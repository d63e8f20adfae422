"""Do a command's work on this machine, and answer as a server would."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from app.cli.terminal import Watch
from decoder_core import Code
from decoder_core.base.arrays import Bits
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort, local_effort
from decoder_core.base.options import DecodeOptions, Options, VerifyOptions
from decoder_core.base.threads import thread_count
from decoder_core.codes.frames import Frames
from decoder_core.codes.names import is_code_name
from decoder_core.decoding.pipeline import decode_frames, verify_frames
from decoder_core.simulation.continuing import continued
from decoder_core.simulation.local import run_sweep, started
from decoder_core.simulation.options import Continuation, SimulationOptions

Json = dict[str, Any]
Work = Callable[[int, Budget, Callable[[float], None]], Json]
"""From the threads, a budget that Ctrl-C ends, and a taker of progress, to what a job reports."""


class _StoppedError(Exception):
    pass


class Local:
    def __init__(self, threads: int | None) -> None:
        self._threads = thread_count(threads)

    def summary(self, code: Code, name: str) -> Json:
        return code.summary() | {"name": name, "builtin": is_code_name(name), "analysed": True}

    def decode(self, frames: Frames, options: DecodeOptions, watch: Watch) -> Json:
        return decode_frames(frames, options, self._effort(options.max_seconds, watch)).to_json()

    def verify(
        self, frames: Frames, words: Bits, certificate: Any, options: VerifyOptions, watch: Watch
    ) -> Json:
        effort = self._effort(options.max_seconds, watch)
        return verify_frames(frames, words, certificate, options, effort).to_json()

    def _effort(self, max_seconds: float | None, watch: Watch) -> Effort:
        effort = local_effort(max_seconds, self._threads)
        effort.budget.cancelled = lambda: watch.interrupted
        return effort

    def simulate(
        self, code: Code, asked: SimulationOptions | tuple[Json, Continuation], name: str | None, watch: Watch
    ) -> Json:
        began, latest = _now(), Json()
        options, state = continued(code, *asked) if isinstance(asked, tuple) else started(code, asked)

        def note(report: Json) -> None:
            latest.update(_as_job("simulations", name, began, report))
            watch.progress(report["progress"])
            watch.results(latest)
            if watch.interrupted:
                raise _StoppedError

        with suppress(_StoppedError):
            note(run_sweep(code, options, state, self._threads, note))
        return latest

    def job(
        self, kind: str, code: Code | None, options: Options, name: str | None, watch: Watch, run_here: Work
    ) -> Json:
        began, budget = _now(), Budget(cancelled=lambda: watch.interrupted)
        return _as_job(kind, name, began, run_here(self._threads, budget, watch.progress))


def _as_job(kind: str, name: str | None, began: str, report: Json) -> Json:
    status = "finished" if report["progress"] == 1 else "cancelled"
    heading = {"id": None, "kind": kind, "name": name, "status": status, "error": None}
    return heading | {"created_at": began, "ended_at": _now()} | report


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")
