"""Decode LDPC codes, and prove when the word is the maximum-likelihood one."""

import ast
import os

__version__ = "0.3.0"

# The stub is the one list of public names. Editors read it, and here each name loads on first use.
with open(os.path.join(os.path.dirname(__file__), "__init__.pyi"), encoding="utf-8") as _stub:
    _MODULE_OF = {
        alias.name: statement.module
        for statement in ast.parse(_stub.read()).body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }

# `import *` and help() must work without the quantum extra.
__all__ = [name for name, module in _MODULE_OF.items() if module != "decoder_core.quantum"]


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(__import__(_MODULE_OF[name], fromlist=[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
