"""A caller's options, checked and resolved for one code, ready to run again and again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.base.budget import Budget
from decoder_core.base.effort import local_effort
from decoder_core.base.options import DecodeOptions, DecoderOptions, nest_decoder_options
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.llr_arrays import LLR_TYPES
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.single_frame import COST, FLAGS, ITERATIONS, LLR, SingleFrame
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.inputs import checked_frames
from decoder_core.decoding.pipeline import run_decoder
from decoder_core.decoding.result import DecodeResult, held_to_range
from decoder_core.kernels import driver
from decoder_core.kernels.workspaces import MAX_IDLE_BYTES
from decoder_core.simd.float_mode import in_standard_float_mode

_MOST_BYTES_KEPT = MAX_IDLE_BYTES // 4


class Plan:
    """It does not hold its code, so that the code can hold it."""

    def __init__(self, code: Code, threads: int | None, keywords: Mapping[str, Any]) -> None:
        self._options = options = DecodeOptions.parse(nest_decoder_options(keywords, DecodeOptions))
        self._decoder = decoder = resolved(options.decoder, code)
        self._effort = local_effort(options.max_seconds, threads).limited_to(options.max_seconds_per_frame)
        if decoder.osd_order is not None:
            reaches_of(code, decoder)
        is_plain = decoder.traits.runs == "lanes" and not decoder.traits.solver and decoder.osd_order is None
        wants_little = options.certify == "none" and not options.include and options.max_seconds is None
        self._single_shapes = [(length,) for length in code.frame_lengths if is_plain and wants_little]
        self._idle: dict[tuple[np.dtype, tuple[int, ...]], SingleFrame] = {}

    @in_standard_float_mode
    def run(self, code: Code, llr: Any, syndrome: Any) -> DecodeResult:
        if syndrome is None and type(llr) is np.ndarray:
            kind = llr.dtype, llr.shape
            if single := self._idle.pop(kind, None) or self._new_single(code, llr):
                outcome = single.decode(llr, self._effort.budget)
                if single.bytes <= _MOST_BYTES_KEPT:
                    self._idle[kind] = single
                if outcome is not None:
                    sent = llr[None].copy() if single.has_repeats else None
                    if single.has_extra_checks and code.never_sent(outcome[0, -code.n :]):
                        outcome[0, FLAGS + driver.CODEWORD] = False
                    return _OneFrame(code, self._decoder, outcome, single.dtype, sent)
        options, effort = self._options, self._effort
        if options.max_seconds is not None:
            effort = replace(effort, budget=Budget.of_seconds(options.max_seconds))
        return run_decoder(checked_frames(code, llr, syndrome, True), self._decoder, options, effort)

    def _new_single(self, code: Code, llr: Array) -> SingleFrame | None:
        fits = llr.shape in self._single_shapes and llr.dtype in LLR_TYPES
        return SingleFrame(code, self._decoder, llr) if fits else None


class _Flag:
    """A view of the outcome. Unlike a property, it can be assigned to, as any other result's fields can."""

    def __init__(self, row: int) -> None:
        self._at = FLAGS + row

    def __get__(self, result: Any, owner: type | None = None) -> Any:
        return self if result is None else result._outcome[:, self._at].view(np.bool_)


class _OneFrame(DecodeResult):
    """Its fields are views of a `SingleFrame`'s outcome, each made only if it is read."""

    include = ()
    is_codeword: Any = _Flag(driver.CODEWORD)
    timed_out: Any = _Flag(driver.TIMED_OUT)
    _restless: Any = _Flag(driver.RESTLESS)
    _consistent: Any = _Flag(driver.CONSISTENT)

    def __init__(
        self, code: Code, decoder: DecoderOptions, outcome: Bits, dtype: np.dtype, sent: Array | None
    ) -> None:
        self.code, self.decoder, self.word = code, decoder, outcome[:, -code.n :]
        self._outcome, self._dtype, self._sent = outcome, dtype, sent

    def _received(self, wanted: str) -> Frames:
        return Frames(self.code, self._outcome[:, LLR : -self.code.n].view(self._dtype), None, self._sent)

    def _find_consistent(self) -> Flags | None:
        return self._consistent if self.decoder and "consistent" in self.decoder.traits.gives else None

    def _find_iterations(self) -> Indices:
        return self._outcome[0, ITERATIONS:FLAGS].view(np.int32)

    @in_standard_float_mode
    def _find_cost(self) -> Floats:
        cost = self._outcome[0, COST : COST + 8].view(np.float64)
        return held_to_range(cost, self._received("cost"), self.word)
