"""Turn a caller's LLRs, syndromes and words into validated arrays."""

import struct
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError, Location, located, quoted
from decoder_core.base.exact import exact_float, exact_floats
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.float_mode import in_standard_float_mode
from decoder_core.sparse.matrices import bit_rows


@in_standard_float_mode
def as_frames(code: Code, llr: Any, syndrome: Any = None, *, copy: bool = False) -> Frames:
    """`llr` is one frame or many, of n values or only those sent.

    With `copy`, the frames share no memory with the caller, who may then reuse the buffers.
    """
    rows = _llr_rows(code, llr)
    if rows.shape[1] != code.n:
        whole = np.zeros((len(rows), code.n), rows.dtype)
        whole[:, code.derived(sent_bits)] = rows
        rows = whole
    elif copy:
        rows = rows.copy()
    if syndrome is None:
        return Frames(code, rows)
    return Frames(code, rows, bits_for_each_frame(syndrome, code.m, len(rows), "syndrome").copy())


def bits_for_each_frame(values: Any, length: int, count: int, what: str) -> Bits:
    """A row of bits for each frame. A single flat list stands for all of them."""
    with located(what):
        rows = bit_rows(values, length, what)
        if len(rows) == count:
            return rows
        if len(rows) == 1 and np.ndim(values) == 1:
            return np.repeat(rows, count, axis=0)
        raise InputError(f"has {len(rows)} rows, but llr has {count} frames")


def sent_bits(code: Code) -> Array:
    return np.setdiff1d(np.arange(code.n), code.punctured)


def _llr_rows(code: Code, llr: Any) -> Array:
    if isinstance(llr, list | tuple):
        return _rows_of_lists(code, llr)
    try:
        array = np.asarray(llr)
    except ValueError:
        raise InputError("must be frames of numbers, all of one length", ("llr",)) from None
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise InputError(
            f"must be one frame of real numbers or a list of frames, not {_described(llr, array)}", ("llr",)
        )
    if array.ndim == 2 and array.shape[0] in _lengths(code) and array.shape[1] not in _lengths(code):
        raise InputError(f"has the shape {array.shape}; transpose it, so that each row is a frame", ("llr",))
    _require_length(code, array.shape[-1], ("llr",))
    rows = exact_floats(array, ("llr",))
    return rows if rows.ndim == 2 else rows[None]


def _described(llr: Any, array: Array) -> str:
    return f"an array of {array.dtype} with shape {array.shape}" if array.ndim else quoted(llr)


def _rows_of_lists(code: Code, llr: list[Any] | tuple[Any, ...]) -> Array:
    is_batch = bool(llr) and isinstance(llr[0], list | tuple | np.ndarray)
    frames = llr if is_batch else [llr]
    for index, frame in enumerate(frames):
        loc: Location = ("llr", index) if is_batch else ("llr",)
        if not isinstance(frame, list | tuple | np.ndarray) or getattr(frame, "ndim", 1) != 1:
            raise InputError(f"must be a list of LLRs, not {quoted(frame)}", loc)
        _require_length(code, len(frame), loc)
        if len(frame) != len(frames[0]):
            raise InputError(f"has {len(frame)} values, but the first frame has {len(frames[0])}", loc)
    rows = np.empty((len(frames), len(frames[0])))
    for index, frame in enumerate(frames):
        if list(map(type, frame)).count(float) < len(frame):
            loc = ("llr", index) if is_batch else ("llr",)
            frame = [exact_float(value, (*loc, bit)) for bit, value in enumerate(frame)]
        struct.pack_into(f"{len(frame)}d", rows.data, index * rows.strides[0], *frame)
    return rows


def _lengths(code: Code) -> tuple[int, int]:
    return code.n, code.n - len(code.punctured)


def _require_length(code: Code, length: int, loc: Location) -> None:
    n, sent = _lengths(code)
    if length not in (n, sent):
        expected = f"{n} LLRs" if n == sent else f"{n} LLRs, or the {sent} that are sent"
        raise InputError(f"a frame of this code has {expected}, not {length}", loc)
