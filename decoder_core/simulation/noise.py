"""The random numbers of a frame, a block at a time for a channel's kernel, or as arrays for NumPy."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.simd.emitter import CHUNK, Emitter, Variable
from decoder_core.simd.functions import cos_and_sin, log, polynomial
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.simulation.philox import BLOCK, FADING, FINER_NOISE, NOISE, Stream, philox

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


class Draws:
    """The same numbers as arrays, with a row for each of the `frames` and in the order of their symbols."""

    def __init__(self, key: int, frames: Array) -> None:
        self._key, self._frames = key, np.ascontiguousarray(frames, np.int64)

    def uniform(self, count: int) -> Array:
        return self._rows(self._blocks("uniform", count), count)

    def complex_normal(self, count: int) -> Array:
        """Of variance 1 in each dimension."""
        blocks = self._blocks("normal", 2 * count)
        return self._rows(blocks[:, :, ::2] + 1j * blocks[:, :, 1::2], count)

    def fading(self, count: int) -> Array:
        return self._rows(self._blocks("fading", 2 * count)[:, :, :2], count)

    def _blocks(self, kind: str, count: int) -> Array:
        numbers = np.empty((len(self._frames), -(-count // BLOCK), 4, CHUNK), np.float32)
        _fill(kind, self._key, self._frames, len(numbers), numbers[0].size, numbers)
        return numbers.astype(np.float64)

    def _rows(self, blocks: Array, count: int) -> Array:
        return blocks.reshape(len(blocks), -1)[:, :count]


@Kernel
def _fill(
    emit: Emitter, kind: str, key: Any, frames: Lanes, count: Lanes, length: Lanes, rows: Lanes
) -> None:
    for row in emit.range(0, count):
        frame: Any = emit.memory(frames, "int64")[row]
        for start in emit.range(0, length, BLOCK):
            for part, vector in enumerate(getattr(Noise(emit, Stream(key, frame), start), kind)()):
                emit.memory(rows, "float32", CHUNK, 1)[row * length + start + part * CHUNK] = vector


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
