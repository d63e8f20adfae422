"""MacKay's alist: two sizes, two largest degrees, two lists of degrees, then each side's lists from 1."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, LimitError
from decoder_core.files.formats.lists import as_lines, graph_of_listed
from decoder_core.files.formats.request import NON_BINARY, Request, as_comment
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph, owners, starts_of, transposed
from decoder_core.sparse.parity_checks import ParityChecks

_MOST_PADDING = 10**7


def has_header_lines(table: Table) -> bool:
    return len(table) > 2 and table.widths[:2].tolist() == [2, 2] and table.values[:4].min() > 0


def resembles(table: Table) -> bool:
    """True for damaged files too, which must be refused as alists and not read as something else."""
    values = table.values
    if has_header_lines(table):
        return (
            not table.is_rectangle or bool(values[2] <= 2 and values[4:].max() <= values[1]) or adds_up(table)
        )
    return adds_up(table)


def is_non_binary(table: Table) -> bool:
    """Whether the field's size follows the two sizes, before the degrees of an alist."""
    first, second, field = [*table.values[:3].tolist(), 0, 0][:3]
    if min(first, second) < 2 or field < 3 or len(table) < 4 or table.is_rectangle or adds_up(table):
        return False
    if table.widths[:3].tolist() == [3, first, second] and first != second:
        return bool(table.row(1).sum() == table.row(2).sum())
    degrees = table.values[5 : 5 + first + second]
    return len(degrees) == first + second and _agree(degrees, first, table.values[3:5].tolist())


def _agree(degrees: Array, first: int, largest: list[int]) -> bool:
    halves = degrees[:first], degrees[first:]
    return [half.max() for half in halves] == largest and bool(halves[0].sum() == halves[1].sum())


def adds_up(table: Table) -> bool:
    """Whether the degrees agree with the header, wherever the lines break."""
    if len(table.values) < 6:
        return False
    first, second, *largest = table.values[:4].tolist()
    if min(first, second) < 1 or len(table.values) < 4 + first + second:
        return _fills_short_form(table)
    return _agree(table.values[4 : 4 + first + second], first, largest) or _fills_short_form(table)


def _fills_short_form(table: Table) -> bool:
    first, second, widest, other_widest = table.values[:4].tolist()
    counts = (first * widest, first * widest + second * other_widest)
    return min(first, second, widest) > 1 and len(table.values) - 4 in counts


def read(table: Table, request: Request) -> Graph:
    if len(table.values) < 5:
        raise table.cut_short("inside the header")
    table.refuse(table.values < 0, "is negative")
    first, second, widest = table.values[:3].tolist()
    request.limits.require(bits=max(first, second))
    try:
        graph = _read_full(table, request)
    except LimitError:
        raise
    except InputError as full_error:
        has_degrees = table.values[4 : 4 + first].max(initial=0) <= widest
        if len(table) > 2 and table.widths[2] == first > widest:
            raise
        try:
            graph = _read_short(table, request)
        except InputError as short_error:
            raise (full_error if has_degrees else short_error) from None
    if _lists_rows_first(first, second, request):
        return graph
    starts, bits = transposed(second, graph.row_start.astype(np.int32), graph.edge_bit.astype(np.int32))
    return Graph(first, starts, bits)


def _lists_rows_first(first: int, second: int, request: Request) -> bool:
    options = request.options
    if options.orientation:
        return options.orientation == "rows_first"
    if first != second and options.n in (first, second):
        return options.n == second
    if first < second:
        request.warnings.append(
            f"this alist gives the smaller size first, so it was read rows first, as {first} checks on "
            f'{second} bits; for {first} bits pass orientation="columns_first"'
        )
    elif first == second:
        request.warnings.append(
            'this square alist was read columns first; else pass orientation="rows_first"'
        )
    return first < second


def _read_full(table: Table, request: Request) -> Graph:
    first, second = table.values[:2].tolist()
    body = 4 + first + second
    if len(table.values) < body:
        raise table.cut_short(f"inside the lists of {first} and {second} degrees")
    degrees = table.values[4:body]
    edges, other_edges = int(degrees[:first].sum()), int(degrees[first:].sum())
    if edges != other_edges:
        raise table.fault(body - 1, f"the two lists of degrees add up to {edges} and to {other_edges}")
    if len(table.values) - body >= 2 * edges or degrees.max(initial=0) <= table.values[2:4].max():
        request.limits.require(edges=edges)
    places = body + np.flatnonzero(table.values[body:]).astype(np.int32)
    if 3 * edges < len(places) <= 4 * edges:
        raise table.fault(body, f"each index seems to come with a value; {NON_BINARY}")
    if len(places) != 2 * edges:
        raise _miscount(table, places, degrees[degrees > 0])
    return _joined(table, places, degrees)


def _miscount(table: Table, places: Array, degrees: Array) -> InputError:
    listed = np.diff(np.searchsorted(places, table.starts))
    rows = np.flatnonzero(listed)
    if len(rows) == len(degrees):  # a list on each line, so the line at fault can be told
        index = np.argmax(listed[rows] != degrees)
        message = f"{listed[rows[index]]} indices, but the degree is {degrees[index]} (indices count from 1)"
        return table.fault(table.starts[rows[index]], message)
    if len(places) < degrees.sum():
        return table.cut_short(f"after {len(places):,} of its {degrees.sum():,} indices (which count from 1)")
    return table.fault(
        places[degrees.sum()], f"more indices than the {degrees.sum():,} that the degrees give"
    )


def _read_short(table: Table, request: Request) -> Graph:
    """No lists of degrees, and perhaps no second half. Padding or line ends delimit the lists."""
    first, second, *largest = table.values[:4].tolist()
    if (
        has_header_lines(table)
        and len(table) - 2 in (first, first + second)
        and table.widths[2] <= largest[0]
    ):
        starts = table.starts[2:]
    elif _fills_short_form(table):
        starts = 4 + starts_of(np.repeat(largest, (first, second)))
        starts = starts[starts <= len(table.values)]
    elif len(table) - 2 < first + second:
        raise table.cut_short(
            f"and has neither lists of degrees nor {first} or {first + second} lists of indices"
        )
    else:
        raise table.fault(table.starts[2 + first + second], f"more than the {first + second} lists declared")
    places = 4 + np.flatnonzero(table.values[4:]).astype(np.int32)
    degrees = np.diff(np.searchsorted(places, starts))
    request.limits.require(edges=int(degrees[:first].sum()))
    graph = _joined(table, places, degrees)
    found = [int(degrees[:first].max(initial=0)), int(np.bincount(graph.edge_bit, minlength=1).max())]
    if found != largest:
        raise table.fault(2, f"the largest degrees are given as {largest}, but the lists have {found}")
    return graph


def _joined(table: Table, places: Array, degrees: Array) -> Graph:
    """The first half's lists as rows. If `degrees` goes on to a second half, that must say the same."""
    first, second = table.values[:2].tolist()
    edges = int(degrees[:first].sum())
    halves = [(places[:edges], degrees[:first], second), (places[edges:], degrees[first:], first)]
    pairs = []
    for where, lengths, size in halves[: 1 + (len(degrees) > first)]:
        indices = table.values[where]
        if indices.max(initial=0) > size:
            place = where[np.argmax(indices > size)]
            raise table.fault(place, f"index {table.values[place]} is out of the range 1 to {size}")
        pairs.append((owners(starts_of(lengths)), indices - 1))
    graph = graph_of_listed(first, second, *pairs[0], table, places)
    if len(pairs) == 2:
        again = graph_of_listed(first, second, pairs[1][1], pairs[1][0], table, places[edges:])
        if not (
            np.array_equal(graph.row_start, again.row_start) and (graph.edge_bit == again.edge_bit).all()
        ):
            keys = [rows.astype(np.int64) * second + columns for rows, columns in (pairs[0], pairs[1][::-1])]
            alone = np.concatenate((~np.isin(keys[0], keys[1]), ~np.isin(keys[1], keys[0])))
            lone = places[alone]
            other = f" (see also {table.fault(lone[0], '').message.rstrip(': ')})" if len(lone) > 1 else ""
            message = (
                f"the two halves disagree: the other one lacks this line's {table.values[lone[-1]]}{other}"
            )
            raise table.fault(lone[-1], message)
    return graph


def write(code: ParityChecks) -> bytes:
    """Columns first and padded with zeros, unless one long list would make the padding enormous."""
    sides = [transposed(code.n, code.row_start, code.edge_bit), (code.row_start, code.edge_bit)]
    degrees = [code.bit_degrees, code.check_degrees]
    largest = [int(side.max(initial=0)) for side in degrees]
    head = np.concatenate(([code.n, code.m], largest, *degrees))
    parts = [as_lines(head, starts_of(np.array([2, 2, code.n, code.m])))]
    for (starts, indices), lengths, width in zip(sides, degrees, largest, strict=True):
        if len(lengths) * width > _MOST_PADDING + code.edges:
            parts.append(as_lines(indices + 1, starts))
        else:
            padded = np.zeros((len(lengths), width), np.int32)
            padded[np.arange(width) < lengths[:, None]] = indices + 1
            parts.append(as_lines(padded.ravel(), np.arange(len(lengths) + 1) * width))
    # At the end, where a reader that knows no comments has already stopped.
    comment = as_comment(
        "#",
        code,
        format="alist" if min(code.n, code.m, code.edges) < 3 else "",
        orientation="columns_first" if code.m >= code.n else "",
    )
    return b"".join((*parts, comment))
