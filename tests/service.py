"""Real servers for the tests: `ldpc-witness serve`, `ldpc-witness worker` and Redis, each a process."""

import io
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import numpy as np
import psutil
import redis

from tests.support import unavailable
from worker.embedded_redis import socket_path

COMMAND = str(Path(sys.executable).with_name("ldpc-witness"))
STARTUP_SECONDS = 240
"""Long enough to compile every kernel on a busy machine."""
FIXTURES = Path(__file__).with_name("fixtures")
NPY, NPZ = {"Content-Type": "application/x-npy"}, {"Content-Type": "application/x-npz"}

DECODE = {"code": "paper-12", "llr": [2.1, -0.4, 1.7, 3.0, 2.2, 1.1, 0.9, 2.5, 1.8, 2.0, 1.4, 2.6]}
SHORT = {"code": "paper-12", "channel": {"type": "bsc", "p": [0.1]}, "until": {"max_frames": 500}, "seed": 1}
ENDLESS = {
    "code": "tanner-155",
    "channel": {"type": "awgn", "ebn0_db": [2]},
    "until": {"frame_errors": 10**15, "max_frames": 10**15},
    "seed": 1,
}


def eventually(condition, seconds=60, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not come within {seconds} s"
        time.sleep(0.05)
    return value


def refusal(response, status):
    """The one fault of an error response, whose shape is always the same."""
    assert response.status_code == status, response.text[:500]
    assert len(response.content) < 2000
    (fault,) = response.json()["detail"]
    assert fault.keys() == {"loc", "msg", "type", "code"}
    assert ("Retry-After" in response.headers) == (status in (429, 503))
    return fault


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def frames_done(job):
    return sum(point["frames"] for point in job["points"])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def clean_environment(**variables):
    return {
        name: value for name, value in os.environ.items() if not name.startswith("LDPC_WITNESS_")
    } | variables


class Process:
    """A command with its output in a log. As a context, it ends the command and all its descendants."""

    def __init__(self, folder, *command, **options):
        folder.mkdir(parents=True, exist_ok=True)
        self.log_path = folder / f"{Path(command[0]).name}-{time.monotonic_ns()}.log"
        options = {"env": clean_environment(), "cwd": folder} | options
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                list(map(str, command)), stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        family = self.family()
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(20)
        kill(*family)
        self.process.wait()

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def last_words(self):
        """The output of a command that refuses to run."""
        assert self.process.wait(STARTUP_SECONDS) != 0
        assert "Traceback" not in self.log
        return self.log

    def family(self):
        """The process and its descendants."""
        if self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def workers(self):
        """The forked RQ workers: the processes that share their parent's `worker` command line."""
        found = []
        for member in self.family():
            with suppress(psutil.Error):
                if "worker" in member.cmdline() and member.cmdline() == member.parent().cmdline():
                    found.append(member)
        return found


def kill(*processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGKILL)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Server(Process):
    """`serve` on a free port, with its data in `folder`/data. Entering waits until it is ready."""

    def __init__(self, folder, *flags, workers=1, arguments=None, program=COMMAND, **options):
        self.data_dir = folder / "data"
        usual = ["serve", "--port", 0, "--workers", workers, "--data-dir", self.data_dir]
        super().__init__(folder, program, *(arguments or usual), *flags, **options)

    def __enter__(self):
        try:
            self.url = eventually(self._address, STARTUP_SECONDS, "the address")
            self.http = self.client()
            self.wait_until_ready()
        except BaseException as error:
            super().__exit__()
            error.add_note(self.log[-3000:])
            raise
        return self

    def __exit__(self, *_):
        self.http.close()
        super().__exit__()

    def client(self):
        return httpx.Client(base_url=self.url, timeout=STARTUP_SECONDS, trust_env=False)

    def _address(self):
        assert self.process.poll() is None, self.log
        found = re.search(r"http://\S+", self.log)
        return found and found[0]

    def wait_until_ready(self):
        eventually(lambda: self.http.get("/health").status_code == 200, STARTUP_SECONDS, "readiness")

    def embedded_redis(self):
        return next(member for member in self.family() if member.name().startswith(("valkey", "redis")))

    def store(self):
        """A client of the embedded Redis."""
        return redis.Redis(unix_socket_path=str(socket_path(self.data_dir.resolve())))

    def metric(self, name):
        return float(re.search(rf"^{re.escape(name)} (.*)", self.http.get("/metrics").text, re.M)[1])

    def post(self, path, body, expect=200):
        response = self.http.post(path, json=body)
        assert response.status_code == expect, response.text
        return response.json()

    def submit(self, kind, body):
        """The job's path."""
        return f"/{kind}/{self.post(f'/{kind}', body, 202)['id']}"

    @contextmanager
    def running(self, kind, body):
        """The path of a job that is deleted afterwards."""
        path = self.submit(kind, body)
        try:
            yield path
        finally:
            self.http.delete(path)

    def job_when(self, path, condition, seconds=120):
        def look():
            response = self.http.get(path)
            return response.status_code == 200 and condition(response.json()) and response.json()

        return eventually(look, seconds, f"the awaited state of {path}")

    def finished(self, path, seconds=120):
        job = self.job_when(path, lambda job: job["status"] not in ("queued", "running"), seconds)
        assert job["status"] == "finished", job
        return job


class SystemRedis(Process):
    """The system's redis-server on loopback, as compose would run it."""

    def __init__(self, folder, *flags, port=None, **options):
        if not shutil.which("redis-server"):
            unavailable("redis-server")
        self.port = port or free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        flags = flags or ("--appendonly", "yes", "--appendfsync", "always")
        super().__init__(
            folder, "redis-server", "--bind", "127.0.0.1", "--port", self.port, *flags, **options
        )

    def __enter__(self):
        self.client = redis.Redis(port=self.port, host="127.0.0.1")
        eventually(self._answers, what="Redis")
        return self

    def _answers(self):
        with suppress(redis.RedisError):
            return self.client.ping()


class Relay:
    """A loopback proxy before a test's Redis, which counts what passes, and can lose it."""

    def __init__(self, redis_port):
        self._redis_port, self._listener = redis_port, socket.create_server(("127.0.0.1", 0), backlog=512)
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}/0"
        self.reset()

    def reset(self, *, dropped=(), largest_write=None):
        """`dropped` are the numbers of the replies to hang up on, after Redis has done their work."""
        self._dropped, self._largest_write = dropped, largest_write
        self.replies = self.connections = self.bytes_written = self.bytes_read = 0

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=self._listener.accept()[:1], daemon=True).start()

    def _relay(self, client):
        self.connections += 1
        unanswered = 0
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self._redis_port)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (source := select.select([client, server], [], [])[0][0]).recv(2**20):
                if source is client:
                    unanswered += len(data)
                    self.bytes_written += len(data)
                    if self._largest_write and unanswered > self._largest_write:
                        return
                    server.sendall(data)
                    continue
                self.bytes_read += len(data)
                if unanswered:
                    unanswered, self.replies = 0, self.replies + 1
                    if self.replies in self._dropped:
                        return
                client.sendall(data)
