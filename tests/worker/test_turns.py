"""A long piece shares its worker, and loses none of its own time by it."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from decoder_core.base.budget import Budget
from tests.service import DECODE, SHORT, Server, frames_done
from worker.turns import Turns

HARD = {
    "code": "regular-1008",
    "llr": (1 + 1.2 * np.random.default_rng(1).standard_normal(1008)).tolist(),
    "decoder": {"algorithm": "ml"},
}


def test_pieces_run_one_at_a_time_and_each_for_as_long_as_it_asked():
    turns, steps = Turns(), []

    def piece(name):
        with turns.joined() as wait_for_a_turn:
            budget = Budget(cancelled=wait_for_a_turn).share(0.6)
            while not budget.exhausted:
                steps.append(name)
                time.sleep(0.01)

    began = time.monotonic()
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(piece, "ab"))
    assert time.monotonic() - began > 1.1
    assert 2 <= sum(map(str.__ne__, steps, steps[1:])) <= 10


@pytest.fixture(scope="module")
def one_worker(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("one_worker")) as running:
        running.post("/decode", HARD | {"max_seconds": 0.1})  # This compiles the solver.
        yield running


def test_small_jobs_do_not_wait_for_a_hard_frame(one_worker):
    with one_worker.running("decodings", HARD | {"max_seconds": 400}) as hard:
        one_worker.job_when(hard, lambda job: job["status"] == "running")
        small = one_worker.submit("decodings", DECODE | {"llr": [DECODE["llr"]] * 8})
        one_worker.job_when(small, lambda job: job["status"] != "queued", seconds=10)
        one_worker.finished(small, seconds=20)
        assert one_worker.http.get(hard).json()["status"] == "running"
    assert frames_done(one_worker.finished(one_worker.submit("simulations", SHORT)))


@pytest.mark.slow
def test_two_hard_frames_each_get_their_time(one_worker):
    began = time.monotonic()
    for path in [one_worker.submit("decodings", HARD | {"max_seconds": 8}) for _ in range(2)]:
        assert one_worker.finished(path)["results"][0]["timed_out"]
    assert time.monotonic() - began > 15
