"""The cutting loop: solve, add the inequalities that the optimum violates, and solve again."""

from dataclasses import dataclass

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.codes.frames import Frame
from decoder_core.lp.cuts import find_cuts
from decoder_core.lp.dense import DenseSolver
from decoder_core.lp.inequalities import WHOLE, allocate, violated
from decoder_core.lp.solver import Basis, Solver, Status

LONGEST_DENSE = 1024
MOST_ROUNDS = 2000
"""A guard against going round in circles. Problem-P takes tens of rounds."""


@dataclass(frozen=True)
class Cutting:
    """How long to look for cuts from extra checks."""

    rounds: int
    patience: int = 1
    least_gain: float = 0.0
    """Stop once `patience` rounds have closed less than this share of the gap to the cutoff."""


NO_CUTS = Cutting(0)


def solver_for(costs: Floats, fixed: Array, start: Basis | None, budget: Budget) -> Solver:
    if len(costs) <= LONGEST_DENSE:
        return DenseSolver(costs, fixed, start, budget)
    from decoder_core.lp.highs import HighsSolver  # highspy is slow to import.

    return HighsSolver(costs, fixed, start, budget)


def fractional(point: Floats) -> Array:
    return np.abs(point - 0.5) < 0.5 - 10 * WHOLE


def relax(
    frame: Frame, solver: Solver, costs: Floats, cutoff: float, cutting: Cutting, budget: Budget
) -> tuple[Status, int]:
    """Returns the rounds taken too. At `OPTIMAL`, the solver's point meets every inequality of H."""
    code = frame.code
    added = allocate(0, 0)
    values: list[float] = []
    for rounds in range(1, MOST_ROUNDS):
        status = solver.solve(added, cutoff, budget)
        if status != Status.OPTIMAL:
            return status, rounds
        added = violated(code.row_start, code.edge_bit, frame.syndrome, solver.point)
        budget.spend(12 + code.edges / 300)
        if not len(added.check) and len(values) < cutting.rounds:
            values.append(float((costs * solver.point).sum()))
            if not _has_slowed(values, cutoff, cutting):
                added = find_cuts(frame, solver.point, budget)
        if not len(added.check):
            return status, rounds
    return Status.FAILED, MOST_ROUNDS


def _has_slowed(values: list[float], cutoff: float, cutting: Cutting) -> bool:
    if len(values) <= cutting.patience:
        return False
    gain = values[-1] - values[-1 - cutting.patience]
    return gain < cutting.least_gain * min(cutoff - values[-1], 100 * (values[-1] - values[0]) + 1)
