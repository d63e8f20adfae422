"""The channels in plain NumPy. Each gets a point's σ or table, a row of bits for each frame, and `Draws`.

NumPy's `exp` and `log` differ between CPUs, so they are not used: counts must repeat.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.simulation.channel_options import Channel
from decoder_core.simulation.constellations import labels_of, points_of
from decoder_core.simulation.demapping import symbol_llrs
from decoder_core.simulation.noise import Draws


def _gaussian(channel: Channel, sigma: float, bits: Bits, draws: Draws) -> Array:
    sent = points_of(channel)[labels_of(bits, channel.bits_per_symbol)]
    gain = np.sqrt(draws.fading(sent.shape[1])) if channel.type == "rayleigh" else np.ones(1)
    received = gain * sent + sigma * draws.complex_normal(sent.shape[1])
    return symbol_llrs(received * (gain / sigma**2), gain**2 / (2 * sigma**2), channel)


def _table(_: Channel, table: Sequence[Sequence[float]], bits: Bits, draws: Draws) -> Array:
    logarithms = ([math.log(chance) if chance else -math.inf for chance in row] for row in table)
    llrs = np.array([if_zero - if_one for if_zero, if_one in zip(*logarithms, strict=True)])
    uniform, by_bit = draws.uniform(bits.shape[1]), []
    for row in table:
        order = np.argsort(row, kind="stable")  # The rare outputs go near 0, where the draws are finest.
        ends = list(accumulate(sorted(row)))[:-1]
        by_bit.append(llrs[order][np.searchsorted(ends, uniform)])
    return np.where(bits, by_bit[1], by_bit[0])


PLAIN_CHANNELS: dict[str, Callable[[Channel, Any, Bits, Draws], Array]] = {
    "awgn": _gaussian,
    "rayleigh": _gaussian,
    "table": _table,
}
