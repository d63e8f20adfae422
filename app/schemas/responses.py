"""Responses, as the OpenAPI schema describes them. Routes write the JSON themselves, for speed."""

from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field, create_model

from decoder_core.base.errors import FaultCode
from decoder_core.decoding import fields
from decoder_core.decoding.fields import Llr as Llr
from decoder_core.decoding.fields import Word as Word

Item = TypeVar("Item")


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, extra="forbid", defer_build=True)


class Fault(Shape):
    loc: list[str | int]
    """The path of the field at fault, from `body`, `query` or `header`."""
    msg: str
    """What is wrong, for a person to read. It may be reworded."""
    type: str
    """The fault's family, such as `value_error` or `limit`."""
    code: FaultCode
    """The kind of fault, for a program to test. It is stable."""


class Error(Shape):
    detail: list[Fault]
    """The first fault that was found."""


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


def _of_one_frame(field: fields.Field[Any]) -> Any:
    if field.shown == "always":
        return field.json_type, Field(description=field.description)
    return field.json_type | None, Field(None, description=field.description)


FrameResult: Any = create_model(
    "FrameResult", __base__=Shape, **{name: _of_one_frame(field) for name, field in fields.FIELDS.items()}
)


class DecodeResponse(Shape):
    code: CodeSize
    """The code that was used."""
    decoder: dict[str, Any] | None
    """The options as resolved, with `critical_beta`, and the `regime` that β is in: below, at or above it."""
    warnings: list[str]
    """Likely mistakes, such as reversed signs, for the whole batch."""
    results: list[FrameResult]
    """One for each frame."""
