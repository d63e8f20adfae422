"""The arguments that several commands share."""

from collections.abc import Callable
from typing import Any, NamedTuple

from app.cli import values
from app.cli.parser import Parser

URL_VARIABLE, KEY_VARIABLE = "LDPC_WITNESS_URL", "LDPC_WITNESS_API_KEY"

LIST: dict[str, Any] = {"type": values.listed, "action": "extend", "metavar": "LIST"}
LIST_SYNTAX = "A LIST has values and ranges FIRST:LAST:STEP, with commas between: 1:3:0.25,4."


class Command(NamedTuple):
    summary: str
    add_flags: Callable[[Parser], None]
    module: str
    """It holds the function NAME_command."""


def add_code(parser: Parser, other_arguments: str) -> None:
    parser.usage = f"%(prog)s CODE {other_arguments} [options]"
    parser.epilog = "Any one file may be -, for standard input or output."
    meaning = "A file, a name such as nr-1000-500 (see the command codes) or, with --url, a stored code's id."
    parser.add_argument("code", metavar="CODE", help=meaning)


def add_code_file(parser: Parser) -> None:
    from decoder_core.base.read_options import ReadOptions

    parser.section("what the code's file does not say")
    bits = {"metavar": "BITS", "type": str}
    parser.options(ReadOptions, punctured=bits, shortened=bits)


def add_decoder(parser: Parser, **changes: dict[str, Any] | None) -> None:
    from decoder_core.base.options import DecoderOptions

    parser.section("decoder")
    parser.options(DecoderOptions, **changes)


def add_output(parser: Parser) -> None:
    parser.section("output")
    parser.flag("--json", "Print JSON in the shape of the HTTP response.", action="store_true")
    parser.flag("--csv", "Print CSV, or write it to FILE.", nargs="?", const="-", metavar="FILE")
    parser.flag("--plot", "Draw the results as .svg or .png.", metavar="FILE")


def add_server(parser: Parser) -> None:
    parser.section("where it runs")
    parser.flag("--url", f"A server to do the work. Default: ${URL_VARIABLE}, or else none.")
    parser.flag("--api-key", f"That server's key. Default: ${KEY_VARIABLE}.", metavar="KEY")


def add_backend(parser: Parser) -> None:
    add_server(parser)
    add_threads(parser)


def add_threads(parser: Parser) -> None:
    parser.flag("--threads", "For work on this machine. By default, one for each core.", type=values.number)
