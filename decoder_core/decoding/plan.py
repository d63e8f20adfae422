"""A caller's options, checked and resolved for one code, ready to run again and again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.budget import Budget
from decoder_core.base.effort import local_effort
from decoder_core.base.options import DecodeOptions, nest_decoder_options
from decoder_core.codes.code import Code
from decoder_core.codes.llr_arrays import LLR_TYPES
from decoder_core.codes.receiver import Receiver
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.single_frame import SingleFrame, unpacked
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.inputs import checked_frames
from decoder_core.decoding.pipeline import run_decoder
from decoder_core.decoding.result import DecodeResult
from decoder_core.kernels.workspaces import MAX_IDLE_BYTES
from decoder_core.simd.float_mode import in_standard_float_mode


class Plan:
    """It does not hold its code, so that the code can hold it."""

    def __init__(self, code: Code, threads: int | None, keywords: Mapping[str, Any]) -> None:
        self._options = options = DecodeOptions.parse(nest_decoder_options(keywords, DecodeOptions))
        self._decoder = decoder = resolved(options.decoder, code)
        self._effort = local_effort(options.max_seconds, threads).limited_to(options.max_seconds_per_frame)
        self._receiver = code.derived(Receiver)
        if decoder.osd_order is not None:
            reaches_of(code, decoder)
        is_plain = decoder.traits.runs == "lanes" and not decoder.traits.solver and decoder.osd_order is None
        wants_little = options.certify == "none" and not options.include and options.max_seconds is None
        self._single_shapes = [(length,) for length in code.frame_lengths if is_plain and wants_little]
        self._idle: dict[np.dtype, SingleFrame] = {}

    @in_standard_float_mode
    def run(self, code: Code, llr: Any, syndrome: Any) -> DecodeResult:
        is_single = syndrome is None and type(llr) is np.ndarray and llr.shape in self._single_shapes
        if is_single and llr.dtype in LLR_TYPES and (result := self._run_single(code, llr)) is not None:
            return result
        options, effort = self._options, self._effort
        if options.max_seconds is not None:
            effort = replace(effort, budget=Budget.of_seconds(options.max_seconds))
        return run_decoder(checked_frames(code, llr, syndrome, True), self._decoder, options, effort)

    def _run_single(self, code: Code, llr: Array) -> DecodeResult | None:
        llr, budget = self._receiver.placed(llr), self._effort.budget
        single = self._idle.pop(llr.dtype, None) or SingleFrame(code, self._decoder, llr.dtype)
        outcome = single.decode(llr, budget)
        if single.bytes <= MAX_IDLE_BYTES // 4:
            self._idle[llr.dtype] = single
        if outcome is None:
            return None
        return _Deferred(outcome[:, -code.n :], (code, self._decoder, single.layout, outcome))


class _Deferred(DecodeResult):
    """A result that has only its word until something else is asked of it."""

    def __init__(self, word: Bits, outcome: tuple[Any, ...]) -> None:
        self.word, self._outcome = word, outcome

    def __getattr__(self, name: str) -> Any:
        if "_ledger" not in vars(self) and "_outcome" in vars(self):
            super().__init__(*unpacked(*self._outcome), None, self._outcome[1], (), Budget())
        return object.__getattribute__(self, name)
