"""A source file read into programs: the compiler's front door."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from compiler.code import Instruction
from compiler.limits import deep_recursion
from compiler.notations.arguments import check_arguments
from compiler.notations.lambda_.names import read_lambda
from compiler.notations.lispkit.reader import read_lispkit
from compiler.notations.machine_code.secd import read_object_code
from compiler.notations.notation import Notation, detect
from compiler.passes.definitions import Item, Items, with_definitions
from compiler.passes.nameless import nameless
from compiler.terms import Apply, Const, Delay, Force, Free, Term, binds, subterms
from compiler.text.diagnostics import Diagnostic, InputError, Report, SourceError, count_of
from compiler.text.source import NOWHERE, Source, Span

_HEADER_LINE = re.compile(r"\s*(?:;+|--+)[ \t]*(.*)")
_DEFAULT = re.compile(r"(machine|args|order)\s*:(.*)", re.IGNORECASE)


class Feature(Enum):
    """What only some machines can mean."""

    FREE_VARIABLES = "a free variable"
    NORMAL_APPLY = "normal-apply"
    PROMISES = "DELAY and FORCE"
    OBJECT_CODE = "SECD object code"


@dataclass(frozen=True, eq=False)
class Program:
    """One term with its arguments, checked and ready for any machine. Or object code, for those that take it."""

    source: Source
    notation: Notation
    term: Term
    arguments: tuple[Any, ...] = ()
    pure: bool = False
    curried: bool = False
    normal_order: bool = False
    object_code: Instruction | None = None

    @cached_property
    def nameless(self) -> Term:
        """The term applied to its arguments, curried and with indices."""
        term = self.term
        if self.arguments:
            term = Apply(term.span, term, tuple(Const(NOWHERE, value) for value in self.arguments))
        with deep_recursion():
            return nameless(term, self.normal_order)

    @cached_property
    def features(self) -> dict[Feature, Span]:
        """Each feature that the program uses, with the first place where it does."""
        if self.object_code:
            return {Feature.OBJECT_CODE: NOWHERE}
        found: dict[Feature, Span] = {}
        for term in subterms(self.term):
            if isinstance(term, Free):
                found.setdefault(Feature.FREE_VARIABLES, term.span)
            elif isinstance(term, Apply) and term.normal:
                found.setdefault(Feature.NORMAL_APPLY, term.span)
            elif isinstance(term, Delay | Force):
                found.setdefault(Feature.PROMISES, term.span)
        return found

    @cached_property
    def free_names(self) -> set[str]:
        return {term.name for term in subterms(self.term) if isinstance(term, Free)}

    @cached_property
    def bound_names(self) -> set[str]:
        return {name for term in subterms(self.term) for name in binds(term)}


@dataclass
class Programs:
    """A file's terms. Each is joined to its definitions only when it is asked for."""

    source: Source
    notation: Notation
    arguments: tuple[Any, ...]
    items: Items = field(default_factory=Items)
    object_code: Instruction | None = None
    warnings: Sequence[Diagnostic] = ()

    def __len__(self) -> int:
        return len(self.items.terms)

    def program(self, number: int = 1, normal_order: bool = False) -> Program:
        """Terms count from 1."""
        if not 1 <= number <= len(self):
            message = f"there is no term {number}: {self.source.name} has {count_of(len(self), 'term')}"
            raise InputError(message, "--term counts from 1")
        with deep_recursion():
            term, pure, curried = with_definitions(self.items.terms[number - 1], self.items.definitions)
        if self.arguments and not self.object_code:
            check_arguments(self.source, term, len(self.arguments), curried)
        return Program(self.source, self.notation, term, self.arguments, pure, curried, normal_order, self.object_code)


def read_programs(source: Source, arguments: Sequence[Any] = (), notation: Notation | None = None) -> Programs:
    """Read and check a whole file. All its errors are raised together, as one `SourceError`."""
    programs = Programs(source, notation or detect(source), tuple(arguments))
    report = Report(source)
    try:
        with deep_recursion():
            if programs.notation is Notation.OBJECT:
                programs.object_code, programs.source = read_object_code(report, bool(arguments))
                programs.items.terms.append(Item(Const(NOWHERE, 0), pure=False, curried=False))
            else:
                programs.items = (read_lambda if programs.notation is Notation.LAMBDA else read_lispkit)(report)
    except SourceError:
        pass  # its errors are in the report
    if report.errors:
        footer = f"{count_of(len(report.errors), 'error')}, reading this as {programs.notation.title}"
        footer += " (--notation sexpr, lambda or object chooses another)"
        if not source.encoding.startswith("utf"):
            footer += f"\nIt is not UTF-8, so it was read as {source.encoding}: if that is wrong, save it as UTF-8"
        raise SourceError(report.errors, footer)
    if programs.items.definitions and not programs:
        raise InputError(f"{source.name} has definitions, but no term to run", "add a term below them")
    if not programs:
        raise InputError(f"{source.name} is empty: it has no program", "write a term, such as ((lambda x x) a)")
    programs.warnings = report.warnings
    return programs


def header_lines(source: Source) -> list[str]:
    """The text of the comments that a file starts with."""
    lines, position = [], 0
    while line := _HEADER_LINE.match(source.plain, position):
        lines.append(line[1].strip())
        position = line.end()
    return lines


def header_defaults(source: Source) -> dict[str, str]:
    """What the leading comments say of `machine`, `args` and `order`."""
    settings = (_DEFAULT.match(line) for line in header_lines(source))
    return {setting[1].lower(): setting[2].strip() for setting in settings if setting}
