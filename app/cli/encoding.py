"""The command `encode`."""

from argparse import Namespace

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.decoding import bits_file
from app.cli.failures import Exit
from app.cli.inputs import read_rows
from app.cli.outputs import check_files, deliver
from app.schemas.codes import encoded
from decoder_core.files import read_words


def encode_command(given: Namespace) -> Exit:
    if given.output is None and not given.json and given.save_words != "-":
        given.output = "-"
    check_files(given)
    with backend_for(given) as backend:
        code = read_code(given, backend)
        words = code.encode(read_rows(given, "messages", read_words, code.k))
        deliver(
            given,
            (encoded(code, words) if given.json else {}) | {"warnings": code.warnings},
            lambda _: "",
            output=lambda: bits_file(code.send(words), given.output),
            save_words=lambda: bits_file(words, given.save_words),
        )
    return Exit.DONE
