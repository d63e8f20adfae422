"""Tell a Python user how far a long call has come."""

import sys
from collections.abc import Callable

from decoder_core.base.errors import InputError, quoted

Progress = Callable[[float], object]
"""Takes the share that is done, from 0 to 1."""


def reporter(progress: bool | Progress | None, doing: str) -> Progress:
    """What a caller's `progress` asks for: a bar for True, nothing for False or None, or its own function."""
    if callable(progress):
        return progress
    if progress and progress is not True:
        raise InputError(f"must be True or a function, not {quoted(progress)}", ("progress",), "wrong_type")
    return (lambda done: show_bar(doing, done)) if progress else lambda _: None


def show_bar(doing: str, done: float) -> None:
    """Plain text, which a terminal and a notebook both redraw."""
    bar = f"\r{doing} [{'#' * int(30 * done):<30}] {int(100 * done):3}%"
    print(bar, end="\n" if done == 1 else "", file=sys.stderr, flush=True)
