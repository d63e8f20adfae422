"""Each limit refuses at once and by name. "At once" is in CPU time, which other load cannot stretch."""

import gc
import io
import json
import resource
import socket
import weakref
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest

from tests.service import DECODE, NPY, NPZ, SHORT, Server, SystemRedis, eventually, npy, refusal
from tests.stepped import Stepped

MILLION = 10**6


def declared_npy(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


def zeros_zipped(mebibytes):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("llr.npy", declared_npy((mebibytes * 2**17,)) + bytes(mebibytes * 2**20))
    return file.getvalue()


def body(base=DECODE, **changes):
    return json.dumps(base | changes).encode()


def matrix_market(rows, columns, entries):
    return f"%%MatrixMarket matrix coordinate pattern general\n{rows} {columns} {entries}\n1 1\n".encode()


PATIENT = {"max_iterations": 100_000}
SLOW = {
    "code": "regular-1008",
    "llr": [[0.5] * 1008] * 50,
    "decoder": PATIENT | {"algorithm": "amp", "stop": "never"},
}
WIDE = {"n": 2 * MILLION, "checks": [[0, 1]], "punctured": "last:1999999"}
OVER_THE_DEFAULTS = [
    ("max_bits", 422, "/codes", body({"n": 2 * MILLION + 1, "checks": []})),
    ("max_bits", 422, "/codes", matrix_market(5, 2000 * MILLION, 1)),
    ("max_edges", 422, "/codes", matrix_market(MILLION, MILLION, 2000 * MILLION)),
    ("max_bits", 422, "/codes?format=qc&lifting=1000000000", b"0 1\n1 0\n"),
    ("max_edges", 422, "/codes", body({"construction": "regular", "n": MILLION, "dv": 50, "dc": 100})),
    ("max_body_bytes", 413, "/codes", declared_npy((MILLION, MILLION))),
    ("max_iterations", 422, "/decode", body(decoder={"max_iterations": 100_001})),
    ("max_iterations", 422, "/simulations", body(SHORT, decoder={"max_iterations": 100_001})),
    ("max_seconds", 422, "/decode", body(max_seconds=61)),
    ("max_seconds", 422, "/verify", body(word=[0] * 12, max_seconds=61)),
    ("max_job_seconds", 422, "/decodings", body(max_seconds=86_401)),
    ("max_work", 422, "/decode", body(code="regular-1008", llr=[[1.0] * 1008] * 700, decoder=PATIENT)),
    ("max_points", 422, "/simulations", body(SHORT, channel={"type": "bsc", "p": [0.1] * 201})),
    (
        "max_points",
        422,
        "/thresholds",
        body({"ensemble": {"dv": 3, "dc": 6}, "channel": "bsc"}, beta=[1] * 201),
    ),
    ("max_bits", 422, "/decode", body(code="nr-2000001-8448-bg1")),
    ("max_memory_bytes", 413, "/decode", body(code=WIDE, llr=[[1]] * 1000)),
    ("max_memory_bytes", 413, "/decode", body(llr=[[1] * 12] * 100, decoder=PATIENT, include=["trace"])),
    ("max_memory_bytes", 413, "/decode", b'{"llr": [' + b"[]," * (7 * MILLION) + b"[]]}"),
    ("max_memory_bytes", 413, "/decode", b"{" + b'"x":0,' * (2 * MILLION) + b'"y":0}'),
]


def streamed(start, filling, megabytes, end=b""):
    """In parts, which httpx sends far faster than one huge body."""
    return iter([start, *[filling * (MILLION // len(filling))] * megabytes, end])


def require_refused_at_once(server, limit, status, path, content, headers=None):
    api = psutil.Process(server.process.pid)
    before = sum(api.cpu_times()[:2])
    assert limit in refusal(server.http.post(path, content=content, headers=headers), status)["msg"]
    assert sum(api.cpu_times()[:2]) - before < 1


@contextmanager
def raw_request(server, path, length, content=b"", header=""):
    """A connection whose answer is still to be read."""
    with socket.create_connection(("127.0.0.1", server.http.base_url.port), timeout=60) as connection:
        head = f"POST {path} HTTP/1.1\r\nX-API-Key: sesame\r\n{header}Content-Length: {length}\r\n\r\n"
        connection.sendall(head.encode() + content)
        yield connection


@pytest.mark.parametrize("case", OVER_THE_DEFAULTS, ids=lambda case: case[0] + case[2])
def test_a_default_limit(server, case):
    require_refused_at_once(server, *case)


@pytest.mark.slow
def test_the_default_limits_hold_under_a_cap_of_two_gigabytes(tmp_path):
    with Server(tmp_path, workers=0) as capped:
        resource.prlimit(capped.process.pid, resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        for case in OVER_THE_DEFAULTS:
            require_refused_at_once(capped, *case)
        require_refused_at_once(capped, "max_body_bytes", 413, "/codes", zeros_zipped(1024))
        require_refused_at_once(capped, "max_body_bytes", 413, "/codes", streamed(b"", b"0", 269))
        require_refused_at_once(capped, "max_memory_bytes", 413, "/decode", streamed(b"[", b"0,", 240))
        long_text = streamed(b'{"code": "', b"x", 250, b'"}')
        assert "too little memory" in refusal(capped.http.post("/decode", content=long_text), 413)["msg"]
        largest = io.BytesIO(npy(np.ones((66_000, 1008), np.float32)))
        headers = NPY | {"Accept": "application/x-npz"}
        answer = capped.http.post("/decode?code=regular-1008&certify=none", content=largest, headers=headers)
        assert np.load(io.BytesIO(answer.content))["is_codeword"].all()


def test_a_body_is_refused_on_its_declared_length_alone(server):
    with raw_request(server, "/decode", 256 * 2**20 + 1) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_endless_headers_are_cut_off(server):
    answer = b"HTTP/1.1 400"
    with suppress(ConnectionError), raw_request(server, "/decode", 0, header=f"X: {'x' * 2**23}\r\n") as cut:
        answer = cut.recv(100)
    assert answer.startswith(b"HTTP/1.1 400")


def test_the_limits_are_settings(strict):
    require_refused_at_once(strict, "max_bits = 2,000", 422, "/codes", body({"n": 2001, "checks": []}))
    require_refused_at_once(strict, "max_edges = 5,000", 422, "/codes", body({"matrix": [[1] * 80] * 80}))
    require_refused_at_once(strict, "max_body_bytes = 20,", 413, "/codes", streamed(b"", b"0", 21))
    require_refused_at_once(strict, "max_body_bytes = 20,", 413, "/decode", zeros_zipped(20), NPZ)


@pytest.mark.parametrize("name", ["nr-2001-500", "dvbs2-16200-7200", "wimax-2304-1152"])
def test_a_code_by_name_is_held_to_the_limits(strict, name):
    require_refused_at_once(strict, "over the limit max_", 422, "/decode", body(code=name))
    for path in (f"/codes/{name}", f"/codes/{name}/export"):
        assert "over the limit max_" in refusal(strict.http.get(path), 422)["msg"]


def test_codes_by_name_follow_a_raised_limit_and_leave_the_cache(tmp_path):
    with Stepped(f"unix://{tmp_path}/unused", max_bits=3 * MILLION, max_cache_bytes=10 * MILLION) as service:
        first = weakref.ref(service.services.catalogue.named("nr-2500000-8448-bg1"))
        assert service.ask("GET", "/codes/nr-2500001-8448-bg1").json()["sent_length"] == 2_500_001
        gc.collect()
        assert first() is None


def test_a_continuation_is_counted_before_it_is_built(server):
    decoders = [{"beta": 0.5 + index / 200} for index in range(100)]
    with server.running("simulations", SHORT | {"decoders": decoders}) as path:
        server.post(f"{path}/cancel", None)
        more = body({"channel": {"p": [0.2 + index / 10**5 for index in range(9999)]}})
        require_refused_at_once(server, "max_points", 422, f"{path}/continue", more)


def test_a_continuation_needs_room(tmp_path):
    with SystemRedis(tmp_path) as redis, Stepped(redis.url, max_stored_bytes=5 * MILLION) as service:
        path = service.submit("simulations", SHORT | {"keep_failures": 10_000})
        service.ask("POST", f"{path}/cancel")
        more = {
            "channel": {"p": [0.2 + index / 1000 for index in range(150)]},
            "until": {"frame_errors": 10**4},
        }
        assert "max_stored_bytes" in refusal(service.ask("POST", f"{path}/continue", more), 507)["msg"]


def test_max_seconds_includes_building_the_code(server):
    code = {"construction": "peg", "n": 6000, "dv": 3, "dc": 6}
    answer = server.http.post("/decode", json={"code": code, "llr": [1] * 6000, "max_seconds": 0.01})
    assert "POST /codes" in refusal(answer, 422)["msg"]


def test_a_client_that_hangs_up_frees_its_slot(strict):
    slow = body(SLOW, max_seconds=60)
    with raw_request(strict, "/decode", len(slow), slow):
        eventually(lambda: strict.metric("ldpc_witness_decodes_admitted"))
    eventually(lambda: not strict.metric("ldpc_witness_decodes_admitted"), 5)
    strict.post("/decode", DECODE)


def test_unfinished_jobs_are_limited(strict):
    with strict.running("simulations", SHORT) as first, strict.running("decodings", DECODE):
        require_refused_at_once(strict, "max_unfinished_jobs = 2", 429, "/simulations", body(SHORT))
        assert strict.post(f"{first}/cancel", None)["status"] == "cancelled"
        strict.http.delete(strict.submit("simulations", SHORT))


def test_concurrent_decodes_are_limited(strict):
    with ThreadPoolExecutor(1) as background:
        first = background.submit(strict.post, "/decode", SLOW | {"max_seconds": 1.5})
        eventually(lambda: strict.metric("ldpc_witness_decodes_admitted"))
        require_refused_at_once(strict, "max_concurrent_decodes = 1", 429, "/decode", body())
        assert strict.http.get("/health").status_code == 200
        assert first.result()["results"][-1]["timed_out"]
    strict.post("/decode", DECODE)


def test_an_unread_response_counts_as_held_until_its_client_leaves(strict):
    path = "/decode?code=regular-1008&certify=none"
    frames = npy(np.ones((4900, 1008), np.float32))
    with raw_request(strict, path, len(frames), frames, "Content-Type: application/x-npy\r\n") as unread:
        assert unread.recv(12) == b"HTTP/1.1 200"
        assert strict.metric("ldpc_witness_held_bytes") > 9 * MILLION
        require_refused_at_once(strict, "max_memory_bytes", 429, path, frames, NPY)
    eventually(lambda: strict.metric("ldpc_witness_held_bytes") == 0)
    assert len(strict.http.post(path, content=frames, headers=NPY).json()["results"]) == 4900
