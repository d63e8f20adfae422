"""What many tests share: the material in ../shared, and noisy frames."""

import json
import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from decoder_core import Code
from decoder_core.certificates import checker

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def unavailable(what):
    """Skip the test, or fail it where everything must run."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI is set")
    pytest.skip(f"{what} is missing")


def shared(name):
    if not (SHARED / name).exists():
        unavailable(f"../shared/{name}")
    return SHARED / name


@cache
def shared_code(name):
    needs = json.loads(shared("codes/expected.json").read_text())[name].get("needs", {})
    return Code.from_file(shared(f"codes/{name}"), **needs)


def judge():
    """The independent checker's `proves_ml(checks, llr, word, certificate, syndrome)`."""
    return checker.proves_ml


def noisy_frames(code, ebn0_db, count, seed=0):
    """Random codewords, and their LLRs after BPSK on an AWGN channel."""
    rng = np.random.default_rng(seed)
    sent = code.encode(rng.integers(0, 2, (count, code.k), dtype=np.uint8))
    sigma = (2 * code.rate * 10 ** (ebn0_db / 10)) ** -0.5
    llr = 2 * (1 - 2.0 * sent + sigma * rng.standard_normal(sent.shape)) / sigma**2
    llr[:, code.punctured] = 0
    return sent, llr
