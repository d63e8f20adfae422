"""The solver for short codes. A call to HiGHS costs more than a whole round of cuts does here."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Floats, Indices
from decoder_core.base.budget import Budget
from decoder_core.certificates.bound import FREE
from decoder_core.lp.inequalities import Inequalities, allocate
from decoder_core.lp.pivoting import Tableau, exchange, iterate
from decoder_core.lp.solver import Basis, Status
from decoder_core.simd.compiling import compiled

WORK_BETWEEN_LOOKS = 20_000.0
"""At the budget."""
KEPT_SLACK = 0.3


class Store(NamedTuple):
    """The inequalities in the tableau, in slots of n entries."""

    bit: Array
    sign: Array
    length: Indices
    """−1 for a vacant slot."""
    check: Indices


class DenseSolver:
    def __init__(self, costs: Floats, fixed: Array, start: Basis | None, budget: Budget) -> None:
        self._costs = costs
        self._tableau, self._store = _without_inequalities(costs, fixed)
        if start is not None:
            budget.spend(_restore(self._tableau, self._store, start.rows, start.bits))
        self.point: Floats = self._tableau.value[: len(costs)]

    def solve(self, added: Inequalities, cutoff: float, budget: Budget) -> Status:
        if len(added.check):
            budget.spend(_renew(self._tableau, self._store, added, KEPT_SLACK))
        pivots_left = 1000 + 50 * len(self._costs)
        while not budget.exhausted:
            status, work, pivots = iterate(
                self._tableau, self._costs, cutoff, float(min(WORK_BETWEEN_LOOKS, budget.work))
            )
            budget.spend(20 + work)
            pivots_left -= pivots
            if status != Status.UNFINISHED:
                return Status(status)
            if pivots_left < 0:
                return Status.FAILED
        return Status.UNFINISHED

    def basis(self) -> Basis:
        tableau, n = self._tableau, len(self._costs)
        columns = (tableau.nonbasic >= n).nonzero()[0]
        rows = _read(self._store, tableau.nonbasic[columns] - n)
        return Basis(rows, (tableau.place[:n] >= 0).nonzero()[0], tableau.reduced[columns])

    def ray(self) -> tuple[Inequalities, Floats]:
        tableau, n = self._tableau, len(self._costs)
        row = tableau.sizes[1]
        stuck = tableau.basic[row]
        way = 1.0 if tableau.value[stuck] < tableau.lower[stuck] else -1.0
        variables = np.append(tableau.nonbasic, stuck)
        multipliers = way * np.append(-tableau.table[row], 1.0)
        return _read(self._store, variables[variables >= n] - n), multipliers[variables >= n]


@compiled
def _without_inequalities(costs: Floats, fixed: Array) -> tuple[Tableau, Store]:
    n = len(costs)
    slots = 2 * n + 8  # At most n are tight.
    tableau = Tableau(
        np.empty((slots, n)),
        costs.copy(),
        np.zeros(n),
        np.zeros(slots),
        np.zeros(n + slots),
        np.zeros(n + slots),
        np.zeros(n + slots),
        np.zeros(slots, np.int32),
        np.zeros(n, np.int32),
        np.zeros(n + slots, np.int32),
        np.zeros(2, np.int64),
    )
    for bit in range(n):
        tableau.lower[bit], tableau.upper[bit] = fixed[bit] == 1, fixed[bit] != 0
        tableau.value[bit] = costs[bit] < 0 if fixed[bit] == FREE else fixed[bit] == 1
        tableau.nonbasic[bit], tableau.place[bit] = bit, ~bit
    vacant = np.full(slots, -1, np.int32)
    return tableau, Store(
        np.empty((slots, n), np.int16), np.empty((slots, n), np.int8), vacant, vacant.copy()
    )


@compiled
def _renew(tableau: Tableau, store: Store, added: Inequalities, kept_slack: float) -> float:
    """Drop the slack inequalities, and add as many of the new ones as there is room for."""
    table, value, place, basic = tableau.table, tableau.value, tableau.place, tableau.basic
    slots, n = table.shape
    size = tableau.sizes[0]
    crowded = size + len(added.check) > slots
    for row in range(size - 1, -1, -1):
        if basic[row] >= n and (crowded or value[basic[row]] > kept_slack):
            store.length[basic[row] - n] = -1
            size -= 1
            basic[row], tableau.norms[row] = basic[size], tableau.norms[size]
            place[basic[row]] = row
            for column in range(n):
                table[row, column] = table[size, column]

    slot, lines = 0, 0
    for index in range(min(len(added.check), slots - size)):
        while store.length[slot] >= 0:
            slot += 1
        first, length = added.start[index], added.start[index + 1] - added.start[index]
        line, slack = table[size], -1.0
        line[:] = 0
        for entry in range(length):
            bit, sign = added.bit[first + entry], added.sign[first + entry]
            store.bit[slot, entry], store.sign[slot, entry] = bit, sign
            slack += (sign > 0) - sign * value[bit]
            row = place[bit]
            if row < 0:
                line[~row] -= sign
            else:
                lines += 1
                for column in range(n):
                    line[column] -= sign * table[row, column]
        store.length[slot], store.check[slot] = length, added.check[index]
        # No point of the box reaches this upper bound, so no optimum rests on it.
        value[n + slot], tableau.upper[n + slot] = slack, length + 1
        basic[size], place[n + slot], tableau.norms[size] = n + slot, size, 0
        size += 1
    tableau.sizes[0] = size
    return float(5 + n * (lines + 2 * len(added.check)) / 2400)


@compiled
def _restore(tableau: Tableau, store: Store, rows: Inequalities, bits: Array) -> float:
    """Take on an earlier basis, and put each nonbasic variable at the bound that its reduced cost favours."""
    table, value, n = tableau.table, tableau.value, len(tableau.reduced)
    work = _renew(tableau, store, rows, 0.0)
    size = tableau.sizes[0]
    for bit in bits:
        best, largest = -1, 1e-6
        for row in range(size):
            if tableau.basic[row] >= n and abs(table[row, bit]) > largest:
                best, largest = row, abs(table[row, bit])
        if best >= 0:
            work += n * (exchange(tableau, best, bit, 0.0) + 4) / 2400
    for column in range(n):
        variable = tableau.nonbasic[column]
        rises = tableau.reduced[column] < (0 if variable < n else -1e-9)
        bound = tableau.upper[variable] if rises else tableau.lower[variable]
        step, value[variable] = bound - value[variable], bound
        if step:
            for row in range(size):
                value[tableau.basic[row]] += step * table[row, column]
    return work


@compiled
def _read(store: Store, slots: Indices) -> Inequalities:
    entries = 0
    for slot in slots:
        entries += store.length[slot]
    rows = allocate(len(slots), entries)
    end = 0
    for index, slot in enumerate(slots):
        for entry in range(store.length[slot]):
            rows.bit[end], rows.sign[end] = store.bit[slot, entry], store.sign[slot, entry]
            end += 1
        rows.start[index + 1], rows.check[index] = end, store.check[slot]
    return rows
