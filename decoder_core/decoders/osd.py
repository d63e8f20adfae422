"""Ordered-statistics decoding (OSD): alone, after message passing, and for the solvers' first words."""

import math
from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats
from decoder_core.base.budget import Budget
from decoder_core.base.errors import LimitError
from decoder_core.base.options import DecoderOptions
from decoder_core.base.threads import for_each
from decoder_core.codes.code import Code
from decoder_core.codes.dense_elimination import can_eliminate, elimination_work
from decoder_core.codes.frames import Frame, Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.decoders.ordered_statistics import Workspace, reprocess_rows
from decoder_core.kernels.workspaces import borrow
from decoder_core.sparse.edges import transposed

Reaches = tuple[int, ...]
"""For 1, 2, … flips, among how many of the least reliable bits of the basis they are chosen."""

MOST_CHECKS = 10_000
MOST_WORDS = 2 * 10**9
"""The patterns of one frame times the machine words in each: seconds, which nothing can interrupt."""
QUICK_LOOKUPS = 1_000_000

_GUIDE = DecoderOptions(beta=0.5, schedule="layered", max_iterations=5, stop="never")


def reaches_of(code: Code, options: DecoderOptions) -> Reaches:
    """Those that the options ask for. Raises `LimitError` if a frame would take too long."""
    if code.m > MOST_CHECKS:
        raise LimitError(f"OSD takes up to {MOST_CHECKS:,} checks, not {code.m:,}", ("decoder", "osd_order"))
    k = code.k
    order = min(options.osd_order or 0, k)
    reaches = (k, order)[: min(order, 2)] if options.osd_method == "sweep" else (k,) * order
    patterns, most = 1, MOST_WORDS // (code.m // 64 + 1)
    for flips, reach in enumerate(reaches, 1):
        patterns += math.comb(reach, flips)
        if patterns > 10**30:
            break
    if patterns > most:
        count = f"{patterns:,}" if patterns <= 10**30 else "more than 10^30"
        raise LimitError(
            f"order {order} has {count} patterns of flips in {k:,} bits, over the limit of {most:,} for this "
            'code; lower it, or pass osd_method="sweep"',
            ("decoder", "osd_order"),
        )
    return reaches


@lru_cache(maxsize=64)
def reaches_within(n: int, m: int, order: int, lookups: int = QUICK_LOOKUPS) -> Reaches:
    """Up to `order` flips, among only as many bits as keep each number of flips within so many lookups."""
    reaches = []
    for flips in range(1, min(order, n) + 1):
        reach = n
        while flips > 1 and math.comb(reach, flips) > lookups // (m // 8 + 8):
            reach -= 1 + reach // 16
        reaches.append(reach)
    return tuple(reaches)


def reprocessing_work(code: Code, order: int) -> float:
    """What `reprocess` takes from a budget."""
    if not can_eliminate(code):
        return 0
    n, m = code.n, code.m
    reaches = enumerate(reaches_within(n, m, order), 1)
    lookups = sum(math.comb(min(reach, max(n - m, 0)), flips) for flips, reach in reaches) * (m // 8 + 8)
    return 20 + elimination_work(code, n) + (n * m + lookups) / 1000


def reprocess_frames(
    frames: Frames, beliefs: Floats | None, reaches: Reaches, *, as_errors: bool = False
) -> tuple[Bits, Flags]:
    """For each frame the cheapest codeword near `beliefs`, by default its LLRs, and whether there is one.

    With `as_errors`, a frame whose LLRs all favour 0 starts from zeros, and solves for its likeliest errors.
    """
    llr = np.ascontiguousarray(frames.llr[: 1 if frames.shares_prior else None], np.float64)
    beliefs = np.broadcast_to(llr, frames.llr.shape) if beliefs is None else beliefs
    reliabilities, words = np.abs(beliefs, order="C"), np.less(beliefs, 0, order="C")
    if as_errors:
        favours_zero = (llr >= 0).all(axis=1, keepdims=True)
        np.copyto(reliabilities, beliefs, where=favours_zero)
        words &= ~favours_zero
    if (known := np.isinf(llr)).any():
        np.copyto(words, llr < 0, where=known)
    found = np.empty(len(frames), np.bool_)
    space, shelf = borrow(_workspace, frames.code, reaches)
    reprocess_rows(space, frames.syndrome_rows, llr, reliabilities, words.view(np.uint8), found)
    shelf.append(space)
    return words.view(np.uint8), found


def reprocess(frame: Frame, beliefs: Floats | None, order: int = 2) -> Bits | None:
    """A quick `reprocess_frames`. None if there is no codeword, or if the code is too large to be quick."""
    code = frame.code
    if not can_eliminate(code):
        return None
    frames, reaches = (
        Frames(code, frame.llr[None], frame.syndrome[None]),
        reaches_within(code.n, code.m, order),
    )
    words, found = reprocess_frames(frames, None if beliefs is None else beliefs[None], reaches)
    return np.asarray(words[0]) if found[0] else None


def guided(frames: Frames, reaches: Reaches) -> tuple[Bits, Flags]:
    """Ranked by early, damped posteriors. The last ones of a failed frame oscillate, and rank worse."""
    posterior = decode_on_lanes(frames, _GUIDE, Budget(), posterior=True).posterior
    return reprocess_frames(frames, posterior, reaches, as_errors=frames.syndrome is not None)


def pieces(code: Code, rows: Array, reaches: Reaches, threads: int) -> list[Array]:
    """The rows, as many at a time as take little memory and some tens of milliseconds."""
    patterns = sum(math.comb(min(reach, code.n), flips) for flips, reach in enumerate(reaches, 1))
    steps = (patterns + code.m**2 // 8) * (code.m // 64 + 1) + 100 * code.n
    size = max(min(2**25 // steps, -(-len(rows) // threads)), 1)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def reprocess_failures(
    frames: Frames, decoded: Decoded, options: DecoderOptions, budget: Budget, threads: int
) -> None:
    """Give a codeword to each frame of `decoded` that has none."""
    reaches, rows = (
        reaches_of(frames.code, options),
        np.flatnonzero(~(decoded.is_codeword | decoded.timed_out)),
    )
    reprocessed, infeasible = decoded.reprocessed, decoded.infeasible = np.zeros((2, len(frames)), np.bool_)

    def work(rows: Array, _budget: Budget) -> None:
        part = frames.take(rows)
        words, found = (
            guided(part, reaches)
            if "posterior" in options.traits.gives
            else reprocess_frames(part, None, reaches)
        )
        decoded.word[rows[found]], decoded.is_codeword[rows] = words[found], found
        reprocessed[rows], infeasible[rows] = True, ~found

    for_each(pieces(frames.code, rows, reaches, threads), work, budget, threads)
    decoded.timed_out[rows] = ~reprocessed[rows]
    if decoded.cost is not None:
        decoded.cost[rows] = frames.take(rows).cost_of(decoded.word[rows])


def hard_decisions(
    frames: Frames, options: DecoderOptions, budget: Budget, *, posterior: bool = False, threads: int = 1
) -> Decoded:
    """Where `algorithm="osd"` starts."""
    frames.refuse_nan()
    word, count = np.less(frames.llr, 0, order="C").view(np.uint8), len(frames)
    return Decoded(
        word, frames.satisfied_by(word), None, np.zeros(count, np.int32), np.zeros(count, np.bool_)
    )


def _workspace(code: Code, reaches: Reaches) -> Workspace:
    columns = transposed(code.n, code.row_start, code.edge_bit)
    rank = min(code.n - code.k, code.m)  # Only to stop early, so it may be too high.
    return Workspace.of(*columns, code.m, rank, np.minimum(np.array(reaches, np.int64), code.n))
