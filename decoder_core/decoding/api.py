"""`decode` and `verify`, for Python users."""

import math
from functools import lru_cache
from typing import Any

from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import DecodeOptions, VerifyOptions, nest_decoder_options
from decoder_core.base.threads import thread_count
from decoder_core.codes.code import Code
from decoder_core.decoding.inputs import as_frames, bits_for_each_frame
from decoder_core.decoding.pipeline import decode_frames, verify_frames
from decoder_core.decoding.result import DecodeResult

SOLVER_SECONDS_PER_FRAME = 10.0
"""Without `max_seconds` a batch of any size is decoded whole, but no frame keeps a solver for longer."""


def decode(
    code: Code | str, llr: Any, syndrome: Any = None, *, threads: int | None = None, **options: Any
) -> DecodeResult:
    """Decode one frame, (n,), or a batch, (frames, n). A positive LLR favours 0.

    The keywords are those of `DecoderOptions` and `DecodeOptions`. `threads` defaults to one for each core,
    which only large batches use.

    >>> result = decode("paper-12", [2.1, -0.4, 1.7, 3.0, 2.2, 1.1, 0.9, 2.5, 1.8, 2.0, 1.4, 2.6])
    >>> result.word[0].tolist(), bool(result.ml_certified[0])
    ([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], True)
    """
    try:
        parsed = _remembered_options(**options)
    except TypeError:  # A list or a dict cannot be a key.
        parsed = _remembered_options.__wrapped__(**options)
    return decode_frames(
        as_frames(as_code(code), llr, syndrome, copy=True), parsed, local_effort(parsed.max_seconds, threads)
    )


def verify(
    code: Code | str,
    llr: Any,
    word: Any,
    syndrome: Any = None,
    *,
    certificate: Any = None,
    threads: int | None = None,
    **options: Any,
) -> DecodeResult:
    """Prove that `word` is ML, or refute it with a `better_word`. With a `certificate`, only check that.

    The keywords are those of `VerifyOptions`.

    >>> result = verify(Code.from_matrix([[1, 1, 1]]), [1.0, 2.0, -0.5], [1, 0, 1])
    >>> result.reason, result.better_word[0].tolist()
    (['better_word'], [0, 0, 0])
    """
    parsed = VerifyOptions.parse(options)
    frames = as_frames(as_code(code), llr, syndrome, copy=True)
    words = bits_for_each_frame(word, frames.code.n, len(frames), "word")
    return verify_frames(frames, words, certificate, parsed, local_effort(parsed.max_seconds, threads))


def as_code(code: Code | str) -> Code:
    if isinstance(code, Code):
        return code
    if isinstance(code, str):
        return Code.builtin(code)
    raise InputError(
        f"must be a Code or a built-in name, not {quoted(code)}; see Code.from_matrix", ("code",)
    )


@lru_cache(maxsize=64, typed=True)
def _remembered_options(**options: Any) -> DecodeOptions:
    return DecodeOptions.parse(nest_decoder_options(options, DecodeOptions))


def local_effort(max_seconds: float | None, threads: int | None) -> Effort:
    per_frame = SOLVER_SECONDS_PER_FRAME if max_seconds is None else math.inf
    return Effort(Budget.of_seconds(max_seconds), thread_count(threads), per_frame)
