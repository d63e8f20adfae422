"""Warnings for common mistakes in the input. They look at a sample of the first few frames only."""

from functools import partial

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoders.weights import DEFAULT_BETA
from decoder_core.decoding import lookalikes
from decoder_core.decoding.check_votes import Voters, score_of

VALUES_SAMPLED = 2**10
VALUES_IN_CHECKS = 2**15
"""The checks are asked only where the decoder's word does not speak for the input, and so of more values."""
SURE = 3.0
VERY_SURE = 4.5
"""In standard deviations."""

REVERSED_SIGN = "the signs look reversed: here a positive LLR favours 0. If yours favours 1, negate llr"
UNSCALED = (
    "llr looks like channel samples that are not scaled to LLRs, and this decoder needs their true size: "
    "multiply them by 2/σ², where σ² is the noise variance, or use min-sum, which needs no scale"
)
EXACT_TIES = (
    "all LLRs have one magnitude, and with beta = 1 min-sum stalls in ties: "
    "take a beta below 1, or dither the magnitudes by 0.1%"
)


def input_warnings(frames: Frames, options: DecoderOptions, words: Bits, decoded: Flags) -> list[str]:
    if not len(frames):
        return []
    code, places = frames.code, frames.code.derived(_sampled_bits)
    sample = frames.llr[: max(1, VALUES_SAMPLED // len(places))].take(places, axis=1).ravel()
    negatives = np.count_nonzero(sample < 0)
    if 5 * negatives < len(sample) and frames.syndrome is None and lookalikes.have_wrapped(sample):
        return [lookalikes.WRAPPED]
    if not negatives and (found := _other_kind(frames, sample)):
        return [found]
    warnings, first = idle_weight(options), slice(max(1, VALUES_IN_CHECKS // code.n))
    finds_any_codeword = options.traits.solver or options.osd_order is not None
    is_doubtful = finds_any_codeword or False in decoded[first].tolist()
    # The all-zero word is what most people test with. Reversed, it is all ones, or nearly so.
    is_negative = frames.syndrome is None and negatives > max(0.7 * len(sample), _half_and_more(len(sample)))
    if (
        is_negative
        or (negatives and code.n >= 12 and _only_ones(words[:64], decoded[:64]))
        or (negatives and is_doubtful and _odd_checks_prefer_the_opposite(frames.take(first), sample))
    ):
        warnings.append(REVERSED_SIGN)
    elif (
        options.traits.needs_true_scale
        and negatives
        and (lookalikes.are_samples(sample) or (is_doubtful and _checks_hold_too_well(frames.take(first))))
    ):
        warnings.append(UNSCALED)
    if stalls_in_ties(options):
        magnitudes = np.abs(sample[np.isfinite(sample) & (sample != 0)])
        if magnitudes.size > 1 and magnitudes.min() == magnitudes.max():
            warnings.append(EXACT_TIES)
    return warnings


def idle_weight(options: DecoderOptions) -> list[str]:
    """A warning and no error, so that one request can be tried with every algorithm."""
    is_idle = "beta" not in options.traits.takes and options.beta not in (None, DEFAULT_BETA)
    return [f"beta has no effect on {options.algorithm}"] if is_idle else []


def time_ran_out(late: int, frames: int) -> list[str]:
    return [f"time ran out on {late} of {frames} frames; raise max_seconds"] if late else []


def stalls_in_ties(options: DecoderOptions) -> bool:
    return "consistent" in options.traits.gives and options.beta == 1 and options.offset == 0


def _sampled_bits(code: Code) -> Array:
    """Bits that are sent, if possible once only, since the LLR of a repeated bit is a sum."""
    times = np.bincount(code.sent_bits, minlength=code.n)
    bits = np.flatnonzero(times == 1 if np.count_nonzero(times == 1) >= 32 else times)
    return np.sort(np.random.default_rng(0).permutation(bits)[:VALUES_SAMPLED])


def _half_and_more(count: int) -> float:
    """So many heads are beyond a fair coin."""
    return float(count / 2 + 2.5 * count**0.5)


def _other_kind(frames: Frames, sample: Array) -> str | None:
    """What values with no negative among them are, if they are not the LLRs of the all-zero word."""
    if frames.syndrome is not None:  # Then they may well be a prior.
        return lookalikes.BITS if lookalikes.are_bits(sample) else None

    found = lookalikes.kind_of(sample, partial(_score_about, frames))
    return found if found and frames.llr[0].min() >= 0 else None


def _score_about(frames: Frames, midpoint: float) -> float | None:
    """How well the values less `midpoint` fit the checks. None if too few of them can tell."""
    code = frames.code
    centred = frames.llr[: max(1, 4 * VALUES_SAMPLED // code.n)] - midpoint
    # The bits of a QAM symbol are unequally reliable in turn, and such a pattern can be a codeword.
    above = centred[:, code.sent_bits] > 0
    periods = range(2, min(11, code.sent_length), 2)
    if any(np.mean(above[:, period:] == above[:, :-period]) > 0.75 for period in periods):
        return 0.0
    checks = code.derived(Voters)
    votes = checks.agreement(Frames(code, centred))
    score = max(score_of(votes), score_of(np.where(checks.is_odd, -votes, votes)))  # with either sign for 1
    # In noise, a check of many bits holds only by chance.
    return (
        score if score > VERY_SURE or np.count_nonzero(checks.degrees <= 12) >= min(code.m / 4, 100) else None
    )


def _only_ones(words: Bits, decoded: Flags) -> bool:
    """Whether the frames that decoded, if any did, are all the word of ones."""
    first = int(decoded.argmax())
    return bool(decoded[first] and 0 not in words[first, :12].tolist() and words[decoded].all())


def _odd_checks_prefer_the_opposite(frames: Frames, sample: Array) -> bool:
    checks = frames.code.derived(Voters)
    if not checks.is_odd.any():
        return False
    votes = checks.agreement(frames)
    is_clean = np.count_nonzero(checks.is_odd) >= 3 and (np.sign(votes) == 1 - 2 * checks.is_odd).all()
    # In mere noise the votes are a matter of chance, so they need a wider margin.
    margin = SURE if lookalikes.show_a_signal(sample) else VERY_SURE
    return bool(is_clean and len(checks.rows) == frames.code.m) or score_of(-votes[:, checks.is_odd]) > margin


def _checks_hold_too_well(frames: Frames) -> bool:
    """With true LLRs, t = Π tanh(γ/2) over a check has the same mean as t². With too small ones, more."""
    votes = frames.code.derived(Voters).products(frames)
    return min(score_of(votes - 3 * votes**2), score_of(votes)) > VERY_SURE
