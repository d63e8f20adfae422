"""Read the standards' tables of shifts. Each file in tables/ names its source and explains its notation."""

from functools import cache
from importlib.resources import files

import numpy as np

from decoder_core.base.arrays import Array


@cache
def tables(standard: str) -> dict[str, Array]:
    """Each table has a row for each circulant: its block row, its block column, and its shift or shifts."""
    found: dict[str, list[str]] = {}
    for line in files(__package__).joinpath("tables", f"{standard}.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            lines = found[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            lines.append(line)
    return {name: _table(lines) for name, lines in found.items()}


def _table(lines: list[str]) -> Array:
    """A list for each circulant would set off the garbage collector, which takes longer than all the rest."""
    rows = np.repeat(np.arange(len(lines)), [len(line.split()) for line in lines])
    numbers = np.array(" ".join(lines).replace(":", " ").replace(",", " ").split(), int)
    return np.column_stack((rows, numbers.reshape(len(rows), -1)))
