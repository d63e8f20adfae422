"""Jobs of each kind on a real server with two workers, against the library."""

import csv
import time
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest

from decoder_core import Code, decode, simulate
from decoder_core.analysis.thresholds import thresholds
from decoder_core.codes.constructions import random_regular
from tests.service import DECODE, ENDLESS, NPZ, SHORT, eventually, frames_done, npz, refusal
from tests.support import noisy_frames
from worker.store import key

QUICK_THRESHOLDS = {"ensemble": {"dv": 3, "dc": 6}, "channel": "bsc", "levels": 64, "tolerance": 0.02}
QUICK = {"simulations": SHORT, "thresholds": QUICK_THRESHOLDS, "decodings": DECODE}
LONG = {
    "simulations": ENDLESS,
    "thresholds": QUICK_THRESHOLDS | {"beta": [0.8] * 200, "levels": 2048, "tolerance": 1e-6},
    "decodings": {
        "code": "regular-1008",
        "llr": [[0.5] * 1008] * 200,
        "decoder": {"algorithm": "amp", "stop": "never", "max_iterations": 100_000},
    },
}


def table(server, path):
    return list(csv.DictReader(server.http.get(f"{path}/results.csv").text.splitlines()))


@pytest.mark.parametrize(
    "asked",
    [
        {"code": "tanner-155", "channel": {"type": "awgn", "ebn0_db": [1.5, 2.5]}, "certify": "search"},
        {"code": "nr-128-64", "channel": {"type": "awgn", "ebn0_db": 1}},
        {"code": "golay-23", "channel": {"type": "bsc", "p": 0.1}, "decoder": {"algorithm": "ml"}},
        {"code": "paper-12", "channel": {"type": "bec", "p": [0.5]}, "decoder": {"algorithm": "trmp"}},
    ],
)
def test_a_simulation_counts_as_the_library_does(server, asked):
    path = server.submit("simulations", asked | {"until": {"frame_errors": 30}})
    job = server.finished(path)
    assert job["points"] == simulate(**job["request"] | {"code": asked["code"]}, threads=1)["points"]
    assert job["progress"] == 1
    for row, point in zip(table(server, path), job["points"], strict=True):
        assert (int(row["frames"]), float(row["fer_high"])) == (point["frames"], point["fer_interval"][1])


@pytest.mark.parametrize(
    "change",
    [{"beta": [0.5, 0.8]}, {"analysis": "sum_product", "ensemble": {"lambda": {"3": 1}, "rho": {"6": 1}}}],
)
def test_thresholds_equal_the_librarys(server, change):
    path = server.submit("thresholds", QUICK_THRESHOLDS | change)
    job, expected = server.finished(path), thresholds(**QUICK_THRESHOLDS | change)
    assert (job["points"], job["best"]) == (expected["points"], expected["best"])
    assert [float(row["threshold"]) for row in table(server, path)] == [p["threshold"] for p in job["points"]]


def test_a_decoding_equals_the_librarys(server):
    code = Code.builtin("golay-23")
    llr = noisy_frames(code, 1.0, 21)[1].astype(np.float32)
    syndrome = np.random.default_rng(0).integers(0, 2, (21, code.m))
    query = "code=golay-23&algorithm=ml&include=certificate"
    answer = server.http.post(f"/decodings?{query}", content=npz(llr=llr, syndrome=syndrome), headers=NPZ)
    path = answer.headers["Location"]
    expected = decode(code, llr, syndrome, algorithm="ml", include=["certificate"])
    assert server.finished(path)["results"] == expected.to_json()["results"]
    assert [list(map(int, row["word"].split())) for row in table(server, path)] == expected.word.tolist()


def test_syndromes_that_share_a_prior(server):
    syndromes = np.random.default_rng(1).integers(0, 2, (17, Code.builtin("golay-23").m)).tolist()
    request = {"code": "golay-23", "llr": np.linspace(1, 3, 23).tolist(), "syndrome": syndromes}
    expected = server.post("/decode", request)["results"]
    assert server.finished(server.submit("decodings", request))["results"] == expected


def test_a_decoding_keeps_the_warnings_about_its_code(server):
    request = {"code": {"construction": "regular", "n": 6, "dv": 4, "dc": 2}, "llr": [1.5] * 6}
    warnings = server.post("/decode", request)["warnings"]
    assert warnings
    assert server.finished(server.submit("decodings", request))["warnings"] == warnings


@pytest.mark.parametrize("matrix", [[[1, 1, 0, 0]], [[0, 0]], [[1, 0, 0], [1, 1, 0]]])
@pytest.mark.parametrize("decoder", [{"algorithm": "trmp"}, {"beta": "critical"}])
def test_options_resolved_for_an_odd_code_can_be_run(server, matrix, decoder):
    odd = {"code": {"matrix": matrix}, "decoder": decoder}
    assert frames_done(server.finished(server.submit("simulations", SHORT | odd)))
    assert server.finished(server.submit("decodings", odd | {"llr": [2] * len(matrix[0])}))["results"][0]


@pytest.mark.parametrize("kind", QUICK)
def test_a_job_is_listed_drawn_and_deleted_without_a_trace(server, kind):
    path = server.submit(kind, QUICK[kind])
    job = server.finished(path)
    (newest,) = server.http.get(f"/{kind}?limit=1").json()["items"]
    assert newest.items() <= job.items()
    assert server.post(f"{path}/cancel", None)["status"] == "finished"
    assert ElementTree.fromstring(server.http.get(f"{path}/plot.svg").content).tag.endswith("svg")
    assert server.http.get(f"{path}/plot.png?overlay={job['id']}").content.startswith(b"\x89PNG")
    refusal(server.http.get(f"/{next(other for other in QUICK if other != kind)}/{job['id']}"), 404)
    assert server.http.delete(path).status_code == 204
    refusal(server.http.get(path), 404)
    assert not server.store().keys(f"*{job['id']}*")


@pytest.mark.parametrize("kind", LONG)
def test_cancelling_frees_the_workers_within_two_seconds(server, kind):
    with server.running(kind, LONG[kind]) as path:
        server.job_when(path, lambda job: job["status"] == "running")
        time.sleep(0.5)
        cancelled = server.post(f"{path}/cancel", None)
        assert cancelled["status"] == "cancelled"
        workers = server.workers()

        def are_idle():
            before = sum(worker.cpu_times().user for worker in workers)
            time.sleep(0.3)
            return sum(worker.cpu_times().user for worker in workers) - before < 0.015

        eventually(are_idle, 2, "idleness")
        assert server.http.get(path).json() == cancelled
        for part in ("results.csv", "plot.svg"):
            assert server.http.get(f"{path}/{part}").status_code == 200


def test_a_short_job_passes_a_long_one_whose_counts_grow_meanwhile(server):
    with server.running("simulations", ENDLESS) as path:
        before = frames_done(server.job_when(path, frames_done))
        server.finished(server.submit("simulations", SHORT), seconds=15)
        assert server.job_when(path, lambda job: frames_done(job) > before)["status"] == "running"


@pytest.mark.slow
def test_memory_does_not_grow_with_the_frames(server):
    store = server.store()

    def sizes_after(seconds):
        job = server.job_when(path, lambda job: job["compute_seconds"] > seconds)
        stored = sum(len(store.dump(name) or b"") for name in store.scan_iter())
        return frames_done(job), stored, max(worker.memory_info().rss for worker in server.workers())

    with server.running("simulations", ENDLESS) as path:
        early, late = sizes_after(8), sizes_after(40)
    assert late[0] > 2 * early[0]
    assert late[1] < early[1] + 4000
    assert late[2] < early[2] + 64 * 2**20


def test_an_idempotency_key_makes_resubmissions_one_job(server):
    unseeded = {name: value for name, value in SHORT.items() if name != "seed"}

    def submit(body):
        return server.http.post("/simulations", json=body, headers={"Idempotency-Key": "a key: *"})

    with ThreadPoolExecutor(6) as clients:
        answers = list(clients.map(submit, [unseeded, dict(reversed(unseeded.items()))] * 3))
    (path,) = {answer.headers["Location"] for answer in answers}
    assert refusal(submit(SHORT), 409)["loc"] == ["header", "idempotency-key"]
    server.http.delete(path)
    assert submit(SHORT).headers["Location"] != path


def test_deleting_a_code_does_not_break_its_job(server):
    code = random_regular(40, 3, 6, seed=5)
    server.post("/codes", {"n": code.n, "checks": code.checks}, 201)
    with server.running("decodings", LONG["decodings"]) as blocker:
        server.job_when(blocker, lambda job: job["status"] == "running")
        path = server.submit("simulations", SHORT | {"code": code.id})
        assert server.http.delete(f"/codes/{code.id}").status_code == 204
    assert server.finished(path)["points"] == simulate(**SHORT | {"code": code})["points"]
    server.http.delete(path)
    assert not server.store().exists(key("graph", code.id))


def test_downloads_are_named_by_the_run_or_its_code(server):
    def filename(path):
        return server.http.get(path).headers["Content-Disposition"].split('"')[1]

    with server.running("simulations", SHORT | {"name": "(3,6) run 2/3"}) as path:
        assert filename(f"{path}/results.csv") == "3,6-run-2-3.csv"
        assert filename(f"{path}/failures.npz") == "3,6-run-2-3-failures.npz"
    with server.running("simulations", SHORT) as path:
        assert filename(f"{path}/plot.svg") == "paper-12-simulation.svg"
        other = server.submit("simulations", SHORT | {"name": "the other"}).rpartition("/")[2]
        assert "the other" in server.http.get(f"{path}/results.csv?overlay={other}").text
        assert "paper-12" in server.http.get(f"{path}/results.csv").text
        assert "points" not in server.http.get(f"{path}?results=false").json()


@pytest.mark.parametrize("dtype", ["int8", "float32", "float64"])
def test_a_decoding_has_the_repeated_bits_as_they_were_sent(server, dtype):
    code, rng = Code.builtin("nr-300-12"), np.random.default_rng(1)
    llr = (20 * rng.standard_normal((9, 300)) + 8).astype(dtype)
    path = "?code=nr-300-12&include=certificate"
    direct, job = (
        server.http.post(route + path, content=npz(llr=llr), headers=NPZ)
        for route in ("/decode", "/decodings")
    )
    assert code.sent_length > code.n
    assert server.finished(job.headers["Location"])["results"] == direct.json()["results"]


def test_a_jobs_name_stays_text(server):
    name = '=SUM(A1) <b>&"$x^$\r\nSet-Cookie: é\x00'
    path = server.submit("simulations", SHORT | {"name": name})
    assert server.finished(path)["name"] == name
    picture = ElementTree.fromstring(server.http.get(f"{path}/plot.svg").content)
    assert '=SUM(A1) <b>&"$x^$' in "".join(picture.itertext())
    download = server.http.get(f"{path}/results.csv")
    assert "SUM" not in download.text + str(download.headers)


@pytest.mark.parametrize(
    ("kind", "change", "loc"),
    [
        ("simulations", {"channel": {"type": "bsc", "p": [0.7]}}, ["channel", "p"]),
        ("simulations", {"channel": {"type": "awgn", "p": [0.1]}}, ["channel", "p"]),
        ("simulations", {"until": {"max_frames": 0}}, ["until", "max_frames"]),
        ("simulations", {"name": "x" * 201}, ["name"]),
        ("thresholds", {"beta": [0.5, 2]}, ["beta", 1]),
        ("decodings", {"llr": [1]}, ["llr"]),
        ("simulations", {"code": "regular-1008", "decoder": {"osd_order": 9}}, ["decoder", "osd_order"]),
    ],
)
def test_a_bad_job_is_refused_at_submission(server, kind, change, loc):
    before = server.http.get(f"/{kind}").json()["total"]
    assert refusal(server.http.post(f"/{kind}", json=QUICK[kind] | change), 422)["loc"] == ["body", *loc]
    assert server.http.get(f"/{kind}").json()["total"] == before
