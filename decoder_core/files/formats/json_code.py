"""JSON: {"n": ..., "checks": [...]} or {"matrix": [...]}, either with "punctured"."""

import orjson

from decoder_core.base.errors import InputError, located, quoted
from decoder_core.files.formats.request import Reading, Request
from decoder_core.files.text import parse_json
from decoder_core.sparse.edges import graph_of_checks
from decoder_core.sparse.matrices import graph_of_matrix
from decoder_core.sparse.parity_checks import ParityChecks


def read(text: bytes, request: Request) -> Reading:
    document = parse_json(text, request.limits)
    fields = document if isinstance(document, dict) else {"matrix": document}
    punctured = fields.pop("punctured", ())
    if fields.keys() == {"n", "checks"}:
        return Reading(graph_of_checks(fields["n"], fields["checks"], request.limits), punctured)
    if fields.keys() in ({"matrix"}, {"H"}):
        name, matrix = fields.popitem()
        with located(name):
            return Reading(graph_of_matrix(matrix, request.limits), punctured)
    raise InputError(
        'a JSON code has "n" and "checks", or "matrix", and perhaps "punctured"; '
        f"this one has {quoted(list(fields), 100)}"
    )


def write(code: ParityChecks) -> bytes:
    document = {"n": code.n, "checks": code.checks, "punctured": code.punctured.tolist()}
    return orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)
