from concurrent.futures import ThreadPoolExecutor
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import font_manager

from app.reports.job_plots import job_figure
from app.reports.plots import error_rate_figure, render, threshold_figure
from decoder_core import InputError, simulate
from decoder_core.reports.error_rates import comparison_figure
from decoder_core.reports.own_curves import read_curves

AWGN = {"type": "awgn", "ebn0_db": [1, 2, 3, 4], "sigma": None}
WAITING = {"parameter": 4, "frames": 0, "frame_errors": 0, "fer": None, "fer_interval": None}


def point(parameter, errors, frames=1000, **more):
    fer = errors / frames
    interval = [fer / 2, min(1, 2 * fer) if errors else 3 / frames]
    return {"parameter": parameter, "frames": frames, "fer": fer, "fer_interval": interval, **more}


def simulation(*points, channel=AWGN):
    return {"request": {"channel": channel}, "points": list(points)}


def thresholds(found, channel="bsc"):
    return {
        "request": {"channel": channel},
        "points": [{"beta": b, "threshold": t} for b, t in found.items()],
    }


def texts(figure):
    return [node.text for node in ElementTree.fromstring(render(figure, "svg")).findall(".//{*}text")]


def drawn(figure, marker):
    lines = [line.get_xydata() for line in figure.axes[0].lines if line.get_marker() == marker]
    return [xy.tolist() for line in lines for xy in line if not np.isnan(xy).any()]


def test_rates_intervals_and_upper_limits():
    figure = error_rate_figure([("a", simulation(point(2, 10), point(3, 0), point(1, 200), WAITING))])
    assert figure.axes[0].get_yscale() == "log"
    assert drawn(figure, "o") == [[1, 0.2], [2, 0.01]]
    assert drawn(figure, "_") == [[1, 0.1], [1, 0.4], [2, 0.005], [2, 0.02]]
    assert drawn(figure, "v") == [[3, 0.003]]
    assert {"a", "no errors: upper limit", "Eb/N₀ (dB)", "10⁻³"} <= set(texts(figure))


def test_the_ml_rate_is_a_band_and_an_upper_limit_where_it_rests_on_no_errors():
    intervals = {1: [0.05, 0.1], 2: [0.001, 0.005], 3: [0, 0.002]}
    points = [point(x, 10, ml_fer_interval=interval) for x, interval in intervals.items()]
    figure = error_rate_figure([("a", simulation(*points))])
    (band,) = figure.axes[0].collections[0].get_paths()
    assert {tuple(corner) for corner in band.vertices} == {(1, 0.05), (1, 0.1), (2, 0.001), (2, 0.005)}
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[3, 0.002]]
    assert {"ML rate: 95% interval", "ML rate: upper limit"} <= set(texts(figure))


@pytest.mark.parametrize(
    "text",
    [
        "ebn0_db,fer\n1,0.5\n2,1e-2\n",
        "\ufeff# mine\r\nEb/N0 (dB);notes;FER\r\n2,0;x;0,01\r\n\r\n1;y;0,5\r\n",
        "EbNo\tBLER\n1\t0.5\n2\t0.01\n3\t\n",
    ],
)
def test_a_users_own_curve_is_drawn(text):
    figure = comparison_figure([], read_curves(text.encode(), "mine"))
    assert drawn(figure, "o") == [[1, 0.5], [2, 0.01]]
    assert {"mine", "Eb/N₀ (dB)"} <= set(texts(figure))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "needs a first line"),
        ("snr,fer\n1,0.5", "names a column ebn0_db"),
        ("ebn0,fer\n1,50", "line 2: fer must be a rate from 0 to 1"),
        ("ebn0,fer\n\n,0.5", "line 3: ebn0_db must be a number"),
        ("ebn0,fer\n1,5,0,3", "line 2 has 4 cells"),
        ("ebn0,fer\n1,\n2,", "no value in its column fer"),
        ("ebn0,fer,FER\n1,0.5,0.4", "two columns of fer"),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_curves(text.encode(), "mine")


def test_inconsistency_is_drawn_on_request():
    curves = [("a", simulation(point(1, 200, not_consistent=700)))]
    assert drawn(error_rate_figure(curves), "o") == [[1, 0.2]]
    assert drawn(error_rate_figure(curves, inconsistency=True), "o") == [[1, 0.2], [1, 0.7]]


def test_thresholds_and_their_absence():
    curves = [("wms", thresholds({0.8: 0.083, 0.4: None, 0.5: 0.055})), ("bp", thresholds({None: 0.084}))]
    figure = threshold_figure(curves)
    assert drawn(figure, "o") == [[0.5, 0.055], [0.8, 0.083]]
    assert [beta for beta, _ in drawn(figure, "x")] == [0.4]
    assert [height for _, height in drawn(figure, "None")] == [0.084, 0.084]
    assert "no threshold" in texts(figure)
    assert figure.axes[0].get_xlim()[0] < 0.4
    assert figure.axes[0].get_ylim()[1] > 0.084


@pytest.mark.parametrize(
    ("draw", "curves"),
    [
        (error_rate_figure, []),
        (error_rate_figure, [("a", simulation())]),
        (error_rate_figure, [("a", simulation(WAITING))]),
        (threshold_figure, []),
        (threshold_figure, [("a", thresholds({}))]),
    ],
)
def test_a_job_without_results_says_so(draw, curves):
    assert "No results yet" in texts(draw(curves))


@pytest.mark.parametrize("label", [r"$\nonsense{$", "$5 or $6", "<script>alert(1)</script> & ]]>", "_hidden"])
def test_a_label_stays_text(label):
    assert label in texts(error_rate_figure([(label, simulation(point(1, 5)))]))


@pytest.mark.filterwarnings("error")
def test_a_label_cannot_break_the_file_or_the_layout():
    shown = texts(threshold_figure([("a\x00b\ud800c", thresholds({1: 0.1})), ("x" * 10**6, thresholds({}))]))
    assert "a b c" in shown
    assert max(map(len, shown)) <= 64


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("label", "installed"), [("𝒜 run", ["STIXGeneral"]), ("基线", [])])
def test_a_letter_that_the_usual_font_lacks_is_never_a_box(label, installed, monkeypatch):
    """matplotlib warns of each box that it draws."""
    paths = [font_manager.findfont(f"{family}:italic") for family in installed]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    figure = error_rate_figure([(label, simulation(point(1, 5)))])
    assert render(figure, "png")
    assert label in texts(figure)
    spelled = [] if installed else ["[U+57FA][U+7EBF] (no installed font has these letters)"]
    assert [text for _, text in figure.spelled_out] == spelled


def test_a_floor_is_drawn_dashed_beside_the_frame_error_rate():
    report = simulate(
        "nr-100-50", channel={"type": "awgn", "ebn0_db": 0}, until={"max_frames": 20}, threads=1
    )
    points = [
        {"ebn0_db": x, "fer": y, "fer_interval": y and [y / 2, y * 2]}
        for x, y in ((8, 1e-9), (6, 1e-6), (9, None))
    ]
    floor = {"code": report["code"], "request": report["request"], "points": points, "sets": []}
    figure = report.plot(floor)
    assert drawn(figure, "s") == [[6, 1e-6], [8, 1e-9]]
    assert figure.axes[0].get_ylabel() == "Frame error rate"
    assert any(text.endswith("floor estimate") for text in texts(figure))
    with pytest.raises(InputError, match="an error floor is an FER"):
        report.plot(floor, rate="ber")


def test_curves_of_different_channels_are_refused():
    with pytest.raises(InputError, match="cannot share an axis"):
        error_rate_figure([("a", simulation()), ("b", simulation(channel={"type": "awgn", "sigma": [1]}))])
    with pytest.raises(InputError, match="cannot share an axis"):
        threshold_figure([("a", thresholds({})), ("b", thresholds({}, "awgn"))])


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG")])
def test_threads_draw_the_same_bytes(format, start):
    def draw(_):
        return render(error_rate_figure([("a", simulation(point(1, 200), point(2, 10)))]), format)

    with ThreadPoolExecutor(3) as pool:
        (only,) = set(pool.map(draw, range(3)))
    assert only.startswith(start)


def test_overlaid_runs_that_differ_get_different_labels():
    run = partial(simulate, "paper-12", channel={"type": "bsc", "p": 0.1}, until={"max_frames": 10})
    reports = [run(seed=1), run(seed=2), run(seed=1, max_iterations=5)]
    labels = [text.get_text() for text in job_figure("simulations", reports).legends[0].get_texts()]
    assert labels[:3] == [
        "(12, 3) WMS, β = 0.8, 100 iterations, seed 1",
        "(12, 3) WMS, β = 0.8, 100 iterations, seed 2",
        "(12, 3) WMS, β = 0.8, 5 iterations",
    ]
