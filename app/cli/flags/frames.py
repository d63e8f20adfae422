"""The arguments of the commands that read frames."""

from types import SimpleNamespace

from app.cli.flags.common import LIST, Command, add_backend, add_code, add_code_file, add_decoder, add_output
from app.cli.flags.symbols import add_symbols
from app.cli.parser import Parser

_INCLUDE = LIST | {"meaning": "For --json, with commas between."}


def decode(parser: Parser) -> None:
    from decoder_core.base.options import DecodeOptions

    _frames(parser, "LLR_FILE")
    add_decoder(parser)
    parser.section("proof")
    parser.options(DecodeOptions, decoder=None, include=_INCLUDE)
    _after_frames(parser, "llr", "syndrome")
    parser.section("hardware")
    meaning = "With --precision fixed: write test vectors for $readmemh, and a README.txt that explains them."
    parser.flag("--save-vectors", meaning, metavar="DIR")


def verify(parser: Parser) -> None:
    from decoder_core.base.options import VerifyOptions

    _frames(parser, "LLR_FILE WORD_FILE")
    parser.add_argument("word", metavar="WORD_FILE", help="A word for each frame, or one for all of them.")
    parser.section("proof")
    parser.flag("--certificate", "Only check these certificates, as decode wrote them.", metavar="FILE")
    parser.options(VerifyOptions, include=_INCLUDE)
    _after_frames(parser, "llr", "word", "syndrome")


def _frames(parser: Parser, files: str) -> None:
    add_code(parser, files)
    meaning = "LLRs, positive for 0, or with --modulation symbols: text, .npy, .mat, raw values and more."
    parser.add_argument("llr", metavar="LLR_FILE", help=meaning)
    parser.flag("--syndrome", "A syndrome for each frame, or one for all of them.", metavar="FILE")


def _after_frames(parser: Parser, *files: str) -> None:
    from decoder_core.simulation.symbol_options import DemapOptions

    add_output(parser)
    parser.flag("--save-words", "Write the words, one on each line, or as .npy.", metavar="FILE")
    parser.flag("--save-messages", "Write the message bits of the words, in the same way.", metavar="FILE")
    parser.flag("--save-certificates", "Write a JSON list, with null for no proof.", metavar="FILE")
    add_code_file(parser)
    parser.section("what the other files do not say")
    for file in files:
        add_frame_file(parser, file)
    parser.flag("--llr-length", "Where bits are not sent: the LLRs in a frame.", type=int, metavar="N")
    parser.section("if LLR_FILE holds complex symbols")
    add_symbols(parser, DemapOptions, modulation={"default": None})
    add_backend(parser)


def add_frame_file(parser: Parser, file: str) -> None:
    """The options of one file of frames, as flags that begin with its name."""
    from decoder_core.base.read_options import FrameFileOptions, LlrFileOptions

    fields = (LlrFileOptions if file == "llr" else FrameFileOptions).model_fields
    model = SimpleNamespace(model_fields={f"{file}_{name}": field for name, field in fields.items()})
    parser.options(model, **{f"{file}_frames_in": {"metavar": "WAY"}})


COMMANDS = {
    "decode": Command("Decode frames, and prove the words maximum-likelihood.", decode, "decoding"),
    "verify": Command("Prove or refute the words of any decoder.", verify, "decoding"),
}
