"""H from a dense or a sparse matrix, and rows of bits from whatever holds them."""

from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.sparse.edges import Graph, graph_of_pairs, starts_of

_NON_BINARY = "; non-binary codes cannot be decoded"


def graph_of_matrix(matrix: Any, limits: SizeLimits) -> Graph:
    is_sparse = hasattr(matrix, "tocoo")
    if not is_sparse:
        matrix = _numbers(matrix)
    if len(matrix.shape) != 2 or matrix.shape[1] == 0:
        raise InputError(f"H must have two dimensions and a column at least, not the shape {matrix.shape}")
    m, n = map(int, matrix.shape)
    limits.require(bits=n, checks=m)
    if is_sparse:
        entries = matrix.tocoo()
        return graph_of_entries(m, n, entries.row, entries.col, entries.data, limits)
    _require_binary(matrix, _NON_BINARY)
    limits.require(edges=int(np.count_nonzero(matrix)))
    rows, columns = np.nonzero(matrix)
    return Graph(n, starts_of(np.bincount(rows, minlength=m)), columns)


def graph_of_entries(m: int, n: int, rows: Array, columns: Array, values: Array, limits: SizeLimits) -> Graph:
    """The graph of a sparse matrix. Stored zeros are no edges."""
    limits.require(bits=n, checks=m, edges=int(np.count_nonzero(values)))
    for wrong, fault in (
        ((rows < 0) | (rows >= m) | (columns < 0) | (columns >= n), f"lies outside the {m} × {n} matrix"),
        ((values != 0) & (values != 1), "is not 0 or 1" + _NON_BINARY * bool((values > 1).any())),
    ):
        if wrong.any():
            at = np.argmax(wrong)
            raise InputError(
                f"{values[at]} at row {rows[at]}, column {columns[at]} (counting from 0) {fault}"
            )
    ones = values != 0
    return graph_of_pairs(m, n, rows[ones], columns[ones])


def bit_rows(values: Any, length: int, what: str) -> Bits:
    """One row or many of `length` bits, as a C-ordered (rows, length) array."""
    rows = _numbers(values)
    if rows.ndim not in (1, 2):
        raise InputError(f"give one {what} or a list of them, not an array of shape {rows.shape}")
    if rows.shape[-1] != length:
        raise InputError(
            f"a {what} of this code has {length} bits, not {rows.shape[-1]}", code="wrong_length"
        )
    rows = np.atleast_2d(rows)
    _require_binary(rows)
    return np.require(rows, np.uint8, ["C", "W"])


def _numbers(values: Any) -> Array:
    if isinstance(values, list | tuple) and values and isinstance(values[0], list | tuple):
        _require_rectangle(values)
    elif isinstance(values, list | tuple):
        _require_no_text(values, "the list")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError("must be rows of numbers, all of one length") from None
    if array.dtype.kind not in "biuf":
        raise InputError("must hold only the numbers 0 and 1")
    return array


def _require_rectangle(rows: Any) -> None:
    for index, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray):
            raise InputError(f"row {index} is {quoted(row)}, not a list")
        if len(row) != len(rows[0]):
            raise InputError(f"row {index} has {len(row)} entries, but row 0 has {len(rows[0])}")
        _require_no_text(row, f"row {index}")


def _require_no_text(row: Any, name: str) -> None:
    """NumPy would widen every entry to the longest string, which can take any amount of memory."""
    kinds = set(map(type, row))
    if not all(issubclass(kind, int | float | np.number | np.bool_ | np.ndarray) for kind in kinds):
        column, entry = next((i, x) for i, x in enumerate(row) if not isinstance(x, int | float | np.number))
        raise InputError(f"{quoted(entry)} at position {column} of {name} is not 0 or 1")


def _require_binary(rows: Array, if_above_one: str = "") -> None:
    if rows.size == 0 or (rows.dtype.kind in "biu" and rows.min() >= 0 and rows.max() <= 1):
        return
    wrong = (rows != 0) & (rows != 1)
    if wrong.any():
        row, column = np.unravel_index(np.argmax(wrong), wrong.shape)
        fault = f"{rows[row, column]} at row {row}, column {column} (counting from 0) is not 0 or 1"
        raise InputError(fault + if_above_one * bool(rows[row, column] > 1))
