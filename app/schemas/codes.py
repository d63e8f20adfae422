"""A code as a request gives it."""

from typing import Annotated, Any, Literal

from pydantic import Field, SkipValidation

from app.schemas.responses import CodeSize, Page, Shape, Word
from decoder_core import Code, InputError
from decoder_core.base.arrays import Bits
from decoder_core.base.errors import located
from decoder_core.base.limits import SizeLimits
from decoder_core.base.options import Options
from decoder_core.base.read_options import ReadOptions
from decoder_core.codes.constructions import Construction
from decoder_core.design.lifting import lifted
from decoder_core.design.options import LiftOptions
from decoder_core.sparse.edges import graph_of_checks

Name = Annotated[str, Field(min_length=1, max_length=200)]
BitRows = SkipValidation[Word | list[Word]]


class Unsent(Options):
    punctured: SkipValidation[list[int] | str] = ""
    """Bits that are not sent, and that the receiver does not know."""
    shortened: SkipValidation[list[int] | str] = ""
    """Bits that are not sent, because they are always 0."""


class MatrixCode(Unsent):
    matrix: SkipValidation[list[Word]]
    """H, with a row for each check."""


class ChecksCode(Unsent):
    n: SkipValidation[int]
    """The number of bits."""
    checks: SkipValidation[list[list[int]]]
    """The bits of each check, counted from 0."""
    sent_order: SkipValidation[list[int] | str | None] = None
    """As a rate-matched code's export has it: the bit at each place on the channel."""


class TextCode(ReadOptions):
    text: str
    """A file's content."""


class Labelled(Options):
    name: Name | None = None
    """A label for lists and plots."""


class Upload(Labelled, ReadOptions):
    """What may go with a file."""


class Export(Options):
    format: Literal["json", "alist", "mtx", "npz", "qc"] = "json"
    """The file's format. `qc` is a quasi-cyclic code's table of shifts."""


InlineCode = MatrixCode | ChecksCode | TextCode | Construction | LiftOptions
CodeField = Annotated[
    SkipValidation[str | InlineCode],
    Field(description="A stored id, a name such as nr-1000-500, or the code itself."),
]


def build_code(given: dict[str, Any], limits: SizeLimits) -> Code:
    if "matrix" in given:
        dense = MatrixCode.parse(given)
        with located("matrix"):
            return Code.from_matrix(
                dense.matrix, punctured=dense.punctured, shortened=dense.shortened, limits=limits
            )
    if "checks" in given:
        sparse = ChecksCode.parse(given)
        graph = graph_of_checks(sparse.n, sparse.checks, limits)
        return Code(*graph, sparse.punctured, sparse.shortened, sparse.sent_order)
    if "text" in given:
        file = TextCode.parse(given)
        return Code.from_bytes(
            file.text, limits=limits, **{name: given[name] for name in given if name != "text"}
        )
    if "protograph" in given:
        return lifted(LiftOptions.parse(given), limits)
    if "construction" in given:
        return Construction.parse(given).build(limits)
    raise InputError('a code has "matrix", or "n" and "checks", or "text", "construction" or "protograph"')


class EncodeRequest(Options):
    code: CodeField
    message: BitRows
    """k bits, or a list of them."""


class CodeSummary(CodeSize):
    name: str | None
    """Its built-in name, or the label that it was stored with."""
    builtin: bool
    """It needs no upload, and cannot be deleted."""
    description: str | None = None
    """What a built-in code is."""
    edges: int
    """The ones in H."""
    analysed: bool
    """False while the rank and girth of a large code are still being worked out."""
    rank: int | None
    """The rank of H over GF(2), without its shortened columns."""
    k: int | None
    """The bits of a message."""
    rate: float | None
    """k over the bits sent."""
    girth: int | None
    """The length of the graph's shortest cycle; null if it has none."""
    bit_degrees: dict[str, int]
    """For each degree, how many bits have it."""
    check_degrees: dict[str, int]
    """For each degree, how many checks have it."""
    punctured: list[int]
    """Bits that are not sent, and that the receiver does not know."""
    shortened: list[int]
    """Bits that are not sent, because they are always 0."""
    sent_length: int
    """The bits that a frame puts on the channel."""
    lifting: int | None
    """Z, if H is made of Z × Z circulants."""
    standard: str | None
    """The standard code that has this H."""
    warnings: list[str]
    """What the reader of its file had to say."""


class CodeFamily(Shape):
    name: str
    """The family's short name."""
    pattern: str
    """How its codes' names are made."""
    description: str
    """The standard that defines it."""
    example: str
    """The name of one of its codes."""
    names: list[str]
    """Empty for `nr`, whose names are made from the pattern."""


class CodeList(Page[CodeSummary]):
    families: list[CodeFamily]
    """The standards' codes, which are asked for by name."""


class EncodeResponse(Shape):
    words: list[Word]
    """The codeword of each message."""
    sent: list[Word]
    """Each word's bits on the channel, in order."""
    information_positions: list[int]
    """The bits of a word that hold its message."""


def encoded(code: Code, words: Bits) -> dict[str, Any]:
    positions = code.information_positions.tolist()
    return {"words": words.tolist(), "sent": code.send(words).tolist(), "information_positions": positions}
