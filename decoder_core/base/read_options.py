"""What a reader of files may have to be told."""

from numbers import Integral
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import Number, Options, Whole

Format = Literal[
    "alist", "qc", "5g", "blocks", "coordinates", "dvb", "dense", "checks", "checks_from_0", "checks_from_1",
    "json", "mtx", "pchk", "npy", "npz", "mat", "octave", "workbook",
]  # fmt: skip
Orientation = Literal["columns_first", "rows_first"]


def _bits_or_text(value: Any) -> Any:
    """One message for a bad value, where a union would give one for each of its members."""
    bits = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(bits, list | tuple | range) and all(
        isinstance(bit, Integral) and not isinstance(bit, bool) for bit in bits
    ):
        return tuple(map(int, bits))
    if value is None or isinstance(value, str):
        return value
    raise InputError(f'must be a list of bits, or text such as "last:512", not {quoted(value)}')


BitList = Annotated[tuple[int, ...] | str | None, BeforeValidator(_bits_or_text)]


class ReadOptions(Options):
    """What a file does not say."""

    format: Format | None = None
    """By default, told from the content."""
    variable: str | None = None
    """Which matrix, sheet, field or table of the file is the code."""
    orientation: Orientation | None = None
    """Whether the file lists H's columns (bits) or its rows (checks) first."""
    lifting: Annotated[Whole, Field(ge=1, le=2**31 - 1)] | None = None
    """The size Z of the blocks of a shift table or a 5G base graph."""
    n: Annotated[Whole, Field(ge=1, le=2**31 - 1)] | None = None
    """The code's length. A DVB-S2 table needs it, and any other file is checked against it."""
    punctured: BitList = None
    """The bits that are not sent: a list, or text such as "2048-2559,7", "first:104" or "last:512"."""
    shortened: BitList = None
    """The bits that are known to be 0 and are not sent, written as for `punctured`."""


RawFormat = Literal["float32", "float64", "float16", "int8", "int16", "uint8", "uint16"]
FrameFormat = Literal["text", "csv", "json", "npy", "npz", "mat", "octave", "workbook", RawFormat]
CaptureFormat = Literal["cf32", "cf64", "cs16", "cs8", "cu8", "sigmf"]


def _whole(value: Any) -> Any:
    """A query gives its numbers as text."""
    return int(value) if value in ("2", "8", "10", "16") else value


class FrameFileOptions(Options):
    """How a file of LLRs, words or syndromes is laid out."""

    format: FrameFormat | None = None
    """By default, told from the content. A number type means raw little-endian values."""
    variable: str | None = None
    """Which array, sheet or JSON field to read."""
    frames_in: Literal["rows", "columns"] | None = None
    """Which way the frames of a matrix lie."""


class SymbolFileOptions(FrameFileOptions):
    """How the numbers of a file of symbols or LLRs are written."""

    format: Literal[FrameFormat, CaptureFormat] | None = None  # type: ignore[assignment]
    """By default, told from the content. A number type means raw little-endian values, and cf32, cs16 and
    the like, which a file's name may give too, mean complex symbols as I and Q in turn."""
    radix: Annotated[Literal[2, 8, 10, 16], BeforeValidator(_whole)] | None = None
    """The base of the numbers in a text, such as 16 for a file that Verilog's $readmemh reads."""
    width: Annotated[Whole, Field(ge=1, le=53)] | None = None
    """The bits of each value, for two's complement that is written unsigned. By default, what a memory
    file declares, or else what its binary or hexadecimal digits hold."""


class LlrFileOptions(SymbolFileOptions):
    """What the values of a file are, if they are not LLRs as we define them."""

    holds: Literal["llr", "probability_of_1", "probability_of_0", "ratio", "offset_binary"] = "llr"
    """What each value is. A `ratio` is P(0)/P(1), and `offset_binary` is an LLR plus `midpoint`."""
    midpoint: Number | None = None
    """What stands for an unknown bit in offset binary. By default half the range of `width`, or 128."""
    negate: bool = False
    """Reverse every sign, for a file in which a larger value favours 1."""
    scale: Annotated[Number, Field(gt=0)] = 1.0
    """Multiply each LLR by this, such as 2/σ² for the samples of a Gaussian channel."""

    @model_validator(mode="after")
    def _refuse_idle_midpoint(self) -> Self:
        if self.midpoint is not None and self.holds != "offset_binary":
            raise InputError('applies to offset binary; pass holds="offset_binary"', ("midpoint",))
        return self
