"""JSON: our own {"n": ..., "checks": [...]}, or any other object as variables by name."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from decoder_core.base.errors import InputError, quoted
from decoder_core.files.cells import sheet_of
from decoder_core.files.foreign import MOST_VARIABLES, reading
from decoder_core.files.formats import variables
from decoder_core.files.formats.request import MARKS, Request, marks_of
from decoder_core.files.text import parse_json
from decoder_core.sparse.edges import Graph, graph_of_checks
from decoder_core.sparse.parity_checks import ParityChecks

_NUMBERS = {int, float, bool}


def read(text: bytes, request: Request) -> tuple[str, Graph]:
    document = parse_json(text, request.limits)
    fields = document if isinstance(document, dict) else {"H": document}
    request.marks |= {name: fields.pop(name) for name in MARKS if name in fields}
    if fields.keys() == {"n", "checks"} and request.options.lifting is None:
        return "json", graph_of_checks(fields["n"], fields["checks"], request.limits)
    found: dict[str, Any] = {}
    with reading("JSON"):
        for name, value in _variables("", fields):
            found[name.removeprefix(".")] = value
            if len(found) > MOST_VARIABLES:
                raise InputError(f"the file holds more than {MOST_VARIABLES} fields")
    for name in fields:
        if re.search("(?i)punct|short", name):
            request.warnings.append(
                f'{quoted(name)} was passed over: only "punctured" and "shortened" mark bits'
            )
    if "csc" in (fields.get("format"), fields.get("type")) and "indptr" in found:
        found["colptr"] = found.pop("indptr")
    if not any(len(value.shape) and value.shape[0] for value in found.values()):
        raise InputError(
            'a JSON code has "n" and "checks", or a matrix, or compressed rows or columns; '
            f"this one has {quoted(list(fields), 100)}"
        )
    return variables.read(found, request)


def _variables(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Numbers and rectangles become arrays, and other lists of lists sheets."""
    if isinstance(value, dict) and len(value) > 1 and list(value) == [str(row) for row in range(len(value))]:
        value = list(value.values())
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        if all(
            set(map(type, each.values())) <= _NUMBERS and each.keys() == value[0].keys() for each in value
        ):
            value = {key: [each[key] for each in value] for key in value[0]}
        else:
            value = {f"{number + 1}": each for number, each in enumerate(value)}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _variables(f"{name}.{key}", inner)
    elif (array := _rectangle(value)) is not None:
        yield name, array
    elif isinstance(value, list):
        yield name, sheet_of([row if isinstance(row, list) else [row] for row in value])


def _rectangle(value: Any) -> Any:
    if not isinstance(value, list):
        return np.array(value, float) if type(value) in _NUMBERS else None
    if set(map(type, value)) <= _NUMBERS:
        return np.array(value, float)
    rows = [_rectangle(row) for row in value]
    return np.stack(rows) if all(row is not None and row.shape == rows[0].shape for row in rows) else None


def write(code: ParityChecks) -> bytes:
    marks = {name: bits.tolist() for name, bits in marks_of(code).items()}
    document = {"n": code.n, "checks": code.checks, "punctured": []} | marks
    return orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)
