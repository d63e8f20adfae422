import json

import numpy as np
import pytest
from playwright.sync_api import expect

from decoder_core import Code
from decoder_core.decoders.weights import auto_beta
from tests.app.page.steps import (
    PROVEN,
    column,
    decode,
    downloaded,
    error_of,
    field,
    open_decoder,
    press,
    run_curl,
    settle,
    shown_word,
    unfold,
)
from tests.support import judge, noisy_frames


def flags(page):
    return page.locator(".flag .badge").all_text_contents()


def test_it_opens_on_a_proven_word_whose_certificate_the_judge_accepts(page, tmp_path):
    open_decoder(page)
    expect(page.locator(".verdict")).to_have_text(PROVEN)
    expect(page.get_by_text("It is the word that was sent.")).to_be_visible()
    assert flags(page) == ["yes", "yes", "yes"]
    assert column(page, "Failed checks")[-1] == "0"
    llr = np.array(field(page, "LLRs").input_value().split(), float)
    changed = np.count_nonzero((llr < 0) != shown_word(page))
    assert page.locator(".bits .corrected").count() == changed > 0

    claim = json.loads(downloaded(page, "Download the certificate", tmp_path).read_text())
    assert (claim["llr"], claim["word"]) == (llr.tolist(), shown_word(page))
    assert json.loads(run_curl(page, "Encode the random message", tmp_path))["words"] == [claim["word"]]
    for command in ("Decode", "Check the downloaded certificate"):
        (result,) = json.loads(run_curl(page, command, tmp_path))["results"]
        assert (result["word"], result["ml_certified"]) == (claim["word"], True)
    assert judge()(claim["code"]["checks"], claim["llr"], claim["word"], claim["certificate"])


@pytest.mark.slow
def test_a_drawn_frame_has_the_noise_that_was_asked_for(page):
    open_decoder(page, "regular-1008")
    field(page, "Eb/N₀ (dB)").fill("6")
    field(page, "Eb/N₀ (dB)").press("Enter")
    settle(page)
    expect(page.get_by_text("It is the word that was sent.")).to_be_visible()
    towards_sent = np.array(field(page, "LLRs").input_value().split(), float) * (
        1 - 2 * np.array(shown_word(page))
    )
    mean = 4 * Code.builtin("regular-1008").rate * 10**0.6
    assert abs(towards_sent.mean() / mean - 1) < 0.06
    assert abs(towards_sent.var() / (2 * mean) - 1) < 0.15


def test_pasted_llrs_are_decoded_and_a_costlier_proof_is_one_click_away(page):
    open_decoder(page, "paper-12")
    field(page, "Costliest proof to try").select_option("none")
    decode(page, "2,1; -0,4; 1,7; inf; 2,2; 1,1; 0,9; 2,5; 1,8; 2; 1,4; 2,6")
    expect(page.get_by_text("read with decimal commas")).to_be_visible()
    assert shown_word(page) == [0] * 12
    assert flags(page) == ["yes", "yes", "no"]
    expect(page.locator(".bits .corrected")).to_have_attribute("title", "Bit 1: LLR -0.4")
    expect(page.get_by_text("It is the word that was sent.")).to_have_count(0)
    press(page, "Try a costlier proof: Witness search")
    expect(page.locator(".verdict")).to_have_text(PROVEN)


@pytest.mark.slow
def test_every_decoder_runs_with_the_fields_that_it_shows(page):
    open_decoder(page, "paper-12")
    for algorithm, name in [
        ("sum_product", "Sum-product"),
        ("adjusted_min_sum", "Adjusted min-sum ·"),
        ("amp", "Attenuated max-product"),
        ("trmp", "Tree-reweighted max-product"),
        ("osd", "Ordered statistics (OSD), order 2"),
        ("lp", "Linear programming"),
        ("ml", "Exact ML"),
    ]:
        field(page, "Decoder").select_option(algorithm)
        decode(page, "2 -0.4 2 2 2 2 2 2 2 2 2 2")
        expect(page.get_by_text(f"LLRs · {name}")).to_be_visible()
        assert shown_word(page) == [0] * 12
        expect(page.locator(".warning:visible")).to_have_count(0)


def test_a_5g_frame_is_drawn_as_it_is_sent_and_proven_on_those_values(page, tmp_path):
    code = Code.builtin(name := "nr-400-40-q2")  # It shortens, punctures, repeats and interleaves.
    open_decoder(page)
    field(page, "Eb/N₀ (dB)").fill("7")
    field(page, "Family").select_option("nr")
    expect(page.get_by_text("nr-1000-500 · 1,000")).to_be_visible()
    field(page, "Code").fill("nr-10-500")
    field(page, "Code").press("Tab")
    expect(error_of(page, "Code")).to_contain_text("is no 5G code")
    field(page, "Code").fill(name)
    field(page, "Code").press("Tab")
    expect(page.locator(".single")).to_contain_text(f"{name} · ")
    settle(page)
    expect(page.get_by_text("It is the word that was sent.")).to_be_visible()
    expect(page.locator(".single")).to_contain_text(f"β = {auto_beta(code)}")
    llr = np.array(field(page, "LLRs").input_value().split(), float)
    claim = json.loads(downloaded(page, "Download the certificate", tmp_path).read_text())
    assert claim["llr"] == llr.tolist()  # A sum of repeats would be rounded.
    assert json.loads(run_curl(page, "Check the downloaded certificate", tmp_path))["results"][0][
        "ml_certified"
    ]


def test_llrs_come_from_a_file_exactly(page, tmp_path):
    frames = np.array([[1] * 7, [-0.1, 2.0**60, np.inf, 3, 1e-40, 2, 1]], np.float32)
    np.save(tmp_path / "frames.npy", frames)
    open_decoder(page, "hamming-7")
    unfold(page, "Open a file")
    field(page, "Frame, from 0").fill("2")
    field(page, "File of frames").set_input_files(tmp_path / "frames.npy")
    expect(error_of(page, "Frame, from 0")).to_contain_text("last frame is 1")
    field(page, "Frame, from 0").fill("1")
    with page.expect_response("**/decode") as answer:
        press(page, "Read the frame")
    assert answer.value.ok
    assert [float(value) for value in answer.value.request.post_data_json["llr"]] == frames[1].tolist()
    expect(page.get_by_text("Frame 1 of frames.npy")).to_be_visible()
    settle(page)

    (tmp_path / "word.txt").write_text("0000000\n1110000\n")
    field(page, "The file holds").select_option("word")
    field(page, "File of frames").set_input_files(tmp_path / "word.txt")
    expect(field(page, "Word to verify")).to_have_value("1110000")


def test_a_word_with_a_syndrome_is_refuted_and_the_likelier_one_is_proven(page, tmp_path):
    open_decoder(page, "hamming-7")
    field(page, "LLRs").fill("1 1 5 4 4 4 4")
    unfold(page, "A syndrome, or a word")
    field(page, "Syndrome").fill(str(Code.builtin("hamming-7").syndrome([0, 0, 1, 0, 0, 0, 0]).ravel()))
    field(page, "Word to verify").fill("0010000")
    press(page, "Verify")
    expect(page.locator(".verdict")).to_have_text("A codeword, but not the most likely")
    press(page, "Verify the likelier word")
    expect(page.locator(".verdict")).to_have_text(PROVEN)
    assert shown_word(page) == [1, 1, 0, 0, 0, 0, 0]
    downloaded(page, "Download the certificate", tmp_path)
    assert json.loads(run_curl(page, "Check the downloaded certificate", tmp_path))["results"][0][
        "ml_certified"
    ]


def test_errors_appear_beside_their_field(page):
    open_decoder(page, "hamming-7")
    decode(page, "1 2 3")
    expect(error_of(page, "LLRs")).to_contain_text("7 LLRs, not 3")
    expect(page.locator(".stale .verdict")).to_be_visible()
    decode(page, "1 2 3 x 5 6 7")
    expect(error_of(page, "LLRs")).to_contain_text("Value 4: “x” is not a number")

    unfold(page)
    field(page, "Seconds allowed").fill("1e6")
    page.get_by_text("More options").filter(visible=True).click()
    decode(page, "1 2 3 4 5 6 7")
    expect(error_of(page, "Seconds allowed")).to_contain_text("over this server’s limit of 60")
    expect(field(page, "Seconds allowed")).to_be_focused()
    expect(error_of(page, "LLRs")).to_be_empty()


@pytest.mark.slow
def test_the_curl_command_holds_more_llrs_than_an_argument_could(page, server, tmp_path):
    checks = [[bit, bit + 1] for bit in range(0, 12_000, 2)]
    stored = server.post("/codes", {"n": 12_000, "checks": checks}, 201)
    _, (llr,) = noisy_frames(Code.from_checks(12_000, checks), 3, 1)
    text = json.dumps(llr.tolist())
    assert len(text) > 2**17
    open_decoder(page, stored["id"])
    field(page, "Weight β").fill("1")
    decode(page, text)
    (result,) = json.loads(run_curl(page, "Decode", tmp_path))["results"]
    assert result["word"] == (llr.reshape(-1, 2).sum(axis=1) < 0).repeat(2).tolist()
    assert shown_word(page) == result["word"][:1200]
    server.http.delete(f"/codes/{stored['id']}")
