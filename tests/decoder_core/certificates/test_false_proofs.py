"""Ways to a proof of the wrong word, or about other numbers than the caller's."""

import platform
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

from decoder_core import Code, InputError, decode, verify
from decoder_core.certificates.certificate import Leaf
from decoder_core.certificates.ledger import Ledger
from decoder_core.certificates.local_check import LocalWitnesses
from decoder_core.codes.frames import Frames
from decoder_core.simd.float_mode import swap_mode
from tests.support import judge, noisy_frames

CHAIN, PAIR = Code.from_checks(3, [[0, 1], [1, 2]]), Code.from_matrix([[1, 1]])
ROUNDED = [2**53 + 3, -(2**53 + 5), 1]
TINY = [np.float32([1e-39, -2e-39]), np.float64([1e-310, -2e-310]), list(np.float32([1e-39, -2e-39]))]
MODES = {"flush to zero": 0x9FC0, "round up": 0x5F80, "round towards zero": 0x7F80}


@contextmanager
def mxcsr(mode):
    if platform.machine() != "x86_64":
        pytest.skip("MXCSR is x86's")
    previous = swap_mode(False, mode)
    try:
        yield
    finally:
        assert swap_mode(False, previous) & ~0x3F == mode, "the caller's mode must come back"


@pytest.mark.parametrize(
    "llr",
    [
        ROUNDED,
        np.array(ROUNDED),
        list(np.array(ROUNDED)),
        np.longdouble(ROUNDED),
        list(np.longdouble(ROUNDED)),
    ],
)
def test_numbers_that_float64_would_round_are_refused(llr):
    with pytest.raises(InputError, match="float64"):
        decode(CHAIN, llr, algorithm="ml")


@pytest.mark.parametrize("base", [2**53, 2**64, 10**30])
def test_they_are_refused_over_http_too(server, base):
    body = f'{{"code": {{"n": 3, "checks": [[0, 1], [1, 2]]}}, "llr": [{base + 3}, {-base - 5}, 1]}}'
    answer = server.http.post("/decode", content=body)
    assert (answer.status_code, answer.json()["detail"][0]["loc"]) == (422, ["body", "llr", 0])


def test_large_whole_numbers_that_float64_holds_are_taken():
    result = decode(CHAIN, np.array([2**53 + 2, -(2**53 + 4), 1]), algorithm="ml")
    assert (result.word.tolist(), result.ml_certified.tolist()) == ([[1, 1, 1]], [True])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("algorithm", ["wms", "ml"])
def test_the_floating_point_mode_changes_nothing(mode, algorithm):
    code = Code.builtin("tanner-155")
    cases = [*((PAIR, llr) for llr in TINY), (code, noisy_frames(code, 3.0, 40)[1])]

    def answers():
        options = {"algorithm": algorithm, "include": ["certificate"], "threads": 2}
        return [decode(*case, **options).to_json() for case in cases]

    def in_that_mode():
        with mxcsr(MODES[mode]):
            return answers()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(in_that_mode).result() == answers()
    assert decode(PAIR, TINY[0], algorithm=algorithm).word.tolist() == [[1, 1]]


@pytest.mark.parametrize("llr", TINY[:2])
def test_the_checks_themselves_do_not_flush_denormals(llr):
    ledger, listed = Ledger(Frames(PAIR, llr[None]), np.zeros((1, 2), np.uint8)), llr.tolist()
    with mxcsr(MODES["flush to zero"]):
        ledger.submit(0, Leaf(np.zeros(2)))
        nothing = LocalWitnesses(np.zeros((1, 2), np.int32), np.zeros(1, np.int32))
        ledger.submit_local(np.array([0]), nothing, "search")
        assert not judge()(PAIR.checks, listed, [0, 0], {"tau": [0, 0]})
    assert not ledger.certified[0]


@pytest.mark.parametrize("level", ["messages", "search", "exact"])
def test_a_negative_cost_that_underflows_on_the_grid_still_counts(level):
    result = verify(Code.from_matrix([[1, 1, 0]]), [1e300, -5e299, -1e-300], [0, 0, 0], certify=level)
    assert not result.ml_certified[0]
    assert level != "exact" or result.better_word[0].tolist() == [0, 0, 1]


def test_no_verdict_or_proven_word_can_be_written_from_outside():
    words = np.zeros((1, 2), np.uint8)
    ledger = Ledger(Frames(PAIR, np.ones((1, 2))), words)
    ledger.submit(0, Leaf(np.zeros(2)))
    words[:] = 1
    assert (ledger.certified.tolist(), ledger.words.tolist()) == ([True], [[0, 0]])
    for name in ("certified", "unique", "words", "certificates", "better_words"):
        with pytest.raises((ValueError, TypeError)):
            getattr(ledger, name)[0] = 1
        with pytest.raises(AttributeError):
            setattr(ledger, name, None)
    assert not ledger.refute(0, np.uint8([1, 1]))


@pytest.mark.parametrize("algorithm", ["wms", "amp", "ml", "lp"])
def test_no_field_changes_when_the_caller_reuses_the_buffers(algorithm):
    code = Code.builtin("paper-12")
    llr, syndrome = noisy_frames(code, 0.0, 6)[1], np.zeros((6, code.m), np.uint8)
    options = {"algorithm": algorithm, "max_iterations": 9}
    expected, result = (
        decode(code, llr.copy(), syndrome.copy(), **options),
        decode(code, llr, syndrome, **options),
    )
    llr[:], syndrome[:] = 1, 1
    assert result.to_json() == expected.to_json()
    assert (result.trace, result.local_optimality) == (expected.trace, expected.local_optimality)
