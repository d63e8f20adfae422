"""Classical codes from their definitions. A polynomial over GF(2) is an integer, with x^i as bit i."""

import numpy as np

from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.sparse.edges import Graph, graph_of_checks, graph_of_shifts
from decoder_core.sparse.matrices import graph_of_matrix

_PRIMITIVE_POLYNOMIALS = {15: 0b10011, 31: 0b100101, 63: 0b1000011, 127: 0b10001001}
_GOLAY_GENERATOR = 0b110001110101


def hamming(m: int) -> Graph:
    """Column i of H is i + 1 in binary, lowest digit first."""
    return graph_of_matrix((np.arange(1, 2**m) >> np.arange(m)[:, None]) & 1, DEFAULT_LIMITS)


def golay() -> Graph:
    return _cyclic(23, _GOLAY_GENERATOR)


def extended(graph: Graph) -> Graph:
    """With one more bit, which makes the weight of every codeword even."""
    n, row_start, edge_bit = graph
    return Graph(n + 1, np.append(row_start, len(edge_bit) + n + 1), np.append(edge_bit, range(n + 1)))


def bch(n: int, errors: int) -> Graph:
    """The narrow-sense primitive BCH code: its generator has the roots α, α², …, α^(2·errors)."""
    powers = [1]
    while len(powers) < n:
        powers.append(min(powers[-1] << 1, (powers[-1] << 1) ^ _PRIMITIVE_POLYNOMIALS[n]))
    roots = {(root << step) % n for root in range(1, 2 * errors + 1) for step in range(n.bit_length())}
    coefficients = [1]
    for root in roots:  # multiply by x + α^root
        scaled = [value and powers[(powers.index(value) + root) % n] for value in coefficients]
        coefficients = [a ^ b for a, b in zip([0, *coefficients], [*scaled, 0], strict=True)]
    return _cyclic(n, sum(value << degree for degree, value in enumerate(coefficients)))


def _cyclic(n: int, generator: int) -> Graph:
    """H holds n − k shifts of h(x) = (x^n + 1)/g(x), highest coefficient first."""
    m = generator.bit_length() - 1
    remainder, first_check = (1 << n) | 1, []
    for bit in range(n - m + 1):
        if remainder >> (n - bit):
            remainder ^= generator << (n - m - bit)
            first_check.append(bit)
    return graph_of_checks(n, np.arange(m)[:, None] + first_check, DEFAULT_LIMITS)


def tanner() -> Graph:
    """3 × 5 circulants of size 31. Block (i, j) has the shift 5^i · 2^j."""
    return graph_of_shifts(np.outer(5 ** np.arange(3), 2 ** np.arange(5)), 31)


def array(dv: int, prime: int) -> Graph:
    """Fan's array code: dv × p circulants of size p. Block (i, j) has the shift i · j."""
    return graph_of_shifts(np.outer(np.arange(dv), np.arange(prime)), prime)
