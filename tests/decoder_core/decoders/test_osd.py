from itertools import combinations

import numpy as np
import pytest

from decoder_core import Code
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
