"""A command line with nothing unusual in it, read straight from its command's signature.

Typer builds every command first, and checks each value with Pydantic, which takes longer than most runs do. It still
gets whatever is not plain: help, completion, joined flags, and every mistake.
"""

import inspect
import re
from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Any, NamedTuple, get_args, get_origin

import typer
from typer.models import OptionInfo


class _NotPlain(Exception):
    pass


class _Parameter(NamedTuple):
    name: str
    flags: list[str]  # none for an argument
    kind: Any
    is_many: bool
    least: int | None

    def value(self, word: str) -> Any:
        if self.kind is str:
            return word
        if self.kind is int and re.fullmatch("0|[1-9][0-9]{0,17}", word) and int(word) >= (self.least or 0):
            return int(word)
        if issubclass(self.kind, Enum) and word in (each.value for each in self.kind):
            return self.kind(word)
        raise _NotPlain


def _described(parameter: inspect.Parameter) -> _Parameter:
    kind, info = get_args(parameter.annotation)
    kind = kind if get_origin(kind) in (None, list) else get_args(kind)[0]  # without its `| None`
    flags = [flag for flag in (info.default, *(info.param_decls or ())) if isinstance(flag, str)]
    flags = flags or (["--" + parameter.name.replace("_", "-")] if isinstance(info, OptionInfo) else [])
    is_many = get_origin(kind) is list
    return _Parameter(parameter.name, flags, get_args(kind)[0] if is_many else kind, is_many, info.min)


def plain_call(app: typer.Typer, words: Sequence[str]) -> Callable[[], object] | None:
    for command in app.registered_commands:
        if command.callback and words[0] == (command.name or command.callback.__name__):
            try:
                return partial(command.callback, **_values(inspect.signature(command.callback), words[1:]))
            except _NotPlain:
                break
    return None


def _values(signature: inspect.Signature, words: Sequence[str]) -> dict[str, Any]:
    parameters = [_described(each) for each in signature.parameters.values()]
    by_flag = {flag: each for each in parameters for flag in each.flags}
    argument = next((each for each in parameters if not each.flags), None)
    given: dict[str, Any] = {}
    pending = list(reversed(words))
    while pending:
        word = pending.pop()
        is_a_flag = word.startswith("-") and word != "-"
        parameter = by_flag.get(word) if is_a_flag else argument
        if parameter is None or (parameter.name in given and not parameter.is_many):
            raise _NotPlain
        if is_a_flag and parameter.kind is not bool and not pending:
            raise _NotPlain
        value = parameter.kind is bool or parameter.value(pending.pop() if is_a_flag else word)
        given[parameter.name] = [*given.get(parameter.name, ()), value] if parameter.is_many else value
    values = {name: each.default for name, each in signature.parameters.items()} | given
    if any(value is inspect.Parameter.empty for value in values.values()):
        raise _NotPlain
    return values
