import io
import zipfile

import numpy as np
import pytest

from app.http.npz import npz_bytes


@pytest.mark.parametrize("rows", [0, 3, 2**20])
def test_numpy_and_zipfile_read_back_what_was_written(rows):
    arrays = {
        "text": np.array("β"),
        "word": np.arange(2 * rows).reshape(2, rows).T,
        "flags": np.ones(rows, bool),
    }
    file = io.BytesIO(npz_bytes(arrays))
    assert zipfile.ZipFile(file).testzip() is None
    file.seek(0)
    np.testing.assert_equal(dict(np.load(file)), arrays)
