"""The lower bounds in pyproject.toml are true: with exactly those versions, the product does its main job."""

import re
import subprocess
import sys
import tomllib

import pytest

from decoder_core import simulate
from tests.service import DECODE, SHORT, Server, clean_environment
from tests.support import ROOT

# What only the libraries at the edges do: spreadsheets, MATLAB 7.3 files, and sinter's decoders.
EDGES = """
import h5py, numpy, openpyxl, sinter, stim
from decoder_core import Code
from decoder_core.quantum import sinter_decoders

book = openpyxl.Workbook()
for row in ([1, 1, 0], [0, 1, 1]):
    book.active.append(row)
book.save("h.xlsx")
with h5py.File("h.mat", "w", userblock_size=512) as file:
    file["H"] = numpy.array([[1.0, 1, 0], [0, 1, 1]]).T
    file["H"].attrs["MATLAB_class"] = numpy.bytes_("double")
with open("h.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\\0\\2IM")
for name in ("h.xlsx", "h.mat"):
    assert Code.from_bytes(open(name, "rb").read()).checks == [[0, 1], [1, 2]]
circuit = stim.Circuit.generated(
    "repetition_code:memory", distance=3, rounds=3, before_round_data_depolarization=0.01
)
(counts,) = sinter.collect(
    num_workers=1, tasks=[sinter.Task(circuit=circuit)], max_shots=100, decoders=["ldpc-witness"],
    custom_decoders=sinter_decoders(),
)
assert counts.shots == 100 and counts.errors < 10
"""


@pytest.mark.slow
def test_the_lowest_versions_do_the_main_job(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["quantum"]
    lowest = [re.sub(r">=([\w.]+)(,<[\d.]+)?", r"==\1", requirement) for requirement in needed]
    assert all("==" in requirement.partition(";")[0] for requirement in lowest)
    environment, programs = (
        clean_environment(NUMBA_CACHE_DIR=str(tmp_path / "kernels")),
        tmp_path / "venv/bin",
    )

    def run(*command):
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    run(sys.executable, "-m", "venv", programs.parent)
    run(programs / "pip", "install", "--quiet", "--only-binary", ":all:", "openpyxl", *lowest)
    run(programs / "pip", "install", "--quiet", "--no-deps", ROOT)
    with Server(tmp_path, program=programs / "ldpc-witness", env=environment) as server:
        assert server.post("/decode", DECODE)["results"][0]["ml_certified"]
        path = server.submit("simulations", SHORT)
        assert (
            server.finished(path)["points"][0]["frame_errors"]
            == simulate(**SHORT)["points"][0]["frame_errors"]
        )
        for route in (f"{path}/plot.svg", f"{path}/plot.png", "/metrics", "/docs", "/openapi.json"):
            assert server.http.get(route).status_code == 200
        assert server.http.post("/codes", files={"file": b"1 1 0\n0 1 1\n"}).status_code == 201
        run(programs / "ldpc-witness", "simulate", "paper-12", "--ebn0", "1", "--url", server.url)
        assert "Traceback" not in server.log
    run(programs / "python", "-c", EDGES)
