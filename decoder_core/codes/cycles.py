"""Count the short cycles of a Tanner graph, exactly."""

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import InputError, LimitError, quoted
from decoder_core.simd.compiling import compiled
from decoder_core.sparse.edges import is_whole, owners, transposed
from decoder_core.sparse.parity_checks import ParityChecks

LONGEST, MAX_PATHS = 40, 3 * 10**9


def count_cycles(code: ParityChecks, longest: int, lifting: int = 1) -> dict[int, int]:
    """For each length from 4 to `longest`. The checks of a block row lie on like cycles, so one is enough."""
    if not is_whole(longest) or not 4 <= longest <= LONGEST:
        raise InputError(f"must be a whole number from 4 to {LONGEST}, not {quoted(longest)}", ("longest",))
    most_checks = min(longest // 2, code.m, code.n)
    if (affordable := _most_affordable_checks(code, lifting, most_checks)) < most_checks:
        advice = f"; it allows a length of {2 * affordable}" if affordable > 1 else ""
        raise LimitError(f"this count is over the limit of {MAX_PATHS:,} paths{advice}", ("longest",))
    tally = np.zeros((longest // 2 + 1, longest // 2 + 1), np.int64)
    columns = transposed(code.n, code.row_start, code.edge_bit)
    _follow_paths(code.row_start, code.edge_bit, *columns, lifting, most_checks, tally)
    # A cycle is met in both directions, from each of its checks in its first block row.
    counts = (lifting * tally[2:, 1:] // (2 * np.arange(1, len(tally)))).sum(axis=1)
    return dict(zip(range(4, longest + 1, 2), counts.tolist(), strict=True))


def _most_affordable_checks(code: ParityChecks, lifting: int, wanted: int) -> int:
    """Walks that never turn straight back are quick to count, and no fewer than the paths."""
    checks, bits = owners(code.row_start), code.edge_bit
    walks, total = (checks % lifting == 0).astype(float), 0.0
    for reached in range(1, wanted):
        walks = np.bincount(bits, walks, code.n)[bits] - walks
        if (total := total + walks.sum()) > MAX_PATHS:
            return reached
        walks = np.bincount(checks, walks, code.m)[checks] - walks
    return wanted


@compiled
def _follow_paths(
    row_start: Indices, edge_bit: Indices, column_start: Indices, edge_check: Indices,
    lifting: int, most_checks: int, tally: Array,
) -> None:  # fmt: skip
    """Depth first from each block row's first check, into no earlier block row.

    `tally[a, b]` gains the closed paths of a checks, b of them in the root's block row.
    """
    n, m = len(column_start) - 1, len(row_start) - 1
    # The nodes are the checks, then the bits.
    start = np.concatenate((row_start[:-1].astype(np.int64), column_start.astype(np.int64) + len(edge_bit)))
    neighbour = np.concatenate((edge_bit + np.int32(m), edge_check))
    on_path, in_root = np.zeros(m + n, np.bool_), np.zeros(m + n, np.bool_)
    ways_home = np.zeros(m, np.int64)  # A check's bits that the root shares, and that are not on the path.
    path, cursor = np.empty((2, 2 * len(tally)), np.int64)

    def offer(bit: int, change: int) -> None:
        for edge in range(start[bit], start[bit + 1]):
            ways_home[neighbour[edge]] += change

    for root in range(0, m if most_checks > 1 else 0, lifting):
        for bit in neighbour[start[root] : start[root + 1]]:
            in_root[bit] = True
            offer(bit, 1)
        depth, alike, path[0], cursor[0], on_path[root] = 0, 1, root, start[root], True
        while depth >= 0:
            node = path[depth]
            if cursor[depth] == start[node + 1]:
                on_path[node], alike, depth = False, alike - (node < root + lifting), depth - 1
                if in_root[node]:
                    offer(node, 1)
                continue
            node = neighbour[cursor[depth]]
            cursor[depth] += 1
            if node < root or on_path[node]:
                continue
            if node < m:
                checks = (depth + 3) // 2
                tally[checks, alike + (node < root + lifting)] += ways_home[node]
                if checks == most_checks:
                    continue
                alike += node < root + lifting
            elif in_root[node]:
                offer(node, -1)
            depth += 1
            path[depth], cursor[depth], on_path[node] = node, start[node], True
        for bit in neighbour[start[root] : start[root + 1]]:
            in_root[bit] = False
            offer(bit, -1)
