"""A result is plain data: JSON and arrays rebuild it."""

import json

import numpy as np
import pytest

from decoder_core.certificates.ledger import Ledger
from decoder_core.decoding.result import as_arrays, from_arrays
from ldpc_witness import Code, Decoder, DecodeResult, InputError, decode, verify
from tests.support import noisy_frames

CODE = Code.builtin("paper-12")
LLR = noisy_frames(CODE, 0.0, 40)[1]
LLR[3, 4] = -np.inf


@pytest.mark.parametrize(
    "make",
    [
        lambda: decode(CODE, LLR),
        lambda: decode(CODE, LLR, include=["posterior", "messages", "trace", "local_optimality", "message"]),
        lambda: decode(CODE, LLR, precision="fixed", llr_step=0.25, include=["posterior", "messages"]),
        lambda: decode(CODE, LLR, algorithm="lp", include=["certificate", "trace", "posterior"]),
        lambda: decode(CODE, LLR, algorithm="sum_product", include=["trajectory"]),
        lambda: decode(CODE, LLR[0], certify="none"),
        lambda: verify(CODE, LLR, [0] * 12, include=["certificate"]),
    ],
)
def test_json_and_arrays_rebuild_a_result(make):
    result = make()
    document = json.loads(json.dumps(result.to_json(), allow_nan=False))
    of_json, of_arrays = DecodeResult.from_json(document, CODE), from_arrays(as_arrays(result), CODE)
    assert of_json.to_json() == document
    assert of_json.decoder == of_arrays.decoder == result.decoder
    for name in as_arrays(result).keys() - {"heading"}:
        for rebuilt in (of_json, of_arrays):
            got, expected = getattr(rebuilt, name), getattr(result, name)
            np.testing.assert_equal(got, expected, name)
            assert getattr(got, "dtype", list) == getattr(expected, "dtype", list), name
    assert not any(isinstance(value, Ledger) for value in vars(result).values())


def test_fixed_point_values_are_integers_in_json():
    (row,) = decode(CODE, LLR[0], precision="fixed", include=["posterior", "messages"]).to_json()["results"]
    assert len(row["messages"]) == CODE.edges
    assert {type(value) for value in row["posterior"] + row["messages"]} == {int}


def test_a_result_from_json_says_what_it_lacks():
    document = decode(CODE, abs(LLR[0]), include=["certificate"]).to_json()
    with pytest.raises(InputError, match="needs the LLRs"):
        DecodeResult.from_json(document, CODE).claim(0)
    with pytest.raises(InputError, match="not the code of this result"):
        DecodeResult.from_json(document, Code.builtin("hamming-7"))


@pytest.mark.parametrize("name", ["nr-bg2-z8", "nr-400-24", "tanner-155"])
def test_one_frame_keeps_the_values_as_given_and_a_message_of_its_own(name):
    code = Code.builtin(name)
    decoder, llr = Decoder(code, certify="none"), noisy_frames(code, 5.0, 2)[1].astype(np.float32)
    for frame in (each[bits] for each in llr for bits in (code.sent_bits, slice(None))):
        if len(frame) in code.frame_lengths:
            one, batch = decoder.decode(frame), decoder.decode(frame[None])
            np.testing.assert_array_equal(one._received("").given, batch._received("").given)
            assert one.to_json() == batch.to_json()
            np.testing.assert_array_equal(one.message, one.word[:, code.information_positions])
            assert not np.shares_memory(one.message, one.word)
