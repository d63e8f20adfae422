"""How much effort a piece of work may still spend."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from decoder_core.simd.compiling import compiling_time


@dataclass
class Budget:
    """A limit by the clock, by work done, or both. Work is what makes a simulation's counts repeat."""

    deadline: float = math.inf
    """On the clock of `time.monotonic`. It is put off by any time spent compiling kernels meanwhile."""
    work: float = math.inf
    cancelled: Callable[[], bool] | None = None
    compiled_before: float = field(default_factory=compiling_time.seconds, repr=False)

    @classmethod
    def of_seconds(cls, seconds: float | None) -> "Budget":
        return cls(math.inf if seconds is None else time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic() + compiling_time.seconds() - self.compiled_before

    @property
    def exhausted(self) -> bool:
        is_late = self.deadline < math.inf and self.seconds_left <= 0
        return self.work <= 0 or is_late or (self.cancelled is not None and self.cancelled())

    def spend(self, work: float) -> None:
        self.work -= work

    def share(self, seconds: float = math.inf) -> "Budget":
        """A budget for one frame: the full allowance of work, and at most `seconds` of the time left."""
        return Budget(time.monotonic() + min(self.seconds_left, seconds), self.work, self.cancelled)


def iterations_between_looks(graph_size: int) -> int:
    """At the budget, which are then some tens of milliseconds apart. The size counts edges and nodes."""
    return max(1, 2**21 // (graph_size + 50))
