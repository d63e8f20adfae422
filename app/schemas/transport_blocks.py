"""The requests and answers of /transport-blocks, which the command line shares."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import SkipValidation

from app.schemas.responses import Llr, Shape, Word
from decoder_core.base.options import DecoderOptions, Level, Options, as_list
from decoder_core.codes.standards.mcs import BLOCK_FIELDS, Block, sizes_of
from decoder_core.decoding.result import heading
from decoder_core.decoding.transport_block import TransportResult

Version = Literal[0, 1, 2, 3]

OF_A_TRANSMISSION = ("rv", "bits", "bits_per_symbol", "layers")


class BlockRequest(Options):
    block: Block
    """The block's sizes, or the allocation that gives them."""


class BlockEncodeRequest(BlockRequest):
    message: SkipValidation[Word]
    """The block's `size` bits."""
    rv: SkipValidation[Version] = 0
    """The redundancy version."""
    bits: SkipValidation[int | None] = None
    """G, if this transmission's is not the block's."""
    bits_per_symbol: SkipValidation[int | None] = None
    """Q, if this transmission's is not the block's."""
    layers: SkipValidation[int | None] = None
    """The layers, if this transmission's are not the block's."""


class BlockEncodeResponse(Shape):
    sent: Word
    """The G bits, interleaved and not scrambled."""


class BlockDecodeRequest(BlockRequest):
    llr: SkipValidation[list[Llr] | list[list[Llr]]]
    """The LLRs of one transmission, or a list of transmissions to combine. Each one's G is its length."""
    rv: SkipValidation[Version | list[Version]] = 0
    """The redundancy version of each transmission."""
    bits_per_symbol: SkipValidation[int | list[int] | None] = None
    """Q of each transmission, or one for all. By default the block's."""
    layers: SkipValidation[int | list[int] | None] = None
    """The layers of each transmission, or one number for all. By default the block's."""
    decoder: DecoderOptions = DecoderOptions()
    """How to decode the code blocks."""
    certify: Level = "search"
    """The costliest level of proof to try on each code block."""


class CodeBlockResult(Shape):
    crc_ok: bool
    """Its CRC passes and, if it is all zeros, it was really received."""
    is_codeword: bool
    """Its word passes every check."""
    ml_certified: bool
    """No codeword is more likely, given all the transmissions."""
    iterations: int
    """How many the decoder ran."""
    timed_out: bool
    """The decoder or the search for a proof was cut short."""


class BlockDecodeResponse(Shape):
    message: Word
    """The block's `size` bits, without any CRC."""
    crc_ok: bool
    """Every CRC passes, and each code block of zeros was really received."""
    code_blocks: list[CodeBlockResult]
    """The result of each."""
    decoder: dict[str, Any]
    """The options that ran, with a number for the weight."""
    warnings: list[str]
    """What may be wrong with the input."""


def decoded_block(result: TransportResult) -> dict[str, Any]:
    """In the shape of `BlockDecodeResponse`."""
    columns = {
        name: (result.block_crc_ok if name == "crc_ok" else getattr(result.code_blocks, name)).tolist()
        for name in CodeBlockResult.model_fields
    }
    blocks = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    about = {name: value for name, value in heading(result.code_blocks).items() if name != "code"}
    return {"message": result.message.tolist(), "crc_ok": result.crc_ok, "code_blocks": blocks} | about


def nest_block(flat: Mapping[str, Any]) -> dict[str, Any]:
    """Flags or query parameters, with the block's gathered under `block`.

    What a transmission has of its own stays too. The first such value is the block's, unless an MCS gives it.
    """
    block = {name: flat[name] for name in BLOCK_FIELDS if name in flat}
    for name in block.keys() & OF_A_TRANSMISSION:
        block[name] = as_list(block[name])[0]
        if "mcs" in flat and name != "layers":
            del block[name]
    rest = {name: flat[name] for name in flat if name in OF_A_TRANSMISSION or name not in BLOCK_FIELDS}
    return rest | {"block": sizes_of(block)}
