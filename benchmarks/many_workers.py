"""How busy many workers stay on one job: `python -m benchmarks.many_workers [WORKERS,ROUND_TRIP_MS ...]`.

The server, Redis, the pool and its RQ workers are real, but a batch sleeps for as long as its frames would
take. Busy is the job's computing time over the workers' time, from its submission to its end.
"""

import asyncio
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from decoder_core.simd.compiling import working_clock
from decoder_core.simulation.batch import count_names
from decoder_core.simulation.counts import next_checkpoint
from tests.service import ENDLESS, Server, SystemRedis, eventually, free_port
from worker.jobs import JobStore
from worker.kinds import simulations
from worker.pool import run_pool

FRAMES_PER_SECOND, JOB_SECONDS = 10_000, 90
LEAST_BUSY = {(32, 20): 0.90, (128, 0): 0.90}
"""By the workers, and the milliseconds to Redis and back."""


def sleep_through(code: Any, options: Any, batch: Any, budget: Any) -> dict[str, Any]:
    start, segments = batch["start"], []
    ends = working_clock() + (seconds := (batch["stop"] - start) / FRAMES_PER_SECOND)
    while not budget.exhausted and (left := ends - working_clock()) > 0:  # As a real batch, it can be paused.
        time.sleep(min(left, 1))
    while start < batch["stop"]:
        stop = min(next_checkpoint(start), batch["stop"])
        segments.append(dict.fromkeys(count_names(options), 0) | {"frames": stop - start})
        start = stop
    return {"segments": segments, "seconds": seconds}


def sleeping_pool(url: str, size: int) -> None:
    simulations.run_batch = sleep_through
    run_pool(url, size, "fork", lambda: None)


def slow_relay(port: int, redis_port: int, round_trip_ms: int) -> None:
    async def copy(reader: Any, writer: Any) -> None:
        later = asyncio.get_running_loop().call_later
        while data := await reader.read(2**20):
            later(round_trip_ms / 2000, writer.write, data)
        later(round_trip_ms / 1000, writer.close)

    async def relay(reader: Any, writer: Any) -> None:
        from_redis, to_redis = await asyncio.open_connection("127.0.0.1", redis_port)
        await asyncio.gather(copy(reader, to_redis), copy(from_redis, writer), return_exceptions=True)

    async def serve() -> None:
        await (await asyncio.start_server(relay, "127.0.0.1", port)).serve_forever()

    asyncio.run(serve())


@contextmanager
def in_a_process(target: Callable[..., None], *arguments: Any) -> Iterator[None]:
    (process := get_context("spawn").Process(target=target, args=arguments)).start()
    try:
        yield
    finally:
        process.terminate()
        process.join()


def measure(folder: Path, workers: int, round_trip_ms: int) -> tuple[float, float, float, float]:
    """The busy share, the mean seconds of a piece, and Redis's CPU for a piece and as a share of a core."""
    port = free_port()
    with (
        SystemRedis(folder) as redis,
        Server(folder, "--redis-url", redis.url, workers=0) as api,
        in_a_process(slow_relay, port, redis.port, round_trip_ms),
        in_a_process(sleeping_pool, f"redis://127.0.0.1:{port if round_trip_ms else redis.port}", workers),
    ):
        eventually(lambda: api.http.get("/health").json()["workers"] == workers, 240, "the workers")
        cpu_before = sum(redis.family()[0].cpu_times()[:2])
        frames = workers * JOB_SECONDS * FRAMES_PER_SECOND
        path = api.submit("simulations", ENDLESS | {"until": {"max_frames": frames}})
        deadline = time.monotonic() + 5 * JOB_SECONDS
        while not (job := api.http.get(path).json())["ended_at"] and time.monotonic() < deadline:
            time.sleep(1)
        cpu = sum(redis.family()[0].cpu_times()[:2]) - cpu_before
        assert (job["status"], job["points"][0]["frames"]) == ("finished", frames), job
        pieces = JobStore(redis.client).get("simulations", job["id"]).pieces_made
    created, ended = (datetime.fromisoformat(job[name]) for name in ("created_at", "ended_at"))
    seconds, computing = (ended - created).total_seconds(), job["compute_seconds"]
    return computing / workers / seconds, computing / pieces, cpu / pieces, cpu / seconds


def main() -> int:
    cases = [tuple(map(int, case.split(","))) for case in sys.argv[1:]] or list(LEAST_BUSY)
    print(f"One job of {JOB_SECONDS} s for each worker. Redis syncs every write.\n")
    print(
        "| workers | round trip | busy | mean piece | Redis's CPU a piece | of a core |\n" + "|---" * 6 + "|"
    )
    missed = False
    for workers, round_trip_ms in cases:
        with TemporaryDirectory() as folder:
            busy, piece, cpu, load = measure(Path(folder), workers, round_trip_ms)
        trip = f"{round_trip_ms} ms" if round_trip_ms else "loopback"
        print(
            f"| {workers} | {trip} | {busy:.1%} | {piece:.1f} s | {1e3 * cpu:.1f} ms | {load:.0%} |",
            flush=True,
        )
        missed |= busy < LEAST_BUSY.get((workers, round_trip_ms), 0)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
