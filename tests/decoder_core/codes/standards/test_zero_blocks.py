"""Zeros pass every CRC, so they may pass only on the evidence."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

from decoder_core.base.effort import local_effort
from decoder_core.base.options import DecodeOptions
from ldpc_witness import TransportBlock, demap, modulate

FAULT = json.loads(Path(__file__).with_name("noise_block.json").read_text())
BLOCK = TransportBlock(**FAULT["block"])
each_decoder = pytest.mark.parametrize(
    "decoder",
    [
        {},
        {"beta": 1, "offset": 0.5},
        {"beta": 1, "offset": 50, "precision": "int8", "schedule": "layered"},
        {"beta": 0},
        {"max_iterations": 1},
        {"algorithm": "sum_product"},
        {"beta": 1, "offset": 5, "osd_order": 0},
    ],
    ids=str,
)


def passes(llr, decoder, rv=0):
    options = DecodeOptions.parse({"decoder": {"max_iterations": 20} | decoder, "certify": "none"})
    return BLOCK.decode_many([llr], rv, options, local_effort(None, 1)).crc_ok


def test_noise_that_an_offset_turns_into_zeros_fails():
    result = BLOCK.decode(FAULT["llr"], FAULT["rv"], **FAULT["decoder"])
    assert not result.message.any()
    assert not result.crc_ok


@each_decoder
@pytest.mark.parametrize("rv", [0, 1])
def test_no_noise_passes(decoder, rv):
    rng = np.random.default_rng(1)
    noise = rng.standard_normal((20, 240))
    kinds = [noise * scale for scale in (1e-30, 0.3, 1e30)]
    kinds += [noise * (rng.random(noise.shape) < share) for share in (0, 0.05, 0.3)]
    kinds += [-abs(noise)]
    assert not passes(np.vstack(kinds), decoder, rv).any()


@each_decoder
def test_a_faint_message_is_not_taken_for_zeros(decoder):
    """Nor one whose only 1 is a punctured bit."""
    messages = np.vstack([np.eye(32, dtype=int), np.random.default_rng(1).integers(0, 2, (8, 32))])
    llr = 0.01 * (1 - 2.0 * BLOCK.encode_many(messages))
    for message, values in zip(messages, llr, strict=True):
        result = BLOCK.decode(values, certify="none", **decoder)
        assert not result.crc_ok or (result.message == message).all()


@each_decoder
def test_zeros_that_are_plain_to_see_pass(decoder):
    noise = np.random.default_rng(1).standard_normal((20, 240))
    fading = np.random.default_rng(2).exponential(400, (20, 240))
    levels = np.tile([0.9, 0.1], (1, 120))
    kinds = [scale * (1 + sigma * noise) for scale in (1e-3, 1, 1e3) for sigma in (0, 0.2, 0.3)]
    llr = np.vstack([*kinds, fading, fading / 100, np.ceil(fading / 100), levels])
    assert passes(llr, decoder)[(llr > 0).all(axis=1)].all()


@pytest.mark.parametrize("decoder", [{}, {"algorithm": "sum_product"}, {"osd_order": 1}], ids=str)
def test_zeros_pass_as_often_as_another_message(decoder):
    llr = 2 * (1 + 1.4 * np.random.default_rng(1).standard_normal((200, 240))) / 1.4**2
    other = passes(llr * (1 - 2.0 * BLOCK.encode([1, 1, 0, 1] * 8)), decoder)
    assert 0.5 < other.mean() < 1
    assert (passes(llr, decoder) == other).all()


def test_unsigned_values_of_a_message_do_not_pass_as_zeros():
    sent = BLOCK.encode([1, 1, 0, 1] * 8)
    signal = np.random.default_rng(1).normal(1 - 2.0 * sent, 0.3)
    assert not passes(np.array([sent, 1 - sent, np.round(128 + 50 * signal), expit(4 * signal)]), {}).any()


@pytest.mark.parametrize(("modulation", "q"), [("qpsk", 2), ("16qam", 4), ("64qam", 6), ("256qam", 8)])
def test_zeros_pass_on_any_constellation(modulation, q):
    block = TransportBlock(8064, 12000 + q, 0.24, q)
    symbols = modulate(block.encode(np.zeros(8064)), modulation)
    assert block.decode(np.ones(block.bits)).crc_ok
    for variance in (1e-4, 1e-3, 1e-2):
        noise = np.random.default_rng(1).normal(0, (variance / 2) ** 0.5, (2, symbols.size))
        for llr in (
            demap(symbols + noise[0] + 1j * noise[1], variance, modulation),
            demap(symbols, 1, modulation),
        ):
            assert block.decode(llr, certify="none").crc_ok
            assert block.decode(np.round(100 * llr / llr.max()).astype(np.int8), certify="none").crc_ok
