"""Tell files apart by their content, and take one array from those that hold several."""

from collections.abc import Callable, Sequence
from typing import Any

from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.files.foreign import inflate
from decoder_core.files.matlab import load_mat
from decoder_core.files.npy import load_npy, load_npz
from decoder_core.files.octave import is_octave, load_octave
from decoder_core.files.text import decode_text

ARRAY_FORMATS = ("npy", "npz", "mat", "octave")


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
    for mark, name in ((b"\x93NUMPY", "npy"), (b"PK\3\4", "npz"), (b"MATLAB", "mat"), (b"\x89HDF", "mat")):
        if data.startswith(mark):
            return name
    return None


def require_text(text: bytes | None, format: str) -> bytes:
    if text is None:
        raise InputError(f"{format} is a text format, but this file is binary", ("format",))
    return text


def load_variables(format: str, data: bytes, text: bytes | None, limits: SizeLimits) -> dict[str, Any]:
    if format == "octave":
        return load_octave(require_text(text, format), limits)
    if format == "npy":
        return {"": load_npy(data, limits)}
    return load_npz(data, limits) if format == "npz" else load_mat(data, limits)


def choose_variable(
    variables: dict[str, Any], asked: str | None, usual: Sequence[str], fits: Callable[[Any], bool]
) -> str:
    """The variable asked for, else one with a usual name, else the only one, else the only one that fits."""
    if not variables:
        raise InputError("the file holds no real matrix (cells and structures are not searched)")
    if asked is not None and asked not in variables:
        raise InputError(
            f"there is no matrix {quoted(asked)}; the file has {_listed(variables)}", ("variable",)
        )
    names = [name for name in (asked, *usual) if name is not None and name in variables][:1] or list(
        variables
    )
    if len(names) > 1:
        # A damaged variable stays a candidate, or another would be taken in its place without a word.
        names = [name for name in names if isinstance(variables[name], InputError) or fits(variables[name])]
    if len(names) != 1:
        candidates = {name: variables[name] for name in names} or variables
        raise InputError(f"pass variable to choose among {_listed(candidates)}", ("variable",))
    if isinstance(variables[names[0]], InputError):
        raise variables[names[0]]
    return names[0]


def _listed(variables: dict[str, Any]) -> str:
    shown = [
        f"{quoted(name)} ({' × '.join(map(str, getattr(value, 'shape', ['damaged']))) or 'a number'})"
        for name, value in list(variables.items())[:20]
    ]
    return ", ".join(shown) + (", …" if len(variables) > 20 else "")
