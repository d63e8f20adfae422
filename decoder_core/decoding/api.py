"""`decode` and `verify`, for Python users."""

import weakref
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Unpack, cast

from decoder_core.base.describing import takes_options
from decoder_core.base.effort import local_effort
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import (
    DecodeKeywords,
    DecodeOptions,
    DecoderOptions,
    VerifyKeywords,
    VerifyOptions,
)
from decoder_core.codes.code import Code
from decoder_core.decoding.inputs import bits_for_each_frame, checked_frames
from decoder_core.decoding.pipeline import verify_frames
from decoder_core.decoding.plan import Plan
from decoder_core.decoding.result import DecodeResult
from decoder_core.simd.float_mode import in_standard_float_mode


@takes_options(DecoderOptions, DecodeOptions)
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
        self._plan = Plan(self.code, threads, options)

    def decode(self, llr: Any, syndrome: Any = None) -> DecodeResult:
        """What `decode` gives for this code and these options."""
        return self._plan.run(self.code, llr, syndrome)


@takes_options(DecoderOptions, DecodeOptions)
def decode(
    code: Code | str,
    llr: Any,
    syndrome: Any = None,
    *,
    threads: int | None = None,
    **options: Unpack[DecodeKeywords],
) -> DecodeResult:
    """Decode one frame, (n,), or a batch, (frames, n). A positive LLR favours 0.

    With a `syndrome`, of m bits or a row for each frame, the word has Hx = syndrome. `threads` defaults to
    one for each core, which only large batches use.

    >>> result = decode("paper-12", [2.1, -0.4, 1.7, 3.0, 2.2, 1.1, 0.9, 2.5, 1.8, 2.0, 1.4, 2.6])
    >>> result.word[0].tolist(), bool(result.ml_certified[0])
    ([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], True)
    """
    code = as_code(code)
    try:
        plan = code.derived(_remembered_plans)(threads, **options)
    except TypeError:  # A list or a dict cannot be a key.
        plan = Plan(code, threads, options)
    return plan.run(code, llr, syndrome)


@takes_options(VerifyOptions)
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


def _remembered_plans(code: Code) -> Callable[..., Plan]:
    weak = weakref.ref(code)
    return lru_cache(16, typed=True)(
        lambda threads, /, **keywords: Plan(cast(Code, weak()), threads, keywords)
    )
