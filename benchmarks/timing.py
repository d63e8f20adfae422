"""Paired timings, in which the rivals take turns, and the tables that show them."""

import platform
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from decoder_core.base.arrays import Array
from decoder_core.simd.cpu import CPU_NAME, VECTOR_BYTES

Timed = Callable[[], float]
"""Runs once, and gives its seconds."""


def timed(work: Callable[[], object]) -> Timed:
    def run() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return run


def one_by_one(decode_frame: Callable[[Array], object], llr: Array) -> Timed:
    frames = list(llr)

    def run() -> None:
        for frame in frames:
            decode_frame(frame)

    return timed(run)


def paired_seconds(*rivals: Timed, rounds: int = 21) -> list[float]:
    """The first rival's median, and for each other that times its median ratio to the first.

    A shared machine's speed can halve within seconds, so only runs of one round can be compared.
    """
    table = [[rival() for rival in rivals] for _ in range(rounds + 1)][1:]  # The first round warms up.
    first = median(row[0] for row in table)
    return [first * median(row[index] / row[0] for row in table) for index in range(len(rivals))]


def cpu_description() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.processor())
    return f"{model}, compiled for {CPU_NAME} with {8 * VECTOR_BYTES}-bit vectors"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*names: str) -> None:
    print()
    print_row(*names)
    print("|---" * len(names) + "|")
