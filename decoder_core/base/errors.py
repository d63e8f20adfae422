"""The errors that mean the caller's input is at fault."""

import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

Location = tuple[str | int, ...]
FaultCode = Literal[
    "invalid_value", "wrong_type", "wrong_length", "not_a_number", "out_of_range", "missing_field",
    "unknown_field", "unknown_name", "invalid_json", "over_limit", "too_large", "not_found", "conflict",
    "unauthorized", "forbidden", "bad_request", "busy", "store_full", "store_unavailable", "shutting_down",
    "internal_error",
]  # fmt: skip

_CODES: dict[str, FaultCode] = {"missing": "missing_field", "extra_forbidden": "unknown_field"}
_SHALLOW = reprlib.Repr()
_SHALLOW.maxlevel = 2


class InputError(ValueError):
    """Bad input. `message` says what is wrong, and `loc` is the path of the field that holds it.

    `code` is the kind of fault, for a program to test. A message may be reworded, and a code may not.
    """

    code: FaultCode = "invalid_value"

    def __init__(self, message: str, loc: Location = (), code: FaultCode | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.loc = loc
        self.code = code or self.code

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.loc))}: {self.message}" if self.loc else self.message


class LimitError(InputError):
    """Input that is well formed, but larger than a limit allows. The message names the limit."""

    code: FaultCode = "over_limit"


@contextmanager
def located(*loc: str | int) -> Iterator[None]:
    """Place any `InputError` raised inside under the field `loc`."""
    try:
        yield
    except InputError as error:
        error.loc = (*loc, *error.loc)
        raise


def quoted(value: object, longest: int = 40) -> str:
    """A user's value as it may appear in a message: escaped and cut short."""
    text = repr(value[: longest + 1]) if isinstance(value, str | bytes) else _SHALLOW.repr(value)
    return text if len(text) <= longest else text[:longest] + "…"


def fault_code(pydantic_type: str) -> FaultCode:
    """The code of one of pydantic's errors."""
    if pydantic_type.endswith(("_type", "_parsing", "_from_float")):
        return "wrong_type"
    if pydantic_type.startswith(("greater_than", "less_than", "finite")):
        return "out_of_range"
    if pydantic_type.endswith(("too_short", "too_long")):
        return "wrong_length"
    return _CODES.get(pydantic_type, "invalid_value")
