"""What each channel makes of the bits sent. The functions write machine code, on vectors of bits."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.simd.lanes import Lanes
from decoder_core.simulation.noise import Noise, centred
from decoder_core.simulation.options import Channel

Vectors = Sequence[Lanes]
NUMBERS = 3


class Model(NamedTuple):
    numbers: Callable[[Channel, float], Sequence[float]]
    """Up to `NUMBERS` constants of a point, from its σ or p."""
    llrs: Callable[[Vectors, Noise, Vectors], Vectors]
    """From four vectors that say which bits are 1, their noise and those constants: the bits' LLRs."""


def _awgn(ones: Vectors, noise: Noise, numbers: Vectors) -> Vectors:
    mean, spread, _ = numbers
    return _signed(ones, [mean + normal * spread for normal in noise.normal()])


def _bsc(ones: Vectors, noise: Noise, numbers: Vectors) -> Vectors:
    chance, magnitude, dither = numbers
    sizes = [magnitude * (centred(word << 20) * dither + 1) for word in noise.words]
    draws = zip(noise.uniform(), sizes, strict=True)
    return _signed(ones, [(draw <= chance).select(-size, size) for draw, size in draws])


def _bec(ones: Vectors, noise: Noise, numbers: Vectors) -> Vectors:
    return _signed(ones, [(draw <= numbers[0]).select(draw.like(0), math.inf) for draw in noise.uniform()])


def _signed(ones: Vectors, llrs_of_zeros: Vectors) -> Vectors:
    """For a channel that treats 0 and 1 alike."""
    return [is_one.select(-llr, llr) for is_one, llr in zip(ones, llrs_of_zeros, strict=True)]


def _bsc_numbers(channel: Channel, p: float) -> Sequence[float]:
    return p, math.log1p(-p) - math.log(p) if p else math.inf, channel.dither


MODELS = {
    "awgn": Model(lambda _, sigma: (2 / sigma**2, 2 / sigma), _awgn),
    "bsc": Model(_bsc_numbers, _bsc),
    "bec": Model(lambda _, p: (p,), _bec),
}


def noise_levels(code: Code, channel: Channel, point: int) -> dict[str, float]:
    """`sigma` and `ebn0_db` of an AWGN point; nothing for the other channels."""
    if code.k == 0:
        raise InputError("has no information bits, so there is nothing to send", ("code",))
    parameter = channel.parameters[point]
    if channel.ebn0_db is not None:
        return {"ebn0_db": parameter, "sigma": (2 * code.rate * 10 ** (parameter / 10)) ** -0.5}
    if channel.sigma is not None:
        return {"ebn0_db": -10 * math.log10(2 * code.rate * parameter**2), "sigma": parameter}
    return {}
