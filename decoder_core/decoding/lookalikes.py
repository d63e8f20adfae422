"""Values that are passed for LLRs but are something else, told apart by how they are spread."""

import math
from collections.abc import Callable

import numpy as np

from decoder_core.base.arrays import Array

Score = Callable[[float], float | None]
"""How well the values less a midpoint fit the code, in standard deviations, if it can tell."""

FEWEST = 20
"""Fewer values than this have no shape to tell by."""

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
OFFSET_BINARY = (
    "llr is never negative and lies on both sides of {0:g}, so it looks like unsigned soft bits in offset "
    'binary, yet as LLRs all favour 0. Subtract {0:g}, or read the file with holds="offset_binary"'
)
WRAPPED = (
    "about half of llr is some 255 times the rest, as when 1 - 2 * bits wraps around in uint8, "
    "and so all favour 0. Write 1 - 2.0 * bits"
)


def have_wrapped(values: Array) -> bool:
    """Whether they are +1 and +255 in place of +1 and −1, perhaps scaled and noisy."""
    if len(values) < FEWEST or not 100 < (top := float(values.max())) < 1e6:
        return False
    rest = values[values < 0.9 * top].clip(-top)
    return bool(0.25 < len(rest) / len(values) < 0.75 and top / 450 < rest.mean() < top / 170)


def are_bits(values: Array) -> bool:
    return bool(values[0] in (0, 1) and values.min() == 0 and ((values == 0) | (values == 1)).all())


def kind_of(values: Array, score_about: Score) -> str | None:
    """The warning for values that are never negative, or None if they may be LLRs of the all-zero word."""
    if are_bits(values):
        return BITS
    values = np.sort(values).astype(np.float64)
    values = values[: values.searchsorted(np.inf)]
    if len(values) < FEWEST or values[-1] == values[0]:
        return None
    # Erased bits are 0, and known or clipped ones are often the largest value.
    top = float(values[-1])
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
        if high > 30 * low and (inner[0] < 1 or high > 1000 * low):
            return RATIOS
    midpoint = 2.0 ** (math.ceil(math.log2(top + 1)) - 1) if 3 < top < 2**16 else 0
    if midpoint and _is_offset(values, midpoint, score_about):
        return OFFSET_BINARY.format(midpoint)
    return None


def _is_offset(values: Array, midpoint: float, score_about: Score) -> bool:
    """Soft bits are whole numbers in two mirrored humps. LLRs of the zero word have one, or unequal ones."""
    count, slack = len(values), len(values) ** -0.5
    if abs(values.searchsorted(midpoint) / count - 0.5) > 0.1 + 1.5 * slack or (values % 1).any():
        return False
    centred = values - (midpoint - 0.5)
    variance = centred @ centred / count
    lopsided = np.square(centred + centred[::-1]).mean() / variance
    if lopsided > 0.1 + 12 * slack:
        return False
    if midpoint == 128 and variance > 45**2 and (values[-1] == 255 or len(np.unique(values)) > 5):
        return True  # No int8 is so large.
    has_humps = _kurtosis(centred) < min(3 - 11 * slack, 2.5) and lopsided < 0.03 + 15 * slack**2
    if not has_humps and count >= 1024:
        return False
    if (score := score_about(midpoint - 0.5)) is None:
        return has_humps and count >= 200 and len(np.unique(values)) > 5
    return score > (2.5 if has_humps else 4)


def are_samples(values: Array) -> bool:
    """Whether they are ±μ in Gaussian noise of a variance far below the 2μ that LLRs would have."""
    sizes = np.abs(values, dtype=np.float64)
    if (top := float(sizes.max())) == math.inf:
        top = float((sizes := sizes[sizes < top]).max(initial=0))
    if len(sizes) < FEWEST or not 1e-30 < top < 1e30:
        return False
    kurtosis, power = _kurtosis(sizes), float(sizes @ sizes) / len(sizes)
    if not 1.15 < kurtosis < 3 - 15 * len(sizes) ** -0.5:
        return False
    signal = power * math.sqrt((3 - kurtosis) / 2)
    # Many values of the largest size are clipped, or come from a binary channel.
    return 2 * signal**0.5 > 2.5 * (power - signal) and int((sizes == top).sum()) <= 1 + len(sizes) // 50


def show_a_signal(values: Array) -> bool:
    """Whether they have a hump on each side of 0. Gaussian noise alone has one hump, and a kurtosis of 3."""
    sizes = np.abs(values, dtype=np.float64).clip(1e-30, 1e30)
    return _kurtosis(sizes) < 2.6


def _kurtosis(centred: Array) -> float:
    squares = centred * centred
    return float(len(squares) * squares.dot(squares) / centred.dot(centred) ** 2)
