"""SigMF recordings, through their own library."""

import io
import os
import tarfile
import warnings

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.containers import unwrapped
from decoder_core.files.foreign import reading


def is_sigmf(content: bytes) -> bool:
    """Whether it is an archive, or the metadata of a recording."""
    start = content[: 2**14] if isinstance(content, bytes) else b""
    return b'"core:datatype"' in start or (start[257:262] == b"ustar" and b".sigmf-" in start)


def load_sigmf(source: str | os.PathLike[str] | bytes, limits: SizeLimits) -> Array:
    """The samples of an archive, or of the pair of files at a path. Whole numbers are scaled to ±1."""
    import sigmf  # It is slow to import.

    with reading("SigMF"), warnings.catch_warnings(action="error", category=UserWarning):
        if isinstance(source, str | os.PathLike):
            recording = sigmf.fromfile(os.fspath(source))
        elif (archive := unwrapped(source, limits)[0])[257:262] != b"ustar":
            raise InputError("SigMF's metadata and data must come together; send them as one .sigmf archive")
        else:
            with tarfile.open(fileobj=io.BytesIO(archive), mode="r:") as members:
                limits.require(unpacked_bytes=sum(member.size for member in members))
            recording = sigmf.SigMFArchiveReader(archive_buffer=io.BytesIO(archive)).sigmffile
        if recording.num_channels != 1:
            raise InputError(f"the recording has {recording.num_channels} channels; save the one to decode")
        limits.require(unpacked_bytes=8 * recording.sample_count)
        return np.asarray(recording.read_samples())
