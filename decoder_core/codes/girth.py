"""The length of the shortest cycle of a Tanner graph."""

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import LimitError
from decoder_core.simd.compiling import compiled
from decoder_core.sparse.edges import transposed

MAX_STEPS = 3 * 10**9


def shortest_cycle(n: int, row_start: Indices, edge_bit: Indices, lifting: int = 1) -> int | None:
    """None for a graph without cycles. The checks of a block row all lie on like cycles, so one is enough."""
    column_start, edge_check = transposed(n, row_start, edge_bit)
    # The nodes are the checks, then the bits.
    m = len(row_start) - 1
    start: Array = np.concatenate((row_start[:-1], column_start.astype(np.int64) + len(edge_bit)))
    girth = _search(m, start, np.concatenate((edge_bit + np.int32(m), edge_check)), lifting, MAX_STEPS)
    if girth < 0:
        raise LimitError(f"the search for the girth of this code is over the limit of {MAX_STEPS:.0e} steps")
    return girth or None


@compiled
def _search(m: int, start: Array, neighbour: Indices, lifting: int, steps: int) -> int:
    """Search breadth first from each check, then delete it and every node thus left off all cycles."""
    nodes = len(start) - 1
    degree = np.empty(nodes, np.int32)  # below 2 once a node is deleted
    queue = np.empty(nodes, np.int32)
    doomed = 0
    for node in range(nodes):
        degree[node] = start[node + 1] - start[node]
        if degree[node] < 2:
            queue[doomed] = node
            doomed += 1
    seen_from = np.full(nodes, -1, np.int32)
    parent, depth = np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    best = 0
    for root in range(0, m, lifting):
        while doomed:
            doomed -= 1
            node = queue[doomed]
            for other in neighbour[start[node] : start[node + 1]]:
                degree[other] -= 1
                if degree[other] == 1:
                    queue[doomed] = other
                    doomed += 1
        if degree[root] < 2:
            continue
        queue[0], seen_from[root], parent[root], depth[root] = root, root, -1, 0
        head, tail = 0, 1
        while head < tail and (best == 0 or 2 * depth[queue[head]] + 2 < best):
            node = queue[head]
            head += 1
            steps -= start[node + 1] - start[node]
            for other in neighbour[start[node] : start[node + 1]]:
                if degree[other] < 2 or other == parent[node]:
                    continue
                if seen_from[other] == root:
                    best = 2 * depth[node] + 2
                    break
                queue[tail], seen_from[other], parent[other], depth[other] = (
                    other,
                    root,
                    node,
                    depth[node] + 1,
                )
                tail += 1
        if best == 4:
            break
        if steps < 0:
            return -1
        degree[root], queue[0], doomed = 0, root, 1
    return best
