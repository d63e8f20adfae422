"""The client against real servers. The local calls give the answers to expect."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import ldpc_witness
from decoder_core.decoding.fields import FIELDS
from ldpc_witness import Client, Code, InputError, LimitError, ServerError, batch, checker, decode, simulate
from tests.service import ENDLESS, Server
from tests.support import noisy_frames

PAPER = Code.builtin("paper-12")
LLR = noisy_frames(PAPER, 0.0, 60)[1]
BSC = {"channel": {"type": "bsc", "p": [0.1]}, "until": {"max_frames": 500}, "seed": 1}


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@pytest.fixture(scope="module")
def small_server(tmp_path_factory):
    limits = ("--max-body-bytes", 3000, "--max-work", 100_000, "--max-seconds", 5)
    with Server(tmp_path_factory.mktemp("small"), *limits) as running:
        yield running


def own_code(seed):
    """One that no server has yet."""
    return ldpc_witness.random_regular(24, 3, 6, seed=seed)


def assert_same(theirs, ours):
    assert theirs.to_json() == ours.to_json()
    assert theirs.word.flags.writeable
    assert (theirs.include, theirs.code.id) == (ours.include, ours.code.id)
    for name in FIELDS.keys() - {"trace", "local_optimality"}:
        got, expected = getattr(theirs, name), getattr(ours, name)
        np.testing.assert_equal(got, expected, name)
        assert (type(got), getattr(got, "dtype", None)) == (type(expected), getattr(expected, "dtype", None))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"algorithm": "lp", "include": ["certificate", "message"]},
        {"beta": 0.7, "include": ["posterior", "trace", "local_optimality"], "threads": 1},
        {"decoder": {"osd_order": 1}, "certify": "none"},
        {"max_seconds": 100, "include": ["posterior"]},
        {"precision": "fixed", "include": ["posterior", "messages"]},
        {"precision": "fixed", "include": ["posterior", "messages"], "max_seconds": 100},
        {"algorithm": "adjusted_min_sum"},
    ],
)
def test_a_decode_gives_the_local_result(client, options):
    llr = LLR.copy()
    llr[3, 4] = -np.inf
    assert_same(client.decode("paper-12", llr, **options), decode("paper-12", llr, **options))


@pytest.mark.parametrize("name", ["nr-128-64", "nr-400-24", "nr-bg2-z8"])
@pytest.mark.parametrize("dtype", [np.int8, np.float32])
def test_punctured_shortened_and_repeated_bits_go_as_given(client, name, dtype):
    code = Code.builtin(name)
    llr = (3 * noisy_frames(code, 4.0, 4)[1][:, code.sent_bits]).clip(-99, 99).astype(dtype)
    llr[-1] = abs(llr[-1]) + 1
    theirs, ours = (call(name, llr, include=["certificate"]) for call in (client.decode, decode))
    assert_same(theirs, ours)
    frame = int(ours.ml_certified.argmax())
    assert theirs.claim(frame) == ours.claim(frame)
    assert checker.proves_ml(**theirs.claim(frame))


@pytest.mark.parametrize("llr", [LLR[0], LLR[0].tolist(), LLR[:0], LLR[::2, ::-1], np.asfortranarray(LLR)])
def test_every_kind_of_llr_array(client, llr):
    assert_same(client.decode(PAPER, llr), decode(PAPER, llr))


def test_a_large_batch_is_split_and_much_work_becomes_a_job(small_server):
    syndromes = PAPER.syndrome(np.random.default_rng(0).random((300, 12)) < 0.1)
    words = decode(PAPER, LLR).word
    proofs = decode(PAPER, LLR, include=["certificate"]).certificate
    with Client(small_server.url) as client:
        shares = []
        assert_same(client.decode(PAPER, -LLR, progress=shares.append), decode(PAPER, -LLR))
        assert len(shares) > 2
        assert (shares, shares[-1]) == (sorted(shares), 1)
        assert_same(client.decode(PAPER, abs(LLR[0]), syndromes), decode(PAPER, abs(LLR[0]), syndromes))
        for options in ({}, {"certificate": proofs}):
            theirs = client.verify(PAPER, LLR, words, **options)
            assert_same(theirs, ldpc_witness.verify(PAPER, LLR, words, **options))
        with pytest.raises(InputError) as refusal:
            client.verify(PAPER, LLR, words, certificate=[*proofs[:-1], {"what": 1}])
        assert refusal.value.loc[:2] == ("certificate", 59)
        assert small_server.http.get("/decodings").json()["total"] == 0
        theirs = client.decode(PAPER, LLR[:30], max_iterations=5000)
        assert_same(theirs, decode(PAPER, LLR[:30], max_iterations=5000))
        assert small_server.http.get("/decodings").json()["total"] == 2


def test_the_servers_own_time_limit_costs_no_frame(client, monkeypatch):
    monkeypatch.setattr(batch, "SECONDS_BEFORE_A_JOB", 1e-9)
    assert_same(client.decode(PAPER, LLR[:5], algorithm="ml"), decode(PAPER, LLR[:5], algorithm="ml"))
    assert client.decode(PAPER, LLR, algorithm="ml", max_seconds=1e-9).timed_out.all()


@pytest.mark.parametrize(
    ("call", "arguments", "options", "code"),
    [
        ("decode", (PAPER, LLR[:, :11]), {}, "wrong_length"),
        ("decode", (PAPER, [*LLR, [np.nan] * 12]), {}, "not_a_number"),
        ("decode", ("paper-13", LLR), {}, "unknown_name"),
        ("decode", (PAPER, LLR), {"max_iterations": 0}, "out_of_range"),
        ("decode", (PAPER, LLR), {"betta": 1}, "unknown_field"),
        ("decode", ("regular-1008", [1.0] * 1008), {"osd_order": 30}, "over_limit"),
        ("verify", (PAPER, LLR, [[0] * 12] * 2), {}, "wrong_length"),
        ("verify", (PAPER, LLR, [0] * 12), {"certificate": [None]}, "invalid_value"),
        ("verify", (PAPER, LLR[0], [0] * 12), {"certificate": {"what": 1}}, "invalid_value"),
        ("simulate", (PAPER,), {}, "missing_field"),
        ("error_floor", (PAPER, [5]), {"progress": "yes"}, "wrong_type"),
        ("thresholds", (), {"ensemble": {"dv": 3, "dc": 6}, "channel": "fog"}, "invalid_value"),
    ],
)
def test_bad_input_raises_the_local_error(client, call, arguments, options, code):
    errors = []
    for place in (ldpc_witness, client):
        with pytest.raises(InputError) as refusal:
            getattr(place, call)(*arguments, **options)
        errors.append((refusal.type, refusal.value.loc, refusal.value.message, refusal.value.code))
    assert errors[0] == errors[1]
    assert errors[0][3] == code


def test_a_servers_limit_is_a_limit_error(client):
    with pytest.raises(LimitError, match="max_iterations = 100,000") as refusal:
        client.decode(PAPER, LLR, max_iterations=200_000)
    assert refusal.value.loc == ("decoder", "max_iterations")


def test_a_simulation_is_found_again_and_continued(client, server):
    code, more = own_code(1), {"until": {"max_frames": 900}}
    job = client.submit_simulation(code, name="mine", **BSC)
    with Client(server.url) as other:
        report = other.job(job.id).wait()
    ours = simulate(code, **BSC)
    assert (type(report), report["name"], report["curves"]) == (type(ours), "mine", ours["curves"])
    np.testing.assert_equal(report.failures(), ours.failures())
    longer, seen = simulate(code, continue_from=ours, **more)["points"], []
    theirs = client.simulate(code, continue_from=report, progress=seen.append, **more)
    assert (theirs["id"], theirs["points"], seen[-1]["points"]) == (job.id, longer, longer)
    for stale in (report, ours):
        assert client.simulate(code, continue_from=stale, **more)["points"] == longer
    for id in ("0" * 24, "../health", None):
        with pytest.raises(InputError) as refusal:
            client.job(id)
        assert refusal.value.code == "not_found"


def test_a_cancelled_job_keeps_its_counts_and_is_no_success_to_others(client):
    job = client.submit_simulation(**ENDLESS)
    watcher = client.job(job.id)
    job.cancel()
    assert job.wait()["status"] == "cancelled"
    with pytest.raises(ServerError, match="cancelled"):
        watcher.wait()


def test_ctrl_c_cancels_the_job(client):
    def press(report):
        raise KeyboardInterrupt(report["id"])

    with pytest.raises(KeyboardInterrupt) as pressed:
        client.simulate(**ENDLESS, progress=press)
    assert client.job(*pressed.value.args).status == "cancelled"


@contextmanager
def proxy(server, meddle=lambda request, forward: forward()):
    """`meddle` gives the status, headers and body of the answer, or None to hang up."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            requests.append(f"{self.command} {self.path.partition('?')[0]}")
            if answer := meddle(self, self.forward):
                self.send_response(answer[0])
                for header in answer[1].items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(answer[2])

        def forward(self):
            answer = server.http.request(
                self.command, self.path, content=self.body, headers=dict(self.headers)
            )
            return answer.status_code, {}, answer.content

        do_GET = do_POST = answer  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        threading.Thread(target=web.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with Client(f"127.0.0.1:{web.server_port}", retry_seconds=3) as client:
                yield client, requests
        finally:
            web.shutdown()


def test_a_code_is_uploaded_once_and_again_if_it_is_deleted(server):
    code, llr = own_code(2), np.ones(24)
    with proxy(server) as (client, requests):
        for _ in range(3):
            client.decode(code, llr)
        assert requests == ["GET /health", f"GET /codes/{code.id}", "POST /codes", *["POST /decode"] * 3]
        assert server.http.delete(f"/codes/{code.id}").is_success
        assert client.decode(code, llr).ml_certified.all()


def test_a_lost_answer_makes_no_second_job(server):
    ids = []

    def lose_the_first(request, forward):
        answer = forward()
        if request.command == "POST" and request.path == "/simulations":
            ids.append(json.loads(answer[2])["id"])
        return None if len(ids) == 1 else answer

    with proxy(server, lose_the_first) as (client, _):
        assert [client.simulate(PAPER, **BSC)["id"]] * 2 == ids


def test_retry_after_is_honoured_within_the_clients_patience(server):
    waits, times = ["1", "100"], []

    def busy(request, forward):
        if not request.path.startswith("/decode"):
            return forward()
        times.append(time.monotonic())
        fault = {"loc": [], "msg": "try later", "type": "limit", "code": "busy"}
        return 429, {"Retry-After": waits.pop(0)}, json.dumps({"detail": [fault]}).encode()

    with proxy(server, busy) as (client, _), pytest.raises(ServerError, match="429: try later") as refusal:
        client.decode(PAPER, LLR)
    assert (refusal.value.code, len(times)) == ("busy", 2)
    assert times[1] - times[0] >= 1


def test_a_proxys_own_limit_splits_the_batch_too(server):
    def refuse_large(request, forward):
        return (413, {}, b"<html>") if len(request.body) > 2000 else forward()

    with proxy(server, refuse_large) as (client, _):
        assert_same(client.decode(PAPER, LLR), decode(PAPER, LLR))


def test_an_error_floor_repeats_on_a_server(client):
    asked = {"code": "tanner-155", "ebn0_db": [5], "max_frames": 10_000, "seed": 1}
    theirs, ours = client.error_floor(**asked), ldpc_witness.error_floor(**asked, threads=1)
    assert (type(theirs), theirs["points"], theirs["sets"]) == (type(ours), ours["points"], ours["sets"])
    assert type(client.job(theirs["id"]).wait()) is type(ours)


def test_a_design_is_the_same_on_a_server(client):
    lifted, llr = client.lift([[3, 3]], 24, seed=1), np.ones(24)
    assert "cycles of length 4" in lifted.warnings[0]
    assert client.decode(lifted, llr).warnings == decode(lifted, llr).warnings
    theirs, ours = (place.minimum_distance("golay-23") for place in (client, ldpc_witness))
    assert (type(theirs), theirs.at_least, theirs.word.sum()) == (type(ours), 7, 7)
    asked = {"code": "nr-bg2-z8", "channel": "bec", "analysis": "sum_product"}
    assert client.thresholds(**asked) == ldpc_witness.thresholds(**asked)


def test_a_transport_block_is_simulated_and_continued(client):
    block = ldpc_witness.TransportBlock(24, 72, 0.5, 2)
    asked = {
        "channel": {"type": "awgn", "esn0_db": [-1]},
        "rv": [0, 2],
        "until": {"max_frames": 200},
        "seed": 1,
    }
    theirs, ours = client.simulate(block, **asked), simulate(block, **asked)
    assert theirs["curves"] == ours["curves"]
    np.testing.assert_equal(client.job(theirs["id"]).wait().failures(), ours.failures())
    more = {"until": {"max_frames": 400}}
    longer = simulate(block, continue_from=ours, **more)["points"]
    for earlier in (theirs, ours):
        assert client.simulate(block, continue_from=earlier, **more)["points"] == longer


def test_a_function_never_goes_to_a_server(server):
    with proxy(server) as (client, requests), pytest.raises(InputError, match="cannot go to a server"):
        client.simulate(own_code(3), decoders=[{}, lambda llr: llr < 0], **BSC)
    assert requests == []


def test_a_standards_matrix_from_a_file_keeps_the_defaults_of_a_file(client):
    named = Code.builtin("wifi-648-324")
    unnamed, llr = Code.from_bytes(named.export("alist")), noisy_frames(named, 2.0, 2)[1]
    for code in (named, unnamed, client.code(client.connection.store(unnamed)["id"])):
        assert client.decode(code, llr).to_json() == decode(code, llr).to_json()
