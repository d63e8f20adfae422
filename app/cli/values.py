"""Turn a flag's text into numbers and lists. What is not a number is left for the option models to judge."""

import json
from argparse import ArgumentTypeError
from contextlib import suppress
from decimal import Decimal, DecimalException
from typing import Any

Value = int | float | str

_LONGEST_RANGE = 100_000
"""Far more than any model takes. It only keeps a slip from filling the memory."""


def number(text: str) -> Value:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def listed(text: str) -> list[Value]:
    """Values and ranges, with commas between. A range is FIRST:LAST:STEP, or FIRST:LAST in steps of 1.

    >>> listed("-1:0:0.5,critical,3")
    [-1.0, -0.5, 0.0, 'critical', 3]
    """
    return [value for part in text.split(",") for value in (_range(part) if ":" in part else [number(part)])]


def _range(text: str) -> list[Value]:
    try:
        # In decimals, 0.1:0.3:0.1 ends at exactly 0.3.
        first, last, step = map(Decimal, text.split(":") + ["1"] * (text.count(":") == 1))
        steps = (last - first) / step
        count = int(min(steps, Decimal(_LONGEST_RANGE))) + 1
    except (ValueError, OverflowError, DecimalException):
        raise ArgumentTypeError(f"{text!r} is not FIRST:LAST:STEP, with a step other than 0") from None
    # A single value is more likely to be MATLAB's FIRST:STEP:LAST, such as 1:1:3.
    if steps < 0 or 0 < steps < 1 or (steps == 0 and text.count(":") == 2):
        raise ArgumentTypeError(
            f"{text!r} is read as FIRST:LAST:STEP, and a step of {step} does not fit from {first} to {last}"
        )
    if count > _LONGEST_RANGE:
        raise ArgumentTypeError(f"{text!r} has over {_LONGEST_RANGE:,} values")
    return [float(first + index * step) for index in range(count)]


def decoders(text: str) -> list[Any]:
    """One decoder's options, or the JSON of one or of several.

    >>> decoders("beta=0.7,max-iterations=20")
    [{'beta': 0.7, 'max_iterations': 20}]
    """
    if text.startswith(("{", "[")):
        with suppress(ValueError, RecursionError):
            return list(json.loads(text if text[0] == "[" else f"[{text}]"))
    pairs = [part.split("=") for part in text.split(",")]
    options = {pair[0].strip().replace("-", "_"): number(pair[1]) for pair in pairs if len(pair) == 2}
    if len(options) != len(pairs):
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE,... with each name once, nor JSON")
    return [options]


def degrees(text: str) -> dict[Value, Value]:
    """
    >>> degrees("2:0.3,3:0.7")
    {2: 0.3, 3: 0.7}
    """
    pairs = [part.split(":") for part in text.split(",")]
    fractions = {number(pair[0]): number(pair[1]) for pair in pairs if len(pair) == 2}
    if len(fractions) != len(pairs):
        raise ArgumentTypeError(f"{text!r} is not DEGREE:FRACTION,... with each degree once")
    return fractions
