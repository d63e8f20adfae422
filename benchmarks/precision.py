"""What the integer precisions lose against float32, in dB, and what fixed point costs in time."""

import math

import numpy as np

from benchmarks.decoders import LAYERED, block_errors, time_ratios
from benchmarks.timing import print_heading, print_row
from ldpc_witness import Code
from tests.support import noisy_frames

STEP_DB = 0.2
ERRORS, MOST_FRAMES = 300, 500_000
CASES = [
    ("int16", "regular-1008", (2.4,)),
    ("int8", "wifi-648-324", (1.6, 2.9)),
    ("int8", "wimax-576-288", (1.6, 3.1)),
    ("int8", "ccsds-128-64", (2.5, 5.0)),
    ("int8", "ccsds-8176-7154", (3.6, 3.8)),
    ("int8", "ar4ja-1280-1024", (3.1, 3.9)),
    ("int8", "nr-1000-500", (1.4, 2.5)),
    ("int8", "nr-bg1-z24", (0.9, 1.8)),
    ("int8", "nr-bg2-z52", (0.5, 1.35)),
]
"""For int8, near a BLER of 0.1 and of 1e-4."""


def _errors(name: str, ebn0_db: float, precision: str, errors: int, frames: int) -> tuple[int, int]:
    return block_errors(name, LAYERED | {"precision": precision}, "bpsk", ebn0_db, errors, frames)


def compare_precisions() -> None:
    """The ratio of the errors becomes a shift through the slope of float32's curve."""
    print_heading(
        "layered, 20 iterations", "code", "Eb/N0", "frames", "block errors", "in float32", "loss in dB"
    )
    for precision, name, points in CASES:
        for ebn0_db in points:
            exact, frames = _errors(
                name, ebn0_db, "float32", ERRORS, MOST_FRAMES // (4 if "8176" in name else 1)
            )
            rough, _ = _errors(name, ebn0_db, precision, frames + 1, frames)
            noisier, fewer = _errors(name, ebn0_db - STEP_DB, "float32", ERRORS // 2, frames)
            loss = STEP_DB * math.log(rough / exact) / math.log(noisier / fewer * frames / exact)
            print_row(precision, f"`{name}`", ebn0_db, f"{frames:,}", rough, exact, f"{loss:.2f}")


def time_fixed_point() -> None:
    print_heading("`fixed` over int16, 20 iterations", "schedule", "bits", "a batch", "one frame")
    for name in ("regular-1008", "wifi-1944-972", "nr-bg1-z384"):
        code = Code.builtin(name)
        llr = (
            noisy_frames(code, 2.0, max(64, 2**19 // code.n))[1]
            .take(code.sent_bits, axis=1)
            .astype(np.float32)
        )
        for schedule in ("layered", "flooding"):
            int16 = LAYERED | {"schedule": schedule, "precision": "int16", "beta": 0.75, "stop": "never"}
            for bits in ((5, 5, 7), (12, 12, 15)):
                widths = dict(zip(("llr_bits", "message_bits", "posterior_bits"), bits, strict=True))
                fixed = int16 | widths | {"precision": "fixed", "llr_step": 2.0 ** (4 - bits[0])}
                print_row(
                    f"`{name}`", schedule, ", ".join(map(str, bits)), *time_ratios(code, llr, fixed, int16)
                )
