"""5G transport blocks: CRCs, code blocks, and soft combining of retransmissions (3GPP TS 38.212 §7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Unpack

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.describing import takes_options
from decoder_core.base.effort import Effort, local_effort
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.base.options import DecodeKeywords, DecodeOptions, as_list, nest_decoder_options
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.llr_arrays import llr_array
from decoder_core.codes.standards.crc import passes_crc, with_crc
from decoder_core.codes.standards.mcs import Allocation
from decoder_core.codes.standards.segmentation import CRC24B, Segmentation, crc_length
from decoder_core.codes.standards.transmission import Transmission, transmission
from decoder_core.decoding.combining import combining
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.decoding.result import DecodeResult
from decoder_core.decoding.zero_blocks import zeros_were_received
from decoder_core.sparse.edges import is_whole
from decoder_core.sparse.matrices import bit_rows

MOST_TRANSMISSIONS = 32


@dataclass(frozen=True)
class TransportResult:
    message: Bits
    """The A bits, without any CRC."""
    crc_ok: bool
    """Every CRC passes, and each code block of zeros was really received."""
    block_crc_ok: Flags
    """The same for each code block."""
    code_blocks: DecodeResult
    """The decoder's result, with a frame for each code block."""


class TransportResults(NamedTuple):
    """As `TransportResult`, with a row for each transport block. Their code blocks follow each other."""

    message: Bits
    crc_ok: Flags
    block_crc_ok: Flags
    code_blocks: DecodeResult

    def only(self) -> TransportResult:
        return TransportResult(self.message[0], bool(self.crc_ok[0]), self.block_crc_ok[0], self.code_blocks)


@takes_options(Segmentation)
class TransportBlock:
    """`size` message bits, sent as `bits` bits. The arguments are the fields of `Segmentation`.

    >>> block = TransportBlock(size=24, bits=120, rate=1 / 3, bits_per_symbol=2)
    >>> result = block.decode(1.0 - 2 * block.encode([1, 0, 1] * 8))
    >>> result.crc_ok, result.message[:6].tolist()
    (True, [1, 0, 1, 1, 0, 1])
    """

    def __init__(
        self,
        size: int,
        bits: int,
        rate: float,
        bits_per_symbol: int,
        layers: int = 1,
        tbs_lbrm: int | None = None,
    ) -> None:
        fields = {"size": size, "bits": bits, "rate": rate, "bits_per_symbol": bits_per_symbol}
        self.segmentation = sizes = Segmentation.parse(fields | {"layers": layers, "tbs_lbrm": tbs_lbrm})
        self.size, self.bits, self.rate = sizes.size, sizes.bits, sizes.rate
        self.bits_per_symbol, self.layers, self.tbs_lbrm = sizes.bits_per_symbol, sizes.layers, sizes.tbs_lbrm
        self._count, self._k = sizes.code_blocks, sizes.code_block.k

    @classmethod
    @takes_options(Allocation)
    def from_mcs(
        cls,
        mcs: int,
        table: int = 1,
        *,
        prbs: int,
        symbols_per_prb: int,
        layers: int = 1,
        tbs_lbrm: int | None = None,
    ) -> "TransportBlock":
        """The block that TS 38.214 §5.1.3 gives. The arguments are the fields of `Allocation`.

        >>> block = TransportBlock.from_mcs(16, table=1, prbs=52, symbols_per_prb=132)
        >>> block.size, block.bits, block.bits_per_symbol
        (17424, 27456, 4)
        """
        fields = {"mcs": mcs, "table": table, "prbs": prbs, "symbols_per_prb": symbols_per_prb}
        return cls(**vars(Allocation.parse(fields | {"layers": layers, "tbs_lbrm": tbs_lbrm}).segmentation))

    def __repr__(self) -> str:
        return f"<TransportBlock: {self.segmentation}>"

    def encode(
        self,
        message: Any,
        rv: int = 0,
        *,
        bits: int | None = None,
        bits_per_symbol: int | None = None,
        layers: int | None = None,
    ) -> Bits:
        """A bits to the G bits of redundancy version `rv`, not scrambled.

        The keywords are for a retransmission that differs in these from the block's first.
        """
        with located("message"):
            rows = bit_rows(message, self.size, "message")
            if len(rows) != 1:
                raise InputError(f"give one message, not {len(rows)}")
        sizes = self.segmentation.resent(bits=bits, bits_per_symbol=bits_per_symbol, layers=layers)
        return self._encoded(rows, sizes, rv).reshape(-1)

    def encode_many(self, messages: Any, rv: int = 0) -> Bits:
        """A row of A bits for each of many blocks, to a row of G."""
        return self._encoded(bit_rows(messages, self.size, "message"), self.segmentation, rv)

    def _encoded(self, messages: Bits, sizes: Segmentation, rv: int) -> Bits:
        blocks = with_crc(messages, sizes.crc)
        if self._count > 1:
            blocks = with_crc(blocks.reshape(-1, blocks.shape[1] // self._count), CRC24B)
        return transmission(sizes, *redundancy_versions([rv])).encode(blocks)

    @takes_options(DecodeOptions)
    def decode(
        self,
        llr: Any,
        rv: Any = 0,
        *,
        bits_per_symbol: Any = None,
        layers: Any = None,
        threads: int | None = None,
        **options: Unpack[DecodeKeywords],
    ) -> TransportResult:
        """The LLRs of one transmission, or a list of transmissions with a list of their `rv`.

        A retransmission's G is its length. `bits_per_symbol` and `layers` are the block's, unless one value
        for all or a list says otherwise. The other keywords are `decode`'s.
        """
        try:
            parsed = _parsed(**options)
        except TypeError:  # A list or a dict cannot be a key.
            parsed = _parsed.__wrapped__(**options)
        frames = self.combined(llr, rv, bits_per_symbol, layers)
        return self.decode_combined(frames, parsed, local_effort(parsed.max_seconds, threads))

    def combined(self, llr: Any, rv: Any = 0, bits_per_symbol: Any = None, layers: Any = None) -> Frames:
        """The first half of `decode`: a frame for each code block, of all its transmissions."""
        arrays = llr_of_each(llr)
        sent = self._transmissions([len(array) for array in arrays], rv, bits_per_symbol, layers)
        return combining(*sent).frames(arrays)

    def decode_combined(self, frames: Frames, options: DecodeOptions, effort: Effort) -> TransportResult:
        """The second half."""
        return self._decoded(frames, options, effort).only()

    def decode_many(
        self, llr: Sequence[Array], rv: Any, options: DecodeOptions, effort: Effort
    ) -> TransportResults:
        """`llr` has an array for each transmission, with a row of G LLRs for each of many blocks."""
        sent = self._transmissions([self.bits] * len(llr), rv)
        frames = combining(*sent).frames([llr_array(rows, (self.bits,)) for rows in llr])
        return self._decoded(frames, options, effort)

    def code(self, rv: Any = 0) -> Code:
        """That of the code blocks, for transmissions that differ only in their `rv`."""
        return combining(*(transmission(self.segmentation, each) for each in redundancy_versions(rv))).code

    def block_llrs(self, llr: Any, rv: Any = 0) -> Array:
        """A frame of `code(rv)` for each code block, for a caller who decodes them."""
        if any(len(array) != self.bits for array in llr_of_each(llr)):
            raise InputError(f"a transmission has {self.bits} LLRs", ("llr",), "wrong_length")
        return self.combined(llr, rv).given

    def checked(self, decoded: DecodeResult, values: Array) -> TransportResult:
        """Join the code blocks that were decoded from `block_llrs`, and check their CRCs."""
        return self._checked(decoded, Frames.received(decoded.code, values), local_effort(None, None)).only()

    def _transmissions(
        self, lengths: list[int], rv: Any, bits_per_symbol: Any = None, layers: Any = None
    ) -> list[Transmission]:
        stated = {"rv": redundancy_versions(rv)}
        for name, given in (("bits_per_symbol", bits_per_symbol), ("layers", layers)):
            stated[name] = as_list(given) if np.iterable(given) else [given] * len(lengths)
        for name, values in stated.items():
            if len(values) != len(lengths):
                raise InputError(f"lists {len(values)} transmissions, but llr holds {len(lengths)}", (name,))
        # A retransmission may have any length, but a first one of another is likelier a truncated capture.
        if lengths[0] != self.bits and len(lengths) == 1 and stated["rv"] == [0] and bits_per_symbol is None:
            fault = f"has {lengths[0]} values, not G = {self.bits}; for another G, also give bits_per_symbol"
            raise InputError(fault, ("llr",), "wrong_length")
        sent: list[Transmission] = []
        for length, version, q, count in zip(lengths, *stated.values(), strict=True):
            try:
                bits = None if length == self.bits else length
                sizes = self.segmentation.resent(bits=bits, bits_per_symbol=q, layers=count)
            except InputError as error:
                if error.loc != ("bits",):
                    raise
                fault = f"has {length} values, where the block's own G is {self.bits}: {error.message}"
                raise InputError(fault, ("llr", len(sent))[: len(lengths)], "wrong_length") from None
            sent.append(transmission(sizes, version))
        return sent

    def _decoded(self, frames: Frames, options: DecodeOptions, effort: Effort) -> TransportResults:
        effort = effort.limited_to(options.max_seconds_per_frame)
        return self._checked(decode_frames(frames, options, effort), frames, effort)

    def _checked(self, decoded: DecodeResult, frames: Frames, effort: Effort) -> TransportResults:
        words, k, count = decoded.word, self._k, self._count
        block_ok = np.asarray(words[:, :k].view(bool).any(axis=1))
        if not block_ok.all():
            block_ok[~block_ok] = zeros_were_received(frames.take(~block_ok), decoded.decoder, effort)
        if count > 1:
            block_ok &= passes_crc(words, CRC24B, k)
            k -= crc_length(CRC24B)
        joined, block_ok = words[:, :k].copy().reshape(-1, count * k), block_ok.reshape(-1, count)
        crc_ok = block_ok.all(axis=1) & passes_crc(joined, self.segmentation.crc)
        block_ok = block_ok if count > 1 else crc_ok[:, None]
        return TransportResults(joined[:, : self.size], crc_ok, block_ok, decoded)


@lru_cache(maxsize=16, typed=True)
def _parsed(**options: Any) -> DecodeOptions:
    return DecodeOptions.parse(nest_decoder_options(options, DecodeOptions))


def redundancy_versions(rv: Any) -> list[int]:
    versions = as_list(rv)
    if not 1 <= len(versions) <= MOST_TRANSMISSIONS:
        raise InputError(f"give from 1 to {MOST_TRANSMISSIONS} redundancy versions", ("rv",))
    for version in versions:
        if not (is_whole(version) and 0 <= version <= 3):
            raise InputError(f"a redundancy version is 0, 1, 2 or 3, not {quoted(version)}", ("rv",))
    return list(map(int, versions))


def llr_of_each(llr: Any) -> list[Array]:
    """The LLRs of each transmission. Their lengths may differ."""
    is_list = isinstance(llr, list | tuple)
    if not is_list and np.ndim(llr) != 2:
        return [llr_array(llr, np.shape(llr)[-1:])]
    if is_list and not (llr and isinstance(llr[0], list | tuple | np.ndarray)):
        return [llr_array(llr, (len(llr),))]
    if len(llr) > MOST_TRANSMISSIONS:
        raise InputError(f"has {len(llr)} rows; give a row for each transmission", ("llr",))
    arrays = []
    for index, row in enumerate(llr if is_list else np.asarray(llr)):
        try:
            array = llr_array(row, (len(row),) if isinstance(row, list | tuple) else np.shape(row)[-1:])
            if array.ndim != 1:
                raise InputError("must be the LLRs of one transmission")
        except InputError as error:
            raise InputError(error.message, ("llr", index, *error.loc[1:]), error.code) from None
        arrays.append(array)
    return arrays
