"""Files of LLRs and of words."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.exact import exact_float, exact_floats, refuse_rounded_integers
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.files import containers
from decoder_core.files.frame_text import frames_of_text
from decoder_core.files.text import is_json_object, parse_json, without_comments

FORMATS = ("text", "csv", "json", *containers.ARRAY_FORMATS, "float32")

Source = str | os.PathLike[str] | bytes
Lengths = int | Sequence[int] | None
FramesIn = Literal["rows", "columns"] | None

_LLR_NAMES = ("llr", "llrs", "LLR", "LLRs")
_WORD_NAMES = ("word", "words")


def read_llrs(
    source: Source,
    *,
    format: str | None = None,
    variable: str | None = None,
    length: Lengths = None,
    frames_in: FramesIn = None,
    limits: SizeLimits = DEFAULT_LIMITS,
) -> Array:
    """A (frames, length) array, float32 if the file is and float64 otherwise. It may hold ±inf, never NaN.

    `source` is a path, or a file's content as bytes. `length` is the length, or the lengths, that a frame may
    have: it splits a single column or raw float32 into frames, and tells which way a MATLAB matrix lies.
    """
    frames = _read(source, format, variable, length, frames_in, limits, bits=False)
    _refuse(frames, np.isnan(frames), "is not an LLR; for an erased bit write 0")
    return np.require(exact_floats(frames), np.float32 if frames.dtype == np.float32 else np.float64, ["W"])


def read_words(
    source: Source,
    *,
    format: str | None = None,
    variable: str | None = None,
    length: Lengths = None,
    frames_in: FramesIn = None,
    limits: SizeLimits = DEFAULT_LIMITS,
) -> Bits:
    """A (frames, length) array of 0 and 1, from the files of `read_llrs` or from lines such as 0110."""
    frames = _read(source, format, variable, length, frames_in, limits, bits=True)
    _refuse(frames, (frames != 0) & (frames != 1), "is not 0 or 1")
    return np.require(frames, np.uint8, ["C", "W"])


def _refuse(frames: Array, wrong: Array, complaint: str) -> None:
    if wrong.any():
        frame, bit = np.unravel_index(np.argmax(wrong), wrong.shape)
        raise InputError(f"{frames[frame, bit]} at frame {frame}, bit {bit} (counting from 0) {complaint}")


def _read(
    source: Source,
    format: str | None,
    variable: str | None,
    length: Lengths,
    frames_in: FramesIn,
    limits: SizeLimits,
    bits: bool,
) -> Array:
    for name, value, valid in (("format", format, FORMATS), ("frames_in", frames_in, ("rows", "columns"))):
        if value is not None and value not in valid:
            raise InputError(f"{quoted(value)} is not one of {', '.join(valid)}", (name,))
    lengths = [] if length is None else sorted(set(np.atleast_1d(length).tolist()))
    content = Path(source).read_bytes() if isinstance(source, str | os.PathLike) else source
    data, text = (bytes(content), None) if format == "float32" else containers.unwrapped(content, limits)
    chosen = format or containers.array_format(data, text) or _plain_format(data, text)
    usual = _WORD_NAMES if bits else _LLR_NAMES

    if chosen in containers.ARRAY_FORMATS:
        variables = containers.load_variables(chosen, data, text, limits)
        array = variables[
            containers.choose_variable(variables, variable, usual, lambda value: _fits(value, lengths))
        ]
        if hasattr(array, "toarray"):
            limits.require(unpacked_bytes=8 * array.shape[0] * array.shape[1])
            array = array.toarray()
    elif chosen == "json":
        # Python writes infinity in a way that JSON does not have.
        strict = re.sub(rb"(-?)Infinity(?=\s*[,\]])", rb'"\1inf"', containers.require_text(text, chosen))
        array = _from_json(parse_json(strict, limits), variable, usual)
    elif variable is not None:
        raise InputError(f"a {chosen} file has no variables", ("variable",))
    elif chosen == "float32":
        array = _from_raw(data, is_guess=format is None)
    else:
        text = containers.require_text(text, chosen)
        array = frames_of_text(text, lengths, bits, limits)
        if np.abs(array).max(initial=0) >= 2.0**53:
            refuse_rounded_integers(without_comments(text))
    return _as_frames(array, lengths, frames_in, from_matlab=chosen in ("mat", "octave"))


def _plain_format(data: bytes, text: bytes | None) -> str:
    if text is None:
        return "float32"
    if is_json_object(text):
        return "json"
    # A few floats can by chance be free of control characters, but then they hold no row of numbers.
    has_row = re.search(rb"(?m)^[-+.,;\d \t\"eE]{3,}$|\d[,;\s]+[-.\d]+[,;\s]+[-.\d]", text)
    return "text" if has_row or data.isascii() or len(text) <= len(data) else "float32"


def _fits(value: Any, lengths: list[int]) -> bool:
    return bool(set(value.shape) & set(lengths)) if lengths else max(value.shape, default=1) > 1


def _from_raw(data: bytes, is_guess: bool) -> Array:
    if len(data) % 4:
        raise InputError(f"a binary file of {len(data):,} bytes is not raw float32, nor .npy, .npz or .mat")
    values = np.frombuffer(data, "<f4")
    if is_guess:
        raw = values.view(np.uint32)
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        like_doubles = len(values) % 2 == 0 and not raw[::2].any() and raw[1::2].any()
        if like_doubles or sizes.min(initial=1) < 1e-15 or sizes.max(initial=1) > 1e15:
            raise InputError(
                'this binary file does not look like little-endian float32; if it is, pass format="float32", '
                "and if it is float64, save it as .npy"
            )
    return values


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


def _as_frames(array: Array, lengths: list[int], frames_in: FramesIn, from_matlab: bool) -> Array:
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
