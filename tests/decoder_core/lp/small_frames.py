"""Frames small enough to enumerate, with every awkward kind of LLR, and their answers by enumeration."""

from fractions import Fraction

import numpy as np

from decoder_core import Code
from decoder_core.certificates.certificate import Branch, to_json
from decoder_core.codes.frames import Frame
from tests.support import judge


def _gaussian(rng, n):
    return rng.normal(1, 1.2, n)


def _sometimes(value):
    return lambda rng, n: np.where(rng.random(n) < 0.3, value, _gaussian(rng, n))


def _bsc(rng, n):
    return np.where(rng.random(n) < 0.2, -1.0, 1.0) * np.log(4)


KINDS = {
    "gaussian": _gaussian,
    "bsc": _bsc,
    "quantised": lambda rng, n: np.rint(2 * _gaussian(rng, n)),
    "ties without a step": lambda rng, n: rng.choice([-0.1, 0.1, 0.1, -0.7, 0.7, np.pi], n),
    "near ties": lambda rng, n: _bsc(rng, n) * (1 + 1e-13 * rng.standard_normal(n)),
    "zeros": _sometimes(0.0),
    "erasures": lambda rng, n: np.where(rng.random(n) < 0.6, 0.0, np.inf),
    "known bits": _sometimes(np.inf),
    "wrong known bits": lambda rng, n: _sometimes(np.inf)(rng, n) * rng.choice([-1, 1], n),
    "tiny": lambda rng, n: 1e-20 * _gaussian(rng, n),
    "huge": lambda rng, n: 1e20 * _gaussian(rng, n),
    "some huge": _sometimes(1e20),
    "mixed scales": lambda rng, n: _gaussian(rng, n) * 10.0 ** rng.integers(-20, 21, n),
    "subnormal": lambda rng, n: 1e-322 * _gaussian(rng, n),
    "near overflow": lambda rng, n: 1e300 * _gaussian(rng, n),
}
"""LLRs for the word of zeros."""


def random_code(rng, longest=14):
    """Empty rows, checks of degree 1, bits in no check and dependent rows all occur."""
    n = int(rng.integers(2, longest + 1))
    return Code.from_matrix(rng.random((rng.integers(1, n + 1), n)) < rng.uniform(0.2, 0.6))


def random_frame(rng, code, kind):
    """A random word is sent, with its syndrome; now and then the syndrome is one that no word need have."""
    sent = rng.integers(0, 2, code.n, dtype=np.uint8)
    if rng.random() < 0.4:
        sent = rng.permutation(words_with(code, np.zeros(code.m, np.uint8)))[0]
    syndrome = code.syndrome(sent) if rng.random() < 0.9 else rng.integers(0, 2, code.m, dtype=np.uint8)
    return Frame(code, KINDS[kind](rng, code.n) * (1 - 2.0 * sent), syndrome)


def small_frames(kind, count, golay_every=8):
    """Seeded frames of the Golay code and of random codes, each with its generator."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        code = Code.builtin("golay-23") if seed % golay_every == golay_every - 1 else random_code(rng)
        yield rng, random_frame(rng, code, kind)


def plain_frame(code, llr):
    return Frame(code, np.asarray(llr, np.float64), np.zeros(code.m, np.uint8))


def words_with(code, syndrome):
    """Every solution of Hx = `syndrome`, by matching the syndromes of the word's two halves."""
    columns = (1 << np.arange(code.m)) @ code.matrix.toarray().astype(np.int64)
    halves = []
    for part in np.array_split(columns, 2):
        bits = (np.arange(2 ** len(part))[:, None] >> np.arange(len(part))) & 1
        halves.append((bits.astype(np.uint8), np.bitwise_xor.reduce(bits * part, axis=1)))
    (left, left_sums), (right, right_sums) = halves
    target = int((1 << np.arange(code.m)) @ syndrome)
    first, second = np.nonzero((left_sums ^ target).astype(np.int16)[:, None] == right_sums.astype(np.int16))
    return np.hstack([left[first], right[second]])


def codewords(frame):
    words, known = words_with(frame.code, frame.syndrome), np.isinf(frame.llr)
    return words[(words[:, known] == (frame.llr[known] < 0)).all(axis=1)]


def cost(frame, word):
    return sum(map(Fraction, frame.llr[(word == 1) & np.isfinite(frame.llr)]), Fraction(0))


def ml_words(frame):
    """All the codewords of least cost, compared as exact integers."""
    words = codewords(frame)
    if not len(words):
        return words
    ratios = [Fraction(value) if np.isfinite(value) else Fraction(0) for value in frame.llr]
    scale = max(ratio.denominator for ratio in ratios)
    costs = words.astype(object) @ np.array([int(ratio * scale) for ratio in ratios], object)
    return words[costs == costs.min()]


def judged(frame, word, certificate):
    """The independent checker's verdict."""
    return judge()(
        frame.code.checks, frame.llr.tolist(), word.tolist(), to_json(certificate), frame.syndrome.tolist()
    )


def leaves(certificate):
    if isinstance(certificate, Branch):
        return leaves(certificate.zero) + leaves(certificate.one)
    return [certificate]
