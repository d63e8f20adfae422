"""The commands `encode-block` and `decode-block`."""

from argparse import Namespace

from app.cli.compilation import compiling_announced
from app.cli.decoding import bits_file
from app.cli.failures import CommandError, Exit
from app.cli.inputs import read_rows
from app.cli.outputs import Json, check_files, deliver
from app.cli.parser import chosen
from app.schemas.transport_blocks import decoded_block, nest_block
from decoder_core.base.arrays import Array
from decoder_core.base.options import DecodeOptions, DecoderOptions
from decoder_core.codes.standards.mcs import BLOCK_FIELDS
from decoder_core.decoding.transport_block import TransportBlock
from decoder_core.files import read_llrs, read_words


def encode_block_command(given: Namespace) -> Exit:
    if given.output is None and not given.json:
        given.output = "-"
    check_files(given)
    stated = nest_block(chosen(given, [*BLOCK_FIELDS, "rv"]))
    block = TransportBlock(**vars(stated.pop("block")))
    with compiling_announced():
        sent = block.encode(read_rows(given, "messages", read_words, block.size), **stated)
    report = {"sent": sent.tolist(), "warnings": []}
    deliver(given, report, lambda _: "", output=lambda: bits_file(sent[None], given.output))
    return Exit.DONE


def decode_block_command(given: Namespace) -> Exit:
    check_files(given)
    stated = nest_block(chosen(given, BLOCK_FIELDS))
    block, llr = TransportBlock(**vars(stated.pop("block"))), list[Array]()
    if "bits" in stated:  # Then another length is meant, and is no truncated capture.
        stated.setdefault("bits_per_symbol", [block.bits_per_symbol])
    lengths = stated.pop("bits", [block.bits])
    options = chosen(given, [*DecoderOptions.valid_names(), *DecodeOptions.valid_names(), "threads"])
    options |= {name: values if len(values) > 1 else values[0] for name, values in stated.items()}
    if not all(isinstance(length, int) and length > 0 for length in lengths):
        raise CommandError("--bits: must be whole numbers above 0")
    for name in given.files:
        given.llr = name
        llr += list(read_rows(given, "llr", read_llrs, lengths[min(len(llr), len(lengths) - 1)]))
    if len(lengths) > 1 and lengths != list(map(len, llr)):
        raise CommandError(f"--bits: the transmissions have {','.join(str(len(each)) for each in llr)} LLRs")
    with compiling_announced():
        result = block.decode(llr, given.rv or 0, **options)
    message = result.message[None]
    deliver(
        given, decoded_block(result), _verdict, save_messages=lambda: bits_file(message, given.save_messages)
    )
    return Exit.DONE if result.crc_ok else Exit.NEGATIVE


def _verdict(report: Json) -> str:
    blocks = report["code_blocks"]
    passed, proven = (sum(block[name] for block in blocks) for name in ("crc_ok", "ml_certified"))
    verdict = "passes" if report["crc_ok"] else "fails"
    return f"The CRC {verdict}. Of {len(blocks)} code blocks, {passed} pass, and {proven} are proven ML.\n"
