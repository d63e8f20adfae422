"""5G transport blocks with HARQ: each is sent again while its CRC fails, and its LLRs are combined."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecodeOptions
from decoder_core.codes.code import Code
from decoder_core.decoding.transport_block import TransportBlock
from decoder_core.simulation.channels import noise_levels
from decoder_core.simulation.options import SimulationOptions
from decoder_core.simulation.source import random_words
from decoder_core.simulation.transmitter import Transmitter, stream_key


class Delivery(NamedTuple):
    """With a row for each block."""

    sent: Bits
    decoded: Bits
    tallies: dict[str, Array]
    """What it adds to each count."""
    llr: list[Array]
    """Of each transmission, for only the blocks that got as far as the last one made."""


def block_code(options: SimulationOptions) -> Code:
    """A code block's code in the first transmission. It stands for the block wherever a run needs a code."""
    assert options.block
    return TransportBlock(**dict(options.block)).code(options.versions[0])


def point_levels(code: Code, options: SimulationOptions, point: int) -> dict[str, float]:
    """A block's Eb/N0 is that of one transmission."""
    rate = options.block.size / options.block.bits if options.block else None
    return noise_levels(code, options.channel, point, rate)


def deliver(options: SimulationOptions, point: int, start: int, stop: int, effort: Effort) -> Delivery:
    """Send the blocks with these numbers. Their messages and noise depend on nothing else of the batch."""
    assert options.block
    block, versions, count = TransportBlock(**dict(options.block)), options.versions, stop - start
    transmitter = Transmitter(options.channel, point, point_levels(block_code(options), options, point))
    words = random_words(stream_key(options.seed, point), start, stop, -(-block.size // 64))
    sent = np.unpackbits(np.ascontiguousarray(words, "<u8").view(np.uint8), axis=1, count=block.size)
    decoded, passed = np.empty_like(sent), np.zeros(count, np.bool_)
    iterations, transmissions = np.zeros((2, count), np.int64)
    rows, llr, tallies = np.arange(count), list[Array](), dict[str, Array]()
    for number, rv in enumerate(versions, 1):
        if not passed.all():
            llr, rows = [earlier[~passed[rows]] for earlier in llr], np.flatnonzero(~passed)
            key = stream_key(options.seed, point, number)
            llr.append(transmitter.llrs(block.encode_many(sent[rows], rv), key, start + rows))
            result = block.decode_many(
                llr, versions[:number], DecodeOptions(decoder=options.decoder, certify="none"), effort
            )
            decoded[rows], passed[rows], transmissions[rows] = result.message, result.crc_ok, number
            iterations[rows] += result.code_blocks.iterations.reshape(len(rows), -1).max(axis=1)
            bit_errors = np.count_nonzero(decoded != sent, axis=1)
        tallies[f"errors_after_{number}"] = wrong = ~passed | (bit_errors > 0)
    tallies |= dict.fromkeys(("frame_errors", "message_errors"), wrong)
    tallies |= dict.fromkeys(("bit_errors", "message_bit_errors"), bit_errors)
    tallies |= {"undetected_errors": wrong & passed, "iterations": iterations, "transmissions": transmissions}
    return Delivery(sent, decoded, tallies | {"frames": np.ones(count, np.int64)}, llr)
