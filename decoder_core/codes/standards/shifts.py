"""Read the standards' tables of shifts. Each file in tables/ names its source and explains its notation."""

from functools import cache
from importlib.resources import files

import numpy as np

from decoder_core.base.arrays import Array


@cache
def tables(standard: str) -> dict[str, Array]:
    """Each table has a row for each circulant: its block row, its block column, and its shift or shifts."""
    found: dict[str, list[list[int]]] = {}
    for line in files(__package__).joinpath("tables", f"{standard}.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            circulants = found[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            row = circulants[-1][0] + 1 if circulants else 0
            circulants += ([row, *map(int, entry.replace(":", ",").split(","))] for entry in line.split())
    return {name: np.array(circulants) for name, circulants in found.items()}
