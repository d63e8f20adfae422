import json
import tracemalloc

import numpy as np
import pytest

from decoder_core import Code, InputError, LimitError, verify
from decoder_core.certificates.certificate import MAX_DEPTH, from_json, to_json

CODE = Code.from_matrix([[1, 1, 0], [0, 1, 1]])
LEAF = {"tau": [0, 0, 0, 0]}


def tree(depth):
    """The two children are one object, so it takes no room."""
    node = LEAF
    for bit in range(depth):
        node = {"bit": bit, "zero": node, "one": node}
    return node


def chain(depth, leaf=LEAF):
    node = leaf
    for bit in range(depth):
        node = {"bit": bit, "zero": leaf, "one": node}
    return node


def test_json_keeps_every_bit():
    leaf = {"tau": [0.1, -5e-324, 1.7e308, 1 / 3, 0.0, 2.0], "extra_checks": [[0, 1]]}
    node = {"bit": 1, "zero": leaf, "one": LEAF}
    assert json.loads(json.dumps(to_json(from_json(node, CODE)))) == node


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ("tau", "must be an object"),
        ({}, "must be an object"),
        ({"extra_checks": []}, "must be an object"),
        ({**LEAF, "note": 1}, "must be an object"),
        ({**LEAF, "bit": 0, "zero": LEAF, "one": LEAF}, "must be an object"),
        ({"bit": 0, "zero": LEAF}, "must be an object"),
        ({"bit": 0, "zero": LEAF, "one": None}, "one: must be an object"),
        *[
            ({"bit": bit, "zero": LEAF, "one": LEAF}, "bit: must be a bit's")
            for bit in (True, 1.0, "1", None)
        ],
        ({"bit": 10**30, "zero": LEAF, "one": LEAF}, "bit: cannot branch"),
        *[
            ({"tau": tau}, "tau: must be a list")
            for tau in (0, "0000", None, [[0] * 4], ["0"] * 4, [True] * 4)
        ],
        ({"tau": [0, 0, 0, float("nan")]}, "tau.3: must be finite"),
        ({"tau": [float("inf"), 0, 0, 0]}, "tau.0: must be finite"),
        ({"tau": [10**400, 0, 0, 0]}, "tau: must be finite"),
        ({"tau": []}, "each of the 4 edges, not 0"),
        ({**LEAF, "extra_checks": None}, "extra_checks: must be a list"),
        ({**LEAF, "extra_checks": [0]}, "extra_checks: must be a list"),
        ({**LEAF, "extra_checks": [[0.0]]}, "extra_checks.0: must be a list"),
        *[({**LEAF, "extra_checks": [[], [row]]}, "extra_checks.1: names a row") for row in (-1, 2, 10**30)],
        ({**LEAF, "extra_checks": [[0, 1]]}, "each of the 6 edges, not 4"),
    ],
)
def test_a_malformed_certificate_is_refused_by_name(node, message):
    with pytest.raises(InputError, match=f"^certificate.*{message}"):
        verify(CODE, [1, 2, 3], [0, 0, 0], certificate=node)


def test_depth_is_limited():
    assert to_json(from_json(chain(MAX_DEPTH), CODE)) == chain(MAX_DEPTH)
    with pytest.raises(LimitError, match="deeper than the limit of 200"):
        from_json(chain(100_000), CODE)


def test_very_many_leaves_are_refused():
    with pytest.raises(LimitError, match="more edges than the limit"):
        from_json(tree(60), CODE)


def test_a_short_text_cannot_ask_for_a_vast_sum_of_rows():
    wide = Code.from_matrix(np.ones((1, 10_000)))
    with pytest.raises(LimitError, match="more edges than the limit"):
        from_json({"tau": [0] * 10_000, "extra_checks": [[0] * 6000]}, wide)


@pytest.mark.parametrize("extra_checks", [[[0] * 2000], [[0]] * 2000])
def test_sums_of_rows_take_no_more_memory_than_tau(extra_checks):
    wide = Code.from_matrix(np.ones((1, 10_000)))
    node = {"tau": [0] * 9999, "extra_checks": extra_checks}
    verify(CODE, [1, 2, 3], [0, 0, 0], certificate={**LEAF, "extra_checks": [[]]})  # Compiles.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="edges, not 9999"):
            verify(wide, np.ones(10_000), np.zeros(10_000, np.uint8), certificate=node)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_values_that_need_very_wide_integers_count_for_more():
    wide = Code.from_matrix(np.ones((1, 10_000)))
    from_json(chain(20, {"tau": [1.0, 0.5] * 5000}), wide)
    with pytest.raises(LimitError, match="more edges than the limit"):
        from_json(chain(20, {"tau": [1e308, 5e-324] * 5000}), wide)
