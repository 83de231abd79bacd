"""A source file read into programs: the compiler's front door."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any

from compiler.code import Code
from compiler.data import TRUE
from compiler.limits import deep_recursion
from compiler.notations import NOTATIONS
from compiler.notations.choice import Attempt, best_reading
from compiler.notations.notation import Notation
from compiler.notations.printing.style import Style
from compiler.notations.reading.derived import equals
from compiler.notations.reading.items import Item, Reading, raise_errors
from compiler.passes.definitions import outer_names
from compiler.passes.effects import effect_of
from compiler.passes.flow import rewritten
from compiler.passes.nameless import nameless
from compiler.terms import Apply, Const, Declare, Delay, Force, Free, If, Lambda, Term, Then, Var, binds, subterms
from compiler.text.diagnostics import Diagnostic, InputError, Report, Severity, SourceError, count_of
from compiler.text.settings import read_settings
from compiler.text.source import NOWHERE, Source, Sources, Span

_MOST_OF_A_KIND = 10  # warnings or notes


class Feature(Enum):
    """What only some machines can mean."""

    FREE_VARIABLES = "a free variable"
    NORMAL_APPLY = "normal-apply"
    PROMISES = "DELAY and FORCE"
    ASSIGNMENT = "assignment"
    CONTINUATIONS = "continuations"
    OUTPUT = "output that is not the last thing that a term does"
    OBJECT_CODE = "SECD object code"
    MODERN_CODE = "the code of modern"
    CAM_CODE = "the code of cam"


_NEEDS: dict[type[Term], Feature] = {Free: Feature.FREE_VARIABLES, Apply: Feature.NORMAL_APPLY}
_NEEDS |= dict.fromkeys((Delay, Force), Feature.PROMISES)
_CODE_OF = {"secd": Feature.OBJECT_CODE, "modern": Feature.MODERN_CODE, "cam": Feature.CAM_CODE}


@dataclass(frozen=True, eq=False)
class Program:
    """One term with its arguments, checked and ready for any machine. Or code, for the machines that take it."""

    sources: Sources
    notation: Notation
    reading: Reading
    term: Term
    arguments: tuple[Any, ...] = ()
    pure: bool = False
    curried: bool = False
    normal_order: bool = False
    only_t_is_true: bool = False
    code: Code | None = None
    item: Item | None = None  # the term as it was read
    groups: int = 0  # of definitions, which are the outermost `let`s and `letrec`s of `term`
    normalize: bool = False
    open_in: tuple[str, ...] = ()  # for an expression on the side: the run's variables that it uses, outermost first

    @property
    def source(self) -> Source:
        return self.sources.main

    @property
    def style(self) -> Style:
        return self.reading.values or self.notation.style

    def expression(self, text: str, local: Collection[str]) -> "Program":
        """A program for an expression that sees this one's definitions, and some of its variables."""
        report = Report(Source("the expression", text))
        with deep_recursion():
            item = self.reading.expression(report, local)
            raise_errors([item, Item(item.term, report.errors)])
            used = tuple(name for name in outer_names(item.term) if name in local)
            # As parameters they are out of the reach of the definitions that linking puts around them.
            for name in reversed(used):
                item.term = Lambda(item.term.span, (name,), item.term, role="unpacking")
            assert self.item is not None
            linked = self.reading.link_beside(item, self.item, self.term, self.sources) if not self.code else None
        if linked and linked.has_state:
            message = (
                "the expression uses a variable that can be assigned, through a definition that is not in scope here"
            )
            raise InputError(message, "step into the term, or print the variable itself")
        term = linked.term if linked else item.term
        for name in used:
            term = Apply(term.span, term, (Var(NOWHERE, name),))
        curried = self.curried and linked is not None and linked.curried
        return replace(self, term=term, arguments=(), curried=curried, code=None, groups=0, open_in=used)

    def function_named(self, name: str) -> Span | None:
        """A top-level function that an expression must take from the source again, and not from the run."""
        return self.reading.function_named(name, self.item) if self.item and not self.has_state else None

    @property
    def has_state(self) -> bool:
        """Whether a call's result can depend on more than its arguments."""
        return Feature.ASSIGNMENT in self.features or Feature.CONTINUATIONS in self.features

    @cached_property
    def nameless(self) -> Term:
        """The term applied to its arguments, curried and with indices."""
        term = self.term
        if self.arguments:
            term = Apply(term.span, term, tuple(Const(NOWHERE, value) for value in self.arguments))
        with deep_recursion():
            return nameless(term, self.normal_order, self.open_in)

    @cached_property
    def features(self) -> dict[Feature, Span]:
        """Each feature that the program uses, with the first place where it does."""
        if self.code:
            return {_CODE_OF[self.code.machine]: NOWHERE}
        found: dict[Feature, Span] = {}
        effects: dict[Feature, list[Term]] = {}
        for term in subterms(self.term):
            if type(term) in _NEEDS and (type(term) is not Apply or term.normal):
                found.setdefault(_NEEDS[type(term)], term.span)
            elif self.notation.library and (effect := effect_of(term)):
                effects.setdefault(Feature[effect.name], []).append(term)
        for feature, terms in effects.items():  # linking adds some, and those that the user wrote say more
            written = (term for term in terms if not self.sources.excerpt(term.span, 9).startswith("(define"))
            found[feature] = next((term for term in written if not isinstance(term, Declare | Then)), terms[0]).span
        return found

    @cached_property
    def free_names(self) -> set[str]:
        return {term.name for term in subterms(self.term) if isinstance(term, Free)}

    @cached_property
    def bound_names(self) -> set[str]:
        return {name for term in subterms(self.term) for name in binds(term)}

    def with_tests_for_t(self) -> "Program":
        """For a machine that takes all but F as true: the same program, with each test compared with T."""

        def compared(term: If) -> Term:
            return If(term.span, equals(term.test.span, term.test, TRUE), term.then, term.otherwise)

        with deep_recursion():
            term = rewritten(self.term, {term: compared for term in subterms(self.term) if isinstance(term, If)})
        return replace(self, term=term, only_t_is_true=False)


class Programs:
    """A file's terms. Each is joined to its definitions only when it is asked for, and has only their errors."""

    def __init__(self, attempt: Attempt) -> None:
        self.notation = attempt.notation
        self.sources = attempt.sources
        self.reading = attempt.reading
        self.settings = read_settings(attempt.reports[-1])
        self.arguments: list[Item] = []
        for report, name, owner in attempt.foreign_words() if not attempt.errors else ():
            hint = f"--notation {owner.name} reads the text as that"
            report.warn(report.free[name], f"{name} is a free variable here, but a word of {owner.title}", hint)
        # A loaded file's errors matter only to the terms that use those parts of it.
        self.errors = [e for report in attempt.reports if report.is_broken or not report.base for e in report.errors]
        remarks = [remark for report in attempt.reports for remark in report.warnings]
        by_kind = [[each for each in remarks if each.severity is kind] for kind in Severity]
        self.remarks = [remark for kind in by_kind for remark in kind[:_MOST_OF_A_KIND]]

    def __len__(self) -> int:
        return len(self.reading.terms)

    def add_argument(self, text: Source) -> None:
        with deep_recursion():
            self.arguments.append(self.reading.argument(Report(text, self.sources.add(text))))

    def add_arguments(self, text: Source) -> None:
        with deep_recursion():
            self.arguments += self.reading.arguments(Report(text, self.sources.add(text)))

    def program(self, number: int = 1, normal_order: bool = False, only_t_is_true: bool = False) -> Program:
        """Terms count from 1."""
        if not 1 <= number <= len(self):
            message = f"there is no term {number}: {self.sources.main.name} has {count_of(len(self), 'term')}"
            raise InputError(message, "--term counts from 1")
        try:
            with deep_recursion():
                linked = self.reading.link(self.reading.terms[number - 1], self.arguments, self.sources)
        except SourceError as error:
            raise TermError(self, number, error.diagnostics) from None
        term, arguments, pure, curried, code, groups, _ = linked
        sources = Sources(code.listing) if code else self.sources
        options = pure, curried, normal_order, only_t_is_true, code
        return Program(
            sources, self.notation, self.reading, term, arguments, *options, self.reading.terms[number - 1], groups
        )

    def footer(self, further: Sequence[Diagnostic] = ()) -> str:
        """What follows the file's errors: their number, and how it was read."""
        errors = {*self.errors, *further}
        *others, last = (notation.name for notation in NOTATIONS)
        footer = f"{count_of(len(errors), 'error')}, reading this as {self.notation.title}"
        footer += f" (--notation {', '.join(others)} or {last} chooses another)"
        if not (encoding := self.sources.main.encoding).startswith("utf"):
            footer += f"\nIt is not UTF-8, so it was read as {encoding}: if that is wrong, save it as UTF-8"
        return footer


class TermError(SourceError):
    """One term cannot run. Its text has all of the file's errors, and `diagnostics` those that stop this term."""

    def __init__(self, programs: Programs, number: int, own: Sequence[Diagnostic]) -> None:
        super().__init__(own)
        self._programs = programs
        self._number = number

    def __str__(self) -> str:
        programs, own = self._programs, self.diagnostics
        others = f"\nThat stops term {self._number} of {len(programs)}; --term N takes another" * (len(programs) > 1)
        return str(SourceError([*programs.errors, *own], programs.footer(own) + others))


def read_programs(source: Source, notation: Notation | None = None, loaded: Sequence[Source] = ()) -> Programs:
    """Read and check a whole file, after those that are `loaded`. It raises only if that leaves no term at all."""
    attempt = Attempt(notation, [*loaded, source]) if notation else best_reading([*loaded, source])
    programs = Programs(attempt)
    if programs.errors and (not programs or any(report.is_broken for report in attempt.reports)):
        raise SourceError(programs.errors, programs.footer())
    if programs.reading.has_definitions and not programs:
        hint = f"add a term below them, or give one on the command line: --load {source.name} -e TERM"
        remarks = "".join(f"{remark}\n" for remark in programs.remarks)
        raise InputError(f"{remarks}{source.name} has only definitions, and no term to run", hint)
    if not programs:
        raise InputError(f"{source.name} is empty: it has no program", "write a term, such as ((lambda x x) a)")
    return programs
