import os
import platform
import subprocess
import sys
from copy import copy

import numpy as np
import pytest

from decoder_core import Code, decode
from decoder_core.kernels import engine, state
from tests.decoder_core.kernels.portable_run import fingerprint
from tests.support import ROOT, noisy_frames


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 CPU")
def test_a_cpu_without_avx_gives_the_same_bits():
    plain_cpu = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2"}
    command = [sys.executable, "-m", "tests.decoder_core.kernels.portable_run"]
    printed = subprocess.check_output(command, env=os.environ | plain_cpu, cwd=ROOT, text=True)
    assert printed.split() == ["16", fingerprint()]


@pytest.mark.parametrize("precision", ["float32", "int16", "int8"])
@pytest.mark.parametrize("vector_bytes", [4, 64])
def test_every_vector_width_gives_the_same_bits(monkeypatch, precision, vector_bytes):
    code = Code.builtin("tanner-155")
    _, llr = noisy_frames(code, 2.0, 150)
    options = {"precision": precision, "certify": "none", "include": ["posterior"]}
    usual = decode(code, llr, **options)
    monkeypatch.setattr(engine, "width_for", lambda graph, itemsize, frames: vector_bytes // itemsize)
    monkeypatch.setattr(engine, "usable_lifting", lambda code: 0)
    np.testing.assert_array_equal(decode(copy(code), llr, **options).posterior, usual.posterior)


def test_vectors_as_wide_as_avx512s_give_the_same_words_and_proofs(monkeypatch):
    usual = fingerprint()
    for module in (state, engine):
        monkeypatch.setattr(module, "VECTOR_BYTES", 64)
    assert fingerprint() == usual
