"""The arguments of the commands that deal in codes."""

from app.cli.flags.common import Command, add_code, add_code_file, add_server
from app.cli.parser import Parser


def convert(parser: Parser) -> None:
    add_code(parser, "[OUTPUT]")
    parser.add_argument("output", metavar="OUTPUT", nargs="?", help="Without it, the code is described.")
    parser.section("output")
    parser.flag("--to", "json, alist, mtx or npz. By default, OUTPUT's ending.", metavar="FORMAT")
    parser.flag("--json", "Print the code's summary as JSON.", action="store_true")
    add_code_file(parser)
    add_server(parser)


COMMANDS = {
    "convert": Command("Describe a code, or write it in another format.", convert, "converting"),
}
