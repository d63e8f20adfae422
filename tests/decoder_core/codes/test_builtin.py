import re

import numpy as np
import pytest

from decoder_core import Code, InputError
from decoder_core.codes.builtin import BUILTIN_DESCRIPTIONS, BUILTIN_NAMES
from tests.decoder_core.codes.references import codewords
from tests.support import shared_code


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_the_name_and_description_are_true(name):
    code, description = Code.builtin(name), BUILTIN_DESCRIPTIONS[name]
    assert code.n == int(name.split("-")[1])
    if sizes := re.search(r"\((\d+),(\d+)\) ", description):
        assert (code.n, code.k) == tuple(map(int, sizes.groups()))
    if degrees := re.search(r"\((\d+),(\d+)\)-regular", description):
        assert (set(code.bit_degrees), set(code.check_degrees)) == ({int(degrees[1])}, {int(degrees[2])})
    if girth := re.search(r"girth (\d+)", description):
        assert code.girth == int(girth[1])


@pytest.mark.parametrize(
    ("name", "weights"),
    [
        ("hamming-7", {0: 1, 3: 7, 4: 7, 7: 1}),
        ("golay-23", {0: 1, 7: 253, 8: 506, 11: 1288, 12: 1288, 15: 506, 16: 253, 23: 1}),
        ("golay-24", {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}),
        ("bch-15-7", {0: 1, 5: 18, 6: 30, 7: 15, 8: 15, 9: 30, 10: 18, 15: 1}),
        ("bch-31-16", {0: 1, 7: 155, 8: 465, 11: 5208, 12: 8680, 15: 18259,
                       16: 18259, 19: 8680, 20: 5208, 23: 465, 24: 155, 31: 1}),
    ],
)  # fmt: skip
def test_the_weights_are_the_published_ones(name, weights):
    found = np.unique_counts(codewords(Code.builtin(name)).sum(axis=1))
    assert dict(zip(found.values.tolist(), found.counts.tolist(), strict=True)) == weights


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("tanner-155", "Alist_N155_M93.txt"),
        ("bch-63-45", "BCH_N63_K45.txt"),
        ("bch-127-85", "BCH_127_85_6_strip.alist"),
    ],
)
def test_the_matrix_is_the_published_one(name, file):
    assert Code.builtin(name).id == shared_code(file).id


@pytest.mark.parametrize(("dv", "prime"), [(3, 7), (3, 11), (4, 17), (4, 47)])
def test_an_array_code_has_its_known_rank(dv, prime):
    assert Code.builtin(f"array-{prime**2}").rank == dv * prime - dv + 1


@pytest.mark.parametrize("name", ["hamming-8", None, ["paper-12"]])
def test_an_unknown_name_is_told_where_to_look(name):
    with pytest.raises(InputError, match=r"nearest: hamming-7, hamming-15, hamming-31$|GET /codes list them"):
        Code.builtin(name)
