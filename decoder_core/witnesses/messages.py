"""The `messages` level: the paper's witness, read off the decoder's own messages."""

import numpy as np

from decoder_core.base.arrays import Bits, Floats
from decoder_core.certificates.certificate import Leaf
from decoder_core.certificates.local_check import LocalWitnesses, largest_share
from decoder_core.codes.frames import Frames
from decoder_core.kernels.graph import by_degree


def paper_witness(frames: Frames, words: Bits, to_bit: Floats) -> Floats:
    """σ_ij = (−1)^{x_i} τ_ij for each frame, where τ_ij = (μ_{i→j} − β(dv − 1) μ_{i←j})/dv.

    That is p_i/dv − β μ_{i←j}. Taking p_i afresh from the caller's γ_i makes it sum to γ_i in float64,
    whatever precision the decoder ran in. A known bit can afford as much as any other spends.
    """
    code = frames.code
    posterior = frames.llr.astype(np.float64)
    with np.errstate(invalid="ignore", over="ignore"):
        for belief, messages in zip(posterior, to_bit, strict=True):
            belief += np.bincount(code.edge_bit, messages, code.n)
        posterior /= np.maximum(code.bit_degrees, 1)
        shares = (posterior[:, code.edge_bit] - to_bit) * (1.0 - 2.0 * words)[:, code.edge_bit]
    finite = np.isfinite(shares)
    return np.where(finite, shares, np.abs(shares).max(axis=1, where=finite, initial=0, keepdims=True))


def on_coarse_grid(frames: Frames, shares: Floats) -> LocalWitnesses:
    """For the check on lanes."""
    grid, exponent = _rounded_down(shares, frames.code.derived(largest_share).bit_length() - 2)
    order = frames.code.derived(by_degree).edge_order
    return LocalWitnesses((grid if order is None else grid[:, order]).astype(np.int32), exponent)


def on_fine_grid(frames: Frames, word: Bits, shares: Floats) -> Leaf | None:
    """One frame's witness with more digits, or None if it is plainly outside some check's cone."""
    code = frames.code
    wide = code.check_degrees > 1
    if wide.any():
        ranked = np.lexsort((shares, np.repeat(np.arange(code.m), code.check_degrees)))
        starts = code.row_start[:-1][wide]
        if (shares[ranked[starts]] < -shares[ranked[starts + 1]]).any():
            return None
    grid, exponent = _rounded_down(shares[None], 46)
    with np.errstate(over="ignore"):
        tau = np.ldexp(grid[0], exponent[0]) * (1.0 - 2.0 * word)[code.edge_bit]
    return Leaf(tau) if np.isfinite(tau).all() else None


def _rounded_down(shares: Floats, bits: int) -> tuple[Floats, np.typing.NDArray[np.int32]]:
    """By between one and two steps, so that no bit is overdrawn by float64's own rounding."""
    exponent = (np.frexp(np.abs(shares).max(axis=1, initial=0))[1] - bits).astype(np.int32)
    return np.floor(np.ldexp(shares, -exponent[:, None])) - 1, exponent
