"""The rows of a block row in the lanes must give the very bits that a frame in each lane does."""

import numpy as np
import pytest

from decoder_core import Code, decode
from decoder_core.kernels import circulants, engine
from decoder_core.sparse.edges import graph_of_shifts

FIELDS = ("word", "is_codeword", "consistent", "iterations", "posterior", "cost", "trajectory")
BLOCKS = np.array(
    [
        [1, 1, 1, 1, 0, 0, 0, 0],
        [1, 0, 1, 0, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0],
        [1, 1, 0, 1, 0, 1, 0, 0],
        [1, 1, 0, 0, 0, 0, 1, 0],
    ]
)
"""Columns of weight 0 to 4, and rows whose degrees are not in order."""


def lifted(lifting, blocks=BLOCKS):
    shifts = np.random.default_rng(lifting).integers(0, lifting, blocks.shape)
    return Code(*graph_of_shifts(np.where(blocks, shifts, -1), lifting))


def assert_same_bits(monkeypatch, lifting, *, blocks=BLOCKS, syndrome=False, known=False, **options):
    rng, code, twin = np.random.default_rng(0), lifted(lifting, blocks), lifted(lifting, blocks)
    sent = rng.integers(0, 2, (6, code.n), np.uint8) * np.uint8(syndrome)
    llr = (rng.normal(np.arange(1, 7)[:, None], 2, sent.shape) * (1 - 2.0 * sent)).astype(np.float32)
    llr[:, 1], llr[:, 3::7] = 0, np.where(known, np.inf * (1 - 2.0 * sent[:, 3::7]), llr[:, 3::7])
    syndromes = code.syndrome(sent) if syndrome else [None] * 6
    options = {"certify": "none", "include": ("posterior",), "max_iterations": 12} | options
    layouts, lay_out = [], circulants.circulant_layout
    monkeypatch.setattr(engine, "circulant_layout", lambda *given: layouts.append(given) or lay_out(*given))
    ours = [decode(code, *frame, **options) for frame in zip(llr, syndromes, strict=True)]
    monkeypatch.setattr(engine, "usable_lifting", lambda code: 0)
    theirs = [decode(twin, *frame, **options) for frame in zip(llr, syndromes, strict=True)]
    assert {layout[0] for layout in layouts} == {code}
    for name in FIELDS:
        np.testing.assert_array_equal(
            *([getattr(one, name) for one in side] for side in (ours, theirs)), name
        )


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("lifting", [2, 3, 7, 8, 9, 15, 16, 27, 52])
def test_every_size_of_block(monkeypatch, schedule, lifting):
    assert_same_bits(monkeypatch, lifting, schedule=schedule)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("precision", ["float64", "int16", "int8"])
def test_every_precision(monkeypatch, schedule, precision):
    assert_same_bits(monkeypatch, 81, schedule=schedule, precision=precision, stop="codeword")


@pytest.mark.parametrize(
    "case",
    [
        {"syndrome": True, "known": True},
        {"syndrome": True, "known": True, "precision": "int8", "schedule": "layered"},
        {"algorithm": "sum_product", "schedule": "layered"},
        {"algorithm": "adjusted_min_sum"},
        {"algorithm": "adjusted_min_sum", "known": True, "syndrome": True},
        {"offset": 0.3, "stop": "never"},
        {"beta": 0.2, "stop": "converged"},
        {"blocks": np.ones((3, 26), int)},
        {"blocks": np.tril(np.ones((3, 4), int)), "schedule": "layered"},
    ],
    ids=lambda case: "-".join(case),
)
def test_every_kind_of_frame_rule_and_stop(monkeypatch, case):
    assert_same_bits(monkeypatch, 37, **case)


def test_blocks_of_weight_two_keep_a_frame_to_a_lane():
    single = lifted(8).matrix.toarray()
    double = Code.from_matrix(single | np.roll(single.reshape(40, 8, 8), 1, axis=2).reshape(40, 64))
    assert (double.lifting, circulants.usable_lifting(double)) == (8, 0)
