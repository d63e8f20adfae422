"""What a reader is given, and what it gives back."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import ReadOptions
from decoder_core.sparse.edges import Graph
from decoder_core.sparse.puncturing import Punctured


@dataclass(frozen=True)
class Request:
    """The options and limits of one reading, and the warnings that it gathers."""

    options: ReadOptions
    limits: SizeLimits
    warnings: list[str]


class Reading(NamedTuple):
    graph: Graph
    punctured: Punctured = ()


def as_comment(mark: str, **options: str) -> bytes:
    """Options that an export has no field for, on a line that other programs pass over."""
    stated = " ".join(f"{name}={value}" for name, value in options.items() if value)
    return f"{mark} ldpc-witness {stated}\n".encode() if stated else b""


def options_in_comment(text: bytes) -> dict[str, str]:
    found = re.search(rb" ldpc-witness ((?:format|orientation|punctured)=.*)", text)
    if not found or text[found.start() - 1] not in b"#%":
        return {}
    pairs = (pair.partition("=") for pair in found[1].decode(errors="replace").split(maxsplit=3))
    return {name: value for name, _, value in pairs}
