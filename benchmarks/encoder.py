"""Time the encoder and the readers: `python -m benchmarks.encoder`.

Fails if rank, encoder and one encoding of a 64,800-bit code take over 10 s of CPU or 1 GB, or if a reader's
time or memory grows much faster than its file.
"""

import io
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.io import savemat

from decoder_core import Code
from decoder_core.codes.constructions import random_regular
from decoder_core.files import read_llrs
from decoder_core.files.formats import EXPORT_FORMATS

BITS = 64_800
TARGET_SECONDS, TARGET_BYTES = 10, 10**9
MOST_GROWTH = 25
"""For ten times the input. Sorting and cache misses take it a little over ten."""


def dvb_shaped(n: int) -> Code:
    """Random addresses with the degrees of DVB-S2 at rate 1/2: 8 for 40% of the message, else 3."""
    rng, groups = np.random.default_rng(1), n // 720
    degrees = [8 if 5 * group < 2 * groups else 3 for group in range(groups)]
    table = "\n".join(" ".join(map(str, rng.choice(n // 2, degree, replace=False))) for degree in degrees)
    return Code.from_bytes(table, format="dvb", n=n)


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def time_encoders() -> bool:
    Code.builtin("tanner-155").encode(np.zeros(64))  # Compiles.
    dvb = Code.builtin("dvbs2-64800-32400")
    codes = {
        "DVB-S2, rate 1/2": dvb,
        "the same, columns shuffled": Code.from_matrix(
            dvb.matrix[:, np.random.default_rng(2).permutation(BITS)]
        ),
        "random (3,6)": random_regular(BITS, 3, 6, seed=1),
    }
    print("| 64,800 bits | rank and encoder, s | 256 frames, s | process peak, MB |\n" + "|---" * 4 + "|")
    passed = True
    for name, code in codes.items():
        setup = cpu_seconds(partial(getattr, code, "encoder"))
        messages = np.random.default_rng(3).integers(0, 2, (256, code.k), dtype=np.uint8)
        encoding = cpu_seconds(partial(code.encode, messages))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"| {name} | {setup:.3f} | {encoding:.3f} | {peak / 1e6:.0f} |", flush=True)
        is_right = not code.syndrome(code.encode(messages)).any()
        passed &= is_right and setup + encoding < TARGET_SECONDS and peak < TARGET_BYTES
    return passed


def files(n: int) -> dict[str, bytes]:
    code, llrs = dvb_shaped(n), io.BytesIO()
    matlab: Any = io.BytesIO()
    savemat(matlab, {"H": code.matrix.tocsc().astype(float)}, do_compression=True)
    np.savetxt(llrs, np.random.default_rng(4).normal(2, 2, (4, n)), fmt="%.6f", delimiter=",")
    exports = {format: code.export(format) for format in EXPORT_FORMATS}
    return {**exports, "mat": matlab.getvalue(), "LLR text": llrs.getvalue()}


def cost_of_reading(format: str, content: bytes) -> tuple[float, float]:
    """The least CPU seconds of three runs, and the most bytes allocated at once."""
    read = partial(read_llrs if format == "LLR text" else Code.from_bytes, content)
    seconds = min(cpu_seconds(read) for _ in range(3))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def time_readers() -> bool:
    print("\n| file | size, MB | s | peak, MB | × 10: size, MB | s | peak, MB |\n" + "|---" * 7 + "|")
    usual, large = files(BITS), files(10 * BITS)
    passed = True
    for format in usual:
        contents = usual[format], large[format]
        costs = [cost_of_reading(format, content) for content in contents]
        cells = [
            f"{len(content) / 1e6:.1f} | {seconds:.3f} | {peak / 1e6:.0f}"
            for content, (seconds, peak) in zip(contents, costs, strict=True)
        ]
        print(f"| {format} | {' | '.join(cells)} |", flush=True)
        passed &= all(after < MOST_GROWTH * before for before, after in zip(*costs, strict=True))
    return passed


def main() -> int:
    passed = [time_encoders(), time_readers()]
    print(f"\nThe targets were {'met' if all(passed) else 'MISSED'}.")
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
