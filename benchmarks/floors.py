"""Error floors' estimates beside plain simulations: `python -m benchmarks.floors`.

The simulations' counts are recorded here, and `--simulate` counts afresh, in ten minutes. It fails
if an estimate is off by more than a factor of 2.
"""

import argparse
import sys
import time
from typing import Any

from ldpc_witness import Code, error_floor, simulate
from tests.support import shared_code

LAYERED = {"schedule": "layered", "max_iterations": 20}
WIDTHS = {"llr_step": 0.5, "llr_bits": 5, "message_bits": 6, "posterior_bits": 8}
DECODERS: dict[str, dict[str, Any]] = {
    "default": {},
    "float": LAYERED | {"beta": 0.8},
    "fixed": LAYERED | WIDTHS | {"precision": "fixed", "beta": 1, "offset": 0.5},
}
FRAMES_PER_SEED = 500_000
CASES: list[tuple[str, str, float, int, int]] = [
    ("tanner-155", "float", 5.6, 25, 40_000_000),
    ("tanner-155", "fixed", 5.95, 22, 42_000_000),
    ("tanner-155", "default", 5.25, 20, 9_000_000),
    ("array-121", "float", 6.3, 25, 25_000_000),
    ("array-121", "fixed", 6.8, 22, 15_500_000),
    ("regular-1008", "float", 3.2, 14, 16_000_000),
    ("wimax-576-288", "fixed", 3.9, 21, 18_500_000),
    ("nr-256-128", "float", 4.4, 46, 30_000_000),
    # No setting of the method was chosen by these codes.
    ("wifi-648-324", "float", 3.6, 22, 29_500_000),
    ("wifi-648-324", "fixed", 3.6, 22, 11_500_000),
    ("96.33.964.txt", "float", 6.5, 25, 40_000_000),
    ("96.33.964.txt", "fixed", 6.95, 22, 38_000_000),
    ("ccsds-128-64", "float", 5.75, 25, 48_000_000),
    ("wimax-576-480", "float", 5.5, 24, 17_000_000),
]
"""The code, the decoder, Eb/N0, and the simulation's errors and frames."""


def counted(code: Code, decoder: str, ebn0_db: float, frames: int) -> int:
    channel = {"type": "awgn", "ebn0_db": ebn0_db}
    until = {"max_frames": FRAMES_PER_SEED, "frame_errors": FRAMES_PER_SEED}
    reports = (
        simulate(code, channel=channel, until=until, seed=seed + 1, **DECODERS[decoder])
        for seed in range(frames // FRAMES_PER_SEED)
    )
    return sum(report["points"][0]["frame_errors"] for report in reports)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each estimate, on one thread")
    parser.add_argument("--simulate", action="store_true")
    given, misses = parser.parse_args(), 0
    print("| code | decoder | Eb/N0 | simulated | errors | estimate | ratio | on sets | CPU s | warnings |")
    print("|---" * 10 + "|")
    for name, decoder, ebn0_db, errors, frames in CASES:
        code = shared_code(name) if "." in name else Code.builtin(name)
        errors = counted(code, decoder, ebn0_db, frames) if given.simulate else errors
        start = time.process_time()
        floor = error_floor(code, ebn0_db, max_seconds=given.seconds, seed=1, threads=1, **DECODERS[decoder])
        (point,), seconds = floor["points"], time.process_time() - start
        ratio = (fer := point["fer"] or 0) * frames / errors
        misses += not 0.5 <= ratio <= 2
        print(
            f"| {name} | {decoder} | {ebn0_db} | {errors / frames:.1e} | {errors} | {fer:.1e} "
            f"| {ratio:.2f} | {point['on_sets'] or 0:.0%} | {seconds:.0f} | {len(floor['warnings'])} |",
            flush=True,
        )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
