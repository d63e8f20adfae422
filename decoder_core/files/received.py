"""Files of LLRs and of words."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.exact import exact_float
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.base.read_options import FrameFileOptions, LlrFileOptions, RawFormat
from decoder_core.files import containers, raw
from decoder_core.files.cells import Sheet
from decoder_core.files.frame_text import frames_of_text
from decoder_core.files.soft_values import as_llrs, refuse
from decoder_core.files.text import is_json_object, parse_json

Source = str | os.PathLike[str] | bytes
Lengths = int | Sequence[int] | None

_LLR_NAMES = ("llr", "llrs", "LLR", "LLRs")
_WORD_NAMES = ("word", "words")
_ROW = re.compile(rb"(?m)^[-+.,;\d \t\"eE]{3,}$|\d[,;\s]+[-.\d]+[,;\s]+[-.\d]")


def read_llrs(
    source: Source, *, length: Lengths = None, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
) -> Array:
    """A (frames, length) array, float32 if the file is and float64 otherwise. It may hold ±inf, never NaN.

    `source` is a path, or a file's content as bytes. `length` is the length, or the lengths, that a frame may
    have: it splits a single column or raw values into frames, and tells which way a MATLAB matrix lies. The
    other keywords are those of `LlrFileOptions`.
    """
    parsed = LlrFileOptions.parse(options)
    return as_llrs(_read(source, parsed, length, limits, bits=False), parsed)


def read_words(
    source: Source, *, length: Lengths = None, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
) -> Bits:
    """A (frames, length) array of 0 and 1, from the files of `read_llrs` or from lines such as 0110."""
    frames = _read(source, FrameFileOptions.parse(options), length, limits, bits=True)
    refuse(frames, (frames != 0) & (frames != 1), "is not 0 or 1")
    return np.require(frames, np.uint8, ["C", "W"])


def _read(
    source: Source, options: FrameFileOptions, length: Lengths, limits: SizeLimits, bits: bool
) -> Array:
    format, variable = options.format, options.variable
    lengths = [] if length is None else sorted(set(np.atleast_1d(length).tolist()))
    content = Path(source).read_bytes() if isinstance(source, str | os.PathLike) else source
    is_raw = format in get_args(RawFormat)
    data, text = (bytes(content), None) if is_raw else containers.unwrapped(content, limits)
    chosen = format or containers.array_format(data, text) or _plain_format(data, text)
    usual = _WORD_NAMES if bits else _LLR_NAMES

    if chosen in containers.ARRAY_FORMATS:
        variables = containers.load_variables(chosen, data, text, limits)
        name = containers.choose_variable(variables, variable, usual, lambda value: _fits(value, lengths))
        array = _from_variable(variables[name], lengths, bits, limits)
    elif chosen == "json":
        # Python writes infinity in a way that JSON does not have.
        strict = re.sub(rb"(-?)Infinity(?=\s*[,\]])", rb'"\1inf"', containers.require_text(text, chosen))
        array = _from_json(parse_json(strict, limits), variable, usual)
    elif variable is not None:
        raise InputError(f"a {chosen} file has no variables", ("variable",))
    elif chosen in get_args(RawFormat):
        array = raw.raw_values(data, chosen) if is_raw else raw.guessed_float32(data, lengths)
    else:
        array = _from_text(containers.require_text(text, chosen), lengths, bits, limits)
    return _as_frames(array, lengths, options.frames_in, from_matlab=chosen in ("mat", "octave"))


def _plain_format(data: bytes, text: bytes | None) -> str:
    if text is None:
        return "float32"
    if is_json_object(text):
        return "json"
    # A few floats can by chance be free of control characters, but then they hold no row of numbers.
    return "text" if _ROW.search(text) or data.isascii() or len(text) <= len(data) else "float32"


def _fits(value: Any, lengths: list[int]) -> bool:
    """A sheet may have titles and labels beside its frames."""
    spare = range(4 if isinstance(value, Sheet) and not value.is_array else 1)
    sizes = {size - extra for size in value.shape for extra in spare}
    return bool(sizes & set(lengths)) if lengths else max(value.shape, default=1) > 1


def _from_variable(value: Any, lengths: list[int], bits: bool, limits: SizeLimits) -> Array:
    if isinstance(value, Sheet):
        array = _from_text(value.text, lengths, bits, limits)
        # The library gives every cell as a float, so a long whole number may have been rounded already.
        is_long = np.isfinite(array) & (np.abs(array) >= 2.0**53)
        if is_long.any():
            raise InputError("a cell of 2**53 or more may have been rounded; for a known bit write inf")
        return array
    if not hasattr(value, "toarray"):
        return np.asarray(value)
    limits.require(unpacked_bytes=8 * value.shape[0] * value.shape[1])
    if value.nnz != value.tocsr().nnz:
        raise InputError("the sparse matrix gives an entry twice, and their sum might be rounded")
    return np.asarray(value.toarray())


def _from_text(text: bytes, lengths: list[int], bits: bool, limits: SizeLimits) -> Array:
    try:
        return frames_of_text(text, lengths, bits, limits)
    except InputError as error:
        if len(text) < 32 or _ROW.search(text, 0, 2**16):
            raise
        # Bytes of soft values can all be letters.
        raise type(error)(f"{error.message}; {raw.WHICH_TYPE}") from None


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


def _as_frames(array: Array, lengths: list[int], frames_in: str | None, from_matlab: bool) -> Array:
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"frames are a vector or a matrix, not an array of shape {array.shape}")
    wanted = " or ".join(map(str, lengths))
    if array.ndim == 1 or (array.shape[1] == 1 and frames_in is None):
        fitting = [size for size in lengths if size > 0 and array.size % size == 0]
        if not lengths or array.size in lengths:
            return array.reshape(1, -1)
        if len(fitting) != 1:
            advice = "either way; pass one length" if fitting else "evenly"
            verb = "split" if fitting else "do not split"
            raise InputError(f"the file's {array.size:,} values {verb} into frames of {wanted} {advice}")
        return array.reshape(-1, fitting[0])
    height, width = array.shape
    if from_matlab and frames_in is None and height in lengths and height > 1:
        if width in lengths:
            raise InputError(
                f"the frames of a {height} × {width} matrix can lie either way; "
                'pass frames_in="rows" or "columns"'
            )
        frames_in = "columns"
    frames = array.T if frames_in == "columns" else array
    if lengths and frames.shape[1] not in lengths:
        advice = (
            '; if each column is a frame, pass frames_in="columns"'
            if height in lengths and not frames_in
            else ""
        )
        raise InputError(f"the file's frames have {frames.shape[1]:,} values, not {wanted}{advice}")
    return frames
