"""The solver for codes of any length: the dual simplex method of HiGHS."""

import math
from typing import Any

import highspy
import numpy as np
from highspy import HighsBasisStatus, HighsModelStatus

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.certificates.bound import FREE
from decoder_core.lp.inequalities import WHOLE, Inequalities, allocate, join, right_sides, select
from decoder_core.lp.solver import Basis, Status

WORK_BETWEEN_LOOKS = 100_000
PIVOTS_BETWEEN_LOOKS = 700
"""At the budget, since HiGHS keeps to a deadline but does not see a cancellation."""
KEPT_SLACK = 0.3

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "parallel": "off",
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
STATUSES = {
    HighsModelStatus.kOptimal: Status.OPTIMAL,
    HighsModelStatus.kObjectiveBound: Status.CUT_OFF,
    HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    HighsModelStatus.kIterationLimit: Status.UNFINISHED,
    HighsModelStatus.kTimeLimit: Status.UNFINISHED,
}


class HighsSolver:
    def __init__(self, costs: Floats, fixed: Array, start: Basis | None, budget: Budget) -> None:
        n = len(costs)
        highs: Any = highspy.Highs()  # Its stubs lack some methods.
        self._highs = highs
        for name, value in OPTIONS.items():
            highs.setOptionValue(name, value)
        lower, upper, none = 1.0 * (fixed == 1), 1.0 * (fixed != 0), np.zeros(0, np.int32)
        highs.addCols(n, costs, lower, upper, 0, none, none, np.zeros(0))
        self._rows = allocate(0, 0)
        self._slacks = self._multipliers = np.zeros(0)
        self._has_run = False
        self.point: Floats = 1.0 * np.where(fixed == FREE, costs < 0, fixed == 1)
        budget.spend(300 + n / 4)
        if start is not None and len(start.multipliers):
            self._add(start.rows)
            basis = highspy.HighsBasis()
            columns = [HighsBasisStatus.kLower] * n
            for bit in start.bits.tolist():
                columns[bit] = HighsBasisStatus.kBasic
            basis.col_status = columns
            basis.row_status = [HighsBasisStatus.kUpper] * len(start.multipliers)
            highs.setBasis(basis)

    def solve(self, added: Inequalities, cutoff: float, budget: Budget) -> Status:
        highs, n = self._highs, len(self.point)
        if len(added.check):
            self._drop(self._slacks > KEPT_SLACK)
            self._add(added)
        if not len(self._slacks):
            return Status.OPTIMAL
        highs.setOptionValue("objective_bound", cutoff)
        status, pivots_left = Status.UNFINISHED, 1000 + 50 * n
        while status == Status.UNFINISHED and not budget.exhausted:
            allowed = math.ceil(min(WORK_BETWEEN_LOOKS, budget.work) / self._pivot_work()) + 100
            pivots = self._run(min(allowed, PIVOTS_BETWEEN_LOOKS), budget)
            self._read_solution()
            budget.spend(500 + (n + len(self._rows.bit)) / 8 + pivots * self._pivot_work())
            pivots_left -= pivots
            status = STATUSES.get(highs.getModelStatus(), Status.FAILED) if pivots_left > 0 else Status.FAILED
        return status

    def basis(self) -> Basis:
        tight, bits = self._multipliers > 0, np.zeros(0, np.int64)
        # With only empty rows HiGHS never sets up its simplex method, and asking for the basis crashes it.
        if self._has_run and len(self._rows.bit) and self._highs.getBasis().valid:
            basic = np.asarray(self._highs.getBasicVariables()[1], np.int64)
            tight[:], bits = True, basic[basic >= 0]
            tight[~basic[basic < 0]] = False
        return Basis(select(self._rows, tight.nonzero()[0]), bits, self._multipliers[tight])

    def ray(self) -> tuple[Inequalities, Floats]:
        _, found, ray = self._highs.getDualRay()
        # HiGHS gives no ray for an empty row, which is a contradiction alone.
        return self._rows, -np.asarray(ray) if found else 1.0 * (np.diff(self._rows.start) == 0)

    def _run(self, pivots: int, budget: Budget) -> int:
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(budget.seconds_left, 0.0))
        if highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses if other code on this thread has sized its pool. This method never uses the pool.
            highs.setOptionValue("threads", 0)
            highs.run()
        self._has_run = True
        return max(int(highs.getInfoValue("simplex_iteration_count")[1]), 1)

    def _read_solution(self) -> None:
        solution = self._highs.getSolution()
        if solution.value_valid and solution.dual_valid:
            self.point = np.array(solution.col_value)
            self._slacks = right_sides(self._rows) - np.array(solution.row_value)
            self._multipliers = -np.array(solution.row_dual)

    def _pivot_work(self) -> float:
        """Fitted to timings. Values that are not even halves mark where the basis's factors fill in."""
        entries, doubled = len(self._rows.bit), 2 * self.point
        tangled = int(np.count_nonzero(np.abs(doubled - np.rint(doubled)) > WHOLE))
        return 8 + (len(doubled) + entries) / 2000 + tangled * (0.14 + entries / len(self._slacks) / 500)

    def _add(self, rows: Inequalities) -> None:
        count = len(rows.check)
        lower, values = np.full(count, -np.inf), rows.sign.astype(np.float64)
        self._highs.addRows(count, lower, right_sides(rows), len(values), rows.start[:-1], rows.bit, values)
        self._rows = join(self._rows, rows)
        self._slacks = np.append(self._slacks, np.zeros(count))
        self._multipliers = np.append(self._multipliers, np.zeros(count))
        self._has_run = False

    def _drop(self, dropped: Array) -> None:
        if dropped.any():
            self._highs.deleteRows(int(dropped.sum()), dropped.nonzero()[0].astype(np.int32))
            self._rows = select(self._rows, (~dropped).nonzero()[0])
            self._slacks, self._multipliers = self._slacks[~dropped], self._multipliers[~dropped]
