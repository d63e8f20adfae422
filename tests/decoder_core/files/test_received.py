import json
import re

import numpy as np
import pytest
import scipy.sparse

from decoder_core import InputError
from decoder_core.files import read_llrs, read_words
from tests.decoder_core.codes.samples import RESAVES, TABLE_RESAVES, lines, mat, octave, saved
from tests.decoder_core.files.writers import cells, mat73, ods, xls, xlsx

LLRS = np.array([[2.5, -0.75, 3, 0, 1.25, -4], [-1.5, 0.5, 2, 7.125, -3, 1], [1, 2, -0.25, 6, 5.5, -2]])
WORDS = (LLRS < 0).astype(np.uint8)
COLUMN = LLRS.reshape(-1, 1)
NUMBERED = [[index, *frame] for index, frame in enumerate(LLRS)]

FORMS = {
    "spaces": lines(LLRS),
    "commas": lines(LLRS, ","),
    "commas and spaces": lines(LLRS, ", "),
    "aligned by tabs": lines(LLRS, "\t\t"),
    "savetxt": saved(np.savetxt, LLRS, header="three frames").decode(),
    "decimal commas": lines(LLRS, ";").replace(".", ","),
    "decimal commas and spaces": lines(LLRS).replace(".", ","),
    "quoted decimal commas": lines([[f'"{x}"'.replace(".", ",") for x in frame] for frame in LLRS], ","),
    "one column": lines(COLUMN),
    "one column with decimal commas": "LLR\n" + lines(COLUMN).replace(".", ","),
    "pandas": lines([["", *range(6)], *NUMBERED], ","),
    "pandas without index": lines([range(6), *LLRS], ","),
    "pandas series": lines([["", 0], *enumerate(LLRS.ravel())], ","),
    "numbered frames": lines([["frame", *"abcdef"], *NUMBERED], ","),
    "MATLAB": "llr = [" + lines(LLRS).replace("\n", ";\n") + "];",
    "NumPy": repr(LLRS),
    "json": json.dumps(LLRS.tolist(), indent=2),
    "json lines": "".join(f"{frame}\n" for frame in LLRS.tolist()),
    "json request": json.dumps({"code": "x", "syndrome": [0], "llr": LLRS.tolist()}),
    "octave": octave("llr", LLRS),
    "npy": saved(np.save, LLRS.astype(np.float16)),
    "npz": saved(np.savez, sent=WORDS, llr=LLRS),
    "mat": mat(snr=2.0, received=LLRS),
    "mat by columns": mat(llr=LLRS.T),
    "float32": LLRS.astype("<f4").tobytes(),
}


def read(content, reader=read_llrs, **options):
    return reader(content.encode() if isinstance(content, str) else content, **options).tolist()


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_frames(name):
    assert read(FORMS[name], length=6) == LLRS.tolist()
    for resave in RESAVES.values() if isinstance(FORMS[name], str) else ():
        assert read(resave(FORMS[name]), length=6) == LLRS.tolist()


@pytest.mark.parametrize("resave", TABLE_RESAVES)
def test_frames_survive_a_spreadsheet(resave):
    for rows in (LLRS, COLUMN):
        assert read(TABLE_RESAVES[resave](lines(rows)), length=6) == LLRS.tolist()
    assert read(TABLE_RESAVES[resave](lines(WORDS)), read_words) == WORDS.tolist()


def test_a_path_is_read_and_no_digit_is_lost(tmp_path):
    values = np.random.default_rng(0).standard_normal((300, 400)) * 10.0 ** np.arange(-200, 200)
    np.savetxt(tmp_path / "llr.txt", values)
    assert np.array_equal(read_llrs(tmp_path / "llr.txt"), values)


@pytest.mark.parametrize(
    ("content", "options", "frames"),
    [
        ("inf -Inf 1e2 +.5", {}, [[np.inf, -np.inf, 100, 0.5]]),
        ('["inf", "-inf", 1]', {}, [[np.inf, -np.inf, 1]]),
        (json.dumps({"llr": [np.inf, -np.inf, 1]}), {}, [[np.inf, -np.inf, 1]]),
        (str(np.arange(40) + 0.5), {}, [(np.arange(40) + 0.5).tolist()]),
        ("２．５\n－１\n", {}, [[2.5, -1]]),
        ("[1.5, 2,\n 3, 4]", {"length": 4}, [[1.5, 2, 3, 4]]),
        ("[1.5 2\n 3 4]", {"length": 2}, [[1.5, 2], [3, 4]]),
        ("1.0 2.0 3.0\n4.5 5 6\n", {}, [[1, 2, 3], [4.5, 5, 6]]),
        ("[[1, 2, 3], [4, 5, 6]]", {}, [[1, 2, 3], [4, 5, 6]]),
        ("bit,llr\n0,1.5\n1,-2\n2,3\n", {"length": 3}, [[1.5, -2, 3]]),
        ("1,5\n2,5\n", {"length": 2, "frames_in": "rows"}, [[1, 5], [2, 5]]),
        (lines(LLRS.T), {"frames_in": "columns"}, LLRS.tolist()),
        (lines(LLRS), {"length": (6, 8)}, LLRS.tolist()),
    ],
)
def test_special_cases(content, options, frames):
    assert read(content, **options) == frames


@pytest.mark.parametrize(
    "content",
    [lines(WORDS, ""), lines(WORDS, ","), json.dumps({"words": WORDS.tolist()}), mat(x=WORDS > 0)],
)
def test_words(content):
    assert read(content, read_words, length=6) == WORDS.tolist()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 2.5 3\n4 nan 6\n", {}, "line 2: 'nan' is not a number"),
        ("about 2.5\n1.5\n-3\n", {}, "line 1: 'about 2.5' may be a title or a damaged value"),
        ("[[null, 1.5]]", {}, "line 1: 'null'"),
        ("NaN\n1.5\n", {}, "line 1: 'NaN'"),
        ("1.5 1e999\n", {}, "line 1: '1e999' is too large"),
        ("1.5;2\n#DIV/0!;3\n", {}, "line 2: '#DIV/0!'"),
        ("1.5,2,3\n4,,6\n", {}, "line 2: a cell in the middle"),
        ("1.5\t\t3\t4\n4\t5\t\t6\n", {}, "line 1: a cell in the middle"),
        ("1,5;2\n1.5;2\n", {}, "line 2: a point among decimal commas"),
        ("1.5 2 3\n4 5\n", {}, "line 2: this row has 2 values"),
        ("1,5\n2,5\n3,5\n", {}, "pass length"),
        ("1 2 3 4 5 6 7\n3 -1 2 4 4 1 2\n", {}, "line 1: this may be a frame or number the columns"),
        (lines(LLRS.T), {"length": 6}, 'pass frames_in="columns"'),
        (lines(COLUMN), {"length": 7}, "18 values do not split"),
        (lines(COLUMN), {"length": (6, 9)}, "either way"),
        (mat(llr=np.ones((6, 6))), {"length": 6}, "pass frames_in"),
        (mat(a=LLRS, b=LLRS), {}, "pass variable"),
        (saved(np.save, [1, np.nan]), {}, "frame 0, bit 1"),
        (np.array([0x7F800001, 0], "<u4").tobytes(), {}, "nan at frame 0, bit 0"),
        (saved(np.save, [1j]), {}, "real numbers"),
        ('{"llr": [1, null]}', {}, "None in frame 0"),
        (LLRS.tobytes(), {"length": 6}, "does not look like little-endian float32"),
        ((LLRS / 3.1).tobytes(), {"length": 6}, "does not look like little-endian float32"),
        (LLRS.astype(">f4").tobytes(), {}, "does not look like little-endian float32"),
        (FORMS["float32"][:-1], {}, "71 bytes"),
        ("0110\n0120\n", {"reader": read_words}, "line 1: 110 is not 0 or 1"),
        ("0 1 1\n0 -1 1\n", {"reader": read_words}, "line 2: -1 is not 0 or 1"),
        ("1 2", {"format": "xls"}, "'text', 'csv', 'json'"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_refusal_names_its_cause(content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **options)


@pytest.mark.parametrize(
    "write",
    [
        lambda: xlsx(notes=[["a capture"]], frames=[list("abcdef"), *LLRS.tolist()]),
        lambda: xls(llr=COLUMN),
        lambda: ods(llr=LLRS),
        lambda: mat73(run={"llr": LLRS.T, "snr": 2.0}),
        lambda: mat(frames=cells([list(LLRS)])),
    ],
)
def test_frames_in_workbooks_structures_and_cells(write):
    assert read(write(), length=6) == LLRS.tolist()


LONG = 2**53 + 3
WITH_LONG = np.array([[LONG, -2, 1]])
ROUNDED = {
    "npy": lambda: saved(np.save, WITH_LONG),
    "npy unsigned": lambda: saved(np.save, np.array([2**64 - 1, 1], np.uint64)),
    "npz": lambda: saved(np.savez, llr=WITH_LONG),
    "sparse npz": lambda: saved(scipy.sparse.save_npz, scipy.sparse.csr_array(WITH_LONG)),
    "sparse sum": lambda: saved(
        scipy.sparse.save_npz, scipy.sparse.coo_array(([2.0**53, 3], ([0, 0], [1, 1])))
    ),
    "mat": lambda: mat(llr=WITH_LONG),
    "mat structure": lambda: mat(run={"llr": WITH_LONG}),
    "mat cells": lambda: mat(llr=cells([[WITH_LONG, WITH_LONG]])),
    "mat 7.3": lambda: mat73(llr=WITH_LONG),
    "mat 7.3 sparse": lambda: mat73(llr=scipy.sparse.csc_array(WITH_LONG)),
    "octave": lambda: f"# name: llr\n# type: int64 matrix\n# ndims: 2\n 1 3\n {LONG}\n -2\n 1\n",
    "xlsx": lambda: xlsx(llr=WITH_LONG),
    "ods": lambda: ods(llr=WITH_LONG),
    "json": lambda: json.dumps({"llr": [LONG, 0.5]}),
    "json beyond 64 bits": lambda: json.dumps({"llr": [2**64 + 3, 0.5]}),
    "json list": lambda: json.dumps([0.5, -(2**64) - 3]),
    "text": lambda: f"0.5 {LONG} 1\n",
    "csv": lambda: f"1,{LONG},1\n",
    "text with a point": lambda: f"0.5 {LONG}. 1\n",
    "text padded with zeros": lambda: f"0.5 {LONG:0400}.00 1\n",
    "column": lambda: f"1\n{LONG}\n",
}


@pytest.mark.parametrize("name", ROUNDED)
def test_a_value_that_float64_would_round_is_refused(name):
    for options in ({}, {"scale": 2, "negate": True})[: 1 + (name in ("npy", "text"))]:
        with pytest.raises(InputError, match=r"round|exactly"):
            read(ROUNDED[name](), **options)


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="a long double is a float64 here")
@pytest.mark.parametrize("write", [lambda llr: saved(np.save, llr), lambda llr: mat73(llr=llr)])
def test_a_long_double_is_not_rounded(write):
    with pytest.raises(InputError, match="round"):
        read(write(WITH_LONG.astype(np.longdouble)))


@pytest.mark.parametrize("type", ["int8", "int16", "uint8", "uint16", "float16", "float32", "float64"])
def test_raw_values_of_a_stated_type(type):
    values = np.abs(LLRS * 8) if type.startswith("u") else LLRS * 8
    assert read(values.astype(type).tobytes(), format=type, length=6) == values.tolist()


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (-LLRS, {"negate": True}),
        (LLRS / 4, {"scale": 4}),
        (1 / (1 + np.exp(LLRS)), {"holds": "probability_of_1"}),
        (1 / (1 + np.exp(-LLRS)), {"holds": "probability_of_0"}),
        (np.exp(LLRS), {"holds": "ratio"}),
        (np.exp(-LLRS), {"holds": "ratio", "negate": True}),
        (128 - 8 * LLRS, {"holds": "offset_binary", "negate": True, "scale": 1 / 8}),
        (LLRS + 7.5, {"holds": "offset_binary", "midpoint": 7.5}),
    ],
)
def test_the_user_can_say_what_a_file_holds(values, options):
    assert np.allclose(read(saved(np.save, values), **options), LLRS, rtol=1e-12, atol=1e-15)


def test_certain_bits_become_infinite_and_the_least_integer_can_be_negated():
    assert read("0 1 0.5", holds="probability_of_1") == [[np.inf, -np.inf, 0]]
    assert read(b"\x80\x7f", format="int8", negate=True) == [[128, -127]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "0.5 1.5",
            {"holds": "probability_of_1"},
            "1.5 at frame 0, bit 1 (counting from 0) is not a probability",
        ),
        ("0.5 -1", {"holds": "ratio"}, "never negative"),
        ("7 0 5", {"holds": "offset_binary"}, "pass midpoint"),
        ("7 0 5", {"midpoint": 4}, "applies to offset binary"),
        ("1e300 1", {"scale": 1e10}, "leaves the range"),
        ("1e-300 1", {"scale": 1e-100}, "leaves the range"),
        ("1 2", {"scale": 0}, "greater than 0"),
        ("1 0", {"reader": read_words, "negate": True}, "unknown field 'negate'"),
    ],
)
def test_values_that_cannot_be_what_the_user_says_are_refused(content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **options)


def captures(count=620):
    rng = np.random.default_rng(0)
    for sigma in (0, 0.05, 0.2, 0.5, 0.8):
        for zero in (False, True):
            signs = 1 - 2.0 * rng.integers(0, 2 - zero, count)
            yield sigma, signs + sigma * rng.standard_normal(count), sigma * rng.standard_normal(count)


def test_no_other_raw_type_passes_for_float32():
    for sigma, samples, noise in captures():
        others = [(samples * size).clip(-127, 127).astype("i1") for size in (4, 32, 64, 100)]
        others += [(samples * size).clip(-32767, 32767).astype("<i2") for size in (100, 4096, 16384)]
        others += [(128 + 64 * samples).clip(0, 255).astype("u1"), samples.astype("<f2"), samples]
        others += [samples.astype("<c8"), (samples + 1j * noise).astype("<c8")]
        for index, values in enumerate(others if sigma else ()):
            with pytest.raises(InputError, match="format="):
                pytest.fail(f"{index}, σ = {sigma}: {read(values.tobytes(), length=155)[0][:4]}")


def test_true_float32_is_still_guessed():
    for sigma, samples, noise in captures():
        llr = 2 * samples / max(sigma, 0.1) ** 2
        faded, known = llr * noise**2 + 1e-3, np.where(noise > 0.5 * sigma, 1e6, llr)
        two_classes = np.resize([2, 0.8], len(llr)) * (samples + noise)
        for values in (
            samples,
            llr,
            np.rint(llr),
            llr.round(1),
            2.2 * np.sign(llr),
            faded,
            known,
            two_classes,
        ):
            assert (
                read(values.astype("<f4").tobytes(), length=155)
                == values.astype("<f4").reshape(4, -1).tolist()
            )


def test_frames_of_c2_as_it_is_sent_are_told_of_their_code():
    for shape in ((2, 8160), (16320,)):
        with pytest.raises(InputError, match="ccsds-8160-7136"):
            read(saved(np.save, np.ones(shape)), length=8176)
