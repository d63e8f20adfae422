"""The command `codes`."""

import textwrap
from argparse import Namespace

from app.cli.failures import CommandError, Exit
from app.cli.outputs import Json, deliver
from decoder_core.base.errors import quoted
from decoder_core.codes.builtin import BUILTIN_DESCRIPTIONS
from decoder_core.codes.standards.families import FAMILIES


def codes_command(given: Namespace) -> Exit:
    families = {family.name: family.to_json() for family in FAMILIES}
    if given.family is None:
        listed: Json = {"families": list(families.values()), "builtin": BUILTIN_DESCRIPTIONS}
        deliver(given, listed | {"warnings": []}, _everything)
    elif given.family in families:
        deliver(given, families[given.family] | {"warnings": []}, _names)
    else:
        raise CommandError(
            f"the families are {', '.join(families)}, not {quoted(given.family)}; convert describes one code"
        )
    return Exit.DONE


def _everything(listed: Json) -> str:
    lines = [
        "Standards, with N or E bits sent for K message bits. `ldpc-witness codes FAMILY` says more.",
        *(
            f"  {family['name']:<7}{family['pattern']:<25}{family['example']:<19}{family['description']}"
            for family in listed["families"]
        ),
        "\nTextbook codes",
        *(f"  {name:<14}{description}" for name, description in listed["builtin"].items()),
    ]
    return "\n".join(lines) + "\n"


def _names(family: Json) -> str:
    names = textwrap.fill("  ".join(family["names"]), 100, break_on_hyphens=False)
    return f"{family['pattern']}: {family['description']}\n{names or _RATE_MATCHING}\n"


_RATE_MATCHING = """\
  E    the bits sent
  K    the message bits, up to 8448; no CRC is added
  bgB  base graph 1 or 2; by default as TS 38.212 chooses
  rvR  redundancy version 0 (the default) to 3
  qQ   interleave for Q bits a symbol: 2, 4, 6, 8 or 10"""
