"""Files as people bring them: their encodings, tables of numbers and containers of arrays."""

from decoder_core.files.received import read_llrs, read_symbols, read_words

__all__ = ["read_llrs", "read_symbols", "read_words"]
