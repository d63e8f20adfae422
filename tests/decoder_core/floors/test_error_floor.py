import json
from functools import cache

import numpy as np
import pytest

from decoder_core.base.budget import Budget
from decoder_core.floors.estimates import Estimate, doubts
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.rounds import Rounds, started
from decoder_core.floors.sets import copies_of
from decoder_core.reports.figures import render
from ldpc_witness import Code, InputError, error_floor, simulate

TANNER = Code.builtin("tanner-155")
DECODER = {"beta": 0.8, "schedule": "layered", "max_iterations": 20}


@cache
def floor():
    return error_floor(TANNER, [2, 4.5, 6], max_frames=800_000, seed=1, threads=1, **DECODER)


@cache
def plain():
    channel, until = {"type": "awgn", "ebn0_db": [2, 4.5]}, {"max_frames": 10**6}
    return simulate(TANNER, channel=channel, until=until, seed=1, threads=1, **DECODER)


def test_it_agrees_with_a_simulation_and_warns_only_of_the_waterfall():
    for estimated, counted in zip(floor()["points"], plain()["points"], strict=False):
        assert 1 / 1.5 < estimated["fer"] / counted["fer"] < 1.5
    (warning,) = floor()["warnings"]
    assert warning.startswith("at 2 dB")
    assert "waterfall" in warning


def test_the_sets_are_tanners_known_ones():
    """Its smallest trapping sets with two odd checks have eight bits."""
    sets = floor()["sets"]
    for each in sets:
        assert each["odd_checks"] == np.flatnonzero(TANNER.matrix[:, each["bits"]].sum(axis=1) % 2).tolist()
        assert each["copies"] == 31
    assert min(len(each["bits"]) for each in sets if len(each["odd_checks"]) <= 2) == 8
    shares = [each["share"] for each in sets]
    assert shares == sorted(shares, reverse=True)
    assert 0.3 < sum(shares) <= floor()["points"][-1]["on_sets"]


def test_a_set_that_is_its_own_shift_has_fewer_copies():
    code = Code.from_checks(12, [[bit, 6 + (bit + 1) % 6] for bit in range(6)])
    assert sorted(copies_of(code, [4, 1, 11, 8]).tolist()) == [[0, 3, 7, 10], [1, 4, 8, 11], [2, 5, 6, 9]]
    assert copies_of(code, [5, 6]).tolist()[0] == [0, 7]


def test_a_seed_and_a_count_repeat_in_any_order_of_the_pieces():
    keywords = {"ebn0_db": [5], "max_frames": 100_000, "seed": 7, "precision": "int8", **DECODER}
    heading, state = started(TANNER, FloorOptions.of_keywords(keywords))
    rounds = Rounds(heading["code"], heading["request"], state)
    while rounds.progress < 1:
        for outcome in [rounds.run(TANNER, number, Budget()) for number in list(iter(rounds.claim, None))][
            ::-1
        ]:
            rounds.record(json.loads(json.dumps(outcome)))
        assert any("unfinished" in warning for warning in rounds.report([])["warnings"]) == (
            rounds.progress < 1
        )
    finished = rounds.report([])
    for trap in state["findings"]["traps"]:
        trap["round"] = 3
    assert any("still rising" in warning for warning in rounds.report([])["warnings"])
    threaded = error_floor(TANNER, threads=2, **keywords)
    assert threaded["sets"]
    assert finished.items() <= threaded.items()


@pytest.mark.parametrize(
    "decoder",
    [
        {"algorithm": "adjusted_min_sum"},
        {"algorithm": "sum_product"},
        {"algorithm": "trmp"},
        {"precision": "fixed", "beta": 0.75},
    ],
)
def test_other_decoders_agree_with_a_simulation(decoder):
    shared = {"seed": 1, "threads": 1, "max_iterations": 8, **decoder}
    (counted,) = simulate("array-49", channel={"type": "awgn", "ebn0_db": 5}, **shared)["points"]
    (estimated,) = error_floor("array-49", 5, max_frames=100_000, **shared)["points"]
    assert 1 / 1.5 < estimated["fer"] / counted["fer"] < 1.5


def test_without_a_set_there_is_no_rate():
    repetition = Code.from_checks(127, [[(bit - 1) // 2, bit] for bit in range(1, 127)])
    found = error_floor(
        repetition, 9, max_frames=10_000, seed=1, threads=1, beta=1, stop="never", max_iterations=12
    )
    assert (found["points"][0]["fer"], found["points"][0]["fer_interval"], found["sets"]) == (None, None, [])
    assert "no set of bits" in found["warnings"][0]
    assert "none" in str(found)
    with pytest.raises(InputError, match="there is no set 0"):
        found.draw()


def test_too_little_work_to_split_is_told():
    warnings = error_floor("regular-1008", 4, max_frames=10_000, seed=1, threads=1, **DECODER)["warnings"]
    assert any("left out" in warning for warning in warnings)


SOUND = Estimate(on_sets=1e-9, elsewhere=1e-10, error=0.05, frames=10**6, samples=10**5, descents=20)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"error": 0.4}, "a few frames"),
        ({"on_sets": 5e-9}, "still rising"),
        ({"on_sets": 0, "elsewhere": 0}, "no frame failed"),
    ],
)
def test_each_doubt_names_its_points(change, words):
    (warning,) = doubts([5, 6, 7.5], [SOUND, *[SOUND._replace(**change)] * 2], [SOUND] * 3)
    assert warning.startswith("at 6, 7.5 dB")
    assert words in warning


@pytest.mark.parametrize(
    ("keywords", "loc"),
    [
        ({"algorithm": "ml"}, ("decoder", "algorithm")),
        ({"max_seconds": 1, "max_frames": 10**5}, ("max_frames",)),
        ({"ebn0_db": []}, ("ebn0_db",)),
        ({"ebn0_db": [4, np.nan]}, ("ebn0_db", 1)),
        ({"channel": "bsc"}, ("channel",)),
        ({"code": Code.from_matrix(np.eye(3))}, ("code",)),
    ],
)
def test_bad_input_is_refused(keywords, loc):
    with pytest.raises(InputError) as raised:
        error_floor(**{"code": TANNER, "ebn0_db": 5} | keywords)
    assert raised.value.loc == loc


def test_a_drawing_has_the_sets_bits_and_checks():
    chosen = floor()["sets"][1]
    (axes,) = floor().draw(1).axes
    edges, bits, even, odd = axes.collections
    assert [text.get_text() for text in axes.texts] == [str(bit) for bit in chosen["bits"]]
    assert (
        len(edges.get_segments())
        == 3 * len(bits.get_offsets())
        == 2 * len(even.get_offsets()) + len(odd.get_offsets())
    )
    assert len(odd.get_offsets()) == len(chosen["odd_checks"])


def test_one_plot_joins_the_estimate_to_a_simulation(tmp_path):
    figure = floor().plot(plain())
    dashed = [line for line in figure.axes[0].lines if line.get_linestyle() not in ("-", "None")]
    assert any(list(line.get_ydata()) == [point["fer"] for point in floor()["points"]] for line in dashed)
    assert b"estimate" in render(figure, "svg")
    floor().save(tmp_path / "floor.csv")
    assert np.loadtxt(tmp_path / "floor.csv", delimiter=",", skiprows=1)[2, 1] == floor()["points"][2]["fer"]
