"""A result's fields as JSON and as arrays, and back."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.decoding.fields import FIELDS, Json

Columns = dict[str, Any]
"""By a field's name, its array or list, or None if the decoder does not give it."""

_NO_BIT = 255
_TEXTS = ("proof", "reason", "trajectory")
"""Each is one of a few words."""


def as_rows(columns: Columns, split: Callable[[Array], list[Any]]) -> list[Json]:
    """An object for each frame. `split` makes a list of the rows of an array."""
    count = len(columns["word"])
    dense = {
        name: [None] * count if values is None else _entries(values, split)
        for name, values in columns.items()
        if FIELDS[name].shown != "where_known"
    }
    rows = [dict(zip(dense, values, strict=True)) for values in zip(*dense.values(), strict=True)]
    for name in (name for name in columns if name not in dense):
        for row, value in zip(rows, columns[name], strict=True):
            if value is not None:
                row[name] = value.tolist() if isinstance(value, np.ndarray) else value
    return rows


def _entries(values: Array | list[Any], split: Callable[[Array], list[Any]]) -> list[Any]:
    if isinstance(values, list):
        return values
    if values.ndim == 1:
        return list(values.tolist())
    if values.dtype.kind == "f" and np.isinf(values).any():
        return [[llr if math.isfinite(llr) else str(llr) for llr in row] for row in values.tolist()]
    return split(np.ascontiguousarray(values))


def from_rows(rows: list[Json]) -> Columns:
    given, columns = {name for row in rows for name in row}, Columns()
    for name in (name for name in FIELDS if name in given):
        field, values = FIELDS[name], [row.get(name) for row in rows]
        if field.dtype is None:
            is_absent = name == "trace" and values[0] is None
            columns[name] = None if is_absent else values
        elif field.shown == "where_known":
            columns[name] = [value and np.array(value, field.dtype) for value in values]
        elif values[0] is None:
            columns[name] = None
        else:
            is_whole = name in ("posterior", "messages") and isinstance(values[0][0], int)
            columns[name] = np.array(values, np.int32 if is_whole else field.dtype)
    return columns


def as_plain_arrays(columns: Columns) -> dict[str, Array]:
    """With no objects, so that they load without pickle. Null is "" in text, NaN in numbers and 255 in bits.

    A field with more structure holds JSON text.
    """
    arrays = {}
    for name, values in columns.items():
        if isinstance(values, np.ndarray):
            arrays[name] = values
        elif FIELDS[name].shown == "where_known":
            if known := {row: np.asarray(value) for row, value in enumerate(values) if value is not None}:
                example = next(iter(known.values()))
                null = _NO_BIT if example.dtype == np.uint8 else np.nan
                arrays[name] = np.full((len(values), *example.shape), null, example.dtype)
                arrays[name][list(known)] = list(known.values())
        elif values is not None and name in _TEXTS:
            numbers = {text: number for number, text in enumerate(dict.fromkeys(values))}
            texts = np.array([text or "" for text in numbers], str)
            arrays[name] = texts[np.frombuffer(bytes(map(numbers.__getitem__, values)), np.uint8)]
        elif values is not None:
            arrays[name] = np.array(["" if value is None else json.dumps(value) for value in values], str)
    return arrays


def from_plain_arrays(arrays: Mapping[str, Array]) -> Columns:
    columns = Columns()
    for name in (name for name in FIELDS if name in arrays):
        values = columns[name] = arrays[name]
        if values.dtype.kind == "U":
            texts = [text or None for text in values.tolist()]
            columns[name] = texts if name in _TEXTS else [text and json.loads(text) for text in texts]
        elif FIELDS[name].shown == "where_known":
            firsts = values.reshape(len(values), -1)[:, 0]
            are_null = firsts == _NO_BIT if values.dtype == np.uint8 else np.isnan(firsts)
            entries: Iterable[Any] = values.tolist() if values.ndim == 1 else values
            columns[name] = [None if null else entry for entry, null in zip(entries, are_null, strict=True)]
    return columns
