"""The package as a user gets it: a wheel of the files that the Dockerfile copies, in another project."""

import importlib.util
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import decoder_core
import ldpc_witness
from tests.service import clean_environment
from tests.support import ROOT, unavailable

SCRIPT = """
import sys
import numpy as np
import app, worker
import ldpc_witness

def study(place):
    llr = np.random.default_rng(1).normal(3, 6**0.5, (50, 155))
    decoded = place.decode("tanner-155", llr, beta=0.7)
    verified = place.verify("tanner-155", llr, decoded.word, certify="search")
    report = place.simulate("paper-12", channel={"type": "bsc", "p": 0.1}, until={"max_frames": 300}, seed=1)
    found = place.thresholds(ensemble={"dv": 3, "dc": 6}, channel="bsc", beta=0.5, levels=64, tolerance=0.01)
    assert decoded.ml_certified.any() and report["points"][0]["frame_errors"] and found["best"]
    results = decoded, verified, report, found
    return list(map(type, results)), decoded.to_json(), verified.to_json(), report["curves"], found

with ldpc_witness.Client(sys.argv[1]) as client:
    assert study(client) == study(ldpc_witness)
assert app.OWNER == worker.OWNER == "the user"
print(ldpc_witness.__file__, sys.modules["decoder_core"].__file__, sep="\\n")
"""


def python(*arguments, cwd, site=None):
    path = os.pathsep.join(filter(None, [site and str(site), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=cwd, env=clean_environment(PYTHONPATH=path), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not importlib.util.find_spec("hatchling"):
        unavailable("hatchling")
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        if line.startswith("COPY") and "--from" not in line:
            _, *names, target = line.split()
            for name in names:
                (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / target)
    python("-m", "hatchling", "build", "--target", "wheel", cwd=source)
    with zipfile.ZipFile(source / f"dist/ldpc_witness-{ldpc_witness.__version__}-py3-none-any.whl") as wheel:
        wheel.extractall(site)
    return site


def test_the_wheel_has_the_command_the_page_and_the_types(site, tmp_path):
    assert python("-m", "app", "--version", cwd=tmp_path, site=site) == [
        f"ldpc-witness {ldpc_witness.__version__}"
    ]
    for name in (
        "app/static/index.html",
        "worker/jobs.py",
        "ldpc_witness/py.typed",
        "ldpc_witness/__init__.pyi",
    ):
        assert (site / name).is_file()


def test_one_script_gives_equal_results_here_and_on_a_server(site, server, tmp_path):
    for name in ("app.py", "worker.py"):
        (tmp_path / name).write_text('OWNER = "the user"')
    (tmp_path / "study.py").write_text(SCRIPT)
    loaded = python("study.py", server.url, cwd=tmp_path, site=site)
    assert loaded == [str(site / package / "__init__.py") for package in ("ldpc_witness", "decoder_core")]


def test_importing_loads_nothing_heavy():
    (loaded,) = python("-c", "import sys, ldpc_witness; print(*sys.modules)", cwd=ROOT)
    assert not {"numpy", "numba", "pydantic", "httpx", "decoder_core"} & set(loaded.split())


def test_every_public_name_loads_and_the_released_ones_are_the_same():
    names = {name: getattr(ldpc_witness, name) for name in ldpc_witness.__all__}
    assert all(names[name] is getattr(decoder_core, name) for name in decoder_core.__all__)
    assert {"Client", "thresholds", "error_floor", "__version__"} <= set(dir(ldpc_witness))
    assert not hasattr(ldpc_witness, "decod")
