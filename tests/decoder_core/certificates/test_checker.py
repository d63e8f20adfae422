"""The sceptic's checker: alone in a folder, against enumeration, and beside another of its kind."""

import json
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pytest

from decoder_core import Code, InputError, decode
from decoder_core.certificates import checker
from tests.support import noisy_frames, shared


def claims():
    """True proofs, and the same with a disturbed word or certificate."""
    code, rng = Code.builtin("hamming-15"), np.random.default_rng(0)
    llr = noisy_frames(code, 0.0, 12)[1]
    llr[::3], llr[1::4, 0] = np.rint(llr[::3]), -np.inf
    result = decode(code, llr, rng.integers(0, 2, (12, code.m)), algorithm="ml", include=["certificate"])
    for frame in range(len(llr)):
        yield (claim := result.claim(frame))
        yield claim | {"word": (result.word[frame] ^ code.encode(rng.integers(0, 2, code.k))[0]).tolist()}
        yield claim | {"certificate": {"tau": rng.normal(size=code.edges).tolist()}}


def test_it_accepts_every_proof_and_only_ml_words():
    words = (np.arange(2**15)[:, None] >> np.arange(15) & 1).astype(np.uint8)
    syndromes, verdicts = Code.builtin("hamming-15").syndrome(words), []
    for claim in claims():
        verdicts.append(checker.proves_ml(**claim))
        llr = np.array(claim["llr"], float).clip(-1000, 1000)
        least = (words[(syndromes == claim["syndrome"]).all(axis=1)] @ llr).min()
        assert not verdicts[-1] or claim["word"] @ llr == pytest.approx(least, abs=1e-9)
    assert all(verdicts[::3])
    assert verdicts.count(False) > 15


def test_it_agrees_with_a_checker_from_elsewhere():
    theirs = runpy.run_path(str(shared("check_certificate.py")))["proves_ml"]
    assert all(checker.proves_ml(**claim) == theirs(**claim) for claim in claims())


@pytest.mark.parametrize(
    ("change", "status"),
    [({}, 0), ({"word": [1] * 15}, 1), ({"certificate": {"tau": [0]}}, 2), ({"llr": [2**53 + 1] * 15}, 2)],
)
def test_the_file_runs_alone_without_any_package(tmp_path, change, status):
    shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "claim.json").write_text(json.dumps(next(claims()) | change, allow_nan=False))
    command = [sys.executable, "-I", "-S", "checker.py", "claim.json"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == status


def test_a_claim_needs_its_certificate():
    with pytest.raises(InputError, match="include"):
        decode("paper-12", np.ones(12)).claim()
