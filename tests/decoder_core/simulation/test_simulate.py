import numpy as np
import pytest
from scipy import stats

from decoder_core import Code, InputError, simulate
from decoder_core.simulation.options import Channel
from decoder_core.simulation.source import Source
from tests.decoder_core.codes.references import codewords
from tests.support import shared_code


def point_of(code, channel, errors=100, frames=10**6, **options):
    until = {"frame_errors": errors, "max_frames": frames}
    return simulate(code, channel=channel, until=until, **{"seed": 1, "threads": 1} | options)["points"][0]


def awgn(ebn0_db):
    return {"type": "awgn", "ebn0_db": ebn0_db}


@pytest.mark.parametrize(
    ("name", "ebn0_db", "decoder", "published"),
    [
        ("WIMAX_288_576.alist", 1.75, {"algorithm": "sum_product"}, 0.0458),
        ("WIMAX_288_576.alist", 2.0, {"schedule": "layered", "beta": 0.825}, 0.0141),
        ("WIFI_540_648.alist", 4.1, {"schedule": "layered", "beta": 1, "max_iterations": 10}, 0.0156),
        ("10GBPS-ETHERNET_1723_2048.alist", 3.5, {"beta": 0.5, "max_iterations": 30}, 0.0753),
        ("96.33.964.txt", 2.0, {"algorithm": "ml"}, 0.02565),
    ],
)
def test_published_error_rates(name, ebn0_db, decoder, published):
    point = point_of(shared_code(name), awgn(ebn0_db), **decoder)
    # Each side has about 100 errors, so three deviations of their ratio are a factor of 1.53.
    assert 1 / 1.53 < point["message_errors"] / point["frames"] / published < 1.53


def test_the_interval_holds_the_published_ml_rate_closely():
    code, until = shared_code("96.33.964.txt"), {"ml_errors": 300}
    (point,) = simulate(code, channel=awgn(3.0), certify="search", until=until, seed=1)["points"]
    low, high = point["ml_fer_interval"]
    assert (point["ended_by"], point["ml_errors_at_least"] >= 300) == ("ml_errors", True)
    assert low < 2.386e-3 < high < min(1.6 * low, point["fer"])


@pytest.mark.parametrize("channel", [{"type": "bec", "p": 1}, {"type": "awgn", "sigma": 1e6}], ids=str)
def test_the_best_word_knows_nothing_of_the_word_sent(channel):
    """With nothing received, any decoder that cannot peek is right once in 16 times."""
    point = point_of("hamming-7", channel, errors=4000, frames=1500, certify="exact")
    assert stats.binomtest(point["best_word_errors"], 1500, 15 / 16).pvalue > 1e-3


@pytest.mark.parametrize("algorithm", ["wms", "ml"])
def test_ties_never_favour_the_decoder(algorithm):
    point = point_of("hamming-7", {"type": "bsc", "p": 0.5}, errors=4000, frames=2000, algorithm=algorithm)
    assert stats.binomtest(point["frame_errors"], 2000, 15 / 16).pvalue > 1e-3


@pytest.mark.parametrize(
    "channel", [awgn(1.0), {"type": "bsc", "p": 0.15}, {"type": "bec", "p": 0.55}], ids=str
)
@pytest.mark.parametrize(
    "options",
    [
        {"certify": "messages"},
        {"certify": "search"},
        {"certify": "exact"},
        {"algorithm": "trmp", "certify": "lp"},
        {"algorithm": "lp"},
        {"algorithm": "ml"},
    ],
    ids=str,
)
def test_the_bracket_holds_the_count_by_enumeration(channel, options):
    code, count = Code.builtin("paper-12"), 250
    point = point_of(code, channel, errors=count, frames=count, **options)
    sent, frames = Source(code, Channel.parse(channel), 1, 0).frames(0, count)
    llr = frames.llr.astype(float).clip(-1e6, 1e6)
    margins = llr @ codewords(code).T - (llr * sent).sum(axis=1, keepdims=True)
    beaten, rivalled = (margins < 0).any(axis=1).sum(), ((margins <= 0).sum(axis=1) > 1).sum()
    assert point["ml_errors_at_least"] <= beaten <= rivalled <= point["ml_errors_at_most"] < count
    # OSD of order 3 tries every word of this code, so the best word errs only where an ML decoder may.
    assert beaten <= point["best_word_errors"] <= rivalled
    assert point["ml_fer_interval"][1] <= point["bler_interval"][1]
    if "ml_ties" in point:
        assert (point["ml_errors_at_least"], point["ml_errors_at_most"]) == (beaten, rivalled)
        assert (point["ml_ties"], point["ml_work_limited"]) == (rivalled - beaten, 0)


def test_frames_at_their_work_limit_are_counted_apart_and_repeat():
    options = {"errors": 200, "frames": 200, "algorithm": "ml", "work_per_frame": 500}
    point = point_of("tanner-155", awgn(1.0), **options)
    assert point["ml_work_limited"] == point["ml_errors_at_most"] - point["ml_errors_at_least"] > 10
    assert point_of("tanner-155", awgn(1.0), threads=2, **options) == point


def test_a_seed_is_picked_reported_and_repeats():
    request = {"channel": awgn([1, 2]), "until": {"frame_errors": 20}, "stop": "consistent"}
    first = simulate("tanner-155", **request)
    assert simulate("tanner-155", seed=first["request"]["seed"], **request)["points"] == first["points"]
    assert simulate("tanner-155", **request)["points"] != first["points"]
    assert all(
        point["not_consistent"] >= point["frame_errors"] - point["undetected_errors"]
        for point in first["points"]
    )


def test_max_seconds_ends_a_point():
    report = simulate("tanner-155", channel=awgn(20), until={"max_frames": 10**12, "max_seconds": 0.2})
    assert (report["points"][0]["ended_by"], report["progress"]) == ("max_seconds", 1)


@pytest.mark.parametrize(
    ("name", "modulation", "advice"),
    [
        ("nr-120-60-q4", "64qam", ["-q6"]),
        ("nr-120-60", "16qam", ["-q4"]),
        ("nr-120-60-q4", "16qam", []),
        ("nr-120-60", "qpsk", []),
        ("wifi-648-324", "16qam", []),
    ],
)
def test_a_5g_interleaver_for_another_modulation_gets_a_warning(name, modulation, advice):
    report = simulate(name, channel=awgn(5) | {"modulation": modulation}, until={"max_frames": 1})
    assert [warning.split()[-1] for warning in report["warnings"]] == advice


def test_dither_frees_plain_min_sum_from_its_ties():
    channel, code = {"type": "bsc", "p": 0.05}, Code.builtin("regular-1008")
    stalled = simulate(code, channel=channel, beta=1, until={"max_frames": 200}, seed=1)
    assert "ties" in stalled["warnings"][0]
    dithered = point_of(code, channel | {"dither": 0.001}, frames=200, beta=1)
    assert dithered["fer"] < stalled["points"][0]["fer"] / 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channel": {"type": "awgn", "p": 0.1}}, r"channel\.p: awgn takes ebn0_db or else sigma"),
        ({"channel": {"type": "bsc", "p": 0.7}}, "at most 0.5"),
        ({"channel": {"type": "bec", "p": 0.1, "modulation": "qpsk"}}, "applies to awgn and rayleigh"),
        ({"channel": awgn(1), "until": {"frame_errors": 5, "block_errors": 5}}, "just one of"),
        ({"channel": awgn(1), "beta": [0.5, 7]}, r"decoder\.beta: must be a number"),
        ({"channel": awgn(1), "beta": []}, "beta: must have at least one"),
        ({"channel": awgn(1), "decoders": []}, "decoders: .* at least 1"),
        ({"channel": awgn(1), "progress": "yes"}, "progress: must be True or a function"),
        ({"channel": awgn(1), "until": {"ml_errors": 5}}, "only with proofs"),
        ({"channel": awgn([])}, "at least 1 item"),
        ({"channel": awgn(np.nan)}, "ebn0_db"),
        ({"channel": {"type": "bsc", "p": 0.1, "dither": 0.1}, "certify": "search"}, "dither"),
        ({"channel": awgn(1), "until": {"frames": 5}}, "the valid ones are frame_errors"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(options, words):
    with pytest.raises(InputError, match=words):
        simulate("paper-12", **options)
