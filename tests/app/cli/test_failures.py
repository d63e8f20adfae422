import socket
import sys
import threading
from contextlib import contextmanager, redirect_stdout
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from tests.service import Server
from tests.support import unavailable

DECODE, SIMULATE = "decode paper-12 llr.txt", "simulate paper-12"


def assert_one_line(ran, status, message):
    assert (ran.status, ran.out, ran.err.count("\n")) == (status, "", 1), ran.err
    assert message in ran.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decod", "invalid choice: 'decod'"),
        ("decode paper-12", "required: LLR_FILE"),
        ("decode paper-12 gone.txt", "gone.txt: No such file"),
        ("decode paper-12 'a\n\x1b[2Jb'", r"a\n\x1b[2Jb: No such file"),
        ("decode paper-12 .", ".: Is a directory"),
        ("decode gone.alist llr.txt", "gone.alist: no such file, nor a code's name"),
        ("decode hamming-7 llr.txt", "llr.txt: the file's frames have 12 values, not 7"),
        ("decode llr.txt llr.txt", "llr.txt: "),
        ("decode - -", "only one file can be standard input"),
        ("convert shifts.txt", "--lifting"),
        (f"{DECODE} --bet 1", "unrecognized arguments: --bet"),
        (f"{DECODE} --beta 2", "--beta: must be a number from 0 to 1"),
        (f"{DECODE} --algorithm bp", "--algorithm: Input should be 'wms', 'amp'"),
        (f"{DECODE} --rho 0.5", "--rho: 0.5 applies to trmp"),
        (f"{DECODE} --max-seconds -1", "--max-seconds: Input should be greater than 0"),
        (f"{DECODE} --threads 0", "--threads: must be a whole number from 1"),
        (f"{DECODE} --lifting 3", "--lifting: applies to a file"),
        (f"{DECODE} --llr-format xls", "llr.txt: --llr-format: Input should be 'text'"),
        (f"{DECODE} --llr-length 0", "--llr-length: a frame of this code has 12 LLRs"),
        (f"{DECODE} --include trace", "--include: only --json"),
        (f"{DECODE} --json --csv", "--json and --csv cannot share standard output"),
        (f"{DECODE} --save-words ./llr.txt", "--save-words: ./llr.txt is already an input"),
        (f"{DECODE} --plot p.jpg", "--plot: the file's name must end in .svg or .png"),
        (f"{DECODE} --url ftp://127.0.0.1", "--url: must be an address"),
        ("verify paper-12 llr.txt two.txt", "word: has 2 rows, but llr has 20 frames"),
        (SIMULATE, "give --ebn0 or --sigma"),
        (f"{SIMULATE} --ebn0 1,nan", "--ebn0[1]: Input should be a finite number"),
        (f"{SIMULATE} --ebn0 1:0.25:3", "--ebn0: '1:0.25:3' is read as FIRST:LAST:STEP"),
        (f"{SIMULATE} --channel bsc --p 0.6", "--p: a BSC's p is at most 0.5"),
        (f"{SIMULATE} --ebn0 1 --max-frames 1.5", "--max-frames: Input should be a valid integer"),
        (f"{SIMULATE} --ebn0 1 --csv gone/out.csv", "--csv: gone/out.csv is in a folder that does not exist"),
        ("threshold --dv 3 --dc 6", "--channel: Field required"),
        (
            "threshold --lambda 2:0.5 --dc 6 --channel bsc",
            "--lambda: the fractions of the edges must sum to 1",
        ),
        ("convert paper-12 h.txt", "must be one of json, alist, mtx, npz"),
        ("reproduce llr.txt", "cannot write to llr.txt"),
        ("serve --port 70000", "--port (LDPC_WITNESS_PORT): "),
    ],
)
def test_a_mistake_takes_one_line(run, llr, line, message):
    Path("shifts.txt").write_text("1 2 -1\n5 -1 20\n")
    Path("two.txt").write_text("000000000000\n" * 2)
    assert_one_line(run(line), 2, message)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{DECODE} --max-iterations 200000", "--max-iterations: this is 200,000, over the limit"),
        (f"{SIMULATE} --ebn0 0:3:0.01", "over the limit max_points"),
        (f"convert {'0' * 24}", f"has no code {'0' * 24}"),
    ],
)
def test_a_servers_refusal_takes_one_line(run, llr, server, line, message):
    assert_one_line(run(line, "--url", server.url), 2, message)


def test_a_malformed_certificate_is_a_mistake(run, anywhere):
    Path("llr.txt").write_text("1.5 " * 12)
    Path("word.txt").write_text("0" * 12)
    Path("proof.json").write_text('{"what": 1}')
    assert_one_line(run("verify paper-12 llr.txt word.txt --certificate proof.json"), 2, "--certificate")


def test_an_unreachable_server_is_named_without_its_password(run):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        ran = run(f"convert paper-12 --url me:secret@{address}")
    assert_one_line(ran, 3, f"cannot reach http://{address}: ")


@contextmanager
def another_web_server(keys_seen):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            keys_seen.append(self.headers["X-API-Key"])
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n<html>")

    with HTTPServer(("127.0.0.1", 0), Handler) as web:
        threading.Thread(target=web.handle_request, daemon=True).start()
        yield f"http://127.0.0.1:{web.server_port}"


def test_another_kind_of_server_is_told_apart(run):
    with another_web_server([]) as url:
        assert_one_line(run(f"convert paper-12 --url {url}"), 3, "not as ldpc-witness does")


def test_the_api_key_comes_from_the_flag_or_else_the_variable(run, monkeypatch):
    monkeypatch.setenv("LDPC_WITNESS_API_KEY", "usual")
    keys = []
    for flag in ("", "--api-key special"):
        with another_web_server(keys) as url:
            run(f"convert paper-12 --url {url} {flag}")
    assert keys == ["usual", "special"]


def test_an_empty_url_overrides_the_variable(run, monkeypatch):
    monkeypatch.setenv("LDPC_WITNESS_URL", "ftp://127.0.0.1")
    assert (run("convert paper-12").status, run("convert paper-12 --url ''").status) == (2, 0)


@pytest.mark.slow
def test_a_locked_server_takes_the_key(run, folder, monkeypatch):
    with Server(folder / "server", "--api-key", "sésame", workers=0) as locked:
        line = f"convert paper-12 --url {locked.url}"
        assert_one_line(run(line), 3, "pass it as --api-key")
        monkeypatch.setenv("LDPC_WITNESS_API_KEY", "sésame")
        assert (run(line).status, run(line, "--api-key", "wrong").status) == (0, 3)


def test_a_closed_input_and_a_full_output_take_one_line(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert_one_line(run("convert -"), 2, "standard input is closed")
    if not Path("/dev/full").exists():
        unavailable("/dev/full")
    with open("/dev/full", "w") as full, redirect_stdout(full):
        ran = run("convert paper-12")
    assert_one_line(ran, 2, "standard output: No space left")
