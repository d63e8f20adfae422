"""Recognise a quasi-cyclic H: one made of Z × Z circulants, of any weight."""

import math

import numpy as np

from decoder_core.sparse.edges import owners
from decoder_core.sparse.parity_checks import ParityChecks


def largest_lifting(code: ParityChecks) -> int | None:
    common = math.gcd(code.n, code.m) if code.edges else 1
    small = [size for size in range(1, math.isqrt(common) + 1) if common % size == 0]
    sizes = sorted({*small, *(common // size for size in small)} - {1}, reverse=True)
    return next((size for size in sizes if _is_lifted_by(code, size)), None)


def _is_lifted_by(code: ParityChecks, lifting: int) -> bool:
    """Whether each row of a block row is the one before it, turned by one within each block."""
    degrees = code.check_degrees.reshape(-1, lifting)
    if (degrees != degrees[:, :1]).any():
        return False
    for rows in (2, code.m):  # The first two rows rule out most sizes.
        check = owners(code.row_start[: rows + 1]).astype(np.int64)
        bits = code.edge_bit[: len(check)]
        # Turned back to the first row of its block row, each row must give that row.
        turned_back = bits - bits % lifting + (bits - check) % lifting
        first_row_edges = (
            np.arange(len(check)) - code.row_start[check] + code.row_start[check - check % lifting]
        )
        found = np.sort(check * code.n + turned_back, kind="stable")
        if (found != check * code.n + code.edge_bit[first_row_edges]).any():
            return False
    return True
