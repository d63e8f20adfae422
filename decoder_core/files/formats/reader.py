"""Tell a code file's format from its content, and read it."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import ReadOptions
from decoder_core.files import containers
from decoder_core.files.formats import json_code, matrix_market, pchk, tables, variables
from decoder_core.files.formats.request import MARKS, Request, take_statements
from decoder_core.files.text import is_json_object
from decoder_core.sparse.edges import Graph, checked_graph, transposed
from decoder_core.sparse.parity_checks import ParityChecks
from decoder_core.sparse.puncturing import punctured_bits

Made = TypeVar("Made", bound=ParityChecks)


def read_code(make: type[Made], content: bytes | str, given: Mapping[str, Any], limits: SizeLimits) -> Made:
    request = Request(ReadOptions.parse(given), limits)
    data, text = containers.unwrapped(content, limits)
    format, graph = _read(data, text and take_statements(text, request), request)
    if request.is_transposed and format not in ("alist", *tables.LIFTED):
        graph = Graph(len(graph.row_start) - 1, *transposed(graph.n, *checked_graph(*graph)))
    m, n = len(graph.row_start) - 1, graph.n
    if request.options.n not in (None, n):
        advice = '; if it holds the transpose, pass orientation="columns_first"' * (m == request.options.n)
        raise InputError(f"the file's code has {n} bits, not {request.options.n}{advice}", ("n",))
    if m > n and request.options.orientation is None and format not in ("alist", "json"):
        request.warnings.append(
            f"H has more checks ({m}) than bits ({n}); "
            'if the file holds its transpose, pass orientation="columns_first"'
            + '; if it lists a row, a column and a shift on each line, pass format="blocks"'
            * (format == "qc" and n == 3 * (request.options.lifting or 0))
        )
    code = make(*graph, **_marks(request, n))
    code.warnings = tuple(request.warnings)
    return code


def _marks(request: Request, n: int) -> dict[str, Any]:
    marks = request.marks
    for name in ("punctured", "shortened"):
        if (given := getattr(request.options, name)) is not None:
            marked, marks[name] = punctured_bits(marks.get(name, ()), n, name), punctured_bits(given, n, name)
            if len(marked) and not np.array_equal(marked, marks[name]):
                request.warnings.append(
                    f"{name} replaces the {len(marked)} bits that the file marks as {name}"
                )
    return marks


def _read(data: bytes, text: bytes | None, request: Request) -> tuple[str, Graph]:
    """`format` names a container, or else the kind of table that the container holds."""
    container: str | None = request.options.format
    if container is None or container in tables.READERS:
        container = containers.array_format(data, text) or _marked_format(data, text)
    else:
        request.options = request.options.model_copy(update={"format": None})
    if container in containers.ARRAY_FORMATS:
        found = containers.real_ones(containers.load_variables(container, data, text, request.limits))
        if container == "npz":
            request.marks |= {name: found.pop(name) for name in MARKS if name in found}
        return variables.read(found, request)
    if container == "json":
        return json_code.read(containers.require_text(text, container), request)
    if container == "pchk":
        tables.refuse_options_without_effect(container, request.options)
        return container, pchk.read(data, request)
    text = containers.require_text(text, container or "this")
    if container == "mtx" and request.options.format is None:
        tables.refuse_options_without_effect(container, request.options)
        return container, matrix_market.read(text, request)
    return tables.read(tables.table_of_text(text, request), request)


def _marked_format(data: bytes, text: bytes | None) -> str | None:
    if text is None:
        if data.startswith(pchk.MARK):
            return "pchk"
        raise InputError("this is neither text nor a workbook, nor a .pchk, .npy, .npz or .mat file")
    if matrix_market.banner_offset(text) >= 0:
        return "mtx"
    # Lists inside the cells of a table make it three deep.
    is_deep = re.match(rb"\s*\[\s*\[", text) and re.search(rb"\[\s*\[\s*\[|\d\s*,\s*\[", text[: 2**20])
    return "json" if is_deep or is_json_object(text) else None
