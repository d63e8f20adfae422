from itertools import product

import numpy as np
import pytest
from scipy import special, stats

from decoder_core import Code, InputError, demap, modulate
from decoder_core.base.channel_types import BITS_PER_SYMBOL
from decoder_core.simulation.channels import noise_levels
from decoder_core.simulation.options import Channel
from decoder_core.simulation.source import Source

CODE = Code.builtin("regular-1008")


def standard_symbol(bits):
    """TS 38.211 §5.1.3 to 5.1.6, formula by formula."""
    s = [1 - 2 * bit for bit in bits]
    match len(s):
        case 1:
            return complex(s[0])
        case 2:
            return (s[0] + 1j * s[1]) / 2**0.5
        case 4:
            return (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / 10**0.5
        case 6:
            return (s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))) / 42**0.5
    real, imaginary = (s[i] * (8 - s[i + 2] * (4 - s[i + 4] * (2 - s[i + 6]))) for i in (0, 1))
    return (real + 1j * imaginary) / 170**0.5


def constellation(modulation):
    labels = np.array(list(product((0, 1), repeat=BITS_PER_SYMBOL[modulation])))
    return labels, np.array([standard_symbol(label) for label in labels])


def plain_demap(symbols, variance, modulation, gain, demapper="exact"):
    labels, points = constellation(modulation)
    metrics = -(abs(symbols[..., None] - gain[..., None] * points) ** 2) / np.asarray(variance)[..., None]
    total = special.logsumexp if demapper == "exact" else np.max
    llrs = [
        total(metrics[..., bit == 0], axis=-1) - total(metrics[..., bit == 1], axis=-1) for bit in labels.T
    ]
    return np.stack(llrs, axis=-1).reshape(*symbols.shape[:-1], -1)


def complex_normal(rng, shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / 2**0.5


@pytest.mark.parametrize("modulation", BITS_PER_SYMBOL)
def test_the_labels_are_the_standards(modulation):
    labels, points = constellation(modulation)
    np.testing.assert_allclose(modulate(labels.ravel(), modulation), points)
    np.testing.assert_allclose(modulate(labels, modulation), points[:, None])


@pytest.mark.parametrize(
    ("modulation", "demapper"), [*((each, "exact") for each in BITS_PER_SYMBOL), ("64qam", "max_log")]
)
def test_demap_sums_over_the_whole_constellation_at_any_snr(modulation, demapper):
    rng = np.random.default_rng(0)
    symbols, gain = 2 * complex_normal(rng, (8, 37)), complex_normal(rng, 37)
    gain[0], variance = 0, 10.0 ** np.arange(-5, 3)[:, None]
    found = demap(symbols, variance, modulation, gain, demapper=demapper)
    np.testing.assert_allclose(found, plain_demap(symbols, variance, modulation, gain, demapper), 1e-8, 1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1j], 0, "qpsk"), "noise_variance: must be above 0"),
        (([1j], 1j, "qpsk"), "noise_variance: must hold finite real"),
        (([1j], 1e-320, "qpsk"), "overflow"),
        (([np.nan], 1, "qpsk"), "symbols: must hold finite"),
        (([1j], 1, "8qam"), "modulation: must be bpsk, qpsk"),
        (([1j], 1, np.array([1, -1])), "modulation: must be bpsk, .* as constellation"),
        (([1j], 1, "16apsk"), "ring_ratios: are needed"),
        (([1j], None, "qpsk"), "noise_variance: is needed"),
        (([0] * 99, None, "qpsk"), "noise_variance: is needed"),
        (([1j, 1], 1, "qpsk", [1, 2, 3]), "gain: must be an array that broadcasts"),
    ],
)
def test_demap_refuses_what_has_no_llrs(arguments, words):
    with pytest.raises(InputError, match=words):
        demap(*arguments)


@pytest.mark.parametrize(
    ("kind", "modulation", "demapper", "esn0_db"),
    [
        ("rayleigh", "bpsk", "exact", 0),
        ("awgn", "qpsk", "exact", 2),
        ("awgn", "16qam", "exact", 25),
        ("awgn", "64qam", "max_log", 8),
        ("rayleigh", "256qam", "exact", 15),
    ],
)
def test_simulated_llrs_are_distributed_as_those_of_a_plain_link(kind, modulation, demapper, esn0_db):
    channel = Channel(type=kind, modulation=modulation, demapper=demapper, esn0_db=esn0_db)
    sent, frames = Source(CODE, channel, 1, 0).frames(0, 100)
    rng, size, variance = np.random.default_rng(1), channel.bits_per_symbol, 10 ** (-esn0_db / 10)
    symbols = modulate(sent, modulation)
    gain = complex_normal(rng, symbols.shape) if kind == "rayleigh" else np.ones(1)
    received = gain * symbols + variance**0.5 * complex_normal(rng, symbols.shape)
    plain = plain_demap(received, variance, modulation, gain, demapper)
    ours, theirs = ((llr * (1 - 2.0 * sent)).reshape(-1, size) for llr in (frames.llr, plain))
    assert stats.ks_2samp(ours, theirs).pvalue.min() > 1e-4
    # The bits of a symbol share its gain, and neighbouring symbols share nothing.
    for lag in (1, size, 16 * size, 32 * size):
        one, other = (stats.spearmanr(z[:, 0], np.roll(z, -lag)[:, 0]).statistic for z in (ours, theirs))
        assert one == pytest.approx(other, abs=0.05)


def test_deep_fades_are_as_frequent_as_they_should_be():
    sent, frames = Source(CODE, Channel(type="rayleigh", sigma=1e-6), 1, 0).frames(0, 8192)
    powers, edges = (
        frames.llr * (1 - 2.0 * sent) / 2e12,
        np.array([0, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 5, 10, 99]),
    )
    counts = np.histogram(powers, edges)[0]
    assert stats.chisquare(counts, counts.sum() * np.diff(stats.expon.cdf(edges))).pvalue > 1e-3


@pytest.mark.parametrize("modulation", ["bpsk", "64qam"])
def test_each_bit_arrives_where_the_code_sends_it(modulation):
    base = Code.builtin("tanner-155")
    order = np.random.default_rng(0).permutation([*range(20, 155), *range(30, 40)])
    code = Code(base.n, base.row_start, base.edge_bit, shortened=[0, 1], sent_order=order)
    source = Source(code, Channel(type="awgn", modulation=modulation, esn0_db=40), 1, 0)
    sent, frames = source.frames(60, 70)
    np.testing.assert_array_equal(frames.llr[:, 20:] < 0, sent[:, 20:])
    assert (frames.llr[:, :2] == np.inf).all()
    assert not frames.llr[:, 2:20].any()
    word, values = source.one(67)
    np.testing.assert_array_equal(values < 0, code.send(word))
    np.testing.assert_array_equal(code.receive(values), frames.llr[7])


def test_the_three_noise_levels_agree():
    levels = noise_levels(CODE, Channel(type="awgn", modulation="16qam", ebn0_db=3), 0)
    assert levels["esn0_db"] == pytest.approx(3 + 10 * np.log10(4 * CODE.rate))
    assert 2 * levels["sigma"] ** 2 == pytest.approx(10 ** (-levels["esn0_db"] / 10))
    for name, value in levels.items():
        channel = Channel.parse({"type": "awgn", "modulation": "16qam", name: value})
        assert noise_levels(CODE, channel, 0) == pytest.approx(levels)
