"""The arguments of the command `floor`."""

from app.cli.flags.common import LIST, LIST_SYNTAX, Command, add_backend, add_code, add_code_file, add_decoder
from app.cli.flags.sweeps import add_job_output
from app.cli.parser import Parser


def floor(parser: Parser) -> None:
    from decoder_core.floors.options import FloorOptions

    add_code(parser, "--ebn0 LIST")
    parser.section("estimate", LIST_SYNTAX)
    parser.options(FloorOptions, decoder=None, ebn0_db=LIST | {"flag": "--ebn0", "required": True})
    add_decoder(parser, stop={"default": FloorOptions.model_fields["decoder"].default.stop})
    add_job_output(parser)
    parser.flag("--save", "Write the result as JSON, which plot can join to a simulation.", metavar="FILE")
    parser.flag("--draw", "Draw the worst set as a graph, in .svg or .png.", dest="output", metavar="FILE")
    add_code_file(parser)
    add_backend(parser)


COMMANDS = {"floor": Command("Estimate an error floor, and find the sets that cause it.", floor, "floors")}
