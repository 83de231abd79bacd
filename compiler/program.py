"""A source file read into programs: the compiler's front door."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

from compiler.code import GivenCode
from compiler.data import TRUE
from compiler.limits import deep_recursion
from compiler.notations import NOTATIONS
from compiler.notations.choice import Attempt, best_reading
from compiler.notations.notation import Notation
from compiler.notations.other_languages import refuse_other_languages
from compiler.notations.printing.style import Style
from compiler.notations.reading.derived import equals
from compiler.notations.reading.items import Item, Linked, Reading, RunValues, raise_errors
from compiler.passes.definitions import outer_names
from compiler.passes.effects import effect_of
from compiler.passes.final_output import FinalOutput
from compiler.passes.flow import rewritten
from compiler.passes.nameless import nameless
from compiler.terms import (
    Apply,
    Const,
    Declare,
    Delay,
    Force,
    Free,
    If,
    Lambda,
    Term,
    Then,
    Var,
    binds,
    compound_subterms,
    subterms,
)
from compiler.text.arms import Arms
from compiler.text.diagnostics import Diagnostic, InputError, Report, Severity, SourceError, count_of
from compiler.text.settings import read_settings
from compiler.text.source import NOWHERE, Source, Sources, Span

_MOST_OF_A_KIND = 10  # warnings or notes
ALL = 0  # in place of a term's number: the whole file


class Feature(Enum):
    """What only some machines can mean."""

    FREE_VARIABLES = "a free variable"
    NORMAL_APPLY = "normal-apply"
    PROMISES = "DELAY and FORCE"
    ASSIGNMENT = "assignment"
    CONTINUATIONS = "continuations"
    OUTPUT = "output"
    CHANGES = "changing data in place"
    HANDLERS = "exception handlers"
    CLOCK = "a clock"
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
    code: GivenCode | None = None
    item: Item | None = None  # the term as it was read, or None for the whole file
    groups: int = 0  # of definitions, which are the outermost `let`s and `letrec`s of `term`
    printed_as: FinalOutput | None = None  # how its result is printed, if that was the last thing that the term did
    items: Sequence[Span] = ()  # of the whole file, in the order that they run
    arms: Arms = field(default_factory=Arms)
    normalize: bool = False
    open_in: tuple[str, ...] = ()  # for an expression on the side: the run's variables that it uses, outermost first
    given: Mapping[str, Any] | None = None
    calls_a_variable: bool = False

    @property
    def source(self) -> Source:
        return self.sources.main

    @property
    def style(self) -> Style:
        return self.reading.values or self.notation.style

    def expression(self, text: str, local: Collection[str], run: RunValues | None = None) -> "Program":
        """Gives a program for an expression that sees this one's definitions, and some of its variables.

        If that `calls_a_variable`, ask again with the `run`'s values. It then has `given` ones of its own.
        """
        report = Report(Source("the expression", text))
        with deep_recursion():
            item = self.reading.expression(report, local)
            raise_errors([item, Item(item.term, report.errors)])
            given = self.reading.with_the_runs_procedures(item, run) if run else None
            used = tuple(name for name in outer_names(item.term) if name in (local if given is None else given))
            # As parameters they are out of the reach of the definitions that linking puts around them.
            for name in reversed(used):
                item.term = Lambda(item.term.span, (name,), item.term, role="unpacking")
            linked = self.reading.link_beside(item, self.item, self.term, self.sources) if not self.code else None
        if linked and linked.has_state:
            message = (
                "the expression uses a variable that can be assigned, through a definition that is not in scope here"
            )
            raise InputError(message, "step into the term, or print the variable itself")
        if linked and run and linked.may_miscount:
            message = "this calls a continuation, or a procedure inside a promise, which is not supported here"
            raise InputError(message, "step on until the program calls it")
        term = linked.term if linked else item.term
        for name in used:
            term = Apply(term.span, term, (Var(NOWHERE, name),))
        curried = self.curried and linked is not None and linked.curried
        return replace(
            self,
            term=term,
            arguments=(),
            curried=curried,
            code=None,
            groups=0,
            printed_as=None,
            open_in=used,
            given=given,
            calls_a_variable=bool(linked and linked.calls_a_variable),
        )

    def function_named(self, name: str) -> Span | None:
        """Gives a top-level function that an expression must take from the source again, and not from the run."""
        return self.reading.function_named(name, self.item) if not self.has_state else None

    @property
    def has_state(self) -> bool:
        """Whether a call's result can depend on more than its arguments."""
        return not self.features.keys().isdisjoint({Feature.ASSIGNMENT, Feature.CONTINUATIONS, Feature.CHANGES})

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
        for term in compound_subterms(self.term):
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

    def elsewhere(self, is_wanted: Callable[[Sequence[str], Term], bool]) -> str | None:
        """Gives how to get to a part of the file that this run lacks. Each is tested with the names that it defines."""
        names = next((names for names, term in self.reading.everything() if is_wanted(names, term)), None)
        if names is None or self.code:
            return None
        alone = "`try EXPRESSION` runs a call of your own"
        if self.item is None:
            return f"the run never comes to that part of the file; {alone}"
        return f"this term does not use that part of the file: `term all`, or --term all, runs all of it, and {alone}"

    def binding_elsewhere(self, name: str) -> str | None:
        if name in self.bound_names:
            return None
        return self.elsewhere(lambda names, term: name in names or any(name in binds(part) for part in subterms(term)))

    def with_tests_for_t(self) -> "Program":
        """Gives the same program with each test compared with T, for a machine that takes all but F as true."""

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
        self.own_files = attempt.files.paths
        self.settings = read_settings(attempt.reports[-1])
        self.arguments: list[Item] = []
        self._arms = Arms(arm.moved(report.base) for report in attempt.reports for arm in report.arms)
        for report, name, owner in attempt.foreign_words() if not attempt.errors else ():
            hint = f"--notation {owner.name} reads the text as that"
            report.warn(report.free[name], f"{name} is a free variable here, but a word of {owner.title}", hint)
        # A loaded file's errors matter only to the terms that use those parts of it.
        self.errors = [
            e
            for report in attempt.reports
            if report.is_broken or report.is_named or not report.base
            for e in report.errors
        ]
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
        if number != ALL:
            self.require_a_term()
        if not ALL <= number <= len(self):
            message = f"there is no term {number}: {self.sources.main.name} has {count_of(len(self), 'term')}"
            raise InputError(message, "--term takes a number from 1, or all")
        item = None if number == ALL else self.reading.terms[number - 1]
        try:
            with deep_recursion():
                linked = self.reading.link(item, self.arguments, self.sources) if item else self._whole()
        except SourceError as error:
            raise TermError(self, number, error.diagnostics) from None
        return replace(self._program(linked, item), normal_order=normal_order, only_t_is_true=only_t_is_true)

    def _whole(self) -> Linked:
        if self.arguments and len(self) == 1 and not self.reading.is_a_script():
            return self.reading.link(self.reading.terms[0], self.arguments, self.sources)
        if self.arguments:
            raise InputError("arguments are for one term, and not for a whole file", "choose one with --term N")
        return self.reading.link_whole(self.sources)

    def require_a_term(self) -> None:
        if self.errors and not self:
            raise SourceError(self.errors, self.footer())
        if not self:
            name = self.sources.main.name
            hint = f"`secd-tui {name}` asks for a call to try; or give one here: --load {name} -e TERM"
            raise InputError(f"{name} has only definitions, and no term to run", hint)

    def require_whole(self) -> None:
        """The debugger runs a file as far as it can. Other commands refuse one that they cannot run to its end."""
        with deep_recursion():
            if errors := self._whole().stopped_by:
                raise TermError(self, ALL, errors)

    def alone(self, item: Item) -> Program:
        """Gives one of the file's `items`, with no other's output."""
        with deep_recursion():
            return self._program(self.reading.link_alone(item, self.arguments, self.sources), item)

    def shared(self) -> Program | None:
        """Gives the items that must run together, if there are any."""
        with deep_recursion():
            linked = None if self.arguments else self.reading.link_shared(self.sources)
        return linked and self._program(linked, None)

    def tried(self, text: str, is_kept: bool = True) -> Program:
        """Reads an expression, as if it stood at the end of the file.

        One that is only checked gets no place in `sources`.
        """
        source = Source("the expression", text)
        report = Report(source, self.sources.add(source) if is_kept else 0)
        with deep_recursion():
            item = self.reading.expression(report)
            raise_errors([item, Item(item.term, report.errors)])
            program = self._program(self.reading.link_alone(item, (), self.sources), item)
        return replace(program, arms=Arms([*self._arms, *(arm.moved(report.base) for arm in report.arms)]))

    def _program(self, linked: Linked, item: Item | None) -> Program:
        shared = ("arguments", "pure", "curried", "code", "groups", "printed_as", "items")
        return Program(
            self.sources,
            self.notation,
            self.reading,
            linked.term,
            item=item,
            arms=self._arms,
            **{key: getattr(linked, key) for key in shared},
        )

    def footer(self, further: Sequence[Diagnostic] = ()) -> str:
        """Gives what follows the file's errors: their number, and how it was read."""
        errors = {*self.errors, *further}
        *others, last = (notation.name for notation in NOTATIONS)
        footer = f"{count_of(len(errors), 'error')}, reading this as {self.notation.title}"
        footer += f" (--notation {', '.join(others)} or {last} chooses another)" * (self.notation in NOTATIONS)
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
        others = (
            f"\nThat stops term {self._number} of {len(programs)}; --term N takes another" if len(programs) > 1 else ""
        )
        others = (
            ("\n--term N runs a term that does not need this" if programs else "") if self._number == ALL else others
        )
        return str(SourceError([*programs.errors, *own], programs.footer(own) + others))


def read_programs(
    source: Source, notation: Notation | None = None, loaded: Sequence[Source] = (), runs_tests: bool = False
) -> Programs:
    """Read and check a whole file, after those that are `loaded`. It raises only if that leaves nothing to run."""
    attempt = Attempt(notation, [*loaded, source]) if notation else best_reading([*loaded, source])
    refuse_other_languages(source, has_errors=bool(attempt.errors or attempt.reports[-1].free) and not notation)
    programs = Programs(Attempt(attempt.notation, [*loaded, source], runs_tests=True) if runs_tests else attempt)
    is_empty = not (programs or programs.reading.has_definitions or programs.reading.items())
    if programs.errors and (is_empty or any(report.is_broken for report in attempt.reports)):
        raise SourceError(programs.errors, programs.footer())
    if is_empty:
        raise InputError(f"{source.name} is empty: it has no program", "write a term, such as ((lambda x x) a)")
    return programs
