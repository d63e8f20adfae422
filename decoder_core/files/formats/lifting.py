"""From a list of circulant blocks to H, for every format that holds shifts."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.formats.request import Request
from decoder_core.sparse.edges import Graph, graph_of_circulants

SHAPES_OF_5G = {(46, 68): 316, (42, 52): 197}
"""The two base graphs, with their numbers of blocks."""
SET_OF_SIZE = {
    base << power: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if base << power <= 384
}
"""5G's lifting sizes. Each of their eight sets has its own shifts."""


def set_of(lifting: int | None, advice: str = "") -> int:
    if lifting is None:
        raise InputError("a 5G base graph serves many block sizes; pass lifting, from 2 to 384")
    if lifting not in SET_OF_SIZE:
        sizes = ", ".join(map(str, sorted(SET_OF_SIZE)))
        raise InputError(f"5G has no lifting size {lifting}; it has {sizes}{advice}", ("lifting",))
    return SET_OF_SIZE[lifting]


def lift(shape: tuple[int, int], rows: Array, columns: Array, shifts: Array, request: Request) -> Graph:
    """Blocks in one place add up. The table is transposed if need be, and the shifts stay as they are."""
    lifting = request.options.lifting
    assert lifting is not None
    if request.is_transposed:
        shape, rows, columns = (shape[1], shape[0]), columns, rows
    m, n = shape[0] * lifting, shape[1] * lifting
    request.limits.require(bits=n, checks=m, edges=len(shifts) * lifting)
    largest = int(shifts.max(initial=0))
    if SHAPES_OF_5G.get(shape) == len(shifts):
        _check_5g(lifting, largest, request)
    elif largest >= lifting + (request.options.format == "blocks" and shifts.min() > 0):  # Z may stand for 0
        request.warnings.append(
            f"shifts up to {largest} were taken modulo the lifting size {lifting}; "
            "if the code's standard scales them instead, as WiMAX does, scale the table first"
        )
    rows, columns, shifts = (part.astype(np.int64) for part in (rows, columns, shifts))
    places, counts = np.unique_counts(rows * n + columns * lifting + shifts % lifting)
    if counts.max(initial=0) > 1:
        row, column = divmod(int(places[np.argmax(counts)]), n)
        raise InputError(
            f"the block at row {row}, column {column // lifting} (counting from 0) has the shift "
            f"{column % lifting} twice, modulo {lifting}"
        )
    return graph_of_circulants(rows, columns, shifts, lifting, shape)


def _check_5g(lifting: int, largest: int, request: Request) -> None:
    if request.options.format is None and largest >= lifting:
        set_of(lifting, '. To take the shifts modulo this size all the same, pass format="qc"')
    sizes = [size for size, index in SET_OF_SIZE.items() if index == SET_OF_SIZE.get(lifting)]
    if not sizes:
        request.warnings.append(f"the table has the shape of 5G's, but 5G has no lifting size {lifting}")
    elif largest >= max(sizes):
        request.warnings.append(
            f"5G's shifts for the lifting size {lifting} are below {max(sizes)}, but these reach {largest}; "
            "is this the table of another set of sizes?"
        )
    if "punctured" not in request.marks and request.options.punctured is None:
        request.warnings.append(
            f"5G does not send the first {2 * lifting} bits, but the table does not mark them; "
            f'to puncture them pass punctured="first:{2 * lifting}"'
        )
