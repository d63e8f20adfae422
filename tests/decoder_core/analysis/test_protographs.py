import math

import numpy as np
import pytest
from scipy import integrate

from decoder_core import Code, InputError, LimitError
from decoder_core.analysis.capacity import noise_at_capacity
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.thresholds import thresholds

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]


def point(protograph, channel, punctured=None):
    ensemble = {"protograph": protograph, "punctured": punctured}
    return thresholds(ensemble=ensemble, channel=channel)["points"][0]


def erasures_clear(protograph, erased, iterations=3000):
    """The BEC's density evolution, as the textbooks have it."""
    counts = np.array(protograph)
    to_bit = np.ones(counts.shape)
    others = [np.eye(size, dtype=int) for size in counts.shape]
    for _ in range(iterations):
        to_check = erased * (to_bit ** (counts - others[0][:, :, None]).clip(0)).prod(axis=1)
        kept = (1 - to_check[:, None]) ** (counts[:, None] - others[1]).clip(0)
        to_bit = 1 - kept.prod(axis=2)
    return (erased * (to_bit**counts).prod(axis=0)).max() < 1e-9


@pytest.mark.parametrize(
    ("code", "published"),
    # Divsalar, Dolinar, Jones and Andrews, "Capacity-approaching protograph codes".
    [("ar4ja-2048-1024", 0.628), ("ar4ja-1536-1024", 1.450), ("ar4ja-1280-1024", 2.413)],
)
def test_published_thresholds(code, published):
    assert thresholds(code=code, channel="awgn")["best"]["ebn0_db"] == pytest.approx(published, abs=0.01)


def test_a_code_has_the_threshold_of_its_protograph():
    found = point(np.array(AR4JA), "awgn", [4])
    assert found == pytest.approx(thresholds(code="ar4ja-2048-1024", channel="awgn")["best"])
    assert found["ebn0_db"] - found["gap_db"] == pytest.approx(0.187, abs=0.001)


@pytest.mark.parametrize(("channel", "within"), [("awgn", 0.002), ("bec", 0.0004)])
@pytest.mark.parametrize(("dv", "dc"), [(3, 6), (4, 8), (3, 30), (2, 4), (2, 20)])
def test_a_regular_protograph_agrees_with_full_density_evolution(dv, dc, channel, within):
    full = thresholds(ensemble={"dv": dv, "dc": dc}, channel=channel, analysis="sum_product")["best"]
    assert point([[dv] * (dc // dv)], channel)["threshold"] == pytest.approx(full["threshold"], abs=within)


def test_the_erasure_threshold_of_degrees():
    found = thresholds(ensemble={"dv": 3, "dc": 6}, channel="bec")["best"]
    assert (found["threshold"], found["gap"]) == pytest.approx((0.42944, 0.07056), abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_random_protographs_on_the_bec(seed):
    rng = np.random.default_rng(seed)
    while not ((counts := rng.choice([0, 0, 1, 1, 1, 2], (3, 6))).any(0).all() and counts.any(1).all()):
        pass
    is_sent = np.arange(6) >= seed % 2
    found = point(counts, "bec", np.flatnonzero(~is_sent))
    if found["threshold"] is None:
        assert not erasures_clear(counts, np.where(is_sent, 0.05, 1))
    else:
        assert erasures_clear(counts, np.where(is_sent, found["threshold"] * 0.98, 1))
        assert not erasures_clear(counts, np.where(is_sent, found["threshold"] * 1.02, 1))


def test_repeated_and_shortened_bits_count():
    code = Code.builtin("wimax-576-288")
    once = thresholds(code=code, channel="bec")["best"]["threshold"]
    twice = Code(code.n, code.row_start, code.edge_bit, sent_order=np.arange(2 * code.n) % code.n)
    assert thresholds(code=twice, channel="bec")["best"]["threshold"] ** 2 == pytest.approx(once, abs=0.001)
    counts = code.matrix[::24].toarray().reshape(12, 24, 24).sum(axis=2)
    shortened = Code(code.n, code.row_start, code.edge_bit, shortened="first:48")
    assert thresholds(code=shortened, channel="awgn")["best"] == pytest.approx(point(counts[:, 2:], "awgn"))


@pytest.mark.parametrize("name", ["nr-bg1-z384", "nr-1000-500", "nr-3000-100", "dvbs2-16200-7200"])
def test_the_standards_lie_just_above_capacity(name):
    found = thresholds(code=name, channel="awgn")["best"]
    assert found["rate"] == pytest.approx(Code.builtin(name).rate)
    assert 0.2 < found["gap_db"] < 0.8


@pytest.mark.parametrize("rate", [0.01, 0.5, 0.99])
def test_capacities(rate):
    sigma, p = noise_at_capacity("awgn", rate), noise_at_capacity("bsc", rate)

    def lost(z):
        return math.exp(-z * z / 2) * np.logaddexp(0, -2 * (1 + sigma * z) / sigma**2)

    assert 1 - integrate.quad(lost, -12, 12)[0] / math.sqrt(2 * math.pi) / math.log(2) == pytest.approx(
        rate, 1e-4
    )
    assert 1 + p * math.log2(p) + (1 - p) * math.log2(1 - p) == pytest.approx(rate, 1e-4)


@pytest.mark.parametrize("channel", ["awgn", "bec"])
@pytest.mark.parametrize(
    ("protograph", "punctured", "reason"),
    [
        ([[1, 2, 1, 0], [2, 1, 0, 1]], [], r"columns (0-3) keep errors at any noise"),
        ([[2, 1, 0, 1], [2, 0, 1, 1], [2, 2, 2, 1]], [0], "never reaches the punctured columns (0)"),
        (AR4JA, [2, 3, 4], "the rate is 1"),
    ],
)
def test_no_threshold_has_a_reason(protograph, punctured, reason, channel):
    found = point(protograph, channel, punctured)
    assert found["threshold"] is None
    assert reason in found["reason"]


def test_wifis_degrees_are_told_what_to_try():
    wifi = {"lambda": {2: 0.2558, 3: 0.3140, 4: 0.0465, 11: 0.3837}, "rho": {7: 0.814, 8: 0.186}}
    found = thresholds(ensemble=wifi, channel="awgn", beta=[0.8, 1], levels=64, tolerance=0.02)["points"]
    assert "bits of degree 2" in found[0]["reason"]
    assert "try a beta of 1, or the analysis sum_product" in found[0]["reason"]
    assert found[1]["threshold"] > 0.7


@pytest.mark.parametrize(
    "text",
    [
        "0 0 1 0 2\r\n1 1 0 1 3  # the second\r\n\r\n1\t2\t0\t2\t1\r\npunctured 4\r\n",
        "% AR4JA\n# punctured 3\npunctured: 4\n[0 0 1 0 2; 1 1 0 1 3; 1 2 0 2 1];",
        '0;0;1;0;2\n"1";"1";"0";"1";"3"\n;;;;\n1;2;0;2;1\npunctured 4',
        f"{AR4JA}\nPunctured = [4]",
        "\n".join(",".join(f"{count:.18e}" for count in row) for row in AR4JA) + "\npunctured 4",
    ],
)
def test_a_protograph_as_text(text, tmp_path):
    (tmp_path / "ar4ja.txt").write_text(text, "utf-8-sig")
    for given in (text, tmp_path / "ar4ja.txt"):
        ensemble = Ensemble.parse({"protograph": given})
        assert (list(map(list, ensemble.protograph)), ensemble.punctured) == (AR4JA, (4,))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"channel": "bsc", "beta": 0.8}, "^ensemble: give either an ensemble"),
        ({"code": "tanner-155", "ensemble": {"dv": 3, "dc": 6}}, "give either an ensemble"),
        ({"code": "regular-1008"}, "code: is not quasi-cyclic"),
        ({"code": Code.from_checks(720, np.arange(1080).reshape(360, 3) % 719)}, "not quasi-cyclic"),
        ({"code": "tanner-155", "channel": "bsc"}, "channel: .*awgn or bec"),
        ({"code": "tanner-155", "beta": 0.8}, "without beta"),
        ({"ensemble": {"protograph": AR4JA}, "analysis": "wms"}, "analysed for sum_product"),
        ({"ensemble": {"protograph": AR4JA, "dv": 3}}, "either a protograph or degrees"),
        ({"ensemble": {"dv": 3, "dc": 6, "punctured": [0]}}, "applies to a protograph"),
        ({"ensemble": {"protograph": AR4JA, "punctured": [5]}}, "columns from 0 to 4"),
        ({"ensemble": {"protograph": AR4JA, "punctured": [0, 0, 0, 0, 1]}}, "each once"),
        ({"ensemble": {"protograph": [[1, 2, 3], [1, 2]]}}, "row 1 has 2 entries"),
        ({"ensemble": {"protograph": [[3, -1, 5]]}}, "table of shifts"),
        ({"ensemble": {"protograph": [[3, 0, 3]]}}, "column 1 .* no edge"),
        ({"ensemble": {"protograph": [[3], [3]]}}, "more bits than checks"),
        ({"ensemble": {"protograph": [[1.5, 2]]}}, "integer"),
        ({"ensemble": {"protograph": "3 3\n3 x"}}, "line 2: 'x'"),
        ({"ensemble": {"protograph": "3,,3,3\n3,3,,3"}}, "line 1 has an empty cell"),
        ({"ensemble": {"protograph": ""}}, "needs a row"),
    ],
)
def test_refusals(request_, message):
    with pytest.raises(InputError, match=message):
        thresholds(**{"channel": "awgn", **request_})


@pytest.mark.parametrize(
    "protograph", [[[65, 3]], [[3] * 100], np.ones((40, 200)), np.ones((600, 600)), "\n" * 5000]
)
def test_limits(protograph):
    with pytest.raises(LimitError):
        point(protograph, "bec")
