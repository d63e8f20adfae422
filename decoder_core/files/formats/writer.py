"""The formats that a code can be exported to."""

from decoder_core.base.errors import InputError, quoted
from decoder_core.files.formats import alist, json_code, matrix_market, quasi_cyclic, variables
from decoder_core.sparse.parity_checks import ParityChecks

_WRITERS = {
    "json": json_code.write,
    "alist": alist.write,
    "mtx": matrix_market.write,
    "npz": variables.write_npz,
    "qc": quasi_cyclic.write,
}

WRITTEN_FORMATS = tuple(_WRITERS)
EXPORT_FORMATS = tuple(format for format in _WRITERS if format != "qc")
"""Those that hold any code."""


def write_code(code: ParityChecks, format: str) -> bytes:
    if format not in WRITTEN_FORMATS:
        raise InputError(f"{quoted(format)} is not one of {', '.join(WRITTEN_FORMATS)}", ("format",))
    return _WRITERS[format](code)
