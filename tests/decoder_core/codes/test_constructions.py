import re
from collections import Counter

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.stats import chisquare

from decoder_core import Code, InputError, LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.codes.constructions import Construction, peg, random_regular
from decoder_core.codes.wiring import draw_below


@pytest.mark.parametrize("no_four_cycles", [False, True])
@pytest.mark.parametrize(("n", "dv", "dc"), [(12, 3, 4), (26, 3, 6), (100, 4, 8), (200, 5, 10), (30, 2, 3)])
def test_a_regular_code_has_its_degrees_and_no_short_cycles(n, dv, dc, no_four_cycles):
    for seed in range(5):
        matrix = random_regular(n, dv, dc, seed=seed, no_four_cycles=no_four_cycles).matrix.toarray()
        assert (set(matrix.sum(axis=0)), set(matrix.sum(axis=1)), matrix.max()) == ({dv}, {dc}, 1)
        assert not no_four_cycles or np.triu(matrix @ matrix.T, 1).max() == 1


def test_the_only_possible_matrix_is_found():
    assert random_regular(6, 3, 6, seed=0).matrix.toarray().all()


def test_every_wiring_is_as_likely():
    counts = Counter(random_regular(4, 1, 2, seed=seed).id for seed in range(600))
    assert len(counts) == 6
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_the_generator_is_splitmix64():
    state = np.array([1234567], np.uint64)
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [draw_below(state, 10**18) for _ in published] == [value % 10**18 for value in published]


def test_a_seed_stands_for_one_code_for_good():
    assert Code.builtin("regular-1008").id == "a251372a29daa3909adc9874"
    assert peg(96, 3, 6, seed=1).id == "fe187db333839ce91fca6c92"
    assert peg(96, 3, 6, seed=2).id != peg(96, 3, 6, seed=1).id


def test_peg_joins_each_bit_first_to_a_lightest_check_and_then_to_a_furthest():
    matrix = peg(60, 2, m=24, seed=3).matrix.toarray().astype(int)
    for bit in range(60):
        before, ends = matrix[:, :bit], np.flatnonzero(matrix[:, bit])
        distances, loads = shortest_path(before @ before.T, unweighted=True), before.sum(axis=1)
        assert any(
            loads[a] == loads.min()
            and distances[a, b] == distances[a].max()
            and loads[b] == loads[distances[a] == distances[a].max()].min()
            for a, b in (ends, ends[::-1])
        )


def test_peg_reaches_the_published_girth():
    assert peg(1008, 3, 6, seed=0).girth == 8


def test_peg_takes_irregular_degrees_as_json_gives_them():
    request = {"construction": "peg", "n": 200, "m": 100, "bit_degrees": {"6": 40, "2": 90, "3": 70}}
    code = Construction.parse(request | {"no_four_cycles": True}).build()
    assert code.bit_degrees.tolist() == [2] * 90 + [3] * 70 + [6] * 40
    assert (code.m, code.girth) == (100, 6)
    assert np.ptp(code.check_degrees) <= 3


def test_swapped_degrees_get_a_warning():
    assert "swapped" in random_regular(12, 6, 3, seed=0).warnings[0]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"n": 101}, InputError, "303 edges, which is no multiple of 6"),
        ({"n": 4}, InputError, "3 different checks when there are only 2"),
        ({"n": 24, "no_four_cycles": True}, InputError, "no such code exists"),
        # The projective plane of order 6 passes the count, but does not exist.
        ({"n": 43, "dv": 7, "dc": 7, "no_four_cycles": True}, InputError, "found no such code"),
        ({"construction": "peg", "n": 26, "no_four_cycles": True}, InputError, "found no such code"),
        ({"dv": 0}, InputError, "dv: "),
        ({"dv": True}, InputError, "dv: "),
        ({"dv": None}, InputError, "needs n, dv and dc"),
        ({"seed": -1}, InputError, "seed: "),
        ({"m": 50}, InputError, "m: applies to peg"),
        ({"construction": "peg", "m": 50}, InputError, "either dc or m"),
        ({"construction": "peg", "dc": None, "m": 500}, InputError, "cannot reach 500 checks"),
        ({"construction": "peg", "dv": None, "bit_degrees": {3: 99}}, InputError, "add up to 99"),
        ({"construction": "gallager"}, InputError, "'regular' or 'peg'"),
        ({"n": 10**9}, LimitError, "max_bits"),
        ({"n": 10**6, "dv": 30, "dc": 60}, LimitError, "max_edges"),
        ({"n": 10**6, "dv": 15, "dc": 30, "no_four_cycles": True}, LimitError, "steps"),
        ({"construction": "peg", "n": 10**5}, LimitError, "steps"),
    ],
)
def test_impossible_parameters_are_refused_with_their_cause(changes, error, message):
    with pytest.raises(error, match=re.escape(message)):
        Construction.parse({"construction": "regular", "n": 100, "dv": 3, "dc": 6} | changes).build(
            SizeLimits()
        )
