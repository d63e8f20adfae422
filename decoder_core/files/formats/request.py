"""What a reader is given, and what a file can say of itself."""

import re
from dataclasses import dataclass, field
from typing import Any

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import ReadOptions
from decoder_core.files.headings import order_of_headings
from decoder_core.files.table import Table
from decoder_core.sparse.parity_checks import ParityChecks
from decoder_core.sparse.puncturing import as_ranges

MARKS = ("punctured", "shortened", "sent_order")
NON_BINARY = "non-binary codes, over GF(q), cannot be decoded"

_LISTED_MARK = re.compile(rb"(?im)^(punctur|shorten)\w* *(?:\[\d+\])? *[:=]([\d ,\t]*)$")


@dataclass
class Request:
    """The options and limits of one reading, and what it gathers beside H."""

    options: ReadOptions
    limits: SizeLimits
    warnings: list[str] = field(default_factory=list)
    marks: dict[str, Any] = field(default_factory=dict)
    """What the file says is sent, by the names in `MARKS`."""

    def assume(self, **stated: Any) -> None:
        """Take the options that the file states. The user's come first, but must agree on sizes."""
        given = self.options
        for name in ("n", "lifting"):
            if stated.get(name) and getattr(given, name) not in (None, stated[name]):
                raise InputError(f"the file gives {stated[name]}, not {getattr(given, name)}", (name,))
        self.options = ReadOptions.parse(stated | given.model_dump(exclude_none=True))

    def in_order(self, table: Table) -> Array:
        """The table as a matrix, with its columns as their headings number them."""
        if (order := order_of_headings(table, table.text)) is None:
            return table.matrix()
        self.warnings.append(
            "the columns were put in the order that their headings number; to go by position, remove those"
        )
        return table.matrix()[:, order]

    @property
    def is_transposed(self) -> bool:
        return self.options.orientation == "columns_first"


def marks_of(code: ParityChecks) -> dict[str, Any]:
    return {name: bits for name in MARKS if (bits := getattr(code, name)) is not None and len(bits)}


def as_comment(mark: str, code: ParityChecks, **options: str) -> bytes:
    """What an export has no field for, on a line that other programs pass over."""
    options |= {name: as_ranges(bits) for name, bits in marks_of(code).items()}
    stated = " ".join(f"{name}={value}" for name, value in options.items() if value)
    return f"{mark} ldpc-witness {stated}\n".encode() if stated else b""


def take_statements(text: bytes, request: Request) -> bytes:
    """Note what `as_comment` wrote, and header lines such as "puncture [2]: 0 1". The text loses those."""
    found = re.search(rb" ldpc-witness ((?:format|orientation|punctured|shortened|sent_order)=.*)", text)
    if found and text[found.start() - 1] in b"#%":
        pairs = (pair.partition("=") for pair in found[1].decode(errors="replace").split(maxsplit=5))
        stated = {name: value for name, _, value in pairs}
        request.marks |= {name: stated.pop(name) for name in MARKS if name in stated}
        request.assume(**stated)
    for _ in range(2):
        if _LISTED_MARK.search(text, 0, 2**20) and (line := _LISTED_MARK.search(text)):
            request.marks[line[1].decode().lower() + "ed"] = b",".join(line[2].split()).decode()
            text = text[: line.start()] + text[line.end() :]
    return text
