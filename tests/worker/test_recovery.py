"""Faults on real processes. After each, the job has exactly the counts of an undisturbed run."""

import resource
import signal
import time
from contextlib import contextmanager, suppress
from functools import cache

import psutil
import pytest

from decoder_core import simulate
from tests.service import (
    COMMAND,
    DECODE,
    ENDLESS,
    SHORT,
    Process,
    Server,
    SystemRedis,
    eventually,
    frames_done,
    is_alive,
    kill,
    refusal,
)  # fmt: skip

SWEEP = {
    "code": "tanner-155",
    "channel": {"type": "awgn", "ebn0_db": [1.0, 1.5]},
    "until": {"frame_errors": 10**9, "max_frames": 100_000},
    "seed": 9,
}
STORED = {"n": 3, "checks": [[0, 1], [1, 2]]}


@cache
def undisturbed():
    return simulate(**SWEEP, threads=1)["points"]


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("victim")) as running:
        yield running


def under_way(server):
    path = server.submit("simulations", SWEEP)
    assert server.job_when(path, frames_done)["status"] == "running"
    return path


def require_recovery(server, path):
    before = frames_done(server.job_when(path, bool, seconds=30))
    server.job_when(path, lambda job: frames_done(job) > before or job["ended_at"], seconds=30)
    assert server.finished(path)["points"] == undisturbed()


def require_service_without_redis(server):
    eventually(lambda: server.http.get("/health").json()["redis"] == "down")
    assert server.http.get("/health").status_code == 503
    refusal(server.http.post("/simulations", json=SHORT), 503)
    refusal(server.http.post("/codes", json=STORED | {"n": 4}), 503)
    for request in (DECODE, {"code": STORED, "llr": [1, 2, -1]}):
        assert server.post("/decode", request)["results"][0]["ml_certified"]


@pytest.mark.parametrize("target", ["worker", "Redis", pytest.param("pool", marks=pytest.mark.slow)])
def test_killing_a_child(victim, target):
    path = under_way(victim)
    (worker,) = victim.workers()
    kill({"worker": worker, "pool": worker.parent(), "Redis": victim.embedded_redis()}[target])
    require_recovery(victim, path)
    eventually(lambda: len(victim.workers()) == 1)
    assert target == "Redis" or not is_alive(worker)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["the API", "everything"])
def test_killing_and_restarting(tmp_path, target):
    with Server(tmp_path) as first:
        path, family = under_way(first), first.family()
        code, accepted = first.post("/codes", STORED, 201), first.submit("decodings", DECODE)
        kill(*(family if target == "everything" else family[:1]))
    with Server(tmp_path) as second:
        assert not any(map(is_alive, family))
        assert second.http.get(f"/codes/{code['id']}").json() == code
        require_recovery(second, path)
        assert second.finished(accepted)["results"] == second.post("/decode", DECODE)["results"]


@pytest.mark.slow
def test_counts_are_the_same_on_three_workers(tmp_path):
    early_stop = SWEEP | {"until": {"frame_errors": 10_000}}
    with Server(tmp_path, workers=3) as three:
        assert three.finished(three.submit("simulations", SWEEP))["points"] == undisturbed()
        assert (
            three.finished(three.submit("simulations", early_stop))["points"]
            == (simulate(**early_stop, threads=1)["points"])
        )


@pytest.mark.slow
def test_a_batch_that_keeps_killing_its_worker_fails_the_job(victim):
    with victim.running("simulations", ENDLESS) as path:
        victim.job_when(path, frames_done)

        def kill_a_busy_worker():
            with suppress(psutil.Error):
                kill(*(worker for worker in victim.workers() if worker.cpu_times().user > 0.15))
            return victim.http.get(path).json()["status"] == "failed"

        eventually(kill_a_busy_worker)
        job = victim.http.get(path).json()
        assert "SIGKILL" in job["error"]
        assert frames_done(job)
    victim.finished(victim.submit("simulations", SHORT))


@pytest.mark.slow
def test_a_remote_worker_that_is_lost_and_comes_back(tmp_path):
    def remote(redis):
        return Process(tmp_path / "remote", COMMAND, "worker", "--redis-url", redis.url, "--workers", 1)

    with (
        SystemRedis(tmp_path) as redis,
        remote(redis) as lost,
        Server(tmp_path, "--redis-url", redis.url, workers=0) as api,
    ):
        path = under_way(api)
        time.sleep(0.2)
        # Frozen, it keeps its connections open, as a machine does that drops off the network.
        for process in lost.family():
            process.send_signal(signal.SIGSTOP)
        try:
            with remote(redis):
                assert api.finished(path, seconds=90)["points"] == undisturbed()
        finally:
            for process in lost.family():
                process.send_signal(signal.SIGCONT)
        api.finished(api.submit("simulations", SHORT))
        assert api.finished(path)["points"] == undisturbed()


@pytest.mark.slow
def test_redis_down_for_a_while(tmp_path):
    with SystemRedis(tmp_path) as redis, Server(tmp_path, "--redis-url", redis.url) as api:
        path = under_way(api)
        kill(*redis.family())
        require_service_without_redis(api)
        for route in (path, "/simulations", "/codes", f"{path}/plot.svg"):
            refusal(api.http.get(route), 503)
        time.sleep(5)
        with SystemRedis(tmp_path, port=redis.port):
            require_recovery(api, path)
            api.wait_until_ready()


@contextmanager
def files_cannot_grow(server):
    """For the embedded Redis, and for each that `serve` starts in its place."""

    def limit(size):
        for process in server.family():
            with suppress(ProcessLookupError):
                resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    # A little room is left, so that the last write is cut in the middle.
    limit(max(file.stat().st_size for file in server.data_dir.glob("appendonlydir/*.aof")) + 50)
    try:
        yield
    finally:
        limit(resource.RLIM_INFINITY)


@pytest.mark.slow
def test_a_full_disk(victim):
    victim.post("/codes", {"construction": "regular", "n": 20_000, "dv": 3, "dc": 6}, 201)
    path = under_way(victim)
    jobs = victim.http.get("/simulations").json()["total"]
    with files_cannot_grow(victim):
        for _ in range(6):
            require_service_without_redis(victim)
            time.sleep(1)
    require_recovery(victim, path)
    assert victim.http.get("/simulations").json()["total"] == jobs


@pytest.mark.slow
def test_a_comparison_and_its_continuation_count_the_same_after_kills(tmp_path):
    comparison = SWEEP | {"decoders": [{"beta": 0.7}, {"beta": 0.9}], "until": {"frame_errors": 15_000}}
    more = {"until": {"frame_errors": 30_000}}
    with Server(tmp_path, workers=2) as first:
        path = first.submit("simulations", comparison)
        assert first.job_when(path, frames_done)["status"] == "running"
        kill(*first.workers())
        before = first.finished(path)
        assert before["curves"] == simulate(**comparison)["curves"]
        first.post(f"{path}/continue", more, 202)
        assert first.job_when(path, lambda job: frames_done(job) > frames_done(before))["status"] == "running"
        kill(*first.family())
    with Server(tmp_path) as second:
        assert second.finished(path)["curves"] == simulate(**comparison | more)["curves"]
