"""H among the variables of a NumPy, MATLAB, Octave or JSON file, or the sheets of a workbook."""

import io
import re
import zipfile
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, quoted
from decoder_core.files.cells import Sheet, sheet_of
from decoder_core.files.containers import choose_variable, last_part
from decoder_core.files.formats import fields, tables
from decoder_core.files.formats.coordinates import role_of
from decoder_core.files.formats.lifting import set_of
from decoder_core.files.formats.request import NON_BINARY, Request, marks_of
from decoder_core.files.table import Table
from decoder_core.sparse.edges import Graph
from decoder_core.sparse.matrices import graph_of_matrix
from decoder_core.sparse.parity_checks import ParityChecks

_USUAL_NAMES = ("H", "checks", "rows")


def read(variables: dict[str, Any], request: Request) -> tuple[str, Graph]:
    asked, stated = request.options.variable, fields.stated_numbers(variables)
    request.options = request.options.model_copy(update={"variable": None})
    for mark in ("punctured", "shortened"):  # Its indices could count from 0 or from 1.
        if getattr(request.options, mark) is None and mark in map(last_part, variables):
            request.warnings.append(f"the variable {mark} was not read; pass {mark}, counting from 0")
    entries = {name: _entries(value, request) for name, value in variables.items()}
    matrices = {name: matrix for name, matrix in entries.items() if matrix is not None}
    binary = [name for name, matrix in matrices.items() if _is_binary(matrix)]
    others = [name for name in matrices if name not in binary]
    if asked is None and not binary and (spread := fields.read(variables, stated, request)):
        return spread
    wants_shifts = request.options.lifting is not None
    has_h = "H" in map(last_part, binary) and not wants_shifts
    if asked is None and not has_h and (layers := _eight_sets(others, matrices, request)) is not None:
        return _read_one(layers, stated, request)
    fitting = (others if wants_shifts else binary) or list(matrices)
    usual = [name for name in _USUAL_NAMES if name in map(last_part, fitting or variables)]
    fits = {id(variables[name]) for name in fitting}
    name = choose_variable(variables, asked, usual, lambda value: id(value) in fits)
    for other in others:
        is_beside = other != name and name in others and matrices[other].shape == matrices[name].shape
        if asked is None and is_beside and role_of(last_part(other)) == 2:
            raise InputError(
                f"{quoted(other)} gives each entry of {quoted(name)} a value: {NON_BINARY}, "
                "and shifts must be a table, or a list of rows, columns and shifts"
            )
    if asked is None and last_part(name).upper() == "G":
        request.warnings.append(f"the matrix {name} was read as H, but its name suggests a generator matrix")
    elif asked is None and last_part(name) not in usual and len(matrices) > 1:
        request.warnings.append(f"the matrix {quoted(name)} was read as H; for another pass variable")
    return _read_one(variables[name], stated, request)


def _entries(value: Any, request: Request) -> Array | None:
    """The numbers of a variable that could be the code. Those of a rectangle are in its shape."""
    if isinstance(value, Sheet):
        with suppress(InputError):
            table = tables.table_of_text(value.text, request).without_labels()
            if len(table) > 1 < table.widths.max():
                return table.matrix() if table.is_rectangle else table.values
    elif not isinstance(value, InputError) and len(value.shape) in (2, 3) and min(value.shape) > 1:
        return value if isinstance(value, np.ndarray) else np.asarray(value.data)
    return None


def _is_binary(entries: Array) -> bool:
    return bool(((entries == 0) | (entries == 1)).all())


def _eight_sets(names: list[str], matrices: dict[str, Array], request: Request) -> Array | None:
    """5G's shifts as eight tables with the same blocks, stacked in the order of their sets."""
    if len(names) != 8 or not _have_the_same_blocks([matrices[name] for name in names]):
        return None
    numbers = zip(*([int(number) for number in re.findall(r"\d{1,9}", name)] for name in names), strict=False)
    order = next((place for place in numbers if len(set(place)) == 8 and max(place) < 16), None)
    if order is None:
        request.warnings.append("the eight tables were taken for 5G's sets 0 to 7, in the order of the file")
    return np.stack([matrices[name] for _, name in sorted(zip(order or range(8), names, strict=True))])


def _have_the_same_blocks(layers: Any) -> bool:
    empty = layers[0] < 0
    return empty.ndim == 2 and empty.any() and all(np.array_equal(layer < 0, empty) for layer in layers)


def _read_one(value: Any, stated: dict[str, int], request: Request) -> tuple[str, Graph]:
    if isinstance(value, Sheet):
        table = replace(tables.table_of_text(value.text, request), is_array=value.is_array)
    elif value.ndim == 3:
        fields.assume_lifting(stated, request)
        return _read_one(_layer_or_cells(value, request), stated, request)
    elif not isinstance(value, np.ndarray):
        if value.data.max(initial=0) > 1 or request.options.lifting is not None:
            raise InputError(f"a sparse matrix must be H itself, of 0 and 1, without lifting; {NON_BINARY}")
        return "dense", graph_of_matrix(value, request.limits)
    elif value.ndim != 2 or not value.size or (request.options.lifting is None and _is_binary(value)):
        return "dense", graph_of_matrix(value, request.limits)
    else:
        table = _table_of_array(value)
    if table.values.max() > 1 or table.values.min() < 0:
        size = stated.get("lifting", 0)
        is_lifted = size and len(table) % size == 0 and table.values.max() >= size and table.values.min() >= 0
        if not is_lifted:
            fields.assume_lifting(stated, request)
        if table.is_array and request.options.lifting is None:
            _assume_lists(table, stated, request)
    return tables.read(table, request)


def _table_of_array(array: Array) -> Table:
    if array.shape[1] != 10 or not np.isnan(array[:, 0]).any():
        return Table.of_array(array)
    # 5G's table gives a row's index only once, and an empty cell is imported as NaN.
    kept = ~np.isnan(array) | (np.arange(10) > 0)
    return Table.of_array(array[kept], np.append(0, np.cumsum(kept.sum(axis=1))))


def _assume_lists(table: Table, stated: dict[str, int], request: Request) -> None:
    """The sizes tell whether the lists are the bits of each check or the checks of each bit."""
    m, n = stated.get("m"), stated.get("n")
    if table.is_rectangle and {len(table), table.widths[0]} == {m, n}:
        return
    if len(table) == n != m:
        request.assume(format="checks", orientation="columns_first")
    elif len(table) == m:
        request.assume(format="checks", n=n)
    elif m and table.widths.max() > 3:
        raise InputError(f"the file gives {m} rows, but holds {len(table)} lists")
    else:
        request.assume(n=n)


def _layer_or_cells(array: Array, request: Request) -> Array | Sheet:
    for axis in np.flatnonzero(np.array(array.shape) == 8):
        if _have_the_same_blocks(layers := np.moveaxis(array, axis, 0)):
            return np.asarray(layers[set_of(request.options.lifting)])
    if not (array.shape[2] <= 4 < array.shape[1] and array.size < 2**17):
        raise InputError(
            f"an array of shape {array.shape} holds several tables, but not 5G's eight; save one"
        )
    request.warnings.append(f"the last axis was read as up to {array.shape[2]} shifts for each block")
    return sheet_of(array.tolist())


def write_npz(code: ParityChecks) -> bytes:
    """SciPy's own file, with more arrays that `scipy.sparse.load_npz` ignores."""
    from scipy.sparse import save_npz

    save_npz(stream := io.BytesIO(), code.matrix)
    for name, bits in marks_of(code).items():
        with zipfile.ZipFile(stream, "a") as archive, archive.open(f"{name}.npy", "w") as member:
            np.save(member, bits)
    return stream.getvalue()
