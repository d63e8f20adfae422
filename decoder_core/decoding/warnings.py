"""Warnings for common mistakes in the input. They look at a sample of the first few frames only."""

from functools import partial

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding import lookalikes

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
    if not negatives and (found := _other_kind(frames, sample)):
        return [found]
    warnings, first = idle_weight(options), slice(max(1, VALUES_IN_CHECKS // code.n))
    # A solver finds a codeword in anything.
    is_doubtful = options.traits.solver or False in decoded[first].tolist()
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
    is_idle = "beta" not in options.traits.takes and options.beta != DecoderOptions().beta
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
    centred[:, code.punctured] = 0
    votes = _agreement(Frames(code, centred))
    score = max(_score(votes), _score(np.where(code.derived(_odd_checks), -votes, votes)))  # of either sign
    # In noise, a check of many bits holds only by chance.
    can_tell = score > VERY_SURE or 4 * np.count_nonzero(votes[:, code.check_degrees <= 12]) >= votes.size
    return score if can_tell else None


def _only_ones(words: Bits, decoded: Flags) -> bool:
    """Whether the frames that decoded, if any did, are all the word of ones."""
    if (words[:, :12][decoded] == 0).any():
        return False
    return bool(decoded.any() and words[decoded].all())


def _on_checks(code: Code, values: Array, reduce: np.ufunc) -> Array:
    on_edges = np.pad(values[:, code.edge_bit], ((0, 0), (0, 1)), constant_values=1)
    return np.asarray(reduce.reduceat(on_edges, code.row_start[:-1], axis=1) * (code.check_degrees > 0))


def _signs(frames: Frames) -> Array:
    """1 for each check that the signs of the LLRs satisfy, and −1 for the others."""
    broken = frames.code.syndrome((frames.llr < 0).view(np.uint8))
    return np.asarray(1 - 2.0 * (broken if frames.syndrome is None else broken ^ frames.syndrome))


def _agreement(frames: Frames) -> Array:
    """Each check's vote on the signs, with the weight of its weakest LLR, whatever their scale."""
    magnitudes = np.abs(frames.llr).astype(np.float64)
    largest = magnitudes.max(initial=0, where=np.isfinite(magnitudes)) or 1.0
    return np.asarray(
        _signs(frames) * _on_checks(frames.code, magnitudes.clip(max=largest) / largest, np.minimum)
    )


def _score(votes: Array) -> float:
    """Their sum, in standard deviations of the sum that random signs would give."""
    return float(votes.sum() / (np.sqrt((votes**2).sum()) or 1.0))


def _odd_checks(code: Code) -> Flags:
    """Those that a reversal of every sign breaks. The signs of shortened bits are ours, and stay."""
    is_reversed = np.ones(code.n, np.uint8)
    is_reversed[code.shortened] = 0
    return np.asarray(code.syndrome(is_reversed) == 1)


def _odd_checks_prefer_the_opposite(frames: Frames, sample: Array) -> bool:
    odd = frames.code.derived(_odd_checks)
    if not odd.any():
        return False
    votes = _agreement(frames)
    is_clean = np.count_nonzero(odd) >= 3 and (np.sign(votes) == 1 - 2 * odd).all()
    # In mere noise the votes are a matter of chance, so they need a wider margin.
    return bool(is_clean) or _score(-votes[:, odd]) > (
        SURE if lookalikes.show_a_signal(sample) else VERY_SURE
    )


def _checks_hold_too_well(frames: Frames) -> bool:
    """With true LLRs, t = Π tanh(γ/2) over a check has the same mean as t². With too small ones, more."""
    votes = _signs(frames) * _on_checks(
        frames.code, np.tanh(np.abs(frames.llr, dtype=float) / 2), np.multiply
    )
    return min(_score(votes - 3 * votes**2), _score(votes)) > VERY_SURE
