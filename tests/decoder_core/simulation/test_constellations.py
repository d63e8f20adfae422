import json
from itertools import product

import numpy as np
import pytest
from scipy import special

from decoder_core.simulation.options import Channel
from decoder_core.simulation.source import Source
from ldpc_witness import Code, InputError, Report, demap, modulate, simulate
from tests.support import shared

CODE = Code.builtin("tanner-155")
FLASH = [[0.9, 0.07, 0.03, 0.0], [0.02, 0.05, 0.13, 0.8]]


def labels(size):
    return np.array(list(product((0, 1), repeat=size)))


def standard():
    return json.loads(shared("standards/dvbs2.json").read_text())


@pytest.mark.parametrize(("modulation", "size"), [("8psk", 3), ("16apsk", 4), ("32apsk", 5)])
def test_the_points_are_those_of_dvbs2_for_each_code(modulation, size):
    facts = standard()
    rings, degrees = np.array(facts["constellations"][modulation]).T
    by_rate = facts["ring_ratios"].get(modulation)
    for name, code in facts["codes"].items():
        if by_rate and code["rate"] not in by_rate:
            with pytest.raises(InputError, match=f"no {modulation} at rate {code['rate']}"):
                modulate(labels(size), modulation, code=name)
            continue
        radii = np.array([0, 1, *(by_rate[code["rate"]] if by_rate else ())])[rings.astype(int)]
        points = radii * np.exp(1j * np.radians(degrees)) / np.sqrt(np.mean(radii**2))
        np.testing.assert_allclose(modulate(labels(size).ravel(), modulation, code=name), points, atol=1e-12)


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (5, {"modulation": "32apsk", "ring_ratios": [2.84, 5.27]}),
        (3, {"modulation": "8psk", "demapper": "max_log"}),
        (10, {"modulation": "1024qam"}),
        (1, {"constellation": [0, 3]}),
        (2, {"constellation": np.array([1, 2j, -3, 1 - 1j])}),
    ],
)
def test_demap_sums_over_any_points_at_any_snr(size, options):
    bits = labels(size)
    points = modulate(bits.ravel(), **{name: options[name] for name in options.keys() - {"demapper"}})
    assert np.mean(abs(points) ** 2) == pytest.approx(1)
    symbols, gain = np.random.default_rng(0).normal(size=(2, 7, 42)).view(complex)
    variance = 10.0 ** np.arange(-4, 3)[:, None]
    metrics = -(abs(symbols[..., None] - gain[..., None] * points) ** 2) / variance[..., None]
    total = np.max if "demapper" in options else special.logsumexp
    plain = [
        total(metrics[..., bit == 0], axis=-1) - total(metrics[..., bit == 1], axis=-1) for bit in bits.T
    ]
    found = demap(symbols, variance, gain=gain, **options)
    np.testing.assert_allclose(found, np.stack(plain, axis=-1).reshape(7, -1), 1e-8, 1e-9)


def frames_of(start=61, stop=131, **channel):
    return Source(CODE, Channel(**channel), 1, 0).frames(start, stop)


@pytest.mark.parametrize("kind", ["awgn", "rayleigh"])
def test_the_points_of_16qam_give_the_frames_of_16qam(kind):
    points = 7 * modulate(labels(4).ravel(), "16qam")
    sent, plain = frames_of(type=kind, constellation=points, ebn0_db=5)
    same, fast = frames_of(type=kind, modulation="16qam", ebn0_db=5)
    np.testing.assert_array_equal(sent, same)
    np.testing.assert_allclose(plain.llr, fast.llr, 1e-4, 1e-4)


@pytest.mark.parametrize(
    ("kind", "table"), [("bsc", [[0.9, 0.1], [0.1, 0.9]]), ("bec", [[0.9, 0.1, 0], [0, 0.1, 0.9]])]
)
def test_a_table_gives_the_frames_of_the_channel_that_it_describes(kind, table):
    np.testing.assert_allclose(
        frames_of(type="table", tables=table)[1].llr, frames_of(type=kind, p=0.1)[1].llr
    )


def test_a_tables_ml_rate_is_that_of_enumeration():
    code = Code.builtin("hamming-7")
    words, outputs = code.encode(labels(4)), np.array(list(product(range(4), repeat=7)))
    exact = 1 - np.array(FLASH)[words[:, None], outputs].prod(axis=2).max(axis=0).sum() / 16
    until = {"frame_errors": 10**6, "max_frames": 100_000}
    channel = {"type": "table", "tables": [FLASH]}
    report = simulate(code, channel=channel, algorithm="osd", osd_order=4, until=until, seed=2, threads=1)
    (point,) = report["points"]
    assert point["fer_interval"][0] < exact < point["fer_interval"][1]
    assert point["raw_ber"] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("channel", "more"),
    [
        ({"type": "table", "tables": [FLASH]}, {"tables": [[[0.9, 0.1], [0.05, 0.95]]]}),
        ({"type": "rayleigh", "modulation": "16apsk", "ring_ratios": [3], "ebn0_db": [7]}, {"ebn0_db": [8]}),
    ],
)
def test_counts_repeat_however_the_frames_are_cut(channel, more, tmp_path):
    np.testing.assert_array_equal(frames_of(70, 73, **channel)[1].llr, frames_of(**channel)[1].llr[9:12])
    simulate(CODE, channel=channel, until={"max_frames": 77}, seed=2, threads=2).save(tmp_path / "a.json")
    until, whole = {"max_frames": 300}, channel | {name: channel[name] + more[name] for name in more}
    longer = simulate(
        CODE, continue_from=Report.load(tmp_path / "a.json"), channel=channel | more, until=until
    )
    assert longer["points"] == simulate(CODE, channel=whole, until=until, seed=2, threads=1)["points"]
    assert len(longer["points"]) == 2
    longer.save(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        (
            {"type": "table", "tables": [FLASH, [[0.5, 0.5], [0.5, 0.4]]]},
            r"tables\.1\.1: must sum to 1, not 0.9",
        ),
        ({"type": "table", "tables": [[[1], [0.5, 0.5]]]}, "two rows of one length"),
        ({"type": "table", "tables": [[[1.5, -0.5], [0, 1]]]}, "less than or equal to 1"),
        ({"type": "table", "tables": [FLASH], "modulation": "qpsk"}, "modulation: applies to awgn"),
        ({"type": "bsc", "p": 0.1, "constellation": [1, -1]}, "constellation: applies to awgn"),
        ({"constellation": [1, -1, 1j]}, "constellation: must have 2, 4, 8"),
        ({"constellation": [0, 0]}, "in one place"),
        ({"constellation": [1, -1], "modulation": "bpsk"}, "either this or constellation"),
        ({"modulation": "16apsk"}, "channel.ring_ratios: are needed"),
        ({"modulation": "32apsk", "ring_ratios": [3]}, "two numbers above 1"),
        ({"modulation": "16qam", "ring_ratios": [3]}, "applies only to 16apsk"),
    ],
)
def test_a_channel_that_makes_no_sense_is_refused(channel, words):
    with pytest.raises(InputError, match=words):
        simulate(CODE, channel=channel if "type" in channel else {"type": "awgn", "sigma": 1} | channel)


def test_a_dvbs2_code_gives_its_rings_and_is_told_of_its_interleaver():
    channel = {"type": "awgn", "modulation": "16apsk", "esn0_db": 20}
    report = simulate("dvbs2-16200-10800", channel=channel, until={"max_frames": 1}, threads=1)
    assert report["request"]["channel"]["ring_ratios"] == [3.15]
    assert report["warnings"][0].endswith("end its name in -q4")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("modulation", "rate", "name"),
    [
        ("qpsk", "1/2", "32400"),
        ("8psk", "3/5", "38880-q3"),
        ("16apsk", "3/4", "48600-q4"),
        ("32apsk", "4/5", "51840-q5"),
    ],
)
def test_long_frames_decode_just_above_the_standards_esn0_and_fail_below_it(modulation, rate, name):
    esn0_db = standard()["esn0_db"][modulation][rate] + np.array([-0.5, 0.05])
    channel = {"type": "awgn", "modulation": modulation, "esn0_db": esn0_db}
    decoder = {"algorithm": "sum_product", "max_iterations": 50}
    report = simulate(
        f"dvbs2-64800-{name}", channel=channel, decoder=decoder, until={"max_frames": 16}, seed=1
    )
    assert [point["bler"] for point in report["points"]] == [1, 0]
