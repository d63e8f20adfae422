"""A caller's LLRs as an array, or a refusal that says what is wrong and where."""

import struct
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, Location, quoted
from decoder_core.base.exact import exact_float, exact_floats
from decoder_core.base.hints import length_hint

LLR_TYPES = {np.dtype(name): name for name in ("float32", "float64", "int16", "int8")}
"""What the kernels read as it is."""


def llr_array(llr: Any, lengths: tuple[int, ...]) -> Array:
    """One frame or a row for each, of one of `LLR_TYPES`. It may be the caller's own array."""
    if isinstance(llr, (list, tuple)):
        return _array_of_lists(lengths, llr)
    try:
        array = np.asarray(llr)
    except ValueError:
        raise InputError("must be frames of numbers, all of one length", ("llr",), "wrong_length") from None
    is_usable = array.dtype in LLR_TYPES
    if array.dtype.kind == "c":
        raise _symbols_given(("llr",))
    if not (is_usable or array.dtype.kind in "iuf") or not 0 < array.ndim < 3:
        raise InputError(
            f"must be one frame of real numbers or a list of frames, not {_described(llr, array)}",
            ("llr",),
            "wrong_type",
        )
    if array.shape[-1] not in lengths:
        if len(array) in lengths:
            raise InputError(
                f"has the shape {array.shape}; transpose it, so that each row is a frame",
                ("llr",),
                "wrong_length",
            )
        _require_length(lengths, array.shape[-1], ("llr",))
    return array if is_usable else exact_floats(array, ("llr",))


def _symbols_given(loc: Location) -> InputError:
    advice = "turn complex symbols into LLRs with demap(symbols, None, modulation)"
    return InputError(f"must be real numbers; {advice}", loc, "wrong_type")


def _described(llr: Any, array: Array) -> str:
    return f"an array of {array.dtype} with shape {array.shape}" if array.ndim else quoted(llr)


def _array_of_lists(lengths: tuple[int, ...], llr: list[Any] | tuple[Any, ...]) -> Array:
    is_batch = bool(llr) and isinstance(llr[0], list | tuple | np.ndarray)
    frames = llr if is_batch else [llr]
    for index, frame in enumerate(frames):
        loc: Location = ("llr", index) if is_batch else ("llr",)
        if not isinstance(frame, list | tuple | np.ndarray) or getattr(frame, "ndim", 1) != 1:
            raise InputError(f"must be a list of LLRs, not {quoted(frame)}", loc, "wrong_type")
        if len(frame) and isinstance(frame[0], complex | np.complexfloating):
            raise _symbols_given(loc)
        _require_length(lengths, len(frame), loc)
        if len(frame) != len(frames[0]):
            raise InputError(
                f"has {len(frame)} values, but the first frame has {len(frames[0])}", loc, "wrong_length"
            )
    rows = np.empty((len(frames), len(frames[0])))
    for index, frame in enumerate(frames):
        if list(map(type, frame)).count(float) < len(frame):
            loc = ("llr", index) if is_batch else ("llr",)
            frame = [exact_float(value, (*loc, bit)) for bit, value in enumerate(frame)]
        struct.pack_into(f"{len(frame)}d", rows.data, index * rows.strides[0], *frame)
    return rows if is_batch else rows[0]


def _require_length(lengths: tuple[int, ...], length: int, loc: Location) -> None:
    if length not in lengths:
        sent = f", or the {lengths[0]} that are sent" if len(lengths) > 1 else ""
        message = f"a frame of this code has {lengths[-1]} LLRs{sent}, not {length}"
        raise InputError(message + length_hint(lengths, length), loc, "wrong_length")
