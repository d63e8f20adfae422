"""One test for all values that are never negative, and yet vary as a noisy signal's do."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.frames import Frames
from decoder_core.decoding.check_votes import Voters, score_of
from decoder_core.decoding.true_scale import kurtosis

UNSIGNED = "llr is never negative, so as LLRs all values favour 0, yet they vary as a noisy signal's do. "
READ_LEVELS = (
    'Subtract {0:g} if they are unsigned levels (offset binary): read the file with holds="offset_binary", '
    "and pass midpoint={0:g}"
)
TWOS_COMPLEMENT = (
    "If they are two's complement printed unsigned, in which {0} stands for -1, "
    "pass width={1} when reading the file"
)


def unsigned_signal(values: Array, frames: Frames) -> str | None:
    """The warning if the sorted `values` are a signal whose signs are hidden in an offset or a top bit.

    Such a signal has two humps, where the LLRs of the zero word have one. If the checks can tell whether
    the low and the high values make a codeword, they decide. If not, the humps must mirror each other.
    """
    count, slack, third, top = len(values), len(values) ** -0.5, len(values) // 3, float(values[-1])
    midpoint = float(values[:third].sum() + values[-third:].sum()) / (2 * third)
    if (peakedness := kurtosis(values - midpoint)) > 2.5 + 4 * slack:
        return None
    if is_whole := not (values % 1).any():
        middle = (values[0] + top) / 2
        midpoint = (
            float(middle) if abs(middle - midpoint) < 2 * slack * values.std() else round(2 * midpoint) / 2
        )
    low, high = values[: values.searchsorted(midpoint)], values[values.searchsorted(midpoint, "right") :]
    code, llr = frames.code, as_sent(frames)
    is_uneven = abs(len(low) - len(high)) > (0.1 + 3 * slack) * (len(low) + len(high))
    if is_uneven or not (len(low) and len(high)) or repeats(llr > midpoint):
        return None
    voters, spread = code.derived(Voters), float(values.std())
    readings = (
        _readings(values, midpoint, llr) if is_whole else {READ_LEVELS.format(midpoint): llr - midpoint}
    )
    polls = [
        each for llr in readings.values() for each in voters.in_both_signs(voters.poll(code.receive(llr)))
    ]
    has_humps = peakedness < min(3 - 11 * slack, _most_kurtosis(values, midpoint, spread, is_whole))
    enough = 4 if has_humps else 4.5 if spread > midpoint / 4 else 5.5
    if max(score_of(votes.agreement()) for votes in polls) < enough:
        is_two_neighbours = is_whole and spread < 0.75
        if not has_humps or count < 100 or is_two_neighbours or not _are_mirrored(low, high, spread):
            return None
        # No int8 is so large, and no channel gives the zero word a hump that slopes down from 0.
        is_plain = top == 255 or (
            peakedness < 1.35 and low[0] <= top / 10 and low[-1 - len(low) // 20] > low[0]
        )
        may_be_erasures = len(np.unique(values)) == 2
        if not is_plain and (
            may_be_erasures or max(votes.evidence(4 / spread, 0.95) for votes in polls) < -3
        ):
            return None
    return UNSIGNED + ". ".join(readings)


def _most_kurtosis(values: Array, midpoint: float, spread: float, is_whole: bool) -> float:
    """For two humps. Clipping flattens one hump too, but that lies well above 0, at no round level."""
    is_round = midpoint in (3.5, 7.5, 15.5) or any(abs(midpoint - 2**width) <= 1 for width in range(5, 16))
    if spread > midpoint / 2.2 or (is_whole and is_round):
        return 2.5
    is_clipped = is_whole or values[-1 - len(values) // 100] == values[-1]
    return (2.1 if is_clipped else 2.45) - 3 * len(values) ** -0.5 if spread > midpoint / 4 else 0


def wrapped_negatives(values: Array) -> str | None:
    """The warning if some of the sorted `values` lie just under a power of two, far from the rest.

    They are two's complement where the test of humps cannot tell: in a short frame, or of the zero word.
    """
    width = int(min(values[-1], 2**53)).bit_length()
    if width < 5 + (len(values) < 100) or values[-1] < 0.93 * 2**width - 1:
        return None
    rest, last = values.searchsorted(((0.25 if len(values) < 100 else 0.4) * 2**width, 0.75 * 2**width))
    is_apart = rest == last > len(values) * (0.2 if len(values) < 100 else 0.66)
    if not is_apart or len(np.unique(values[last:])) < 3 or (values % 1).any():
        return None
    return UNSIGNED + TWOS_COMPLEMENT.format(2**width - 1, width)


def _readings(values: Array, midpoint: float, llr: Array) -> dict[str, Array]:
    """What the sorted whole `values` may be, the likelier first, each with the signed values of `llr`."""
    width = int(values[-1]).bit_length()
    half = 2 ** (width - 1)
    is_centred = width > 2 and abs(midpoint - half + 0.25) <= 0.25 + 0.2 * values.std()
    as_levels = {READ_LEVELS.format(half if is_centred and width > 4 else midpoint): llr - midpoint}
    # Noise carries offset binary across its middle, and two's complement across its ends.
    distances = abs(values - half + 0.5) / half
    is_clipped = max(_pile(values), _pile(values[::-1])) > 0.1 or values[len(values) // 3] == 0
    if not is_centred or is_clipped or not (at_ends := np.mean(distances > 0.75)):
        return as_levels
    wrapped = {TWOS_COMPLEMENT.format(2 * half - 1, width): np.where(llr < half, llr, llr - 2 * half)}
    is_likelier = np.mean(distances < 0.25) < at_ends and _pile(values) < 0.01
    if is_likelier and distances.min() > 0.5:
        return wrapped
    return wrapped | as_levels if is_likelier else as_levels | wrapped


def _are_mirrored(low: Array, high: Array, spread: float) -> bool:
    """Faded LLRs have two humps too once they are clipped, but are clipped at the top alone."""
    shares, count = np.linspace(0.02, 0.98, 49), len(low) + len(high)
    sums = low[(shares * len(low)).astype(int)] + high[::-1][(shares * len(high)).astype(int)]
    is_top_heavy = _pile(high[::-1]) > 0.1 and np.mean(high == high[-1]) > 1.6 * np.mean(low == low[0])
    return bool(sums.std() < (0.1 + 4 * count**-0.5) * spread and not is_top_heavy)


def _pile(values: Array) -> float:
    """By how large a share the first level of sorted values is commoner than the next would explain."""
    rest = values[values != values[0]]
    return float(len(values) - len(rest) - 1.5 * np.count_nonzero(rest == rest[:1])) / len(values)


def repeats(is_high: Array) -> bool:
    """The bits of a QAM symbol are unequally reliable in turn, and such a pattern can be a codeword."""
    periods = range(2, min(11, is_high.shape[1]))
    return any(np.mean(is_high[:, period:] == is_high[:, :-period]) > 0.75 for period in periods)


def as_sent(frames: Frames, longest: int | None = None) -> Array:
    """The start of each of the first few frames, in the order of the channel."""
    bits = frames.code.sent_bits[:longest]
    first = slice(max(1, (longest or 2**12) // len(bits)))
    return frames.llr[first].take(bits, axis=1) if frames.sent is None else frames.sent[first, : len(bits)]
