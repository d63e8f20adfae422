"""Tell files apart by their content, and take one array from those that hold several."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.files.cells import Sheet
from decoder_core.files.foreign import inflate
from decoder_core.files.matlab import load_mat
from decoder_core.files.npy import WITH_COMPLEX, load_npy, load_npz
from decoder_core.files.octave import is_octave, load_octave
from decoder_core.files.text import decode_text
from decoder_core.files.workbook import XLS_MARK, is_zipped_workbook, load_workbook

ARRAY_FORMATS = ("npy", "npz", "mat", "octave", "workbook")
_MARKS = {b"\x93NUMPY": "npy", b"MATLAB": "mat", b"\x89HDF": "mat", XLS_MARK: "workbook"}


def unwrapped(data: bytes | str, limits: SizeLimits) -> tuple[bytes, bytes | None]:
    """A file's bytes, out of gzip if need be, and its text if it is text."""
    if isinstance(data, str):
        return b"", decode_text(data)
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError(f"a file's content is bytes or text, not {type(data).__name__}")
    data = inflate(data, limits) if data[:3] == b"\x1f\x8b\x08" else bytes(data)
    return data, decode_text(data)


def array_format(data: bytes, text: bytes | None) -> str | None:
    if text is not None:
        return "octave" if is_octave(text) else None
    if data.startswith(b"PK\3\4"):
        return "workbook" if is_zipped_workbook(data) else "npz"
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def require_text(text: bytes | None, format: str) -> bytes:
    if text is None:
        raise InputError(f"{format} is a text format, but this file is binary", ("format",))
    return text


def load_variables(format: str, data: bytes, text: bytes | None, limits: SizeLimits) -> dict[str, Any]:
    """Arrays, sparse matrices and sheets by name. One that is damaged is an `InputError`."""
    if format == "octave":
        return load_octave(require_text(text, format), limits)
    if format == "npy":
        return {"": load_npy(data, limits, WITH_COMPLEX)}
    if format == "npz":
        return load_npz(data, limits, WITH_COMPLEX)
    return {"mat": load_mat, "workbook": load_workbook}[format](data, limits)


def is_complex(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "c"


def real_ones(variables: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in variables.items() if not is_complex(value)}


def last_part(name: str) -> str:
    """H, for code.H."""
    return name.rpartition(".")[2]


def choose_variable(
    variables: dict[str, Any], asked: str | None, usual: Sequence[str], fits: Callable[[Any], bool]
) -> str:
    """The variable asked for, else one with a usual name, else the only one, else the only one that fits."""
    if not variables:
        raise InputError("the file holds no matrix of real numbers")
    for wanted in usual if asked is None else [asked]:
        names = [wanted] if wanted in variables else [name for name in variables if last_part(name) == wanted]
        if names:
            break
    else:
        if asked is not None:
            raise InputError(
                f"there is no matrix {quoted(asked)}; the file has {_listed(variables)}", ("variable",)
            )
        names = list(variables)
    if len(names) > 1:
        # A damaged variable stays a candidate, or another would be taken in its place without a word.
        names = [name for name in names if isinstance(variables[name], InputError) or fits(variables[name])]
        # A matrix of its own comes before what is inside structures and cells.
        own = [
            name for name in names if not (re.search(r"\.\D|\{", name) or isinstance(variables[name], Sheet))
        ]
        names = own if len(own) == 1 else names
    if len(names) != 1:
        candidates = {name: variables[name] for name in names} or variables
        several = "the file holds several tables; " * (len(names) > 1)
        raise InputError(f"{several}pass variable to choose among {_listed(candidates)}", ("variable",))
    if isinstance(variables[names[0]], InputError):
        raise variables[names[0]]
    return names[0]


def _listed(variables: dict[str, Any]) -> str:
    shown = [
        f"{quoted(name)} ({' × '.join(map(str, getattr(value, 'shape', ['damaged']))) or 'a number'})"
        for name, value in list(variables.items())[:20]
    ]
    return ", ".join(shown) + (", …" if len(variables) > 20 else "")
