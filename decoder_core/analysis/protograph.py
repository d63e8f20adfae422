"""A protograph as a request gives it: a row for each check, a column for each bit, and counts of edges."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from decoder_core.base.errors import InputError, LimitError, quoted
from decoder_core.base.options import Whole, as_list

Rows = tuple[tuple[int, ...], ...]

MOST_EDGES, MOST_ENTRIES = 4096, 2**18
LARGEST_BIT_DEGREE, LARGEST_CHECK_DEGREE = 64, 256
_PUNCTURED = re.compile(r"punctured\s*[:=]?(.*)", re.IGNORECASE)


def require_small(edges: int, bit_degree: int, check_degree: int) -> None:
    for size, what, most in (
        (edges, "edges", MOST_EDGES),
        (bit_degree, "edges in a column", LARGEST_BIT_DEGREE),
        (check_degree, "edges in a row", LARGEST_CHECK_DEGREE),
    ):
        if size > most:
            raise LimitError(f"a protograph with {size:,} {what} is over the limit of {most:,}")


def _as_rows(value: Any) -> Any:
    rows = as_list(value)
    if sum(len(row) if hasattr(row, "__len__") else 1 for row in rows) > MOST_ENTRIES:
        raise LimitError(f"a protograph is over the limit of {MOST_ENTRIES:,} entries")
    return rows


def _checked(rows: Rows) -> Rows:
    if not rows or not rows[0]:
        raise InputError("needs a row for each check, and in it a number of edges for each bit")
    for number, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"row {number} has {len(row)} entries, and row 0 has {len(rows[0])}")
        if min(row) < 0:
            raise InputError(
                f"row {number} holds {min(row)}, but entries count edges; a table of shifts is a code's file"
            )
    degrees = {"row": list(map(sum, rows)), "column": list(map(sum, zip(*rows, strict=True)))}
    require_small(sum(degrees["row"]), max(degrees["column"]), max(degrees["row"]))
    for line, sums in degrees.items():
        if 0 in sums:
            raise InputError(f"{line} {sums.index(0)} (counting from 0) has no edge")
    if len(rows) >= len(rows[0]):
        raise InputError(f"has {len(rows)} rows and {len(rows[0])} columns, and needs more bits than checks")
    return rows


_Matrix = tuple[tuple[Whole, ...], ...]
Protograph = Annotated[
    _Matrix, BeforeValidator(_as_rows, json_schema_input_type=_Matrix | str), AfterValidator(_checked)
]
Columns = Annotated[tuple[Whole, ...], BeforeValidator(as_list)]


def require_columns(punctured: tuple[int, ...], rows: Rows) -> None:
    columns = len(rows[0])
    if len(set(punctured) & set(range(columns))) < len(punctured) or len(punctured) == columns:
        raise InputError(
            f"must list columns from 0 to {columns - 1}, each once and not all: {quoted(list(punctured))}",
            ("punctured",),
        )


def with_text_read(fields: Any) -> Any:
    """A request's fields, with a protograph's text or `Path` turned into rows and punctured columns.

    >>> with_text_read({"protograph": "1 2 1; 1 1 2  # two checks\\npunctured 1"})
    {'protograph': [[1, 2, 1], [1, 1, 2]], 'punctured': [1]}
    """
    if not isinstance(fields, Mapping) or not isinstance(text := fields.get("protograph"), str | Path):
        return fields
    text = text if isinstance(text, str) else text.read_text("utf-8-sig", "replace")
    if len(text) > 4 * MOST_ENTRIES or len(lines := text.splitlines()) > MOST_EDGES:
        limits = f"{4 * MOST_ENTRIES:,} characters or {MOST_EDGES:,} lines"
        raise LimitError(f"its text is over the limit of {limits}", ("protograph",))
    rows, punctured = [], []
    for number, line in enumerate(lines, 1):
        content = re.split("[#%]", line)[0].replace('"', "").strip()
        if re.fullmatch(r"[\d;]*", content):  # A spreadsheet's cells, not MATLAB's rows.
            content = content.replace(";", ",")
        if listed := _PUNCTURED.fullmatch(content):
            punctured += _numbers(listed[1].rstrip(";,"), number)
        else:
            rows += [row for part in re.split(r"[;\]]", content) if (row := _numbers(part, number))]
    return {**fields, "protograph": rows} | (
        {"punctured": punctured} if punctured and fields.get("punctured") is None else {}
    )


def _numbers(text: str, line: int) -> list[int]:
    words = re.findall(r"[^\s,\[\]]+", text)
    if words and re.search(r"(^|,)\s*,\s*\d", text):
        raise InputError(f"line {line} has an empty cell; write 0 for no edge", ("protograph",))
    for word in words:
        if not re.fullmatch(r"-?[0-9]{1,9}(\.0*)?([eE]\+0+)?", word):
            raise InputError(f"line {line}: {quoted(word)} is not a whole number", ("protograph",))
    return [int(float(word)) for word in words]
