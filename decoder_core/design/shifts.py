"""Choose the shifts of a lifting so that it closes few short cycles, and least of all those of weak bits.

All is in integers, and drawn from our own generator. Any change here changes the code that a seed stands for.
"""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.wiring import draw_below
from decoder_core.simd.compiling import compiled

_SHORT, _LONG = 3, 6
"""In bits. Short cycles are avoided one length at a time, and then the longer ones all together."""
_TRIES = 4
_ONE, _MOST = 2**36, 2**46


def steps_of_a_sweep(edges: int, size: int) -> int:
    """Turning to an edge costs about as much as 128 of its places."""
    return edges**2 * (size + 128) * (_SHORT + _LONG)


def choose_shifts(
    rows: Array, columns: Array, is_punctured: Array, size: int, sweeps: int, state: Array
) -> Array:
    """A shift for each edge. The first sweep places the edges, and each later one moves them to their best.

    A cycle costs the product of its bits' risks. It does more harm the less they hear from outside it (its
    ACE), the channel included.
    """
    if size == 1:
        return np.zeros(len(rows), int)
    bit_degrees, check_degrees = np.bincount(columns)[columns], np.bincount(rows)[rows]
    risks = np.maximum(256 // np.maximum(bit_degrees - is_punctured[columns], 1) ** 2, 1)
    # Longer cycles are left to chance where a bit and a check both have a high degree. Avoiding those too
    # gave AR4JA a quarter more errors under min-sum.
    is_strong = bit_degrees > max(4, 3 * len(rows) // (2 * len(is_punctured)))
    long_risks = risks * ~(is_strong & (check_degrees >= len(rows) // (rows.max() + 1)))
    shifts = np.full(len(rows), -1)

    def costs_of(edge: int) -> Array:
        short = _costs(edge, rows, columns, risks, shifts, size, _SHORT)
        return np.vstack((short, _costs(edge, rows, columns, long_risks, shifts, size, _LONG).sum(axis=0)))

    for edge in np.lexsort((columns, -risks)).tolist() * sweeps:
        shifts[edge] = -1
        costs, best = costs_of(edge), ([2**63], 0)
        for shift in np.lexsort((_draws(state, size), *costs[::-1]))[:_TRIES]:
            if costs[:, shift].tolist() >= best[0]:
                break
            # Only with the edge in place do the cycles show that pass through it twice.
            shifts[edge] = shift
            best = min(best, (costs_of(edge)[:, shift].tolist(), shift))
        shifts[edge] = best[1]
    return shifts


@compiled
def _draws(state: Array, count: int) -> Array:
    return np.array([draw_below(state, 2**62) for _ in range(count)])


@compiled
def _costs(
    edge: int, rows: Array, columns: Array, risks: Array, shifts: Array, size: int, longest: int
) -> Array:
    """For each number of bits and each shift of `edge`, the cost of its cycles. Risks are in 256ths.

    Walks that never turn straight back set out from its bit, along the edges that have a shift. For each
    edge and each place in a block, `walks` holds the cost of those that are there.
    """
    costs, walks = np.zeros((longest, size), np.int64), np.zeros((len(rows), size), np.int64)
    at_check, at_bit = (
        np.zeros((rows.max() + 1, size), np.int64),
        np.zeros((columns.max() + 1, size), np.int64),
    )
    placed = np.flatnonzero(shifts >= 0)
    at_bit[columns[edge], 0] = walks[edge, 0] = _ONE
    for length in range(longest):
        at_check[:] = 0
        for other in placed:
            own, total, risk = walks[other], at_bit[columns[other]], risks[other]
            for place in range(size):
                own[place] = min(total[place] - own[place], _MOST) * risk >> 8
            _add_turned(at_check[rows[other]], own, shifts[other])
        # A walk that ends in row i of the edge's block closes a cycle if the shift is −i.
        for shift in range(size):
            turned_back = walks[edge, 0] if shift == shifts[edge] else 0
            costs[length, shift] = at_check[rows[edge], -shift] - turned_back
        at_bit[:] = 0
        for other in placed:
            own, total = walks[other], at_bit[columns[other]]
            for place in range(size):
                own[place] = -own[place]
            _add_turned(own, at_check[rows[other]], size - shifts[other])
            for place in range(size):
                total[place] += own[place]
    return costs


@compiled
def _add_turned(total: Array, values: Array, shift: int) -> None:
    """total[i] gains values[(i + shift) mod size]."""
    head, tail, wrapped = values[:shift], values[shift:], total[len(total) - shift :]
    for place in range(len(tail)):
        total[place] += tail[place]
    for place in range(len(head)):
        wrapped[place] += head[place]
