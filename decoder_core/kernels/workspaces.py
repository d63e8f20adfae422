"""Keep a few small workspaces with each code, since making one takes longer than decoding a frame."""

from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar

from decoder_core.codes.code import Code

MAX_KINDS = 12
MAX_IDLE_BYTES = 16 * 2**20


class Workspace(Protocol):
    @property
    def bytes(self) -> int: ...


Made = TypeVar("Made", bound=Workspace)
Setup = TypeVar("Setup", bound=Hashable)


def _shelves(_code: Code) -> dict[Hashable, list[Any]]:
    return {}


def borrow(make: Callable[[Code, Setup], Made], code: Code, setup: Setup) -> tuple[Made, list[Made]]:
    """`make(code, setup)` for this thread alone, and the list to put it back on if all goes well."""
    shelves = code.derived(_shelves)
    try:
        shelf = shelves[make, setup]
        return shelf.pop(), shelf
    except LookupError:
        workspace = make(code, setup)
    if workspace.bytes > MAX_IDLE_BYTES // 4:
        return workspace, []
    # Lists are copied before they are walked, as other threads may be here.
    idle_bytes = sum(each.bytes for shelf in list(shelves.values()) for each in list(shelf))
    if len(shelves) >= MAX_KINDS or idle_bytes + workspace.bytes > MAX_IDLE_BYTES:
        shelves.clear()
    return workspace, shelves.setdefault((make, setup), [])
