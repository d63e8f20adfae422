"""A test bench in Verilog, which knows only what README.txt says, recomputes the vectors."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from decoder_core import Code
from decoder_core.files import read_llrs
from tests.support import ROOT, noisy_frames, unavailable


def simulated(folder):
    """How many values the bench finds wrong. It must have compared them all."""
    if not shutil.which("iverilog"):
        unavailable("Icarus Verilog")
    notes = (folder / "README.txt").read_text().partition("Each .mem")[0]
    given = {name.upper(): int(value) for name, value in re.findall(r"(\w+) = (\d+)", notes)}
    flags = [
        f"-Pmin_sum_bench.{name}={value}"
        for name, value in (given | {"LAYERED": int("layered" in notes)}).items()
    ]
    subprocess.run(
        ["iverilog", *flags, "-o", "bench", ROOT / "tests/fixtures/min_sum_bench.v"], cwd=folder, check=True
    )
    said = subprocess.run(["vvp", "bench"], cwd=folder, check=True, capture_output=True, text=True).stdout
    wrong, compared = map(int, re.fullmatch(r"(\d+) wrong of (\d+)\n", said).groups())
    assert compared == given["FRAMES"] * (given["N"] + given["ITERATIONS"] * (given["N"] + given["EDGES"]))
    return wrong


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("tanner-155", "--llr-step 0.5 --llr-bits 5 --message-bits 4 --posterior-bits 6 --beta 0.75"),
        ("nr-120-40", "--llr-step 0.25 --posterior-bits 9 --schedule layered --beta 1 --offset 0.5"),
        ("tanner-155", "--llr-step 0.001 --llr-bits 13 --stop never --syndrome syndrome.txt"),
    ],
)
def test_a_bench_recomputes_the_vectors_and_can_fail(run, name, flags):
    code = Code.builtin(name)
    np.save("llr.npy", noisy_frames(code, 2.0, 3)[1][:, code.sent_bits])
    np.savetxt("syndrome.txt", code.syndrome(np.eye(3, code.n, dtype=int)), "%d")
    ran = run(f"decode {name} llr.npy --precision fixed --max-iterations 5 --save-vectors a/b {flags}")
    assert ran.err == ""
    folder = Path("a/b")
    assert simulated(folder) == 0
    for file in ("posteriors.mem", "messages.mem", "word.mem"):
        *others, last = (folder / file).read_text().split()
        (folder / file).write_text("\n".join([*others, f"{int(last, 16) ^ 1:x}\n"]))
    assert simulated(folder) == 3


@pytest.mark.usefixtures("anywhere")
def test_the_input_is_quantised_and_reads_back(run):
    Path("llr.txt").write_text("0.74 -0.75 100 -inf 0 -0.2 3\n")
    assert not run(
        "decode hamming-7 llr.txt --precision fixed --llr-step 0.5 --llr-bits 5 --save-vectors ."
    ).err
    assert read_llrs("input.mem", radix=16, width=5).tolist() == [[1, -2, 15, -15, 0, 0, 6]]
    assert "already an input" in run("decode hamming-7 input.mem --precision fixed --save-vectors .").err
    assert "is no folder" in run("decode hamming-7 llr.txt --precision fixed --save-vectors llr.txt/a").err
    assert "pass --precision fixed" in run("decode hamming-7 llr.txt --save-vectors a").err
