"""Random codewords and what a channel makes of them, from (seed, point, frame) alone."""

import hashlib

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.emitter import CHUNK, Emitter
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel, call
from decoder_core.simulation.channels import MODELS, NUMBERS, noise_levels
from decoder_core.simulation.noise import Noise
from decoder_core.simulation.options import Channel
from decoder_core.simulation.philox import BLOCK, MESSAGES, Stream, fill_with_words

GROUP = 64
"""The frames that are encoded together, one to each bit of a machine word."""


class Source:
    """The endless frames of one point."""

    def __init__(self, code: Code, channel: Channel, seed: int, point: int) -> None:
        self._code = code
        self._kernel = _transmit.address(channel.type)
        level = noise_levels(code, channel, point).get("sigma", channel.parameters[point])
        self._numbers = np.array([*MODELS[channel.type].numbers(channel, level), *[0] * NUMBERS], np.float32)
        self._key = int.from_bytes(
            hashlib.sha256(f"{seed},{point}".encode()).digest()[:8], "little", signed=True
        )

    def frames(self, start: int, stop: int) -> tuple[Bits, Frames]:
        """The words sent, and the frames received. Punctured bits arrive as 0."""
        code, size = self._code, (stop - start) * self._code.n
        sent, llr = np.empty(size + BLOCK, np.uint8), np.empty(size + BLOCK, np.float32)
        planes = self._codewords(start // GROUP, -(-stop // GROUP))
        _transmit_all(self._kernel, self._key, self._numbers, planes, start, stop, code.n, sent, llr)
        received = llr[:size].reshape(-1, code.n)
        received[:, code.punctured] = 0
        return sent[:size].reshape(-1, code.n), Frames(code, received)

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
    channel: str,
    stream: Stream,
    numbers: Lanes,
    plane: Lanes,
    bit: Lanes,
    n: Lanes,
    sent_row: Lanes,
    llr_row: Lanes,
) -> None:
    """Send the codeword that is `bit` of each byte of `plane`. It writes whole `BLOCK`s, so beyond n."""
    constants = [emit.memory(numbers, "float32")[index].spread(CHUNK) for index in range(NUMBERS)]
    packed, sent = (emit.memory(address, "int8", CHUNK, 1) for address in (plane, sent_row))
    mask = (emit.index(1) << bit).to("int8")
    for start in emit.range(0, n, BLOCK):
        places = [start + offset for offset in range(0, BLOCK, CHUNK)]
        ones = [~(packed[at] & mask).equals(0) for at in places]
        llrs = MODELS[channel].llrs(ones, Noise(emit, stream, start), constants)
        for at, is_one, llr in zip(places, ones, llrs, strict=True):
            sent[at] = is_one.to("int8", unsigned=True)
            emit.memory(llr_row, "float32", CHUNK, 1)[at] = llr


@compiled_in_place
def _draw_messages(kernel: int, key: int, first_group: int, k: int, messages: Array) -> None:
    for group in range(len(messages)):
        call(kernel, Stream(key, first_group + group), messages[group], 2 * k)


@compiled_in_place
def _transmit_all(
    kernel: int, key: int, numbers: Array, planes: Bits, start: int, stop: int, n: int, sent: Bits, llr: Array
) -> None:
    """In order, since each frame writes over the start of the next."""
    for frame in range(start, stop):
        plane, at = planes[(frame - start // GROUP * GROUP) >> 3], (frame - start) * n
        call(kernel, Stream(key, frame), numbers, plane, frame & 7, n, sent[at:], llr[at:])
