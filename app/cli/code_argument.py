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
from decoder_core.codes.names import expected_name, is_code_name


def read_code(given: Namespace, backend: Backend) -> Code:
    name, options = given.code, chosen(given, ReadOptions.valid_names())
    ReadOptions.parse(options)
    if name == "-" or (os.path.exists(name) and not (os.path.isdir(name) and is_code_name(name))):
        with reading(name, given.flags) as content:
            return Code.from_bytes(content, **options)
    code = _named_code(name, backend)
    unsent = {kind: options.pop(kind) for kind in ("punctured", "shortened") if kind in options}
    if options:
        raise InputError(f"applies to a file, and {name} is not one", tuple(options)[:1])
    if not unsent:
        return code
    if code.sent_order is not None:
        raise InputError(
            f"does not apply to {name}, whose rate matching says what is sent", tuple(unsent)[:1]
        )
    punctured, shortened = unsent.get("punctured", code.punctured), unsent.get("shortened", code.shortened)
    return Code(code.n, code.row_start, code.edge_bit, punctured, shortened)


def _named_code(name: str, backend: Backend) -> Code:
    if is_code_name(name):
        return Code.builtin(name)
    if not re.fullmatch("[0-9a-f]{24}", name):
        raise CommandError(f"{name}: no such file, nor {expected_name(name)}")
    if not isinstance(backend, Remote):
        raise CommandError(f"{name}: no such file; for a stored code, pass --url")
    return backend.stored_code(name)
