"""The installed command, as a process of its own."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np

from app.cli.main import COMMANDS
from ldpc_witness import __version__
from tests.service import COMMAND, STARTUP_SECONDS


def test_help_and_version_import_nothing_that_is_slow_to_load():
    program = f"""
import sys
from app.cli.main import main
assert not any(main([*command, "--help"]) for command in [[], *zip({list(COMMANDS)})])
main(["--version"])
print(sys.modules.keys() & {{"numpy", "numba", "scipy", "fastapi", "httpx", "redis", "rich", "matplotlib"}})
"""
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    lines = subprocess.check_output([sys.executable, "-c", program], text=True, env=ascii_only).splitlines()
    assert lines[-2:] == [f"ldpc-witness {__version__}", "set()"]


def test_a_pipe_that_closes_early_beside_the_users_own_modules(folder):
    for name in ("app", "worker", "decoder_core"):
        (folder / f"{name}.py").write_text("raise SystemExit('hijacked')")
    np.save("many.npy", np.full((5000, 12), 2.5))
    with open("many.npy", "rb") as frames:
        pipes = {"stdin": frames, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(
            [COMMAND, "decode", "paper-12", "-", "--csv", "--threads", "1"], **pipes
        ) as process:
            assert process.stdout.readline().startswith(b"frame,is_codeword,")
            process.stdout.close()
            assert (process.stderr.read(), process.wait(STARTUP_SECONDS)) == (b"", 141)


def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_results():
    screen, terminal = pty.openpty()
    line = "simulate paper-12 --ebn0 2 --frame-errors 1e12 --max-frames 1e12 --max-seconds 999"
    with subprocess.Popen(
        [COMMAND, *line.split(), "--threads", "1", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"Simulating.*\d%", shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux's way to say that the terminal has closed.
            while more := os.read(screen, 4096):
                shown += more
        job = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, job["status"]) == (130, "cancelled")
    assert job["points"][0]["frames"] > 0
    assert b"results so far" in shown
    assert b"Traceback" not in shown
