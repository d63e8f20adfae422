import numpy as np
import pytest

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoders.amp import decode_amp
from tests.decoder_core.paper_rules import amp_start, amp_step, computation_tree, cycle_code
from tests.support import noisy_frames

PAPER = Code.builtin("paper-12")
HAMMING = Code.from_checks(7, [[0, 3, 5, 6], [1, 3, 4, 5], [2, 4, 5, 6]])


def amp(code, llr, beta, iterations):
    options = DecoderOptions(algorithm="amp", beta=beta, stop="never", max_iterations=iterations)
    return decode_amp(Frames(code, np.atleast_2d(llr)), options, Budget(), posterior=True)


@pytest.mark.parametrize("beta", [0, 0.15, 0.8, 1])
def test_it_equals_the_papers_operator_on_whole_pairs(beta):
    llr = np.random.default_rng(1).normal(0.5, 1, 12)
    messages = amp_start(PAPER, llr)
    for iterations in range(1, 7):
        messages, totals = amp_step(PAPER, llr, beta, messages)
        assert amp(PAPER, llr, beta, iterations).posterior[0] == pytest.approx(totals[:, 0] - totals[:, 1])


@pytest.mark.parametrize(("code", "depth"), [(cycle_code(), 2), (PAPER, 1), (HAMMING, 2)])
def test_it_equals_brute_force_on_the_computation_tree(code, depth):
    llr, beta = np.random.default_rng(2).normal(0, 1, code.n), 0.7
    posterior = amp(code, llr, beta, depth).posterior[0]
    for root in range(3):
        nodes, checks = computation_tree(code, root, depth)
        words = (np.arange(2 ** len(nodes))[:, None] >> np.arange(len(nodes))) & 1
        words = words[np.all([words[:, check].sum(axis=1) % 2 == 0 for check in checks], axis=0)]
        rewards = (1 - words) @ [beta**level * llr[bit] for bit, level in nodes]
        best = [rewards[words[:, 0] == value].max() for value in (0, 1)]
        assert posterior[root] == pytest.approx(best[0] - best[1])


def test_the_common_part_does_not_swamp_the_difference():
    # The pairs grow 2.7-fold an iteration, while their differences converge.
    llr = noisy_frames(PAPER, 2, 20)[1]
    assert amp(PAPER, llr, 0.45, 3000).posterior == pytest.approx(amp(PAPER, llr, 0.45, 300).posterior)


def test_the_operator_contracts_by_the_papers_factor_and_no_better():
    rng, beta = np.random.default_rng(3), 0.15
    llr, factor = rng.normal(0, 1, 12), beta * (3 - 1) * (4 - 1)

    def ratio(one, other):
        images = [amp_step(PAPER, llr, beta, messages)[0] for messages in (one, other)]
        before, after = (
            max(np.abs(a[edge] - b[edge]).max() for edge in a) for a, b in ((one, other), images)
        )
        return after / before

    def anywhere():
        return {edge: rng.normal(0, 3, 2) for edge in amp_start(PAPER, llr)}

    assert max(ratio(anywhere(), anywhere()) for _ in range(20)) <= factor
    start = anywhere()
    assert ratio(start, {edge: pair + 1 for edge, pair in start.items()}) == pytest.approx(factor)


def test_the_fixed_point_identity_holds_exactly_when_the_word_is_consistent():
    beta, llrs = 0.1, noisy_frames(PAPER, 6, 8, seed=4)[1]
    decoded = amp(PAPER, llrs, beta, 50)
    assert set(decoded.consistent) == {True, False}
    for llr, word, consistent, posterior in zip(
        llrs, decoded.word, decoded.consistent, decoded.posterior, strict=True
    ):
        messages = amp_start(PAPER, llr)
        for _ in range(50):
            messages, totals = amp_step(PAPER, llr, beta, messages)
        assert posterior == pytest.approx(totals[:, 0] - totals[:, 1])
        total = sum(pair[word[bit]] for (bit, _), pair in messages.items())
        assert (total == pytest.approx(3 * (1 - word) @ llr / (1 - beta * 2 * 3))) == consistent
