import numpy as np
import pytest

from decoder_core.base.channel_types import MODULATIONS
from decoder_core.simulation.modulation import demap_capture
from decoder_core.simulation.symbol_options import DemapOptions
from ldpc_witness import Code, decode, demap, modulate

pytestmark = pytest.mark.filterwarnings("error")
DVB = "dvbs2-16200-11880"
CODE = Code.builtin("nr-1800-900-q6")


def noisy(symbols, esn0_db, seed=0):
    noise = np.random.default_rng(seed).normal(size=(*symbols.shape, 2)) @ [1, 1j]
    return symbols + noise * (10 ** (-esn0_db / 10) / 2) ** 0.5


def clean(modulation, count=3000):
    return modulate(
        np.random.default_rng(1).integers(0, 2, count * MODULATIONS[modulation]), modulation, code=DVB
    )


@pytest.mark.parametrize(
    ("modulation", "esn0_db", "gain"),
    [
        ("bpsk", 0, 1),
        ("qpsk", 2, 1e-3),
        ("8psk", 7, 3),
        ("32apsk", 14, 9000),
        ("64qam", 16, 1 / 3),
        ("256qam", 40, 2),
    ],
)
def test_the_estimates_are_near_the_truth_and_give_the_llrs(modulation, esn0_db, gain):
    symbols = gain * noisy(clean(modulation), esn0_db)
    llr = demap(symbols, None, modulation, code=DVB)
    assert llr[:9].gain == pytest.approx(gain, rel=0.04)
    assert llr.noise_variance == pytest.approx(gain**2 * 10 ** (-esn0_db / 10), rel=0.12)
    np.testing.assert_array_equal(llr, demap(symbols, llr.noise_variance, modulation, llr.gain, code=DVB))


def test_real_symbols_known_fading_and_no_noise():
    assert demap(noisy(clean("bpsk"), 3).real, None, "bpsk").noise_variance == pytest.approx(0.5, rel=0.1)
    fading = noisy(np.zeros(3000), 0, seed=5)
    llr = demap(2 * noisy(fading * clean("16qam"), 15), None, "16qam", fading)
    assert (llr.gain, llr.noise_variance) == pytest.approx((2, 4 * 10**-1.5), rel=0.1)
    rounded = np.round(90 * clean("64qam", 100))
    np.testing.assert_allclose(modulate(demap(rounded, None, "64qam") < 0, "64qam"), clean("64qam", 100))


@pytest.mark.parametrize(
    ("modulation", "symbols", "words"),
    [
        ("64qam", noisy(clean("64qam"), 12) * np.exp(0.35j), r"off by about (1[6-9]|2[0-4])°"),
        ("64qam", noisy(clean("64qam", 300), 22) * np.exp(-0.1j), "do not fit"),
        ("64qam", noisy(clean("64qam", 300), 12) * np.exp(0.52j), "off by about"),
        ("qpsk", noisy(clean("qpsk", 500), 5) * np.exp(0.7j), r"off by about [34]\d°"),
        ("qpsk", clean("qpsk", 500) * np.exp(0.3j), "off by about 17°"),
        ("8psk", noisy(clean("8psk"), 12) * np.exp(-0.3j), r"off by about -1[678]°"),
        ("16qam", noisy(clean("16qam"), 15) * np.exp(0.01j * np.arange(3000)), "frequency"),
        ("16qam", noisy(clean("16qam"), 15) + 0.3, "do not fit"),
        ("16qam", noisy(clean("qpsk"), 30), "check the modulation"),
        ("qpsk", noisy(clean("16qam"), 20), "check the modulation"),
        ("64qam", noisy(clean("16qam"), 25), "check the modulation"),
        ("qpsk", noisy(clean("qpsk"), 9).reshape(3, -1) * [[1], [1], [1.5]], "differ in power|do not fit"),
    ],
)
def test_symbols_that_do_not_fit_get_a_warning(modulation, symbols, words):
    with pytest.warns(UserWarning, match=words):
        assert demap(symbols, None, modulation).warnings


def test_a_capture_keeps_what_is_given():
    symbols = 3 * noisy(clean("64qam"), 15).reshape(10, -1)
    found = demap_capture(symbols, CODE, DemapOptions(modulation="64qam", noise_variance=0.28))
    assert (found.noise_variance, found.gain, found.warnings) == (0.28, pytest.approx(3, rel=0.01), [])
    wrong = demap_capture(symbols, CODE, DemapOptions(modulation="64qam", noise_variance=0.03, gain=1))
    assert (wrong.gain, len(wrong.warnings)) == (1, 1)


def test_the_estimate_costs_few_block_errors():
    messages = np.random.default_rng(2).integers(0, 2, (400, CODE.k))
    symbols = 3 * noisy(modulate(CODE.send(CODE.encode(messages)), "64qam"), 10.6)
    true, estimated = (
        (decode(CODE, llr, certify="none", stop="codeword", threads=1).message != messages).any(axis=1).sum()
        for llr in (demap(symbols, 9 * 10**-1.06, "64qam", 3), demap(symbols, None, "64qam"))
    )
    assert 20 < true < 200
    assert estimated <= 1.3 * true
