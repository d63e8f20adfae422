"""A decoder or a search that writes to what it is handed can lose a proof, but not forge one."""

import copy
import ctypes

import numpy as np
import pytest

from decoder_core import Code, decode, simulate
from decoder_core.decoders.dispatch import DECODERS
from decoder_core.decoding import levels
from decoder_core.kernels.graph import by_degree
from tests.support import judge

ML_WORD, LLR = [1, 1, 1], [-1.0, -2.0, 0.5]


def overwrite(array, values):
    """As compiled code does, whatever the array's flags say."""
    source = np.ascontiguousarray(np.broadcast_to(values, array.shape), array.dtype)
    ctypes.memmove(array.ctypes.data, source.ctypes.data, source.nbytes)


def magnitudes(frames):
    for array in (frames.llr, frames.sent):
        if array is not None:
            overwrite(array[0], abs(array[0]))


def syndrome(frames):
    overwrite(frames.syndrome, 1)


def graph(frames):
    overwrite(frames.code.edge_bit, [0, 1, 0, 1])
    overwrite(frames.code.derived(by_degree).graph.edge_bit[:4], [0, 1, 0, 1])


def chain(**sending):
    return Code(3, np.array([0, 2, 4]), np.array([0, 1, 1, 2]), **sending)


@pytest.mark.parametrize("harm", [magnitudes, syndrome, graph])
@pytest.mark.parametrize("options", [{}, {"certify": "exact"}, {"algorithm": "ml"}, {"algorithm": "lp"}])
@pytest.mark.parametrize("repeats", [False, True])
def test_a_decoder_that_overwrites_its_input(monkeypatch, harm, options, repeats):
    code, llr = (chain(sent_order=[0, 1, 2, 2]), [*LLR, 0.25]) if repeats else (chain(), LLR)
    honest = DECODERS["lanes"]

    def faulty(frames, *arguments, **keywords):
        harm(frames)
        return honest(frames, *arguments, **keywords)

    assert decode(copy.copy(code), llr, [0, 0], **options).ml_certified[0]
    monkeypatch.setitem(DECODERS, "lanes", faulty)
    assert decode(code, llr, [0, 0], certify="none").word[0].tolist() != ML_WORD
    result = decode(code, llr, [0, 0], include=["certificate"], **options)
    if result.ml_certified[0]:
        assert result.word[0].tolist() == ML_WORD
        assert judge()(**result.claim(0))


def test_the_result_has_the_words_that_were_checked(monkeypatch):
    honest_decoder, honest_search, handed_back = DECODERS["lanes"], levels.try_search, []

    def decoder(*arguments, **keywords):
        handed_back.append(honest_decoder(*arguments, **keywords))
        return handed_back[0]

    def search(ledger, *arguments):
        honest_search(ledger, *arguments)
        for words in (ledger.words, handed_back[0].word):
            overwrite(words, 0)
        magnitudes(ledger.frames)

    monkeypatch.setitem(DECODERS, "lanes", decoder)
    monkeypatch.setattr(levels, "try_search", search)
    result = decode(chain(), LLR, include=["certificate"])
    assert (result.word[0].tolist(), bool(result.ml_certified[0])) == (ML_WORD, True)
    assert result.claim(0)["llr"] == LLR


def test_a_simulations_ml_counts_are_about_the_frames_that_were_sent(monkeypatch):
    options = {
        "channel": {"type": "awgn", "ebn0_db": 0},
        "until": {"max_frames": 60},
        "certify": "exact",
        "seed": 1,
    }
    honest, (truth,) = DECODERS["lanes"], simulate("hamming-7", **options)["points"]

    def faulty(frames, *arguments, **keywords):
        overwrite(frames.llr, abs(frames.llr))
        return honest(frames, *arguments, **keywords)

    monkeypatch.setitem(DECODERS, "lanes", faulty)
    (point,) = simulate("hamming-7", **options)["points"]
    assert point["ml_errors_at_least"] <= truth["ml_errors_at_most"]
    assert point["ml_errors_at_most"] >= truth["ml_errors_at_least"] > 0
