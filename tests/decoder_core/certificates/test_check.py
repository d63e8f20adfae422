import math
from fractions import Fraction

import numpy as np
import pytest

from decoder_core import Code, InputError
from decoder_core.base.budget import Budget
from decoder_core.certificates.certificate import Branch, Leaf, to_json
from decoder_core.certificates.check import check
from decoder_core.certificates.checker import lower_bound
from decoder_core.certificates.exact_sums import common_step, exact_sum
from decoder_core.codes.frames import Frame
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

PARITY = Code.from_matrix([[1, 1, 1]])
ZEROS = np.zeros(3, np.uint8)


def judges_bound(frame, certificate):
    known = {bit: int(value < 0) for bit, value in enumerate(frame.llr) if np.isinf(value)}
    gamma = [Fraction(0 if bit in known else value) for bit, value in enumerate(frame.llr)]
    return lower_bound(frame.code.checks, frame.syndrome.tolist(), gamma, to_json(certificate), known)


def random_certificate(rng, frame, free):
    if len(free) and rng.random() < 0.4:
        bit, *rest = rng.permutation(free).tolist()
        return Branch(bit, random_certificate(rng, frame, rest), random_certificate(rng, frame, rest))
    matrix = frame.code.matrix.toarray()
    extra = tuple(
        tuple(rng.integers(0, len(matrix), rng.integers(4)).tolist()) for _ in range(rng.integers(3))
    )
    edges = frame.code.edges + sum(int((matrix[list(rows)].sum(axis=0) % 2).sum()) for rows in extra)
    tau = KINDS[rng.choice(list(KINDS))](rng, edges) * rng.choice([-1, 1], edges)
    return Leaf(np.where(np.isinf(tau), 1.7e308, tau), extra)


@pytest.mark.parametrize("kind", KINDS)
def test_random_certificates_have_the_judges_bound(kind):
    for rng, frame in small_frames(kind, 15, golay_every=99):
        certificate = random_certificate(rng, frame, np.flatnonzero(np.isfinite(frame.llr)))
        best = ml_words(frame)
        word = best[0] if len(best) else np.zeros(frame.code.n, np.uint8)
        verdict = check(frame, word, certificate)
        assert verdict.bound == judges_bound(frame, certificate)
        assert verdict.proven == judged(frame, word, certificate)
        assert not len(best) or verdict.bound <= cost(frame, word)


@pytest.mark.parametrize("kind", ["gaussian", "bsc", "ties without a step", "known bits", "mixed scales"])
def test_corrupted_proofs_get_the_judges_verdict(kind):
    verdicts = []
    for rng, frame in small_frames(kind, 10, golay_every=10):
        attempt = settle_frame(frame, None, "exact", Budget())
        if attempt.infeasible:
            continue
        for rival in rng.permutation(codewords(frame))[:2]:
            is_ml = cost(frame, rival) == cost(frame, attempt.word)
            assert check(frame, rival, attempt.certificate).proven == is_ml
        tau = rng.choice(leaves(attempt.certificate)).tau
        for factor in (1 + 2.0**-52, 1.001, 0.5, -1, 0, 1e30):
            tau[rng.random(len(tau)) < 0.2] *= factor
            verdicts.append(check(frame, attempt.word, attempt.certificate).proven)
            assert verdicts[-1] == judged(frame, attempt.word, attempt.certificate)
    assert set(verdicts) == {True, False}


def test_there_is_no_tolerance():
    frame = plain_frame(PARITY, [-0.1, 0.3, math.pi * 1e-9 + 1])
    assert check(frame, ZEROS, Leaf(np.array([-0.1, 0.1, 0.1]))).proven
    frame = plain_frame(PARITY, [-0.1, 0.3, 1e-30 * math.pi])
    word = np.array([1, 0, 1], np.uint8)
    assert check(frame, word, Leaf(np.array([-1, 1, 1]) * frame.llr[2])).proven
    assert not check(frame, word, Leaf(np.zeros(3))).proven


def test_a_bound_within_a_step_proves_but_does_not_show_uniqueness():
    frame = plain_frame(PARITY, [-1, 2, 2])
    for share, proven, unique in [
        (0, False, False),
        (0.25, True, False),
        (1, True, False),
        (1.5, True, True),
    ]:
        verdict = check(frame, ZEROS, Leaf(np.array([-1.0, 1, 1]) * share))
        assert (verdict.proven, verdict.unique) == (proven, unique)


def test_only_a_codeword_with_the_known_bits_is_proven():
    nothing = Leaf(np.zeros(3))
    assert not check(plain_frame(PARITY, [-1, 2, 2]), np.array([1, 0, 0], np.uint8), nothing).proven
    assert not check(plain_frame(PARITY, [-np.inf, 2, 2]), ZEROS, nothing).proven
    assert not check(Frame(PARITY, np.ones(3), np.ones(1, np.uint8)), ZEROS, nothing).proven


def test_a_check_that_runs_out_of_time_proves_nothing():
    verdict = check(plain_frame(PARITY, [1, 2, 2]), ZEROS, Leaf(np.zeros(3)), Budget(work=0))
    assert (verdict.proven, verdict.bound) == (False, -math.inf)


LEAF = Leaf(np.zeros(3))


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        (Leaf(np.zeros(2)), "each of the 3 edges, not 2"),
        (Leaf(np.zeros(3), ((0,),)), "each of the 6 edges, not 3"),
        (Leaf(np.zeros(6), ((0, 0),)), "each of the 3 edges, not 6"),
        (Leaf(np.zeros(6), ((1,),)), "row outside 0 to 0"),
        (Leaf(np.zeros(6), ((-1,),)), "row outside 0 to 0"),
        (Leaf(np.array([0, np.nan, 0])), "tau.1: must be finite"),
        (Branch(3, LEAF, LEAF), "cannot branch on bit 3"),
        (Branch(-1, LEAF, LEAF), "cannot branch on bit -1"),
        (Branch(2, LEAF, LEAF), "cannot branch on bit 2"),
        (Branch(0, LEAF, Branch(0, LEAF, LEAF)), "cannot branch on bit 0"),
    ],
)
def test_a_certificate_that_does_not_fit_the_frame_is_refused(certificate, message):
    with pytest.raises(InputError, match=message):
        check(plain_frame(PARITY, [1, 2, np.inf]), ZEROS, certificate)


@pytest.mark.parametrize(
    "values",
    [[], [0.0], [1e308, 1e308, -1e308, 5e-324], [0.1] * 10, [1e20, 1, -1e20, 1e-20], [6.0, -9, 0.75]],
)
def test_sums_and_steps_are_exact(values):
    exact = list(map(Fraction, values))
    assert exact_sum(np.array(values)) == sum(exact)
    assert common_step(np.array(values)) * 2**1074 == math.gcd(*(int(value * 2**1074) for value in exact))
