"""The one place where bytes become text: UTF-8 with plain line ends, whatever wrote the file."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

import orjson
import pydantic_core

from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.exact import may_hold_long_integers
from decoder_core.base.limits import SizeLimits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN_FORMS = {
    "\ufeff": "",
    "\u200b": "",
    "\u2212": "-",
    "\u2013": "-",
    "\u00a0": " ",
    "\u202f": " ",
    "\u3000": " ",
    "∞": "inf",
    **{chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-.,"},  # full-width forms
}
_NOT_CONTROL = bytes([*range(9, 14), *range(32, 256)])
# "#N/A" and "#DIV/0!" are a spreadsheet's failed cells, which must not vanish as comments.
_COMMENT = re.compile(rb"(?<![^\s\]])(?:#(?!N/?[AVDB]\b|[A-Z/0]+[!?])|%|//|```).*")
_PIECE_BYTES = 2**20


def decode_text(data: bytes | str) -> bytes | None:
    """The text, with its lines numbered as in an editor, or None for a binary file."""
    if isinstance(data, bytes) and (encoding := _wide_encoding(data)):
        try:
            data = data.decode(encoding)
        except UnicodeDecodeError:
            return None
    text = data.encode(errors="replace") if isinstance(data, str) else data
    text = text.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    if text[:4096].translate(None, _NOT_CONTROL):
        return None
    if not text.isascii():
        try:
            text.decode()
        except UnicodeDecodeError:
            # Code pages agree on ASCII. The rest can only be in titles and comments, so any page will do.
            text = text.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace").encode()
        for typeset, plain in _PLAIN_FORMS.items():
            text = text.replace(typeset.encode(), plain.encode())
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:64:2], data[1:64:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 4 * zeros.count(0) > 3 * len(zeros) and all(letters):
            return encoding
    return None


def pieces(text: bytes, cut_after: bytes = b"\n") -> Iterator[bytes]:
    """The text in pieces of about a megabyte, so that working memory stays small."""
    boundary = re.compile(b"[%s]" % re.escape(cut_after))
    start = 0
    while start < len(text):
        found = boundary.search(text, start + _PIECE_BYTES)
        stop = found.end() if found else len(text)
        yield text[start:stop]
        start = stop


def without_comments(text: bytes) -> bytes:
    """Comments and Markdown fences go, and their line ends stay."""

    def cleaned(piece: bytes) -> bytes:
        has_marks = any(mark in piece for mark in (b"#", b"%", b"/", b"`"))
        return _COMMENT.sub(b"", piece) if has_marks else piece

    return b"".join(map(cleaned, pieces(text)))


def fault_at(text: bytes, offset: int, message: str, first_line: int = 1) -> InputError:
    line = first_line + text.count(b"\n", 0, offset)
    return InputError(f"line {line}: {message}")


def is_json_object(text: bytes) -> bool:
    return re.match(rb'\s*\{\s*["}]', without_comments(text[:65536])) is not None


def require_count(count: int, what: str, most: int) -> None:
    if count > most:
        raise LimitError(
            f"the file has over {most:,} {what}, more than the limits max_edges and max_bytes allow"
        )


def loads_exactly(text: bytes | bytearray) -> Any:
    """orjson rounds a whole number beyond 64 bits to a float, so the rare text with one is parsed again."""
    document = orjson.loads(text)
    return pydantic_core.from_json(text) if may_hold_long_integers(text, 19) else document


def parse_json(text: bytes, limits: SizeLimits) -> Any:
    # A list or an object takes some 60 bytes in Python, and can be written in 3.
    limits.require(unpacked_bytes=60 * (text.count(b"[") + text.count(b"{")))
    require_count(
        text.count(b","), "values", max(limits.max_edges + 2 * limits.max_bits, limits.max_bytes // 16)
    )
    try:
        return loads_exactly(re.sub(rb"(?m)^[ \t]*(?://|```).*", b"", text))
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: not valid JSON: {error.msg} at column {error.colno}"
        ) from None
