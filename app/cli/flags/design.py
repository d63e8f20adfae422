"""The arguments of the commands that design a code."""

from app.cli import values
from app.cli.flags.common import LIST, LIST_SYNTAX, Command, add_backend, add_code, add_code_file, add_server
from app.cli.flags.sweeps import add_job_output
from app.cli.parser import Parser

_PROTOGRAPH = 'A text file with a line of edge counts for each check, or the rows themselves: "1 2 1; 1 1 2".'


def threshold(parser: Parser) -> None:
    from decoder_core.analysis.ensemble import Ensemble
    from decoder_core.analysis.options import ThresholdOptions

    parser.usage = "%(prog)s (CODE | --protograph FILE | --dv DV --dc DC) --channel awgn|bec|bsc [options]"
    meaning = "A quasi-cyclic code's file, or a name such as nr-bg2-z52."
    parser.add_argument("code", metavar="CODE", nargs="?", help=meaning)
    parser.section("ensemble", "Either side may be irregular, as in --lambda 2:0.3,3:0.7.")
    irregular = {"type": values.degrees, "metavar": "DEGREES"}
    meaning = f"{_PROTOGRAPH} --punctured then lists columns, counted from 0."
    protograph = {"meaning": meaning, "type": str, "metavar": "FILE"}
    parser.options(Ensemble, **{"lambda": irregular}, rho=irregular, protograph=protograph, punctured=None)
    parser.section("analysis", LIST_SYNTAX)
    parser.options(ThresholdOptions, ensemble=None, beta=LIST)
    add_job_output(parser)
    add_code_file(parser)
    add_backend(parser)


def lift(parser: Parser) -> None:
    from decoder_core.design.options import LiftOptions

    parser.usage = "%(prog)s PROTOGRAPH [OUTPUT] --n N [options]"
    parser.add_argument("protograph", metavar="PROTOGRAPH", help=_PROTOGRAPH)
    parser.add_argument("output", metavar="OUTPUT", nargs="?", help="Without it, the code is only described.")
    parser.section("lifting")
    parser.options(LiftOptions, protograph=None, punctured={"type": str, "metavar": "COLUMNS"})
    parser.section("output")
    meaning = "json, alist, mtx, npz, or qc for a table of shifts. By default, OUTPUT's ending."
    parser.flag("--to", meaning, metavar="FORMAT")
    parser.flag("--json", "Print the code's summary as JSON.", action="store_true")
    add_server(parser)


def distance(parser: Parser) -> None:
    from decoder_core.design.options import DistanceOptions

    add_code(parser, "[--max-seconds SECONDS]")
    parser.section("search")
    parser.options(DistanceOptions)
    parser.section("output")
    parser.flag("--json", "Print JSON in the shape of the HTTP response.", action="store_true")
    parser.flag("--csv", "Print CSV, or write it to FILE.", nargs="?", const="-", metavar="FILE")
    parser.flag("--name", "A label for a server's list of jobs.")
    parser.set_defaults(plot=None)
    add_code_file(parser)
    add_backend(parser)


COMMANDS = {
    "threshold": Command("Find the thresholds of an ensemble, a protograph or a code.", threshold, "design"),
    "lift": Command("Make a quasi-cyclic code from a protograph.", lift, "design"),
    "distance": Command("Find a code's minimum distance, or prove bounds on it.", distance, "design"),
}
