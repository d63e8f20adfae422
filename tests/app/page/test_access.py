import json
from typing import get_args

import pytest
from playwright.sync_api import expect

from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.channel_types import CHANNELS, MODULATIONS
from decoder_core.base.options import Precision
from decoder_core.base.read_options import Format
from tests.app.page.steps import (
    downloaded,
    field,
    fits_the_screen,
    open_decoder,
    open_tab,
    press,
    run_curl,
    unfold,
)
from tests.service import Server

KEY = "sésame $ouvre-toi"


def test_every_view_fits_a_phone_and_labels_its_fields(page):
    page.set_viewport_size({"width": 320, "height": 640})
    open_decoder(page)
    for view in ("Simulate", "Thresholds", "Codes", "Decode"):
        open_tab(page, view)
        assert fits_the_screen(page), view
    labelled = page.locator("input, select, textarea").evaluate_all("all => all.map((c) => c.labels.length)")
    assert set(labelled) == {1}


def test_the_menus_have_the_servers_choices(page):
    def values(label):
        return field(page, label).locator("option").evaluate_all("all => all.map((each) => each.value)")

    page.goto("/#/simulate")
    unfold(page)
    for label, expected in [
        ("Decoder", ALGORITHMS), ("Channel", CHANNELS), ("Modulation", MODULATIONS),
        ("Precision", ["", *get_args(Precision)]),
    ]:  # fmt: skip
        assert sorted(values(label)) == sorted(expected)
    field(page, "Family").select_option("dvbs2")
    assert len(values("Code")) == 21 * 4
    open_tab(page, "Codes")
    unfold(page, "What the file does not say")
    assert values("Format") == ["", *get_args(Format)]


def test_a_choice_that_the_server_gains_reaches_the_page(page, server):
    choices = server.http.get("/choices").json()
    choices["algorithms"]["new"] = choices["algorithms"]["trmp"]
    choices["decoder"]["algorithm"]["options"]["new"] = "Novel"
    page.route("**/choices", lambda route: route.fulfill(json=choices))
    page.goto("/#/simulate")
    field(page, "Decoder").select_option(label="Novel")
    unfold(page)
    expect(field(page, "Edge weight ρ")).to_be_visible()
    expect(field(page, "Weight β")).to_have_count(0)


def test_a_frame_is_decoded_by_keyboard_alone(page):
    open_decoder(page)
    for _ in range(11):
        page.keyboard.press("Tab")
    expect(field(page, "LLRs")).to_be_focused()
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.insert_text("-1" + " 4" * 154)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".bits")).to_have_text("0" * 155)


def test_the_api_reference_needs_nothing_from_outside(page):
    page.goto("/docs")
    expect(page.locator(".opblock-summary-path[data-path='/decode']")).to_be_visible()


@pytest.mark.slow
class TestWithAnApiKey:
    @pytest.fixture
    def origin(self, tab, tmp_path):
        with Server(tmp_path / "server", "--api-key", KEY, workers=0) as server:
            yield server.url

    def test_it_is_asked_for_once_and_sent_with_everything(self, page, origin, tmp_path):
        page.goto(origin)
        field(page, "API key").press("Escape")
        press(page, "Try again")
        field(page, "API key").fill("wrong")
        press(page, "Use this key")
        expect(page.get_by_text("The server refused that key.")).to_be_visible()
        field(page, "API key").fill(KEY)
        field(page, "API key").press("Enter")
        expect(page.locator(".verdict.proven")).to_be_visible()
        answer = run_curl(page, "Decode", tmp_path, LDPC_WITNESS_API_KEY=KEY)
        assert json.loads(answer)["results"][0]["ml_certified"]
        assert KEY not in page.content()

        open_tab(page, "Simulate")
        page.reload()
        press(page, "Simulate")
        expect(page.locator(".plot img:visible")).to_be_visible()
        assert "frame_errors" in downloaded(page, "CSV", tmp_path).read_text()
