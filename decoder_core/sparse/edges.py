"""Turn the ways of giving H into one: the validated arrays of a sparse graph."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.simd.compiling import compiled

LARGEST_INDEX = 2**31 - 2


class Graph(NamedTuple):
    """The arguments of `Code`."""

    n: int
    row_start: Array
    edge_bit: Array


def is_whole(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def require_length(n: Any) -> int:
    if not is_whole(n) or not 1 <= n <= LARGEST_INDEX:
        raise InputError(f"must be a whole number from 1 to {LARGEST_INDEX:,}, not {quoted(n)}", ("n",))
    return int(n)


def starts_of(lengths: Array) -> Array:
    """Where each of a run of lists begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def owners(starts: Array) -> Array:
    """For each entry of a run of lists, the number of its list."""
    return np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))


def checked_graph(n: int, row_start: Array, edge_bit: Array) -> tuple[Indices, Indices]:
    """Private copies that a kernel may index with, each check's bits ascending."""
    row_start, edge_bit = np.asarray(row_start), np.asarray(edge_bit)
    for name, part in (("row_start", row_start), ("edge_bit", edge_bit)):
        if part.ndim != 1 or (part.size and part.dtype.kind not in "iu") or part.size > LARGEST_INDEX:
            raise InputError("must be a list of whole numbers", (name,))
    if (
        row_start[:1].tolist() != [0]
        or row_start[-1] != len(edge_bit)
        or (row_start[1:] < row_start[:-1]).any()
    ):
        raise InputError("must rise from 0 to the number of edges", ("row_start",))
    starts = row_start.astype(np.int32)

    def fault(edge: Any, message: str) -> InputError:
        return InputError(message, ("checks", int(np.searchsorted(starts, edge, "right")) - 1))

    if edge_bit.size and (edge_bit.min() < 0 or edge_bit.max() >= n):
        edge = np.argmax((edge_bit < 0) | (edge_bit >= n))
        raise fault(edge, f"bit {edge_bit[edge]} is out of range: bits count from 0 to n − 1 = {n - 1}")
    bits = edge_bit.astype(np.int32)
    ascends = np.ones(len(bits) + 1, bool)
    ascends[1:-1] = bits[1:] > bits[:-1]
    ascends[starts] = True
    if not ascends.all():
        keys = owners(starts).astype(np.int64) * n + bits
        keys.sort()
        bits = (keys % n).astype(np.int32)
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        if repeats.size:
            raise fault(repeats[0], f"bit {bits[repeats[0]]} is listed twice")
    return starts, bits


def graph_of_pairs(m: int, n: int, rows: Array, columns: Array) -> Graph:
    """The graph with an edge for each (row, column), all known to be in range."""
    keys = rows.astype(np.int64) * n + columns.astype(np.int64)
    keys.sort()
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    if repeats.size:
        row, column = divmod(int(keys[repeats[0]]), n)
        raise InputError(f"the entry at row {row}, column {column} (counting from 0) is given twice")
    return Graph(n, np.searchsorted(keys, np.arange(m + 1) * n), keys % max(n, 1))


def graph_of_shifts(shifts: Array, lifting: int) -> Graph:
    """In row i of a Z × Z block with shift s, the one is in column (i + s) mod Z. An empty block is −1."""
    rows, columns = np.nonzero(shifts >= 0)
    return graph_of_circulants(rows, columns, shifts[rows, columns], lifting, shifts.shape)


def graph_of_circulants(
    block_rows: Array, block_columns: Array, shifts: Array, lifting: int, shape: tuple[int, ...] = ()
) -> Graph:
    """The same from a list of circulants, of which a block may have several. `shape` is in blocks."""
    m, n = (int(size * lifting) for size in shape or (block_rows.max() + 1, block_columns.max() + 1))
    inside = np.arange(lifting)
    turned = (inside + shifts.astype(np.int64)[:, None]) % lifting
    rows, columns = block_rows[:, None] * lifting + inside, block_columns[:, None] * lifting + turned
    return graph_of_pairs(m, n, rows.ravel(), columns.ravel())


def graph_of_checks(n: Any, checks: Any, limits: SizeLimits) -> Graph:
    n = require_length(n)
    limits.require(bits=n)
    if not _is_list(checks):
        raise InputError("must be a list that holds a list of bits for each check", ("checks",))
    checks = list(checks)
    limits.require(checks=len(checks))
    for index, check in enumerate(checks):
        if not (_is_list(check) and hasattr(check, "__len__")):
            raise InputError(f"must be a list of bits, not {quoted(check)}", ("checks", index))
    row_start = starts_of(np.fromiter(map(len, checks), np.int64, len(checks)))
    limits.require(edges=int(row_start[-1]))
    kinds = set(map(type, chain.from_iterable(checks)))
    if all(kind is int or issubclass(kind, np.integer) for kind in kinds):
        try:
            return Graph(n, row_start, np.fromiter(chain.from_iterable(checks), np.int64, row_start[-1]))
        except OverflowError:
            pass
    index, bit = next(
        (index, bit)
        for index, check in enumerate(checks)
        for bit in check
        if not (is_whole(bit) and 0 <= bit < n)
    )
    raise InputError(f"a bit is a whole number from 0 to {n - 1}, not {quoted(bit)}", ("checks", index))


def _is_list(value: Any) -> bool:
    if isinstance(value, list | np.ndarray):
        return getattr(value, "ndim", 1) > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


@compiled
def transposed(n: int, row_start: Indices, edge_bit: Indices) -> tuple[Indices, Indices]:
    """The graph by columns: where each bit's checks start, and those checks, ascending."""
    column_start = np.zeros(n + 1, np.int32)
    for bit in edge_bit:
        column_start[bit + 1] += 1
    for bit in range(n):
        column_start[bit + 1] += column_start[bit]
    filled = column_start.copy()
    edge_check = np.empty(len(edge_bit), np.int32)
    for check in range(len(row_start) - 1):
        for edge in range(row_start[check], row_start[check + 1]):
            edge_check[filled[edge_bit[edge]]] = check
            filled[edge_bit[edge]] += 1
    return column_start, edge_check
