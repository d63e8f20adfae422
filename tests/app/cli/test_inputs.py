"""Small files of the kinds that people bring. Each is read right, or a message names what is wrong."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from decoder_core import Code
from tests.support import ROOT, noisy_frames

INPUTS = ROOT / "tests/fixtures/inputs"
CASES = [
    case | {"path": folder / case["file"]}
    for folder in (INPUTS, INPUTS / "mistaken")
    for case in json.loads((folder / "index.json").read_text())
]


def cases(kind):
    return pytest.mark.parametrize("case", [c for c in CASES if c["kind"] == kind], ids=lambda c: c["file"])


def names_the_cause(text, right):
    return any(name in text.lower() for name in right["names"])


@cases("code")
def test_a_code_file(case, server):
    right = case["right"]
    answer = server.http.post("/codes", params=case["parameters"], content=case["path"].read_bytes())
    if "sha256" not in right:
        said = answer.json()["warnings"] if answer.is_success else answer.json()["detail"]
        assert names_the_cause(str(said), right), said
        return
    code = server.http.get(f"/codes/{answer.json()['id']}/export").json()
    listing = "".join(f"{row},{bit}\n" for row, check in enumerate(code["checks"]) for bit in check)
    assert (code["n"], len(code["checks"])) == (right["n"], right["m"])
    assert hashlib.sha256(listing.encode()).hexdigest() == right["sha256"]


@cases("llr")
def test_a_file_of_llrs(case, run):
    right, code = case["right"], case["code"]
    if isinstance(code, dict):
        Path("code.json").write_text(json.dumps(code))
        code = "code.json"
    ran = run(f"decode {code} --json --certify none", str(case["path"]), *case.get("flags", []))
    if right.get("quiet") or not ran.err:
        assert (ran.json["results"][0]["word"], ran.err) == (right["word"], "")
    else:
        assert names_the_cause(ran.err.replace(str(case["path"]), ""), right), ran.err


@pytest.mark.parametrize(
    ("file", "flags"),
    [
        ("frame_01.json", "--llr-holds probability_of_1"),
        ("frame_02.txt", "--llr-holds ratio"),
        ("frame_03.csv", "--llr-holds offset_binary"),
        ("capture_06.bin", "--llr-format int8"),
    ],
)
def test_the_flag_that_a_message_names_mends_the_file(file, flags, run):
    assert flags in run("decode tanner-155", str(INPUTS / file)).err
    ran = run(f"decode tanner-155 --json {flags}", str(INPUTS / file))
    if "reversed" in ran.err:
        ran = run(f"decode tanner-155 --json {flags} --llr-negate", str(INPUTS / file))
    assert (ran.status, ran.err) == (0, "")
    assert all(any(row["word"]) for row in ran.json["results"])


@pytest.mark.parametrize(
    ("code", "file", "flags"),
    [
        ("wifi-648-540", "frame_01.txt", "--llr-holds offset_binary --llr-midpoint 1"),
        ("wifi-648-540", "frame_02.txt", "--llr-holds offset_binary --llr-midpoint 1.5"),
        ("wifi-648-540", "frame_04.mem", "--llr-radix 2"),
        ("wifi-648-540", "frame_05.mem", "--llr-radix 16"),
        ("ccsds-128-64", "frame_08.txt", "--llr-width 8"),
        ("nr-400-200-q4", "capture_06.cf32", "--modulation=16qam"),
        ("ccsds-128-64", "capture_10.cs16", "--modulation=bpsk"),
    ],
)
def test_the_flags_that_a_message_names_mend_unsigned_values_and_symbols(code, file, flags, run):
    command = f"decode {code} {INPUTS / 'mistaken' / file} --json --certify none"
    said = run(command).err
    assert all(f"--{flag.partition('=')[0].strip()}" in said for flag in flags.split("--")[1:]), said
    ran = run(f"{command} {flags}")
    assert (ran.status, ran.err) == (int(file == "frame_01.txt"), "")  # That frame is too noisy to decode.
    assert all(any(row["word"]) for row in ran.json["results"])


@pytest.mark.usefixtures("anywhere")
def test_the_messages_of_a_capture_are_saved(run):
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 5.0, 3)
    np.rint(-16 * llr).astype("<i2").tofile("capture.bin")
    flags = "--llr-format int16 --llr-negate --llr-scale 0.0625"
    for name, load in (("m.txt", np.loadtxt), ("m.npy", np.load)):
        assert run(f"decode tanner-155 capture.bin {flags} --save-messages {name}").status == 0
        assert np.array_equal(code.encode(load(name)), sent)
    assert "already an input" in run(f"decode tanner-155 capture.bin {flags} --save-messages capture.bin").err
