import re

import numpy as np
import pytest

from decoder_core import Code, decode
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoding.warnings import input_warnings
from decoder_core.simulation.modulation import modulate


def with_unsent_bits(name, **unsent):
    code = Code.builtin(name)
    return Code(code.n, code.row_start, code.edge_bit, **unsent)


CODES = {
    **{
        name: Code.builtin(name)
        for name in ("paper-12", "golay-24", "bch-63-45", "tanner-155", "regular-1008")
    },
    "array-2209": Code.builtin("array-2209"),
    "rate-matched, with fillers": Code.builtin("nr-1000-500-q4"),
    "rate-matched, with repeats": Code.builtin("nr-700-100"),
    "punctured and shortened": with_unsent_bits("regular-1008", punctured="last:100", shortened="first:300"),
}
LONG = [name for name, code in CODES.items() if code.n > 100]


def sent_words(code, rng, count, zero=False):
    return code.send(code.encode(rng.integers(0, 1 if zero else 2, (count, code.k), dtype=np.uint8)))


def awgn(bits, sigma, rng, gain=1):
    return 2 * gain * (gain * (1 - 2.0 * bits) + sigma * rng.standard_normal(bits.shape)) / sigma**2


def rayleigh(bits, sigma, rng):
    return awgn(bits, sigma, rng, np.sqrt(rng.exponential(size=bits.shape)))


def unequal(bits, sigma, rng):
    """Two classes of reliability in turn, as with 16-QAM."""
    return awgn(bits, sigma, rng, np.resize([1.3, 0.6], bits.shape[1]))


def bsc(bits, sigma, rng, dither=0):
    p = 0.3 * min(sigma / 2, 1) ** 2
    sizes = np.log(1 / p - 1) * (1 + dither * rng.uniform(-1, 1, bits.shape))
    return (1 - 2.0 * (bits ^ (rng.random(bits.shape) < p))) * sizes


def bec(bits, sigma, rng):
    return np.where(rng.random(bits.shape) < sigma / 3, 0, (1 - 2.0 * bits) * np.inf)


CHANNELS = (awgn, rayleigh, unequal, bsc, lambda *given: bsc(*given, dither=0.01), bec)


def quantised(llr, rng):
    """As true LLRs clipped to 5 bits, then as whole numbers of any scale and width."""
    yield llr
    yield np.rint(2 * llr).clip(-15, 15) / 2
    for top in (7, 31, 127, 32767):
        typical = np.abs(llr).clip(max=1000).mean() or 1
        yield np.rint(llr * min(top, 2000) * rng.uniform(0.15, 0.8) / typical).clip(-top, top)


def warnings_of(code, values, algorithm="wms"):
    """Min-sum is taken to have decoded no frame, so that every test is made. A failure can tell of scale."""
    if algorithm != "wms" and code.n >= 100:
        return decode(code, values, algorithm=algorithm, certify="none", threads=1).warnings
    frames, count = Frames.received(code, values), len(values)
    options = DecoderOptions(algorithm=algorithm)
    return input_warnings(frames, options, np.zeros((count, code.n), np.uint8), np.zeros(count, bool))


def ordinary_frames(code, rng):
    for channel in CHANNELS:
        for sigma in (2.5, 1.2, 0.8, 0.55, 0.4, 0.3, 0.15):
            for zero in (False, True):
                llr = channel(sent_words(code, rng, rng.choice([1, 1, 5]), zero), sigma, rng)
                for form, values in enumerate(quantised(llr, rng)):
                    if values.any():  # Nothing but zeros looks like bits.
                        yield (
                            values,
                            "sum_product" if form < 2 else "wms",
                            (channel.__name__, sigma, zero, form),
                        )


@pytest.mark.parametrize("name", CODES)
@pytest.mark.filterwarnings("error")
def test_ordinary_frames_draw_no_warning(name):
    frames = ordinary_frames(CODES[name], np.random.default_rng(0))
    found = [(case, warnings_of(CODES[name], values, algorithm)) for values, algorithm, case in frames]
    assert [each for each in found if each[1]] == []


def test_the_zero_word_draws_no_warning_however_it_is_rounded_and_clipped():
    code, rng = Code.builtin("wifi-648-540"), np.random.default_rng(0)
    for top in (7, 15, 31, 127) * 200:
        samples = 1 + rng.uniform(0.15, 0.4) * rng.standard_normal((1, code.n))
        assert warnings_of(code, np.rint(samples * top * rng.uniform(0.3, 1.1)).clip(-top, top)) == []


def test_priors_beside_a_syndrome_draw_no_warning():
    code, rng = CODES["tanner-155"], np.random.default_rng(0)
    for prior in (rng.uniform(0, 1, code.n), rng.normal(6, 1, code.n), np.full(code.n, 3.0)):
        syndrome = code.syndrome((rng.random(code.n) < 0.02).astype(np.uint8))
        assert decode(code, prior, syndrome, algorithm="sum_product").warnings == []


def offset_binary(llr, bits):
    half = 2 ** (bits - 1)
    return (np.floor(llr * half / 2 / np.abs(llr).mean()) + half).clip(0, 2 * half - 1)


def binary_digits(llr):
    return np.vectorize(lambda value: int(np.binary_repr(int(value), 6)))(np.rint(llr).clip(-31, 31))


MISTAKES = {
    "probabilities of 1": (lambda llr: 1 / (1 + np.exp(llr)), "probabilities"),
    "probabilities of 0, rounded": (lambda llr: np.round(1 / (1 + np.exp(-llr)), 3), "probabilities"),
    "probabilities of a BSC": (lambda llr: np.where(llr < 0, 0.95, 0.05), "probabilities"),
    "ratios": (np.exp, "likelihood ratios"),
    "ratios of a BSC": (lambda llr: np.where(llr < 0, 1 / 19, 19), "likelihood ratios"),
    "8 bits": (lambda llr: offset_binary(llr, 8), "Subtract 128"),
    "8 bits, high for 1": (lambda llr: offset_binary(-llr, 8), "Subtract 128"),
    "6 bits": (lambda llr: offset_binary(llr, 6), "Subtract 32"),
    "3 bits": (lambda llr: offset_binary(llr, 3), "Subtract 3.5"),
    "8 bits, narrow": (lambda llr: 128 + np.floor(llr), "Subtract 128"),
    "8 bits, hard": (lambda llr: np.where(llr < 0, 0, 255), "Subtract 128"),
    "wrapped in uint8": (lambda llr: 1 - 2 * (llr < 0).view(np.uint8), "wraps around"),
    "wrapped, then noisy": (
        lambda llr: 4.0 * (1 - 2 * (llr < 0).view(np.uint8)) + 5 * np.sin(99 * llr),
        "wraps around",
    ),
    "16 bits": (lambda llr: offset_binary(llr, 16), "Subtract 32768"),
    "3 read levels": (lambda llr: np.digitize(llr, [-2, 2]), "midpoint=1"),
    "4 read levels": (lambda llr: np.digitize(llr, [-3, 0, 3]), "midpoint=1.5"),
    "6 read levels from 1": (lambda llr: 1 + np.digitize(llr, [-5, -2, 0, 2, 5]), "midpoint=3.5"),
    "voltages": (lambda llr: 3 + (llr / llr.std()).clip(-2.5, 2.5), "unsigned levels"),
    "two's complement of 6 bits": (lambda llr: (offset_binary(llr / 2, 6) - 32) % 64, "width=6"),
    "two's complement of 12 bits": (lambda llr: np.rint(16 * llr) % 4096, "width=12"),
    "binary digits": (binary_digits, "radix=2"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_values_that_are_no_llrs_are_named(mistake):
    change, expected = MISTAKES[mistake]
    rng = np.random.default_rng(1)
    for name in LONG:
        for sigma in (0.7, 0.55, 0.4):
            llr = awgn(sent_words(CODES[name], rng, 1), sigma, rng)
            assert expected in " ".join(decode(CODES[name], change(llr), certify="none").warnings), (
                name,
                sigma,
            )


@pytest.mark.parametrize("name", LONG)
def test_reversed_signs_are_named_whether_or_not_frames_decode(name):
    code, rng = CODES[name], np.random.default_rng(2)
    for sigmas in ([0.4], [1.0], [1.5, 0.4, 0.4], [0.4, 0.4, 1.5]):
        llr = np.vstack([awgn(sent_words(code, rng, 1, zero=True), sigma, rng) for sigma in sigmas])
        assert "reversed" in decode(code, -llr, certify="none").warnings[0], sigmas


def test_reversed_signs_are_named_though_a_solver_finds_a_codeword():
    code, rng = CODES["tanner-155"], np.random.default_rng(3)
    frames = Frames(code, -awgn(sent_words(code, rng, 1), 0.6, rng))
    words, decoded = np.zeros((1, code.n), np.uint8), np.ones(1, bool)
    assert "reversed" in input_warnings(frames, DecoderOptions(algorithm="ml"), words, decoded)[0]


@pytest.mark.parametrize("name", LONG)
def test_only_sum_product_minds_unscaled_samples(name):
    code, rng = CODES[name], np.random.default_rng(4)
    for sigma in (0.7, 0.55, 0.4):
        samples = awgn(sent_words(code, rng, 2), sigma, rng) * sigma**2 / 2
        assert "not scaled" in decode(code, samples, algorithm="sum_product", certify="none").warnings[0]
        assert decode(code, samples, certify="none").warnings == []


@pytest.mark.parametrize("algorithm", ["sum_product", "adjusted_min_sum"])
@pytest.mark.parametrize(
    ("name", "channel", "sigma"),
    [("regular-1008", awgn, 0.75), ("nr-1000-500-q4", awgn, 0.7), ("regular-1008", rayleigh, 0.6)],
)
def test_llrs_off_scale_get_the_factor_that_mends_them(name, channel, sigma, algorithm):
    code, rng = Code.builtin(name), np.random.default_rng(5)
    llr = channel(sent_words(code, rng, 4), sigma, rng)
    assert decode(code, llr, algorithm=algorithm, certify="none").warnings == []
    for scale in (0.01, 0.2, 5, 1000):
        [warning] = decode(code, scale * llr, algorithm=algorithm, certify="none").warnings
        assert ("too small" if scale < 1 else "too large") in warning
        assert 0.7 < scale * float(re.search(r"scale=(\S+)", warning)[1]) < 1.4, scale


def test_twos_complement_is_named_in_the_zero_word_and_in_a_short_frame():
    assert "width=8" in decode("hamming-7", [250, 9, 241, 14, 247, 5, 252]).warnings[0]
    code = CODES["regular-1008"]
    llr = np.rint(4 * awgn(np.zeros((1, code.n)), 0.7, np.random.default_rng(6)))
    assert "width=8" in decode(code, llr % 256, certify="none").warnings[0]


@pytest.mark.parametrize(
    ("modulation", "sigma"), [("bpsk", 0.5), ("16qam", 0.16), ("64qam", 0.08), ("8psk", 0.15)]
)
@pytest.mark.parametrize("name", ["tanner-155", "wifi-648-540", "nr-1000-500-q4", "ar4ja-1536-1024"])
def test_i_and_q_in_turn_are_named(name, modulation, sigma):
    code, rng = Code.builtin(name), np.random.default_rng(7)
    parts = modulate(sent_words(code, rng, 12).ravel(), modulation).astype(complex).view(float)
    capture = np.rint(2000 * (parts + sigma * rng.standard_normal(len(parts)))).astype(np.int16)
    assert (
        "complex symbols" in decode(code, capture.reshape(-1, code.sent_length), certify="none").warnings[0]
    )


def test_a_step_that_does_not_fit_the_llrs_is_named():
    code, rng = CODES["regular-1008"], np.random.default_rng(8)
    llr = awgn(sent_words(code, rng, 2), 0.75, rng)
    for scale, fault in ((0.05, "round to 0"), (300, "saturate")):
        [warning] = decode(code, scale * llr, precision="fixed", certify="none").warnings
        step = float(warning.rpartition("llr_step=")[2])
        mended = decode(code, scale * llr, precision="fixed", llr_step=step, certify="none")
        assert (fault in warning, mended.warnings, mended.is_codeword.all()) == (True, [], True)
