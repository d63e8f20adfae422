"""Workbooks: .xlsx, .xls and .ods."""

import io
import zipfile

import orjson

from decoder_core.base.limits import SizeLimits
from decoder_core.files.cells import Sheet
from decoder_core.files.foreign import converted, reading
from decoder_core.files.text import decode_text

XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_zipped_workbook(data: bytes) -> bool:
    with reading("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(name == "content.xml" or name.startswith("xl/") for name in archive.namelist())


def load_workbook(data: bytes, limits: SizeLimits) -> dict[str, Sheet]:
    """The sheets that are not empty, by name."""
    if not data.startswith(XLS_MARK):
        with reading("workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.require(unpacked_bytes=sum(member.file_size for member in archive.infolist()))
    sheets = orjson.loads(converted("workbook", data, limits))
    return {name: Sheet(decode_text(text) or b"", tuple(shape)) for name, (*shape, text) in sheets.items()}
