"""The kinds of min-sum, and sum-product, on the SIMD kernels."""

import numpy as np

from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.base.threads import in_threads
from decoder_core.codes.frames import Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.kernels import driver
from decoder_core.kernels.engine import Engine, Setup, batch_class, layout_for
from decoder_core.kernels.workspaces import borrow

_NOT_WANTED = np.empty((0, 0))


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
    batch, count = new_batch(frames, posterior, messages), len(frames.llr)
    # Nearly always the first kernels take every frame. They pass on the rest, to slower ones.
    _decode_waiting(frames, options, budget, batch, driver.WAITING, count, threads)
    if batch.ticket[driver.PASSED_ON] or batch.ticket[driver.NEXT_FRAME] < count:
        frames.refuse_nan()
        for takes in (driver.HAS_KNOWN_BITS, driver.NEEDS_FLOAT64):
            if (count := int(np.count_nonzero(batch.iterations == takes))) and not budget.exhausted:
                batch.ticket[driver.NEXT_FRAME] = 0
                _decode_waiting(frames, options, budget, batch, takes, count, threads)
        _take_the_channels_word(frames, batch)
    decoded = as_decoded(batch, options)
    if posterior or messages:
        decoded.posterior = batch.posterior
    if messages:
        decoded.to_bit = layout_for(frames.code, options).in_order_of_h(batch.messages)
    return decoded


def as_decoded(batch: driver.Batch, options: DecoderOptions) -> Decoded:
    flags = batch.flags
    consistent = flags[driver.CONSISTENT] if "consistent" in options.traits.gives else None
    return Decoded(
        batch.word, flags[driver.CODEWORD], consistent, batch.iterations, flags[driver.TIMED_OUT],
        cost=batch.cost, restless=flags[driver.RESTLESS],
    )  # fmt: skip


def new_batch(frames: Frames, posterior: bool = False, messages: bool = False) -> driver.Batch:
    count, _ = shape = frames.llr.shape
    return driver.Batch(
        frames.llr_bytes,
        frames.syndrome_rows,
        np.zeros(2, np.int64),
        np.zeros((driver.FLAGS, count), np.bool_),
        np.empty(shape, np.uint8),
        np.zeros(count, np.int32),
        np.empty(count),
        np.empty(shape) if posterior or messages else _NOT_WANTED,
        np.zeros((count, frames.code.edges)) if messages else _NOT_WANTED,
    )


def _decode_waiting(
    frames: Frames,
    options: DecoderOptions,
    budget: Budget,
    batch: driver.Batch,
    takes: int,
    count: int,
    threads: int,
) -> None:
    code, has_syndrome = frames.code, frames.syndrome is not None
    setup = Setup(options, takes, batch_class(count), frames.llr_dtype, has_syndrome, len(batch.messages) > 0)
    engine, shelf = borrow(Engine, code, setup)
    if (
        threads > 1
        and (threads := min(threads, count // len(engine.slots.frame), count * code.edges >> 16)) > 1
    ):
        shelf.append(engine)
        in_threads(
            threads, lambda budget: _decode_waiting(frames, options, budget, batch, takes, count, 1), budget
        )
    else:
        engine.decode(batch, budget)
        shelf.append(engine)


def _take_the_channels_word(frames: Frames, batch: driver.Batch) -> None:
    """For the frames that time ran out before."""
    rows = np.flatnonzero(batch.iterations <= 0)
    if not len(rows):
        return
    late = frames.take(rows)
    batch.word[rows] = word = (late.llr < 0).view(np.uint8)
    batch.iterations[rows], batch.cost[rows] = 0, late.cost_of(word)
    batch.flags[driver.TIMED_OUT, rows], batch.flags[driver.CODEWORD, rows] = True, late.satisfied_by(word)
    if len(batch.posterior):
        batch.posterior[rows] = late.llr
