"""Tell a code file's format from its content, and read it."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import ReadOptions
from decoder_core.files import containers
from decoder_core.files.formats import (
    alist,
    base_graph,
    check_list,
    dense,
    dvb,
    json_code,
    lists,
    matrix_market,
    pchk,
    quasi_cyclic,
    variables,
)
from decoder_core.files.formats.oversized import refuse_oversized
from decoder_core.files.formats.request import Reading, Request, options_in_comment
from decoder_core.files.parsing import read_table
from decoder_core.files.table import Table
from decoder_core.files.text import is_json_object
from decoder_core.sparse.edges import transposed
from decoder_core.sparse.parity_checks import ParityChecks
from decoder_core.sparse.puncturing import punctured_bits

Made = TypeVar("Made", bound=ParityChecks)

_TABLE_READERS: dict[str, Callable[[Table, Request], Reading]] = {
    "alist": alist.read,
    "qc": quasi_cyclic.read,
    "5g": base_graph.read,
    "dvb": dvb.read,
    "dense": dense.read,
    "checks": check_list.read,
    "checks_from_0": check_list.read,
    "checks_from_1": check_list.read,
}
_MATRIX_FORMATS = (
    "dense", "checks", "checks_from_0", "checks_from_1", "mtx", "pchk", *containers.ARRAY_FORMATS,
)  # fmt: skip
_APPLIES_TO = {
    "variable": ("npz", "mat", "octave"),
    "lifting": ("qc", "5g", *containers.ARRAY_FORMATS),
    "orientation": ("alist", *_MATRIX_FORMATS),
}


def read_code(make: type[Made], content: bytes | str, given: Mapping[str, Any], limits: SizeLimits) -> Made:
    options = ReadOptions.parse(given)
    data, text = containers.unwrapped(content, limits)
    stated = ReadOptions.parse(options_in_comment(text or b""))
    unset = {name: getattr(stated, name) for name in ("format", "orientation") if not getattr(options, name)}
    request = Request(options.model_copy(update=unset), limits, [])

    format, reading = _read(data, text, request)
    code = make(*reading.graph)
    if format in _MATRIX_FORMATS:
        code = _oriented(code, request)
    if options.n not in (None, code.n):
        raise InputError(f"the file's code has {code.n} bits, not {options.n}", ("n",))
    code.punctured = punctured_bits(stated.punctured or reading.punctured, code.n)
    if options.punctured is not None:
        marked, code.punctured = code.punctured, punctured_bits(options.punctured, code.n)
        if len(marked) and not np.array_equal(marked, code.punctured):
            request.warnings.append(
                f"punctured replaces the {len(marked)} bits that the file marks as punctured"
            )
    code.warnings = tuple(request.warnings)
    return code


def _read(data: bytes, text: bytes | None, request: Request) -> tuple[str, Reading]:
    format = request.options.format or containers.array_format(data, text) or _marked_format(data, text)
    if format is None or format in _TABLE_READERS:
        return _read_table(containers.require_text(text, format or "this"), request)
    _refuse_options_without_effect(format, request.options)
    if format == "pchk":
        return format, pchk.read(data, request)
    if format in containers.ARRAY_FORMATS:
        found = containers.load_variables(format, data, text, request.limits)
        return format, variables.read(found, request, may_mark_punctured=format == "npz")
    read = json_code.read if format == "json" else matrix_market.read
    return format, read(containers.require_text(text, format), request)


def _marked_format(data: bytes, text: bytes | None) -> str | None:
    if text is not None:
        return "mtx" if matrix_market.banner_offset(text) >= 0 else "json" if is_json_object(text) else None
    if data.startswith(pchk.MARK):
        return "pchk"
    raise InputError("this is neither text nor a .pchk, .npy, .npz or .mat (version 5 to 7) file")


def _read_table(text: bytes, request: Request) -> tuple[str, Reading]:
    options = request.options
    refuse_oversized(text, request)
    if options.format in (None, "qc"):
        text = quasi_cyclic.with_dashes_as_empty_blocks(text)
    table = read_table(text, request.limits, bit_strings=options.format in (None, "dense"))
    request.warnings.extend(table.notes)
    format = options.format or _table_format(table, options)
    _refuse_options_without_effect(format, options)
    if format.startswith(("checks", "dvb")):
        lists.refuse_missing_first_cells(text)
    try:
        return format, _TABLE_READERS[format](table, request)
    except InputError as error:
        if options.format is None and "pass " not in error.message and not isinstance(error, LimitError):
            error.message += f" (the file was read as {format}; if it is not, pass format)"
            error.args = (error.message,)
        raise


def _table_format(table: Table, options: ReadOptions) -> str:
    has_negatives = table.values.min() < 0
    if dense.is_binary(table):
        return "dense"
    if base_graph.resembles(table):
        return "5g"
    if alist.resembles(table) and not (has_negatives and table.is_rectangle) and options.lifting is None:
        return "alist"
    if has_negatives or options.lifting is not None:
        return "qc"
    if table.widths[0] == 3 and quasi_cyclic.has_header(table) and not table.is_rectangle:
        return "qc"
    if dense.is_mostly_binary(table):
        return "dense"
    return "dvb" if dvb.resembles(table, options.n) else "checks"


def _refuse_options_without_effect(format: str, options: ReadOptions) -> None:
    for name, formats in _APPLIES_TO.items():
        if getattr(options, name) is not None and format not in formats:
            raise InputError(
                f"applies to the formats {', '.join(formats)}, but this file is {format}", (name,)
            )


def _oriented(code: Made, request: Request) -> Made:
    if request.options.orientation == "columns_first":
        return type(code)(code.m, *transposed(code.n, code.row_start, code.edge_bit))
    if request.options.orientation is None and code.m > code.n:
        request.warnings.append(
            f"H has more checks ({code.m}) than bits ({code.n}); "
            'if the file holds its transpose, pass orientation="columns_first"'
        )
    return code
