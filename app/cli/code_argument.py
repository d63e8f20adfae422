"""Find the code that an argument names."""

import os
import re
from argparse import Namespace

from app.cli.backend import Backend
from app.cli.failures import CommandError
from app.cli.inputs import reading
from app.cli.parser import chosen
from app.cli.remote import Remote
from decoder_core import Code, InputError
from decoder_core.base.read_options import ReadOptions
from decoder_core.codes.builtin import BUILTIN_NAMES


def read_code(given: Namespace, backend: Backend) -> Code:
    name, options = given.code, chosen(given, ReadOptions.valid_names())
    ReadOptions.parse(options)
    if name == "-" or (os.path.exists(name) and not (os.path.isdir(name) and name in BUILTIN_NAMES)):
        with reading(name, given.flags) as content:
            return Code.from_bytes(content, **options)
    code = _named_code(name, backend)
    punctured = options.pop("punctured", None)
    if options:
        raise InputError(f"applies to a file, and {name} is not one", tuple(options)[:1])
    return code if punctured is None else Code(code.n, code.row_start, code.edge_bit, punctured)


def _named_code(name: str, backend: Backend) -> Code:
    if name in BUILTIN_NAMES:
        return Code.builtin(name)
    if not re.fullmatch("[0-9a-f]{24}", name):
        raise CommandError(f"{name}: no such file, nor one of the built-in codes {', '.join(BUILTIN_NAMES)}")
    if not isinstance(backend, Remote):
        raise CommandError(f"{name}: no such file; for a stored code, pass --url")
    return backend.stored_code(name)
