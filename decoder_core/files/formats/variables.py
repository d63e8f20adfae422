"""H among the arrays of a .npy, .npz, .mat or Octave file."""

import io
import zipfile
from typing import Any

import numpy as np

from decoder_core.base.errors import InputError, quoted
from decoder_core.files.containers import choose_variable
from decoder_core.files.formats.quasi_cyclic import lift
from decoder_core.files.formats.request import Reading, Request
from decoder_core.sparse.matrices import graph_of_matrix
from decoder_core.sparse.parity_checks import ParityChecks


def read(variables: dict[str, Any], request: Request, may_mark_punctured: bool) -> Reading:
    options = request.options
    punctured = variables.pop("punctured", ()) if may_mark_punctured else ()
    fits = _is_binary_matrix if options.lifting is None else _is_matrix
    name = choose_variable(variables, options.variable, ("H",), fits)
    matrix = variables[name]
    if options.variable is None and name.upper() == "G":
        request.warnings.append(f"the matrix {name} was read as H, but its name suggests a generator matrix")
    elif options.variable is None and name != "H" and len(variables) > 1:
        request.warnings.append(f"the matrix {quoted(name)} was read as H; for another pass variable")
    is_dense = isinstance(matrix, np.ndarray)
    if options.lifting is not None:
        if not is_dense or _is_binary_matrix(matrix):
            raise InputError(
                "applies to a table of shifts, but this matrix is sparse or binary", ("lifting",)
            )
        return Reading(lift(matrix, options.lifting, request), punctured)
    if is_dense and _is_matrix(matrix) and matrix.min() == -1:
        raise InputError("the matrix holds -1, so it is not H; if it is a table of shifts, pass lifting")
    return Reading(graph_of_matrix(matrix, request.limits), punctured)


def _is_matrix(value: Any) -> bool:
    return len(value.shape) == 2 and min(value.shape) > 1


def _is_binary_matrix(value: Any) -> bool:
    entries = value if isinstance(value, np.ndarray) else value.data
    return _is_matrix(value) and bool(((entries == 0) | (entries == 1)).all())


def write_npz(code: ParityChecks) -> bytes:
    """SciPy's own file, with one more array that `scipy.sparse.load_npz` ignores."""
    from scipy.sparse import save_npz

    stream = io.BytesIO()
    save_npz(stream, code.matrix)
    if len(code.punctured):
        with zipfile.ZipFile(stream, "a") as archive, archive.open("punctured.npy", "w") as member:
            np.save(member, code.punctured)
    return stream.getvalue()
