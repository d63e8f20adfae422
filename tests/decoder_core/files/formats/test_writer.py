import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from decoder_core import Code, InputError
from decoder_core.files.formats import EXPORT_FORMATS
from tests.decoder_core.codes.samples import CHECKS, H, alist
from tests.support import shared, shared_code


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_every_public_code_reads_back_to_its_id(format):
    for name in json.loads(shared("codes/expected.json").read_text()):
        code = shared_code(name)
        assert Code.from_bytes(code.export(format)).id == code.id, name


@settings(max_examples=200)
@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=7)), st.sets(st.integers(1, 6)))
def test_any_matrix_reads_back_with_its_punctured_bits(matrix, punctured):
    matrix = matrix if matrix.shape[1] else np.ones((len(matrix), 1))
    code = Code.from_matrix(matrix, punctured=[bit for bit in punctured if bit < matrix.shape[1]])
    for format in EXPORT_FORMATS:
        assert Code.from_bytes(code.export(format)).id == code.id, format


@settings(max_examples=200)
@given(arrays(bool, array_shapes(min_dims=3, max_dims=3, max_side=4)).filter(np.any), st.integers(2, 3))
def test_any_circulants_read_back_from_their_shifts(first_rows, spacing):
    height, width, count = first_rows.shape
    turns = [np.roll(np.eye(count * spacing, dtype=int), shift, axis=1) for shift in range(count)]
    blocks = np.tensordot(first_rows, turns, 1).transpose(0, 2, 1, 3)
    code = Code.from_matrix(blocks.reshape(height * count * spacing, width * count * spacing), punctured=[1])
    assert Code.from_bytes(code.export("qc")).id == code.id


def test_other_programs_read_the_exports():
    code = Code.from_matrix(H, punctured="last:3")
    assert np.array_equal(scipy.io.mmread(io.BytesIO(code.export("mtx")), spmatrix=False).toarray(), H)
    assert np.array_equal(scipy.sparse.load_npz(io.BytesIO(code.export("npz"))).toarray(), H)
    assert json.loads(code.export("json")) == {"n": 18, "checks": CHECKS, "punctured": [15, 16, 17]}
    assert code.export("alist").decode() == alist(H) + "# ldpc-witness punctured=15-17\n"


def test_an_unknown_format_lists_the_valid_ones():
    with pytest.raises(InputError, match="json, alist, mtx, npz"):
        Code.from_matrix(H).export("xls")
