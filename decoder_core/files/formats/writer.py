"""The formats that a code can be exported to."""

from decoder_core.base.errors import InputError, quoted
from decoder_core.files.formats import alist, json_code, matrix_market, variables
from decoder_core.sparse.parity_checks import ParityChecks

_WRITERS = {
    "json": json_code.write,
    "alist": alist.write,
    "mtx": matrix_market.write,
    "npz": variables.write_npz,
}

EXPORT_FORMATS = tuple(_WRITERS)


def write_code(code: ParityChecks, format: str) -> bytes:
    if format not in EXPORT_FORMATS:
        raise InputError(f"{quoted(format)} is not one of {', '.join(EXPORT_FORMATS)}", ("format",))
    return _WRITERS[format](code)
