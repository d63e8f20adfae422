"""Continuing a simulation, and taking its failed frames home."""

import io

import numpy as np
import pytest

from decoder_core import decode, simulate
from tests.service import ENDLESS, SHORT, frames_done, refusal

COMPARISON = {
    "code": "tanner-155",
    "channel": {"type": "awgn", "ebn0_db": [1.5]},
    "decoders": [{"beta": 0.7}, {"beta": 0.9}],
    "until": {"frame_errors": 20},
    "keep_failures": 3,
    "seed": 2,
}


def test_a_continued_comparison_counts_as_one_asked_for_at_first(server):
    path = server.submit("simulations", COMPARISON)
    first = server.finished(path)
    more = {"until": {"frame_errors": 90}, "channel": {"type": "awgn", "ebn0_db": [1.5, 2.0]}}
    answer = server.http.post(f"{path}/continue", json=more)
    assert (answer.status_code, answer.headers["Location"], answer.json()["ended_at"]) == (202, path, None)
    job = server.finished(path)
    assert job["curves"] == simulate(**COMPARISON | more)["curves"]
    assert job["compute_seconds"] > first["compute_seconds"]
    server.post(f"{path}/continue", {}, 202)
    assert server.finished(path)["curves"] == job["curves"]


def test_a_standard_code_keeps_its_name_in_the_request(server):
    asked = {"code": "nr-128-64", "channel": {"type": "awgn", "ebn0_db": 1}, "until": {"frame_errors": 5}}
    server.finished(path := server.submit("simulations", asked))
    server.post(f"{path}/continue", {"until": {"frame_errors": 99}}, 202)
    job = server.finished(path)
    assert server.finished(server.submit("simulations", job["request"]))["points"] == job["points"]
    assert len(server.http.get(f"{path}/failures").json()[0]["llr"]) == 128


def test_a_running_job_must_be_cancelled_before_it_goes_on(server):
    with server.running("simulations", ENDLESS) as path:
        server.job_when(path, frames_done)
        refusal(server.http.post(f"{path}/continue"), 409)
        more = {
            "until": ENDLESS["until"] | {"max_frames": frames_done(server.post(f"{path}/cancel", None)) + 999}
        }
        server.post(f"{path}/continue", more, 202)
        assert server.finished(path)["points"] == simulate(**ENDLESS | more)["points"]


@pytest.mark.parametrize(
    ("change", "loc"),
    [
        ({"until": {"max_frames": 10}}, ["until", "max_frames"]),
        ({"seed": 2}, ["seed"]),
        ({"channel": {"p": [0.2 + point / 1000 for point in range(200)]}}, ["channel"]),
    ],
)
def test_a_refused_continuation_changes_nothing(server, change, loc):
    job = server.finished(path := server.submit("simulations", SHORT))
    assert refusal(server.http.post(f"{path}/continue", json=change), 422)["loc"] == ["body", *loc]
    assert server.http.get(path).json() == job


def test_the_failed_frames_fail_again(server):
    job = server.finished(path := server.submit("simulations", COMPARISON))
    arrays = np.load(io.BytesIO(server.http.get(f"{path}/failures.npz").content))
    assert arrays["curve"].tolist() == [0, 0, 0, 1, 1, 1]
    assert (arrays["sent"] != arrays["word"]).any(axis=1).all()
    again = decode("tanner-155", arrays["llr"][3:], beta=0.9, stop="codeword", certify="none")
    assert np.array_equal(again.word, arrays["word"][3:])
    frame = job["curves"][1]["points"][0]["failed_frames"][1]
    (row,) = server.http.get(f"{path}/failures?curve=1&frame={frame}").json()
    assert row == {name: arrays[name][4].tolist() for name in arrays}
    refusal(server.http.get(f"{path}/failures.npz?curve=-1"), 422)
    refusal(server.http.get("/simulations/unknown/failures.npz"), 404)
