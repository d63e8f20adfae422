"""/decode, /verify and /encode on a real server, against known answers and the library."""

import io
import json

import numpy as np
import pytest

from decoder_core import Code, decode
from tests.service import DECODE, FIXTURES, NPY, NPZ, npy, npz, refusal
from tests.support import judge, noisy_frames

CASES = json.loads((FIXTURES / "cases.json").read_text())
TANNER = Code.builtin("tanner-155")
SENT, LLR = noisy_frames(TANNER, 2.0, 40)
ARRAYS = {"Accept": "application/x-npz"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_cases(server, case):
    answer = server.post("/decode", case["request"])
    assert {name: answer["results"][0][name] for name in case["result"]} == case["result"]
    assert answer["warnings"] or not case.get("warns")


def test_json_equals_the_library(server):
    options = {"certify": "lp", "include": ["posterior", "certificate", "message"]}
    answer = server.post("/decode", {"code": "tanner-155", "llr": LLR.tolist(), "max_seconds": 60} | options)
    assert answer == decode(TANNER, LLR, **options).to_json()
    assert {row["ml_certified"] for row in answer["results"]} == {True, False}


@pytest.mark.parametrize(
    "llr", [LLR, LLR.astype(np.float32), np.asfortranarray(LLR), LLR.astype(">f4"), (4 * LLR).astype(np.int8)]
)
def test_npy_equals_the_library(server, llr):
    answer = server.http.post("/decode?code=tanner-155&beta=0.75", content=npy(llr), headers=NPY)
    assert answer.json() == decode(TANNER, llr, beta=0.75).to_json()


def test_npz_carries_syndromes_in_and_arrays_out(server):
    syndrome = TANNER.syndrome(np.random.default_rng(1).integers(0, 2, SENT.shape) * (np.abs(LLR) < 0.5))
    body = npz(llr=LLR, syndrome=syndrome)
    answer = server.http.post("/decode?code=tanner-155&include=posterior", content=body, headers=NPZ | ARRAYS)
    arrays = np.load(io.BytesIO(answer.content))
    expected = decode(TANNER, LLR, syndrome, include=["posterior"])
    for name in ("word", "is_codeword", "consistent", "ml_certified", "iterations", "cost", "posterior"):
        np.testing.assert_array_equal(arrays[name], getattr(expected, name), name)
    assert json.loads(str(arrays["heading"]))["code"]["id"] == TANNER.id


def test_the_independent_checker_accepts_a_served_certificate(server):
    (row,) = server.post("/decode", DECODE | {"include": ["certificate"]})["results"]
    assert judge()(Code.builtin("paper-12").checks, DECODE["llr"], row["word"], row["certificate"], None)


def test_json_as_curl_windows_and_python_send_it(server):
    body = b'\xef\xbb\xbf{"code": {"matrix": [[1, 1, 1]]}, "llr": [Infinity, -Infinity, 0.5]}'
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert server.http.post("/decode", content=body, headers=form).json()["results"][0]["word"] == [0, 1, 1]


def test_work_that_max_seconds_cuts_short_says_so(server):
    decoder = {"stop": "never", "max_iterations": 100_000}
    body = {"code": "regular-1008", "llr": [[0.5] * 1008] * 200, "decoder": decoder, "max_seconds": 0.05}
    answer = server.post("/decode", body)
    assert answer["results"][-1]["reason"] == "time_limit"
    assert any("time" in warning for warning in answer["warnings"])


def test_verify_proves_refutes_and_checks_a_given_certificate(server):
    zero, other = [0] * 12, [0, 1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0]

    def verify(word, **more):
        return server.post("/verify", DECODE | {"word": word} | more)["results"][0]

    proven = verify(zero, include=["certificate"])
    assert proven["ml_certified"]
    assert verify(other)["better_word"] == zero
    assert verify([1, *zero[1:]])["reason"] == "not_a_codeword"
    assert verify(zero, certificate=proven["certificate"])["ml_certified"]
    assert not verify(other, certificate=proven["certificate"])["ml_certified"]


def test_encode_puts_the_message_in_a_codeword(server):
    messages = np.random.default_rng(0).integers(0, 2, (5, 64))
    answer = server.post("/encode", {"code": "tanner-155", "message": messages.tolist()})
    words = np.array(answer["words"])
    assert not (TANNER.matrix @ words.T % 2).any()
    np.testing.assert_array_equal(words[:, answer["information_positions"]], messages)


@pytest.mark.parametrize(
    ("path", "change", "status", "loc", "says"),
    [
        ("/decode", {"llr": [1.0] * 11}, 422, ["llr"], "12 LLRs, not 11"),
        ("/decode", {"llr": [[1.0] * 12, [1.0]]}, 422, ["llr", 1], "not 1"),
        ("/decode", {"llr": [1.0] * 11 + [float("nan")]}, 422, ["llr", 0, 11], "NaN"),
        ("/decode", {"llr": [1.0] * 11 + ["x" * 10**5]}, 422, ["llr", 11], "must be a number"),
        ("/decode", {"llr": None}, 422, ["llr"], "None"),
        ("/decode", {"syndrome": [2] * 9}, 422, ["syndrome"], "not 0 or 1"),
        ("/decode", {"code": "nope"}, 404, ["code"], "GET /codes"),
        ("/decode", {"code": "0" * 24}, 404, ["code"], "unknown code"),
        ("/decode", {"code": "codes/mine.alist"}, 404, ["code"], "unknown code"),
        ("/decode", {"code": 7}, 422, ["code"], "built-in name"),
        ("/decode", {"code": {"matrix": [[1, 2]]}}, 422, ["code", "matrix"], "column 1"),
        ("/decode", {"code": {"n": 3, "checks": [[0, 3]]}}, 422, ["code", "checks", 0], "out of range"),
        ("/decode", {"decoder": {"betta": 1}}, 422, ["decoder", "betta"], "beta"),
        ("/decode", {"decoder": {"beta": float("nan")}}, 422, ["decoder", "beta"], "0 to 1"),
        ("/decode", {"decoder": {"algorithm": "bp"}}, 422, ["decoder", "algorithm"], "sum_product"),
        ("/decode", {"x" * 10**5: 1}, 422, ["x" * 40], "unknown field"),
        ("/verify", {}, 422, ["word"], "required"),
        ("/verify", {"word": [0] * 11}, 422, ["word"], "12 bits"),
        ("/verify", {"word": [0] * 12, "certificate": "yes"}, 422, ["certificate"], "object"),
        ("/decodings", {"llr": [float("nan")] * 12}, 422, ["llr", 0, 0], "NaN"),
    ],
)
def test_a_bad_field_is_named(server, path, change, status, loc, says):
    fault = refusal(server.http.post(path, content=json.dumps(DECODE | change)), status)
    assert fault["loc"] == ["body", *loc]
    assert says in fault["msg"]


@pytest.mark.parametrize(
    ("query", "headers", "body", "loc", "says"),
    [
        ("", {}, b"", ["body"], "not valid JSON"),
        ("", {}, b'{"code":\n oops}', ["body"], "line 2"),
        ("", {}, b"\xff\xfe{\x00", ["body"], "not valid JSON"),
        ("", {}, b"[1]", ["body"], "JSON object"),
        ("", {}, b"[" * 10**5 + b"]" * 10**5, ["body"], "depth"),
        ("", {}, npy(LLR), ["body"], "application/x-npy"),
        ("?beta=1", {}, json.dumps(DECODE).encode(), ["query", "beta"], "in the body"),
        ("", NPY, npy(LLR), ["query", "code"], "required"),
        ("?code=tanner-155&beta=2", NPY, npy(LLR), ["query", "beta"], "0 to 1"),
        ("?code=tanner-155&beta=1&beta=0", NPY, npy(LLR), ["query", "beta"], "twice"),
        ("?code=tanner-155&llr=1", NPY, npy(LLR), ["query", "llr"], "body"),
        ("?code=tanner-155", NPY, npy(LLR.T), ["body", "llr"], "transpose"),
        ("?code=tanner-155", NPY, npy(LLR[:0]), ["body", "llr"], "no frame"),
        ("?code=tanner-155", NPY, npy(LLR)[:-8], ["body"], "declares"),
        ("?code=tanner-155", NPY, npy(np.array([{}], object)), ["body"], "real numbers"),
        ("?code=tanner-155", NPZ, npz(frames=LLR), ["body"], "llr"),
    ],
    ids=lambda value: "body" if isinstance(value, bytes) else None,
)
def test_a_bad_body_or_query_is_named(server, query, headers, body, loc, says):
    fault = refusal(server.http.post(f"/decode{query}", content=body, headers=headers), 422)
    assert fault["loc"] == loc
    assert says in fault["msg"]


def test_other_errors_have_the_same_shape(server):
    refusal(server.http.get("/nowhere"), 404)
    refusal(server.http.get("/decode"), 405)
    refusal(server.http.post("/decode", content=b"x", headers={"Content-Encoding": "gzip"}), 415)
