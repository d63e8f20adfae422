"""H spread over named fields of a JSON, .npz or .mat file: its sizes, and its entries as flat lists."""

import re
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, quoted
from decoder_core.files.containers import last_part
from decoder_core.files.formats import coordinates
from decoder_core.files.formats.request import NON_BINARY, Request
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph, owners

_COUNT = "(n|num|number|nb)?(of)?({})s?(count|num)?"
_NAMES = {
    "m": "m|height|syndrome(len|length|size|bits)|" + _COUNT.format("row|check|checknode|cn"),
    "n": "n|width|(block|frame|code|codeword)?(len|length)|(block|frame)size|"
    + _COUNT.format("col|column|bit|var|variable|variablenode|vn"),
    "lifting": "zc?|lifting(size|factor)?|(qc)?expansion(factor)?|circulant(size)?",
    "q": "q|gf|field(size|order)?",
}


def stated_numbers(variables: dict[str, Any]) -> dict[str, int]:
    """Those of m, n, lifting and q that the file gives, each in only one way."""
    found: dict[str, set[float]] = {name: set() for name in _NAMES}
    for name, value in _flat(variables).items():
        key = re.sub("[^a-z]", "", last_part(name).lower())
        if len(value) == 2 and key in ("shape", "size", "dims", "dimensions"):
            found["m"].add(value[0]), found["n"].add(value[1])  # type: ignore[func-returns-value]
        for meaning, names in _NAMES.items():
            if len(value) == 1 and re.fullmatch(names, key):
                found[meaning].add(value[0])
    only = {name: values.pop() for name, values in found.items() if len(values) == 1}
    return {name: int(value) for name, value in only.items() if 1 <= value < 2**31 and value % 1 == 0}


def _flat(variables: dict[str, Any]) -> dict[str, Array]:
    arrays = {name: value for name, value in variables.items() if isinstance(value, np.ndarray)}
    return {name: value.ravel() for name, value in arrays.items() if value.size in (1, *value.shape)}


def read(variables: dict[str, Any], stated: dict[str, int], request: Request) -> tuple[str, Graph] | None:
    """Compressed rows or columns, or a list each of rows and of columns. None if the file has neither."""
    lists = {name: value for name, value in _flat(variables).items() if len(value) > 1}
    roles = {name: coordinates.role_of(last_part(name)) for name in lists}
    pointers = [
        name for name in lists if re.search(r"(?i)ptr|pointer|start|offsets|^(ia|jc)$", last_part(name))
    ]
    if len(pointers) > 1:  # Both ways are stored, or several matrices.
        pointers = [name for name in pointers if "row" in name.lower()]
    sizes = (stated["m"], stated["n"]) if {"m", "n"} <= stated.keys() else None
    if len(pointers) == 1:
        parts = _uncompressed(pointers[0], lists, roles, stated, request)
    elif list(roles.values()).count(0) == list(roles.values()).count(1) == 1:
        parts = [lists[name] for role in (0, 1) for name in lists if roles[name] == role]
    else:
        return None
    if len(parts[0]) != len(parts[1]):
        raise InputError(f"the file lists {len(parts[0]):,} rows, but {len(parts[1]):,} columns")
    parts += [lists[name] for name in lists if roles[name] == 2 and len(lists[name]) == len(parts[0])][:1]
    if len(parts) == 3 and (parts[2] != 1).any():
        assume_lifting(stated, request)
    if sizes and request.is_transposed and pointers:
        sizes = sizes[::-1] if len(lists[pointers[0]]) - 1 != sizes[0] else sizes
    graph = coordinates.read(Table.of_array(np.column_stack(parts)), request, sizes)
    return "coordinates" if request.options.lifting is None else "blocks", graph


def assume_lifting(stated: dict[str, int], request: Request) -> None:
    """For a file whose entries are not just 0 and 1."""
    if "lifting" in stated:
        request.assume(lifting=stated["lifting"])
    elif stated.get("q") in (4, 8, 16, 32, 64, 128, 256, 512, 1024) and request.options.lifting is None:
        raise InputError(
            f"the file gives the field GF({stated['q']}); {NON_BINARY}; for shifts, pass lifting"
        )


def _uncompressed(
    name: str, lists: dict[str, Array], roles: dict[str, int | None], stated: dict[str, int], request: Request
) -> list[Array]:
    """The row and the column of each entry. With `orientation`, the lists are taken as rows, to be turned."""
    starts = Table.of_array(lists[name][:, None]).values.astype(np.int64)
    fitting = [
        other
        for other in lists
        if other != name and roles[other] != 2 and len(lists[other]) == np.ptp(starts)
    ]
    if len(fitting) > 1:
        fitting = [other for other in fitting if "row" not in other.lower()]
    if starts[0] not in (0, 1) or (np.diff(starts) < 0).any() or len(fitting) != 1:
        raise InputError(f"{quoted(name)} must rise from 0 or 1 to the length of one list of indices")
    indices = lists[fitting[0]].astype(np.float64)
    # Pointers from 0 can go with indices from 1, and then one of them is the size itself.
    other_sizes = {stated.get("m"), stated.get("n")} - {len(starts) - 1}
    first = int(starts[0] == 1 or (indices.min() == 1 and indices.max() in other_sizes))
    pair = [owners(starts), indices - first]
    if (named := re.search(r"(?i)(col|csc|^jc)|row|csr", last_part(name))) is not None:
        by_columns = named[1] is not None
    else:
        by_columns = len(starts) - 1 == stated.get("n") != stated.get("m") or "row" in fitting[0].lower()
    if (
        stated.get("n" if by_columns else "m", len(starts) - 1) != len(starts) - 1
        and not request.is_transposed
    ):
        raise InputError(f"{quoted(name)} marks {len(starts) - 1:,} lists, which the sizes do not match")
    return pair[::-1] if by_columns and not request.is_transposed else pair
