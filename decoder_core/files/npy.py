"""NumPy's .npy and .npz files. Sizes are checked before anything is allocated, and nothing is unpickled."""

import io
import math
import zipfile
from functools import lru_cache
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.files.foreign import MOST_VARIABLES, checked_sparse, reading
from decoder_core.files.raw import IF_SYMBOLS

_REAL, WITH_COMPLEX = "biuf", "biufc"
_LONGEST_HEADER = 4096


def load_npy(
    data: bytes | bytearray | memoryview, limits: SizeLimits = DEFAULT_LIMITS, kinds: str = _REAL
) -> Array:
    """An array of one of NumPy's `kinds`. Where it can, it is a view of `data`, and so read-only."""
    shape, fortran_order, dtype, offset = _header(data, limits)
    if dtype.kind not in kinds:
        advice = f"; {IF_SYMBOLS}" * (dtype.kind == "c")
        raise InputError(f"the .npy array must hold real numbers, not {quoted(str(dtype))}{advice}")
    with reading(".npy"):
        flat = np.frombuffer(data, dtype, math.prod(shape), offset)
        array = flat.reshape(shape, order="F" if fortran_order else "C")
    if dtype.kind == "b" and array.view(np.uint8).max(initial=0) > 1:
        raise InputError("the .npy array of booleans holds bytes other than 0 and 1")
    return np.require(array, dtype.newbyteorder("="), "A")


def _header(
    data: bytes | bytearray | memoryview, limits: SizeLimits
) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    start = bytes(data[:_LONGEST_HEADER])
    length = int.from_bytes(start[8:10], "little") + (10 if start[6:7] == b"\1" else 12)
    with reading(".npy"):
        shape, fortran_order, dtype, offset = _parsed_header(start[:length])
    if any(not 0 <= size < 2**31 for size in shape):
        raise InputError(
            f"the .npy header declares the shape {quoted(shape)}, which is negative or too large"
        )
    if not dtype.hasobject:
        declared, present = math.prod(shape) * dtype.itemsize, len(data) - offset
        limits.require(unpacked_bytes=declared)
        if declared != present:
            raise InputError(f"the .npy header declares {declared:,} bytes of data, but {present:,} follow")
    return shape, fortran_order, dtype, offset


@lru_cache(maxsize=32)
def _parsed_header(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    """A client sends the same one again and again, and parsing it takes longer than decoding a frame."""
    stream = io.BytesIO(header)
    major, _ = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    return *read(stream), stream.tell()


def load_npz(data: bytes, limits: SizeLimits, kinds: str = _REAL) -> dict[str, Any]:
    """The numeric arrays by name. A matrix from `scipy.sparse.save_npz` is named H."""
    with reading(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise InputError("this zip archive is neither a workbook nor .npz; unpack it")
        if len(members) > MOST_VARIABLES:
            raise InputError(f"the file holds more than {MOST_VARIABLES} arrays")
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("the .npz file is compressed in a way that NumPy does not use")
        limits.require(unpacked_bytes=sum(member.file_size for member in members))
        contents = {member.filename[:-4]: archive.open(member).read(member.file_size) for member in members}
    wanted = [name for name, content in contents.items() if _header(content, limits)[2].kind in kinds]
    arrays = {name: load_npy(contents[name], limits, kinds) for name in wanted}
    limits.require(bits=np.size(arrays.get("sent_order", ())))
    if "format" not in contents or not {"shape", "data"} <= arrays.keys():
        return arrays

    from scipy.sparse import load_npz as load_sparse

    with reading("sparse .npz"):
        m, n = map(int, arrays["shape"])
        limits.require(bits=n, checks=m)
        if len(contents) != len(archive.namelist()) or len(contents["format"]) > _LONGEST_HEADER:
            raise ValueError("it has members that SciPy does not write")
        matrix = checked_sparse(load_sparse(io.BytesIO(data)))
    return {"H": matrix} | {
        name: arrays[name] for name in ("punctured", "shortened", "sent_order") if name in arrays
    }
