"""Values that are passed for LLRs but are something else, told by their spread and by the checks."""

import math

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.frames import Frames
from decoder_core.decoding.check_votes import Voters, Votes, score_of
from decoder_core.decoding.true_scale import CONCLUSIVE, FEWEST, gaussian_factor, kurtosis
from decoder_core.decoding.unsigned import (
    TWOS_COMPLEMENT,
    UNSIGNED,
    as_sent,
    repeats,
    unsigned_signal,
    wrapped_negatives,
)
from decoder_core.files.raw import IF_SYMBOLS, has_an_idle_axis

BITS = (
    "llr holds only 0 and 1, so it looks like bits. An LLR of 0 means unknown: "
    "send a positive value for bit 0 and a negative one for bit 1"
)
PROBABILITIES = (
    "every value of llr is between 0 and 1, so they look like probabilities, yet as LLRs all favour 0. "
    'Send log(P(0)/P(1)), or read the file with holds="probability_of_1" or "probability_of_0"'
)
RATIOS = (
    "llr is never negative and spans orders of magnitude, so it looks like likelihood ratios, yet as LLRs "
    'all favour 0. Send their logarithms, or read the file with holds="ratio"'
)
BINARY_DIGITS = (
    "They have only the digits 0 and 1; for two's complement in base 2, pass radix=2 when reading the file"
)
WRAPPED = (
    "about half of llr is some 255 times the rest, as when 1 - 2 * bits wraps around in uint8, "
    f"and so all favour 0. Write 1 - 2.0 * bits. {TWOS_COMPLEMENT.format(255, 8)}"
)
IDLE_AXIS = f"every second value of llr is zero or mere noise, as in complex samples of BPSK; {IF_SYMBOLS}"
NO_CODEWORD = (
    "llr looks like a clean signal, yet no more checks hold than by chance. "
    f"Check the code and the order of the bits; {IF_SYMBOLS}"
)


def have_wrapped(values: Array) -> bool:
    """Whether they are +1 and +255 in place of +1 and −1, perhaps scaled and noisy."""
    if len(values) < FEWEST or not 100 < (top := float(values.max())) < 1e4:
        return False
    rest = values[values < 0.9 * top].clip(-top)
    return bool(0.25 < len(rest) / len(values) < 0.75 and top / 450 < rest.mean() < top / 170)


def are_bits(values: Array) -> bool:
    return bool(values[0] in (0, 1) and values.min() == 0 and ((values == 0) | (values == 1)).all())


def kind_of(values: Array, frames: Frames) -> str | None:
    """The warning for a sample with no negative value, or None if it may be the LLRs of the all-zero word."""
    if are_bits(values):
        return BITS
    values = np.sort(values).astype(np.float64)
    values = values[: values.searchsorted(np.inf)]
    if len(values) and (found := wrapped_negatives(values)):
        return found
    if len(values) < FEWEST or values[-1] == values[0]:
        return None
    # Erased bits are 0, and known or clipped ones are often the largest value.
    top, are_ratios = float(values[-1]), False
    inner = values[values.searchsorted(0, "right") : values.searchsorted(top)]
    if len(inner) >= FEWEST // 2 and inner[0] == inner[-1]:  # two values, as from a binary symmetric channel
        low = float(inner[0])
        if math.isclose(low + top, 1, abs_tol=1e-3) or math.isclose(low * top, 1, rel_tol=1e-2):
            return PROBABILITIES if top < 1 else RATIOS
    elif len(inner) >= FEWEST // 2:
        low, middle, high = (float(inner[len(inner) * tenths // 10]) for tenths in (2, 5, 8))
        is_piled_at_1 = middle < 1 and 2 * len(inner) > len(values) and middle - inner.mean() > 1 - middle
        if top <= 1 and (high > 3 * low or is_piled_at_1):
            return PROBABILITIES
        if (
            top > 100
            and high > 9 * low
            and not "".join(f"{value:.17g}" for value in inner[:: len(inner) // 10]).strip("01")
        ):
            return UNSIGNED + BINARY_DIGITS
        are_ratios = high > 30 * low and (inner[0] < 1 or high > 1000 * low)
    found = unsigned_signal(values, frames) if 1e-30 < top < 1e30 else None
    return found or (RATIOS if are_ratios else None)


def other_signal(sample: Array, frames: Frames, votes: Votes) -> str | None:
    """The warning for signed values that are a signal, but not one value for each bit of a codeword."""
    both, sent = frames.code.derived(Voters).in_both_signs(votes), as_sent(frames, 2**10)
    if frames.syndrome is None and has_an_idle_axis(sent.ravel()[: sent.size & ~1]):
        found: str | None = IDLE_AXIS
    elif (factor := gaussian_factor(sample)) and _is_too_clean(sample, factor, both):
        found = None if repeats(abs(sent) > np.median(abs(sent))) else NO_CODEWORD
    else:
        return None
    return found if max(score_of(votes.agreement()) for votes in both) < 3 else None


def _is_too_clean(sample: Array, factor: float, both: tuple[Votes, Votes]) -> bool:
    """Whether BPSK of this shape would satisfy more checks, or it is the flatter shape of QAM's levels."""
    values, slack = sample[np.isfinite(sample)].astype(np.float64), len(sample) ** -0.5
    if not 1.3 < (peakedness := kurtosis(values)) < 2.4 - 5 * slack:
        return False
    signal, squares = math.sqrt((3 - peakedness) / 2), values * values / (values @ values / len(values))
    sixth_moment_of_bpsk = 15 - 30 * signal**2 + 16 * signal**3
    margin = (0.1 + 7 * slack) * (peakedness - 1)
    is_flat = peakedness < 2 and squares**2 @ squares / len(values) < sixth_moment_of_bpsk - margin
    return bool(is_flat) or all(votes.evidence(0.7 * factor) < -CONCLUSIVE for votes in both)
