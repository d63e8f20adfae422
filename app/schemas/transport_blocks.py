"""The requests and answers of /transport-blocks."""

from typing import Any, Literal

from pydantic import SkipValidation

from app.schemas.responses import Llr, Shape, Word
from decoder_core.base.options import DecoderOptions, Level, Options
from decoder_core.codes.standards.segmentation import Segmentation

Version = Literal[0, 1, 2, 3]


class BlockEncodeRequest(Options):
    block: Segmentation
    message: SkipValidation[Word]
    """The block's `size` bits."""
    rv: SkipValidation[Version] = 0
    """The redundancy version."""


class BlockEncodeResponse(Shape):
    sent: Word


class BlockDecodeRequest(Options):
    block: Segmentation
    llr: SkipValidation[list[Llr] | list[list[Llr]]]
    """The block's `bits` LLRs, or a list of transmissions to combine."""
    rv: SkipValidation[Version | list[Version]] = 0
    """The redundancy version of each transmission."""
    decoder: DecoderOptions = DecoderOptions()
    certify: Level = "search"
    """The costliest level of proof to try on each code block."""


class CodeBlockResult(Shape):
    crc_ok: bool
    is_codeword: bool
    ml_certified: bool
    iterations: int
    timed_out: bool


class BlockDecodeResponse(Shape):
    message: Word
    crc_ok: bool
    """Every CRC passes, and the LLRs leave no code block open."""
    code_blocks: list[CodeBlockResult]
    decoder: dict[str, Any]
    warnings: list[str]
