"""A line for each one of H, with its row and column, or for each block, with its shift as well."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.formats.lifting import lift
from decoder_core.files.formats.lists import graph_of_listed
from decoder_core.files.formats.request import NON_BINARY, Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph

Sizes = tuple[int, int]

_ROLES = (
    re.compile(r"(?i)(block_?)?(row|check)(_?node)?s?(_?i(n?d\w*|x))?|cn|i|r"),
    re.compile(r"(?i)(block_?)?(col|column|bit|var|variable)(_?node)?s?(_?i(n?d\w*|x))?|vn|j|c"),
    re.compile(r"(?i)(shift|exponent|offset|val|value|coeff?|coefficient|weight)s?|nzval|data|v|s"),
)


def role_of(name: str) -> int | None:
    """0 for a name of the rows, 1 for one of the columns, and 2 for one of the values."""
    return next((role for role, names in enumerate(_ROLES) if names.fullmatch(name)), None)


def resembles(table: Table, request: Request) -> bool:
    """Lines of two could be checks of two bits, and lines of three a table of shifts with three columns."""
    entries, header = _split(table)
    width = int(entries.widths[-1])
    if len(entries) < 4 or width not in (2, 3) or not entries.is_rectangle or entries.values.min() < -1:
        return False
    if _named_order(table, width):
        return True
    if len(entries) == request.options.n and request.is_transposed:
        return False
    rows, columns, *values = entries.matrix()[0 if header else 1 :].T
    if not (_is_range(rows) and _is_range(columns)):
        return False
    repeats = max(len(np.unique(rows)), len(np.unique(columns))) < len(rows)
    if request.options.lifting is not None:
        return bool(values) and repeats and 2 * len(np.unique(rows)) <= len(rows) + 1
    if values and np.count_nonzero(values[0] != 1) <= 1:
        return True
    if (rows == columns).any():  # No check lists a bit twice.
        return repeats
    return repeats and not values and _sizes(header or _numbers_in_titles(table), rows, columns) is not None


def _titles(table: Table) -> list[str]:
    count = min(int(table.line_numbers[0]) - 1, 200)
    return [line[:200].decode(errors="replace") for line in table.text.split(b"\n", count)[:-1]]


def _numbers_in_titles(table: Table) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", " ".join(_titles(table)))]


def _is_range(indices: Array) -> bool:
    return bool(
        indices.min() in (0, 1) and 4 * len(np.unique(indices)) > 3 * int(indices.max()) > 0 < np.ptp(indices)
    )


def _split(table: Table) -> tuple[Table, list[int]]:
    """The entries, and the numbers above them on lines of another length."""
    table = table.without_labels()
    if len(table) in (2, 3) and table.is_rectangle and table.widths[0] > 8:
        # As `numpy.nonzero` gives them. Three rows are rather a table of shifts, unless indices ascend.
        steps = np.diff(table.matrix()[:2])
        if len(table) == 2 or ((steps.min(axis=1) == 0) & (steps.max(axis=1) == 1)).any():
            return table.transposed(), []
    lines = int(np.argmax(np.append(table.widths[:3] == table.widths[-1], True)))
    return (table.rows(lines), table.values[: table.starts[lines]].tolist()) if lines else (table, [])


def _named_order(table: Table, width: int) -> list[int] | None:
    """Where a title or a comment puts the row, the column and the value."""
    for line in reversed(_titles(table)):
        roles = [
            role_of(name) for name in re.findall(r"\w+", re.sub(r"(?i)[ _](index|node)|block ", "", line))
        ]
        if len(roles) == width and set(roles) == set(range(width)):
            return [roles.index(role) for role in range(width)]
    return None


def _sizes(header: Sequence[int], rows: Array, columns: Array) -> Sizes | None:
    """The two numbers of a header that the indices fill, in whichever order it has them."""
    largest = int(rows.max()), int(columns.max())
    for spare in (0, 1) if rows.min() and columns.min() else (1,):
        if largest[0] + spare in header and largest[1] + spare in header:
            return largest[0] + spare, largest[1] + spare
    return None


def read(table: Table, request: Request, sizes: Sizes | None = None) -> Graph:
    if len(table) == 3 and table.is_rectangle and table.widths[0] > 3:
        table = table.transposed()
    entries, header = _split(table)
    entries.matrix()
    if (width := int(entries.widths[0])) not in (2, 3):
        raise entries.fault(0, f"expected a row, a column and perhaps a value, not {width} numbers")
    order = _named_order(table, width) or list(range(width))
    entries = replace(entries, values=entries.matrix()[:, order].ravel())
    if not (header or sizes) and _starts_with_sizes(entries, request):
        entries, header = entries.rows(1), entries.row(0).tolist()
    entries.refuse((entries.matrix() < (0, 0, -1)[:width]).ravel(), "is negative")
    rows, columns, *values = entries.matrix().T
    if header:
        sizes = _sizes_in_header(header, table, rows, columns, request)
    first, (m, n) = _first_index_and_shape(rows, columns, sizes, request)
    entries.refuse(
        (entries.matrix() >= (m + first, n + first, 2**31)[:width]).ravel(), f"is outside {m} × {n}"
    )
    if request.options.lifting is not None:
        if not values or not (values[0] >= 0).any():
            raise InputError("with lifting, each line needs a row, a column and a shift", ("lifting",))
        kept = values[0] >= 0
        request.assume(format="blocks")
        return lift((m, n), rows[kept] - first, columns[kept] - first, values[0][kept], request)
    if values and (wrong := (values[0] != 0) & (values[0] != 1)).any():
        raise entries.fault(
            3 * np.argmax(wrong), f"the value is not 0 or 1: {NON_BINARY}; if it is a shift, pass lifting"
        )
    ones = np.flatnonzero(values[0]) if values else np.arange(len(rows))
    request.limits.require(checks=m, bits=n, edges=len(ones))
    return graph_of_listed(m, n, rows[ones] - first, columns[ones] - first, entries, ones * width)


def _starts_with_sizes(entries: Table, request: Request) -> bool:
    """Sizes lie at or beyond the last entry, where a first entry does not unless the order is reversed."""
    top, rest = entries.row(0), entries.matrix()[1:]
    if entries.is_array or len(rest) < 2:
        return False
    largest = rest[:, :2].max(axis=0)
    if (np.sort(top[:2]) < np.sort(largest)).any():
        return False
    is_plain = (np.sort(top[:2]) > np.sort(largest)).all() or (rest[:, :2] == top[:2]).all(axis=1).any()
    if len(top) == 3:
        return bool(top[2] in (len(rest), request.options.lifting) or (top[2] > 1 and is_plain))
    descends = (np.diff(rest, axis=0) <= 0).all(axis=0).any()
    if not is_plain and not (np.diff(rest, axis=0) >= 0).all(axis=0).any():
        request.warnings.append(f"the first line was read as {'an entry' if descends else 'the sizes of H'}")
    return bool(is_plain or not descends)


def _sizes_in_header(header: list[int], table: Table, rows: Array, columns: Array, request: Request) -> Sizes:
    if len(header) < 2:
        raise table.fault(0, "expected the numbers of rows and of columns, or no header")
    if header[2:] and header[2] not in (len(rows), request.options.lifting):
        advice = "; if that is the block size, pass lifting" * (int(table.widths[-1]) == 3)
        raise table.fault(0, f"the header gives {header[2]} entries, but {len(rows):,} follow{advice}")
    fewer, more = sorted(header[:2])
    return _sizes(header[:2], rows, columns) or (
        (fewer, more) if rows.max() <= columns.max() else (more, fewer)
    )


def _first_index_and_shape(
    rows: Array, columns: Array, sizes: Sizes | None, request: Request
) -> tuple[int, Sizes]:
    largest = int(rows.max()), int(columns.max())
    first = int(rows.min() > 0 and columns.min() > 0)
    fills = sizes and (largest[0] == sizes[0] or largest[1] == sizes[1])
    if first and not fills and (sizes or rows.min() > 1 or columns.min() > 1):
        request.warnings.append("no index is 0, so the rows and columns were counted from 1")
    shape = list(sizes or (size + 1 - first for size in largest))
    if not sizes and request.options.n and request.options.lifting is None:
        shape[not request.is_transposed] = request.options.n
    for name, indices, size in zip(("rows", "columns"), (rows, columns), shape, strict=True):
        if (empty := size - len(np.unique(indices))) > 0:
            request.warnings.append(f"{empty} of the {size} {name} have no entry; is the list complete?")
    return first, (shape[0], shape[1])
