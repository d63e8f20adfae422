import math

import numpy as np
import pytest

from decoder_core import Code, decode, verify
from decoder_core.base.budget import Budget
from decoder_core.certificates.certificate import Branch, from_json
from decoder_core.certificates.check import check
from decoder_core.codes.frames import Frame
from decoder_core.lp import relaxation, settle
from decoder_core.lp.relaxation import NO_CUTS
from decoder_core.lp.settle import settle_frame
from tests.decoder_core.lp.small_frames import (
    KINDS,
    codewords,
    cost,
    judged,
    leaves,
    ml_words,
    plain_frame,
    small_frames,
)
from tests.support import judge, noisy_frames


def assert_solved(frame, attempt, *, want_unique):
    best = ml_words(frame)
    assert attempt.infeasible == (len(best) == 0)
    assert not attempt.out_of_budget
    if len(best):
        assert attempt.word.tolist() in best.tolist()
        assert attempt.lower_bound <= cost(frame, attempt.word)
        verdict = check(frame, attempt.word, attempt.certificate)
        assert verdict.proven
        assert verdict.unique <= (len(best) == 1)
        assert verdict.unique >= (want_unique and len(best) == 1)
        assert judged(frame, attempt.word, attempt.certificate)


@pytest.mark.parametrize("kind", KINDS)
def test_exact_equals_enumeration(kind):
    for rng, frame in small_frames(kind, 16):
        words, want_unique = codewords(frame), rng.random() < 0.5
        start = words[rng.integers(len(words))] if len(words) and rng.random() < 0.3 else None
        attempt = settle_frame(frame, start, "exact", Budget(), want_unique=want_unique)
        assert_solved(frame, attempt, want_unique=want_unique)


@pytest.mark.parametrize("kind", ["gaussian", "bsc", "near ties", "wrong known bits", "mixed scales"])
@pytest.mark.parametrize("solver", ["dense", "highs"])
def test_branching_alone_equals_enumeration(kind, solver, monkeypatch):
    """As on a code too long to eliminate: no cuts and no first word, so branches can be infeasible."""
    monkeypatch.setattr(settle, "can_eliminate", lambda code: False)
    monkeypatch.setattr(relaxation, "LONGEST_DENSE", 0 if solver == "highs" else 99)
    branched = 0
    for _, frame in small_frames(kind, 12, golay_every=4):
        attempt = settle_frame(frame, None, "exact", Budget(), want_unique=True)
        assert_solved(frame, attempt, want_unique=True)
        branched += isinstance(attempt.certificate, Branch)
    assert branched


@pytest.mark.parametrize("kind", KINDS)
def test_the_ml_algorithm_equals_enumeration(kind):
    for _, frame in small_frames(kind, 8):
        result = decode(frame.code, frame.llr, frame.syndrome, algorithm="ml", include=["certificate"])
        best, word = ml_words(frame).tolist(), result.word[0].tolist()
        assert result.reason == [None if best else "not_a_codeword"]
        if best:
            assert word in best
            assert judge()(frame.code.checks, frame.llr, word, result.certificate[0], frame.syndrome)


@pytest.mark.parametrize("solver", ["dense", "highs"])
def test_the_judge_accepts_branches_with_extra_checks(solver, monkeypatch):
    monkeypatch.setattr(relaxation, "LONGEST_DENSE", 0 if solver == "highs" else 99)
    code = Code.builtin("bch-63-36")
    llr = noisy_frames(code, 1.0, 8)[1][5:]
    result = decode(code, llr, algorithm="ml", include=["certificate"], threads=1)
    assert {"cuts", "exact"} <= set(result.proof)
    for frame, word, proof, certificate in zip(
        llr, result.word, result.proof, result.certificate, strict=True
    ):
        assert judge()(code.checks, frame, word.tolist(), certificate)
        parts = leaves(from_json(certificate, code))
        assert (len(parts) > 1) == (proof == "exact")
        assert any(leaf.extra_checks for leaf in parts) == (proof in ("cuts", "exact"))
    assert verify(code, llr, result.word, certificate=result.certificate).ml_certified.all()


def test_each_level_proves_more_and_bounds_the_rest():
    code = Code.builtin("tanner-155")
    frames = [plain_frame(code, llr) for llr in noisy_frames(code, 1.8, 30, seed=2)[1]]
    answers = [settle_frame(frame, None, "exact", Budget()) for frame in frames]
    proven = {}
    for level in ("lp", "cuts", "exact"):
        proven[level] = 0
        for frame, answer in zip(frames, answers, strict=True):
            attempt = settle_frame(frame, answer.word, level, Budget())
            assert attempt.lower_bound <= cost(frame, answer.word)
            if attempt.certificate is not None:
                assert attempt.level in proven
                proven[level] += check(frame, attempt.word, attempt.certificate).proven
    assert 0 < proven["lp"] < proven["cuts"] < proven["exact"] == len(frames)


@pytest.mark.parametrize("kind", ["gaussian", "bsc", "near ties", "known bits"])
def test_verify_refutes_exactly_the_words_that_are_not_ml(kind):
    for _, frame in small_frames(kind, 8):
        ranked = sorted(codewords(frame)[:200], key=lambda word: cost(frame, word))
        best = ml_words(frame)
        for word in [*best[:2], *ranked[:2]]:
            result = verify(frame.code, frame.llr, word, frame.syndrome)
            assert result.reason == [None if word.tolist() in best.tolist() else "better_word"]
            if not result.ml_certified[0]:
                assert result.better_word[0].tolist() in codewords(frame).tolist()
                assert cost(frame, result.better_word[0]) < cost(frame, word)


def test_a_frame_with_no_codeword_is_infeasible_though_its_lp_is_not(monkeypatch):
    triangle = Code.from_checks(3, [[0, 1], [1, 2], [0, 2]])
    frame = Frame(triangle, np.array([1.0, 2.0, 3.0]), np.ones(3, np.uint8))
    assert settle_frame(frame, None, "exact", Budget()).infeasible
    monkeypatch.setattr(settle, "can_eliminate", lambda code: False)
    attempt = settle_frame(frame, None, "exact", Budget())
    assert (attempt.infeasible, attempt.word, attempt.lower_bound) == (True, None, math.inf)


def test_llrs_at_the_end_of_float64_get_no_false_proof():
    """A witness there can need a τ that float64 cannot hold, so a proof is not promised."""
    proven = 0
    for _, small in small_frames("gaussian", 20, golay_every=99):
        frame = Frame(small.code, small.llr.clip(-5, 5) * 3e307, small.syndrome)
        attempt = settle_frame(frame, None, "exact", Budget(work=50_000))
        if attempt.certificate is not None:
            assert_solved(frame, attempt, want_unique=False)
            proven += 1
    assert proven >= 10


def test_no_tree_is_deeper_than_a_certificate_may_be(monkeypatch):
    monkeypatch.setattr("decoder_core.lp.branch_and_cut.MAX_DEPTH", 1)
    monkeypatch.setitem(settle.AT_THE_ROOT, "exact", NO_CUTS)
    monkeypatch.setattr(settle, "IN_THE_TREE", NO_CUTS)
    attempts = [settle_frame(frame, None, "exact", Budget()) for _, frame in small_frames("gaussian", 12, 1)]
    assert max(len(leaves(each.certificate)) for each in attempts if each.certificate) <= 2
    assert any(each.certificate is None and each.word is not None for each in attempts)
