"""The errors that mean the caller's input is at fault."""

import reprlib
from collections.abc import Iterator
from contextlib import contextmanager

Location = tuple[str | int, ...]

_SHALLOW = reprlib.Repr()
_SHALLOW.maxlevel = 2


class InputError(ValueError):
    """Bad input. `message` says what is wrong, and `loc` is the path of the field that holds it."""

    def __init__(self, message: str, loc: Location = ()) -> None:
        super().__init__(message)
        self.message = message
        self.loc = loc

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.loc))}: {self.message}" if self.loc else self.message


class LimitError(InputError):
    """Input that is well formed, but larger than a limit allows. The message names the limit."""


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
