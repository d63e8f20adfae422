"""The bound that one leaf of a certificate puts on the cost of a codeword, in exact arithmetic.

    bound(τ) = Σ_j min_{S ⊆ N(j), |S| ≡ s_j} Σ_{i∈S} τ_ij  +  Σ_i min(0, γ_i − Σ_j τ_ij)

A bit fixed to b adds b(γ_i − Σ_j τ_ij) in place of its last term. The work is O(E).
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats, Indices
from decoder_core.base.errors import InputError
from decoder_core.certificates.certificate import Leaf, require_finite
from decoder_core.certificates.exact_sums import MACHINE_BITS, exact_sum, grid_of, split
from decoder_core.codes.frames import Frame
from decoder_core.simd.compiling import compiled

FREE = -1
"""In an array of fixed bits, a bit that is not fixed."""


@dataclass(frozen=True)
class LeafBound:
    value: Fraction | float
    """Infinite if an empty check must be odd, so that there is no codeword."""
    strict: bool
    """No free bit has γ_i = Σ_j τ_ij, so at most one word costs as little as `value`."""


def leaf_bound(frame: Frame, fixed: Array, leaf: Leaf) -> LeafBound:
    """A cost that no codeword goes below, among those that have the `fixed` bits."""
    degrees, bits, parities = _checks_of(frame, leaf)
    require_finite(leaf.tau)
    if parities[degrees == 0].any():
        return LeafBound(math.inf, strict=True)

    values, value_bits = frame.terms()
    tau, exponent = _on_a_grid(leaf.tau)
    spent = np.zeros(frame.code.n, tau.dtype)
    np.add.at(spent, bits, tau)
    if frame.sent is None:
        below, equal = _compare(np.where(np.isfinite(frame.llr), frame.llr, 0.0), spent, exponent)
    else:
        below, equal = _compare_sums(values, value_bits, spent, exponent)

    counted = np.where(fixed == FREE, below, fixed == 1)
    on_grid = _cheapest_subsets(tau, degrees, parities) - int(spent[counted].sum())
    value = on_grid * Fraction(2) ** exponent + exact_sum(values[counted[value_bits]])
    return LeafBound(value, strict=not (equal & (fixed == FREE)).any())


def _checks_of(frame: Frame, leaf: Leaf) -> tuple[Array, Array, Bits]:
    """The degree of each check that the leaf uses, the bit of each edge, and each check's parity."""
    code = frame.code
    if not leaf.extra_checks:
        _require_edges(leaf, code.edges)
        return code.check_degrees, code.edge_bit, frame.syndrome
    rows = np.fromiter(chain.from_iterable(leaf.extra_checks), np.int64)
    if len(rows) and not 0 <= rows.min() <= rows.max() < code.m:
        raise InputError(f"names a row outside 0 to {code.m - 1}", ("extra_checks",))
    starts = np.cumsum([0, *map(len, leaf.extra_checks)])
    keys = np.empty(max(leaf.tau.size - code.edges, 0), np.int64)
    degrees, parities = _add_rows(code.row_start, code.edge_bit, frame.syndrome, code.n, rows, starts, keys)
    _require_edges(leaf, code.edges + int(degrees.sum()))
    return (
        np.concatenate([code.check_degrees, degrees]),
        np.concatenate([code.edge_bit, np.sort(keys) % code.n]),
        np.concatenate([frame.syndrome, parities]),
    )


def _require_edges(leaf: Leaf, edges: int) -> None:
    if leaf.tau.shape != (edges,):
        raise InputError(f"needs one value for each of the {edges} edges, not {leaf.tau.size}", ("tau",))


@compiled
def _add_rows(
    row_start: Indices, edge_bit: Indices, syndrome: Bits, n: int, rows: Array, starts: Array, keys: Array
) -> tuple[Array, Bits]:
    """The degree and parity of each extra check. `keys` takes check · n + bit for as many edges as fit."""
    degrees, parities = np.zeros(len(starts) - 1, np.int64), np.zeros(len(starts) - 1, np.uint8)
    odd, edges = np.zeros(n, np.uint8), 0
    for check in range(len(degrees)):
        members = rows[starts[check] : starts[check + 1]]
        for row in members:
            parities[check] ^= syndrome[row]
            for edge in range(row_start[row], row_start[row + 1]):
                odd[edge_bit[edge]] ^= 1
        for row in members:
            for edge in range(row_start[row], row_start[row + 1]):
                if odd[edge_bit[edge]]:
                    odd[edge_bit[edge]] = 0
                    if edges < len(keys):
                        keys[edges] = check * n + edge_bit[edge]
                    edges += 1
                    degrees[check] += 1
    return degrees, parities


def _on_a_grid(values: Floats) -> tuple[Array, int]:
    """Integers and one exponent with value = integer · 2^exponent. No sum of the integers can overflow."""
    exponent, width = grid_of(values)
    if width <= MACHINE_BITS:
        return np.ldexp(values, -exponent).astype(np.int64), exponent
    integers, exponents = split(values)
    grid = np.zeros(len(values), object)
    grid[values != 0] = integers.astype(object) << (exponents - exponent).astype(object)
    return grid, exponent


def _compare(gamma: Floats, spent: Array, exponent: int) -> tuple[Array, Array]:
    """Where γ_i is below, and where it equals, spent_i · 2^exponent."""
    if spent.dtype != object and np.abs(spent).max() < 2**53 and exponent < 1023 - 53:
        exact = np.ldexp(spent.astype(np.float64), exponent)
        return gamma < exact, gamma == exact
    fractions, exponents = np.frexp(gamma)
    shift = exponents.astype(np.int64) - 53 - exponent
    return _compare_integers(np.ldexp(fractions, 53).astype(np.int64), shift, spent)


def _compare_sums(values: Floats, bits: Array, spent: Array, exponent: int) -> tuple[Array, Array]:
    """The same where γ_i is the sum of the values of bit i, which float64 may not hold."""
    integers, their_exponent = _on_a_grid(values)
    sums = np.zeros(len(spent), integers.dtype)
    np.add.at(sums, bits, integers)
    return _compare_integers(sums, np.full(len(sums), their_exponent - exponent), spent)


def _compare_integers(integers: Array, shift: Array, spent: Array) -> tuple[Array, Array]:
    left = integers.astype(object) << np.maximum(shift, 0).astype(object)
    right = spent.astype(object) << np.maximum(-shift, 0).astype(object)
    return left < right, left == right


def _cheapest_subsets(tau: Array, degrees: Array, parities: Bits) -> int:
    """Each check takes its negative τ, and then mends a wrong parity with the τ nearest to zero."""
    used = degrees > 0
    if not used.any():
        return 0
    starts = (np.cumsum(degrees) - degrees)[used]
    negative = tau < 0
    wrong = np.add.reduceat(negative.astype(np.int64), starts) % 2 != parities[used]
    return int(tau[negative].sum()) + int(np.minimum.reduceat(np.abs(tau), starts)[wrong].sum())
