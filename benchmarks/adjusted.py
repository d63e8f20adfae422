"""Adjusted min-sum: its waterfall beside sum-product's, and its floor and its time beside min-sum's."""

from functools import cache, partial

import numpy as np

from benchmarks.decoders import ADJUSTED, INT8, LAYERED, SUM_PRODUCT, block_errors, ebn0_for, time_ratios
from benchmarks.timing import print_heading, print_row
from ldpc_witness import Code
from tests.support import noisy_frames

WATERFALLS = [
    # 5G's tables of modulation and coding run from a rate of 30/1024 to one of 948/1024.
    *("nr-4098-120", "nr-2400-480", "nr-2376-792-bg1", "nr-1008-504", "nr-1320-1056", "nr-1140-1056"),
    *("wifi-648-324", "wifi-648-540", "wimax-576-288", "wimax-576-480"),
    *("ccsds-128-64", "ccsds-8160-7136", "ar4ja-2048-1024", "ar4ja-1280-1024"),
    *("dvbs2-16200-7200", "dvbs2-16200-14400"),
]
FLOORS = [
    ("nr-bg2-z52", "bpsk", 1.6),
    ("nr-1008-504", "bpsk", 2.6),
    ("nr-1008-504-q6", "64qam", 8.2),
    ("nr-1140-1056", "bpsk", 6.3),
    ("wifi-648-324", "bpsk", 3.1),
    ("wifi-648-540", "64qam", 12.4),
    ("wimax-1920-960", "bpsk", 2.3),
    ("ccsds-128-64", "bpsk", 5.2),
    ("ar4ja-1280-1024", "bpsk", 4.0),
]
"""Where int16 min-sum has a BLER near 1e-5."""
FLOOR_FRAMES = 2_000_000
TIMES = {
    "nr-bg1-z384": 1,
    "nr-bg2-z52": 1,
    "wifi-1944-972": 2,
    "ccsds-8160-7136": 4,
    "dvbs2-64800-32400": 1.5,
}
"""An Eb/N0 at which min-sum loses few frames."""


def compare_waterfalls() -> None:
    print_heading(
        "layered, 20 iterations",
        "modulation",
        "sum-product's Eb/N0 for BLER 0.01",
        "loss in dB at 0.1",
        "at 0.01",
    )
    for plain in WATERFALLS:
        interleaved = plain + "-q6" * plain.startswith("nr")
        for name, modulation in ((plain, "bpsk"), (interleaved, "64qam")):
            exact, rough = _waterfalls(name, modulation)
            losses = (f"{loss:z.2f}" for loss in np.subtract(rough, exact))
            print_row(f"`{name}`", modulation, f"{exact[1]:.2f}", *losses)


def _waterfalls(name: str, modulation: str) -> list[list[float]]:
    exact = cache(partial(block_errors, name, SUM_PRODUCT, modulation))

    def on_the_same_frames(ebn0_db: float, errors: int, most_frames: int) -> tuple[int, int]:
        _, frames = exact(ebn0_db, errors, most_frames)
        return block_errors(name, ADJUSTED, modulation, ebn0_db, frames, frames)

    length = Code.builtin(name).sent_length
    return [ebn0_for((0.1, 0.01), count, length) for count in (exact, on_the_same_frames)]


def compare_floors() -> None:
    print_heading(
        f"block errors in {FLOOR_FRAMES:,} frames", "modulation", "Eb/N0", "adjusted", "int16 min-sum"
    )
    for name, modulation, ebn0_db in FLOORS:
        counts = (
            block_errors(name, options, modulation, ebn0_db, FLOOR_FRAMES, FLOOR_FRAMES)[0]
            for options in (ADJUSTED, LAYERED | {"precision": "int16"})
        )
        print_row(f"`{name}`", modulation, ebn0_db, *counts)


def compare_times() -> None:
    print_heading("adjusted over int8 min-sum, to a codeword", "Eb/N0", "a batch", "one frame")
    for name, lowest in TIMES.items():
        code = Code.builtin(name)
        for ebn0_db in (lowest, lowest + 2):
            llr = noisy_frames(code, ebn0_db, max(64, 2**20 // code.n))[1].take(code.sent_bits, axis=1)
            print_row(f"`{name}`", ebn0_db, *time_ratios(code, llr.astype(np.float32), ADJUSTED, INT8))
