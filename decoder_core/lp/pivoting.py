"""The dual simplex method on a dense tableau, with exact steepest-edge pricing.

Variable i < n is bit i, and variable n + r is the slack of inequality r. Every variable has two bounds, so
any basis can be made dual feasible, whatever the costs.
"""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Floats, Indices
from decoder_core.lp.solver import Status
from decoder_core.simd.compiling import compiled_in_place

PRIMAL_TOLERANCE = 1e-9
DUAL_TOLERANCE = 1e-11
SMALLEST_PIVOT = 1e-7
NOISE = 1e-13


class Tableau(NamedTuple):
    table: Floats
    """How the basic variable of each row moves with the nonbasic variable of each column."""
    reduced: Floats
    """How the cost moves with each column."""
    moves: Floats
    """The way that each column's variable can move: +1, −1, or 0 if it is fixed."""
    norms: Floats
    """1 + the sum of squares of each row, or 0 if that must be computed again."""
    value: Floats
    lower: Floats
    upper: Floats
    basic: Indices
    nonbasic: Indices
    place: Indices
    """A basic variable's row, or ~column for a nonbasic one."""
    sizes: Array
    """The number of rows, and the row that was found infeasible."""


@compiled_in_place
def exchange(tableau: Tableau, row: int, column: int, step: float) -> int:
    """Move `column`'s variable by `step`, and swap it with `row`'s. Returns how many rows changed."""
    table, value, basic = tableau.table, tableau.value, tableau.basic
    entering, leaving, source = tableau.nonbasic[column], basic[row], table[row]
    value[entering] += step
    value[leaving] += step * source[column]
    inverse = 1 / source[column]
    for other in range(len(source)):
        source[other] *= -inverse
    source[column] = inverse
    changed = 1
    for index in range(tableau.sizes[0]):
        factor = table[index, column]
        if index != row:
            table[index, column] = 0
            if abs(factor) > NOISE:
                value[basic[index]] += step * factor
                line = table[index]
                for other in range(len(source)):
                    line[other] += factor * source[other]
                tableau.norms[index] = 0
                changed += 1
    reduced, factor = tableau.reduced, tableau.reduced[column]
    reduced[column] = 0
    for other in range(len(source)):
        reduced[other] += factor * source[other]
    basic[row], tableau.nonbasic[column], tableau.norms[row] = entering, leaving, 0
    tableau.place[entering], tableau.place[leaving] = row, ~column
    return changed


@compiled_in_place
def iterate(tableau: Tableau, costs: Floats, cutoff: float, allowance: float) -> tuple[int, float, int]:
    """Pivot until done, or until the work passes `allowance`. Returns a `Status`, the work and the pivots."""
    value, moves, n = tableau.value, tableau.moves, len(costs)
    total, work, pivots = 0.0, 0.0, 0
    for index in range(n):
        total += costs[index] * value[index]
        moves[index] = _direction(tableau, tableau.nonbasic[index])
    while work < allowance:
        if total >= cutoff:
            return Status.CUT_OFF.value, work, pivots
        row = _leaving_row(tableau)
        if row < 0:
            return Status.OPTIMAL.value, work, pivots
        leaving = tableau.basic[row]
        target = min(max(value[leaving], tableau.lower[leaving]), tableau.upper[leaving])
        shortfall = target - value[leaving]
        column = _entering_column(tableau.table[row], tableau.reduced, moves, np.sign(shortfall))
        if column < 0:
            tableau.sizes[1] = row
            return Status.INFEASIBLE.value, work, pivots
        if tableau.reduced[column] * moves[column] < 0:
            tableau.reduced[column] = 0
        step = shortfall / tableau.table[row, column]
        total += step * tableau.reduced[column]
        work += 0.5 + n * (exchange(tableau, row, column, step) + 20) / 2400
        pivots += 1
        value[leaving] = target
        moves[column] = _direction(tableau, leaving)
    return Status.UNFINISHED.value, work, pivots


@compiled_in_place
def _direction(tableau: Tableau, variable: int) -> float:
    if tableau.lower[variable] == tableau.upper[variable]:
        return 0.0
    return 1.0 if tableau.value[variable] == tableau.lower[variable] else -1.0


@compiled_in_place
def _leaving_row(tableau: Tableau) -> int:
    table, norms, value, lower, upper = (
        tableau.table,
        tableau.norms,
        tableau.value,
        tableau.lower,
        tableau.upper,
    )
    best, steepest = -1, 0.0
    for row in range(tableau.sizes[0]):
        variable = tableau.basic[row]
        excess = max(lower[variable] - value[variable], value[variable] - upper[variable])
        if excess > PRIMAL_TOLERANCE and excess * excess > steepest:
            if not norms[row]:
                norms[row] = 1 + _sum_of_squares(table[row])
            if excess * excess > steepest * norms[row]:
                best, steepest = row, excess * excess / norms[row]
    return best


@compiled_in_place
def _sum_of_squares(line: Floats) -> float:
    """In fixed point: a sum of floats becomes a vector loop only if its rounding may depend on the CPU."""
    offset = np.float64(2.0**36)  # Added to it, a square lies in the low bits, in units of 2^−16.
    total = np.int64(0)
    for column in range(len(line)):
        square = min(line[column] * line[column], 1e9)
        total += np.float64(square + offset).view(np.int64) - offset.view(np.int64)
    return float(total) / 2.0**16


@compiled_in_place
def _entering_column(line: Floats, reduced: Floats, moves: Floats, way: float) -> int:
    """Harris's ratio test: the largest pivot among the ratios that are within tolerance of the least."""
    limit = np.inf
    for column in range(len(line)):
        slope = way * line[column] * moves[column]
        room = max(reduced[column] * moves[column], 0.0) + DUAL_TOLERANCE
        if (slope > SMALLEST_PIVOT) & (room < limit * slope):
            limit = room / slope
    best, largest = -1, SMALLEST_PIVOT
    for column in range(len(line)):
        slope = way * line[column] * moves[column]
        if (slope > largest) & (reduced[column] * moves[column] <= limit * slope):
            best, largest = column, slope
    return best
