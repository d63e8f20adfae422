import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from decoder_core import Code, decode
from decoder_core.base.budget import Budget
from decoder_core.codes.frames import Frame
from decoder_core.lp.decoding import solve_lp
from decoder_core.lp.settle import settle_frame
from tests.decoder_core.lp.small_frames import judged, ml_words, plain_frame, small_frames
from tests.support import noisy_frames


def full_lp(frame):
    """Feldman's LP with every inequality written out: its value, and the rows A and b of Ax ≤ b."""
    rows, sides = [np.zeros(frame.code.n)], [0]
    for bits, parity in zip(frame.code.checks, frame.syndrome, strict=True):
        for subset in product((0, 1), repeat=len(bits)):
            if sum(subset) % 2 != parity:
                rows.append(np.zeros(frame.code.n))
                rows[-1][bits] = 2 * np.array(subset) - 1
                sides.append(sum(subset) - 1)
    bounds = [(int(value < 0),) * 2 if np.isinf(value) else (0, 1) for value in frame.llr]
    solved = linprog(np.where(np.isinf(frame.llr), 0, frame.llr), rows, sides, bounds=bounds)
    return solved.fun if solved.success else math.inf, np.array(rows), np.array(sides)


@pytest.mark.parametrize("kind", ["gaussian", "bsc", "quantised", "zeros", "erasures", "wrong known bits"])
def test_lp_equals_the_full_lp(kind):
    for _, frame in small_frames(kind, 20, golay_every=10):
        value, rows, sides = full_lp(frame)
        solution = solve_lp(frame, Budget())
        assert solution.value == pytest.approx(value, abs=1e-7)
        assert solution.infeasible == (value == math.inf)
        if not solution.infeasible:
            assert (rows @ solution.point <= sides + 1e-6).all()
            assert solution.integral == np.isin(solution.point, (0, 1)).all() == (solution.word is not None)
        if solution.integral:
            assert solution.word.tolist() in ml_words(frame).tolist()
            assert judged(frame, solution.word, solution.certificate)


def test_the_lp_algorithm_never_passes_off_a_fractional_optimum():
    code = Code.builtin("paper-12")
    llr = np.random.default_rng(0).normal(0.4, 1, (40, code.n))
    result = decode(code, llr, algorithm="lp", threads=1)
    values = [full_lp(plain_frame(code, frame))[0] for frame in llr]
    assert result.lp_value == pytest.approx(values, abs=1e-7)
    fractional = np.array([point is not None for point in result.pseudo_codeword])
    assert 0 < fractional.sum() < len(llr)
    assert (result.ml_certified == ~fractional).all()
    assert (result.is_codeword == ~fractional).all()


def test_the_bound_of_the_lp_level_is_the_full_lps_value():
    """The level runs on the dense solver, and the algorithm on HiGHS."""
    unproven = 0
    for _, frame in small_frames("gaussian", 10, golay_every=1):
        attempt = settle_frame(frame, ml_words(frame)[0], "lp", Budget())
        assert attempt.lower_bound == pytest.approx(full_lp(frame)[0], abs=1e-3)
        unproven += attempt.certificate is None
    assert unproven


@pytest.mark.parametrize("scale", [1e-300, 1e-20, 1e20, 1e300])
def test_the_scale_does_not_matter(scale):
    for _, frame in small_frames("gaussian", 8):
        scaled = solve_lp(Frame(frame.code, scale * frame.llr, frame.syndrome), Budget())
        assert scaled.value / scale == pytest.approx(solve_lp(frame, Budget()).value, abs=1e-7)


def test_huge_llrs_do_not_hide_the_others():
    for _, frame in small_frames("known bits", 16):
        known = solve_lp(frame, Budget())
        if not known.infeasible:
            huge = solve_lp(Frame(frame.code, frame.llr.clip(-1e20, 1e20), frame.syndrome), Budget())
            small = np.where(np.isinf(frame.llr), 0, frame.llr)
            assert small @ huge.point == pytest.approx(known.value, abs=1e-6)


def test_checks_of_degree_47_are_no_trouble():
    code = Code.builtin("array-2209")
    sent, llr = noisy_frames(code, 5.5, 1)
    frame = plain_frame(code, llr[0])
    solution = solve_lp(frame, Budget())
    assert solution.rounds > 1
    assert (solution.word == sent[0]).all()
    assert judged(frame, solution.word, solution.certificate)
