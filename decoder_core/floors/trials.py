"""Decode random codewords under chosen noise, for as long as a piece's allowance lasts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecodeOptions, DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.simd.compiling import compiled, working_clock
from decoder_core.simd.emitter import CHUNK, Emitter
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.simulation.noise import Noise
from decoder_core.simulation.philox import BLOCK, Stream

FEWEST_BITS = 2**20
"""So many are decoded even if that takes a little too long, as when kernels are being loaded."""


class _SpentError(Exception):
    pass


class Trials:
    """Noise has a row for each frame and a value for each bit sent. It is in units of σ, and is negative
    where it pushes toward the wrong bit, whichever was sent."""

    def __init__(
        self, code: Code, decoder: DecoderOptions, random: np.random.Generator, budget: Budget,
        seconds: float = math.inf, frames: float = math.inf,
    ) -> None:  # fmt: skip
        self.code, self.random = code, random
        self.frames = 0
        self.batch = min(max(2**19 // code.sent_length, 32), int(min(frames / 64 + 1, 512)))
        """So many frames are worth a call of the decoder."""
        # Integer decoders break ties toward 0, so the zero word would flatter them.
        self._words = code.encode(
            random.integers(0, 2, (min(max(2**19 // code.n, 64), 4096), code.k), np.uint8)
        )
        self._signs = 1 - 2 * code.send(self._words).astype(np.int8, order="C")
        self._options = DecodeOptions(decoder=decoder, certify="none")
        self._effort = Effort(budget.share(seconds + 2))
        self._seconds, self._frames, self._began, self._end = seconds, frames, working_clock(), 1.0

    @property
    def spent(self) -> float:
        """The share of the allowance that is gone."""
        by_clock = min(
            (working_clock() - self._began) / self._seconds, self.frames * self.code.n / FEWEST_BITS
        )
        return max(self.frames / self._frames, by_clock)

    @contextmanager
    def until(self, share: float) -> Iterator[None]:
        """The block is left, at any decode, once this share of the allowance is spent."""
        self._end = share
        with suppress(_SpentError):
            yield

    @property
    def left(self) -> float:
        """To the block that is running."""
        return self._end - self.spent

    def require(self, share: float = 0) -> None:
        """Leave the block, unless more than this is left to it."""
        if self.left <= share or self._effort.budget.exhausted:
            raise _SpentError

    def noise(self, frames: int, length: int | None = None) -> Array:
        size = frames * (length or self.code.sent_length)
        values = np.empty(size + BLOCK, np.float32)
        _normals(None, Stream(int(self.random.integers(2**63)), 0), values, size)
        return values[:size].reshape(frames, -1)

    def words(self, frames: int) -> Array:
        """The number of a random codeword for each frame."""
        return self.random.integers(0, len(self._words), frames)

    def wrong_bits(self, noise: Array, sigma: float, words: Array) -> Flags:
        self.require()
        llr = _llrs(noise, sigma, self._signs, words)
        decoded: Bits = decode_frames(Frames.received(self.code, llr), self._options, self._effort).word
        if self._effort.budget.exhausted:  # The decoder may have been cut short.
            raise _SpentError
        self.frames += len(noise)
        return np.asarray(decoded != self._words[words])

    def fails(self, noise: Array, sigma: float, words: Array) -> Flags:
        return np.asarray(self.wrong_bits(noise, sigma, words).any(axis=1))


@Kernel
def _normals(emit: Emitter, _: None, stream: Stream, row: Lanes, count: Lanes) -> None:
    """The simulations' generator, which is ten times as fast as NumPy's. It writes whole blocks."""
    values = emit.memory(row, "float32", CHUNK, 1)
    for start in emit.range(0, count, BLOCK):
        for part, vector in enumerate(Noise(emit, stream, start).normal()):
            values[start + part * CHUNK] = vector


@compiled
def _llrs(noise: Array, sigma: float, signs: Array, words: Array) -> Array:
    llr, mean, spread = np.empty_like(noise), np.float32(2 / sigma**2), np.float32(2 / sigma)
    for frame, word in enumerate(words):
        for place in range(noise.shape[1]):
            llr[frame, place] = (mean + spread * noise[frame, place]) * np.float32(signs[word, place])
    return llr
