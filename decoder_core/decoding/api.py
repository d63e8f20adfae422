"""`decode` and `verify`, for Python users."""

import math
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, Unpack, cast

from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import (
    DecodeKeywords,
    DecodeOptions,
    VerifyKeywords,
    VerifyOptions,
    nest_decoder_options,
)
from decoder_core.base.threads import thread_count
from decoder_core.codes.code import Code
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.inputs import bits_for_each_frame, checked_frames
from decoder_core.decoding.pipeline import run_decoder, verify_frames
from decoder_core.decoding.result import DecodeResult
from decoder_core.simd.float_mode import in_standard_float_mode

SOLVER_SECONDS_PER_FRAME = 10.0
"""Without `max_seconds` a batch of any size is decoded whole, but no frame keeps a solver for longer."""


class _Plan:
    """Options, checked and resolved for a code. It does not hold the code, so that the code can hold it."""

    def __init__(self, code: Code, threads: int | None, keywords: Mapping[str, Any]) -> None:
        self._options = options = DecodeOptions.parse(nest_decoder_options(keywords, DecodeOptions))
        self._decoder = resolved(options.decoder, code)
        self._effort = local_effort(options.max_seconds, threads).limited_to(options.max_seconds_per_frame)
        if self._decoder.osd_order is not None:
            reaches_of(code, self._decoder)

    @in_standard_float_mode
    def run(self, code: Code, llr: Any, syndrome: Any) -> DecodeResult:
        options, effort = self._options, self._effort
        if options.max_seconds is not None:
            effort = replace(effort, budget=Budget.of_seconds(options.max_seconds))
        return run_decoder(checked_frames(code, llr, syndrome, True), self._decoder, options, effort)


class Decoder:
    """`decode` for a loop: it checks the options and prepares only once. Threads may share it.

    >>> decoder = Decoder("hamming-7", stop="codeword", certify="none")
    >>> decoder.decode([2.0, 1.5, -0.3, 2.2, 1.0, 1.9, 2.4]).word.tolist()
    [[0, 0, 0, 0, 0, 0, 0]]
    """

    def __init__(
        self, code: Code | str, *, threads: int | None = None, **options: Unpack[DecodeKeywords]
    ) -> None:
        self.code = as_code(code)
        self._plan = _Plan(self.code, threads, options)

    def decode(self, llr: Any, syndrome: Any = None) -> DecodeResult:
        return self._plan.run(self.code, llr, syndrome)


def decode(
    code: Code | str,
    llr: Any,
    syndrome: Any = None,
    *,
    threads: int | None = None,
    **options: Unpack[DecodeKeywords],
) -> DecodeResult:
    """Decode one frame, (n,), or a batch, (frames, n). A positive LLR favours 0.

    The keywords are those of `DecoderOptions` and `DecodeOptions`. `threads` defaults to one for each core,
    which only large batches use.

    >>> result = decode("paper-12", [2.1, -0.4, 1.7, 3.0, 2.2, 1.1, 0.9, 2.5, 1.8, 2.0, 1.4, 2.6])
    >>> result.word[0].tolist(), bool(result.ml_certified[0])
    ([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], True)
    """
    code = as_code(code)
    try:
        plan = code.derived(_remembered_plans)(threads, **options)
    except TypeError:  # A list or a dict cannot be a key.
        plan = _Plan(code, threads, options)
    return plan.run(code, llr, syndrome)


def verify(
    code: Code | str,
    llr: Any,
    word: Any,
    syndrome: Any = None,
    *,
    certificate: Any = None,
    threads: int | None = None,
    **options: Unpack[VerifyKeywords],
) -> DecodeResult:
    """Prove that `word` is ML, or refute it with a `better_word`. With a `certificate`, only check that.

    The keywords are those of `VerifyOptions`.

    >>> result = verify(Code.from_matrix([[1, 1, 1]]), [1.0, 2.0, -0.5], [1, 0, 1])
    >>> result.reason, result.better_word[0].tolist()
    (['better_word'], [0, 0, 0])
    """
    parsed = VerifyOptions.parse(options)
    frames = in_standard_float_mode(checked_frames)(as_code(code), llr, syndrome, True)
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


def _remembered_plans(code: Code) -> Callable[..., _Plan]:
    weak = weakref.ref(code)
    return lru_cache(16, typed=True)(
        lambda threads, /, **keywords: _Plan(cast(Code, weak()), threads, keywords)
    )


def local_effort(max_seconds: float | None, threads: int | None) -> Effort:
    per_frame = SOLVER_SECONDS_PER_FRAME if max_seconds is None else math.inf
    return Effort(Budget.of_seconds(max_seconds), thread_count(threads), per_frame)
