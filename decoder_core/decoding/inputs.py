"""Turn a caller's LLRs, syndromes and words into validated arrays."""

from typing import Any

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.errors import InputError, located
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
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
    frames = Frames.received(code, llr, copy=bool(copy))
    if syndrome is None:
        return frames
    syndromes = bits_for_each_frame(syndrome, code.m, None if len(frames) == 1 else len(frames), "syndrome")
    return frames.with_syndromes(np.array(syndromes, copy=copy))


def bits_for_each_frame(values: Any, length: int, count: int | None, what: str) -> Bits:
    """A row of bits for each frame. A single flat list stands for all of them."""
    with located(what):
        rows = bit_rows(values, length, what)
        if count is None or len(rows) == count:
            return rows
        if len(rows) == 1 and np.ndim(values) == 1:
            return np.repeat(rows, count, axis=0)
        raise InputError(f"has {len(rows)} rows, but llr has {count} frames", code="wrong_length")
