import math
from itertools import combinations

import numpy as np
import pytest

from decoder_core import Code, Decoder, LimitError, decode
from decoder_core.codes.constructions import random_regular
from decoder_core.decoders.osd import reprocess, reprocessing_work
from tests.decoder_core.lp.small_frames import (
    KINDS,
    codewords,
    cost,
    ml_words,
    plain_frame,
    small_frames,
)
from tests.support import noisy_frames


def most_reliable_basis(words, beliefs):
    """Greedily, the bits that tell the codewords apart."""
    basis = []
    for bit in np.argsort(-np.abs(beliefs)):
        if len(set(words[:, [*basis, bit]] @ (1 << np.arange(len(basis) + 1)))) > 2 ** len(basis):
            basis.append(bit)
    return basis


@pytest.mark.parametrize("order", [0, 1, 2, 3])
@pytest.mark.parametrize("guided", [False, True])
def test_it_finds_the_cheapest_word_within_its_order(order, guided):
    for rng, frame in small_frames("gaussian", 16):
        if len(words := codewords(frame)):
            beliefs = frame.llr + rng.normal(0, guided, frame.code.n)
            basis = most_reliable_basis(words, beliefs)
            near = words[(words[:, basis] != (beliefs[basis] < 0)).sum(axis=1) <= order]
            found = reprocess(frame, beliefs if guided else None, order)
            assert found.tolist() == near[(near @ frame.llr).argmin()].tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_it_gives_a_codeword_exactly_when_there_is_one(kind):
    for _, frame in small_frames(kind, 16, golay_every=99):
        words, found = codewords(frame).tolist(), reprocess(frame, None)
        assert found.tolist() in words if words else found is None


def test_the_full_order_is_ml():
    for _, frame in small_frames("quantised", 30, golay_every=99):
        if len(best := ml_words(frame)):
            assert cost(frame, reprocess(frame, None, frame.code.n)) == cost(frame, best[0])


def test_rows_beyond_one_machine_word():
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 8, 1)
    for flipped in list(combinations(np.argsort(-np.abs(llr[0]))[:4], 2)):
        beliefs = llr[0].copy()
        beliefs[list(flipped)] *= -1
        assert (reprocess(plain_frame(code, llr[0]), beliefs, 2) == sent[0]).all()
        assert (reprocess(plain_frame(code, llr[0]), beliefs, 1) != sent[0]).any()


def test_a_code_too_long_to_eliminate_is_passed_over():
    code = random_regular(20_000, 3, 6, seed=1)
    assert reprocess(plain_frame(code, np.ones(code.n)), None) is None
    assert reprocessing_work(code, 2) == 0


def textbook_osd(code, llr, order, method):
    """Gauss and Jordan on the generator matrix, most reliable bits first; then re-encode each pattern."""
    generator, basis = code.encode(np.eye(code.k, dtype=np.uint8)), []
    for bit in np.argsort(-np.abs(llr)):
        if len(rows := len(basis) + np.flatnonzero(generator[len(basis) :, bit])):
            generator[[len(basis), rows[0]]] = generator[[rows[0], len(basis)]]
            pivot = generator[len(basis)].copy()
            generator ^= np.outer(generator[:, bit], pivot)
            generator[len(basis)] = pivot
            basis.append(bit)
    if method == "full":
        patterns = [each for flips in range(order + 1) for each in combinations(range(code.k), flips)]
    else:
        patterns = [(), *combinations(range(code.k), 1), *combinations(range(code.k - order, code.k), 2)]
    start = (llr[basis] < 0) @ generator.astype(int)
    words = np.array([start + generator[list(pattern)].sum(axis=0, dtype=int) for pattern in patterns]) % 2
    return words[np.argmin(words @ llr)]


@pytest.mark.parametrize(
    ("name", "order", "method"),
    [
        ("golay-24", 3, "full"),
        ("bch-63-36", 0, "full"),
        ("bch-63-36", 2, "full"),
        ("tanner-155", 1, "full"),
        ("tanner-155", 9, "sweep"),
    ],
)
def test_the_algorithm_gives_the_textbooks_words(name, order, method):
    code = Code.builtin(name)
    llr = noisy_frames(code, 0.5, 30)[1]
    result = decode(code, llr, algorithm="osd", osd_order=order, osd_method=method, certify="none", threads=2)
    assert result.word.tolist() == [textbook_osd(code, frame, order, method).tolist() for frame in llr]
    np.testing.assert_allclose(result.cost, (llr * result.word).sum(axis=1), atol=1e-12)


@pytest.mark.parametrize("algorithm", ["wms", "sum_product", "amp", "trmp"])
def test_only_the_frames_without_a_codeword_are_reprocessed(algorithm):
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 1.5, 200)
    plain, mended = (
        decode(code, llr, algorithm=algorithm, max_iterations=10, osd_order=each) for each in (None, 2)
    )
    assert mended.is_codeword.all()
    np.testing.assert_array_equal(mended.reprocessed, ~plain.is_codeword)
    np.testing.assert_array_equal(mended.word[plain.is_codeword], plain.word[plain.is_codeword])
    assert 3 * (mended.word != sent).any(axis=1).sum() < (plain.word != sent).any(axis=1).sum()
    assert mended.ml_certified[mended.reprocessed].any()


@pytest.mark.parametrize("options", [{"algorithm": "osd"}, {"osd_order": 0}, {"algorithm": "ml"}])
def test_a_syndrome_that_no_word_has_is_reported(options):
    code = Code.from_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    result = decode(code, [1.0, 2, 3], [[1, 0, 0], [1, 1, 0]], **options)
    assert (result.infeasible.tolist(), result.reason[0]) == ([True, False], "not_a_codeword")
    assert "no word at all has the syndrome and known bits of 1 of 2" in result.warnings[0]
    assert result.word[1].tolist() == [0, 1, 0]


def test_an_order_above_k_means_k_and_an_endless_one_is_refused():
    llr = noisy_frames(Code.builtin("golay-23"), 0.0, 20)[1]
    full, best = (
        decode("golay-23", llr, algorithm="osd", osd_order=10**9),
        decode("golay-23", llr, algorithm="ml"),
    )
    np.testing.assert_array_equal(full.word, best.word)
    with pytest.raises(LimitError, match=f"{sum(math.comb(64, flips) for flips in range(10)):,} patterns"):
        Decoder("tanner-155", osd_order=9)


def test_ml_at_its_time_limit_is_no_worse_than_osd():
    code = Code.builtin("bch-127-85")
    llr = noisy_frames(code, 1.0, 28)[1]
    hurried = decode(code, llr, algorithm="ml", schedule="layered", max_seconds_per_frame=1e-4)
    assert hurried.timed_out.sum() > 20
    for options in ({"algorithm": "osd"}, {"osd_order": 2, "schedule": "layered"}):
        assert (hurried.cost <= decode(code, llr, certify="none", **options).cost + 1e-9).all()
