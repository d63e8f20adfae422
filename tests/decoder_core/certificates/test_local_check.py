"""The check on lanes, against the judge, on witnesses at the very edge of holding."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from decoder_core import Code
from decoder_core.certificates.certificate import to_json
from decoder_core.certificates.local_check import LocalWitnesses, check_local
from decoder_core.codes.frames import Frames
from tests.support import judge

CODE = Code.builtin("paper-12")


def tight_witness(rng, exponent):
    """A word, its LLRs, and shares that use up every bit's cost and lie on the edge of every cone."""
    word = CODE.encode(rng.integers(0, 2, CODE.k))[0]
    level = rng.integers(1, 1000, (CODE.m, 1))
    shares = rng.permuted(level * np.array([-1, 1, 1, 2]), axis=1).ravel()
    costs = np.ldexp(np.bincount(CODE.edge_bit, shares), exponent)
    return word, costs, shares


def verdict(word, costs, shares, exponent):
    llr = costs * (1 - 2.0 * word)
    witnesses = LocalWitnesses(shares[None].astype(np.int32), np.array([exponent], np.int32))
    proven, unique = check_local(Frames(CODE, llr[None]), word[None], witnesses)
    if proven[0]:
        assert judge()(CODE.checks, llr.tolist(), word.tolist(), to_json(witnesses.leaf(CODE, 0, word)), None)
    return bool(proven[0]), bool(unique[0])


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(-1000, 900))
def test_one_last_digit_decides(seed, exponent):
    rng = np.random.default_rng(seed)
    word, costs, shares = tight_witness(rng, exponent)
    assert verdict(word, costs, shares, exponent) == (True, False)
    assert verdict(word, costs + np.ldexp(0.001, exponent), shares, exponent) == (True, True)

    short, bit = costs.copy(), rng.integers(CODE.n)
    short[bit] = np.nextafter(short[bit], -np.inf)
    assert verdict(word, short, shares, exponent) == (False, False)
    outside = shares - (np.arange(CODE.edges) == np.argmin(shares))
    assert verdict(word, costs, outside, exponent) == (False, False)
    assert verdict(word ^ (np.arange(CODE.n) == bit), costs, shares, exponent) == (False, False)


def test_shares_that_would_overflow_prove_nothing():
    word, costs = np.zeros(CODE.n, np.uint8), -np.ones(CODE.n)
    for share in (2**30, 2**31 - 1, -(2**31), 715827883):
        assert verdict(word, costs, np.full(CODE.edges, share), 0) == (False, False)


def test_one_batchs_syndrome_is_not_held_against_the_next():
    word = (np.arange(CODE.n) == 3).astype(np.uint8)[None]
    llr, nothing_owed = (
        1 - 2.0 * word,
        LocalWitnesses(np.zeros((1, CODE.edges), np.int32), np.zeros(1, np.int32)),
    )
    assert check_local(Frames(CODE, llr, CODE.syndrome(word)), word, nothing_owed)[0][0]
    assert not check_local(Frames(CODE, llr), word, nothing_owed)[0][0]
