"""The arguments of the commands for 5G transport blocks."""

from typing import Any

from app.cli import values
from app.cli.flags.common import LIST, Command, add_decoder, add_threads
from app.cli.flags.frames import add_frame_file
from app.cli.parser import Parser


def add_block(parser: Parser, **changes: dict[str, Any]) -> None:
    from decoder_core.codes.standards.mcs import Allocation
    from decoder_core.codes.standards.segmentation import Segmentation

    parser.section("transport block", "Give --size, --bits, --rate and --bits-per-symbol, or an MCS.")
    parser.options(Segmentation, **changes)
    parser.options(Allocation, layers=None, tbs_lbrm=None)


def encode_block(parser: Parser) -> None:
    parser.usage = "%(prog)s MESSAGE_FILE [OUTPUT] [options]"
    parser.add_argument("messages", metavar="MESSAGE_FILE", help="The block's bits, as for encode.")
    meaning = "The bits that are sent, as one line or as .npy. By default they are printed."
    parser.add_argument("output", metavar="OUTPUT", nargs="?", help=meaning)
    add_block(parser)
    parser.section("transmission", "Beside an MCS, --bits and --bits-per-symbol are a retransmission's.")
    parser.flag("--rv", "The redundancy version, from 0 (the default) to 3.", type=values.number, default=0)
    parser.section("output")
    parser.flag("--json", "Print JSON in the shape of the HTTP response.", action="store_true")
    parser.section("what the message file does not say")
    add_frame_file(parser, "messages")


def decode_block(parser: Parser) -> None:
    from decoder_core.base.options import DecodeOptions

    parser.usage = "%(prog)s LLR_FILE... [options]"
    meaning = "The transmissions to combine, in order, as for decode. A file may hold several of one length."
    parser.add_argument("files", metavar="LLR_FILE", nargs="+", help=meaning)
    add_block(parser, bits=LIST, bits_per_symbol=LIST, layers=LIST)
    parser.section("transmissions", "A LIST has a value for each, with commas between, or one for all.")
    parser.flag("--rv", "The redundancy version of each. Default: 0, for a single one.", **LIST)
    add_decoder(parser)
    parser.section("proof")
    parser.options(DecodeOptions, decoder=None, include=None)
    add_threads(parser)
    parser.section("output")
    parser.flag("--json", "Print JSON in the shape of the HTTP response.", action="store_true")
    parser.flag("--save-messages", "Write the message, as one line or as .npy.", metavar="FILE")
    parser.section("what the files do not say")
    add_frame_file(parser, "llr")


COMMANDS = {
    "encode-block": Command("Encode a 5G transport block.", encode_block, "blocks"),
    "decode-block": Command(
        "Combine and decode the transmissions of a 5G transport block.", decode_block, "blocks"
    ),
}
