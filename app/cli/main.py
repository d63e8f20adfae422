"""The `ldpc-witness` command. The code that does the work is imported only once the flags are read."""

import argparse
import io
import os
import sys
import traceback
from importlib import import_module

from app.cli.failures import CommandError, Exit, described, say
from app.cli.flags import blocks, codes, design, floors, frames, services, sweeps
from app.cli.parser import Parser
from ldpc_witness import __version__

COMMANDS = (
    frames.COMMANDS
    | sweeps.COMMANDS
    | design.COMMANDS
    | floors.COMMANDS
    | codes.COMMANDS
    | blocks.COMMANDS
    | services.COMMANDS
)


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every terminal has β.
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED
    except OSError as error:
        # Or Python would complain as it flushes the rest on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return Exit.CLOSED_PIPE
        say(f"standard output: {error.strerror}")
        return Exit.BAD_INPUT
    except Exception:
        traceback.print_exc()
        return Exit.BUG
    return status


def _dispatch(arguments: list[str]) -> int:
    try:
        name = _command_name(arguments[:1])
        command = COMMANDS[name]
        parser = Parser(f"ldpc-witness {name}", command.summary)
        command.add_flags(parser)
        given = parser.read(arguments[1:])
    except SystemExit as leaving:
        return int(leaving.code or 0)
    try:
        return int(
            getattr(import_module(f"app.cli.{command.module}"), f"{name.replace('-', '_')}_command")(given)
        )
    except BrokenPipeError:
        raise
    except Exception as error:
        failure = error if isinstance(error, CommandError) else described(error, parser.flags)
        if failure is None:
            raise
        say(failure.message, parser.prog)
        return failure.status


def _command_name(first: list[str]) -> str:
    parser = Parser("ldpc-witness", "Decode LDPC codes, and prove when the word is the most likely one.")
    parser.epilog = "Each command has its own --help."
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", title="commands", parser_class=argparse.ArgumentParser
    )
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary)
    given = parser.parse_args(first)
    if given.version:
        print("ldpc-witness", __version__)
        parser.exit()
    if given.command is None:
        parser.print_help(sys.stderr)
        parser.exit(Exit.BAD_INPUT)
    return str(given.command)
