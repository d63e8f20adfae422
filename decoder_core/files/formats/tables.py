"""Tell which format a table of whole numbers is in, whatever file it came from, and read it."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.read_options import ReadOptions
from decoder_core.files import parsing
from decoder_core.files.formats import (
    alist,
    base_graph,
    check_list,
    coordinates,
    dense,
    dvb,
    lists,
    quasi_cyclic,
)
from decoder_core.files.formats.oversized import refuse_oversized
from decoder_core.files.formats.request import NON_BINARY, Request
from decoder_core.files.formats.shift_cells import Cells, with_plain_cells
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph

READERS: dict[str, Callable[[Table, Request], Graph]] = {
    "alist": alist.read,
    "qc": quasi_cyclic.read,
    "5g": base_graph.read,
    "blocks": coordinates.read,
    "coordinates": coordinates.read,
    "dvb": dvb.read,
    "dense": dense.read,
    "checks": check_list.read,
    "checks_from_0": check_list.read,
    "checks_from_1": check_list.read,
}
LIFTED = ("qc", "5g", "blocks")


def table_of_text(text: bytes, request: Request) -> Table:
    options = request.options
    refuse_oversized(text, request)
    plain = text
    cells: Cells = ()
    expects_shifts = options.format == "qc" or options.lifting is not None
    if options.format in (None, "qc"):
        plain, cells = with_plain_cells(text, expects_shifts)
    try:
        table = parsing.read_table(plain, request.limits, bit_strings=options.format in (None, "dense"))
    except InputError as error:
        may_be_a_sum = re.search(r"'\W?\d+[^\d']|\d\W' |'[^\w#]' |semicolons|brackets", error.message)
        if may_be_a_sum and (expects_shifts or re.search(r"'\d+[^\w.]+\d+'", error.message)):
            error.message += "; write a block with two shifts as a sum, such as 2+5"
            error.args = (error.message,)
        raise
    return replace(table, text=text, cells=cells)


def read(table: Table, request: Request) -> tuple[str, Graph]:
    request.warnings.extend(table.notes)
    is_guess = request.options.format is None
    table = _one_of_several(table, request)
    format = request.options.format or _format_of(table, request)
    if format == "coordinates" and request.options.lifting is not None:
        format = "blocks"
    refuse_options_without_effect(format, request.options)
    if format.startswith(("checks", "dvb")) or (format == "qc" and not table.has_corner):
        lists.refuse_missing_first_cells(table.text)
    try:
        return format, READERS[format](table, request)
    except InputError as error:
        is_explained = re.search(r"pass |non-binary", error.message) or isinstance(error, LimitError)
        if is_guess and not is_explained:
            error.message += f" (the file was read as {format}; if it is not, pass format)"
            error.args = (error.message,)
        raise


def refuse_options_without_effect(format: str, options: ReadOptions) -> None:
    if options.variable is not None:
        raise InputError(f"applies to a file of several tables, but this is one, in {format}", ("variable",))
    if options.lifting is not None and format not in LIFTED:
        raise InputError(f"applies to tables of shifts, but this file is {format}", ("lifting",))
    if options.orientation is not None and format == "dvb":
        raise InputError("does not apply to a DVB-S2 table", ("orientation",))


def _format_of(table: Table, request: Request) -> str:
    options, has_negatives = request.options, table.values.min() < 0
    if dense.is_binary(table):
        if options.lifting is not None:
            raise InputError(
                f"it holds only 0 and 1, so it is H itself or {quasi_cyclic.PROTOGRAPH}", ("lifting",)
            )
        return "dense"
    if alist.is_non_binary(table):
        raise table.fault(2, f"this is the alist of a code over GF({table.values[2]}); {NON_BINARY}")
    if base_graph.resembles(table):
        return "5g"
    if not alist.adds_up(table) and coordinates.resembles(table, request):
        return "coordinates"
    if alist.resembles(table) and not (has_negatives and table.is_rectangle) and options.lifting is None:
        return "alist"
    if has_negatives or options.lifting is not None:
        return "qc"
    if table.widths[0] == 3 and quasi_cyclic.header_of(table) and not table.is_rectangle:
        return "qc"
    if dense.resembles(table):
        return "dense"
    return "dvb" if dvb.resembles(table, options.n) and not options.orientation else "checks"


def _one_of_several(table: Table, request: Request) -> Table:
    """Comments or empty lines also set off the layers of one table, but those leave columns empty."""
    options = request.options
    holds_shifts = options.lifting is not None or table.values.min() < 0
    if (options.format and options.variable is None) or not (holds_shifts or table.values.max() == 1):
        return table
    lines, firsts = table.row_lines, [0]
    for row in np.flatnonzero(np.diff(lines) > 1)[:1000] + 1:
        if row - firsts[-1] > 1 and len(table) - row > 1:  # One row alone is a header or a mask.
            firsts.append(int(row))
    parts = [table.rows(first, stop) for first, stop in pairwise([*firsts, len(table)])]
    if len(parts) == 1 or (filled := min(_filled(part, -1 if holds_shifts else 0) for part in parts)) < 0.8:
        return table
    if options.variable and options.variable in map(str, range(1, len(parts) + 1)):
        request.options = options.model_copy(update={"variable": None})
        return parts[int(options.variable) - 1]
    found = f"the file holds {len(parts)} tables, from the lines {', '.join(map(str, lines[firsts][:10]))}"
    choice = 'pass variable="1" for the first of several tables, and so on'
    gap = b"".join(table.text.split(b"\n", lines[firsts[1]])[lines[firsts[1] - 1] : lines[firsts[1]] - 1])
    are_whole = holds_shifts and filled == 1 and (re.search(rb"\w", gap) or table.values.min() == -1)
    if options.variable or not table.is_rectangle or are_whole:
        raise InputError(
            f'{found}; {choice}, or format="{"qc" if holds_shifts else "dense"}" to read them as one'
        )
    request.warnings.append(f"{found}, which were read as one; {choice}")
    return table


def _filled(table: Table, empty: int) -> float:
    """The share of its columns that have an entry."""
    table = table.rows(1) if quasi_cyclic.header_of(table) else table
    is_matrix = table.is_rectangle and table.widths[0] > 3
    return float((table.matrix() != empty).any(axis=0).mean()) if is_matrix else 0.0
