"""Responses, as the OpenAPI schema describes them. Routes write the JSON themselves, for speed."""

from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict

from decoder_core.base.options import Level
from decoder_core.decoders.tracing import Trajectory
from decoder_core.decoding.fields import Reason

Item = TypeVar("Item")
Llr = float | Literal["inf", "-inf"]
Word = list[Literal[0, 1]]


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, extra="forbid", defer_build=True)


class Fault(Shape):
    loc: list[str | int]
    msg: str
    type: str


class Error(Shape):
    detail: list[Fault]


class Page(Shape, Generic[Item]):
    items: list[Item]
    """This page of the list."""
    total: int
    """The length of the whole list."""
    offset: int
    """How many items come before this page."""
    limit: int
    """The most items on a page."""


class CodeSize(Shape):
    id: str
    """A hash of H and of which bits are sent."""
    n: int
    """The bits, which are the columns of H."""
    m: int
    """The checks, which are its rows."""


class FrameResult(Shape):
    word: Word
    is_codeword: bool
    consistent: bool | None
    ml_certified: bool
    """No codeword is more likely, and a witness of that has passed the exact check."""
    proof: Level | None
    reason: Reason | None
    iterations: int
    cost: float
    unique: bool
    """The witness also shows that no other codeword is as likely."""
    timed_out: bool
    reprocessed: bool = False
    """Message passing found no codeword, and ordered-statistics decoding took over."""
    infeasible: bool = False
    """That has shown that no word has the frame's syndrome and known bits."""
    trajectory: Trajectory | None = None
    better_word: Word | None = None
    gap: float | None = None
    """How much cheaper a codeword could still be."""
    pseudo_codeword: list[float] | None = None
    lp_value: float | None = None
    certificate: dict[str, Any] | None = None
    posterior: list[Llr] | None = None
    trace: list[dict[str, float | None]] | None = None
    local_optimality: dict[str, bool | float] | None = None
    message: Word | None = None


class DecodeResponse(Shape):
    code: CodeSize
    """The code that was used."""
    decoder: dict[str, Any] | None
    """The options as resolved, with `critical_beta`, and the `regime` that β is in: below, at or above it."""
    warnings: list[str]
    """Likely mistakes, such as reversed signs, for the whole batch."""
    results: list[FrameResult]
    """One for each frame."""
