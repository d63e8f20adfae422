"""An argument parser whose flags can come from the option models, and whose errors take one line."""

import argparse
import re
from collections.abc import Iterator
from typing import Any, Literal, NoReturn, get_args, get_origin

from app.cli import values
from app.cli.failures import Exit, say


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str) -> None:
        super().__init__(prog, description=description, allow_abbrev=False)
        self.flags: dict[str, str] = {}
        """The flag of each option, by its name in the models."""
        self._group: Any = self

    def section(self, title: str, description: str | None = None) -> None:
        """The flags that are added from now on stand under this heading."""
        self._group = self.add_argument_group(title, description)

    def flag(self, flag: str, meaning: str, **settings: Any) -> None:
        self.flags[self._group.add_argument(flag, help=meaning.replace("%", "%%"), **settings).dest] = flag

    def options(self, model: Any, **changes: dict[str, Any] | None) -> None:
        """A flag for each field. `changes` replaces a field's settings, or with None leaves it out."""
        for name, field in model.model_fields.items():
            if (change := changes.get(field.alias or name, {})) is not None:
                self._option(field.alias or name, field, **change)

    def _option(self, name: str, field: Any, flag: str = "", meaning: str = "", **settings: Any) -> None:
        sentences = [meaning or (field.description or "").replace("`", "")]
        default, members = settings.pop("default", field.default), list(_members(field.annotation))
        is_numeric = int in members or float in members
        if not is_numeric and (choices := [member for member in members if isinstance(member, str)]):
            sentences.append(f"From: {', '.join(choices)}.")
        if members == [bool]:
            settings["action"] = "store_true"
        else:
            kind = values.number if is_numeric else str
            settings = {"type": kind, "metavar": name.split("_")[-1].upper()} | settings
            if isinstance(default, str | int | float) and default != "":
                sentences.append(f"Default: {default}.")
        self.flag(
            flag or flag_of(name), " ".join(sentences), dest=name, default=argparse.SUPPRESS, **settings
        )

    def read(self, arguments: list[str]) -> argparse.Namespace:
        """An option of a model is there only if it was given."""
        joined: list[str] = []
        for argument in arguments:
            # argparse would take -1:3:0.5 for a flag.
            if re.match(r"-[.\d]", argument) and joined and joined[-1] in self.flags.values():
                joined[-1] += f"={argument}"
            else:
                joined.append(argument)
        given = self.parse_intermixed_args(joined)
        given.flags = self.flags
        return given

    def error(self, message: str) -> NoReturn:
        say(f"{message.removeprefix('argument ')} (see --help)", self.prog)
        self.exit(Exit.BAD_INPUT)


def _members(annotation: Any) -> Iterator[Any]:
    """The plain types and literal values that an annotation is made of."""
    if get_origin(annotation) is Literal or not get_args(annotation):
        yield from get_args(annotation) or [annotation]
    else:
        for part in get_args(annotation):
            yield from _members(part)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def chosen(given: argparse.Namespace, names: list[str]) -> dict[str, Any]:
    """Those of the options that were given."""
    return {name: getattr(given, name) for name in names if hasattr(given, name)}
