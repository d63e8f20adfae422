"""The flags that say how bits became symbols, for a simulated channel and for a capture."""

import json
from argparse import ArgumentTypeError
from pathlib import Path
from typing import Any

from app.cli.flags.common import LIST
from app.cli.parser import Parser


def add_symbols(parser: Parser, model: Any, **changes: dict[str, Any] | None) -> None:
    """The flags of a model that extends `SymbolOptions`."""
    parser.options(model, constellation=rows_flag("each point"), ring_ratios=LIST, **changes)


def rows_flag(line: str, grouped: int = 0) -> dict[str, Any]:
    def rows(argument: str) -> Any:
        try:
            text = argument if argument[:1] == "[" else Path(argument).read_text("utf-8-sig")
            if text.lstrip()[:1] == "[":
                return json.loads(text)
            cells = (row.partition("#")[0].replace(",", " ").split() for row in text.splitlines())
            found = [list(map(float, row)) for row in cells if row]
        except (OSError, ValueError, RecursionError) as error:
            raise ArgumentTypeError(f"is neither JSON nor a file of rows of numbers: {error}") from None
        return [found[at : at + grouped] for at in range(0, len(found), grouped)] if grouped else found

    return {
        "meaning": f"Give JSON, or a file: of JSON, or with a line for {line}.",
        "type": rows,
        "metavar": "ROWS",
    }
