"""A verdict belongs to what is on screen, and a file of frames is decoded as a whole."""

import csv
import os

import numpy as np
import pytest
from playwright.sync_api import expect

import ldpc_witness
from decoder_core import Code
from tests.app.page.steps import (
    PROVEN,
    column,
    decode,
    downloaded,
    drop,
    error_of,
    field,
    open_decoder,
    press,
    settle,
    shown_word,
    unfold,
)
from tests.support import noisy_frames

PICKER = "File of frames"


def fresh(page):
    return page.locator(".stack:not(.stale) > .single")


def expect_stale(page):
    expect(page.get_by_text("Out of date")).to_be_visible()
    expect(fresh(page)).to_have_count(0)


def open_file(page, path):
    unfold(page, "Open a file")
    field(page, PICKER).set_input_files(path)


def test_a_file_is_decoded_as_a_whole_and_any_frame_can_be_shown(page, tmp_path):
    code = Code.builtin("nr-128-64")
    llr = np.random.default_rng(1).normal(2.5, 5**0.5, (300, 128))  # More than one request holds.
    llr *= 1 - 2.0 * code.send(code.encode(np.random.default_rng(2).integers(0, 2, (300, 64))))
    np.save(tmp_path / "run 7.npy", llr)
    expected = ldpc_witness.decode(code, llr, certify="messages")
    proven, codewords = expected.ml_certified.sum(), expected.is_codeword.sum()
    assert 0 < codewords < 300
    open_decoder(page)
    field(page, "Costliest proof to try").select_option("messages")
    field(page, "Family").select_option("nr")
    field(page, "Code").fill("nr-128-64")
    open_file(page, tmp_path / "run 7.npy")
    expect(page.locator(".whole")).to_contain_text(
        f"Proven ML: {proven}. Codewords, not proven: {codewords - proven}. Not codewords: {300 - codewords}."
    )
    assert [text == PROVEN for text in column(page, "Outcome")] == expected.ml_certified.tolist()
    words = downloaded(page, "Words", tmp_path)
    assert words.name == "run 7-words.txt"
    assert np.array_equal(np.loadtxt(words), expected.word)
    assert np.array_equal(np.loadtxt(downloaded(page, "Messages", tmp_path)), expected.message)
    with downloaded(page, "Outcomes", tmp_path).open() as file:
        assert [row["is_codeword"] == "true" for row in csv.DictReader(file)] == expected.is_codeword.tolist()

    failed = int(np.flatnonzero(~expected.is_codeword)[-1])
    press(page, f"Show frame {failed}")
    expect(fresh(page)).to_contain_text(f"Frame {failed} of run 7.npy")
    field(page, "Code").press("Enter")
    settle(page)
    expect(fresh(page)).to_contain_text(f"Frame {failed} of run 7.npy")
    expect(page.locator(".verdict")).to_have_text("Not a codeword")

    field(page, "Frame, from 0").fill("2")
    expect_stale(page)
    press(page, "Decode")
    expect(fresh(page)).to_contain_text("Frame 2 of run 7.npy")
    assert shown_word(page) == expected.word[2].tolist()

    decode(page, "3 " * 128)
    expect(fresh(page)).to_contain_text(PROVEN)
    expect(page.get_by_text("run 7.npy").filter(visible=True)).to_have_count(0)


def test_dropped_llrs_stay_on_the_screen_and_pair_with_a_file_of_words(page):
    open_decoder(page, "hamming-7")
    drop(page, "llr.txt", "3 2 3 4 5 6 7\n-1 2 3 4 5 6 7\n2 2 2 2 2 2 2\n")
    expect(page.get_by_role("heading", name="3 frames of llr.txt")).to_be_visible()
    field(page, "The file holds").select_option("word")
    drop(page, "few.txt", "0000000\n0000000\n")
    expect(error_of(page, PICKER)).to_contain_text("same number of frames")
    drop(page, "words.txt", "0000000\n1000000\n1111111\n")
    expect(page.locator(".whole")).to_contain_text("Not codewords: 1")
    assert column(page, "Outcome") == [PROVEN, "Not a codeword", "A codeword, but not the most likely"]


def test_a_verdict_goes_stale_whenever_an_input_changes(page):
    open_decoder(page, "hamming-7")
    for change in (
        lambda: field(page, "LLRs").fill("1 1 1 1 1 1 2"),
        lambda: field(page, "Iterations").fill("7"),
        lambda: field(page, "Decoder").select_option("sum_product"),
    ):
        decode(page, "1 2 3 4 5 6 7")
        expect(fresh(page)).to_contain_text(PROVEN)
        change()
        expect_stale(page)

    decode(page, "1 2 3 4 5 6 7")
    field(page, "Code").select_option("paper-12")
    expect(error_of(page, "LLRs")).to_contain_text("not 7")
    expect_stale(page)
    field(page, "Family").select_option("nr")
    field(page, "Code").fill("nr-100")
    field(page, "Code").press("Enter")
    expect(error_of(page, "Code")).to_contain_text("nr-100")
    expect_stale(page)
    expect(field(page, "LLRs")).to_have_value("1 2 3 4 5 6 7")


def test_the_last_press_of_decode_is_the_one_that_is_answered(page):
    open_decoder(page, "hamming-7")
    held = []
    page.route("**/decode", lambda route: held.append(route), times=1)
    field(page, "LLRs").fill("1 1 1 1 1 1 1")
    with page.expect_request("**/decode"):
        press(page, "Decode")
    decode(page, "-1 -1 -1 -1 -1 -1 -1")
    held[0].continue_()
    expect(fresh(page).locator(".bits")).to_have_text("1111111")


def test_a_refused_file_can_be_mended(page, tmp_path):
    (path := tmp_path / "llr.txt").write_text("1 2 3 4 5 6 x\n")
    open_decoder(page, "hamming-7")
    open_file(page, path)
    expect(field(page, PICKER)).to_have_attribute("aria-invalid", "true")
    expect_stale(page)
    path.write_text("1 2 3 4 5 6 7.5\n")
    os.utime(path, (1, 1))
    press(page, "Read the frame")
    expect(error_of(page, PICKER)).to_contain_text("has changed on disk since it was chosen. Choose it again")
    field(page, PICKER).set_input_files(path)
    expect(fresh(page)).to_contain_text("Frame 0 of llr.txt")


def test_a_capture_is_demapped(page, tmp_path):
    code, random = Code.builtin("wifi-648-324"), np.random.default_rng(1)
    words = code.encode(random.integers(0, 2, (3, code.k)))
    (3 * (1 - 2.0 * words + random.normal(0, 0.5, words.shape))).astype(np.float32).tofile(
        tmp_path / "x.cf32"
    )
    open_decoder(page)
    field(page, "Family").select_option("wifi")
    field(page, "Code").select_option("wifi-648-324")
    unfold(page, "Open a file")
    unfold(page, "What the file does not say")
    field(page, "Modulation").select_option("qpsk")
    field(page, PICKER).set_input_files(tmp_path / "x.cf32")
    expect(page.get_by_text("x.cf32 has 3 frames, demapped with noise variance 4.")).to_be_visible()
    assert np.array_equal(np.loadtxt(downloaded(page, "Words", tmp_path)), words)


def test_fixed_point_has_its_fields_and_its_errors_use_their_labels(page):
    _, (llr,) = noisy_frames(Code.builtin("tanner-155"), 1, 1)
    open_decoder(page)
    unfold(page)
    field(page, "Precision").select_option("fixed")
    field(page, "LLR bits").fill("7")
    field(page, "Posterior bits").fill("6")
    decode(page, str(llr.tolist()))
    expect(error_of(page, "LLR bits")).to_contain_text("wider than “Posterior bits” = 6")
    field(page, "LLR bits").fill("3")
    press(page, "Decode")
    expect(fresh(page)).to_contain_text("fixed, step 1, 3-bit LLRs")
    expected = ldpc_witness.decode("tanner-155", llr, precision="fixed", llr_bits=3, posterior_bits=6)
    assert shown_word(page) == expected.word.ravel().tolist()
    field(page, "Decoder").select_option("adjusted_min_sum")
    press(page, "Decode")
    expect(error_of(page, "Precision")).to_contain_text("to Weighted min-sum, not to Adjusted min-sum")


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ('need proofs; pass certify="search"', "need proofs; set “Proof” to Witness search"),
        ("has no effect until you pass osd_order", "has no effect until you set “OSD order”"),
        ("the file holds 'osd_order' at line 2", "the file holds 'osd_order' at line 2"),
        ("a bit can pass every check", "a bit can pass every check"),
    ],
)
def test_messages_are_put_into_labels(tab, message, reworded):
    script = """async (message) => {
        const { field } = await import("/static/js/field.js");
        const fields = [field("certify", "Proof", { options: { search: "Witness search" } }),
            field("decoder.osd_order", "OSD order"), field("holds", "Values")];
        return (await import("/static/js/wording.js")).inLabels(message, fields);
    }"""
    assert tab.evaluate(script, message) == reworded
