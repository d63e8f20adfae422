"""Warnings for common mistakes in the input. They look at the first few frames only."""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.inputs import sent_bits

VALUES_SAMPLED = 2**15
SURE = 3.0
"""In standard deviations."""

BITS_AS_LLRS = (
    "llr holds only 0 and 1, so it looks like bits. An LLR of 0 means unknown: "
    "send a positive value for bit 0 and a negative one for bit 1"
)
REVERSED_SIGN = "the signs look reversed: here a positive LLR favours 0. If yours favours 1, negate llr"
EXACT_TIES = (
    "all LLRs have one magnitude, and with beta = 1 min-sum stalls in ties: "
    "take a beta below 1, or dither the magnitudes by 0.1%"
)


def input_warnings(frames: Frames, options: DecoderOptions, words: Bits, decoded: Flags) -> list[str]:
    if not len(frames):
        return []
    code, first = frames.code, slice(max(1, VALUES_SAMPLED // frames.code.n))
    llr = frames.llr[first, code.derived(sent_bits)] if len(code.punctured) else frames.llr[first]
    if llr[0, 0] in (0, 1) and llr.min() == 0 and ((llr == 0) | (llr == 1)).all():
        return [BITS_AS_LLRS]
    warnings = idle_weight(options)
    # The all-zero word is what most people test with, and reversed it decodes to all ones.
    only_ones = code.n >= 12 and np.count_nonzero(words[first]) == words[first].size
    if only_ones or (
        False in decoded[first].tolist() and _odd_checks_prefer_the_opposite(frames.take(first))
    ):
        warnings.append(REVERSED_SIGN)
    if stalls_in_ties(options):
        magnitudes = np.abs(llr[np.isfinite(llr) & (llr != 0)])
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


def _odd_checks(code: Code) -> Array:
    return np.flatnonzero(code.check_degrees % 2)


def _odd_checks_prefer_the_opposite(frames: Frames) -> bool:
    """Reversing every sign breaks just the checks of odd degree. Each votes with its weakest LLR."""
    code = frames.code
    odd = code.derived(_odd_checks)
    if not len(odd):
        return False
    broken = code.syndrome((frames.llr < 0).view(np.uint8))
    if frames.syndrome is not None:
        broken ^= frames.syndrome
    if len(odd) >= 3 and (broken == code.check_degrees % 2).all():
        return True
    magnitudes = np.abs(frames.llr).astype(np.float64)
    largest = magnitudes.max(initial=0, where=np.isfinite(magnitudes)) or 1.0
    on_edges = np.pad((magnitudes.clip(max=largest) / largest)[:, code.edge_bit], ((0, 0), (0, 1)), "edge")
    weights = np.minimum.reduceat(on_edges, code.row_start[:-1], axis=1)[:, odd]
    return bool((weights * (2.0 * broken[:, odd] - 1)).sum() > SURE * np.sqrt((weights**2).sum()))
