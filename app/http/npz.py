"""Write arrays as an .npz file. For one frame, `np.savez` takes several times as long as the decode."""

import io
import struct
import zlib
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array

LARGEST_BY_HAND = 2**20
_DATE = 0x21
"""1 January 1980, where a zip file's calendar starts."""


def npz_bytes(arrays: Mapping[str, Array]) -> bytes | memoryview:
    if sum(array.nbytes for array in arrays.values()) > LARGEST_BY_HAND:
        np.savez(file := io.BytesIO(), allow_pickle=False, **arrays)
        return file.getbuffer()
    members, directory = bytearray(), bytearray()
    for name, array in arrays.items():
        path, content = f"{name}.npy".encode(), _npy_header(array.dtype.str, array.shape) + array.tobytes()
        sizes = zlib.crc32(content), len(content), len(content), len(path)
        entry = struct.pack("<5H3L2H", 20, 0, 0, 0, _DATE, *sizes, 0)
        directory += b"PK\1\2\x14\0" + entry + struct.pack("<3H2L", 0, 0, 0, 0, len(members)) + path
        members += b"PK\3\4" + entry + path + content
    end = struct.pack("<4H2LH", 0, 0, len(arrays), len(arrays), len(directory), len(members), 0)
    return b"".join((members, directory, b"PK\5\6", end))


@lru_cache(maxsize=256)
def _npy_header(dtype: str, shape: tuple[int, ...]) -> bytes:
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": dtype, "fortran_order": False, "shape": shape})
    return file.getvalue()
