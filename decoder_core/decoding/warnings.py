"""Warnings for common mistakes in the input. They look at a sample of the first few frames only."""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoders.weights import DEFAULT_BETA
from decoder_core.decoding import lookalikes
from decoder_core.decoding.check_votes import Voters, Votes, score_of
from decoder_core.decoding.true_scale import FEWEST, kurtosis, mending_factor

VALUES_SAMPLED = 2**10
VALUES_IN_CHECKS = 2**15
"""The checks are asked only where the decoder's word does not speak for the input, and so of more values."""
SURE = 3.0
VERY_SURE = 4.5
"""In standard deviations."""

REVERSED_SIGN = "the signs look reversed: here a positive LLR favours 0. If yours favours 1, negate llr"
OFF_SCALE = (
    "llr is not scaled to true LLRs, which this decoder needs: the values look too {size}. Multiply them by "
    "about {factor}, or pass scale={factor} when reading the file. For channel samples the factor is 2/σ², "
    "where σ² is the noise variance. Min-sum (wms) needs no scale"
)
EXACT_TIES = (
    "all LLRs have one magnitude, and with beta = 1 min-sum stalls in ties: "
    "take a beta below 1, or dither the magnitudes by 0.1%"
)


def input_warnings(frames: Frames, options: DecoderOptions, words: Bits, decoded: Flags) -> list[str]:
    if not len(frames):
        return []
    sample = _sample_of(frames)
    negatives = int(np.count_nonzero(sample < 0))
    if 5 * negatives < len(sample) and frames.syndrome is None and lookalikes.have_wrapped(sample):
        return [lookalikes.WRAPPED]
    if not negatives and (found := _other_kind(frames, sample)):
        return [found]
    warnings = idle_weight(options)
    if negatives and (found := _fault_of_signed(frames, options, words, decoded, sample, negatives)):
        warnings.append(found)
    if options.precision == "fixed" and (found := _fault_of_step(sample, options, decoded)):
        warnings.append(found)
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


def _sample_of(frames: Frames) -> Array:
    """Values as they were given, since the LLR of a repeated bit is a sum."""
    places, bits = frames.code.derived(_sampled_places)
    rows, columns = (frames.llr, bits) if frames.sent is None else (frames.sent, places)
    return rows[: max(1, VALUES_SAMPLED // len(bits))].take(columns, axis=1).ravel()


def _sampled_places(code: Code) -> tuple[Array, Array]:
    places = np.sort(np.random.default_rng(0).permutation(code.sent_length)[:VALUES_SAMPLED])
    return places, code.sent_bits[places].astype(np.intp)


def is_unsigned(frames: Frames) -> bool:
    """Whether the values are no LLRs, but something that would decode to the all-zero word as LLRs."""
    sample = _sample_of(frames)
    return bool(sample.min() >= 0 and _other_kind(frames, sample)) or lookalikes.have_wrapped(sample)


def _other_kind(frames: Frames, sample: Array) -> str | None:
    """What values with no negative among them are, if they are not the LLRs of the all-zero word."""
    if frames.syndrome is not None:  # Then they may well be a prior.
        return lookalikes.BITS if lookalikes.are_bits(sample) else None
    found = lookalikes.kind_of(sample, frames)
    return found if found and frames.llr[0].min() >= 0 else None


def _fault_of_signed(
    frames: Frames, options: DecoderOptions, words: Bits, decoded: Flags, sample: Array, negatives: int
) -> str | None:
    code, count = frames.code, len(sample)
    # The all-zero word is what most people test with. Reversed, it is all ones, or nearly so.
    is_negative = frames.syndrome is None and negatives > max(0.7 * count, count / 2 + 2.5 * count**0.5)
    if is_negative or (code.n >= 12 and _only_ones(words[:64], decoded[:64])):
        return REVERSED_SIGN
    first, votes = slice(max(1, VALUES_IN_CHECKS // code.n)), None
    finds_any_codeword = options.traits.solver or options.osd_order is not None
    outcomes, needs_scale = decoded[first].tolist(), options.traits.needs_true_scale
    # A short code's decoded word is often not the one that was sent, and then hides errors.
    if finds_any_codeword or False in outcomes or (needs_scale and code.n < 100):
        asked = frames.take(first)
        votes = code.derived(Voters).poll(asked.llr, asked.syndrome)
        if _odd_checks_prefer_the_opposite(code, votes, sample):
            return REVERSED_SIGN
        if (finds_any_codeword or True not in outcomes) and (
            found := lookalikes.other_signal(sample, asked, votes)
        ):
            return found
    if not needs_scale:
        return None
    if votes is None:
        bits = code.derived(_sampled_places)[1]
        is_wrong = (sample < 0) != words[: count // len(bits)].take(bits, axis=1).ravel()
        votes = Votes(1 - 2.0 * is_wrong, np.abs(sample, dtype=np.float64))
    is_lost = True not in outcomes and code.n >= 100 and options.max_iterations >= 10
    rate = max(code.n - code.m - len(code.shortened), 0) / code.sent_length
    with np.errstate(over="ignore", invalid="ignore"):
        if (factor := mending_factor(votes, sample, rate if is_lost else None)) is None:
            return None
    return OFF_SCALE.format(size="small" if factor > 1 else "large", factor=_two_digits(factor))


def _fault_of_step(sample: Array, options: DecoderOptions, decoded: Flags) -> str | None:
    sizes = np.abs(sample[np.isfinite(sample) & (sample != 0)], dtype=np.float64)
    if len(sizes) < FEWEST:
        return None
    step, largest = options.llr_step or 1, 2 ** (options.widths[0] - 1) - 1
    if 2 * np.count_nonzero(sizes < step / 2) > len(sizes):
        fault = "round to 0"
    elif largest > 1 and not decoded.all() and np.mean(sizes > 2 * largest * step) > 0.7:
        fault = "saturate"
    else:
        return None
    fitting = 2.0 ** np.round(np.log2(np.median(sizes)) + np.log2(3 / (largest + 1)))
    return f"most LLRs {fault} at a step of {step:g}; to fit their range, pass llr_step={fitting:g}"


def _two_digits(factor: float) -> str:
    return np.format_float_positional(factor, 2, fractional=False, trim="-")


def _only_ones(words: Bits, decoded: Flags) -> bool:
    """Whether the frames that decoded, if any did, are all the word of ones."""
    first = int(decoded.argmax())
    return bool(decoded[first] and 0 not in words[first, :12].tolist() and words[decoded].all())


def _odd_checks_prefer_the_opposite(code: Code, votes: Votes, sample: Array) -> bool:
    is_odd = code.derived(Voters).is_odd
    if not is_odd.any() or (score := score_of(-(agreement := votes.agreement())[:, is_odd])) <= 0:
        return False
    is_clean = np.count_nonzero(is_odd) >= 3 and (np.sign(agreement) == 1 - 2 * is_odd).all()
    # In mere noise, which has one hump, the votes are a matter of chance, so they need a wider margin.
    has_humps = kurtosis(np.abs(sample, dtype=np.float64).clip(1e-30, 1e30)) < 2.6
    return bool(is_clean and len(is_odd) == code.m) or score > (SURE if has_humps else VERY_SURE)
