"""Turn a caller's LLRs, syndromes and words into validated arrays."""

from typing import Any

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.errors import InputError, located
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.llr_arrays import llr_array
from decoder_core.codes.receiver import Receiver
from decoder_core.simd.float_mode import in_standard_float_mode
from decoder_core.sparse.matrices import bit_rows


@in_standard_float_mode
def as_frames(code: Code, llr: Any, syndrome: Any = None, *, keep_integers: bool = False) -> Frames:
    """Float arrays are not copied."""
    frames = checked_frames(code, llr, syndrome, copy=None)
    return frames if keep_integers else frames.as_floats()


def checked_frames(code: Code, llr: Any, syndrome: Any, copy: bool | None) -> Frames:
    """`llr` is one frame or many, of a length that the code takes. One frame serves many syndromes.

    With `copy`, the frames share no memory with the caller, who may then reuse the buffers.
    """
    receiver = code.derived(Receiver)
    given = llr_array(llr, receiver.lengths)
    placed = receiver.placed(given)
    rows = np.array(placed, copy=copy if placed is given else None, order="C", ndmin=2)
    if syndrome is None:
        return Frames(code, rows)
    syndromes = bits_for_each_frame(syndrome, code.m, None if len(rows) == 1 else len(rows), "syndrome")
    if len(syndromes) != len(rows):
        rows = np.broadcast_to(rows[0], (len(syndromes), code.n))
    return Frames(code, rows, np.array(syndromes, copy=copy))


def bits_for_each_frame(values: Any, length: int, count: int | None, what: str) -> Bits:
    """A row of bits for each frame. A single flat list stands for all of them."""
    with located(what):
        rows = bit_rows(values, length, what)
        if count is None or len(rows) == count:
            return rows
        if len(rows) == 1 and np.ndim(values) == 1:
            return np.repeat(rows, count, axis=0)
        raise InputError(f"has {len(rows)} rows, but llr has {count} frames")
