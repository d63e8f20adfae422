"""CCSDS C2 as spacecraft send it."""

import copy
import hashlib

import numpy as np
import pytest

from decoder_core import Code, InputError, decode, verify

CODE = Code.builtin("ccsds-8160-7136")
GENERATOR_ROWS = "312a2899f911cfbb243e7a92d68d155e9d01aa32fcadd48385369a86b422afa9"
"""SHA-256 of every 223rd row of the generator as it is sent, from the standard's table of 28 circulants."""


def generator_rows(code):
    messages = np.zeros((32, code.k), np.uint8)
    messages[range(32), range(0, 7136, 223)] = 1
    return code.send(code.encode(messages))


def test_the_encoder_is_the_standards_generator():
    assert hashlib.sha256(np.packbits(generator_rows(CODE)).tobytes()).hexdigest() == GENERATOR_ROWS
    assert CODE.checks == Code.builtin("ccsds-8176-7154").checks
    # The first bit that is sent meets row 18 of the first circulant.
    first_row = np.roll(generator_rows(CODE)[0, 7136 : 7136 + 511], -18)
    assert np.packbits([0, *first_row[:31]]).tobytes().hex() == "55bf56cc"


@pytest.mark.parametrize("way", ["copy", "json", "alist", "mtx", "npz"])
def test_it_is_the_same_code_in_a_file(way):
    code = copy.copy(CODE) if way == "copy" else Code.from_bytes(CODE.export(way))
    assert (code.id, code.summary()["standard"]) == (CODE.id, CODE.standard)
    assert (generator_rows(code) == generator_rows(CODE)).all()


def test_the_bare_matrix_keeps_its_four_words_for_a_message():
    assert Code.from_matrix(CODE.matrix, shortened="first:18").k == 7138


def test_a_frame_decodes_whatever_arrives_for_its_closing_zeros():
    rng = np.random.default_rng(1)
    messages = rng.integers(0, 2, (3, 7136))
    sent = CODE.send(CODE.encode(messages))
    assert (sent[:, :7136] == messages).all()
    assert not sent[:, -2:].any()
    llr = 1 - 2.0 * sent + 0.4 * rng.standard_normal(sent.shape)
    llr[:, -2:] = -1e9
    result = decode(CODE, llr)
    assert result.is_codeword.all()
    assert (result.message == messages).all()


@pytest.mark.parametrize("certify", ["none", "search"])
def test_a_word_of_h_that_is_never_sent_is_no_codeword(certify):
    word = CODE.encode(np.random.default_rng(1).integers(0, 2, 7136))[0]
    other = word ^ (np.arange(8176) >= 8176 - 511)
    assert not CODE.syndrome(other).any()
    llr = 1 - 2.0 * CODE.send([word, other])
    both, alone = decode(CODE, llr, certify=certify), decode(CODE, llr[1], certify=certify)
    assert (both.word == [word, other]).all()
    assert (both.is_codeword.tolist(), alone.is_codeword.tolist()) == ([True, False], [False])
    assert both.ml_certified.tolist() == [certify != "none", False]
    assert not verify(CODE, llr[1], other, certify="search").ml_certified[0]


def test_a_frame_as_sent_is_told_of_this_name():
    with pytest.raises(InputError, match="ccsds-8160-7136"):
        decode("ccsds-8176-7154", np.ones(8160))
