"""The random numbers of a frame, a block at a time, for a channel's kernel to draw on."""

import math
from collections.abc import Sequence

from decoder_core.simd.emitter import CHUNK, Emitter, Variable
from decoder_core.simd.functions import cos_and_sin, log, polynomial
from decoder_core.simd.lanes import Lanes
from decoder_core.simulation.philox import FADING, FINER_NOISE, NOISE, Stream, philox

COARSE = 2**14
"""A word below this says too little about so small a number, and gets 32 more bits."""


class Noise:
    """Four vectors of random `words`. A channel reads them as `uniform` or as `normal` numbers, not both."""

    def __init__(self, emit: Emitter, stream: Stream, start: Lanes) -> None:
        self._emit, self._stream, self._start = emit, stream, start
        self.words = self._draw(NOISE)

    def uniform(self) -> list[Lanes]:
        return self._fractions(self.words)

    def normal(self) -> list[Lanes]:
        pairs = zip(self._fractions(self.words[:2]), self.words[2:], strict=True)
        return [number for pair in pairs for number in _normals(*pair)]

    def fading(self) -> list[Lanes]:
        """Four vectors of |h|² in Rayleigh fading, independent of `words`: exponential, with mean 1."""
        powers = []
        for word in self._draw(FADING):
            # The series keeps the deep fades, which 1 − u would round away.
            u = _fraction(word, 0.5)
            series = u * polynomial(u, [1, 1 / 2, 1 / 3])
            powers.append((u < 2.0**-7).select(series, -log(_fraction(~word, 0.5))))
        return powers

    def _draw(self, purpose: int) -> Sequence[Lanes]:
        return philox(self._emit, self._stream, purpose, self._start)

    def _fractions(self, words: Sequence[Lanes]) -> list[Lanes]:
        """Numbers in (0, 1], which near 0 go down to 2^-65: that is 9.4 standard deviations."""
        fractions = [Variable(self._emit.constant(0.5, "float32", CHUNK)) for _ in words]
        coarse = [word.compare("<", COARSE, unsigned=True) for word in words]
        any_coarse = coarse[0]
        for flags in coarse[1:]:
            any_coarse |= flags
        with self._emit.when(any_coarse.to_mask() > 0):
            for fraction, flags, finer in zip(fractions, coarse, self._draw(FINER_NOISE), strict=False):
                fraction.value = flags.select(_fraction(finer, 0.5), 0.5)
        return [_fraction(word, fraction.value) for word, fraction in zip(words, fractions, strict=True)]


def _fraction(word: Lanes, rest: Lanes | float) -> Lanes:
    return (word.to("float32", unsigned=True) + rest) * 2.0**-32


def centred(word: Lanes) -> Lanes:
    """A number between −1 and 1 from the high bits."""
    return word.to("float32") * 2.0**-31


def _normals(uniform: Lanes, word: Lanes) -> tuple[Lanes, Lanes]:
    """Box and Muller's pair. The angle is within ±π/4, and the word's two low bits choose the quadrant."""
    radius = (log(uniform) * -2).max(0).intrinsic("sqrt")
    radius = (radius.as_integers() ^ (word << 31)).view("float32")
    cos, sin = cos_and_sin(centred(word) * (math.pi / 4))
    swapped = (word << 30) < 0
    return radius * swapped.select(sin, cos), radius * swapped.select(cos, sin)
