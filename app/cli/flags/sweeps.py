"""The arguments of the commands that sweep a parameter."""

from app.cli import values
from app.cli.flags.blocks import add_block
from app.cli.flags.common import (
    LIST,
    LIST_SYNTAX,
    Command,
    add_backend,
    add_code_file,
    add_decoder,
    add_output,
    add_threads,
)
from app.cli.flags.symbols import add_symbols, rows_flag
from app.cli.parser import Parser


def simulate(parser: Parser) -> None:
    from decoder_core.simulation.compared import NUMERIC
    from decoder_core.simulation.options import Channel, SimulationOptions, Until

    points = "--ebn0 LIST | --esn0 LIST | --sigma LIST | --channel bsc|bec --p LIST | --tables ROWS"
    parser.usage = f"%(prog)s [CODE] ({points}) [options]"
    parser.epilog = "Any one file may be -, for standard input or output."
    meaning = "A file, a name such as nr-1000-500 or, with --url, a stored code's id. A block needs none."
    parser.add_argument("code", metavar="CODE", nargs="?", help=meaning)
    parser.section("channel", LIST_SYNTAX)
    add_symbols(
        parser,
        Channel,
        type={"flag": "--channel", "meaning": "With --ebn0, --esn0 or --sigma it is awgn by default."},
        ebn0_db=LIST | {"flag": "--ebn0"},
        esn0_db=LIST | {"flag": "--esn0"},
        sigma=LIST,
        p=LIST,
        tables=rows_flag("each row", 2),
    )
    stop = {"default": SimulationOptions.model_fields["decoder"].default.stop}
    add_decoder(parser, **dict.fromkeys(NUMERIC, LIST), stop=stop)
    parser.section("simulation", "A point ends at its count of errors, --max-frames or --max-seconds.")
    parser.options(Until)
    parser.options(
        SimulationOptions,
        block=None,
        rv=LIST,
        channel=None,
        decoder=None,
        until=None,
        decoders={
            "meaning": "Give it once for each, such as algorithm=sum_product or beta=0.7,schedule=layered. "
            "A LIST for any of the decoder's numbers also compares.",
            "type": values.decoders,
            "action": "extend",
            "metavar": "OPTIONS",
        },
        work_per_frame={"metavar": "WORK"},
    )
    meaning = "Go on from a saved report, to more errors or with further values of the channel."
    parser.flag("--continue", meaning, dest="continue_from", metavar="REPORT")
    add_job_output(parser)
    parser.flag("--save", "Write the report as JSON, and keep it up to date meanwhile.", metavar="FILE")
    parser.flag("--save-failures", "Write the failed frames that were kept as .npz.", metavar="FILE")
    add_block(parser)
    add_code_file(parser)
    add_backend(parser)


def plot(parser: Parser) -> None:
    from decoder_core.reports.labels import RATES

    parser.usage = "%(prog)s FILE [FILE ...] [--plot PICTURE] [--csv TABLE] [--rate RATE]"
    meaning = "The JSON of a simulation or a floor, or a CSV file with columns such as ebn0_db and fer."
    parser.add_argument("files", metavar="FILE", nargs="+", help=meaning)
    parser.flag("--plot", "The .svg or .png file to draw in.", metavar="PICTURE")
    parser.flag("--csv", "Write the simulations' points as one table.", metavar="TABLE")
    parser.flag("--rate", "By default bler if a report leads with it, or else fer.", choices=list(RATES))


def reproduce(parser: Parser) -> None:
    folder = "reproduction"
    meaning = f"Where the report, tables and plots go. Default: {folder}."
    parser.add_argument("folder", metavar="FOLDER", nargs="?", default=folder, help=meaning)
    parser.flag("--quick", "Take fewer frames and weights.", action="store_true")
    add_threads(parser)


def add_job_output(parser: Parser) -> None:
    add_output(parser)
    parser.flag("--name", "A label for the plot, and for a server's list of jobs.")


COMMANDS = {
    "simulate": Command("Simulate error rates, and bracket the ML error rate.", simulate, "sweeps"),
    "plot": Command("Draw saved simulations and your own curves together.", plot, "sweeps"),
    "reproduce": Command("Repeat the experiments of Jian and Pfister's paper.", reproduce, "paper"),
}
