"""What a reader of files may have to be told."""

from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import Options, Whole

Format = Literal[
    "alist", "qc", "5g", "dvb", "dense", "checks", "checks_from_0", "checks_from_1",
    "json", "mtx", "pchk", "npy", "npz", "mat", "octave",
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


class ReadOptions(Options):
    """What a file does not say."""

    format: Format | None = None
    """By default, told from the content."""
    variable: str | None = None
    """Which matrix of a .mat, Octave or .npz file is H."""
    orientation: Orientation | None = None
    """Whether the file lists H's columns (bits) or its rows (checks) first."""
    lifting: Annotated[Whole, Field(ge=1, le=2**31 - 1)] | None = None
    """The size Z of the blocks of a shift table or a 5G base graph."""
    n: Annotated[Whole, Field(ge=1, le=2**31 - 1)] | None = None
    """The code's length. A DVB-S2 table needs it, and any other file is checked against it."""
    punctured: Annotated[tuple[int, ...] | str | None, BeforeValidator(_bits_or_text)] = None
    """The bits that are not sent: a list, or text such as "2048-2559,7", "first:104" or "last:512"."""
