"""How jobs scale over workers: `python -m benchmarks.workers`. It needs two idle cores.

Fails if two workers give under 1.8 times the frames a second of one, or a job under 90% of one plain process.
"""

import sys
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from datetime import datetime
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from decoder_core import simulate
from tests.service import Server, frames_done

TRIAL_SECONDS, ROUNDS = 5, 9
SPEED_UP, SHARE = 1.8, 0.90


def sweep(seconds: float) -> dict[str, Any]:
    until = {"frame_errors": 10**15, "max_frames": 10**15, "max_seconds": seconds}
    return {"code": "regular-1008", "channel": {"type": "awgn", "ebn0_db": 2}, "until": until, "seed": 1}


def simulate_plainly(seconds: float) -> int:
    return frames_done(simulate(**sweep(seconds), threads=1))


def rate_of_processes(pool: Executor, count: int, seconds: float) -> float:
    began = time.perf_counter()
    return sum(pool.map(simulate_plainly, [seconds] * count)) / (time.perf_counter() - began)


def rate_of_a_job(server: Server, count: int, seconds: float) -> float:
    """From its submission to its end, by the job's own record. It is polled about as a page would."""
    path = server.submit("simulations", sweep(count * seconds))
    while (job := server.http.get(path).json())["ended_at"] is None:
        time.sleep(0.5)
    created, ended = (datetime.fromisoformat(job[name]) for name in ("created_at", "ended_at"))
    return frames_done(job) / (ended - created).total_seconds()


def rates_in_rounds(folder: Path) -> list[dict[str, float]]:
    with (
        Server(folder / "one", workers=1) as one,
        Server(folder / "two", workers=2) as two,
        ProcessPoolExecutor(2, get_context("spawn")) as pool,
    ):
        trials = {
            "one process": partial(rate_of_processes, pool, 1),
            "two processes": partial(rate_of_processes, pool, 2),
            "one worker": partial(rate_of_a_job, one, 1),
            "two workers": partial(rate_of_a_job, two, 2),
        }
        for warm_up in reversed(trials.values()):
            warm_up(0.5)
        return [{name: trial(TRIAL_SECONDS) for name, trial in trials.items()} for _ in range(ROUNDS)]


def main() -> int:
    with TemporaryDirectory() as folder:
        rounds = rates_in_rounds(Path(folder))
    print(f"regular-1008 at 2 dB; medians over {ROUNDS} rounds of runs of about {TRIAL_SECONDS} s.\n")
    print("| run on | frames a second |\n|---|---|")
    for name in rounds[0]:
        print(f"| {name} | {median(rates[name] for rates in rounds):,.0f} |")
    speed_up, share, ceiling = (
        median(rates[above] / rates[below] for rates in rounds)
        for above, below in (
            ("two workers", "one worker"),
            ("one worker", "one process"),
            ("two processes", "one process"),
        )
    )
    print("\n| ratio | measured |\n|---|---|")
    print(f"| two workers to one | {speed_up:.2f} |")
    print(f"| two processes to one: the machine's ceiling | {ceiling:.2f} |")
    print(f"| one worker to one process | {share:.0%} |")
    return int(speed_up < SPEED_UP or share < SHARE)


if __name__ == "__main__":
    sys.exit(main())
