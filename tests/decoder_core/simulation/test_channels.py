import numpy as np
import pytest
from scipy import stats

from decoder_core import Code
from decoder_core.simulation.channels import noise_levels
from decoder_core.simulation.options import Channel
from decoder_core.simulation.philox import FINER_NOISE, NOISE, Stream, fill_with_words
from decoder_core.simulation.source import Source
from tests.support import shared, shared_code

CODE = Code.builtin("regular-1008")


def plain_philox(counter, key):
    (a, b, c, d), (low, high) = counter, key
    for _ in range(10):
        left, right = 0xD2511F53 * a, 0xCD9E8D57 * c
        a, b, c, d = (right >> 32) ^ b ^ low, right % 2**32, (left >> 32) ^ d ^ high, left % 2**32
        low, high = (low + 0x9E3779B9) % 2**32, (high + 0xBB67AE85) % 2**32
    return [a, b, c, d]


def words_of(purpose, key, number, count):
    words = np.zeros(count, np.uint32)
    fill_with_words(purpose, Stream(key, number), words, count)
    return words


def test_the_generator_is_philox():
    assert plain_philox([0] * 4, [0, 0]) == [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]
    words = words_of(1, -2, 5 * 2**32 + 7, 128)
    assert words[64 + 3 :: 16].tolist() == plain_philox([19, 1, 7, 5], [2**32 - 2, 2**32 - 1])


def noise(frames, seed=1):
    source = Source(CODE, Channel(type="awgn", sigma=1), seed, 0)
    for start in range(0, frames, 4096):
        sent, received = source.frames(start, start + 4096)
        yield received.llr * (1 - 2 * sent.astype(np.float32)) / 2 - 1


def test_the_noise_is_normal_into_its_tails():
    edges = np.array([-np.inf, -5, -4.5, -4, -3, -2, -1, -0.1, 0, 0.1, 1, 2, 3, 4, 4.5, 5, np.inf])
    counts = sum(np.histogram(z, edges)[0] for z in noise(65536))
    assert stats.chisquare(counts, counts.sum() * np.diff(stats.norm.cdf(edges))).pvalue > 1e-3


def test_the_noise_of_neighbouring_bits_frames_and_seeds_is_uncorrelated():
    z, other = next(noise(1)), next(noise(1, seed=2))
    for shifted in (other, np.roll(z, 1, axis=0), *(np.roll(z, lag, axis=1) for lag in (1, 16, 32, 64))):
        assert abs((z * shifted).mean()) < 4 / np.sqrt(z.size)
        assert abs(((z**2 - 1) * (shifted**2 - 1)).mean()) < 8 / np.sqrt(z.size)


def test_the_largest_values_come_from_64_random_bits():
    z, key = next(noise(1)), Source(CODE, Channel(type="awgn", sigma=1), 1, 0)._key
    radii = np.hypot(z[:, :960].reshape(-1, 15, 4, 16)[:, :, 0], z[:, :960].reshape(-1, 15, 4, 16)[:, :, 1])
    frame, block, lane = np.unravel_index(np.argmax(radii), radii.shape)
    high, low = (int(words_of(part, key, frame, 960)[64 * block + lane]) for part in (NOISE, FINER_NOISE))
    assert radii.max() == pytest.approx(np.sqrt(-2 * np.log((high * 2**32 + low) / 2**64)), rel=1e-6)


@pytest.mark.parametrize("p", [0.0, 1e-4, 0.11, 0.5])
def test_the_bsc_and_bec_strike_at_their_rate(p):
    for kind in ("bsc", "bec"):
        sent, frames = Source(CODE, Channel(type=kind, p=p), 3, 0).frames(0, 2000)
        agreement = frames.llr * (1 - 2.0 * sent)
        struck = int(np.signbit(agreement).sum() if kind == "bsc" else (agreement == 0).sum())
        assert stats.binomtest(struck, sent.size, p).pvalue > 1e-3
        assert agreement.max() == pytest.approx(np.log(1 / p - 1) if kind == "bsc" and p else np.inf)


def test_random_codewords_are_sent_and_any_range_of_frames_repeats():
    source = Source(CODE, Channel(type="awgn", ebn0_db=[1, 2]), 7, 1)
    sent, frames = source.frames(0, 300)
    assert not CODE.syndrome(sent).any()
    assert len(np.unique(sent, axis=0)) == 300
    assert sent.mean() == pytest.approx(0.5, abs=0.01)
    part, again = source.frames(70, 201)
    np.testing.assert_array_equal(part, sent[70:201])
    np.testing.assert_array_equal(again.llr, frames.llr[70:201])


def test_sigma_comes_from_the_rank_and_the_bits_sent():
    channel = Channel(type="awgn", ebn0_db=2)
    ethernet = noise_levels(shared_code("10GBPS-ETHERNET_1723_2048.alist"), channel, 0)
    assert ethernet["sigma"] == pytest.approx((2 * 1723 / 2048 * 10**0.2) ** -0.5)
    punctured = Code.from_file(shared("codes/ar4ja_1_2_1024.alist"), punctured="last:512")
    assert noise_levels(punctured, channel, 0)["sigma"] == pytest.approx(0.79433, abs=1e-5)
    assert not Source(punctured, channel, 0, 0).frames(0, 3)[1].llr[:, 2048:].any()
