"""Show the options' descriptions, which the models hold, in help() and in --help."""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel

Documented = TypeVar("Documented")


def takes_options(*models: type[BaseModel]) -> Callable[[Documented], Documented]:
    """List the models' fields, and those of the models inside them, at the end of a docstring."""

    def extend(function: Documented) -> Documented:
        seen = set(models)
        entries = "\n".join(entry for model in models for entry in _entries(model, "", seen))
        function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nOptions\n-------\n{entries}"
        return function

    return extend


def _entries(model: type[BaseModel], prefix: str, seen: set[type[BaseModel]]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        path, kinds = prefix + (field.alias or name), members(field.annotation)
        text = meaning(field.description or "", kinds, field.default)
        yield f"{path}\n{textwrap.indent(textwrap.fill(text, 90), '    ')}"
        for kind in kinds:
            if isinstance(kind, type) and issubclass(kind, BaseModel) and kind not in seen:
                seen.add(kind)
                yield from _entries(kind, f"{path}.", seen)


def meaning(description: str, kinds: list[Any], default: Any) -> str:
    """With the choices, if the value is always one of a few words, and the default."""
    sentences = [description]
    if not is_numeric(kinds) and (choices := [kind for kind in kinds if isinstance(kind, str)]):
        sentences.append(f"From: {', '.join(choices)}.")
    if type(default) in (str, int, float) and default != "":
        sentences.append(f"Default: {default}.")
    return " ".join(sentences)


def is_numeric(kinds: list[Any]) -> bool:
    return int in kinds or float in kinds


def members(annotation: Any) -> list[Any]:
    """The plain types and literal values that an annotation is made of."""
    if get_origin(annotation) is Literal or not get_args(annotation):
        return list(get_args(annotation) or [annotation])
    return [member for part in get_args(annotation) for member in members(part)]
