"""Time designing a code, and compare a lifted AR4JA with the standard's: `python -m benchmarks.design`."""

import time
from collections.abc import Callable
from typing import Any

from ldpc_witness import Code, lift, minimum_distance, simulate, thresholds

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]
FRAMES = 200_000
DISTANCES = ("golay-23", "bch-63-45", "array-49", "tanner-155", "ccsds-128-64", "wimax-576-288")


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, str]:
    start = time.process_time()
    return call(*arguments, **keywords), f"{time.process_time() - start:.2f} s"


def frame_errors(code: Code | str) -> int:
    decoder: dict[str, Any] = {"algorithm": "sum_product", "schedule": "layered", "max_iterations": 20}
    until: Any = {"max_frames": FRAMES, "frame_errors": FRAMES}
    report = simulate(code, channel={"type": "awgn", "ebn0_db": 1.9}, until=until, seed=1, **decoder)
    return int(report["points"][0]["frame_errors"])


def main() -> None:
    lift(AR4JA, 60)  # Compiles.
    minimum_distance("golay-23")
    print("Times are of one core.")
    for name in ("ar4ja-2048-1024", "nr-bg1-z384", "nr-bg2-z52"):
        found, seconds = timed(thresholds, code=name, channel="awgn")
        print(f"{name}: threshold {found['best']['ebn0_db']:.3f} dB, in {seconds}")
    for name in DISTANCES:
        found, seconds = timed(minimum_distance, name, max_seconds=20, seed=1, threads=1)
        print(f"{name}: distance from {found.at_least} to {found.at_most}, in {seconds}", flush=True)
    print(f"ar4ja-2048-1024: {frame_errors('ar4ja-2048-1024')} errors in {FRAMES:,} frames at 1.9 dB")
    for seed in range(3):
        code, seconds = timed(lift, AR4JA, 2560, punctured=[4], seed=seed)
        print(f"lifted with seed {seed}, in {seconds}: {frame_errors(code)} errors", flush=True)


if __name__ == "__main__":
    main()
