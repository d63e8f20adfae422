"""Where a bit is sent more than once, a verdict is about the exact sum of the values as given."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from decoder_core import Code, decode, verify
from tests.support import ROOT, judge

CASES = json.loads((ROOT / "tests/fixtures/repeated_bits.json").read_text())


def exact_costs(code, llr):
    """Of every message, by enumeration."""
    messages = np.array(list(product((0, 1), repeat=code.k)), np.uint8)
    values = np.array([int(Fraction(float(value)) * 2**1074) for value in llr], object)
    sent = code.send(code.encode(messages))
    return {message.tobytes(): values[bits == 1].sum() for message, bits in zip(messages, sent, strict=True)}


def assert_true_verdicts(code, llr, result):
    costs = exact_costs(code, llr)
    least = [message for message, cost in costs.items() if cost == min(costs.values())]
    if result.ml_certified[0]:
        assert result.message[0].tobytes() in least
        assert judge()(**result.claim(0))
    if result.unique[0]:
        assert len(least) == 1
    if (better := result.better_word[0]) is not None:
        assert costs[better[code.information_positions].tobytes()] < costs[result.message[0].tobytes()]
    return least


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['code']}-{case['dtype']}")
def test_ml_proves_one_of_the_enumerated_messages(case):
    llr = np.array(case["llr"], case["dtype"])
    result = decode(case["code"], llr, algorithm="ml", include=["certificate"])
    assert result.ml_certified[0]
    assert "".join(map(str, result.message[0])) in case["ml_messages"]
    assert_true_verdicts(result.code, llr, result)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_near_ties_get_no_false_verdict(dtype):
    rng = np.random.default_rng(5)
    code = Code(
        6, np.array([0, 3, 6, 9]), np.array([0, 1, 3, 1, 2, 4, 0, 2, 5]), sent_order=np.arange(30) % 6
    )
    words, proven = code.encode(np.array(list(product((0, 1), repeat=3)))), 0
    for _ in range(40):
        llr = (rng.integers(-3, 4, 30) * 0.1).astype(dtype)
        for options in ({"algorithm": "ml"}, {"algorithm": "lp"}, {}, {"certify": "messages"}):
            result = decode(code, llr, include=["certificate"], **options)
            least = assert_true_verdicts(code, llr, result)
        for word in words[np.argsort(code.send(words) @ llr)[:2]]:
            result = verify(code, llr, word, include=["certificate"])
            assert_true_verdicts(code, llr, result)
            assert result.ml_certified[0] == (word[code.information_positions].tobytes() in least)
            proven += result.ml_certified[0]
    assert proven >= 40


@pytest.mark.parametrize(("dtype", "large"), [("float32", 2.0**30), ("float64", 2.0**60)])
@pytest.mark.parametrize("certify", ["search", "exact"])
def test_a_value_that_the_sum_swallows_still_decides(dtype, large, certify):
    code = Code(2, np.array([0, 2]), np.array([0, 1]), sent_order=[0, 0, 0, 1])
    llr = np.array([large, -1, -large, 0.5], dtype)
    assert not verify(code, llr, [0, 0], certify=certify).ml_certified[0]
    result = decode(code, llr, algorithm="ml")
    assert (result.word.tolist(), result.ml_certified.tolist()) == ([[1, 1]], [True])


def test_the_claim_holds_the_values_as_given_so_the_checker_rejects_a_proof_about_their_sum():
    code = Code(2, np.array([0, 2]), np.array([0, 1]), sent_order=[0, 0, 0, 1])
    claim = decode(code, [2.0**60, 1, -(2.0**60), 0.5], algorithm="ml", include=["certificate"]).claim(0)
    assert sorted(claim["llr"]) == [-(2.0**60), 0.5, 1, 2.0**60]
    assert judge()(**claim)
    claim["llr"][claim["llr"].index(1)] = -1
    assert not judge()(**claim)


def test_one_prior_serves_many_syndromes():
    code = Code(2, np.array([0, 2]), np.array([0, 1]), sent_order=[0, 0, 0, 1])
    result = decode(code, [2.0**60, -1, -(2.0**60), 0.5], [[0], [1], [0]], algorithm="ml")
    assert (result.word.tolist(), result.ml_certified.all()) == ([[1, 1], [1, 0], [1, 1]], True)
