import numpy as np
import pytest

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoders.trmp import decode_trmp, spanning_tree_rho
from tests.decoder_core.paper_rules import trmp_posterior
from tests.support import noisy_frames

PAPER = Code.builtin("paper-12")
HAMMING = Code.from_checks(7, [[0, 3, 5, 6], [1, 3, 4, 5], [2, 4, 5, 6]])


def trmp(code, llr, **options):
    options = DecoderOptions(algorithm="trmp", **options)
    return decode_trmp(Frames(code, llr), options, Budget(), posterior=True)


@pytest.mark.parametrize("code", [PAPER, HAMMING])
@pytest.mark.parametrize("rho", [0.3, 0.75, 1])
@pytest.mark.parametrize("iterations", [1, 2, 3, 12, 25])
def test_it_equals_the_papers_rules(code, rho, iterations):
    llrs = noisy_frames(code, 1, 2)[1]
    decoded = trmp(code, llrs, rho=rho, stop="never", max_iterations=iterations)
    expected = np.array([trmp_posterior(code, llr, rho, iterations) for llr in llrs])
    assert decoded.posterior == pytest.approx(expected)
    assert np.array_equal(decoded.word, expected < 0)
    assert decoded.consistent is None


def test_the_default_weight_is_the_spanning_trees_share_of_the_edges():
    llr = noisy_frames(PAPER, 1, 1)[1]
    posterior = trmp(PAPER, llr, stop="never", max_iterations=5).posterior[0]
    assert posterior == pytest.approx(trmp_posterior(PAPER, llr[0], 20 / 36, 5))
    assert spanning_tree_rho(Code.from_checks(4, [[0, 1]])) == 1


def test_without_a_notion_of_consistency_it_stops_at_a_codeword():
    llr = noisy_frames(PAPER, 3, 50)[1]
    default, at_codeword = trmp(PAPER, llr), trmp(PAPER, llr, stop="codeword")
    assert np.array_equal(default.iterations, at_codeword.iterations)
    assert default.iterations.min() == 1
