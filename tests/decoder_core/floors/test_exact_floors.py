"""Codes made of repetition codes, on which min-sum is ML and the error rate has a formula."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from decoder_core.base.budget import Budget
from decoder_core.floors.estimates import estimate_of
from decoder_core.floors.mixture import Mixture
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.piece import Findings, run_piece
from decoder_core.floors.rounds import started
from decoder_core.floors.sets import Trap
from decoder_core.floors.trials import Trials
from ldpc_witness import Code, DecoderOptions, error_floor

ML = {"beta": 1.0, "stop": "never", "max_iterations": 5}
# The words are 0 and 3, 1 and 4, 2 and 5; and 6, 9 and 12, and so on. It is quasi-cyclic, with Z = 3.
CHECKS = [[bit, bit + 3] for bit in (0, 1, 2, 6, 7, 8, 9, 10, 11)]
PLAIN = Code.from_checks(15, CHECKS)
# Bit 0 is shortened, 6 and 7 are punctured, and 1, 2 and 8 are repeated.
MATCHED = Code(15, PLAIN.row_start, PLAIN.edge_bit, (), [0], [14, 1, 2, 3, 4, 5, *range(8, 14), 1, 2, 8])


def sigma_at(code, ebn0_db):
    return (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5


def exact_rate(code, weights, ebn0_db):
    return -np.expm1(norm.logcdf(np.sqrt(weights) / sigma_at(code, ebn0_db)).sum())


@pytest.mark.parametrize(("code", "weights"), [(PLAIN, [2, 2, 2, 3, 3, 3]), (MATCHED, [3, 3, 2, 2, 4])])
def test_the_estimate_is_the_exact_rate_down_to_1e_14(code, weights):
    floor = error_floor(code, [17, 8, 13], max_frames=500_000, seed=1, threads=1, **ML)
    for point in floor["points"]:
        exact = exact_rate(code, weights, point["ebn0_db"])
        assert point["fer"] == pytest.approx(exact, rel=0.05, abs=0)
        assert point["fer_interval"][0] < point["fer"] < point["fer_interval"][1] < 1.1 * point["fer"]
    assert floor["points"][0]["fer"] < 1e-14


def test_the_worst_set_is_the_lightest_codeword_with_its_copies():
    worst = error_floor(PLAIN, 14, max_frames=200_000, seed=1, threads=1, **ML)["sets"][0]
    assert (worst["bits"], worst["odd_checks"], worst["copies"]) == ([0, 3], [], 3)
    assert worst["share"] > 0.9


def test_ties_of_an_integer_decoder_count_against_it_half_of_the_time():
    code, step = Code.from_checks(2, [[0, 1]]), 32
    decoder = ML | {"precision": "fixed", "llr_step": step, "llr_bits": 3, "message_bits": 4}
    sigma = sigma_at(code, 12)
    edges = (np.array([-np.inf, *np.arange(-2.5, 3), np.inf]) * step * sigma**2 / 2 - 1) / sigma
    sums = np.convolve(*[np.diff(norm.cdf(edges))] * 2)
    below, tied = sums[:6].sum(), sums[6]
    assert tied > 10 * below  # So the zero word alone would give a small part of the answer.
    (point,) = error_floor(code, 12, max_frames=300_000, seed=1, threads=1, **decoder)["points"]
    assert point["fer"] == pytest.approx(below + tied / 2, rel=0.1)


def test_weights_are_the_ratio_of_the_two_densities():
    traps = [
        Trap(bits=[1, 4], odd_checks=[], copies=2, push=1.0, sent=3),
        Trap(bits=[6, 9, 12], odd_checks=[], copies=2, push=1.5, sent=2),
    ]
    mixture, sigma, cap = Mixture(MATCHED, traps, [0.9, 0.1]), 0.4, 1e-3
    trials = Trials(MATCHED, DecoderOptions(beta=1), np.random.default_rng(1), Budget())
    noise = np.vstack([mixture.noise(trials, sigma) for _ in range(40)])[:-5]
    means = np.array([np.isin(MATCHED.sent_bits, bits) for bits in ([1, 4], [2, 5], [9, 12], [10, 13])])
    means, chances = means * -np.repeat(mixture.means(sigma), 2)[:, None], np.array([3, 3, 1, 1]) / 8
    q = logsumexp(norm.logpdf(noise[:, None] - means).sum(axis=2), b=chances, axis=1)
    weights, parts = mixture.weigh(noise, sigma, cap)
    np.testing.assert_allclose(weights * cap, np.exp(norm.logpdf(noise).sum(axis=1) - q), rtol=1e-4)
    assert parts.sum() == pytest.approx(np.minimum(weights, 1).sum(), rel=1e-4)
    np.testing.assert_allclose(noise.mean(axis=0), chances @ means, atol=0.04)


def test_errors_on_sets_that_the_mixture_lacks_are_still_counted():
    exact, minor = (
        exact_rate(PLAIN, [2, 2, 2, 3, 3, 3], 12),
        Trap(bits=[6, 9, 12], odd_checks=[], copies=3, push=1, sent=3),
    )
    request = started(PLAIN, FloorOptions.of_keywords({"ebn0_db": 12, "max_frames": 10**6, "seed": 1} | ML))[
        0
    ]["request"]
    options = FloorOptions.parse({name: value for name, value in request.items() if name != "code"})
    findings = Findings(traps=[minor], shares=[1], caps=[exact**0.5], expected=[exact])
    tallies = [
        run_piece(PLAIN, options, findings, number, 0.2, False, Budget())["points"][0] for number in range(30)
    ]
    estimate = estimate_of(np.array(tallies), exact**0.5)
    assert estimate.on_sets < 0.05 * exact
    assert estimate.rate == pytest.approx(exact, rel=0.25)
