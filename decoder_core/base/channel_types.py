"""The one table of what each channel takes. What it does is in `simulation.plain_channels` or `.channels`."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple


class ChannelTraits(NamedTuple):
    label: str
    """Its name in a plot."""
    parameters: Mapping[str, str]
    """The fields that can hold its points, each with its name on an axis."""
    takes: tuple[str, ...] = ()
    """Its other fields."""
    highest: float = math.inf
    """The largest value of a point."""


BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
"""The modulations that a simulation sends in a kernel."""
MODULATIONS = BITS_PER_SYMBOL | {"1024qam": 10, "8psk": 3, "16apsk": 4, "32apsk": 5}
Modulation = Literal["bpsk", "qpsk", "16qam", "64qam", "256qam", "1024qam", "8psk", "16apsk", "32apsk"]
Demapper = Literal["exact", "max_log"]

_NOISE_LEVELS = {"ebn0_db": "Eb/N₀ (dB)", "sigma": "AWGN deviation σ", "esn0_db": "Es/N₀ (dB)"}
_OF_SYMBOLS = ("modulation", "constellation", "ring_ratios", "demapper")
CHANNELS = {
    "awgn": ChannelTraits("AWGN", _NOISE_LEVELS, _OF_SYMBOLS),
    "rayleigh": ChannelTraits("Rayleigh fading", _NOISE_LEVELS, _OF_SYMBOLS),
    "bsc": ChannelTraits("BSC", {"p": "BSC crossover probability p"}, ("dither",), highest=0.5),
    "bec": ChannelTraits("BEC", {"p": "BEC erasure probability p"}),
    "table": ChannelTraits("table channel", {"tables": "Raw bit error rate"}),
}
PARAMETERS = tuple(dict.fromkeys(name for traits in CHANNELS.values() for name in traits.parameters))
