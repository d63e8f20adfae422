"""What the formats that list indices share."""

import re

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.files.table import Table
from decoder_core.files.text import fault_at
from decoder_core.sparse.edges import Graph, graph_of_pairs


def graph_of_listed(m: int, n: int, rows: Array, columns: Array, table: Table, places: Array) -> Graph:
    """`graph_of_pairs`, naming the line of a repeat. Pair i comes from `table.values[places[i]]`."""
    try:
        return graph_of_pairs(m, n, rows, columns)
    except InputError:
        keys = rows.astype(np.int64) * n + columns
        order = np.argsort(keys, kind="stable")
        place = places[order[1:][np.diff(keys[order]) == 0].min()]
        raise table.fault(place, f"{table.values[place]} repeats an entry") from None


def refuse_missing_first_cells(text: bytes) -> None:
    """Where lists may have any length, nothing else would notice. The corner of a header may be empty."""
    hole = re.search(rb"(?m)^[,;](?!0[,;]1[,;]) *\d", text)
    if hole and re.search(rb"(?m)^\d", text):
        raise fault_at(text, hole.start(), "the first cell of the row is empty")


def as_lines(values: Array, starts: Array) -> bytes:
    """A line of numbers, none negative, for each `values[starts[i]:starts[i + 1]]`."""
    digits = len(str(values.max(initial=0)))
    # Each number gets a field of the same width, then a separator. Zero bytes pad, and are deleted.
    fields = np.zeros((len(values), digits + 1), np.uint8)
    for place in range(digits):
        shifted = values // 10**place
        fields[:, digits - 1 - place] = np.where((shifted > 0) | (place == 0), shifted % 10 + ord("0"), 0)
    fields[:, digits] = ord(" ")
    is_empty = np.diff(starts) == 0
    fields[starts[1:][~is_empty] - 1, digits] = ord("\n")
    text = np.insert(fields.ravel(), starts[1:][is_empty].astype(np.int64) * (digits + 1), ord("\n"))
    return text.tobytes().replace(b"\0", b"")
