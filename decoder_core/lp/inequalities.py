"""Feldman's inequalities, and finding those that a point violates.

A check gives Σ_{i∈V} x_i − Σ_{i∉V} x_i ≤ |V| − 1 for each subset V of its bits that has the wrong parity. A
point violates at most one of them, so a check of any degree is searched in one pass.
"""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats, Indices
from decoder_core.simd.compiling import compiled

EXTRA = -1
"""In place of a row of H, for an inequality that comes from a sum of rows."""
WHOLE = 1e-7
"""A value this near to 0 or 1 is not fractional, and an inequality this near to holding is not violated."""


class Inequalities(NamedTuple):
    """Inequality r has the entries `start[r]` to `start[r + 1]`, bits ascending."""

    start: Indices
    bit: Indices
    sign: Array
    """+1 for a bit in V and −1 for one outside it, as int8."""
    check: Indices
    """The row of H that each comes from, or `EXTRA`."""


@compiled
def allocate(count: int, entries: int) -> Inequalities:
    return Inequalities(
        np.zeros(count + 1, np.int32),
        np.empty(entries, np.int32),
        np.empty(entries, np.int8),
        np.empty(count, np.int32),
    )


@compiled
def right_side(rows: Inequalities, index: int) -> int:
    total = -1
    for place in range(rows.start[index], rows.start[index + 1]):
        total += rows.sign[place] > 0
    return total


@compiled
def right_sides(rows: Inequalities) -> Floats:
    sides = np.empty(len(rows.check))
    for index in range(len(sides)):
        sides[index] = right_side(rows, index)
    return sides


@compiled
def select(rows: Inequalities, chosen: Array) -> Inequalities:
    entries = 0
    for index in chosen:
        entries += rows.start[index + 1] - rows.start[index]
    kept = allocate(len(chosen), entries)
    end = 0
    for number, index in enumerate(chosen):
        for place in range(rows.start[index], rows.start[index + 1]):
            kept.bit[end], kept.sign[end] = rows.bit[place], rows.sign[place]
            end += 1
        kept.start[number + 1], kept.check[number] = end, rows.check[index]
    return kept


def join(first: Inequalities, second: Inequalities) -> Inequalities:
    return Inequalities(
        np.concatenate([first.start[:-1], second.start + first.start[-1]]),
        np.concatenate([first.bit, second.bit]),
        np.concatenate([first.sign, second.sign]),
        np.concatenate([first.check, second.check]),
    )


@compiled
def violated(row_start: Indices, edge_bit: Indices, parities: Bits, point: Floats) -> Inequalities:
    """The inequalities of these checks that `point` violates."""
    checks, turned = np.empty(len(parities), np.int32), np.empty(len(parities), np.int32)
    count = entries = 0
    for check in range(len(parities)):
        # V is the bits above ½, and if that has the right parity, the most fractional bit changes sides.
        parity, distance, farthest, weakest = np.int64(parities[check]), 0.0, -1.0, -1
        for edge in range(row_start[check], row_start[check + 1]):
            value = point[edge_bit[edge]]
            parity ^= value > 0.5
            away = min(value, 1 - value)
            distance += away
            weakest = edge if away > farthest else weakest
            farthest = max(farthest, away)
        if distance + (0 if parity else 1 - 2 * farthest) < 1 - WHOLE:
            checks[count], turned[count] = check, -1 if parity else weakest
            count += 1
            entries += row_start[check + 1] - row_start[check]
    found = allocate(count, entries)
    end = 0
    for index in range(count):
        for edge in range(row_start[checks[index]], row_start[checks[index] + 1]):
            found.bit[end] = edge_bit[edge]
            found.sign[end] = 1 if (point[edge_bit[edge]] > 0.5) != (edge == turned[index]) else -1
            end += 1
        found.start[index + 1], found.check[index] = end, checks[index]
    return found
