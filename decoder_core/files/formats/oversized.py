"""Refuse a table that is over the limits at a glance, since parsing it could take many seconds."""

import re

import numpy as np

from decoder_core.files.formats.request import Request
from decoder_core.files.text import pieces, without_comments

_ALIST_HEADER = re.compile(rb"\s*(\d{1,18})[ \t]+(\d{1,18})[ \t]*\n\s*\d+[ \t]+\d+[ \t]*\n")
_SPARE_LINES = 1000
"""For titles and comments."""


def refuse_oversized(text: bytes, request: Request) -> None:
    format, limits = request.options.format, request.limits
    top = without_comments(text[:65536])
    if format in (None, "alist") and (sizes := _ALIST_HEADER.match(top)):
        limits.require(bits=max(map(int, sizes.groups())) if sizes[1].strip(b"01") else 0)
    elif format != "alist" and text.count(b"\n") > limits.max_bits + _SPARE_LINES and not _may_run_on(top):
        rows = 0
        for piece in pieces(text):
            characters = np.frombuffer(piece.translate(None, b" \t,;"), np.uint8)
            rows += int(np.count_nonzero((characters[1:] == ord("\n")) & (characters[:-1] != ord("\n"))))
            limits.require(checks=rows - _SPARE_LINES)


def _may_run_on(top: bytes) -> bool:
    """Whether a line may be less than a check: in brackets, in coordinates or in an alist."""
    if b"[" in top or b"{" in top:
        return True
    if all(re.fullmatch(rb"\W*\d+\W+\d+(\W+1)?\W*", line[:100]) for line in top.split(b"\n")[100:120]):
        return True  # coordinates
    numbers = [int(number) for number in re.findall(rb"\d{1,18}", top)[:100]]
    return len(numbers) < 100 or (min(numbers[:4]) > 0 and max(numbers[4:]) <= numbers[2] < max(numbers[:2]))
