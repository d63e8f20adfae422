"""Weighted min-sum, offset min-sum and sum-product, on the SIMD kernels."""

import numpy as np

from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.base.threads import in_threads
from decoder_core.codes.frames import Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.kernels import driver
from decoder_core.kernels.engine import Engine, Setup, dtype_for, layout_for
from decoder_core.kernels.state import width_for
from decoder_core.kernels.workspaces import Borrowed

_NOT_WANTED = np.empty((0, 0))
_ITEMSIZE = {"float32": 4, "float64": 8, "int16": 2, "int8": 1}


def decode_on_lanes(
    frames: Frames,
    options: DecoderOptions,
    budget: Budget,
    *,
    posterior: bool = False,
    messages: bool = False,
    threads: int = 1,
) -> Decoded:
    """One flooding iteration of weighted min-sum is

        μ_{i←j} = Π sgn(μ_{k→j}) · min |μ_{k→j}|,   p_i = γ_i + β Σ_j μ_{i←j},   μ_{i→j} = p_i − β μ_{i←j}

    and the layered schedule updates p after each check, in the order of H's rows.
    """
    batch = new_batch(frames, posterior=posterior, messages=messages)
    status = batch.status
    # Nearly always the first kernels take every frame. They pass on the rest, to slower ones.
    _decode_waiting(frames, options, budget, batch, driver.WAITING, len(frames), threads)
    if len(frames) and status.min() < driver.DECODED:
        frames.refuse_nan()
        for takes in (driver.HAS_KNOWN_BITS, driver.NEEDS_FLOAT64):
            if (count := int(np.count_nonzero(status == takes))) and not budget.exhausted:
                _decode_waiting(frames, options, budget, batch, takes, count, threads)
        _take_the_channels_word(frames, batch)
    return Decoded(
        word=batch.word,
        is_codeword=(status & driver.CODEWORD).astype(np.bool_),
        consistent=(status & driver.CONSISTENT).astype(np.bool_)
        if "consistent" in options.traits.gives
        else None,
        iterations=batch.iterations,
        timed_out=status >= driver.TIMED_OUT,
        posterior=batch.posterior if posterior or messages else None,
        cost=batch.cost,
        to_bit=layout_for(frames.code, options).in_order_of_h(batch.messages) if messages else None,
    )


def new_batch(frames: Frames, *, posterior: bool, messages: bool) -> driver.Batch:
    count, n = frames.llr.shape
    return driver.Batch(
        llr=frames.address,
        row_bytes=n * frames.llr.itemsize,
        syndrome=frames.syndrome_rows,
        ticket=np.zeros(1, np.int64),
        status=np.zeros(count, np.uint8),
        word=np.empty((count, n), np.uint8),
        iterations=np.zeros(count, np.int32),
        cost=np.empty(count),
        posterior=np.empty((count, n)) if posterior or messages else _NOT_WANTED,
        messages=np.zeros((count, frames.code.edges)) if messages else _NOT_WANTED,
    )


def setup_for(frames: Frames, options: DecoderOptions, takes: int, count: int) -> Setup:
    width = width_for(layout_for(frames.code, options).graph, _ITEMSIZE[dtype_for(options, takes)], count)
    return Setup(options, takes, width, frames.llr_dtype, frames.syndrome is not None)


def _decode_waiting(
    frames: Frames,
    options: DecoderOptions,
    budget: Budget,
    batch: driver.Batch,
    takes: int,
    count: int,
    threads: int,
) -> None:
    setup = setup_for(frames, options, takes, count)

    def work(budget: Budget) -> None:
        with Borrowed(Engine, frames.code, setup) as engine:
            engine.decode(batch, budget)

    batch.ticket[0] = 0
    in_threads(min(threads, count // setup.width), work, budget)


def _take_the_channels_word(frames: Frames, batch: driver.Batch) -> None:
    """For the frames that time ran out before."""
    rows = np.flatnonzero(batch.status < driver.DECODED)
    if not len(rows):
        return
    late = frames.take(rows)
    batch.word[rows] = word = (late.llr < 0).view(np.uint8)
    batch.status[rows] = driver.DECODED | driver.TIMED_OUT | driver.CODEWORD * late.satisfied_by(word)
    batch.cost[rows] = late.cost_of(word)
    if len(batch.posterior):
        batch.posterior[rows] = late.llr
