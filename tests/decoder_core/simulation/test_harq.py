import csv
import io
from functools import partial

import numpy as np
import pytest

from decoder_core.reports.tables import simulation_csv
from ldpc_witness import InputError, Report, TransportBlock, demap, modulate, simulate

BLOCK = TransportBlock(size=200, bits=320, rate=0.6, bits_per_symbol=4)
RV = [0, 2, 3]
run = partial(simulate, BLOCK, rv=RV, seed=1, threads=1, max_iterations=20, beta=0.8)


def awgn(*esn0_db):
    return {"type": "awgn", "esn0_db": list(esn0_db)}


def blocks(count):
    return {"frame_errors": 10**6, "max_frames": count}


@pytest.fixture(scope="module")
def report():
    return run(channel=awgn(1.5, 4, 9, 20), until=blocks(300))


def sent_by_hand(esn0_db, rng):
    """The transmissions that one block needed; one more than there are if it was lost."""
    message, variance, llr = rng.integers(0, 2, 200), 10 ** (-esn0_db / 10), []
    for count, rv in enumerate(RV, 1):
        noise = rng.normal(0, (variance / 2) ** 0.5, (80, 2)) @ [1, 1j]
        llr.append(demap(modulate(BLOCK.encode(message, rv), "16qam") + noise, variance, "16qam"))
        options = {"beta": 0.8, "max_iterations": 20, "stop": "codeword", "certify": "none"}
        if BLOCK.decode(llr, RV[:count], **options).crc_ok:
            return count
    return count + 1


@pytest.mark.parametrize("index", range(3))
def test_the_rates_are_those_of_a_link_written_by_hand(report, index):
    point, rng = report["points"][index], np.random.default_rng(0)
    needed = np.array([sent_by_hand(point["parameter"], rng) for _ in range(120)])
    assert 0.1 < point["bler_by_transmission"][2 - index] < 0.9
    assert point["bler_by_transmission"] == pytest.approx(
        [np.mean(needed > count) for count in (1, 2, 3)], abs=0.15
    )
    assert point["throughput"] == pytest.approx(
        200 * np.mean(needed <= 3) / (80 * needed.clip(1, 3).mean()), rel=0.25
    )


def test_a_block_is_sent_again_only_while_its_crc_fails(report):
    for point in report["points"]:
        *earlier, last = point["errors_by_transmission"]
        assert point["transmissions"] == 300 + sum(earlier) - 2 * point["undetected_errors"]
        assert (point["bler"], point["frame_errors"]) == (last / 300, last)
        assert point["throughput"] == pytest.approx(200 * (300 - last) / (80 * point["transmissions"]))
    assert point["throughput"] == 2.5
    assert point["ebn0_db"] == pytest.approx(20 - 10 * np.log10(2.5))
    assert report["request"]["channel"]["modulation"] == "16qam"


def test_a_saved_run_goes_on_to_the_same_counts(report, tmp_path):
    run(channel=awgn(1.5, 4), until=blocks(37), threads=2).save(tmp_path / "run.json")
    more = {"continue_from": tmp_path / "run.json", "channel": awgn(9, 20), "until": blocks(300)}
    assert simulate(BLOCK, **more, threads=2)["points"] == report["points"]
    with pytest.raises(InputError, match="is not what this report is of"):
        simulate(TransportBlock(200, 320, 0.6, 2), **more)


def test_by_default_a_point_ends_at_errors_of_the_first_transmission():
    (point,) = run(channel=awgn(7))["points"]
    assert (point["ended_by"], point["frames"], point["frame_errors"]) == ("first_errors", 128, 0)


@pytest.mark.parametrize("bits_per_symbol", [1, 10])
def test_several_code_blocks_and_the_other_modulations(bits_per_symbol):
    block = TransportBlock(size=3840, bits=16010, rate=0.24, bits_per_symbol=bits_per_symbol, tbs_lbrm=9000)
    lost, clean = simulate(block, channel=awgn(-20, 30), until=blocks(3), max_iterations=9, threads=1)[
        "points"
    ]
    assert (lost["bler_by_transmission"], lost["throughput"], clean["bler"]) == ([1], 0, 0)
    assert clean["throughput"] == pytest.approx(3840 * bits_per_symbol / 16010)


def test_failures_are_made_again(report):
    failures = Report.load(dict(report)).failures()
    assert failures["frame"].tolist() == [
        frame for point in report["points"] for frame in point["failed_frames"]
    ]
    again = BLOCK.decode(failures["llr"][3], RV, beta=0.8, max_iterations=20, stop="codeword")
    assert not again.crc_ok
    assert (again.message == failures["word"][3]).all()


def test_the_table_the_csv_and_the_plot_show_each_transmission_and_the_throughput(report):
    point = report["points"][1]
    assert all(text in str(report) for text in ("after 2", f"{point['throughput']:.3f}", "rv 0-2-3"))
    row = list(csv.DictReader(io.StringIO(simulation_csv(report))))[1]
    assert [float(row[f"bler_after_{number}"]) for number in (1, 2, 3)] == point["bler_by_transmission"]
    rates, throughput = report.plot().axes
    assert throughput.lines[0].get_ydata()[1] == point["throughput"] == float(row["throughput"])
    assert [4, point["bler_by_transmission"][1]] in rates.lines[1].get_xydata().tolist()


@pytest.mark.parametrize(
    ("code", "changes", "words"),
    [
        (BLOCK, {"rv": [0, 4]}, "^rv: a redundancy version is 0, 1, 2 or 3"),
        (BLOCK, {"channel": awgn(1) | {"modulation": "qpsk"}}, "channel.modulation: has 2 bits a symbol"),
        (BLOCK, {"certify": "search"}, "judged by its CRC"),
        ("hamming-7", {"rv": [0, 2]}, "rv: applies to a transport block"),
        ("hamming-7", {"until": {"first_errors": 5}}, "first_errors: applies to a transport block"),
    ],
)
def test_what_cannot_be_simulated_is_refused(code, changes, words):
    with pytest.raises(InputError, match=words):
        simulate(code, **{"channel": awgn(1)} | changes)
