"""The files that codes come in, one module for each format."""

from decoder_core.files.formats.reader import read_code
from decoder_core.files.formats.writer import EXPORT_FORMATS, WRITTEN_FORMATS, write_code

__all__ = ["EXPORT_FORMATS", "WRITTEN_FORMATS", "read_code", "write_code"]
