"""The page's readers of typed and pasted numbers, run in the browser."""

import json

import pytest

_CALL = """async ([module, name, text]) => {
    try { return (await import(`/static/js/${module}.js`))[name](text); }
    catch (error) { return error.message; }
}"""


@pytest.fixture
def call(tab):
    """A function's value, or its error's message."""
    return lambda *what: tab.evaluate(_CALL, what)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 -2 0.25",
        "1.5,-2,.25",
        "1.5, -2, 0.25,",
        "1.5\r\n-2\r\n0.25\r\n",
        "1.5\t−2\t+2.5E-1",
        "[1.5, -2,\n 0.25]",
        "[[ 1.5  -2.    0.25]]",
        "[[1.5], [-2], [0.25]]",
        "(1.5, -2, 0.25)",
        "llr = [1.5 -2 0.25];",
        "[1.5; -2; 0.25]",
        "array([ 1.5 , -2.  ,  0.25], dtype=float32)",
        "[np.float64(1.5), np.float64(-2.0), np.float64(0.25)]",
        "1,5;-2;0,25",
        "1,5 -2,0 2,5e-1",
        "1,5\n-2\n0,25",
        "1,5, -2, 0,25",
        '"1,5","-2","0,25"',
    ],
)
def test_llrs_are_read_as_people_have_them(call, text):
    assert call("decode/llr-text", "readLlrs", text)["values"] == [1.5, -2, 0.25]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,-2,3,-4,5", [1, -2, 3, -4, 5]),
        ('inf -Inf +Infinity −∞ "inf"', ["inf", "-inf", "inf", "-inf", "inf"]),
    ],
)
def test_whole_and_infinite_llrs(call, text, values):
    assert call("decode/llr-text", "readLlrs", text) == {"values": values, "decimalCommas": False}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 NaN 2", "Value 2"),
        ("1 0x10", "Value 2"),
        ("1 - 2", "Value 2"),
        ("1.5-2", "Value 1"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
        (f"1 {2**53 + 3}", "cannot hold exactly"),
        (f"−{2**70 + 1}", "cannot hold exactly"),
        ("1,,2", "missing"),
        ("1\t\t2", "missing"),
        ("[1.5, ..., 2]", "shortened"),
        ("1,5 2.5", "one value or two"),
        ("1,5;2,3,4", "one value or two"),
        ("1.234,5;2,5", "one value or two"),
        ("1.234,5;2", "several rows"),
        ("[1 2; 3 4]", "several rows"),
        ("[[1, 2], [3, 4]]", "several rows"),
        ("1.5 (2.5) 3", "parentheses"),
        ("1.0e+03 *\n 1.5 2", "Value 2"),
        ("[]", "no numbers"),
    ],
)
def test_doubtful_llrs_are_refused(call, text, cause):
    assert cause in call("decode/llr-text", "readLlrs", text)


def test_large_llrs_reach_the_server_as_the_same_numbers(call):
    typed = [2**60, -(2**53) - 2, 1.2345678901234567e19, 0.12345678901234568, 1e300]
    values = call("decode/llr-text", "readLlrs", str(typed))["values"]
    body = {"name": f'"{2**60}', "llr": [float(value) for value in values]}
    assert json.loads(call("api", "jsonText", body)) == body | {"llr": typed}


@pytest.mark.parametrize("text", ["0110", "0 1 1 0", "array([0, 1, 1, 0], dtype=uint8)", "[0. 1. 1. 0.]"])
def test_bits(call, text):
    assert call("decode/llr-text", "readBits", text) == [0, 1, 1, 0]


@pytest.mark.parametrize("text", ["0120", "1 -1", "0.1 1"])
def test_doubtful_bits_are_refused(call, text):
    assert "not made of 0 and 1" in call("decode/llr-text", "readBits", text)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("1, 2 3:2:-0.5", [1, 2, 3, 2.5, 2]),
        ("1.5,2,2.5", [1.5, 2, 2.5]),
        ("1,2,3", [1, 2, 3]),
    ],
)
def test_sweeps(call, text, values):
    assert call("numbers", "sweep", text) == values


@pytest.mark.parametrize("text", ["1,5", "1:3", "1:3:0", "1:0.5:3", "0:0.5:3", "1:3:0,5", "0:1:1e-9"])
def test_doubtful_sweeps_are_refused(call, text):
    assert text in call("numbers", "sweep", text)
