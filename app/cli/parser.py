"""An argument parser whose flags can come from the option models, and whose errors take one line."""

import argparse
import re
from typing import Any, NoReturn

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
        """A flag for each field. `changes` has a field's settings, or None to leave it out.

        The setting `meaning` follows the field's description, to say how its value is typed.
        """
        for name, field in model.model_fields.items():
            if (change := changes.get(field.alias or name, {})) is not None:
                self._option(field.alias or name, field, **change)

    def _option(self, name: str, field: Any, flag: str = "", meaning: str = "", **settings: Any) -> None:
        from decoder_core.base import describing  # `--version` should not wait for pydantic.

        kinds, default = describing.members(field.annotation), settings.pop("default", field.default)
        if kinds == [bool]:
            settings["action"] = "store_true"
        else:
            kind = values.number if describing.is_numeric(kinds) else str
            settings = {"type": kind, "metavar": name.split("_")[-1].upper()} | settings
        described = f"{field.description or ''} {meaning}".strip().replace("`", "")
        text = describing.meaning(described, kinds, default)
        self.flag(flag or flag_of(name), text, dest=name, default=argparse.SUPPRESS, **settings)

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


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def chosen(given: argparse.Namespace, names: list[str]) -> dict[str, Any]:
    """Those of the options that were given."""
    return {name: getattr(given, name) for name in names if hasattr(given, name)}
