"""Random codewords and what a channel makes of them, from (seed, point, frame) alone."""

import hashlib
import math

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.machine_code import call
from decoder_core.simulation.noise import transmit
from decoder_core.simulation.options import Channel
from decoder_core.simulation.philox import BLOCK, MESSAGES, Stream, fill_with_words

GROUP = 64
"""The frames that are encoded together, one to each bit of a machine word."""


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


class Source:
    """The endless frames of one point."""

    def __init__(self, code: Code, channel: Channel, seed: int, point: int) -> None:
        self._code = code
        self._kernel = transmit.address(channel.type)
        self._numbers = np.array(_channel_numbers(code, channel, point), np.float32)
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


def _channel_numbers(code: Code, channel: Channel, point: int) -> tuple[float, float, float]:
    levels, p = noise_levels(code, channel, point), channel.parameters[point]
    if channel.type == "awgn":
        return 2 / levels["sigma"] ** 2, 2 / levels["sigma"], 0.0
    return math.inf if channel.type == "bec" or p == 0 else math.log1p(-p) - math.log(p), channel.dither, p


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
