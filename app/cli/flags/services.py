"""The arguments of `serve` and `worker`."""

from app.cli.flags.common import Command
from app.cli.parser import Parser


def worker(parser: Parser) -> None:
    from app.settings import WorkerSettings

    _settings(parser, WorkerSettings)


def serve(parser: Parser) -> None:
    from app.settings import Settings

    _settings(parser, Settings)


def _settings(parser: Parser, model: type) -> None:
    parser.usage = "%(prog)s [options]"
    parser.epilog = "Every flag is also a variable: --workers is LDPC_WITNESS_WORKERS, and so on."
    parser.options(model)


COMMANDS = {
    "serve": Command("Run the web service, with its workers.", serve, "services"),
    "worker": Command("Add workers to a service, from any machine.", worker, "services"),
}
