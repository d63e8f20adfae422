"""Random codewords and what a channel makes of them, from (seed, point, frame) alone."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.channel_types import Demapper
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.emitter import CHUNK, Emitter
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel, call
from decoder_core.simulation.channels import MODELS, NUMBERS, Block, noise_levels
from decoder_core.simulation.noise import Noise
from decoder_core.simulation.options import Channel
from decoder_core.simulation.philox import BLOCK, MESSAGES, Stream, fill_with_words

GROUP = 64
"""The frames that are encoded together, one to each bit of a machine word."""
MARGIN = 4 * BLOCK
"""The most bits that a block of symbols carries."""


class Source:
    """The endless frames of one point."""

    def __init__(self, code: Code, channel: Channel, seed: int, point: int) -> None:
        self._code, size = code, channel.bits_per_symbol
        self._kernel = _transmit.address((channel.type, size, channel.demapper))
        level = noise_levels(code, channel, point).get("sigma", channel.parameters[point])
        self._numbers = np.array([*MODELS[channel.type].numbers(channel, level), *[0] * NUMBERS], np.float32)
        self._key = int.from_bytes(
            hashlib.sha256(f"{seed},{point}".encode()).digest()[:8], "little", signed=True
        )
        # Where no order matters, it is quicker to send all n bits and erase the punctured ones.
        self._sends_all = size == 1 and code.sent_order is None
        self._length = code.n if self._sends_all else code.sent_length

    def frames(self, start: int, stop: int) -> tuple[Bits, Frames]:
        """The words sent, and the frames as a decoder gets them."""
        words, values = self._transmitted(start, stop)
        return words, Frames(self._code, self._code.receive(values))

    def one(self, frame: int) -> tuple[Bits, Array]:
        """A word sent, and its LLRs as the channel gives them: one for each bit sent."""
        (word,), (values,) = self._transmitted(frame, frame + 1)
        return word, values[self._code.sent_bits] if self._sends_all else values

    def _transmitted(self, start: int, stop: int) -> tuple[Bits, Array]:
        code, size = self._code, (stop - start) * self._length
        planes = on_air = self._codewords(start // GROUP, -(-stop // GROUP))
        if not self._sends_all:  # The frame's first bits fill up a last symbol.
            on_air = planes.take(np.resize(code.sent_bits, self._length + MARGIN), axis=1)
        words, llr = np.empty((stop - start, code.n), np.uint8), np.empty(size + MARGIN, np.float32)
        _transmit_all(self._kernel, self._key, self._numbers, planes, on_air, start, self._length, words, llr)
        values = llr[:size].reshape(-1, self._length)
        if self._sends_all:
            values[:, code.punctured] = 0
        return words, values

    def _codewords(self, first_group: int, end_group: int) -> Bits:
        """A row of n bytes for every eight frames."""
        code = self._code
        messages = np.empty((end_group - first_group, code.k + BLOCK), np.uint64)
        _draw_messages(fill_with_words.address(MESSAGES), self._key, first_group, code.k, messages)
        packed = code.encoder.encode_packed(messages[:, : code.k].T).astype("<u8", copy=False)
        planes = np.empty((8 * len(messages), code.n + BLOCK), np.uint8)
        planes[:, : code.n] = packed.view(np.uint8).T
        return planes


@Kernel
def _transmit(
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


@compiled_in_place
def _draw_messages(kernel: int, key: int, first_group: int, k: int, messages: Array) -> None:
    for group in range(len(messages)):
        call(kernel, Stream(key, first_group + group), messages[group], 2 * k)


@compiled_in_place
def _transmit_all(
    kernel: int, key: int, numbers: Array, planes: Bits, on_air: Bits, start: int, length: int, words: Bits,
    llr: Array,
) -> None:  # fmt: skip
    """In order, since each frame's LLRs write over the start of the next."""
    for index in range(len(words)):
        frame = start + index
        row, mask = (start % GROUP + index) >> 3, np.uint8(1 << (frame & 7))
        call(kernel, Stream(key, frame), numbers, on_air[row], mask, length, llr[index * length :])
        plane, word = planes[row], words[index]
        for bit in range(len(word)):
            word[bit] = np.uint8(plane[bit] & mask) != 0
