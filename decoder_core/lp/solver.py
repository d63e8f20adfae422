"""What the cutting loop asks of a simplex solver."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.lp.inequalities import Inequalities


class Status(IntEnum):
    OPTIMAL = 0
    CUT_OFF = 1
    """The value reached the cutoff, so the optimum is of no interest."""
    INFEASIBLE = 2
    UNFINISHED = 3
    """The budget ran out."""
    FAILED = 4
    """Rounding errors kept the solver from an answer."""


@dataclass(frozen=True)
class Basis:
    """Where a solver stopped, and another may start: the tight inequalities and the bits they decide."""

    rows: Inequalities
    bits: Array
    multipliers: Floats
    """One for each of `rows`."""


class Solver(Protocol):
    """Minimises costs · x over the unit box, with some bits fixed, under the inequalities added so far."""

    @property
    def point(self) -> Floats: ...

    def solve(self, added: Inequalities, cutoff: float, budget: Budget) -> Status:
        """Forget slack inequalities, take on `added`, and go on from the last basis."""

    def basis(self) -> Basis: ...

    def ray(self) -> tuple[Inequalities, Floats]:
        """After `INFEASIBLE`: inequalities, and multipliers by which they add to a contradiction."""
