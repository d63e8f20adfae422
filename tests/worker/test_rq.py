"""RQ's own tools, on a running service."""

import re
import shlex
import subprocess
import sys
import time

import pytest
from rq import Worker
from rq.command import send_shutdown_command

from decoder_core import simulate
from tests.service import ENDLESS, SHORT, Process, Server, SystemRedis, eventually, frames_done, is_alive
from tests.support import ROOT
from worker.process import ALIVE_SECONDS
from worker.queue import TRIES, rq_queue

RQ_COMMAND = [sys.executable, "-m", "rq.cli"]


def documented(start, url):
    lines = re.findall(rf"^{start}.*", (ROOT / "docs/deployment.md").read_text(), re.M)
    return [[*RQ_COMMAND, *shlex.split(line.replace("$REDIS_URL", url), comments=True)[1:]] for line in lines]


def test_rq_info_shows_the_pieces_and_the_workers(server):
    url = f"unix://{server.store().get_connection_kwargs()['path']}"
    (command,) = documented("rq info", url)
    with server.running("simulations", ENDLESS) as path:
        server.job_when(path, frames_done)
        eventually(
            lambda: "2 executing" in (shown := subprocess.check_output(command, text=True)) and shown, 20
        )
        assert Worker.count(server.store()) == 2


@pytest.mark.slow
def test_rqs_shutdown_command_ends_a_worker_after_its_piece(tmp_path):
    with Server(tmp_path) as server, server.running("simulations", ENDLESS) as path:
        server.job_when(path, frames_done)
        (process,), (worker,) = server.workers(), Worker.all(server.store())
        send_shutdown_command(server.store(), worker.name)
        eventually(lambda: not is_alive(process), 10)
        before = frames_done(server.http.get(path).json())
        server.job_when(path, lambda job: frames_done(job) > before, 10)
        assert worker.name not in [each.name for each in Worker.all(server.store())]
        assert "Traceback" not in server.log


@pytest.mark.slow
def test_a_long_piece_is_not_taken_for_abandoned(server):
    llr = [[0.5] * 1008]
    decoder = {"algorithm": "amp", "stop": "never", "max_iterations": 100_000}
    code = {"construction": "regular", "n": 20_160, "dv": 3, "dc": 6}
    with server.running("decodings", {"code": code, "llr": llr[0] * 20, "decoder": decoder}) as path:
        server.job_when(path, lambda job: job["status"] == "running")
        time.sleep(ALIVE_SECONDS + 4)
        queue = rq_queue(server.store())
        (task_id,) = queue.started_job_registry.get_job_ids()
        assert queue.fetch_job(task_id).retries_left == TRIES - 1
        assert server.http.get("/health").json()["workers"] == 2


@pytest.mark.slow
@pytest.mark.parametrize("variant", [0, 1])
def test_a_stock_rq_worker_joins_in_as_documented(tmp_path, variant):
    with (
        SystemRedis(tmp_path) as redis,
        Server(tmp_path, "--redis-url", redis.url, workers=0) as api,
        Process(tmp_path, *documented("rq worker", redis.url)[variant]),
    ):
        assert api.finished(api.submit("simulations", SHORT))["points"] == simulate(**SHORT)["points"]
        assert api.http.get("/health").json()["workers"] == 1


@pytest.mark.slow
def test_spawned_workers_as_on_macos(tmp_path):
    with Server(tmp_path, "--start-method", "spawn") as server:
        assert server.finished(server.submit("simulations", SHORT))["points"] == simulate(**SHORT)["points"]
        (worker,) = Worker.all(server.store())
        (process,) = [member for member in server.family() if member.pid == worker.pid]
        assert "spawn_main" in " ".join(process.cmdline())
        process.parent().kill()
        eventually(lambda: not is_alive(process), 10)
        server.finished(server.submit("simulations", SHORT))
