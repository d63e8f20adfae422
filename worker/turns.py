"""The pieces in one worker take turns, so that a long one neither keeps the others waiting nor loses time."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from decoder_core.simd.compiling import compiling_time, working_clock

TURN_SECONDS = 0.25


class Turns:
    def __init__(self) -> None:
        self._line = deque[object]()
        """The first has the turn."""
        self._changed = threading.Condition()
        self._turn_ends = 0.0

    @contextmanager
    def joined(self) -> Iterator[Callable[[], None]]:
        """Gives a function to call often, which returns once it is the caller's turn.

        Those who wait move the line on, so a piece that stays long in one call holds up no other.
        """
        place = object()

        def wait_for_a_turn() -> None:
            if self._line[0] is place:
                return
            before = working_clock()
            with self._changed:
                while self._line[0] is not place:
                    if (seconds := self._turn_ends - time.monotonic()) > 0:
                        self._changed.wait(seconds)
                    else:
                        self._line.rotate(-1)
                        self._begin_a_turn()
            compiling_time.add_pause(working_clock() - before)

        with self._changed:
            self._line.append(place)
        try:
            yield wait_for_a_turn
        finally:
            with self._changed:
                had_the_turn = self._line[0] is place
                self._line.remove(place)
                if had_the_turn:
                    self._begin_a_turn()

    def _begin_a_turn(self) -> None:
        self._turn_ends = time.monotonic() + TURN_SECONDS
        self._changed.notify_all()
