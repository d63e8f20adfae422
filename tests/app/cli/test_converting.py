from pathlib import Path

import pytest

from decoder_core import Code
from decoder_core.codes.constructions import random_regular
from decoder_core.files.formats import EXPORT_FORMATS


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_the_ending_chooses_the_format(run, format):
    assert run(f"convert hamming-7 h.{format} --punctured 6").status == 0
    code = Code.from_file(f"h.{format}", format=format)
    assert (code.checks, code.punctured.tolist()) == (Code.builtin("hamming-7").checks, [6])
    assert format in run("convert --help").out


@pytest.mark.parametrize("name", ["wifi-648-324", "nr-1000-500-q4", "ccsds-128-64", "ar4ja-1536-1024"])
def test_a_table_of_shifts_reads_back_to_the_same_code(run, name):
    assert run(f"convert {name} shifts.qc").status == 0
    again = Code.from_file("shifts.qc")
    assert (again.id, again.warnings) == (Code.builtin(name).id, ())


def test_only_a_quasi_cyclic_code_has_shifts(run):
    assert run("convert tanner-155 --to qc").out.split("\n")[:3] == ["5 3 31", "", " 1  2  4  8 16"]
    assert "not quasi-cyclic" in run("convert hamming-7 --to qc").err


def test_a_code_goes_to_standard_output(run):
    assert run("convert hamming-7 --to json").json["checks"] == [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]


def test_a_code_is_described(run, anywhere):
    lines = [line.split() for line in run("convert tanner-155").out.splitlines()]
    assert ["k", "64"] in lines
    assert ["girth", "8"] in lines


def test_a_code_is_stored_and_then_known_by_its_id(run, server):
    code = random_regular(40, 3, 6, seed=808)
    Path("mine.alist").write_bytes(code.export("alist"))
    summary = run("convert mine.alist --json", "--url", server.url).json
    assert summary == server.http.get(f"/codes/{code.id}").json() == run("convert mine.alist --json").json
    assert run(f"convert {code.id} - --to alist", "--url", server.url).out == Path("mine.alist").read_text()
    assert "pass --url" in run(f"convert {code.id}").err
