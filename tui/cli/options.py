"""The options that the commands share, and the request that they add up to."""

import inspect
import re
from collections.abc import Callable
from enum import Enum
from functools import wraps
from typing import Annotated, Any, NamedTuple

import typer

from compiler.notations import NOTATIONS, notation_named
from compiler.program import ALL
from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue
from machines.running.budget import Limits
from tui.cli.output import note
from tui.debugger.files.loading import Loaded, Request

Json = Annotated[bool, typer.Option("--json", help="One JSON object a line.")]
Breaks = Annotated[
    list[str] | None,
    typer.Option("-b", "--break", metavar="SPEC", help='Set a breakpoint: 5a, AP, "line 7", "call FIB if N == 3".'),
]
Commands = Annotated[
    list[str] | None, typer.Option("-x", "--execute", metavar="COMMAND", help="Do a debugger command.")
]
Script = Annotated[str | None, typer.Option(metavar="PATH", help="Do the commands in a file, before those of -x.")]
Take = Annotated[int | None, typer.Option(min=0, metavar="N", help="Print N items of each list (100 on lazy-secd).")]

TakeInSteps = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="Go on through the steps that print N items of each lazy list.")
]

First = Annotated[int, typer.Option("--from", min=0, metavar="N", help="The first step. A worksheet gives its row.")]
Last = Annotated[int | None, typer.Option("--to", min=0, metavar="N", help="The last step.")]
OnlyRules = Annotated[
    list[str] | None, typer.Option("--rule", metavar="NAME", help="Only the steps where this rule or family fires.")
]
Blanks = Annotated[
    list[str] | None,
    typer.Option("--blank", metavar="COLUMN", help="What a worksheet leaves to fill in: a register, rule, or all."),
]
Exam = Annotated[bool, typer.Option("--exam", help="An HTML worksheet that holds no answers.")]
Nameless = Annotated[bool, typer.Option("--nameless", help="Write terms with indices, as ΛΛ#1.")]

ForMachine = Annotated[str | None, typer.Option("-m", "--machine", metavar="NAME", help="For this machine.")]
Fires = Annotated[list[str] | None, typer.Option(metavar="RULE", help="A rule that must fire.")]
Steps = Annotated[str | None, typer.Option(metavar="A-B", help="How many steps a program may take.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="One seed always gives the same.")]
InNotation = Annotated[str | None, typer.Option(metavar="N", help="sexpr, lambda, scheme or ml.")]
Numbers = Annotated[bool, typer.Option("--numbers", help="With numbers, as a first exercise has.")]

_DEFAULTS = Limits()
_NotationName = Enum("_NotationName", {each.name: each.name for each in NOTATIONS})  # type: ignore[misc]


class _Truth(Enum):
    T = "t"
    ANY = "any"


class Worksheet(NamedTuple):
    """Holds the flags that say which rows a trace has, and which of their cells are blank."""

    blanks: list[str]
    first: int
    last: int | None
    rule_names: list[str]

    @classmethod
    def of(cls, blanks: list[str] | None, first: int, last: int | None, rules: list[str] | None) -> "Worksheet":
        if last is not None and last < first:
            raise InputError(f"--to {last} is before --from {first}", "swap them")
        return cls(names_in(blanks), first, last, names_in(rules))


def names_in(words: list[str] | None) -> list[str]:
    return [name for word in words or () for name in word.replace(",", " ").split()]


def machine_names(incomplete: str) -> list[str]:
    return [name for name in Catalogue().names() if name.startswith(incomplete)]


def _request(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILE ARG", help="A program, or - for standard input; then its arguments."),
    ] = None,
    text: Annotated[
        str | None, typer.Option("-e", metavar="TEXT", help="The program itself, in place of FILE.")
    ] = None,
    machine: Annotated[
        str | None,
        typer.Option(
            "-m",
            "--machine",
            metavar="NAME",
            autocompletion=machine_names,
            help="A machine, or a file of your own: NAME.rules or NAME.py.",
        ),
    ] = None,
    term: Annotated[str | None, typer.Option(metavar="N|all", help="Take the file's N-th term, or all of it.")] = None,
    normal_order: Annotated[bool, typer.Option("--normal-order", help="Make every application normal-order.")] = False,
    normalize: Annotated[bool, typer.Option("--normalize", help="Go on under λ, to the full normal form.")] = False,
    nameless: Nameless = False,
    args_file: Annotated[str | None, typer.Option(metavar="PATH", help="Read arguments from a file.")] = None,
    notation: Annotated[
        _NotationName | None, typer.Option(help="Read the program as this, whatever it looks like.")
    ] = None,
    loads: Annotated[
        list[str] | None, typer.Option("--load", metavar="FILE", help="Put a file's definitions in scope.")
    ] = None,
    tests: Annotated[bool, typer.Option("--tests", help="Run Racket's (module+ test …), as raco test does.")] = False,
    truth: Annotated[
        _Truth | None, typer.Option(case_sensitive=False, help="What counts as true: only T, or all but F.")
    ] = None,
    max_steps: Annotated[
        int, typer.Option(min=0, metavar="N", help="Stop after N steps; 0 for never.")
    ] = _DEFAULTS.steps,
    max_memory: Annotated[
        int, typer.Option(min=0, metavar="MB", help="Stop at this much memory; 0 for never.")
    ] = _DEFAULTS.megabytes,
) -> Request:
    arguments = list(words or ())
    if text is None and not arguments:
        raise InputError("no program is given", "name a FILE, give the text with -e, or try `secd-tui demo`")
    path = arguments.pop(0) if text is None else None
    limits = Limits(max_steps, max_memory)
    chosen = notation_named(notation.value if notation else None)
    more = loads or (), truth.value if truth else None, normalize, nameless
    return Request(
        path,
        text,
        arguments,
        args_file,
        machine,
        _term_number(term),
        normal_order,
        chosen,
        limits,
        *more,
        runs_tests=tests,
    )


def _term_number(word: str | None) -> int | None:
    if word is None or word.lower() == "all":
        return None if word is None else ALL
    if not re.fullmatch(r"\s*\+?0*[1-9][0-9]{0,17}\s*", word):
        raise InputError(f"--term {word.strip()} names no term", "write a number from 1, or all")
    return int(word)


def takes_a_program(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the shared options, and call it with their `Request` as its first argument."""
    shared = inspect.signature(_request).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def with_options(**options: Any) -> None:
        command(_request(**{name: options.pop(name) for name in shared}), **options)

    parameters = [*own, *shared.values()]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options


def load(request: Request, needs_a_term: bool = True) -> Loaded:
    loaded = Loaded(request)
    for remark in loaded.programs.remarks:
        note(remark)
    if request.term == ALL:
        loaded.programs.require_whole()
    elif needs_a_term:
        loaded.programs.require_a_term()
    return loaded
