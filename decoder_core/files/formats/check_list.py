"""A line for each check, with the indices of its bits."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.formats.lists import graph_of_listed
from decoder_core.files.formats.request import Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph, owners

_WHICH_BASE = 'pass format="checks_from_0" or "checks_from_1"'


def read(table: Table, request: Request) -> Graph:
    """Almost any table could be such a list, so it is guessed only if nothing speaks against it."""
    # Transposed, the lines are the bits, so n says nothing of the numbers on them.
    format, n = request.options.format, None if request.is_transposed else request.options.n
    table = table.without_labels()
    table.refuse(table.values < -1, "is negative")
    if format is None:
        table, n = _without_sizes(table, n, request)
        request.limits.require(checks=len(table), edges=int(np.count_nonzero(table.values > 0)))
        _refuse_other_readings(table, n, request)
    base = int(format[-1]) if format in ("checks_from_0", "checks_from_1") else _base(table, n, request)
    n = n or max(int(table.values.max()) + 1 - base, 1)
    request.limits.require(bits=n, checks=len(table), edges=int(np.count_nonzero(table.values >= base)))
    table.refuse(table.values >= n + base, f"is out of the range {base} to {n + base - 1}")
    if base:
        table.refuse(_zeros_before_bits(table), "is no bit when bits count from 1")
    places = np.flatnonzero(table.values >= base)
    return graph_of_listed(
        len(table), n, owners(table.starts)[places], table.values[places] - base, table, places
    )


def _without_sizes(table: Table, given: int | None, request: Request) -> tuple[Table, int | None]:
    """The lists, and n. Above them may be n and m (or k), and a third size, on a line or one to a line."""
    singles = int(np.argmax(np.append(table.widths[:3], 0) != 1))
    is_padded = table.widths[0] > 3 and table.row(0)[2] == table.widths[0] and not table.row(0)[3:].any()
    lines = singles or int(table.widths[0] <= 3 or is_padded)
    if table.is_array or not 0 < lines < len(table):
        return table, given
    sizes, lists = table.values[: table.starts[lines]][:3].tolist(), table.rows(lines)
    largest, narrowest = int(lists.values.max()), int(lists.widths.min())
    n = min(sizes[:2]) if request.is_transposed else max(sizes)
    stands_out = len(sizes) == 2 or is_padded or table.widths[0] < narrowest
    if stands_out and n - largest in (0, 1) and {len(lists), n - len(lists)} & set(sizes):
        request.warnings.append(
            f'the first {len(sizes)} numbers were read as sizes; if they are bits, pass format="checks"'
        )
        return lists, n
    if table.widths[0] < narrowest and (n >= largest or len(lists) in sizes):
        raise table.fault(
            0,
            f"these look like sizes, but {len(lists)} lists of bits up to {largest} follow; "
            'if the file is complete, remove the sizes, and if they are bits, pass format="checks"',
        )
    return table, given


def _refuse_other_readings(table: Table, n: int | None, request: Request) -> None:
    values, widths = table.values, table.widths
    if n is None and (values.max() > len(values) or not np.bincount(values)[1:].all()):
        raise InputError(
            "the file does not say what its numbers are: pass n for a DVB-S2 address table, lifting for "
            'a table of shifts, or format="checks" and n for a list of checks that leaves some bits out'
        )
    is_narrow = table.is_rectangle and (widths[0] <= 2 or (widths[0] == 3 and (values[2::3] == 1).all()))
    if is_narrow and not (request.is_transposed and len(table) == request.options.n):
        raise InputError(
            'the lines may be checks or the coordinates of ones; pass format="checks" or "coordinates"'
        )
    if len(table) == n > values.max() + 1 and request.options.orientation is None:
        raise InputError(
            f"there are {n} lines, but no number is above {values.max()}; if each line lists the checks of "
            'a bit, pass orientation="columns_first", and otherwise "rows_first"'
        )
    if len(table) > 2 and (values[table.starts[:-1]] == widths - 1).all():
        raise InputError('each line may start with its length; remove those, or pass format="checks"')
    if table.starts_by_counting and table.is_rectangle and not _is_regular(values):
        request.warnings.append("the first row was read as a check; if it numbers the columns, remove it")
    if n is None and table.is_rectangle and len(table) <= 46 and (np.diff(table.matrix()) < 0).any():
        request.warnings.append("the table was read as a list of checks; if it holds shifts, pass lifting")


def _is_regular(bits: Array) -> bool:
    return bool(np.ptp(np.unique_counts(bits).counts) == 0)


def _zeros_before_bits(table: Table) -> Array:
    """Marks each zero that is not padding at the end of its row."""
    marks = np.append((table.values[:-1] == 0) & (table.values[1:] > 0), False)
    marks[table.starts[1:] - 1] = False
    return marks


def _base(table: Table, n: int | None, request: Request) -> int:
    largest = int(table.values.max())
    if _zeros_before_bits(table).any():
        return 0
    if largest == n:
        return 1
    if table.values.min() < 0 and not table.values.all():  # the padding is −1, so 0 is a bit
        return 0
    if table.values.min() == 0:
        if not table.is_rectangle or largest + 1 == n:
            return 0
        if table.widths[0] > 1 and not table.matrix()[:, -2].all():
            return 1
        raise InputError(f"a 0 that ends a line may be bit 0 or padding; {_WHICH_BASE}")
    if n is not None:
        raise InputError(f"neither 0 nor {n} occurs, so the bits may count from 0 or from 1; {_WHICH_BASE}")
    request.warnings.append(
        f'no index is 0, so the bits were counted from 1 to {largest}; else pass format="checks_from_0"'
    )
    return 1
