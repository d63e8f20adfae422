"""What HTTP adds to a decode, and how long the server takes to start."""

import http.client
import io
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import orjson
from fastapi import FastAPI
from pydantic import BaseModel

from benchmarks.kernels import CODES
from benchmarks.rivals import BETA
from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from ldpc_witness import Code, decode
from tests.service import Process, Server, clean_environment, eventually, free_port
from tests.support import ROOT, noisy_frames, shared_code

parsing_only = FastAPI()


class Body(BaseModel):
    code: str
    llr: list[float]


@parsing_only.post("/decode")
async def parse(body: Body) -> dict[str, int]:
    """The baseline: a FastAPI route at its quickest, with no thread to wait for."""
    return {"values": len(body.llr)}


def _post(connection: http.client.HTTPConnection, path: str, headers: dict[str, str], *bodies: bytes) -> None:
    """With the leanest client to hand, since the client's time would flatter the ratio."""
    for body in bodies:
        connection.request("POST", path, body, headers)
        response = connection.getresponse()
        content = response.read()
        if response.status != 200:
            raise RuntimeError(content.decode())


def _connected(port: int) -> http.client.HTTPConnection | None:
    with suppress(OSError):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.connect()
        return connection
    return None


def compare_http() -> None:
    print_heading("MacKay 1008 at 2.5 dB, over HTTP", "ms", "against", "ms", "ratio")
    code, port = shared_code(CODES["MacKay 1008"]), free_port()
    llr = noisy_frames(code, 2.5, 4096)[1]
    baseline = [sys.executable, "-m", "uvicorn", "benchmarks.serving:parsing_only", "--port", port]
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), "--threads", 1, workers=0) as server,
        Process(Path(folder), *baseline, cwd=ROOT),
    ):
        server.http.post("/codes", content=code.export("alist")).raise_for_status()
        ours, plain = (eventually(partial(_connected, at)) for at in (server.http.base_url.port, port))
        np.save(file := io.BytesIO(), single := llr.astype(np.float32))
        binary = {"Content-Type": "application/x-npy", "Accept": "application/x-npz"}
        for certify in ("search", "none"):
            path = f"/decode?code={code.id}&beta={BETA}&certify={certify}"
            seconds = paired_seconds(
                timed(partial(_post, ours, path, binary, file.getvalue())),
                timed(partial(decode, code, single, beta=BETA, certify=certify, threads=1)),
            )
            _print(f"4,096 frames as .npy, certify `{certify}`", "the library call", seconds, 1)
        bodies = [orjson.dumps({"code": code.id, "llr": frame.tolist()}) for frame in llr[:200]]
        text = {"Content-Type": "application/json"}
        seconds = paired_seconds(
            *(timed(partial(_post, to, "/decode", text, *bodies)) for to in (ours, plain))
        )
        _print("one frame as JSON, with its proof", "a route that only parses it", seconds, len(bodies))
        _compare_one_5g_frame(ours, binary)


def _compare_one_5g_frame(connection: http.client.HTTPConnection, headers: dict[str, str]) -> None:
    for name in ("nr-bg2-z52", "nr-bg1-z384"):
        code = Code.builtin(name)
        frame = noisy_frames(code, 2.5, 1)[1][0, code.sent_bits].astype(np.float32)
        np.save(file := io.BytesIO(), frame)
        seconds = paired_seconds(
            timed(partial(_post, connection, f"/decode?code={name}", headers, *[file.getvalue()] * 20)),
            timed(lambda code=code, frame=frame: [decode(code, frame, threads=1) for _ in range(20)]),
        )
        _print(f"one frame of `{name}` as .npy", "the library call", seconds, 20)


def _print(work: str, rival: str, seconds: list[float], count: int) -> None:
    ours, theirs = (f"{1e3 * each / count:.3g}" for each in seconds)
    print_row(work, ours, rival, theirs, f"{seconds[0] / seconds[1]:.2f}")


def time_a_new_code() -> None:
    print_heading("the first default decode after the warm-up", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        run = partial(subprocess.check_output, env=clean_environment(NUMBA_CACHE_DIR=folder), text=True)
        print(run([sys.executable, "-c", _NEW_CODES]), end="")


def time_the_start() -> None:
    print_heading("`serve` with two workers, until /health is ready", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        environment = clean_environment(NUMBA_CACHE_DIR=f"{folder}/kernels")
        for name in ("the very first start", "with the kernels cached"):
            start = time.perf_counter()
            with Server(Path(folder), workers=2, env=environment):
                print_row(name, f"{time.perf_counter() - start:.1f}")


_NEW_CODES = """
import time
import numpy as np
from ldpc_witness import Code, decode, warm_up

warm_up()
for name in ("nr-bg1-z384", "nr-1000-500", "wifi-1944-1620", "ar4ja-1280-1024", "ccsds-8176-7154"):
    start = time.perf_counter()
    code = Code.builtin(name)
    decode(code, np.random.default_rng(0).normal(12, 5, code.sent_length))
    print(f"| `{name}` | {time.perf_counter() - start:.1f} |")
"""
