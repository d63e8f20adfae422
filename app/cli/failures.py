"""The exit codes, and faults told in one line that names the flag."""

import re
import sys
from collections.abc import Mapping
from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    NEGATIVE = 1
    """A frame has no codeword, or a word to verify is not proven. Or the service could not start."""
    BAD_INPUT = 2
    SERVER = 3
    BUG = 70
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class CommandError(Exception):
    def __init__(self, message: str, status: Exit = Exit.BAD_INPUT) -> None:
        super().__init__(message)
        self.message, self.status = message, status


def say(message: str, speaker: str = "ldpc-witness") -> None:
    """One line on stderr. A file's name or a server's reply cannot send the terminal an escape code."""
    shown = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in message)
    print(f"{speaker}: {shown}", file=sys.stderr)


def described(error: Exception, flags: Mapping[str, str]) -> CommandError | None:
    """None if it is not the user's fault. `flags` has the flag of each option."""
    if isinstance(error, OSError):
        return CommandError(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    if isinstance(error, MemoryError):
        return CommandError("there is too little memory; take fewer frames at once, or include less")

    from decoder_core.base.errors import InputError

    if not isinstance(error, InputError):
        return None
    flag = next((flags[part] for part in error.loc if isinstance(part, str) and part in flags), None)
    if flag is None:
        return CommandError(with_flags(str(error), flags))
    position = "".join(f"[{part}]" for part in error.loc if isinstance(part, int))
    return CommandError(f"{flag}{position}: {with_flags(error.message, flags)}")


def with_flags(message: str, flags: Mapping[str, str]) -> str:
    """Advice such as `pass orientation="rows_first"` becomes `pass --orientation rows_first`."""

    def as_flag(found: re.Match[str]) -> str:
        flag = flags.get(found["name"]) or flags.get(f"llr_{found['name']}")
        if flag is None:
            return found[0]
        return found["verb"].removesuffix("channel.") + " ".join(filter(None, (flag, found["value"])))

    verb = r'pass (?:one )?|raise |channel\.|(?:or|file with) (?=\w+=")'
    advice = rf'(?P<verb>{verb})(?P<name>\w+)(?: ?= ?"?(?P<value>[\w.:]+)"?)?'
    return re.sub(advice, as_flag, message)
