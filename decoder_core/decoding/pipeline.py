"""From validated frames and options to a result: decode, then prove."""

from functools import partial
from typing import Any

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.effort import Effort
from decoder_core.base.errors import InputError, located
from decoder_core.base.options import DecodeOptions, DecoderOptions, VerifyOptions
from decoder_core.certificates.certificate import from_json
from decoder_core.certificates.ledger import Ledger, for_copies
from decoder_core.codes.frames import Frames
from decoder_core.decoders.dispatch import DECODERS
from decoder_core.decoders.interface import Decoded
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.decoders.osd import reprocess_failures
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.gathering import result_of
from decoder_core.decoding.levels import prove
from decoder_core.decoding.optimal import Fractional, improve_to_lp, improve_to_ml
from decoder_core.decoding.result import DecodeResult
from decoder_core.kernels.number_formats import in_steps
from decoder_core.simd.float_mode import in_standard_float_mode


@in_standard_float_mode
def decode_frames(frames: Frames, options: DecodeOptions, effort: Effort) -> DecodeResult:
    effort = effort.limited_to(options.max_seconds_per_frame)
    return run_decoder(frames, resolved(options.decoder, frames.code), options, effort)


def run_decoder(
    frames: Frames, decoder: DecoderOptions, options: DecodeOptions, effort: Effort
) -> DecodeResult:
    """`decoder` is that of the options, `resolved`."""
    distinct, copies = frames.without_repeated_empty_syndromes() if frames.shares_prior else (frames, None)
    decoded, ledger, fractional = _decode_and_prove(distinct, decoder, options, effort)
    if copies is not None:
        decoded, ledger = decoded.take(copies), ledger and ledger.for_copies(frames, copies)
        fractional = for_copies(fractional, copies)
    if ledger:
        frames, decoded.word = ledger.checked()
    return result_of(frames, decoded, ledger, decoder, options.include, effort.budget, fractional)


def _decode_and_prove(
    frames: Frames, decoder: DecoderOptions, options: DecodeOptions, effort: Effort
) -> tuple[Decoded, Ledger | None, dict[int, Fractional]]:
    traits, budget, include = decoder.traits, effort.budget, options.include
    posterior = "posterior" in include and "posterior" in traits.gives
    wants_proof = options.certify != "none" or traits.solver
    ledger = Ledger(frames, keep_certificates="certificate" in include) if wants_proof else None
    run = DECODERS[traits.runs]
    if "messages" in include and "messages" in traits.gives:
        run = partial(decode_on_lanes, messages=True)
    decoded = run(frames, decoder, budget, posterior=posterior, threads=effort.threads)
    if not posterior:
        decoded.posterior = None
    if decoder.precision == "fixed":
        decoded.posterior, decoded.to_bit = (
            beliefs if beliefs is None else in_steps(beliefs, decoder.llr_step or 1.0, decoder.widths[2])
            for beliefs in (decoded.posterior, decoded.to_bit)
        )
    if decoder.osd_order is not None and not traits.solver:
        reprocess_failures(frames, decoded, decoder, budget, effort.threads)
    if ledger is None:
        return decoded, None, {}
    ledger.begin(decoded.word)
    fractional = {}
    if traits.solver == "exact":
        improve_to_ml(decoded, ledger, decoder, effort)
    elif traits.solver == "lp":
        fractional = improve_to_lp(decoded, ledger, effort)
    else:
        prove(ledger, decoded.is_codeword.nonzero()[0], options.certify, decoder, effort)
    if traits.solver or frames.sent is not None:
        decoded.cost = None
    return decoded, ledger, fractional


@in_standard_float_mode
def verify_frames(
    frames: Frames, words: Bits, certificate: Any, options: VerifyOptions, effort: Effort
) -> DecodeResult:
    frames.refuse_nan()
    effort = effort.limited_to(options.max_seconds_per_frame)
    count = len(frames)
    decoded = Decoded(
        words, frames.satisfied_by(words), None, np.zeros(count, np.int32), np.zeros(count, bool)
    )
    ledger = Ledger(frames, words, keep_certificates="certificate" in options.include)
    if certificate is None:
        prove(ledger, np.flatnonzero(decoded.is_codeword), options.certify, None, effort)
    else:
        _check_given(ledger, certificate, effort)
    frames, decoded.word = ledger.checked()
    return result_of(frames, decoded, ledger, None, options.include, effort.budget)


def _check_given(ledger: Ledger, certificate: Any, effort: Effort) -> None:
    """A list has a certificate for each frame, or None to pass one over."""
    is_list = isinstance(certificate, list)
    given = certificate if is_list else [certificate]
    if len(given) != len(ledger.frames):
        raise InputError(
            f"give one for each of the {len(ledger.frames)} frames, not {len(given)}", ("certificate",)
        )
    for row, node in enumerate(given):
        if node is None:
            continue
        ledger.tried[row] = True
        if not effort.budget.exhausted:
            with located(*(("certificate", row) if is_list else ("certificate",))):
                ledger.submit(row, from_json(node, ledger.frames.code), None, effort.budget)
        ledger.out_of_time[row] = effort.budget.exhausted
