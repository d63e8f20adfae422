"""The textbook codes that are known by name."""

from collections.abc import Callable
from functools import partial

import numpy as np

from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.codes import classical
from decoder_core.codes.wiring import wire_regular
from decoder_core.sparse.edges import Graph, graph_of_checks

_PAPER_12 = [
    [3, 4, 6, 11],
    [5, 6, 7, 9],
    [1, 3, 5, 8],
    [0, 1, 2, 6],
    [0, 3, 9, 10],
    [2, 4, 5, 10],
    [0, 4, 7, 8],
    [1, 7, 10, 11],
    [2, 8, 9, 11],
]
_BCH = ((15, 7, 2), (31, 16, 3), (31, 21, 2), (63, 36, 5), (63, 45, 3), (63, 51, 2), (127, 85, 6))
"""n, k, and the number of errors corrected."""


def _regular_1008() -> Graph:
    """`random_regular(1008, 3, 6, seed=1, no_four_cycles=True)`."""
    edge_bit = wire_regular(1008, 3, 6, True, np.array([1], np.uint64), 10**6)
    return Graph(1008, np.arange(0, len(edge_bit) + 1, 6), edge_bit)


_CATALOGUE: dict[str, tuple[str, Callable[[], Graph]]] = {
    "paper-12": (
        "The (3,4)-regular code of 12 bits in Jian and Pfister's examples",
        partial(graph_of_checks, 12, _PAPER_12, DEFAULT_LIMITS),
    ),
    **{
        f"hamming-{2**m - 1}": (
            f"The ({2**m - 1},{2**m - 1 - m}) Hamming code, distance 3",
            partial(classical.hamming, m),
        )
        for m in range(3, 8)
    },
    "golay-23": ("The (23,12) Golay code, distance 7", classical.golay),
    "golay-24": (
        "The extended (24,12) Golay code, distance 8",
        lambda: classical.extended(classical.golay()),
    ),
    **{
        f"bch-{n}-{k}": (
            f"The ({n},{k}) BCH code, distance {2 * errors + 1}",
            partial(classical.bch, n, errors),
        )
        for n, k, errors in _BCH
    },
    "tanner-155": ("Tanner's (155,64) quasi-cyclic code, (3,5)-regular, girth 8", classical.tanner),
    **{
        f"array-{prime**2}": (
            f"The ({dv},{prime})-regular array code, girth 6",
            partial(classical.array, dv, prime),
        )
        for dv, prime in ((3, 7), (3, 11), (4, 17), (4, 47))
    },
    "regular-1008": ("A random (3,6)-regular code of rate 1/2, girth 6", _regular_1008),
}

BUILTIN_NAMES = tuple(_CATALOGUE)
BUILTIN_DESCRIPTIONS: dict[str, str] = {name: description for name, (description, _) in _CATALOGUE.items()}


def builtin_graph(name: str) -> Graph:
    return _CATALOGUE[name][1]()
