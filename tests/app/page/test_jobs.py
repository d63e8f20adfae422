import csv
import json
import re

import pytest
from playwright.sync_api import expect

from decoder_core import decode
from tests.app.page.steps import (
    HOSTILE,
    SHORT,
    column,
    downloaded,
    error_of,
    field,
    fits_the_screen,
    plot,
    press,
    run_curl,
    settle,
    status,
    submitted,
    unfold,
)


def job_path(page, kind):
    expect(page).to_have_url(re.compile(r"#/\w+/\w+"))
    return f"/{kind}/{page.url.rpartition('/')[2]}"


def test_one_click_gives_a_curve_that_survives_a_reload(page, server, tmp_path):
    page.goto("/#/simulate")
    press(page, "Run with these settings")
    job = server.finished(job_path(page, "simulations"))
    errors = [f"{point['frame_errors']:,}" for point in job["points"]]
    expect(status(page)).to_have_text("finished")
    assert column(page, "Errors") == errors

    page.reload()
    expect(plot(page)).to_be_visible()
    assert column(page, "Errors") == errors
    assert not column(page, "ML rate")
    with downloaded(page, "CSV", tmp_path).open() as file:
        assert [row["frame_errors"] for row in csv.DictReader(file)] == errors
    picture = downloaded(page, "SVG", tmp_path)
    assert picture.name == "tanner-155-simulation.svg"
    assert "ML" not in re.findall(r"\w+", picture.read_text())
    page.set_viewport_size({"width": 320, "height": 640})
    assert fits_the_screen(page)


def test_an_overlay_is_drawn_and_is_part_of_the_address(page, server, tmp_path):
    earlier = server.finished(server.submit("simulations", SHORT | {"name": HOSTILE}))
    later = server.finished(server.submit("simulations", SHORT | {"seed": 2**64 - 1, "name": HOSTILE[::-1]}))
    page.goto(f"/#/simulate/{later['id']}")
    expect(plot(page)).to_be_visible()
    alone = plot(page).get_attribute("src")
    box = page.get_by_role("listitem").filter(has_text=HOSTILE).get_by_label("Overlay")
    with page.expect_response(re.compile(rf"plot\.svg\?overlay={earlier['id']}")) as drawn:
        box.press("Space")
    assert "onerror=alert(1)" in drawn.value.text()
    expect(plot(page)).not_to_have_attribute("src", alone)
    expect(box).to_be_focused()
    page.reload()
    expect(box).to_be_checked()
    expect(page.locator("main img:not([src^='blob:'])")).to_have_count(0)

    repeated = json.loads(run_curl(page, "Submit this job", tmp_path))
    assert (repeated["request"], repeated["name"]) == (later["request"], later["name"])
    run_curl(page, "Download the plot", tmp_path)
    assert "onerror=alert(1)" in next(tmp_path.glob("*.svg")).read_text()
    with downloaded(page, "CSV", tmp_path).open() as file:
        seeds = {int(row["seed"]) for row in csv.DictReader(file)}
    assert seeds == {earlier["request"]["seed"], 2**64 - 1}
    run_curl(page, "Delete", tmp_path)
    page.reload()
    expect(page.get_by_text("There is no such run")).to_be_visible()


def test_a_growing_curve_can_be_cancelled_and_deleted(page, server):
    page.goto("/#/simulate")
    field(page, "Eb/N₀ (dB)").fill("8")
    field(page, "Frames at most").fill("1e12")
    press(page, "Simulate")
    path = job_path(page, "simulations")
    try:
        expect(plot(page)).to_be_visible()
        expect(plot(page)).not_to_have_attribute("src", plot(page).get_attribute("src"))
        press(page, "Cancel")
        expect(status(page)).to_have_text("cancelled")
        expect(page.locator(".job h3:visible")).to_be_focused()
    finally:
        job = server.http.post(f"{path}/cancel").json()
    assert column(page, "Frames") == [f"{job['points'][0]['frames']:,}"]
    assert column(page, "FER")[0].startswith("< ")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    expect(page.get_by_role("button", name="Run with these settings")).to_be_focused()
    assert server.http.get(path).status_code == 404


@pytest.mark.slow
def test_a_plot_is_not_fetched_again_while_its_results_stand_still(page, server):
    job = server.finished(server.submit("simulations", SHORT))
    plots = []
    page.on("request", lambda request: "plot.svg" in request.url and plots.append(request))
    # As when every worker is busy with other jobs.
    waiting = job | {"status": "running", "ended_at": None}
    page.route(f"**/simulations/{job['id']}", lambda route: route.fulfill(json=waiting))
    page.goto(f"/#/simulate/{job['id']}")
    expect(plot(page)).to_be_visible()
    for _ in range(2):
        page.wait_for_event("response", lambda response: response.url.endswith(job["id"]))
    assert len(plots) == 1


def test_a_plot_says_that_it_is_loading(page, server):
    job = server.finished(server.submit("simulations", SHORT))
    held = []
    page.route("**/plot.svg", lambda route: held.append(route))
    with page.expect_request("**/plot.svg"):
        page.goto(f"/#/simulate/{job['id']}")
    sign = "plot => getComputedStyle(plot, '::after').content"
    assert "Drawing the plot" in page.locator(".plot:visible").evaluate(sign)
    held[0].continue_()
    settle(page)
    assert page.locator(".plot:visible").evaluate(sign) == "none"


def test_decoders_are_compared_on_a_5g_code_and_a_failure_opens_with_its_trace(page, server):
    page.goto("/#/simulate")
    field(page, "Family").select_option("nr")
    field(page, "Code").fill("nr-128-64-q4")
    field(page, "Channel").select_option("rayleigh")
    field(page, "Modulation").select_option("16qam")
    field(page, "Noise given as").select_option("esn0_db")
    field(page, "Es/N₀ (dB)").fill("11")
    field(page, "Costliest proof to try").select_option("none")
    field(page, "Weight β").fill("0.1, 2")
    press(page, "Simulate")
    expect(error_of(page, "Weight β")).to_contain_text("from 0 to 1")
    field(page, "Weight β").fill("0.1, 0.2")
    press(page, "Keep it, and compare with another")
    page.get_by_role("button", name=re.compile(r"Remove .*0\.2")).click()
    field(page, "Weight β").fill("")
    press(page, "Simulate")
    path = job_path(page, "simulations")
    job = server.finished(path)
    expect(status(page)).to_have_text("finished")
    poor, usual = job["curves"]
    auto = decode("nr-128-64-q4", [1] * 128, certify="none").decoder.beta
    assert (poor["decoder"]["beta"], usual["decoder"]["beta"]) == (0.1, auto)
    channel = {"type": "rayleigh", "modulation": "16qam", "esn0_db": [11]}
    assert channel.items() <= job["request"]["channel"].items()
    assert job["request"]["until"]["block_errors"] == 100
    assert column(page, "Decoder") == [poor["label"], f"best {usual['label']}"]
    shown = [float(text) for text in column(page, "BLER")]
    assert shown == pytest.approx([curve["points"][0]["bler"] for curve in job["curves"]], rel=0.05)
    expect(page.locator(".summary:visible p")).to_have_text(job["summary"])

    frame = usual["points"][0]["failed_frames"][1]
    (failure,) = server.http.get(f"{path}/failures?curve=1&frame={frame}").json()
    unfold(page, "Failed frames")
    page.locator(".failures li").nth(1).get_by_role("link").nth(1).click()
    expect(page.get_by_role("link", name=f"Failed frame {frame} of a run")).to_be_visible()
    assert [float(text) for text in field(page, "LLRs").input_value().split()] == failure["llr"]
    expect(page.locator(".bits")).to_have_text("".join(map(str, failure["word"])))
    wrong = sum(a != b for a, b in zip(failure["word"], failure["sent"], strict=True))
    assert page.locator(".bits .wrong").count() == wrong > 0
    assert column(page, "Iteration")[0] == "1"


@pytest.mark.parametrize(
    "changes",
    [
        {
            "code": "wifi-648-324",
            "channel": {"type": "awgn", "sigma": [1, 0.9], "modulation": "qpsk", "demapper": "max_log"},
            "decoders": [{"beta": 0.7, "osd_order": 0}, {"algorithm": "sum_product", "stop": "never"}],
            "until": {"block_errors": 5, "max_frames": 20, "min_fer": 1e-7, "max_seconds": 99},
        },
        {"channel": {"type": "bsc", "p": 0.1, "dither": 0.01}, "decoders": [{"beta": 0.5}, {"beta": 1}]},
        {"decoder": {"algorithm": "osd", "osd_method": "sweep"}, "seed": 2**64 - 1, "keep_failures": 0},
        {
            "channel": {"type": "table", "tables": [[[0.9, 0.1], [0.2, 0.8]], [[1, 0], [0.5, 0.5]]]},
            "decoders": [
                {"algorithm": "adjusted_min_sum", "schedule": "flooding"},
                {"precision": "fixed", "llr_step": 0.5, "message_bits": 4, "beta": 0.75},
            ],
        },
        {
            "channel": {"type": "awgn", "esn0_db": 3, "constellation": [[1, 0], [0, -0.5]]},
            "certify": "search",
        },
        {
            "code": None,
            "block": {"mcs": 3, "prbs": 2, "symbols_per_prb": 132, "tbs_lbrm": 2000},
            "rv": [0, 2],
        },
    ],
)
def test_a_run_loaded_into_the_form_makes_the_same_request(page, server, changes):
    job = server.finished(server.submit("simulations", SHORT | {"name": HOSTILE} | changes))
    page.goto(f"/#/simulate/{job['id']}")
    press(page, "Load into the form")
    settle(page)
    again = submitted(page, "Simulate")
    assert (again["request"], again["name"]) == (job["request"], None)


def test_a_continued_run_has_the_counts_of_one_that_asked_for_more_at_first(page, server):
    job = server.finished(server.submit("simulations", SHORT | {"seed": 1}))
    longer = {
        "channel": {"type": "awgn", "ebn0_db": [1, 2, 0, 3]},
        "until": {"frame_errors": 200, "max_frames": 400},
    }
    expected = server.finished(server.submit("simulations", SHORT | {"seed": 1} | longer))
    page.goto(f"/#/simulate/{job['id']}")
    unfold(page, "Continue this run")
    fold = page.locator(".job")
    field(fold, "Frames at most").fill("100")
    press(page, "Continue")
    expect(error_of(fold, "Frames at most")).to_contain_text("ask for more")
    field(fold, "Frames at most").fill("400")
    field(page, "More points of Eb/N₀ (dB)").fill("3, 0:3:1")
    press(page, "Continue")
    expect(page.locator(".points tbody tr:visible")).to_have_count(4)
    expect(status(page)).to_have_text("finished")
    expect(page.locator(".job h3:visible")).to_be_focused()
    points = sorted(expected["points"], key=lambda point: point["parameter"])
    assert column(page, "Errors") == [str(point["frame_errors"]) for point in points]


def test_thresholds(page):
    page.goto("/#/thresholds")
    field(page, "Weights β").fill("0.4, critical, 1.5")
    press(page, "Find thresholds")
    expect(error_of(page, "Weights β")).to_contain_text("Value 3: must be a number from 0 to 1")
    field(page, "Weights β").fill("0.4, critical")
    unfold(page)
    field(page, "Irregular checks ρ").fill("6: 0.5")
    press(page, "Find thresholds")
    expect(error_of(page, "Irregular checks ρ")).to_contain_text("must sum to 1")
    field(page, "Irregular checks ρ").fill("6: 1")
    press(page, "Find thresholds")
    job_path(page, "thresholds")
    page.reload()
    expect(status(page)).to_have_text("finished")
    expect(plot(page)).to_be_visible()
    none, critical = column(page, "Threshold p")
    assert (none, round(float(critical), 3)) == ("none", 0.055)  # The paper's figure.
    expect(page.get_by_text("ρ 6:1 · Highest threshold")).to_be_visible()
    field(page, "Irregular checks ρ").fill("")
    press(page, "Load into the form")
    expect(field(page, "Irregular checks ρ")).to_have_value("6:1")
