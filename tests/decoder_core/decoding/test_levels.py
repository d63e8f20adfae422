"""No level may certify a word that is not ML, whichever decoder found it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decoder_core import Code, InputError, decode, verify
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.frames import Frames
from tests.decoder_core.lp.small_frames import (
    KINDS,
    codewords,
    cost,
    ml_words,
    random_code,
    random_frame,
)
from tests.support import judge, noisy_frames, shared_code

seeds = st.integers(0, 2**32)
DECODERS = [
    {},
    {"beta": "critical", "certify": "messages"},
    {"beta": 1, "stop": "codeword", "precision": "int8"},
    {"algorithm": "amp", "beta": 0.3},
    {"algorithm": "trmp", "certify": "cuts"},
    {"algorithm": "lp"},
    {"algorithm": "ml"},
]


def assert_sound(frame, result):
    word, best = result.word[0], ml_words(frame)
    assert result.is_codeword[0] == (codewords(frame) == word).all(axis=1).any()
    assert (result.reason[0] is None) == result.ml_certified[0] == (result.certificate[0] is not None)
    if result.ml_certified[0]:
        assert (best == word).all(axis=1).any()
        assert len(best) == 1 or not result.unique[0]
        arguments = frame.code.checks, frame.llr.tolist(), word.tolist()
        assert judge()(*arguments, result.certificate[0], frame.syndrome.tolist())


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(seeds)
def test_every_certified_word_is_ml_and_the_judge_agrees(kind, seed):
    rng = np.random.default_rng(seed)
    frame = random_frame(rng, random_code(rng, 10), kind)
    for options in DECODERS:
        result = decode(frame.code, frame.llr, frame.syndrome, include=["certificate"], threads=1, **options)
        assert_sound(frame, result)
    assert result.ml_certified[0] == bool(len(codewords(frame)))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(seeds)
def test_verify_proves_or_refutes_any_codeword(kind, seed):
    rng = np.random.default_rng(seed)
    frame = random_frame(rng, random_code(rng, 10), kind)
    for word in [*rng.permutation(codewords(frame))[:2], *ml_words(frame)[:1]]:
        result = verify(frame.code, frame.llr, word, frame.syndrome, include=["certificate"], threads=1)
        assert_sound(frame, result)
        if not result.ml_certified[0]:
            assert result.reason == ["better_word"]
            assert (codewords(frame) == result.better_word[0]).all(axis=1).any()
            assert cost(frame, result.better_word[0]) < cost(frame, word)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_word_that_loses_by_one_last_digit_is_not_certified(dtype):
    code, one = Code.from_matrix([[1, 1]]), dtype(1)
    llr = np.array([[one, -np.nextafter(one, dtype(2))], [np.nextafter(one, dtype(2)), -one]], dtype)
    assert verify(code, llr, [0, 0]).reason == ["better_word", None]


@pytest.mark.parametrize(("name", "ebn0_db"), [("MACKAY_504_1008.alist", 2.0), ("WIMAX_288_576.alist", 2.5)])
def test_search_proves_nearly_all_that_the_lp_can(name, ebn0_db):
    code = shared_code(name)
    _, llr = noisy_frames(code, ebn0_db, 200)
    result = decode(code, llr, certify="lp", include=["certificate"], threads=1)
    assert result.proof.count("search") >= 0.97 * result.ml_certified.sum() > 150
    for row in np.flatnonzero(result.ml_certified)[:4]:
        assert judge()(
            code.checks, llr[row].tolist(), result.word[row].tolist(), result.certificate[row], None
        )


def test_verify_with_a_certificate_only_checks_it():
    code = Code.builtin("tanner-155")
    _, llr = noisy_frames(code, 4.0, 2)
    found = decode(code, llr, include=["certificate"])
    assert verify(code, llr, found.word, certificate=found.certificate).ml_certified.all()
    assert verify(code, llr, found.word, certificate=found.certificate[::-1]).reason == ["not_found"] * 2
    with pytest.raises(InputError, match=r"certificate\.tau: needs one value for each of the 465 edges"):
        verify(code, llr[0], found.word[0], certificate={"tau": [0.0]})


def test_a_fractional_optimum_is_never_passed_off_as_a_word():
    code = Code.builtin("hamming-7")
    _, llr = noisy_frames(code, 0.0, 200)
    result, exact = decode(code, llr, algorithm="lp"), decode(code, llr, algorithm="ml")
    fractional = np.array([point is not None for point in result.pseudo_codeword])
    assert 10 < fractional.sum() < 100
    np.testing.assert_array_equal(result.ml_certified, ~fractional)
    np.testing.assert_array_equal(code.syndrome(result.word).any(axis=1), fractional)
    for row in np.flatnonzero(fractional):
        assert result.reason[row] == "not_a_codeword"
        assert result.lp_value[row] == pytest.approx(llr[row] @ result.pseudo_codeword[row])
        assert result.lp_value[row] < exact.cost[row]


def test_at_its_time_limit_ml_gives_its_best_word_and_the_gap():
    code = Code.builtin("regular-1008")
    sent, llr = noisy_frames(code, 0.5, 1)
    result = decode(code, llr, algorithm="ml", max_seconds=1)
    assert (result.reason, result.is_codeword.tolist()) == (["time_limit"], [True])
    assert result.gap[0] > 0
    assert result.cost[0] - result.gap[0] <= llr[0] @ sent[0]


@pytest.mark.parametrize("algorithm", ["lp", "ml"])
@pytest.mark.parametrize("n", [3, 200_000])
def test_an_empty_check_that_must_be_odd_leaves_no_codeword(algorithm, n):
    result = decode(Code.from_checks(n, [[0, 1], []]), np.arange(1.0, n + 1), [0, 1], algorithm=algorithm)
    assert result.reason == ["not_a_codeword"]


def test_a_huge_cost_does_not_hide_the_gap():
    frames = Frames(Code.from_checks(3, [[1, 2]]), np.array([[-1e20, 1.0, -1.5]]))
    ledger = Ledger(frames, np.array([[1, 0, 0]], np.uint8))
    ledger.note_bound(0, np.nextafter(-1e20, -np.inf))
    assert ledger.gaps == {0: 1.5}
    ledger.replace_word(0, np.array([1, 1, 1], np.uint8))
    ledger.note_bound(0, -np.inf)
    assert ledger.gaps == {0: 1.0}


def test_lp_keeps_a_cheaper_codeword_that_the_solvers_tolerance_hid():
    code = Code.from_checks(4, [[0, 1, 2, 3], [0, 2, 3], [1]])
    assert decode(code, [6, -1e12, 0, -2], algorithm="lp").word.tolist() == [[0, 0, 1, 1]]
