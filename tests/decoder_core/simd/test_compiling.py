import os
import shutil
import subprocess
import sys
import time
from functools import partial

import pytest
from numba.core import compiler_lock

from decoder_core.base.budget import Budget
from decoder_core.simd.machine_code import _read_intact, _write_whole
from tests.support import ROOT


def test_the_cache_moves_to_where_it_can_write(tmp_path):
    (tmp_path / "file").touch()
    script = "from decoder_core.simd.compiling import cache_folder as f; print(f())"
    unwritable = {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"), "TMPDIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | unwritable, text=True)
    assert printed.startswith(str(tmp_path / "ldpc-witness-kernels-"))


def test_damaged_machine_code_is_never_loaded(tmp_path):
    path = tmp_path / "kernel"
    _write_whole(path, b"machine code")
    assert _read_intact(path) == b"machine code"
    path.write_bytes(path.read_bytes()[:-1])
    assert _read_intact(path) is None


def test_compiling_is_not_charged_to_a_budget():
    budget = Budget.of_seconds(0.25)
    with compiler_lock.global_compiler_lock:
        time.sleep(0.3)
        assert not budget.share().exhausted
    time.sleep(0.3)
    assert budget.exhausted


@pytest.mark.parametrize("harm", ["truncate the index", "truncate the code", "block the folder"])
def test_a_damaged_cache_only_costs_compiling_again(tmp_path, harm):
    script = "from decoder_core.kernels.scaling import power_of_two_scale as f; print(f(8.0, 1.0))"
    run = partial(subprocess.check_output, [sys.executable, "-c", script], text=True)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    run(env=environment)
    [file] = tmp_path.rglob("*.nbi" if harm == "truncate the index" else "*.nbc")
    file.write_bytes(file.read_bytes()[:40])
    if harm == "block the folder":
        shutil.rmtree(file.parent)
        file.parent.touch()
    assert run(env=environment) == "0.0625\n"


def test_a_changed_constant_in_any_module_renews_the_machine_code(tmp_path):
    package = shutil.copytree(
        ROOT / "decoder_core", tmp_path / "decoder_core", ignore=shutil.ignore_patterns("*.pyc")
    )
    (package / "user.py").write_text(
        "from decoder_core.constants import VALUE\nfrom decoder_core.simd.compiling import compiled\n"
        "@compiled\ndef value():\n    return VALUE\n"
    )
    command = [sys.executable, "-B", "-c", "from decoder_core.user import value; print(value())"]
    for value in (1, 2):
        (package / "constants.py").write_text(f"VALUE = {value}")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        assert subprocess.check_output(command, cwd=tmp_path, env=environment) == b"%d\n" % value


def test_machine_code_under_another_signatures_name_is_compiled_again(tmp_path):
    script = "from decoder_core.kernels.scaling import power_of_two_scale as f; print(f(8.0, 1.0), f(2, 1))"
    run = partial(
        subprocess.check_output, [sys.executable, "-c", script + "; print(f.signatures)"], text=True
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    compiled = run(env=environment)
    first, second = tmp_path.rglob("*.nbc")
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert run(env=environment) == compiled == "0.0625 0.25\n[(float64, float64), (int64, int64)]\n"
    assert first.read_bytes() != contents[1]
