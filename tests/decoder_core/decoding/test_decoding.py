import io
import json
import pickle
from collections import deque

import numpy as np
import pytest

from decoder_core import Code, Decoder, InputError, decode
from decoder_core.base.options import (
    DecodeKeywords,
    DecodeOptions,
    DecoderKeywords,
    DecoderOptions,
    VerifyKeywords,
    VerifyOptions,
)
from decoder_core.decoding.result import as_arrays
from tests.support import noisy_frames

GOOD = [1.0] * 12


@pytest.mark.parametrize(
    ("llr", "options", "loc", "words"),
    [
        (GOOD[:11], {}, ("llr",), "12 LLRs, not 11"),
        ([1 + 1j] * 6, {}, ("llr",), "demap"),
        (np.ones((2, 6), np.complex64), {}, ("llr",), "demap"),
        ([GOOD, GOOD[:3]], {}, ("llr", 1), "12 LLRs, not 3"),
        ([GOOD, [*GOOD[:11], np.nan]], {}, ("llr", 1, 11), "NaN"),
        ([*GOOD[:11], np.nan], {"algorithm": "amp"}, ("llr", 0, 11), "NaN"),
        ([*GOOD[:11], np.nan], {"precision": "int8"}, ("llr", 0, 11), "NaN"),
        ([*GOOD[:11], "1.5"], {}, ("llr", 11), "must be a number"),
        ([*GOOD[:11], None], {}, ("llr", 11), "must be a number"),
        ([*GOOD[:11], True], {}, ("llr", 11), "must be a number"),
        (np.ones((12, 5)), {}, ("llr",), "transpose"),
        (np.ones(12, complex), {}, ("llr",), "real numbers"),
        (np.full(12, 2**60 + 1), {}, ("llr",), "would round"),
        ([*GOOD[:11], 2**53 + 1], {}, ("llr", 11), "cannot hold exactly"),
        ([*GOOD[:11], 10**400], {}, ("llr", 11), "cannot hold exactly"),
        (deque([GOOD, [1.0]]), {}, ("llr",), "all of one length"),
        (GOOD, {"syndrome": [0] * 8}, ("syndrome",), "9 bits, not 8"),
        (GOOD, {"syndrome": [2] * 9}, ("syndrome",), "not 0 or 1"),
        ([GOOD] * 3, {"syndrome": [[0] * 9] * 2}, ("syndrome",), "2 rows, but llr has 3"),
        (GOOD, {"betta": 1}, ("betta",), "the valid ones are algorithm, beta"),
        (GOOD, {"beta": 1.5}, ("decoder", "beta"), "from 0 to 1"),
        (GOOD, {"stop": "soon"}, ("decoder", "stop"), "'consistent', 'codeword'"),
        (GOOD, {"algorithm": "amp", "schedule": "layered"}, ("decoder", "schedule"), "not to amp"),
        (GOOD, {"threads": 0}, ("threads",), "from 1"),
    ],
)
def test_bad_input_says_what_and_where(llr, options, loc, words):
    with pytest.raises(InputError, match=words) as caught:
        decode("paper-12", llr, **options)
    assert caught.value.loc == loc


@pytest.mark.parametrize(
    "reshape",
    [
        np.asfortranarray,
        lambda llr: llr.astype(">f8"),
        lambda llr: llr.astype(np.int8),
        np.ndarray.tolist,
        list,
    ],
)
def test_any_layout_of_the_same_numbers_decodes_alike(reshape):
    code = Code.builtin("tanner-155")
    llr = np.rint(noisy_frames(code, 2.0, 9)[1])
    assert decode(code, reshape(llr)).to_json() == decode(code, llr).to_json()


def test_a_punctured_code_takes_only_the_llrs_that_were_sent():
    code = Code.from_checks(155, Code.builtin("tanner-155").checks, punctured=[0, 7, 154])
    sent, llr = noisy_frames(code, 6.0, 5)
    result = decode(code, np.delete(llr, [0, 7, 154], axis=1), include=["message"])
    assert result.to_json() == decode(code, llr, include=["message"]).to_json()
    np.testing.assert_array_equal(code.encode(result.message), sent)


def test_an_empty_batch_gives_empty_results():
    assert decode("paper-12", np.empty((0, 12))).to_json()["results"] == []


def test_each_reason_has_its_case():
    code = Code.from_matrix([[1, 0, 0, 0], [1, 1, 1, 0], [1, 1, 1, 0], [0, 1, 1, 1], [0, 0, 0, 1]])
    llr, options = [-2.2, 2.2, 2.2, -2.2], {"beta": 1, "stop": "codeword"}
    reasons = [decode(code, llr, certify=level, **options).reason[0] for level in ("none", "search", "exact")]
    assert reasons == ["not_attempted", "not_found", "better_word"]
    assert decode(Code.from_matrix([[1, 1]]), ["inf", "-inf"]).reason == ["not_a_codeword"]


def test_the_arrays_hold_what_the_json_does_and_need_no_pickle():
    code = Code.builtin("hamming-7")
    result = decode(code, noisy_frames(code, 0.0, 50)[1], algorithm="lp", include=["certificate"])
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **as_arrays(result))
    arrays = np.load(io.BytesIO(file.getvalue()))
    for index, row in enumerate(result.to_json()["results"]):
        assert arrays["word"][index].tolist() == row["word"]
        assert arrays["reason"][index] == (row["reason"] or "")
        assert json.loads(arrays["certificate"][index] or "null") == row["certificate"]
        np.testing.assert_array_equal(arrays["pseudo_codeword"][index], row.get("pseudo_codeword", np.nan))


def test_infinite_posteriors_and_huge_costs_stay_valid_json():
    result = decode(Code.from_matrix([[1, 1, 0]]), [-1.7e308, -1.7e308, "-inf"], include=["posterior"])
    row = json.loads(json.dumps(result.to_json(), allow_nan=False))["results"][0]
    assert (row["posterior"][2], row["cost"]) == ("-inf", -np.finfo(float).max)


def test_the_common_slips_get_their_warning_and_good_frames_none():
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 2.0, 1)
    assert "looks like bits" in decode(code, sent).warnings[0]
    assert "reversed" in decode(code, -llr).warnings[0]
    assert "reversed" in decode("paper-12", -np.linspace(1, 2, 12)).warnings[0]
    assert decode(code, llr, algorithm="sum_product", beta=0.5).warnings == [
        "beta has no effect on sum_product"
    ]
    assert "ties" in decode(code, np.sign(llr), beta=1).warnings[0]
    assert not any(decode(code, frame).warnings for frame in noisy_frames(code, -1.0, 60)[1])


@pytest.mark.parametrize("options", [{}, {"algorithm": "ml", "max_seconds": 60}, {"include": ["posterior"]}])
def test_a_decoder_gives_what_decode_does_every_time(options):
    code = Code.builtin("tanner-155")
    decoder = Decoder(code, **options)
    for frame in noisy_frames(code, 3.0, 5)[1]:
        assert decoder.decode(frame).to_json() == decode(code, frame, **options).to_json()


def test_the_typed_keywords_are_the_models_fields():
    assert DecoderKeywords.__annotations__.keys() == DecoderOptions.model_fields.keys()
    assert VerifyKeywords.__annotations__.keys() == VerifyOptions.model_fields.keys()
    assert DecodeKeywords.__annotations__.keys() == {
        *DecodeOptions.model_fields,
        *DecoderOptions.model_fields,
    }


@pytest.mark.parametrize("dtype", [np.int8, np.int16])
@pytest.mark.parametrize("options", [{}, {"precision": "int8"}, {"algorithm": "amp"}, {"osd_order": 1}])
def test_integer_llrs_give_what_the_same_floats_do(dtype, options):
    code = Code.from_checks(155, Code.builtin("tanner-155").checks, punctured=[0, 7])
    llr = (noisy_frames(code, 2.0, 9)[1][:, code.sent_bits] * 30).clip(-128, 127).astype(dtype)
    for frames in (llr, llr[0]):
        ours, floats = (
            decode(code, each, include=["posterior"], **options) for each in (frames, 1.0 * frames)
        )
        assert ours.to_json() == floats.to_json()


@pytest.mark.parametrize("options", [{}, {"osd_order": 1}, {"algorithm": "trmp"}, {"algorithm": "ml"}])
@pytest.mark.parametrize("least", [0.5, -0.5])
def test_one_prior_serves_many_syndromes(options, least):
    code, rng = Code.builtin("paper-12"), np.random.default_rng(0)
    prior, syndromes = np.linspace(least, 3, 12), code.syndrome(rng.random((40, 12)) < 0.1)
    options = {"include": ["certificate"], **options}
    shared, tiled = (decode(code, llr, syndromes, **options) for llr in (prior, np.tile(prior, (40, 1))))
    assert shared.to_json() == tiled.to_json()


def test_a_default_answer_has_the_trajectories_that_a_replay_finds():
    met = set()
    for name, beta in (("paper-12", 1), ("paper-12", 0.5), ("paper-12", 0.3), ("tanner-155", 0.8)):
        llr = np.rint(noisy_frames(Code.builtin(name), 0.0, 150)[1])
        quick, replayed = (decode(name, llr, beta=beta, include=each) for each in ((), ["trajectory"]))
        for row in np.flatnonzero(quick.iterations == 100):
            assert quick.trajectory[row] == replayed.trajectory[row]
            met.add(quick.trajectory[row])
    assert met >= {"converged", "oscillating", "undecided"}


@pytest.mark.parametrize("name", ["paper-12", "nr-128-64", "nr-bg2-z8"])
@pytest.mark.parametrize("dtype", [np.float64, np.int8])
def test_one_frame_at_a_time_gives_what_a_batch_does_and_keeps_it(name, dtype):
    code = Code.builtin(name)
    llr = (3 * noisy_frames(code, 1.0, 12)[1][:, code.sent_bits]).astype(dtype)
    llr[5, 0] = np.inf if dtype == np.float64 else 0
    decoder, buffer, singles = Decoder(code, certify="none"), np.empty_like(llr[0]), []
    for buffer[:] in llr:
        singles.append(decoder.decode(buffer))
    singles[0] = pickle.loads(pickle.dumps(singles[0]))
    assert [one.to_json()["results"][0] for one in singles] == decoder.decode(llr).to_json()["results"]
