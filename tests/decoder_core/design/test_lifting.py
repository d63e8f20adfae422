import re

import numpy as np
import pytest

from decoder_core import Code, InputError, LimitError, simulate
from decoder_core.base.limits import SizeLimits
from decoder_core.design.lifting import lift
from decoder_core.design.shifts import _ONE, _costs
from decoder_core.kernels.circulants import usable_lifting
from decoder_core.sparse.edges import graph_of_circulants

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]


@pytest.mark.parametrize(
    ("protograph", "n", "lifting"),
    [
        (AR4JA, 2560, None),
        (AR4JA, 2550, None),
        (AR4JA, 640, 16),
        (AR4JA, 30, None),
        ([[3, 3]], 1002, None),
        ([[2, 2, 2]], 3 * 7 * 13, None),
        ([[1] * 5] * 3, 155, None),
        ([[1, 1, 1, 0], [0, 1, 1, 1]], 96, 6),
    ],
)
def test_the_code_is_a_lifting_with_blocks_of_weight_one(protograph, n, lifting):
    code, (rows, columns) = lift(protograph, n, punctured=[1], lifting=lifting), np.shape(protograph)
    blocks = code.matrix.toarray().reshape(rows, n // columns, columns, n // columns)
    assert (blocks.sum(axis=3) == np.array(protograph)[:, None]).all()
    assert (blocks.sum(axis=1) == np.array(protograph)[..., None]).all()
    assert usable_lifting(code) >= (lifting or 2)
    assert code.punctured.tolist() == list(range(n // columns, 2 * n // columns))
    assert bool(code.warnings) == (code.girth == 4) == (n == 30)


def test_a_seed_stands_for_one_code():
    code = lift(AR4JA, n=2560, punctured=[4], seed=1)
    assert (code.id, code.k, code.lifting, code.girth) == ("5fe92c2d24d2653db6a78889", 1024, 128, 8)
    assert lift(AR4JA, n=2560, punctured=[4], seed=2).id != code.id


def test_the_costs_count_the_cycles_that_a_shift_closes():
    rows, columns = np.nonzero(np.ones((3, 4)))
    shifts, size = np.random.default_rng(0).integers(0, 5, 12), 5
    without = Code(*graph_of_circulants(rows[1:], columns[1:], shifts[1:], size)).cycles(6)
    shifts[0] = -1
    costs = _costs(0, rows, columns, np.full(12, 256), shifts, size, 3) // _ONE * size
    for shifts[0] in range(size):
        cycles = Code(*graph_of_circulants(rows, columns, shifts, size)).cycles(6)
        assert costs[1:, shifts[0]].tolist() == [cycles[length] - without[length] for length in (4, 6)]


def errors(code, ebn0_db, frames):
    decoder = {"beta": 0.8, "schedule": "layered", "max_iterations": 50}
    until = {"max_frames": frames, "frame_errors": frames}
    report = simulate(code, channel={"type": "awgn", "ebn0_db": ebn0_db}, until=until, seed=1, **decoder)
    return report["points"][0]["frame_errors"]


@pytest.mark.parametrize(
    ("ebn0_db", "frames", "seeds"), [(1.6, 5000, 2), pytest.param(1.9, 200_000, 5, marks=pytest.mark.slow)]
)
def test_ar4ja_decodes_about_as_well_as_the_standards(ebn0_db, frames, seeds):
    standard = errors("ar4ja-2048-1024", ebn0_db, frames)
    for seed in range(seeds):
        assert errors(lift(AR4JA, 2560, punctured=[4], seed=seed), ebn0_db, frames) < 1.6 * standard


@pytest.mark.parametrize(
    ("n", "lifting", "nearest"),
    [(2561, None, [2560, 2565]), (2545, None, [2540, 2550]), (7, None, [30]), (2560, 100, [2500, 3000])],
)
def test_a_length_that_cannot_be_had_names_the_nearest(n, lifting, nearest):
    with pytest.raises(InputError, match=r"^n: ") as refusal:
        lift(AR4JA, n, lifting=lifting)
    assert list(map(int, re.findall(r"\d+", refusal.value.message.partition("nearest")[2]))) == nearest
    assert lift(AR4JA, nearest[0], lifting=lifting).n == nearest[0]


def test_limits():
    with pytest.raises(LimitError, match="max_bits"):
        lift(AR4JA, 2560, limits=SizeLimits(max_bits=2000))
    with pytest.raises(LimitError, match="steps"):
        lift(np.ones((20, 100), int), 100_000)
