"""From a solver's multipliers λ ≥ 0 to a leaf of a certificate.

With λ on a power-of-two grid, τ = −Σ λa is exact, and so is min over the box of γ·x + Σ λ(a·x − b). The
bound that the check finds for τ is at least that, so a leaf that is good here is good there.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Array, Floats, Indices
from decoder_core.certificates.bound import FREE
from decoder_core.certificates.certificate import Leaf
from decoder_core.certificates.exact_sums import exact_sum
from decoder_core.codes.code import Code
from decoder_core.codes.dense_elimination import recipes
from decoder_core.lp.inequalities import EXTRA, Inequalities, allocate, right_side
from decoder_core.lp.objective import binary_exponent
from decoder_core.simd.compiling import compiled

GRID_BITS = 42
LEAST_EXPONENT, GREATEST_EXPONENT = -1074, 1023


@dataclass(frozen=True)
class Dual:
    """λ = weights · 2^exponent, for the inequalities `rows`."""

    rows: Inequalities
    weights: Array
    exponent: int
    bound: Fraction | float
    """No codeword with the fixed bits costs less. Infinite if there is none."""
    strict: bool
    """At most one word costs as little as `bound`."""


def rounded(gamma: Floats, fixed: Array, rows: Inequalities, multipliers: Floats, exponent: int) -> Dual:
    """The dual nearest to λ = multipliers · 2^exponent."""
    weights, exponent = _on_a_grid(rows, multipliers, exponent)
    if exponent + int(weights.sum()).bit_length() > GREATEST_EXPONENT:
        weights, exponent = np.zeros_like(weights), 0
    on_grid, counted, strict = _minimise(gamma, fixed, rows, weights, math.ldexp(1, exponent))
    return Dual(rows, weights, exponent, exact_sum(counted) + _times(on_grid, exponent), strict)


def without_checks(gamma: Floats, fixed: Array) -> Dual:
    """τ = 0, whose bound is the cost of the hard decisions."""
    return rounded(gamma, fixed, allocate(0, 0), np.zeros(0), 0)


def from_ray(gamma: Floats, fixed: Array, rows: Inequalities, ray: Floats, rise: Fraction) -> Dual | None:
    """A dual whose bound is more than `rise` above that of τ = 0, if `ray` is indeed a contradiction."""
    weights, _ = _on_a_grid(rows, ray, 0)
    gap, _, _ = _minimise(np.zeros(len(gamma)), fixed, rows, weights, 1.0)
    if gap <= 0:
        return None
    exponent = max(binary_exponent(rise / gap) + 1 if rise > 0 else 0, LEAST_EXPONENT)
    if exponent + int(weights.max()).bit_length() > GREATEST_EXPONENT - len(weights).bit_length():
        return None
    return Dual(rows, weights, exponent, math.inf, strict=True)


def to_leaf(code: Code, dual: Dual) -> Leaf:
    tau, extra = _spread(code.row_start, dual.rows, dual.weights, math.ldexp(1, dual.exponent))
    if not len(extra):
        return Leaf(tau)
    rows, ends = _rows_of(code.derived(recipes), dual.rows, extra)
    # Sharing the integers makes a listed row take 8 bytes, not 40.
    listed, marks = code.derived(_row_numbers)[rows].tolist(), ends.tolist()
    return Leaf(tau, tuple([tuple(listed[a:b]) for a, b in zip([0, *marks], marks, strict=False)]))


def _row_numbers(code: Code) -> Array:
    return np.arange(code.m).astype(object)


def _times(integer: int, exponent: int) -> Fraction:
    return Fraction(integer << exponent) if exponent >= 0 else Fraction(integer, 1 << -exponent)


@compiled
def _on_a_grid(rows: Inequalities, multipliers: Floats, exponent: int) -> tuple[Array, int]:
    """Integers so small that their sum is exact in float64, and their sum over all entries in int64."""
    largest = total = over_entries = 0.0
    for index, value in enumerate(multipliers):
        if 0 < value < np.inf:
            largest, total = max(largest, value), total + value
            over_entries += value * (rows.start[index + 1] - rows.start[index])
    finest = math.frexp(max(largest * 2.0**-GRID_BITS, total * 2.0**-52, over_entries * 2.0**-60, 2.0**-200))[
        1
    ]
    shift = max(finest, LEAST_EXPONENT - exponent)
    weights = np.zeros(len(multipliers), np.int64)
    for index, value in enumerate(multipliers):
        if 0 < value < np.inf:
            weights[index] = np.rint(value * 2.0**-shift)
    return weights, exponent + shift


@compiled
def _minimise(
    gamma: Floats, fixed: Array, rows: Inequalities, weights: Array, unit: float
) -> tuple[int, Floats, bool]:
    """The minimum in two parts, an integer number of units and LLRs to add, and whether it is strict."""
    spent = np.zeros(len(gamma), np.int64)
    on_grid = 0
    for index, weight in enumerate(weights):
        on_grid -= weight * right_side(rows, index)
        for place in range(rows.start[index], rows.start[index + 1]):
            spent[rows.bit[place]] -= weight * rows.sign[place]
    counted, count, strict = np.empty(len(gamma)), 0, True
    for bit in range(len(gamma)):
        strict &= fixed[bit] != FREE or gamma[bit] != spent[bit] * unit
        if fixed[bit] == 1 or (fixed[bit] == FREE and gamma[bit] < spent[bit] * unit):
            on_grid -= spent[bit]
            counted[count] = gamma[bit]
            count += 1
    return on_grid, counted[:count], strict


@compiled
def _spread(row_start: Indices, rows: Inequalities, weights: Array, unit: float) -> tuple[Floats, Array]:
    """τ, and the inequalities whose extra checks it covers: those that have a multiplier."""
    end = np.int64(row_start[-1])
    tau = np.zeros(end + len(rows.bit))
    extra, count = np.empty(len(weights), np.int64), 0
    for index, weight in enumerate(weights):
        if not weight:
            continue
        first, length = rows.start[index], rows.start[index + 1] - rows.start[index]
        if rows.check[index] == EXTRA:
            edge, end, extra[count] = end, end + length, index
            count += 1
        else:
            edge = np.int64(row_start[rows.check[index]])
        for entry in range(length):
            tau[edge + entry] -= weight * rows.sign[first + entry] * unit
    return tau[:end].copy(), extra[:count]


@compiled
def _rows_of(table: Array, rows: Inequalities, extra: Array) -> tuple[Indices, Array]:
    """The rows of H that add up to each extra check, end to end, and where each list ends."""
    parts = table.shape[1]
    listed, ends, end = (
        np.empty(64 * parts * len(extra), np.int32),
        np.empty(len(extra), np.int64),
        np.int64(0),
    )
    for number, index in enumerate(extra):
        for part in range(parts):
            members = np.uint64(0)
            for place in range(rows.start[index], rows.start[index + 1]):
                members ^= table[rows.bit[place], part]
            for offset in range(64):
                listed[end] = 64 * part + offset
                end += np.int64((members >> np.uint64(offset)) & np.uint64(1))
        ends[number] = end
    return listed[:end], ends
