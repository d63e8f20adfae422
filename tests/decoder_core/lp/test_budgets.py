import time
import tracemalloc

import numpy as np
import pytest

from decoder_core import Code, verify
from decoder_core.base.budget import Budget
from decoder_core.codes.constructions import random_regular
from decoder_core.lp import branch_and_cut
from decoder_core.lp.decoding import solve_lp
from decoder_core.lp.settle import settle_frame
from tests.decoder_core.lp.small_frames import cost, ml_words, plain_frame, small_frames
from tests.support import shared_code

GRACE_SECONDS = 4
"""Enough for a busy machine. Left alone, these frames would run for hours."""


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    frame = hopeless(Code.builtin("regular-1008"), 2.0)
    solve_lp(frame, Budget())
    settle_frame(frame, None, "lp", Budget())
    verify(frame.code, frame.llr, np.zeros(1008, np.uint8), certify="lp")


def hopeless(code, mean):
    """The word of zeros, far below the code's threshold."""
    return plain_frame(code, np.random.default_rng(0).normal(mean, (2 * mean) ** 0.5, code.n))


@pytest.mark.parametrize("stop", ["deadline", "cancellation"])
@pytest.mark.parametrize(
    ("name", "mean"), [("MACKAY_4000_8000.alist", 2.2), ("10GBPS-ETHERNET_1723_2048.alist", 6)]
)
def test_a_long_code_stops_soon_with_a_valid_bound(name, mean, stop):
    frame = hopeless(shared_code(name), mean)
    end = time.monotonic() + 0.4
    budget = Budget(end) if stop == "deadline" else Budget(cancelled=lambda: time.monotonic() > end)
    attempt = settle_frame(frame, np.zeros(frame.code.n, np.uint8), "exact", budget)
    assert time.monotonic() < end + GRACE_SECONDS
    assert attempt.out_of_budget
    assert attempt.certificate is None
    assert not frame.code.syndrome(attempt.word).any()
    assert frame.llr[frame.llr < 0].sum() - 1e-6 < attempt.lower_bound < cost(frame, attempt.word) <= 0


def test_an_unfinished_lp_gives_no_word():
    solution = solve_lp(hopeless(random_regular(8000, 3, 6, seed=1), 2.2), Budget(work=100_000))
    assert solution.out_of_budget
    assert (solution.word, solution.certificate, solution.infeasible) == (None, None, False)


def test_verify_reports_the_time_limit_and_the_gap():
    frame = hopeless(Code.builtin("regular-1008"), 2.0)
    result = verify(frame.code, frame.llr, np.zeros(1008, np.uint8), max_seconds=0.5)
    assert result.reason == ["time_limit"]
    assert 0 < result.gap[0] <= -frame.llr[frame.llr < 0].sum() + 1e-6


@pytest.mark.parametrize("kind", ["gaussian", "bsc", "mixed scales"])
def test_the_bound_holds_wherever_the_work_runs_out(kind):
    cut_short = 0
    for _, frame in small_frames(kind, 6, golay_every=1):
        least = cost(frame, ml_words(frame)[0])
        for work in (0, 1, 300, 700, 1200, 2000, 4000):
            attempt = settle_frame(frame, None, "exact", Budget(work=work))
            assert attempt.lower_bound <= least
            assert attempt.out_of_budget or attempt.certificate is not None
            cut_short += attempt.out_of_budget
    assert cut_short > 12


@pytest.mark.parametrize(("name", "mean"), [("tanner-155", 1.0), ("array-2209", 7.0)])
def test_a_limit_on_work_gives_the_same_result_every_time(name, mean):
    frame, outcomes = hopeless(Code.builtin(name), mean), []
    for pause in (None, lambda: bool(time.sleep(1e-4))):
        budget = Budget(work=200_000, cancelled=pause)
        attempt = settle_frame(frame, None, "exact", budget)
        assert attempt.out_of_budget
        assert -100_000 < budget.work <= 0
        outcomes.append((attempt.word.tolist(), attempt.lower_bound, budget.work))
    assert outcomes[0] == outcomes[1]


def test_the_tree_keeps_to_its_memory(monkeypatch):
    monkeypatch.setattr(branch_and_cut, "MOST_BYTES", 2**19)
    frame, budget = hopeless(Code.builtin("tanner-155"), 0.7), Budget(work=2e7)
    tracemalloc.start()
    try:
        attempt = settle_frame(frame, None, "exact", budget)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert attempt.out_of_budget
    assert not budget.exhausted
    assert attempt.lower_bound < cost(frame, attempt.word)
    assert peak < 2**19 + 2**21  # The rest is one solver's.
