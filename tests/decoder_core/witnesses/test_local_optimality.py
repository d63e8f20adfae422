import json
from itertools import product

import numpy as np
import pytest

from decoder_core import Code
from decoder_core.base.budget import Budget
from decoder_core.codes.frames import Frames
from decoder_core.witnesses.local_optimality import local_optimality
from tests.decoder_core.paper_rules import computation_tree, cycle_code
from tests.support import noisy_frames

PAPER = Code.builtin("paper-12")


def examine(code, llr, word, beta=0.5, depth=50, budget=None):
    frame = Frames(code, np.array([llr], float)).one(0)
    return local_optimality(frame, np.array(word, np.uint8), beta, depth, budget or Budget())


def cheapest_skinny_tree(code, costs, beta, depth):
    """By trying every choice of a child at every check."""
    totals = []
    for root in range(code.n):
        nodes, checks = computation_tree(code, root, depth)
        for choice in product(*(check[1:] for check in checks)):
            flipped = [0]
            for check, child in zip(checks, choice, strict=True):
                flipped += [child] * (check[0] in flipped)
            totals.append(sum(beta ** nodes[node][1] * costs[nodes[node][0]] for node in flipped))
    return min(totals)


@pytest.mark.parametrize(("code", "depth"), [(cycle_code(), 2), (PAPER, 1)])
def test_depth_and_margin_equal_enumeration(code, depth):
    verdicts = set()
    for word, llr in zip(*noisy_frames(code, 0, 40), strict=True):
        margins = [cheapest_skinny_tree(code, llr * (1 - 2.0 * word), 0.7, d + 1) for d in range(depth)]
        first = next((d for d, margin in enumerate(margins) if margin > 0), depth - 1)
        found = examine(code, llr, word, 0.7, depth)
        assert found == {
            "locally_optimal": margins[first] > 0,
            "depth": first + 1,
            "margin": pytest.approx(margins[first]),
        }
        verdicts.add((found["locally_optimal"], found["depth"]))
    assert verdicts >= {(True, 1), (True, depth), (False, depth)}


def test_only_a_codeword_passes():
    found = examine(PAPER, [-1] + [1] * 11, [1] + [0] * 11)
    assert found["margin"] > 0
    assert not found["locally_optimal"]


def test_a_tie_does_not_pass():
    assert examine(PAPER, [0] * 12, [0] * 12) == {"locally_optimal": False, "depth": 50, "margin": 0}


def test_a_known_bit_is_never_flipped_nor_overruled():
    code = Code.from_matrix([[1, 1, 1]])
    assert examine(code, [np.inf, -1, 3], [0, 0, 0], 1.0) == {
        "locally_optimal": True,
        "depth": 1,
        "margin": 2,
    }
    assert not examine(code, [-np.inf, 3, 3], [0, 0, 0])["locally_optimal"]
    assert examine(code, [np.inf] * 3, [0, 0, 0])["locally_optimal"]


def test_the_margin_is_right_after_rescaling_and_never_overflows():
    # With every cost −1 and β = 1, level t has 3·2^(t−1) flipped bits.
    assert examine(PAPER, [-1] * 12, [0] * 12, 1.0, 200)["margin"] == pytest.approx(2 - 3 * 2.0**200)
    deep = examine(PAPER, [-1e300] * 12, [0] * 12, 1.0, 5000)
    assert json.loads(json.dumps(deep, allow_nan=False))["margin"] < -1e308


def test_it_stops_when_the_budget_ends():
    assert examine(PAPER, [-1] * 12, [0] * 12, depth=10**9, budget=Budget(work=0))["depth"] < 10**5
