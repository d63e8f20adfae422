"""Find the numbers in a text: past its titles, and between its separators, quotes or brackets."""

import re
from typing import NamedTuple

from decoder_core.base.errors import InputError, quoted
from decoder_core.files.text import fault_at, pieces, without_comments

NUMBER = re.compile(rb"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|(?i:inf|infinity))")

ONE_TABLE = "keep one table to a file"

_MOST_TITLES = 100
_LINE = re.compile(rb"[^\s,;\"][^\n]*")
_WORD = re.compile(rb"(?!(?:nan|inf|infinity|n/?a|null|none|true|false)\W*$)[(\[<*']*[a-z_\x80-\xff]", re.I)
_OPENING = re.compile(
    rb"(?:[\w \t.\[\]]{1,80}=\s*)?(?:[\w.]{1,40}\(\s*){0,3}([\[{])"
    rb"(?=[\s\[{]*+(?:[-+.\d\]\"]|[iI]nf|NaN|nan|null|None))"
)
_NAMED_CORNER = re.compile(
    rb'(?i)"?(?:block[ _]?)?(?:row|check|layer|index|idx|i|no)[ _]?(?:index|no|number)?"?'
    rb"(?:[,;\t][^,;\t]+){4}"
)
_CLOSING = re.compile(rb"(?:[\s),;]|dtype ?= ?[\w.'\"]+|shape=\([\d, ]*\))*+")


class Layout(NamedTuple):
    text: bytes
    """Only numbers, blanks and `row_ends`, each number on the line that it had."""
    row_ends: bytes
    titles: list[tuple[int, bytes]]
    """The lines that were passed over, with their numbers."""
    has_corner: bool = False
    """Whether the header row starts with an empty cell, or one such as "row", above a column of labels."""


def find_layout(text: bytes, decimal_comma: bool = False) -> Layout:
    """`decimal_comma` settles the one case that a file cannot: a single column of "1,5"."""
    text = without_comments(text)
    titles: list[tuple[int, bytes]] = []
    start, line_number = 0, 1
    while line := _LINE.search(text, start):
        line_number += text.count(b"\n", start, line.start())
        if opening := _OPENING.match(text, line.start()):
            return _bracketed(text, opening.start(1), titles)
        line_start = text.rfind(b"\n", 0, line.start()) + 1
        if len(titles) == _MOST_TITLES or not is_title(line[0][:4096]):
            top = titles[-1][1] if titles else b""
            has_corner = any(re.match(rb'(?:"")?[,;\t]', row) for row in (top, text[line_start : line.end()]))
            has_corner |= _NAMED_CORNER.match(top) is not None
            body = b"\n" * (line_number - 1) + text[line_start:]
            return Layout(_separated(body, decimal_comma), b"\n", titles, has_corner)
        titles.append((line_number, text[line_start : line.end()]))
        start = line.end()
    raise InputError("the file holds no rows of numbers" if titles else "the file is empty")


def is_title(line: bytes) -> bool:
    """A row of data with a damaged cell is no title: it has to be refused, not dropped."""
    cells = re.findall(rb'[^\s,;"]+', line)
    words = sum(_WORD.match(cell) is not None for cell in cells)
    numbers = sum(NUMBER.fullmatch(cell) is not None for cell in cells)
    return words >= max(numbers, 1) or re.fullmatch(rb"[-=_*~ \t,;]{3,}", line) is not None


def _bracketed(text: bytes, start: int, titles: list[tuple[int, bytes]]) -> Layout:
    """MATLAB's [1 0; 0 1], or a list of lists as Python, NumPy, JSON and C write it."""
    text = text.translate(bytes.maketrans(b'{}"', b"[] "))
    stop = text.rfind(b"]") + 1
    if stop <= start or text.count(b"[", start) != text.count(b"]", start):
        raise fault_at(text, len(text.rstrip()), "the brackets do not close; is the file cut short?")
    if another := re.search(rb"=\s*[\w.(]{0,80}\[", text[start:stop]):
        raise fault_at(text, start + another.start(), f"a second table starts here; {ONE_TABLE}")
    if not _CLOSING.fullmatch(text, stop):
        raise fault_at(text, stop, f"cannot read {shown(text[stop:].strip())} after the closing bracket")
    body = b"\n" * text.count(b"\n", 0, start) + text[start:stop]
    for pattern, message in (
        (rb"\[\s*\[\s*\[", "the lists are nested more than two deep"),
        (rb"\[\s*\]", 'an empty list; for empty checks use JSON, {"n": ..., "checks": [...]}'),
        (rb",\s*,", "an entry is missing between two commas"),
    ):
        if found := re.search(pattern, body):
            raise fault_at(body, found.start(), message)
    if body.count(b"[") > 1:
        return Layout(body.translate(bytes.maketrans(b"[,;", b"]  ")), b"]", titles)
    # In MATLAB a line ends its row, unless "..." continues it.
    body = body.replace(b"\n", b";\n")
    body = re.sub(rb"\.\.\.(?:[ \t]*;\n)++", lambda found: b" " + b"\n" * found[0].count(b"\n"), body)
    return Layout(body.translate(bytes.maketrans(b"[],", b"   ")), b";", titles)


def _separated(text: bytes, decimal_comma: bool) -> bytes:
    if b'"' in text:
        text = b"".join(map(_unquoted, pieces(text)))
    semicolons = b";" in text and re.search(rb"; *[^\s;]", text) is not None
    if semicolons and (spaced := re.search(rb"\d +[-+.\d]", text)):
        raise fault_at(
            text, spaced.start(), "spaces and semicolons both separate numbers; put MATLAB's rows in [ ]"
        )
    if b"," in text and (semicolons or decimal_comma or _has_decimal_commas(text)):
        if b"." in text:
            raise fault_at(text, text.index(b"."), "a point among decimal commas; write numbers in one way")
        text = text.replace(b",", b".")
    for separator in (b",", b";"):
        if separator in text and (
            hole := re.search(rb"[^\s,;] *%s *%s[ ,;]*+\S" % (separator, separator), text)
        ):
            raise fault_at(text, hole.start(), "a cell in the middle of the row is empty")
    _refuse_holes_between_tabs(text)
    return text.translate(bytes.maketrans(b",;", b"  "))


def _refuse_holes_between_tabs(text: bytes) -> None:
    """Tabs also align columns. They mark cells where every line has as many, but the gaps differ."""
    if b"\t\t" in text and (hole := re.search(rb"\d\t\t++[^\s]", text)):
        counts = {line.count(b"\t") for line in text[: 2**20].strip(b"\n").split(b"\n")[:100] if line.strip()}
        if len(counts) == 1 and len({len(gap) for gap in re.findall(rb"\d(\t++)(?=\S)", text[: 2**20])}) > 1:
            raise fault_at(text, hole.start(), "a cell in the middle of the row is empty")


def _unquoted(piece: bytes) -> bytes:
    """A comma inside quotes separates nothing."""
    return re.sub(rb'"([-+]?\d+),(\d[^",\n]*)"', rb"\1.\2", piece).replace(b'"', b" ")


def _has_decimal_commas(text: bytes) -> bool:
    """Whether blanks separate the cells, and commas stand only between digits, as in "1,5 -2,25"."""
    return not re.search(rb",\D", text) and re.search(rb"[\df][ \t]+[-+\di]", text) is not None


def shown(cell: bytes) -> str:
    return quoted(cell[:200].decode(errors="replace"))
