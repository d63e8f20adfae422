"""The arguments of the commands that deal in codes."""

from app.cli.flags.common import Command, add_code, add_code_file, add_server
from app.cli.flags.frames import add_frame_file
from app.cli.parser import Parser


def convert(parser: Parser) -> None:
    add_code(parser, "[OUTPUT]")
    parser.add_argument("output", metavar="OUTPUT", nargs="?", help="Without it, the code is described.")
    parser.section("output")
    parser.flag(
        "--to",
        "json, alist, mtx, npz, or qc for a table of shifts. By default, OUTPUT's ending.",
        metavar="FORMAT",
    )
    parser.flag("--json", "Print the code's summary as JSON.", action="store_true")
    add_code_file(parser)
    add_server(parser)


def encode(parser: Parser) -> None:
    add_code(parser, "MESSAGE_FILE [OUTPUT]")
    parser.add_argument(
        "messages", metavar="MESSAGE_FILE", help="k bits on each line, JSON, .npy, .npz or .mat."
    )
    meaning = "The bits that are sent, a frame on each line or as .npy. By default they are printed."
    parser.add_argument("output", metavar="OUTPUT", nargs="?", help=meaning)
    parser.section("output")
    parser.flag("--save-words", "Write all n bits of each word, sent or not.", metavar="FILE")
    parser.flag("--json", "Print JSON in the shape of the HTTP response.", action="store_true")
    add_code_file(parser)
    parser.section("what the message file does not say")
    add_frame_file(parser, "messages")
    add_server(parser)


def codes(parser: Parser) -> None:
    parser.add_argument(
        "family", metavar="FAMILY", nargs="?", help="List this family's names, such as wifi's."
    )
    parser.flag("--json", "Print JSON.", action="store_true")


COMMANDS = {
    "encode": Command("Encode messages into the bits that are sent.", encode, "encoding"),
    "codes": Command("List the codes that have names: 5G, Wi-Fi, WiMAX, CCSDS and more.", codes, "listing"),
    "convert": Command("Describe a code, or write it in another format.", convert, "converting"),
}
