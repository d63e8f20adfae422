"""Random codewords and what a channel makes of them, from (seed, point, frame) alone."""

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.machine_code import call
from decoder_core.simulation.channel_options import Channel
from decoder_core.simulation.channels import noise_levels
from decoder_core.simulation.philox import BLOCK, MESSAGES, Stream, fill_with_words
from decoder_core.simulation.transmitter import MARGIN, Transmitter, stream_key, transmit

GROUP = 64
"""The frames that are encoded together, one to each bit of a machine word."""


class Source:
    """The endless frames of one point."""

    def __init__(self, code: Code, channel: Channel, seed: int, point: int) -> None:
        self._code, self._key = code, stream_key(seed, point)
        self._transmitter = Transmitter(channel, point, noise_levels(code, channel, point))
        # Where no order matters, it is quicker to send all n bits and erase the punctured ones.
        self._sends_all = channel.bits_per_symbol == 1 and code.sent_order is None
        self._length = code.n if self._sends_all else code.sent_length

    def frames(self, start: int, stop: int) -> tuple[Bits, Frames]:
        """The words sent, and the frames as a decoder gets them."""
        words, values = self._transmitted(start, stop)
        return words, Frames.received(self._code, values)

    def one(self, frame: int) -> tuple[Bits, Array]:
        """A word sent, and its LLRs as the channel gives them: one for each bit sent."""
        (word,), (values,) = self._transmitted(frame, frame + 1)
        return word, values[self._code.sent_bits] if self._sends_all else values

    def _transmitted(self, start: int, stop: int) -> tuple[Bits, Array]:
        code, transmitter, size = self._code, self._transmitter, (stop - start) * self._length
        planes = on_air = self._codewords(start // GROUP, -(-stop // GROUP))
        if transmitter.variant:
            if not self._sends_all:  # The frame's first bits fill up a last symbol.
                on_air = planes.take(np.resize(code.sent_bits, self._length + MARGIN), axis=1)
            words, llr = np.empty((stop - start, code.n), np.uint8), np.empty(size + MARGIN, np.float32)
            kernel, numbers = transmit.address(transmitter.variant), transmitter.numbers
            _transmit_all(kernel, self._key, numbers, planes, on_air, start, self._length, words, llr)
            values = llr[:size].reshape(-1, self._length)
        else:
            rows = np.arange(stop - start) + start % GROUP
            words = np.asarray(planes[rows >> 3, : code.n] >> np.uint8(rows[:, None] & 7) & 1, np.uint8)
            sent = words if self._sends_all else words[:, code.sent_bits]
            values = transmitter.llrs(sent, self._key, np.arange(start, stop))
        if self._sends_all:
            values[:, code.punctured] = 0
        return words, values

    def _codewords(self, first_group: int, end_group: int) -> Bits:
        """A row of n bytes for every eight frames."""
        code = self._code
        messages = random_words(self._key, first_group, end_group, code.k)
        packed = code.encoder.encode_packed(messages.T).astype("<u8", copy=False)
        planes = np.empty((8 * len(messages), code.n + BLOCK), np.uint8)
        planes[:, : code.n] = packed.view(np.uint8).T
        return planes


def random_words(key: int, first: int, end: int, count: int) -> Array:
    """A row of `count` random words of 64 bits for each number from `first` up to `end`."""
    words = np.empty((end - first, count + BLOCK), np.uint64)
    _draw_messages(fill_with_words.address(MESSAGES), key, first, count, words)
    return words[:, :count]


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
