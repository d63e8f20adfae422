"""Sheets, cell arrays and nested lists as text, so that the readers of text serve them all."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Sheet(NamedTuple):
    text: bytes
    shape: tuple[int, ...]
    is_array: bool = False
    """Whether it was made from lists, and so has no headers."""


def sheet_of(rows: Sequence[Sequence[Any]]) -> Sheet:
    """A cell is a number, text or a list of shifts. −1 stands for an empty cell or row."""
    lines = (";".join(map(_cell, row)) or "-1" for row in rows)
    return Sheet("\n".join(lines).encode(errors="replace"), (len(rows), max(map(len, rows))), True)


def _cell(cell: Any) -> str:
    parts: Iterable[Any] = [part for part in cell if part != -1] if isinstance(cell, list) else [cell]
    return (
        "+".join(" ".join(str(part).split()).removesuffix(".0").replace(";", ", ") for part in parts) or "-1"
    )
