import io
import json
from collections import deque

import numpy as np
import pytest

from decoder_core import Code, InputError, decode
from decoder_core.decoding.result import as_arrays
from tests.support import noisy_frames

GOOD = [1.0] * 12


@pytest.mark.parametrize(
    ("llr", "options", "loc", "words"),
    [
        (GOOD[:11], {}, ("llr",), "12 LLRs, not 11"),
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
