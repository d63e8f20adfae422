"""The arguments of the commands that sweep a parameter."""

from app.cli import values
from app.cli.flags.common import (
    LIST,
    LIST_SYNTAX,
    Command,
    add_backend,
    add_code,
    add_code_file,
    add_decoder,
    add_output,
    add_threads,
)
from app.cli.parser import Parser


def simulate(parser: Parser) -> None:
    from decoder_core.simulation.options import Channel, SimulationOptions, Until

    add_code(parser, "(--ebn0 LIST | --sigma LIST | --channel bsc|bec --p LIST)")
    parser.section("channel", LIST_SYNTAX)
    parser.options(
        Channel,
        type={"flag": "--channel", "meaning": "With --ebn0 or --sigma it is awgn."},
        ebn0_db=LIST | {"flag": "--ebn0", "meaning": "Eb/N0 in dB, at the rate k over the bits sent."},
        sigma=LIST | {"meaning": "The noise's standard deviation."},
        p=LIST | {"meaning": "The probability of a crossover, or of an erasure."},
    )
    add_decoder(parser, stop={"default": SimulationOptions.model_fields["decoder"].default.stop})
    parser.section("simulation", "A point ends at --frame-errors, --max-frames or --max-seconds.")
    parser.options(Until)
    parser.options(
        SimulationOptions,
        channel=None,
        decoder=None,
        until=None,
        certify={"meaning": "The costliest level of proof to try. With one, the ML rate is bracketed."},
        seed={"meaning": "The same seed gives the same counts. By default, a random one."},
        work_per_frame={"metavar": "WORK"},
    )
    _job_output(parser)
    add_code_file(parser)
    add_backend(parser)


def threshold(parser: Parser) -> None:
    from decoder_core.analysis.ensemble import Ensemble
    from decoder_core.analysis.options import ThresholdOptions

    parser.usage = "%(prog)s --dv DV --dc DC --channel bsc|awgn [options]"
    parser.section("ensemble", "Either side may be irregular, as in --lambda 2:0.3,3:0.7.")
    irregular = {"type": values.degrees, "metavar": "DEGREES"}
    parser.options(Ensemble, **{"lambda": irregular, "rho": irregular})
    parser.section("analysis", LIST_SYNTAX)
    parser.options(ThresholdOptions, ensemble=None, beta=LIST)
    _job_output(parser)
    add_backend(parser)


def reproduce(parser: Parser) -> None:
    folder = "reproduction"
    meaning = f"Where the report, tables and plots go. Default: {folder}."
    parser.add_argument("folder", metavar="FOLDER", nargs="?", default=folder, help=meaning)
    parser.flag("--quick", "Take fewer frames and weights.", action="store_true")
    add_threads(parser)


def _job_output(parser: Parser) -> None:
    add_output(parser)
    parser.flag("--name", "A label for the plot, and for a server's list of jobs.")


COMMANDS = {
    "simulate": Command("Simulate error rates, and bracket the ML error rate.", simulate, "sweeps"),
    "threshold": Command("Find an ensemble's thresholds by density evolution.", threshold, "sweeps"),
    "reproduce": Command("Repeat the experiments of Jian and Pfister's paper.", reproduce, "paper"),
}
