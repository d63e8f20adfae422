"""What a code's name stands for, and what a wrong one may have meant."""

import difflib
import math
import re
from contextlib import suppress

from decoder_core.base.errors import InputError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.codes.builtin import BUILTIN_DESCRIPTIONS, BUILTIN_NAMES, builtin_graph
from decoder_core.codes.standards.families import FAMILIES, MEMBERS, family_of, standard_parts
from decoder_core.sparse.parity_checks import Parts

_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")


def is_code_name(name: object) -> bool:
    return isinstance(name, str) and (name in BUILTIN_DESCRIPTIONS or family_of(name) is not None)


def parts_of(name: str, limits: SizeLimits) -> Parts:
    parts = Parts(*builtin_graph(name)) if name in BUILTIN_DESCRIPTIONS else standard_parts(name, limits)
    limits.require(bits=parts.n, checks=len(parts.row_start) - 1, edges=len(parts.edge_bit))
    return parts


def description_of(name: str) -> str:
    family = family_of(name)
    return family.description if family else BUILTIN_DESCRIPTIONS[name]


def unknown_name(name: object) -> str:
    return f"unknown code {quoted(name)}: it is not {expected_name(name)}"


def expected_name(name: object) -> str:
    """What a wrong name should have been, and the nearest valid ones."""
    nearest = _nearest(name[:60].strip().lower()) if isinstance(name, str) else []
    family = family_of(nearest[0]) if nearest else None
    expected = f"one of {family.pattern}, {family.rule}" if family else "a code's name"
    advice = (
        f"the nearest: {', '.join(nearest)}" if nearest else "`ldpc-witness codes` and GET /codes list them"
    )
    return f"{expected}; {advice}"


def _nearest(text: str) -> list[str]:
    """The names that begin most like `text`, and of those the closest in their numbers."""
    text = re.sub("^(5g[-_ ]?)?nr|^5g", "nr", re.sub("^dvb([-_ ]?s2)?", "dvbs2", text))
    if text.startswith("nr") and "z" not in text:
        return [_rate_matched_like(text)]
    names = {name: name.partition("-")[0] for name in (*BUILTIN_NAMES, *MEMBERS)}
    first_word = re.split("[-_ ]", text)[0]
    stems = difflib.get_close_matches(first_word, set(names.values()), 1, 0.7)
    sizes = _sizes(text.removeprefix(first_word))

    def distance(name: str) -> tuple[float, float]:
        pairs = zip(sizes, _sizes(name.removeprefix(names[name])), strict=False)
        return sum(abs(a - b) for a, b in pairs), -difflib.SequenceMatcher(None, text, name).ratio()

    return sorted((name for name, stem in names.items() if stem in stems), key=distance)[:3]


def _sizes(text: str) -> list[float]:
    """Logarithms. Two sizes are N and K, whichever came first."""
    numbers = [math.log1p(int(number)) for number in _NUMBER.findall(text)]
    return numbers if "bg" in text else sorted(numbers, reverse=True)


def _rate_matched_like(text: str) -> str:
    text = re.sub("([0-9]{1,4})-?qam", lambda order: f"q{int(order[1]).bit_length() - 1}", text)
    endings = dict(re.findall("(bg|rv|q)-?([0-9]{1,2})", text))
    sizes = sorted(map(int, _NUMBER.findall(re.sub("(bg|rv|q)-?[0-9]+", "", text))[:2]), reverse=True)
    if not sizes and endings.get("bg") in ("1", "2"):
        return f"nr-bg{endings['bg']}-z384"
    name = "-".join(
        ["nr", *map(str, sizes), *(key + endings[key] for key in ("bg", "rv", "q") if key in endings)]
    )
    with suppress(InputError):
        if family_of(name) and standard_parts(name):
            return name
    return FAMILIES[0].example
