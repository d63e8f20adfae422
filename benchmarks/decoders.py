"""Our decoders as the tables set them, and how they are timed and their error rates found."""

import math
from bisect import bisect
from collections.abc import Callable
from functools import cache
from typing import Any

from benchmarks.timing import Timed, one_by_one, paired_seconds, timed
from decoder_core.base.arrays import Array
from ldpc_witness import Code, Decoder, simulate

Options = dict[str, Any]

PLAIN: Options = {"stop": "codeword", "certify": "none", "threads": 1}
LAYERED = PLAIN | {"schedule": "layered", "max_iterations": 20}
INT8 = LAYERED | {"algorithm": "wms", "precision": "int8"}
ADJUSTED = LAYERED | {"algorithm": "adjusted_min_sum"}
SUM_PRODUCT = LAYERED | {"algorithm": "sum_product"}

Count = Callable[[float, int, int], tuple[int, int]]
"""At an Eb/N0, decodes up to so many block errors or so many frames, and gives the number of each."""


def as_a_modem(decoder: Decoder, llr: Array) -> Timed:
    """As the peers' drivers do, it first warms up on a few frames, outside the timing."""
    warm_up, run = (one_by_one(lambda frame: decoder.decode(frame).message, rows) for rows in (llr[:8], llr))

    def warmed() -> float:
        warm_up()
        return run()

    return warmed


def as_a_batch(decoder: Decoder, llr: Array) -> Timed:
    return timed(lambda: decoder.decode(llr).message)


def time_ratios(code: Code, llr: Array, options: Options, unit: Options) -> list[str]:
    """One decoder's time over another's, for a batch and for one frame at a time."""
    decoders = Decoder(code, **options), Decoder(code, **unit)
    pairs = (paired_seconds(*(call(each, llr) for each in decoders)) for call in (as_a_batch, as_a_modem))
    return [f"{seconds / unit_seconds:.2f}" for seconds, unit_seconds in pairs]


def block_errors(
    name: str, options: Options, modulation: str, ebn0_db: float, errors: int, frames: int
) -> tuple[int, int]:
    """A `Count` in its last three arguments. Every decoder gets the same frames."""
    channel = {"type": "awgn", "ebn0_db": ebn0_db, "modulation": modulation}
    until = {"block_errors": errors, "max_frames": frames}
    [point] = simulate(name, channel=channel, until=until, seed=1, **options)["points"]
    return point["message_errors"], point["frames"]


def ebn0_for(targets: tuple[float, ...], count: Count, length: int) -> list[float]:
    """Where the BLER falls through each target, by its logarithm between two points of a grid.

    A longer code's curve is steeper, so it gets a finer grid and needs fewer errors for the same accuracy.
    """
    step, errors = 0.2 * math.sqrt(1000 / length), max(40, 250_000 // length)
    grid = [round(-3 + step * index, 3) for index in range(int(23 / step))]

    @cache
    def log_bler(index: int) -> float:
        wrong, frames = count(grid[index], errors, round(errors / min(targets)))
        return math.log(max(wrong, 0.5) / frames)

    # Low error rates are dear, so a few frames find the top of the waterfall, and we walk down from there.
    index = bisect(grid, False, key=lambda ebn0_db: count(ebn0_db, 64, 64)[0] < 20) - 1
    found = []
    for target in map(math.log, targets):
        while log_bler(index + 1) > target:
            index += 1
        above, below = log_bler(index), log_bler(index + 1)
        found.append(grid[index] + step * (above - target) / (above - below))
    return found
