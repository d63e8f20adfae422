"""5G transport blocks: CRCs, code blocks, and soft combining of retransmissions (3GPP TS 38.212 §7.2)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.base.options import as_list
from decoder_core.codes.code import Code
from decoder_core.codes.standards import nr
from decoder_core.codes.standards.crc import CRC24B, crc_length, passes_crc, with_crc
from decoder_core.codes.standards.segmentation import Segmentation
from decoder_core.decoding.api import decode
from decoder_core.decoding.inputs import as_frames
from decoder_core.decoding.result import DecodeResult
from decoder_core.sparse.edges import is_whole
from decoder_core.sparse.matrices import bit_rows

MOST_TRANSMISSIONS = 32


@dataclass(frozen=True)
class TransportResult:
    message: Bits
    """The A bits, without any CRC."""
    crc_ok: bool
    """Every CRC passes, and the LLRs leave no code block open."""
    block_crc_ok: Flags
    """The same for each code block."""
    code_blocks: DecodeResult
    """The decoder's result, with a frame for each code block."""


class TransportBlock:
    """`size` message bits, sent as `bits` bits. The arguments are the fields of `Segmentation`.

    >>> block = TransportBlock(size=24, bits=120, rate=1 / 3, bits_per_symbol=2)
    >>> result = block.decode(1.0 - 2 * block.encode([1, 0, 1] * 8))
    >>> result.crc_ok, result.message[:6].tolist()
    (True, [1, 0, 1, 1, 0, 1])
    """

    def __init__(self, size: int, bits: int, rate: float, bits_per_symbol: int, layers: int = 1) -> None:
        fields = {"size": size, "bits": bits, "rate": rate, "bits_per_symbol": bits_per_symbol}
        self.segmentation = Segmentation.parse(fields | {"layers": layers})

    def __repr__(self) -> str:
        return f"<TransportBlock: {self.segmentation}>"

    def encode(self, message: Any, rv: int = 0) -> Bits:
        """A bits to the G bits of redundancy version `rv`, not scrambled."""
        sizes = self.segmentation
        with located("message"):
            rows = bit_rows(message, sizes.size, "message")
            if len(rows) != 1:
                raise InputError(f"give one message, not {len(rows)}")
        blocks = with_crc(rows, sizes.crc).reshape(sizes.code_blocks, -1)
        code = self.code([rv])
        selected = code.send(code.encode(with_crc(blocks, CRC24B) if len(blocks) > 1 else blocks))
        return np.concatenate(
            [
                nr.interleaved(bits[:count], sizes.bits_per_symbol)
                for bits, count in zip(selected, sizes.block_bits, strict=True)
            ]
        )

    def decode(self, llr: Any, rv: Any = 0, **options: Any) -> TransportResult:
        """G LLRs, or a list of transmissions with a list of their `rv`. The keywords are `decode`'s."""
        values = self.block_llrs(llr, rv)
        return self.checked(decode(self.code(rv), values, **options), values)

    def code(self, rv: Any = 0) -> Code:
        """The one code of all the code blocks, which sends the longest block's bits of each `rv` in turn."""
        return _code(self.segmentation.code_block, self.segmentation.block_bits[-1], *_versions(rv))

    def block_llrs(self, llr: Any, rv: Any = 0) -> Array:
        """A frame of `code(rv)` for each code block. A shorter block has 0 for the bits that it lacks."""
        sizes = self.segmentation
        received = as_frames(_uncoded(sizes.bits), llr)
        received.refuse_nan()
        if len(received) != (versions := len(_versions(rv))):
            raise InputError(f"lists {versions} transmissions, but llr holds {len(received)}", ("rv",))
        counts = sizes.block_bits
        values = np.zeros((len(counts), len(received), counts[-1]), received.llr.dtype)
        for block, part in zip(values, np.split(received.llr, np.cumsum(counts[:-1]), axis=1), strict=True):
            block[:, : part.shape[1]] = nr.interleaved(part, part.shape[1] // sizes.bits_per_symbol)
        return values.reshape(len(counts), -1)

    def checked(self, decoded: DecodeResult, values: Array) -> TransportResult:
        """Join the code blocks that were decoded from `values`, and check their CRCs."""
        sizes = self.segmentation
        blocks = decoded.word[:, : sizes.code_block.k]
        # Zeros pass every CRC, and are also what a decoder gives for bits that it knows nothing of.
        block_ok = np.asarray(blocks.any(axis=1))
        if not block_ok.all():
            favour_zero = decoded.code.receive(values[~block_ok]) > 0
            block_ok[~block_ok] = _determined(decoded.code, favour_zero)[:, : blocks.shape[1]].all(axis=1)
        if len(blocks) > 1:
            block_ok &= passes_crc(blocks, CRC24B)
            blocks = blocks[:, : -crc_length(CRC24B)]
        joined = blocks.reshape(1, -1)
        crc_ok = bool(block_ok.all() and passes_crc(joined, sizes.crc)[0])
        block_ok &= crc_ok or len(blocks) > 1
        return TransportResult(joined[0, : sizes.size].copy(), crc_ok, block_ok, decoded)


def _versions(rv: Any) -> list[int]:
    versions = as_list(rv)
    if not 1 <= len(versions) <= MOST_TRANSMISSIONS:
        raise InputError(f"give from 1 to {MOST_TRANSMISSIONS} redundancy versions", ("rv",))
    for version in versions:
        if not (is_whole(version) and 0 <= version <= 3):
            raise InputError(f"a redundancy version is 0, 1, 2 or 3, not {quoted(version)}", ("rv",))
    return list(map(int, versions))


@lru_cache(maxsize=16)
def _code(block: nr.CodeBlock, count: int, *versions: int) -> Code:
    code = Code(*block.sending(np.concatenate([block.selected(count, rv) for rv in versions])))
    # With a name, the code takes the standards' default weight.
    code.standard = f"nr-{count}-{block.k}-bg{block.base_graph}-rv" + "+".join(map(str, versions))
    return code


@lru_cache(maxsize=16)
def _uncoded(length: int) -> Code:
    """A code without checks, so that a transmission's LLRs are validated like any frame's."""
    return Code.from_checks(length, [])


def _determined(code: Code, is_known: Flags) -> Flags:
    """Erasure decoding, for each row: a check with one unknown bit makes that bit known."""
    matrix, is_unknown = code.matrix.astype(np.int32), ~is_known.T
    while (is_solved := is_unknown & (matrix.T @ (matrix @ is_unknown == 1) > 0)).any():
        is_unknown ^= is_solved
    return np.asarray(~is_unknown.T)
