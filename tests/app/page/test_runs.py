"""A run's labels and status are true, and every kind of link, threshold and floor can be asked for."""

import re

import pytest
from playwright.sync_api import expect

from tests.app.page.steps import (
    SHORT,
    column,
    downloaded,
    field,
    fits_the_screen,
    plot,
    press,
    settle,
    status,
    submitted,
    unfold,
)
from tests.service import ENDLESS


def test_a_name_belongs_to_one_run_and_nothing_is_set_unseen(page, server):
    job = server.finished(server.submit("simulations", SHORT | {"name": "Min-sum baseline", "seed": 5}))
    page.goto(f"/#/simulate/{job['id']}")
    press(page, "Load into the form")
    expect(field(page, "Seed")).to_have_value("5")
    expect(page.get_by_text("More options (set: Seed)")).to_be_visible()
    expect(field(page, "Name")).to_be_empty()
    field(page, "Decoder").select_option("adjusted_min_sum")
    field(page, "Name").fill("Second")
    second = submitted(page, "Simulate")
    assert (second["name"], second["request"]["decoder"]["precision"]) == ("Second", "int8")
    expect(field(page, "Name")).to_be_empty()


def test_a_reload_keeps_the_whole_form(page):
    page.goto("/#/simulate")
    field(page, "Family").select_option("dvbs2")
    field(page, "Code").select_option("dvbs2-16200-10800-q4")
    field(page, "Modulation").select_option("16apsk")
    field(page, "Iterations").fill("3, 5")
    press(page, "Keep it, and compare with another")
    field(page, "Iterations").fill("5")
    field(page, "Eb/N₀ (dB)").fill("5")
    field(page, "Frames at most").fill("1")
    page.reload()
    request = submitted(page, "Simulate")["request"]
    assert (request["code"], request["channel"]["modulation"]) == ("dvbs2-16200-10800-q4", "16apsk")
    expect(page.locator(".job:visible")).to_contain_text("3 iterations or 5 iterations")


def test_what_happens_to_a_run_elsewhere_is_shown(page, server):
    shown = server.finished(server.submit("simulations", SHORT))
    with server.running("simulations", ENDLESS | {"name": "Endless"}) as path:
        page.goto(f"/#/simulate/{shown['id']}")
        row = page.get_by_role("listitem").filter(has_text="Endless")
        expect(row).to_contain_text(re.compile("running|queued"))
        server.post(f"{path}/cancel", None)
        server.post(f"/simulations/{shown['id']}/continue", {"channel": {"ebn0_db": [3]}}, 202)
        expect(row).to_contain_text("cancelled")
        expect(page.locator(".points tbody tr:visible")).to_have_count(3)


def test_harq_on_a_phone(page, server):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto("/#/simulate")
    field(page, "What is sent").select_option("mcs")
    field(page, "Resource blocks").fill("2")
    field(page, "Noise given as").select_option("esn0_db")
    field(page, "Es/N₀ (dB)").fill("-4, -2")
    field(page, "Frames at most").fill("64")
    job = server.finished(f"/simulations/{submitted(page, 'Simulate')['id']}")
    assert (job["request"]["rv"], job["request"]["until"]["first_errors"]) == ([0, 2, 3, 1], 100)
    expect(status(page)).to_have_text("finished")
    expect(plot(page)).to_be_in_viewport(ratio=1)
    after_two = [point["bler_by_transmission"][1] for point in job["points"]]
    assert [float(text) for text in column(page, "After 2")] == pytest.approx(after_two, rel=0.05)
    assert column(page, "Throughput") == [f"{point['throughput']:.3f}" for point in job["points"]]
    assert fits_the_screen(page)
    assert page.locator(".points .table:visible").evaluate("table => table.scrollWidth <= table.clientWidth")


def test_the_floor_joins_a_runs_plot(page, server, tmp_path):
    job = server.finished(server.submit("simulations", SHORT | {"code": "golay-23", "certify": "search"}))
    page.goto(f"/#/simulate/{job['id']}")
    unfold(page, "Estimate the error floor")
    assert len(column(page, "ML rate")) == 2
    field(page, "Floor at Eb/N₀ (dB)").fill("7, 9")
    started = submitted(page, "Estimate")
    assert started["request"]["decoder"] == job["curves"][0]["decoder"]
    press(page, "Cancel the estimate")
    expect(page.locator(".floor .badge")).to_have_text("cancelled")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete the estimate")
    expect(page.locator(".floor")).to_have_count(0)

    # What a time finds depends on the machine, and what a count of frames finds does not.
    counted = {"code": "golay-23", "ebn0_db": [7, 9], "max_frames": 30_000, "seed": 1}
    floor = server.finished(server.submit("error-floors", counted))
    page.get_by_role("listitem").filter(has_text="Estimated floor").get_by_label("Overlay").click()
    expect(page.locator(".floor .badge")).to_have_text("finished")
    assert len(column(page, "Estimated FER")) == 2
    assert column(page, "Bits of a set")[0] == ", ".join(map(str, floor["sets"][0]["bits"]))
    assert "floor estimate" in downloaded(page, "SVG", tmp_path).read_text()
    assert "golay-23" in downloaded(page, "CSV", tmp_path).read_text()


def test_the_thresholds_of_a_protograph_and_of_a_code(page):
    page.goto("/#/thresholds")
    field(page, "Threshold of").select_option("protograph")
    first = submitted(page, "Find thresholds")
    expect(status(page)).to_have_text("finished")
    assert float(column(page, "Eb/N₀ (dB)")[0]) == pytest.approx(0.628, abs=0.03)  # AR4JA's published figure.
    assert not column(page, "β")
    field(page, "Threshold of").select_option("code")
    field(page, "Family").select_option("wifi")
    field(page, "Channel").select_option("bec")
    press(page, "Find thresholds")
    expect(page.get_by_role("heading", name="wifi-1944-972 · Sum-product · BEC")).to_be_visible()
    page.get_by_role("link", name="3 × 5 protograph").first.click()
    expect(page.get_by_role("heading", name="3 × 5 protograph")).to_be_visible()
    press(page, "Load into the form")
    settle(page)
    assert submitted(page, "Find thresholds")["request"] == first["request"]


def test_a_cancelled_sweep_claims_no_highest_threshold(page, server):
    sweep = {
        "ensemble": {"dv": 3, "dc": 6},
        "channel": "bsc",
        "beta": [0.5 + step / 400 for step in range(200)],
    }
    with server.running("thresholds", sweep) as path:
        server.job_when(path, lambda job: job["points"])
        server.post(f"{path}/cancel", None)
        page.goto(f"/#{path}")
        expect(page.get_by_text("of 200 weights are done")).to_be_visible()
        expect(page.get_by_text("Highest")).to_have_count(0)
