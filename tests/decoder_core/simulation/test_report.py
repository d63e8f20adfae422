"""Comparing, continuing, failures, and what a report can do."""

import csv
import json
import subprocess
import sys
from functools import partial
from typing import Unpack, get_type_hints

import numpy as np
import pytest

from decoder_core import Code, InputError, Report, decode, simulate
from decoder_core.base.options import DecoderOptions
from decoder_core.reports.findings import with_findings
from decoder_core.simulation.counts import with_rates
from decoder_core.simulation.keywords import ChannelKeywords, SimulationKeywords, UntilKeywords
from decoder_core.simulation.options import Channel, SimulationOptions, Until
from tests.service import FIXTURES

BASE = Code.builtin("tanner-155")
CODE = Code(BASE.n, BASE.row_start, BASE.edge_bit, punctured=[5, 150], shortened=[0])
run = partial(simulate, CODE, seed=3, threads=2)


def awgn(*ebn0_db):
    return {"type": "awgn", "ebn0_db": list(ebn0_db)}


@pytest.fixture(scope="module")
def compared():
    return run(channel=awgn(1.5, 2.5), beta=[0.5, 0.8, 0.81], until={"frame_errors": 40}, keep_failures=5)


def test_each_decoder_has_the_counts_that_it_has_alone(compared):
    for beta, curve in zip((0.5, 0.8, 0.81), compared["curves"], strict=True):
        alone = run(channel=awgn(1.5, 2.5), beta=beta, until={"frame_errors": 40}, keep_failures=5)
        assert (curve["decoder"]["beta"], curve["points"]) == (beta, alone["points"])
    assert compared["points"] == compared["curves"][0]["points"]
    assert [(row["best"], set(row["contenders"])) for row in compared["comparison"]] == [(None, {1, 2})] * 2
    assert compared["summary"] == [
        "At 1.5 and 2.5 dB the counts cannot tell β = 0.8 from β = 0.81; the rest are worse."
    ]


def test_keywords_beside_the_decoders_hold_for_each_that_can_take_them():
    decoders = [{"algorithm": "sum_product"}, {"schedule": "layered", "max_iterations": 3}]
    report = run(channel=awgn(1), decoders=decoders, beta=[0.3, 0.4], max_iterations=30)
    assert [curve["label"] for curve in report["curves"]] == [
        "sum-product, 30 iterations",
        "WMS, β = 0.3, layered, 3 iterations",
        "WMS, β = 0.4, layered, 3 iterations",
    ]
    assert (report["warnings"], report["summary"]) == ([], ["At 1 dB the best is sum-product 30 iterations."])


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"frame_errors": 10}, {"frame_errors": 11}),
        ({"frame_errors": 10}, {"block_errors": 90}),
        ({"max_frames": 70}, {"frame_errors": 100, "max_frames": 1001}),
        ({"frame_errors": 10, "min_fer": 0.5}, {"frame_errors": 30, "min_fer": 0.01}),
        ({"frame_errors": 10}, {"frame_errors": 30, "min_fer": 0.5}),
    ],
    ids=str,
)
def test_a_continued_run_has_the_counts_of_asking_at_first(first, then, tmp_path):
    run(channel=awgn(1.5, 2.5), beta=[0.7, 0.8], until=first).save(tmp_path / "first.json")
    direct = run(channel=awgn(1.5, 2.5, 2.0), beta=[0.7, 0.8], until=then)
    for channel in ({"ebn0_db": 2.0}, awgn(1.5, 2.5, 2.0)):
        continued = simulate(CODE, continue_from=tmp_path / "first.json", until=then, channel=channel)
        assert continued | {"compute_seconds": 0} == direct | {"compute_seconds": 0}


def test_a_run_goes_on_from_any_moment():
    moments = []
    whole = run(channel=awgn(1, 2.5), certify="search", until={"frame_errors": 30}, progress=moments.append)
    assert moments[0]["progress"] < moments[-1]["progress"] == 1
    for moment in (moments[0], moments[len(moments) // 2], whole):
        assert simulate(CODE, continue_from=moment)["curves"] == whole["curves"]


def test_a_run_of_version_0_1_goes_on_and_gains_no_count_that_it_never_made():
    answers = json.loads((FIXTURES / "format-1.json").read_text())["answers"].values()
    old = {job["name"]: job for job in answers if job.get("kind") == "simulations"}
    code = Code.from_checks(7, [[0, 3, 5, 6], [1, 3, 4, 5], [2, 4, 5, 6]], punctured=[6])
    report = simulate(code, continue_from=old["unfinished"], channel={"p": 0.1})
    before, added = report["points"]
    assert before.items() >= old["finished"]["points"][0].items()
    assert added.keys() - before.keys() == {
        "message_bit_errors", "message_ber", "best_word_errors", "ml_fer_interval", "failed_frames",
    }  # fmt: skip
    assert "13..143" in str(report)
    assert report.plot(old["finished"]).axes


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"until": {"frame_errors": 5}}, "until.frame_errors: is 5, and a point already has"),
        ({"until": {"frame_errors": 99, "max_frames": 10}}, "until.max_frames"),
        ({"until": {"ml_errors": 99}}, "only with proofs"),
        ({"channel": awgn(2.5, 3)}, "old values in their order"),
        ({"channel": {"modulation": "qpsk"}}, "channel.modulation: cannot change"),
        ({"seed": 1}, "seed: cannot be given"),
        ({"code": BASE}, "code: is not the code of this report"),
    ],
)
def test_a_continuation_that_could_not_have_the_right_counts_is_refused(compared, changes, words):
    with pytest.raises(InputError, match=words):
        simulate(**{"code": CODE, "continue_from": compared} | changes)


@pytest.mark.parametrize(
    ("name", "value"),
    [("frames", -1), ("frames", 1), ("frame_errors", "7"), ("parameter", 9), ("failed_frames", [None])],
)
def test_a_damaged_report_is_refused(compared, name, value):
    damaged = json.loads(json.dumps(compared))
    damaged["curves"][1]["points"][0][name] = value
    with pytest.raises(InputError, match=r"curves\.1\.points\.0"):
        Report.load(damaged)


def test_min_fer_ends_each_decoders_sweep_after_its_first_point_below():
    report = run(channel=awgn(1, 2, 3, 4, 20), beta=[0.5, 0.8], until={"frame_errors": 20, "min_fer": 0.05})
    for curve in report["curves"]:
        *above, last = (point["fer"] for point in curve["points"])
        assert min(above) >= 0.05 > last
    assert len(report["curves"][1]["points"]) < len(report["points"]) < 5
    assert (report["progress"], report["warnings"]) == (1, [])
    assert report["comparison"][-1]["contenders"] == []
    assert "noisiest first" in run(channel=awgn(2, 1), until={"min_fer": 0.9})["warnings"][0]


def test_the_failures_are_the_first_frames_that_fail(compared):
    failures = compared.failures()
    assert {name: array.shape[1:] for name, array in failures.items() if array.ndim > 1} == {
        "llr": (152,), "sent": (155,), "word": (155,),
    }  # fmt: skip
    assert len(failures["frame"]) == 3 * 2 * 5
    assert (failures["sent"] != failures["word"]).any(axis=1).all()
    rows = (failures["curve"] == 1) & (failures["point"] == 1)
    np.testing.assert_array_equal(
        decode(CODE, failures["llr"][rows], stop="codeword").word, failures["word"][rows]
    )
    until = {"max_frames": failures["frame"][rows][-1] + 1}
    assert run(channel=awgn(1.5, 2.5), until=until)["points"][1]["frame_errors"] == 5


def test_a_report_is_a_dict_that_saves_and_loads(compared, tmp_path):
    for ending in ("json", "csv", "svg", "npz"):
        compared.save(tmp_path / f"run.{ending}")
    loaded = Report.load(tmp_path / "run.json")
    assert loaded == compared == json.loads(json.dumps(compared))
    np.testing.assert_array_equal(np.load(tmp_path / "run.npz")["llr"], loaded.failures(CODE)["llr"])
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [float(row["bler_high"]) for row in rows[2:4]] == [
        point["bler_interval"][1] for point in compared["curves"][1]["points"]
    ]
    assert "(152, 63) WMS, β = 0.81" in (tmp_path / "run.svg").read_text()
    assert "cannot tell which is best" in (tmp_path / "run.svg").read_text()
    assert str(compared).split()[:5] == ["Eb/N0", "decoder", "frames", "errors", "BLER"]
    assert compared._repr_html_().count("<tr>") == 7
    with pytest.raises(InputError, match="must end in"):
        compared.save(tmp_path / "run.txt")


def test_the_typed_keywords_are_the_models_fields():
    flat = {*SimulationOptions.model_fields, *DecoderOptions.model_fields}
    assert SimulationKeywords.__annotations__.keys() == flat
    assert ChannelKeywords.__annotations__.keys() == Channel.model_fields.keys()
    assert UntilKeywords.__annotations__.keys() == Until.model_fields.keys()
    assert get_type_hints(simulate)["keywords"] == Unpack[SimulationKeywords]


def test_a_bar_shows_and_nothing_loads_plotting():
    script = """if True:
        import sys, decoder_core
        decoder_core.simulate("paper-12", channel={"type": "awgn", "ebn0_db": 0}, progress=True)
        assert not {"matplotlib", "rich"} & sys.modules.keys()"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr.endswith(
        b"100%\n"
    )


def curve_with_known_gap(decibels, frames, shift):
    """The ML rate falls tenfold with each dB, and the decoder's curve lies `shift` to the right of it."""
    points = []
    for value in decibels:
        ml, own = (round(frames * 10 ** min(offset - value, 0)) for offset in (0, shift))
        counts = dict.fromkeys(("frame_errors", "message_errors", "bit_errors", "iterations"), own)
        counts |= {"frames": frames, "ml_errors_at_least": ml, "best_word_errors": ml}
        points.append({"parameter": value, "ebn0_db": value, **with_rates(counts, 1, 1)})
    return with_findings([{"decoder": {"algorithm": "sum_product"}, "points": points}], "ebn0_db", "fer")


def test_the_distance_from_ml_holds_the_true_one_and_says_no_more_than_the_points_allow():
    found = curve_with_known_gap([1, 2, 3], 10**7, 0.705)
    assert found["summary"] == ["The decoder is 0.69 to 0.72 dB from ML, at FER 5.1e-03."]
    assert "at least 0.50 dB" in curve_with_known_gap([2.5, 3], 10**7, 2)["summary"][0]
    assert "at most 0.0" in curve_with_known_gap([1, 2, 3], 10**7, 0)["summary"][0]
    assert "do not tell" in curve_with_known_gap([2], 10**7, 1)["summary"][0]
