"""The array of numbers that a file of frames holds, whatever its format."""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.exact import exact_float
from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import RawFormat, SymbolFileOptions
from decoder_core.files import containers, memory, raw
from decoder_core.files.cells import Sheet
from decoder_core.files.complex_text import has_complex_numbers, symbols_of_text
from decoder_core.files.frame_text import frames_of_text
from decoder_core.files.text import is_json_object, parse_json

Kind = Literal["llr", "word", "symbols"]

_USUAL_NAMES = {
    "llr": ("llr", "llrs", "LLR", "LLRs"),
    "word": ("word", "words"),
    "symbols": ("symbols", "rx"),
}
_COMPLEX = f"the file holds complex symbols, not real numbers; {raw.TO_DEMAP}"
_ROW = re.compile(rb"(?m)^[-+.,;\d \t\"eE]{3,}$|\d[,;\s]+[-.\d]+[,;\s]+[-.\d]")


class Values(NamedTuple):
    array: Array
    width: int | None
    """The bits of each value, if they are written unsigned."""
    from_matlab: bool = False


def read_values(
    content: bytes, options: SymbolFileOptions, lengths: list[int], limits: SizeLimits, kind: Kind
) -> Values:
    format, variable, bits = options.format, options.variable, kind == "word"
    is_raw = format in get_args(RawFormat)
    data, text = (bytes(content), None) if is_raw else containers.unwrapped(content, limits)
    chosen: str = format or containers.array_format(data, text) or _plain_format(data, text)
    if chosen == "octave" and text and text.count(b" matrix") == text.count(b"complex matrix") > 0:
        chosen = "text"
    found: Any
    if chosen in containers.ARRAY_FORMATS:
        found = _one_variable(containers.load_variables(chosen, data, text, limits), variable, kind, lengths)
    elif chosen == "json":
        # Python writes infinity in a way that JSON does not have.
        strict = re.sub(rb"(-?)Infinity(?=\s*[,\]])", rb'"\1inf"', containers.require_text(text, chosen))
        found = _from_json(parse_json(strict, limits), variable, _USUAL_NAMES[kind])
    elif variable is not None:
        raise InputError(f"a {chosen} file has no variables", ("variable",))
    elif chosen in get_args(RawFormat):
        found = (
            raw.raw_values(data, chosen) if is_raw else raw.guessed_float32(data, lengths, kind == "symbols")
        )
    else:
        found = containers.require_text(text, chosen)
    if not isinstance(found, Sheet | bytes):
        if options.radix not in (None, 10):
            raise InputError(f"applies to text, not to {chosen}; for unsigned numbers pass width", ("radix",))
        return Values(_dense(found, limits), options.width, chosen in ("mat", "octave"))
    text = found.text if isinstance(found, Sheet) else found
    if options.radix not in (None, 10) or memory.is_memory(text):
        return Values(*memory.read_memory(text, 2 if bits else options.radix, options.width, limits))
    if not (bits or options.radix):
        memory.refuse_unstated_radix(text)
    array = _from_text(text, lengths, kind, limits)
    # The library gives every cell as a float, so a long whole number may have been rounded already.
    if isinstance(found, Sheet) and (np.isfinite(array) & (np.abs(array) >= 2.0**53)).any():
        raise InputError("a cell of 2**53 or more may have been rounded; for a known bit write inf")
    return Values(array, options.width, chosen in ("mat", "octave"))


def _plain_format(data: bytes, text: bytes | None) -> str:
    if text is None:
        return "float32"
    if is_json_object(text):
        return "json"
    # A few floats can by chance be free of control characters, but then they hold no row of numbers.
    return "text" if _ROW.search(text) or data.isascii() or len(text) <= len(data) else "float32"


def _fits(value: Any, lengths: list[int]) -> bool:
    """A sheet may have titles and labels beside its frames."""
    if isinstance(value, InputError):
        return True
    spare = range(4 if isinstance(value, Sheet) and not value.is_array else 1)
    sizes = {size - extra for size in value.shape for extra in spare}
    return bool(sizes & set(lengths)) if lengths else max(value.shape, default=1) > 1


def _one_variable(variables: dict[str, Any], asked: str | None, kind: Kind, lengths: list[int]) -> Any:
    """Complex arrays come first for symbols, and otherwise only count if nothing else could be meant."""
    real = containers.real_ones(variables)
    others = {name: value for name, value in variables.items() if name not in real}
    if kind == "symbols":
        variables = (others if asked is None else None) or variables
    elif others and (asked in others or not (asked or any(_fits(value, lengths) for value in real.values()))):
        raise InputError(_COMPLEX)
    else:
        variables = real
    return variables[
        containers.choose_variable(variables, asked, _USUAL_NAMES[kind], lambda value: _fits(value, lengths))
    ]


def _dense(value: Any, limits: SizeLimits) -> Array:
    if not hasattr(value, "toarray"):
        return np.asarray(value)
    limits.require(unpacked_bytes=8 * value.shape[0] * value.shape[1])
    if value.nnz != value.tocsr().nnz:
        raise InputError("the sparse matrix gives an entry twice, and their sum might be rounded")
    return np.asarray(value.toarray())


def _from_text(text: bytes, lengths: list[int], kind: Kind, limits: SizeLimits) -> Array:
    if kind == "symbols":
        return symbols_of_text(text, lengths, limits)
    try:
        return frames_of_text(text, lengths, kind == "word", limits)
    except InputError as error:
        if has_complex_numbers(text):
            raise InputError(_COMPLEX) from None
        if len(text) < 32 or _ROW.search(text, 0, 2**16):
            raise
        # Bytes of soft values can all be letters.
        raise type(error)(f"{error.message}; {raw.WHICH_TYPE}", code=error.code) from None


def _from_json(document: Any, variable: str | None, usual: Sequence[str]) -> Array:
    if isinstance(document, dict):
        lists = {
            name: np.empty(len(value), "V0") for name, value in document.items() if isinstance(value, list)
        }
        document = document[containers.choose_variable(lists, variable, usual, lambda _: True)]
    if not isinstance(document, list) or not document:
        raise InputError("the JSON must hold a list of numbers, or a list of such lists")
    frames = document if isinstance(document[0], list) else [document]
    for index, frame in enumerate(frames):
        if not isinstance(frame, list) or len(frame) != len(frames[0]):
            raise InputError(f"frame {index} is not a list of {len(frames[0])} values, as frame 0 is")
        if set(map(type, frame)) != {float}:
            for value in frame:
                if type(value) not in (int, float) and value not in ("inf", "+inf", "-inf"):
                    raise InputError(f"{quoted(value)} in frame {index} is not a number")
            frames[index] = list(map(exact_float, frame))
    return np.array(frames, np.float64)
