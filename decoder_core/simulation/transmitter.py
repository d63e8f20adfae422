"""One point of a channel: from the bits sent to their LLRs, with noise that depends only on the frame."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.channel_types import BITS_PER_SYMBOL, Demapper
from decoder_core.simd.emitter import CHUNK, Emitter
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.simulation.channel_options import Channel
from decoder_core.simulation.channels import MODELS, NUMBERS, Block
from decoder_core.simulation.noise import Draws, Noise
from decoder_core.simulation.philox import BLOCK, Stream
from decoder_core.simulation.plain_channels import PLAIN_CHANNELS

MARGIN = 4 * BLOCK
"""The most bits that a block of symbols carries."""


def stream_key(*numbers: int) -> int:
    digest = hashlib.sha256(",".join(map(str, numbers)).encode()).digest()
    return int.from_bytes(digest[:8], "little", signed=True)


class Transmitter:
    """A channel that has a kernel runs on it, and any other in NumPy. `levels` are the point's."""

    def __init__(self, channel: Channel, point: int, levels: dict[str, float]) -> None:
        self._channel, self._level = channel, levels.get("sigma", getattr(channel, channel.swept)[point])
        self.variant: tuple[str, int, Demapper] | None = None
        """Of the kernel `transmit`, which then takes `numbers`."""
        if channel.type in MODELS and channel.modulation in BITS_PER_SYMBOL:
            self.variant = (channel.type, channel.bits_per_symbol, channel.demapper)
            numbers = MODELS[channel.type].numbers(channel, self._level)
            self.numbers = np.array([*numbers, *[0] * NUMBERS], np.float32)

    def llrs(self, bits: Bits, key: int, frames: Array) -> Array:
        """For a row of `bits` for each of the `frames`. A frame's first bits fill up its last symbol."""
        length = bits.shape[1]
        room = MARGIN if self.variant else -length % self._channel.bits_per_symbol
        bits = np.pad(bits, [(0, 0), (0, room)], "wrap")
        if self.variant:
            llr = np.empty(bits.shape, np.float32)
            for frame, row, out in zip(frames, np.ascontiguousarray(bits), llr, strict=True):
                transmit(self.variant, Stream(key, frame), self.numbers, row, 1, length, out)
        else:
            llr = PLAIN_CHANNELS[self._channel.type](self._channel, self._level, bits, Draws(key, frames))
        return np.ascontiguousarray(llr[:, :length], np.float32)


@Kernel
def transmit(
    emit: Emitter,
    variant: tuple[str, int, Demapper],
    stream: Stream,
    numbers: Lanes,
    plane: Lanes,
    mask: Lanes,
    length: Lanes,
    llr_row: Lanes,
) -> None:
    """Send the bit that `mask` picks of each byte of `plane`. It writes whole blocks, so past `length`."""
    channel, size, demapper = variant
    constants = [emit.memory(numbers, "float32")[index].spread(CHUNK) for index in range(NUMBERS)]
    width, vectors = CHUNK * size, 4 if size == 1 else 2
    packed, span = emit.memory(plane, "int8", width, 1), width * vectors

    def ones_at(places: Sequence[Lanes]) -> list[Lanes]:
        rows = [packed[at] & mask.to("int8") for at in places]
        return [~row.shuffled(row, range(j, width, size)).equals(0) for row in rows for j in range(size)]

    blocks = ((length.to("float64") + (span - 1)) / span).to("int64")  # Only floats divide.
    for block in emit.range(0, blocks):
        places = [block * span + offset for offset in range(0, span, width)]
        noise = Noise(emit, stream, block * BLOCK)
        llrs = MODELS[channel].llrs(Block(partial(ones_at, places), noise, constants, size, demapper))
        for index, at in enumerate(places):
            symbols = _interleaved(llrs[index * size : (index + 1) * size])
            emit.memory(llr_row, "float32", width, 1)[at] = symbols


def _interleaved(vectors: Sequence[Lanes]) -> Lanes:
    """The first lane of each, then the second of each, and so on."""
    joined = vectors[0]
    for count, vector in enumerate(vectors[1:], 1):
        widened = vector.shuffled(vector, list(range(CHUNK)) * count)
        joined = joined.shuffled(widened, range((count + 1) * CHUNK))
    return joined.shuffled(joined, [j * CHUNK + lane for lane in range(CHUNK) for j in range(len(vectors))])
