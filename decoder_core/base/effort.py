"""How a batch shares its budget among frames that each need a solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.base.threads import for_each, thread_count

SOLVER_SECONDS_PER_FRAME = 10.0
"""Without `max_seconds` a batch of any size is decoded whole, but no frame keeps a solver for longer."""


@dataclass(frozen=True)
class Effort:
    budget: Budget
    """Its deadline is the whole batch's, and its work is each frame's."""
    threads: int = 1
    seconds_per_frame: float = math.inf
    want_unique: bool = False
    """Go on until a proof also shows that no other codeword ties."""

    def limited_to(self, seconds_per_frame: float | None) -> "Effort":
        return self if seconds_per_frame is None else replace(self, seconds_per_frame=seconds_per_frame)

    def in_turns(self, rows: Array, settle: Callable[[int, Budget], bool]) -> None:
        """Call `settle` on each row with a fair share of the time, so that a hard frame starves no other.

        A row that it leaves unsettled has another turn, if that can be a much longer one.
        """
        last_share = dict.fromkeys(rows.tolist(), 0.0)

        def take_turn(turn: tuple[int, int], budget: Budget) -> None:
            row, rows_left = turn
            share = min(budget.seconds_left * self.threads / rows_left, self.seconds_per_frame)
            if share <= 1.5 * last_share[row] or settle(row, budget.share(share)):
                del last_share[row]
            else:
                last_share[row] = share

        while last_share and not self.budget.exhausted:
            turns = list(zip(last_share, range(len(last_share), 0, -1), strict=True))
            for_each(turns, take_turn, self.budget, self.threads)


def local_effort(max_seconds: float | None, threads: int | None) -> Effort:
    per_frame = SOLVER_SECONDS_PER_FRAME if max_seconds is None else math.inf
    return Effort(Budget.of_seconds(max_seconds), thread_count(threads), per_frame)
