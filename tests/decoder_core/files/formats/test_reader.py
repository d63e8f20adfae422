import hashlib
import json
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from decoder_core import Code, InputError
from tests.decoder_core.codes.samples import (
    BINARIES,
    CHECKS,
    LIFTING,
    ONES,
    RESAVES,
    SHIFTS,
    TABLE_RESAVES,
    TEXTS,
    H,
    N,
    alist,
    lifted,
    lines,
    mat,
    octave,
    saved,
)
from tests.support import shared, shared_code

HAMMING = "7 3\n3 4\n1 1 2 1 2 2 3\n4 4 4\n1\n2\n1 2\n3\n1 3\n2 3\n1 2 3\n1 3 5 7\n2 3 6 7\n4 5 6 7\n"
BASE_GRAPH = lines([[0, 0, *range(8)], [0, 1, *range(10, 18)], [1, 1, *range(20, 28)], [1, 2, *[0] * 8]])
ADDRESSES = [[0, 719, 304], [1, 250, 603]]


def read(content, **options):
    return Code.from_bytes(content, **options).matrix.toarray()


def test_the_public_files_give_their_edges_and_rank():
    expected = json.loads(shared("codes/expected.json").read_text())
    assert len(expected) == 27
    for name, facts in expected.items():
        code = shared_code(name)
        listing = "".join(f"{row},{bit}\n" for row, check in enumerate(code.checks) for bit in check)
        assert hashlib.sha256(listing.encode()).hexdigest() == facts["sha256"], name
        assert [code.n, code.m, code.rank, code.k] == [facts[key] for key in ("n", "m", "rank", "k")], name


def test_a_public_file_that_needs_a_parameter_names_it():
    for name, facts in json.loads(shared("codes/expected.json").read_text()).items():
        for parameter in facts.get("needs", {}):
            with pytest.raises(InputError, match=f"pass {parameter}"):
                Code.from_file(shared(f"codes/{name}"))


@pytest.mark.parametrize("name", [*TEXTS, *BINARIES])
def test_every_form_gives_the_matrix(name):
    assert np.array_equal(read({**TEXTS, **BINARIES}[name]), H)


@pytest.mark.parametrize("resave", RESAVES)
def test_every_text_survives_another_encoding(resave):
    for name, text in TEXTS.items():
        assert np.array_equal(read(RESAVES[resave](text)), H), name


@pytest.mark.parametrize("resave", TABLE_RESAVES)
def test_every_table_survives_a_spreadsheet(resave):
    names = ("alist", "alist unpadded", "alist short", "qc with header", "dense", "checks", "checks from 1")
    needy = [
        (lines(SHIFTS), {"lifting": 3}),
        (BASE_GRAPH, {"lifting": 6, "format": "5g"}),
        (lines(ADDRESSES), {"n": 1440}),
    ]
    for text, options in [*((TEXTS[name], {}) for name in names), *needy]:
        assert np.array_equal(read(TABLE_RESAVES[resave](text), **options), read(text, **options))


@pytest.mark.parametrize(
    ("content", "options", "matrix", "warning"),
    [
        (alist(H), {}, H, None),
        (alist(H.T), {}, H, "rows first"),
        (alist(H.T), {"orientation": "columns_first"}, H.T, None),
        (alist(H.T), {"n": N}, H, None),
        (alist(H[:, :9] | np.eye(9, dtype=int)), {}, H[:, :9] | np.eye(9, dtype=int), "square"),
        (lines(H.T), {}, H.T, "transpose"),
        (lines(H.T), {"orientation": "columns_first"}, H, None),
        (lines(np.flatnonzero(bit) for bit in H.T), {}, H.T, "transpose"),
        (lines(np.flatnonzero(bit) for bit in H.T), {"orientation": "columns_first"}, H, None),
        (TEXTS["checks from 1"], {}, H, "counted from 1"),
        (lines([*check, -1] for check in CHECKS), {"format": "checks"}, H, None),
        ("1 2 3\n2 4\n", {"format": "checks_from_0", "n": 6}, [[0, 1, 1, 1, 0, 0], [0, 0, 1, 0, 1, 0]], None),
        (lines([range(4), *CHECKS]), {}, [[1] * 4 + [0] * 14, *H], "if it numbers the columns"),
        ("O11010\n" + lines(H, ""), {}, H, "line 1 was passed over"),
        (lines(SHIFTS), {"lifting": LIFTING}, H, None),
        (lines(SHIFTS), {"lifting": 2}, lifted(SHIFTS, 2), "modulo"),
        (lines([range(6), *SHIFTS], ","), {"lifting": 3}, H, "numbers of the columns"),
        (lines([["", *range(6)], *np.c_[range(3), SHIFTS]], ","), {"lifting": 3}, H, None),
        ("0 0 0\n0 1 2\n", {"lifting": 3}, lifted([[0, 0, 0], [0, 1, 2]], 3), None),
        ("0 1 2\n0 2 1\n", {"lifting": 3}, lifted([[0, 1, 2], [0, 2, 1]], 3), "read as shifts"),
        (mat(base=np.array(SHIFTS) * 1.0), {"lifting": LIFTING}, H, None),
        (BASE_GRAPH, {"lifting": 6, "format": "5g"}, lifted([[1, 11, -1], [-1, 21, 0]], 6), "cut short"),
        (mat(A=H, B=H[:4]), {"variable": "B"}, H[:4], None),
        (mat(G=H), {}, H, "generator"),
        (saved(scipy.io.mmwrite, scipy.sparse.eye_array(4) + scipy.sparse.coo_array(np.eye(4)[::-1])), {},
         np.eye(4) + np.eye(4)[::-1], None),
    ],
)  # fmt: skip
def test_a_reading_that_might_be_wrong_comes_with_a_warning(content, options, matrix, warning):
    code = Code.from_bytes(content, **options)
    assert np.array_equal(code.matrix.toarray(), matrix)
    assert warning in " ".join(code.warnings) if warning else not code.warnings


@pytest.mark.parametrize("piece_bytes", [1, 7, 50])
def test_rows_and_lines_run_on_across_the_pieces_of_a_long_text(piece_bytes, monkeypatch):
    monkeypatch.setattr("decoder_core.files.text._PIECE_BYTES", piece_bytes)
    for name in ("alist unpadded", "dense MATLAB continued", "dense Python", "dense unseparated", "mtx"):
        assert np.array_equal(read(TEXTS[name]), H), name
    with pytest.raises(InputError, match="line 25: index 8"):
        read(HAMMING.replace("2 3 6 7", "2 3 6 8").replace("\n", "\n\n"))


def test_a_dvb_table_follows_the_standards_rule():
    expected = np.zeros((720, 1440), int)
    for bit in range(720):
        for address in ADDRESSES[bit // 360]:
            expected[(address + bit % 360 * 2) % 720, bit] = 1
    expected[:, 720:] = np.eye(720) + np.eye(720, k=-1)
    assert np.array_equal(read(lines(ADDRESSES), n=1440), expected)


def test_a_mask_marks_the_blocks_that_are_not_sent():
    masked = TEXTS["qc with header"] + "\n1 0 1 1 1 0\n"
    assert Code.from_bytes(masked).punctured.tolist() == [3, 4, 5, 15, 16, 17]
    replaced = Code.from_bytes(masked, punctured="first:2")
    assert replaced.punctured.tolist() == [0, 1]
    assert "replaces the 6 bits" in replaced.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (HAMMING.replace("2 3 6 7", "2 3 6 8"), {}, "line 13: index 8 is out of the range 1 to 7"),
        (HAMMING.replace("2 3 6 7", "2 3 5 7"), {}, "line 13: the two halves disagree"),
        (HAMMING.replace("2 3 6 7", "2 3 3 7"), {}, "line 13: 3 repeats"),
        (HAMMING.replace("2 3 6 7", "2 3 6"), {}, "line 13: 3 indices, but the degree is 4"),
        (HAMMING.replace("2 3 6 7", "2 3 6 x"), {}, "line 13: 'x' is not a number"),
        (HAMMING.replace("4 4 4", "4 4 3"), {}, "line 4: the two lists of degrees"),
        (HAMMING.replace("2 3 6 7", f"2 3 6 {2**32 + 7}"), {}, "line 13: '4294967303' is too large"),
        (HAMMING[:-8], {}, "line 13: the file ends here"),
        (HAMMING + "1 2\n", {}, "line 15: more indices"),
        (HAMMING.replace("7 3", "7 3 4"), {}, "line "),
        (HAMMING, {"n": 8}, "has 7 bits, not 8"),
        (HAMMING, {"lifting": 4}, "line "),
        (HAMMING, {"variable": "H"}, "variable: applies to"),
        (HAMMING, {"format": "xls"}, "'alist'"),
        (HAMMING, {"lift": 4}, "the valid ones are format"),
        ("1 0 1 1\n0 1 2 1\n1 1 0 0\n", {}, "line 2: 2 is not 0 or 1"),
        ("1 0 1 1\n0 1 1\n1 1 0 0\n", {}, "line 2: this row has 3 values"),
        ("1 0 1 1\n0 1 0.5 1\n", {}, "line 2: '0.5' is not a whole number"),
        ("1,0,1\n1,,1\n", {}, "line 2: a cell in the middle"),
        ("1\t\t1\t1\n1\t1\t\t1\n", {}, "line 1: a cell in the middle"),
        ("#N/A,0,1\n1,0,1\n", {}, "line 1: '#N/A'"),
        ("x 0 1\n1 0 1\n", {}, "line 1: 'x'"),
        ("H = [1 0 1\n0 1 1", {}, "line 2: the brackets do not close"),
        ("H = [1 0 1; 0 1 1]';", {}, "after the closing bracket"),
        ("H = [1 0 1; 0 1 1];\nG = [1 1 1];", {}, "line 2: a second table starts here"),
        (str(np.eye(40, dtype=int)), {}, "line 1: '...'"),
        (lines(SHIFTS), {}, "pass lifting"),
        ("1 2 4 8 16\n5 10 20 9 18\n25 19 7 14 28\n", {}, "lifting for a table of shifts"),
        (TEXTS["qc with header"], {"lifting": 4}, "line 1: the file gives the lifting size 3"),
        ("6 3 3\n" + lines(SHIFTS[:2]), {}, "line 3: the file ends here"),
        (BASE_GRAPH, {"format": "5g"}, "pass lifting"),
        (BASE_GRAPH, {"format": "5g", "lifting": 17}, "5G has no lifting size 17"),
        (lines(ADDRESSES), {}, "pass n"),
        (lines(ADDRESSES), {"n": 1080}, "line 1: 719 is not an address"),
        (lines(CHECKS, ",")[1:], {}, "line 1: the first cell"),
        ("0,719,304\n,250,603\n", {"n": 1440}, "line 2: the first cell"),
        (lines(one for one in ONES if one[0] != one[1]), {}, "coordinates"),
        (lines([4, *check] for check in CHECKS), {}, "start with its length"),
        ("18 9\n" + lines(CHECKS[:-1]), {}, "line 1: these look like sizes"),
        ("1 2 3 0\n2 4 5 1\n", {}, "checks_from_0"),
        (TEXTS["mtx"].replace("\n1 1 1\n", "\n1 1 2\n"), {}, "line 4: 2 is not 0 or 1; non-binary"),
        (TEXTS["mtx"].replace("integer", "complex"), {}, "line 1: expected the Matrix Market banner"),
        ('{"n": 3, "checks": [[0, 3]]}', {}, "checks.0: bit 3 is out of range"),
        ('{"n": 3,\n "checks": [[0, 2]}', {}, "line 2: not valid JSON"),
        ('{"rows": []}', {}, 'has "n" and "checks"'),
        (mat(A=H, B=H[:4]), {}, "choose among 'A' (9 × 18), 'B' (4 × 18)"),
        (mat(A=H), {"variable": "B"}, "no matrix 'B'; the file has 'A'"),
        (mat(H=2 * H), {}, "row 1: 2 is not 0 or 1: non-binary"),
        (mat(H=SHIFTS), {}, "pass lifting"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), {}, "not a whole .mat file"),
        (octave("H", H).replace("rows: 9", "rows: 10"), {}, "line 13: the file ends here"),
        (saved(np.save, np.array([{}], object)), {}, "must hold real numbers"),
        (b"", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", {}, "neither text nor"),
    ],
)
def test_a_refusal_names_its_cause(content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Code.from_bytes(content, **options)


def test_the_public_hamming_alist_is_refused_with_its_line_when_damaged():
    text = shared("codes/hamming.alist").read_text()
    with pytest.raises(InputError, match="line 12: index 9"):
        Code.from_bytes(text.replace("1 4 6 7", "1 4 6 9"))
    with pytest.raises(InputError, match=r"line 12: .*cut short"):
        Code.from_bytes(text[: text.index("2 4 5 6")])


def misread(content):
    try:
        return not np.array_equal(read(content), H)
    except InputError:
        return False


@pytest.mark.parametrize(
    "name", ["alist", "alist unpadded", "mtx", "octave sparse", "dense Python", "pchk", "npy", "mat sparse"]
)
def test_a_file_that_states_its_size_is_never_misread_when_cut(name):
    content = {**TEXTS, **BINARIES}[name]
    assert [size for size in range(16, len(content), 3) if misread(content[:size])] == []


@pytest.mark.parametrize("name", ["alist", "alist unpadded", "alist short", "alist on one line"])
def test_an_alist_with_one_wrong_number_is_never_misread(name):
    text = TEXTS[name]
    damaged = [
        text[: number.start()] + wrong + text[number.end() :]
        for number in re.finditer(r"\d+", text)
        for wrong in ("", "0", str(int(number[0]) + 1))
    ]
    assert [text for text in damaged if misread(text)] == []
