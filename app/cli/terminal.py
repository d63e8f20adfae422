"""Progress on a terminal, and a Ctrl-C that lets the work hand back what it has."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from app.cli.failures import say


class Watch:
    """What a piece of work tells the user, and what the user tells it."""

    def __init__(self, bar: Progress, doing: str) -> None:
        self.interrupted = False
        self.results: Callable[[dict[str, Any]], None] = lambda _: None
        """Gets a job's results so far."""
        self._is_patient = True
        self._bar, self._task = bar, bar.add_task(doing, total=None)

    def progress(self, done: float, doing: str | None = None) -> None:
        self._bar.update(self._task, total=1, completed=done, description=doing)

    def remark(self, text: str) -> None:
        """Only for someone who is watching."""
        if not self._bar.disable:
            say(text)

    @contextmanager
    def impatient(self) -> Iterator[None]:
        """For a wait that has no results so far: the first Ctrl-C ends it."""
        if self.interrupted:
            raise KeyboardInterrupt
        self._is_patient = False
        try:
            yield
        finally:
            self._is_patient = True

    def on_interrupt(self, *_: object) -> None:
        if self.interrupted or not self._is_patient:
            raise KeyboardInterrupt
        self.interrupted = True
        if not self._bar.disable:
            # A signal may arrive in the middle of a write to sys.stderr.
            os.write(2, b"\nStopping. Ctrl-C again leaves at once, without the results.\n")


@contextmanager
def watching(doing: str) -> Iterator[Watch]:
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        disable=not sys.stderr.isatty(),
    )
    watch = Watch(bar, doing)
    previous = signal.signal(signal.SIGINT, watch.on_interrupt)
    try:
        with bar:
            yield watch
    finally:
        signal.signal(signal.SIGINT, previous)
