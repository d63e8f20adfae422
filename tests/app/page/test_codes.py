import json

import numpy as np
import pytest
from playwright.sync_api import expect

from decoder_core import Code
from tests.app.page.steps import HOSTILE, downloaded, drop, error_of, field, open_tab, press, run_curl, unfold
from tests.support import shared

PICKER = "Drop a file, or choose one"
_INKED = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [...Array(data.length / 4).keys()].filter((cell) => data[4 * cell + 3]);
}"""


def figure(page, name):
    return page.locator(f"dt:text-is('{name}') + dd")


def test_an_uploaded_code_is_drawn_and_its_hostile_name_stays_text(page, server, tmp_path):
    code = Code.from_checks(6, [[0, 1, 5], [1, 2, 3], [0, 3, 4]])
    path = tmp_path / HOSTILE
    path.write_bytes(code.export("alist"))
    page.goto("/#/codes")
    field(page, PICKER).set_input_files(path)
    expect(page.get_by_role("heading", level=3)).to_have_text(HOSTILE)
    expect(figure(page, "Rate")).to_have_text("0.5")
    expect(figure(page, "Check degrees")).to_have_text("3 (3 checks)")
    assert page.locator("canvas").evaluate(_INKED) == [0, 1, 5, 7, 8, 9, 12, 15, 16]
    assert Code.from_file(downloaded(page, "mtx", tmp_path)).id == code.id

    again = json.loads(run_curl(page, "Store it, from the file’s folder", tmp_path))
    assert (again["id"], again["name"]) == (code.id, HOSTILE)
    assert not (tmp_path / "made").exists()
    field(page, PICKER).set_input_files(path.rename(tmp_path / "again.alist"))
    expect(page.get_by_text("“again.alist” was already here")).to_be_visible()
    expect(page.get_by_role("heading", level=3)).to_have_text(HOSTILE)
    open_tab(page, "Decode")
    expect(page.locator(".single")).to_contain_text(HOSTILE)
    expect(page.locator("main img")).to_have_count(0)

    open_tab(page, "Codes")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Delete")
    expect(page.get_by_role("heading", level=3)).to_have_text("tanner-155")
    expect(page.locator(".card:focus")).to_contain_text("tanner-155")
    assert server.http.get(f"/codes/{code.id}").status_code == 404


def test_a_standard_code_is_picked_by_its_family_and_survives_a_reload(page):
    page.goto("/#/codes")
    field(page, "Family").select_option("ar4ja")
    field(page, "Code").select_option("ar4ja-1280-1024")
    expect(page.get_by_role("heading", level=3)).to_have_text("ar4ja-1280-1024")
    page.reload()
    expect(figure(page, "Bits sent")).to_have_text("1,280")
    expect(figure(page, "Punctured")).to_have_text("128")
    expect(field(page, "Family")).to_have_value("ar4ja")


def test_a_file_dropped_on_a_view_without_files_is_stored_with_its_warnings(page):
    page.goto("/#/thresholds")
    expect(field(page, "Bit degree")).to_be_visible()
    drop(page, "dropped.txt", "1 2 4\n2 3 5\n1 3 6\n")
    expect(page.get_by_role("heading", name="dropped.txt")).to_be_visible()
    expect(page.locator(".warning:visible")).to_contain_text("the bits were counted from 1 to 6")


def test_the_distance_of_the_golay_code_is_proven_and_found_again(page, tmp_path):
    page.goto("/#/codes")
    field(page, "Code").select_option("golay-23")
    expect(page.get_by_role("heading", level=3)).to_have_text("golay-23")
    press(page, "Find the distance")
    expect(page.get_by_text("The minimum distance is 7.")).to_be_visible()
    page.reload()
    word = np.loadtxt(downloaded(page, "Download the codeword", tmp_path), np.uint8)
    assert (word.sum(), Code.builtin("golay-23").syndrome(word).any()) == (7, False)
    field(page, "Code").select_option("hamming-7")
    expect(page.get_by_text("The minimum distance is 7.")).to_have_count(0)


@pytest.mark.slow
def test_a_large_code_that_needs_an_option(page):
    page.goto("/#/codes")
    field(page, PICKER).set_input_files(shared("codes/5G_bg1.csv"))
    expect(error_of(page, PICKER)).to_contain_text("set “Lifting Z”")
    field(page, "Lifting Z").fill("0")
    press(page, "Store the code")
    expect(error_of(page, "Lifting Z")).to_contain_text("greater than or equal to 1")
    field(page, "Lifting Z").fill("384")
    press(page, "Store the code")
    expect(figure(page, "Bits n")).to_have_text("26,112")
    expect(page.get_by_text("Each dot covers 37 × 37 entries.")).to_be_visible()
    expect(page.locator("canvas")).to_have_attribute("width", "706")
    unfold(page, "The same with curl")
    expect(page.get_by_text("lifting=384")).to_be_visible()
