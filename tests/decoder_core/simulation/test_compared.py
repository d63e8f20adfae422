import csv
import io
from functools import partial

import numpy as np
import pytest

from decoder_core.reports.tables import simulation_csv
from decoder_core.simulation.options import SimulationOptions
from ldpc_witness import Code, InputError, Report, decode, simulate

BASE = Code.builtin("tanner-155")
CODE = Code(BASE.n, BASE.row_start, BASE.edge_bit, punctured=[5], shortened=[0])
CHANNEL = {"type": "awgn", "ebn0_db": 2}
run = partial(simulate, CODE, channel=CHANNEL, until={"max_frames": 150}, seed=1, threads=2)


def labels(**keywords):
    return [curve["label"] for curve in run(until={"max_frames": 1}, **keywords)["curves"]]


def test_each_combination_of_values_has_the_counts_that_it_has_alone():
    report = run(beta=1, offset=np.array([0.25, 0.5]), max_iterations=range(5, 101, 95))
    for curve in report["curves"]:
        assert curve["points"] == run(decoder=curve["decoder"])["points"]
    assert [curve["label"] for curve in report["curves"]] == [
        f"WMS, β = 1, offset {offset}, {count} iterations" for offset in (0.25, 0.5) for count in (5, 100)
    ]
    assert " offset 0.5, 5 iterations " in str(report)
    assert "code, AWGN, WMS, β = 1, seed 1." in str(report)
    listed = {"beta": 1, "offset": [0.25, 0.5], "max_iterations": [5, 100]}
    assert SimulationOptions.parse({"channel": CHANNEL, "decoder": listed}).curves == (
        SimulationOptions.of_request(report["request"]).curves
    )


def test_a_list_goes_to_the_decoders_that_take_it():
    decoders = [{"precision": "fixed"}, {"algorithm": "adjusted_min_sum"}]
    assert labels(decoders=decoders, message_bits=[3, 4], llr_step=2, beta=0.75, max_iterations=20) == [
        *(
            f"WMS, β = 0.75, fixed, step 2, 6-bit LLRs, {bits}-bit messages, 8-bit posteriors, 20 iterations"
            for bits in (3, 4)
        ),
        "adjusted min-sum, layered, int8, 20 iterations",
    ]


def test_close_and_equal_decoders_have_different_labels():
    found = labels(beta=[0.8125, 0.8121, 1 / 3, 0.3333, 2 / 3, 0.5, 0.5])
    shown = ["0.8125", "0.8121", "0.33333", "0.3333", "0.667", "0.5 #6", "0.5 #7"]
    assert [label.removeprefix("WMS, β = ") for label in found] == shown


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"offset": []}, "offset: must have at least one"),
        ({"offset": [0.5, -1]}, "decoder.offset: .* greater than"),
        ({"offset": np.arange(11), "beta": np.linspace(0, 1, 10)}, "would make 110 decoders"),
        ({"message_bits": [3, 4], "decoders": [{}, {"beta": 1}]}, "message_bits: has no effect"),
        ({"decoders": [lambda llr: llr[:, :9] < 0]}, r"<lambda> must return .* \(\d+, 155\) .* \(\d+, 9\)"),
        ({"decoders": [lambda llr: None]}, "not None"),
        ({"decoders": [lambda llr: llr]}, "must return bits"),
        ({"decoders": [{"function": "mine"}]}, "unknown field 'function'"),
    ],
)
def test_a_decoder_that_makes_no_sense_is_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        run(**keywords)


def min_sum(llr):
    words = decode(CODE, llr, stop="codeword", certify="none", threads=1).word
    llr[:] = 1  # This must spoil no proof.
    return words


@pytest.mark.parametrize("certify", ["messages", "search"])
def test_a_function_gets_the_same_frames_and_the_ml_rate(certify, tmp_path):
    report = run(decoders=[min_sum, {}], certify=certify)
    (own,), (ours,) = (curve["points"] for curve in report["curves"])
    for name in (
        "frames",
        "frame_errors",
        "bit_errors",
        "failed_frames",
        "ml_errors_at_least",
        "ml_fer_interval",
    ):
        assert own[name] == ours[name]
    assert report["curves"][0]["label"] == "min_sum"
    words = report.failures()["word"]
    np.testing.assert_array_equal(*np.split(words, 2))
    assert simulate(CODE, continue_from=report, until={"max_frames": 160})["points"][0]["frames"] == 160
    report.save(tmp_path / "run.json")
    saved = Report.load(tmp_path / "run.json")
    assert str(saved) == str(report)
    assert saved.plot().axes
    with pytest.raises(InputError, match="min_sum is not saved"):
        simulate(CODE, continue_from=saved)


def test_exact_ml_is_not_said_to_be_away_from_ml():
    channel, until = {"type": "awgn", "ebn0_db": [-2, 0, 2]}, {"frame_errors": 20}
    report = simulate(
        "hamming-7", channel=channel, decoders=[{"algorithm": "ml"}, {}], until=until, seed=1, threads=1
    )
    exact, other = (curve["db_from_ml"] for curve in report["curves"])
    assert (exact, bool(other)) == (None, True)
    assert not any(sentence.startswith("ML") for sentence in report["summary"])


def test_overlaid_runs_are_named_apart_in_the_csv():
    once = partial(simulate, channel=CHANNEL, until={"max_frames": 1}, seed=7, beta=0.8, threads=1)
    reports = [
        once("nr-100-50"),
        once("nr-100-50-q4"),
        once(BASE) | {"name": "=1+1"},
        once(CODE) | {"name": "=1+1"},
    ]
    rows = list(csv.DictReader(io.StringIO(simulation_csv(*reports))))
    assert [row["label"].removesuffix(" WMS, β = 0.8") for row in rows] == [
        "nr-100-50", "nr-100-50-q4", "'=1+1: (155, 64)", "'=1+1: (153, 63)",
    ]  # fmt: skip
    assert [(row["code"], row["channel"], row["seed"]) for row in rows[1:3]] == [
        ("nr-100-50-q4", "AWGN", "7"), ("tanner-155", "AWGN", "7"),
    ]  # fmt: skip
