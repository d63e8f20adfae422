"""Complex numbers in a text, as 1+2j, 1 + 2i or (1,2), or as two columns of I and Q."""

import re
from collections.abc import Callable

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.frame_text import frames_of_text
from decoder_core.files.parsing import require_room
from decoder_core.files.text import without_comments

_Q_FIRST = re.compile(rb"(?im)^[^\n\d]*?\b(?:q|im|imag|imaginary|quadrature)\W+(?:i|re|real|in.?phase)\b")


def _pattern(point: bytes) -> re.Pattern[bytes]:
    number = rb"(?:\d++(?:%s\d*+)?|\.\d++)(?:[eE][-+]?\d++)?" % point
    return re.compile(
        rb"\( *+([-+]?%(n)s) *+, *+([-+]?%(n)s) *+\)"
        rb"|(?:\( *+)?(?<![\w.+-])(?:([-+]?%(n)s) *+(?=[-+]))?"
        rb"((?:[-+] *+)?-?%(n)s)\*?(?:im|[ijIJ])\b(?: *\))?" % {b"n": number}
    )


_WITH_POINTS, _WITH_COMMAS = _pattern(rb"\."), _pattern(b",")


def has_complex_numbers(text: bytes) -> bool:
    return _WITH_POINTS.search(without_comments(text[: 2**14])) is not None


@np.errstate(invalid="ignore")  # An infinite part is refused later.
def symbols_of_text(text: bytes, lengths: list[int], limits: SizeLimits) -> Array:
    """Complex if the text writes its numbers so. Two real columns have I first."""
    if not has_complex_numbers(text):
        values = frames_of_text(text, [2, *lengths, *(2 * size for size in lengths)], False, limits)
        return values[:, ::-1] if values.shape[1:] == (2,) and _Q_FIRST.search(text, 0, 2**12) else values
    require_room(text, limits)
    text = without_comments(text)
    pattern = _WITH_COMMAS if b"." not in text and re.search(rb"\d,\d+[ijIJ]", text) else _WITH_POINTS

    def part(of: Callable[[re.Match[bytes]], bytes]) -> Array:
        """Each part in turn is a table of real numbers, with the titles and labels of the whole."""

        def plain(found: re.Match[bytes]) -> bytes:
            number = of(found).replace(b" ", b"").replace(b"+-", b"-")
            return b" " + (number if pattern is _WITH_COMMAS else b"%.17e" % float(number))

        table, count = pattern.subn(plain, text)
        if (values := frames_of_text(table, lengths, False, limits)).size > count:
            raise InputError(
                f"only {count:,} of the {values.size:,} values are complex; write the others as 1+0j"
            )
        return values

    return part(lambda found: found[1] or found[3] or b"0") + 1j * part(lambda found: found[2] or found[4])
