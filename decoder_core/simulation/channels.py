"""The common channels, as machine code on vectors of bits: fast cases of `plain_channels`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from decoder_core.base.channel_types import Demapper
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.simd.lanes import Lanes
from decoder_core.simulation.channel_options import Channel
from decoder_core.simulation.constellations import amplitude
from decoder_core.simulation.demapping import axis_llrs
from decoder_core.simulation.noise import Noise, centred

Vectors = Sequence[Lanes]
NUMBERS = 3


class Block(NamedTuple):
    """The bits that four real vectors carry: four vectors of BPSK symbols, or two of complex ones."""

    ones: Callable[[], Vectors]
    """Which bits are 1: for each vector of symbols, a vector for each of a symbol's bits. It is read on
    demand, since the noise needs all the registers."""
    noise: Noise
    numbers: Vectors
    bits_per_symbol: int
    demapper: Demapper


class Model(NamedTuple):
    numbers: Callable[[Channel, float], Sequence[float]]
    """Up to `NUMBERS` constants of a point, from its σ or p."""
    llrs: Callable[[Block], Vectors]
    """A vector for each of `Block.ones`."""


def _awgn(block: Block) -> Vectors:
    mean, spread, _ = block.numbers
    if block.bits_per_symbol == 1:
        return _signed(block, [mean + normal * spread for normal in block.noise.normal()])
    return _demapped(block, [mean.like(1)] * 2)


def _rayleigh(block: Block) -> Vectors:
    """The receiver knows h and turns its phase back, which leaves the noise as it was. So only |h| counts."""
    return _demapped(block, block.noise.fading())


def _demapped(block: Block, powers: Vectors) -> Vectors:
    """`powers` has |h|² for each vector of symbols."""
    mean, spread, _ = block.numbers
    size, normals, llrs = block.bits_per_symbol, iter(block.noise.normal()), list[Lanes]()
    signs = [is_one.select(mean.like(-1), 1) for is_one in block.ones()]
    for first, power in zip(range(0, len(signs), size), powers, strict=False):
        snr, deviation, axes = power * mean * 0.25, power.intrinsic("sqrt") * spread * 0.5, []
        for axis in range(size)[:2]:
            level = amplitude(signs[first + axis : first + size : 2], size)
            matched = level * snr * 2 + next(normals) * deviation
            axes.append(axis_llrs(matched, snr, size, block.demapper))
        llrs += [llr for pair in zip(*axes, strict=True) for llr in pair]
    return llrs


def _bsc(block: Block) -> Vectors:
    chance, magnitude, dither = block.numbers
    sizes = [magnitude * (centred(word << 20) * dither + 1) for word in block.noise.words]
    draws = zip(block.noise.uniform(), sizes, strict=True)
    return _signed(block, [(draw <= chance).select(-size, size) for draw, size in draws])


def _bec(block: Block) -> Vectors:
    chance, draws = block.numbers[0], block.noise.uniform()
    return _signed(block, [(draw <= chance).select(draw.like(0), math.inf) for draw in draws])


def _signed(block: Block, llrs_of_zeros: Vectors) -> Vectors:
    """For a channel that treats 0 and 1 alike."""
    return [is_one.select(-llr, llr) for is_one, llr in zip(block.ones(), llrs_of_zeros, strict=True)]


def _gaussian_numbers(_: Channel, sigma: float) -> Sequence[float]:
    """The mean and the deviation of a BPSK symbol's LLR."""
    return 2 / sigma**2, 2 / sigma


def _bsc_numbers(channel: Channel, p: float) -> Sequence[float]:
    return p, math.log1p(-p) - math.log(p) if p else math.inf, channel.dither


MODELS = {
    "awgn": Model(_gaussian_numbers, _awgn),
    "rayleigh": Model(_gaussian_numbers, _rayleigh),
    "bsc": Model(_bsc_numbers, _bsc),
    "bec": Model(lambda _, p: (p,), _bec),
}


def noise_levels(code: Code, channel: Channel, point: int, rate: float | None = None) -> dict[str, float]:
    """A point's `ebn0_db`, `sigma` and `esn0_db` with Gaussian noise, at the code's rate or at `rate`. For a
    table it is `raw_ber`, the error rate of hard decisions."""
    if code.k == 0:
        raise InputError("has no information bits, so there is nothing to send", ("code",))
    if channel.tables:
        return {"raw_ber": math.fsum(map(min, *channel.tables[point])) / 2}
    swept, value = channel.swept, channel.parameters[point]
    if swept not in ("ebn0_db", "sigma", "esn0_db"):
        return {}
    message_bits = {"ebn0_db": (rate or code.rate) * channel.bits_per_symbol, "esn0_db": 1}
    sigma = value if swept == "sigma" else (2 * message_bits[swept] * 10 ** (value / 10)) ** -0.5
    ebn0_db, esn0_db = (-10 * math.log10(2 * bits * sigma**2) for bits in message_bits.values())
    return {"ebn0_db": ebn0_db, "sigma": sigma, "esn0_db": esn0_db} | {swept: value}
