"""The certificate: a tree that branches on bits, with a value τ for each edge at every leaf."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import numpy as np

from decoder_core.base.arrays import Floats
from decoder_core.base.errors import InputError, LimitError, Location, located, quoted
from decoder_core.certificates.exact_sums import MACHINE_BITS, grid_of
from decoder_core.codes.code import Code

MAX_DEPTH = 200
"""JSON parsers, ours among them, refuse much deeper nesting."""
MAX_EDGES = 50_000_000
"""The most edges that checking a caller's certificate may visit, over all its leaves."""
EDGES_PER_LEAF = 2500
"""What a leaf counts for in itself, however small the code."""


@dataclass(frozen=True, eq=False)
class Leaf:
    """`tau` runs through the rows of H, bits ascending, and then through the extra checks likewise."""

    tau: Floats
    extra_checks: tuple[tuple[int, ...], ...] = ()
    """Each is the mod-2 sum of the rows that it lists."""


@dataclass(frozen=True, eq=False)
class Branch:
    bit: int
    zero: "Certificate"
    one: "Certificate"


Certificate = Leaf | Branch


def level_of(certificate: Certificate) -> Literal["lp", "cuts", "exact"]:
    """The cheapest solver's level that gives certificates of this shape."""
    if isinstance(certificate, Branch):
        return "exact"
    return "cuts" if certificate.extra_checks else "lp"


def to_json(certificate: Certificate) -> dict[str, Any]:
    if isinstance(certificate, Branch):
        return {
            "bit": int(certificate.bit),
            "zero": to_json(certificate.zero),
            "one": to_json(certificate.one),
        }
    leaf: dict[str, Any] = {"tau": certificate.tau.tolist()}
    if certificate.extra_checks:
        leaf["extra_checks"] = [[int(row) for row in rows] for rows in certificate.extra_checks]
    return leaf


def from_json(node: Any, code: Code) -> Certificate:
    """Read a caller's certificate, refusing one that is malformed or too costly to check."""
    edges_left = MAX_EDGES

    def read(node: Any, depth: int) -> Certificate:
        nonlocal edges_left
        if depth > MAX_DEPTH:
            raise LimitError(f"branches deeper than the limit of {MAX_DEPTH}")
        if isinstance(node, dict) and node.keys() == {"bit", "zero", "one"}:
            if type(node["bit"]) is not int:
                raise InputError(f"must be a bit's index, not {quoted(node['bit'])}", ("bit",))
            with located("zero"):
                zero = read(node["zero"], depth + 1)
            with located("one"):
                return Branch(node["bit"], zero, read(node["one"], depth + 1))
        if not isinstance(node, dict) or node.keys() - {"extra_checks"} != {"tau"}:
            raise InputError(
                "must be an object with tau and, optionally, extra_checks; or with bit, zero and one"
            )
        leaf = Leaf(_read_tau(node["tau"]), _read_extra_checks(node.get("extra_checks", []), code.m))
        edges_left -= _edges_visited(leaf, code)
        if edges_left < 0:
            raise LimitError(f"checking it would visit more edges than the limit of {MAX_EDGES:,}")
        return leaf

    return read(node, 0)


def _edges_visited(leaf: Leaf, code: Code) -> int:
    """A τ that spans too many binary digits for int64 takes far more time and memory, and counts for that."""
    rows = np.fromiter(chain.from_iterable(leaf.extra_checks), np.int64)
    summed = len(leaf.extra_checks) + len(rows) + int(code.check_degrees[rows].sum())
    width = grid_of(leaf.tau)[1]
    weight = 1 if width <= MACHINE_BITS else 8 + width // 16
    return EDGES_PER_LEAF + summed + weight * (code.n + max(code.edges, len(leaf.tau)))


def _read_tau(values: Any) -> Floats:
    _require_list_of(values, (int, float), "numbers", ("tau",))
    try:
        tau = np.array(values, np.float64)
    except OverflowError:
        raise InputError("must be finite", ("tau",)) from None
    require_finite(tau)
    return tau


def require_finite(tau: Floats) -> None:
    if not np.isfinite(tau).all():
        raise InputError("must be finite", ("tau", int(np.argmin(np.isfinite(tau)))))


def _read_extra_checks(checks: Any, m: int) -> tuple[tuple[int, ...], ...]:
    _require_list_of(checks, (list,), "lists of rows", ("extra_checks",))
    for index, rows in enumerate(checks):
        _require_list_of(rows, (int,), "rows of H", ("extra_checks", index))
        if rows and not 0 <= min(rows) <= max(rows) < m:
            raise InputError(f"names a row outside 0 to {m - 1}", ("extra_checks", index))
    return tuple(map(tuple, checks))


def _require_list_of(values: Any, types: tuple[type, ...], what: str, loc: Location) -> None:
    if isinstance(values, list) and len(values) > MAX_EDGES:
        raise LimitError(f"is longer than the limit of {MAX_EDGES:,}", loc)
    if not isinstance(values, list) or not set(map(type, values)) <= set(types):
        raise InputError(f"must be a list of {what}", loc)
