import re

import pytest

from decoder_core import InputError
from decoder_core.files import read_llrs, read_words

LLRS = [6, -5, 31, -32, 0, -1, 10, -20]


def cells(style, width=8, joint="\n"):
    return joint.join(style.format(value % 2**width) for value in LLRS) + "\n"


def mif(body, radix="HEX"):
    return (
        f"-- LLRs\nWIDTH=6; DEPTH=8; ADDRESS_RADIX = DEC; DATA_RADIX = {radix};\nCONTENT\nBEGIN\n{body}END;\n"
    )


FORMS = {
    "binary": (cells("{:06b}", 6), {"radix": 2}),
    "binary with underscores": (cells("{:09_b}"), {"radix": 2}),
    "binary unpadded": (cells("{:b}", 6), {"radix": 2, "width": 6}),
    "octal": (cells("{:02o}", 6), {"radix": 8}),
    "hexadecimal": (cells("{:02x}"), {"radix": 16}),
    "hexadecimal of 6 bits": (cells("{:02X}", 6, " "), {"radix": 16, "width": 6}),
    "hexadecimal of 12 bits under a heading": ("llr\n" + cells("{:03x}", 12), {"radix": 16}),
    "comments": ("/* a frame,\n 12 */\n// 0x00000000\n" + cells("{:02x} // bit 3"), {"radix": 16}),
    "addresses": ("@14 00 ff\n0a ec\n@10 06 fb 1f e0\n", {"radix": 16}),
    "unsigned decimal": (cells("{}", 7), {"width": 7}),
    "offset binary": (
        " ".join(f"{x + 32:02x}" for x in LLRS),
        {"radix": 16, "width": 6, "holds": "offset_binary"},
    ),
    "C": ("int8_t llr[8] = {" + cells("0x{:02X}", 8, ", ") + "};", {}),
    "Python": (cells("0b{:06b}", 6), {}),
    "Verilog": (cells("6'h{:x}", 6), {}),
    "signed Verilog": (" ".join(f"{'-' * (x < 0)}6'sd{abs(x)}" for x in LLRS), {}),
    "coe": (
        "; 8 LLRs\nmemory_initialization_radix=2;\nmemory_initialization_vector=\n"
        + cells("{:06b}", 6, ",\n")
        + ";",
        {},
    ),
    "coe with a width": (
        "Radix = 16;\nCoefficient_Width = 7;\nCoefData = " + cells("{:x}", 7, ",") + ";",
        {},
    ),
    "coe in decimal": (
        f"memory_initialization_radix = 10;\nmemory_initialization_vector = {str(LLRS)[1:-1]};",
        {},
    ),
    "mif": (mif("[0..7] : 0;\n0 : 06 3B 1F 20; % four %\n5 : 3F;\n[6..7] : A 2C;\n"), {}),
    "mif in decimal": (mif("".join(f"{bit} : {x};\n" for bit, x in enumerate(LLRS)), "DEC"), {}),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_values(name):
    text, options = FORMS[name]
    for content in (text.encode(), text.replace("\n", "\r\n").encode("utf-16")):
        assert read_llrs(content, length=4, **options).tolist() == [LLRS[:4], LLRS[4:]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (cells("{:06b}", 6), {}, "pass radix=2"),
        (cells("{:b}", 6), {}, "pass radix=2"),
        ("fe\n" + cells("{:02x}"), {}, "pass radix=16"),
        ("@0\n12 13\n", {}, "pass radix=16"),
        (cells("{:b}", 6), {"radix": 2}, "pass width"),
        (
            cells("{:02x}"),
            {"radix": 16, "width": 6},
            "251 at frame 0, bit 1 (counting from 0) is not a whole number of 6",
        ),
        (cells("{:02x}"), {"radix": 2}, "line 1: '06' is not a number in radix 2"),
        ("06\nxx\n", {"radix": 16}, "line 2: 'xx'"),
        ("@0 06 07\n@4 08\n", {"radix": 16}, "no value at the address 0x2"),
        (FORMS["coe"][0], {"radix": 16}, "the file gives the radix 2"),
        (mif("[0..99999999999] : 0;\n"), {}, "max_bytes"),
        ("radix=16;\n", {}, "no values"),
        ("1 2", {"radix": 7}, "2, 8, 10 or 16"),
    ],
    ids=range(13),
)
def test_a_refusal_names_its_cause(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_llrs(text.encode(), **options)


def test_decimal_numbers_are_not_taken_for_digits():
    assert read_llrs(b"100 0 100 100 0 100").tolist() == [[100, 0, 100, 100, 0, 100]]
    assert read_llrs(b"a,b,c,d,e,f\n1e3,2,3,4,5,6").tolist() == [[1000, 2, 3, 4, 5, 6]]
    assert read_llrs(b"10 11 100 101 110 111 10 11", radix=10).max() == 111


@pytest.mark.parametrize("title", ["'data'", "Begin", "dump at 0x1f00"])
def test_a_title_makes_no_memory(title):
    assert read_llrs(f"{title}\n1.5 -2 3\n".encode()).tolist() == [[1.5, -2, 3]]


def test_words_come_from_memories_too():
    assert read_words(b"// a word\n@0\n1\n0\n1\n").tolist() == [[1, 0, 1]]
