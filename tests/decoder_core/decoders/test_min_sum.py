from copy import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decoder_core import Code, decode
from decoder_core.kernels import engine
from tests.decoder_core.plain_decoder import plain_decode
from tests.support import noisy_frames, shared_code

PRECISIONS = ["float32", "float64", "int16", "int8"]
FIELDS = ("word", "is_codeword", "consistent", "iterations", "posterior", "cost", "ml_certified")


def decoded(code, llr, syndrome=None, **options):
    return decode(
        code, llr, syndrome, **{"certify": "none", "include": ("posterior",), "threads": 1} | options
    )


def assert_plain(code, llr, syndrome=None, *, precision="float64", tolerance=1e-9, **options):
    result = decoded(code, llr, syndrome, precision=precision, **options)
    for row, frame in enumerate(llr):
        plain = plain_decode(code, frame, None if syndrome is None else syndrome[row], **options)
        assert result.word[row].tolist() == plain.word.tolist()
        assert result.is_codeword[row] == (plain.unsatisfied == 0)
        assert result.consistent is None or result.consistent[row] == (plain.inconsistent == 0)
        assert result.iterations[row] == plain.iterations
        np.testing.assert_allclose(result.posterior[row], plain.posterior, rtol=tolerance, atol=tolerance)
        assert result.cost[row] == pytest.approx(frame @ plain.word)


@pytest.mark.parametrize(
    ("name", "ebn0_db"),
    [
        ("MACKAY_504_1008.alist", 3.0),
        ("WIMAX_288_576.alist", 3.0),
        ("WIFI_540_648.alist", 4.5),
        ("10GBPS-ETHERNET_1723_2048.alist", 5.0),
        ("BCH_N63_K45.txt", 4.0),
        ("96.33.964.txt", 2.0),
    ],
)
@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-9), ("float32", 1e-3)])
def test_real_codes_decode_as_the_definition_says(name, ebn0_db, precision, tolerance):
    code = shared_code(name)
    _, llr = noisy_frames(code, ebn0_db, 2)
    assert_plain(code, llr, precision=precision, tolerance=tolerance, max_iterations=7)


@pytest.mark.parametrize("stop", ["consistent", "codeword", "never"])
@pytest.mark.parametrize(
    "rule",
    [{}, {"schedule": "layered"}, {"beta": 1, "offset": 0.5}, {"offset": 0.25, "schedule": "layered"}],
    ids=str,
)
def test_each_rule_schedule_and_stop_follows_its_definition(rule, stop):
    code, rng = Code.builtin("paper-12"), np.random.default_rng(1)
    sent = rng.integers(0, 2, (30, code.n), dtype=np.uint8)
    llr = rng.normal(2, 2, sent.shape) * (1 - 2.0 * sent)
    assert_plain(code, llr, code.syndrome(sent), stop=stop, max_iterations=9, **rule)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-7), ("float32", 1e-3)])
def test_sum_product_follows_the_tanh_rule(schedule, precision, tolerance):
    code = Code.builtin("tanner-155")
    _, llr = noisy_frames(code, 1.0, 5)
    options = {"algorithm": "sum_product", "schedule": schedule, "stop": "never", "max_iterations": 3}
    assert_plain(code, llr, precision=precision, tolerance=tolerance, **options)


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_sum_product_keeps_its_precision_where_tanh_rounds_to_one(precision):
    result = decoded(
        Code.from_matrix([[1, 1, 1]]),
        [0.0, 50, 50],
        algorithm="sum_product",
        precision=precision,
        max_iterations=1,
    )
    assert result.posterior[0, 0] == pytest.approx(50 - np.log(2), rel=1e-5)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from(["consistent", "codeword"]), st.sampled_from([0.5, 1.0]))
def test_ties_and_zeros_on_any_graph_follow_the_definition_exactly(seed, stop, beta):
    rng = np.random.default_rng(seed)
    matrix = rng.random((rng.integers(1, 8), rng.integers(2, 10))) < 0.4
    matrix[matrix.sum(axis=1) == 1] = 0
    code = Code.from_matrix(matrix)
    llr = rng.integers(-2, 4, (6, code.n)).astype(float)
    assert_plain(code, llr, precision="float32", tolerance=0, beta=beta, stop=stop, max_iterations=5)


def test_converged_stops_at_the_fixed_point():
    code = Code.builtin("paper-12")
    _, llr = noisy_frames(code, 2.0, 5)
    result = decoded(code, llr, beta=0.3, stop="converged", precision="float64")
    assert (result.iterations < 100).all()
    for posterior, frame in zip(result.posterior, llr, strict=True):
        limit = plain_decode(code, frame, beta=0.3, stop="never", max_iterations=90).posterior
        np.testing.assert_allclose(posterior, limit, atol=1e-9)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize(
    "options", [{}, {"schedule": "layered", "stop": "never", "max_iterations": 6}], ids=str
)
def test_a_frame_gives_the_same_alone_in_any_batch_and_on_any_threads(precision, options):
    code = Code.builtin("tanner-155")
    _, llr = noisy_frames(code, 2.0, 150)
    llr[3, :5], llr[4], llr[5] = np.inf * llr[3, :5], llr[4] * 1e30, llr[5] * 1e-30
    options = {"precision": precision, "certify": "search", **options}
    whole, backwards = decoded(code, llr, **options), decoded(code, llr[::-1], threads=2, **options)
    singles = [decoded(code, frame, **options) for frame in llr[:20]]
    for name in FIELDS:
        np.testing.assert_array_equal(getattr(whole, name), getattr(backwards, name)[::-1])
        np.testing.assert_array_equal(getattr(whole, name)[:20], [getattr(one, name)[0] for one in singles])


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("scale", [2.0**-900, 2.0**-70, 2.0**70, 2.0**900])
def test_min_sum_does_not_depend_on_the_scale(precision, scale):
    code = Code.builtin("tanner-155")
    _, llr = noisy_frames(code, 2.0, 40)
    plain, scaled = decoded(code, llr, precision=precision), decoded(code, llr * scale, precision=precision)
    np.testing.assert_array_equal(scaled.word, plain.word)
    np.testing.assert_allclose(scaled.posterior, plain.posterior * scale, rtol=1e-12)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_messages_stay_finite_and_right_for_any_number_of_iterations(precision, schedule):
    code = Code.builtin("paper-12")
    sent, llr = noisy_frames(code, 9.0, 8)
    result = decoded(
        code, llr, beta=1, stop="never", max_iterations=5000, precision=precision, schedule=schedule
    )
    np.testing.assert_array_equal(result.word, sent)
    assert np.isfinite(result.posterior).all()


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_known_bits_are_kept_and_passed_on(precision, schedule):
    chain = Code.from_checks(5, [[0], [0, 1], [1, 2], [3, 4], []])
    result = decoded(chain, [-3, -2, -9, "-inf", 50], precision=precision, schedule=schedule, stop="never")
    assert result.word.tolist() == [[0, 0, 0, 1, 1]]
    assert result.posterior.tolist() == [[np.inf] * 3 + [-np.inf] * 2]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_few_huge_llrs_do_not_drown_the_rest(precision):
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 5.0, 40)
    llr[:, :8] = 1e200 * (1 - 2.0 * sent[:, :8])
    np.testing.assert_array_equal(decoded(code, llr, precision=precision).word, sent)


@pytest.mark.parametrize("precision", ["int16", "int8"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_integers_lose_about_as_many_frames_as_floats(precision, schedule):
    code = Code.builtin("regular-1008")
    sent, llr = noisy_frames(code, 1.75, 1500)
    options = {"beta": 0.75, "schedule": schedule, "max_iterations": 20, "stop": "codeword"}
    exact, rough = (
        (decoded(code, llr, precision=each, **options).word != sent).any(axis=1).sum()
        for each in ("float32", precision)
    )
    assert exact > 100
    assert abs(rough - exact) < (0.05 if precision == "int16" else 0.25) * exact


def test_a_frame_cut_short_says_so():
    code = Code.builtin("regular-1008")
    _, llr = noisy_frames(code, 0.0, 40)
    result = decode(code, llr, stop="never", max_iterations=10**8, max_seconds=0.05)
    assert result.reason == ["time_limit"] * 40
    assert "time ran out on 40 of 40" in result.warnings[-1]
    np.testing.assert_array_equal(result.is_codeword, ~code.syndrome(result.word).any(axis=1))


def test_a_weight_of_minus_zero_is_zero():
    assert decoded(Code.from_checks(2, [[0, 1]]), [1.0, 2.0], beta=-0.0).consistent[0]


def test_an_offset_does_not_weaken_a_check_of_one_bit():
    assert decoded(Code.from_checks(1, [[0]]), [1.0], offset=1, max_iterations=1).consistent[0]


@pytest.mark.parametrize("precision", PRECISIONS)
def test_subnormal_llrs_keep_their_signs(precision):
    llr = np.float32([-2e-42, 1e-42])
    assert decoded(Code.from_checks(2, [[0, 1]]), llr, precision=precision).word.tolist() == [[1, 1]]


@pytest.mark.parametrize(("name", "ebn0_db"), [("nr-bg2-z52", 2), ("nr-bg2-z52", 12), ("nr-bg1-z24", 3)])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_int8_corrects_the_bits_of_degree_one(name, ebn0_db, schedule):
    code = Code.builtin(name)
    sent, llr = noisy_frames(code, ebn0_db, 256)
    result = decoded(
        code, llr, precision="int8", schedule=schedule, beta=0.8, max_iterations=40, stop="codeword"
    )
    np.testing.assert_array_equal(result.word, sent)


def test_a_word_that_cannot_become_consistent_ends_the_frame_early(monkeypatch):
    code = Code.builtin("nr-128-64")
    llr = noisy_frames(code, 2.0, 300)[1][:, code.sent_bits]
    early = decoded(code, llr)
    monkeypatch.setattr(engine, "LONGEST_WITHOUT_SHORTCUT", code.n)
    patient = decoded(copy(code), llr)
    for name in set(FIELDS) - {"iterations"}:
        np.testing.assert_array_equal(getattr(early, name), getattr(patient, name))
    assert 5 * np.median(early.iterations) < np.median(patient.iterations)
