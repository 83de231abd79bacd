"""Choosing a text's notation, by reading it in each and keeping the best reading.

Nearly any text is an open term in some notation, so "no errors" alone would often keep a misreading. A reading is
therefore weighed: by its errors, by what must get stuck, and by the words that it could make nothing of.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import PurePath

from compiler.limits import deep_recursion
from compiler.notations import NOTATIONS
from compiler.notations.lambda_ import LAMBDA
from compiler.notations.machine_code import MACHINE_CODE
from compiler.notations.notation import Notation
from compiler.notations.reading.items import NamedDefinitions, Reading
from compiler.notations.scheme import SCHEME
from compiler.terms import Apply, Const, Lambda, Term, subterms
from compiler.text.diagnostics import Diagnostic, Problem, Report, SourceError
from compiler.text.own_files import OwnFiles
from compiler.text.settings import header_lines
from compiler.text.source import Source, Sources, Span

_BEGINNING = 8000  # characters of a large file, after its leading comments, that it is judged by
_WORD = re.compile(r"[^\W\d][\w'?!-]*")
_ANY_ERROR, _NUMBER_APPLIED, _TO_A_CONSTANT = 2, 2, 3


class Attempt:
    """Some sources, read in one notation. The program's own is the last."""

    def __init__(
        self, notation: Notation, texts: Sequence[Source], is_cut: bool = False, runs_tests: bool = False
    ) -> None:
        self.notation = notation
        self.sources = Sources(texts[-1], notation.library)
        self.reports = [*(Report(text, self.sources.add(text)) for text in texts[:-1]), Report(texts[-1])]
        self.files = OwnFiles(self.sources, self.reports, runs_tests)
        self._is_cut = is_cut
        try:
            with deep_recursion():
                self.reading = notation.read([*self.reports], self.files)
        except SourceError:  # its errors are in a report
            self.reading = Reading()

    @cached_property
    def errors(self) -> list[Diagnostic]:
        """Lists the errors, without those that come from cutting a large file short."""
        errors = [error for report in self.reports for error in (*report.errors, *report.deferred)]
        return [error for error in errors if not (self._is_cut and _is_at_the_cut(error))]

    def _errors_of(self, problem: Problem) -> list[Diagnostic]:
        return [error for error in self.errors if error.problem is problem]

    def foreign_words(self) -> Iterator[tuple[Report, str, Notation]]:
        """Gives the free names that are words of another notation."""
        others = [notation for notation in NOTATIONS if notation is not self.notation]
        for report in self.reports:
            for name in report.free:
                if owner := next((notation for notation in others if name in notation.words), None):
                    yield report, name, owner

    @cached_property
    def oddness(self) -> int:
        definitions = self.reading.definitions.values() if isinstance(self.reading, NamedDefinitions) else ()
        stuck = sum(_numbers_applied(item.term) for item in [*self.reading.terms[:100], *list(definitions)[:100]])
        return stuck + sum(report.doubts for report in self.reports) + len(list(self.foreign_words()))

    @cached_property
    def cost(self) -> int:
        """Beside a reading that has no errors, a word such as `inc` counts as if it were unbound."""
        ambiguous = {name for report in self.reports for name in report.ambiguous}
        return self.plain_cost + len(ambiguous) + (_ANY_ERROR if ambiguous and not self.errors else 0)

    @cached_property
    def plain_cost(self) -> int:
        unknown = {name for report in self.reports for name in report.free}
        lexicon = self.notation.lexicon
        for report in self.reports:
            for span in report.skipped:
                words = _WORD.findall(report.source.plain, span.start, min(span.end, span.start + _BEGINNING))
                unknown.update(word for word in words if lexicon.fold(word) not in lexicon.keywords)
        is_empty = not (self.reading.terms or self.reading.has_definitions or self._is_cut)
        faults = min(len(self._errors_of(Problem.MALFORMED)), 20) + bool(self._errors_of(Problem.LACKING))
        return len(unknown) + self.oddness + faults + (_ANY_ERROR if self.errors or is_empty else 0)

    @property
    def reach(self) -> float:
        """How far it got."""
        return min((error.span.start for error in self._errors_of(Problem.MALFORMED)), default=float("inf"))

    def overrules(self, named: "Attempt") -> bool:
        """Says whether this is to be kept, although the file's name says Scheme or ML, and it has errors as that."""
        if self.errors or self.oddness or named._errors_of(Problem.LACKING):
            return False
        has_function = any(isinstance(term, Lambda) for item in self.reading.terms for term in subterms(item.term))
        is_odd_there = named.reach < float("inf") or any(report.doubts for report in named.reports)
        return self.cost == 0 or (has_function and is_odd_there)


def _numbers_applied(whole: Term) -> int:
    """Gives the weight of the calls that must get stuck. A row of numbers is heavy: it is more likely numeric code."""
    weight, stuck = 0, set()
    for term in reversed([term for term in subterms(whole) if type(term) is Apply]):
        is_number = type(term.function) is Const and isinstance(term.function.value, int)
        if is_number or term.function in stuck:
            stuck.add(term)
            weight += (_NUMBER_APPLIED if is_number else 0) + _TO_A_CONSTANT * sum(
                type(each) is Const for each in term.arguments
            )
    return weight


def _is_at_the_cut(error: Diagnostic) -> bool:
    return error.is_unclosed or not error.source.plain[error.span.end :].strip()


def named_by(texts: Sequence[Source]) -> Notation | None:
    """Gives the notation that the suffix or a `#lang` line says, of the program or else of a file that is loaded."""
    for text in reversed(texts):
        if re.search(r"^#lang\s", text.plain[:_BEGINNING], re.MULTILINE):
            return SCHEME
        suffix = PurePath(text.name).suffix.lower()
        if named := next((notation for notation in NOTATIONS if suffix in notation.suffixes), None):
            return named
    return None


def best_reading(texts: Sequence[Source]) -> Attempt:
    if PurePath(texts[-1].name).suffix.lower() == ".lam":
        return Attempt(LAMBDA, texts)
    if named_by(texts[-1:]) is MACHINE_CODE and _starts_as_code(attempt := Attempt(MACHINE_CODE, texts)):
        return attempt
    beginnings = [_beginning(text) for text in texts]
    is_cut = beginnings != list(texts)
    named = named_by(texts)
    attempts: list[Attempt] = []
    for notation in sorted(NOTATIONS, key=lambda notation: notation is not named):
        attempts.append(attempt := Attempt(notation, beginnings, is_cut))
        if attempt.cost == 0 or (notation is named and notation.library and not attempt.errors):
            break
    if named and named.library:
        attempts = [each for each in attempts[1:] if each.overrules(attempts[0]) and not is_cut] or attempts[:1]
    attempts.sort(key=lambda attempt: (attempt.cost, attempt.notation is not named, -attempt.reach))
    if attempts[0].errors:
        attempts.sort(key=lambda attempt: attempt.plain_cost)
    # Code with an unknown instruction is a good open term too, and must not pass for one.
    starts_as = [
        owner
        for report, name, owner in attempts[0].foreign_words()
        if report.free[name].start == _start_of(report.source)
    ]
    if MACHINE_CODE in starts_as and re.search(r"\w[(\[;]", texts[-1].plain[:_BEGINNING]):
        attempts.sort(key=lambda attempt: attempt.notation is not MACHINE_CODE)
    best = _read_in_full(attempts[0].notation, texts, beginnings) if is_cut else attempts[0]
    if named and named.library and best.notation is not named:
        best.reports[-1].note(Span(0, 0), f"this is not good {named.title}, so it is read as {best.notation.title}")
    return best


def _starts_as_code(attempt: Attempt) -> bool:
    """A file with a suffix for machine code is read as that, unless already its first word is no instruction."""
    first = re.match(r"(?:[\s(\[]|;.*)*", attempt.reports[-1].source.plain)
    return first is not None and all(error.span.start > first.end() for error in attempt.errors)


def _start_of(text: Source) -> int:
    return len(text.plain) - len(text.plain.lstrip())


def _beginning(text: Source) -> Source:
    if len(text.text) <= _BEGINNING:
        return text
    start = max((span.end for _, span in header_lines(text.plain)), default=0)
    end = text.text.rfind("\n", start + _BEGINNING // 2, start + _BEGINNING)
    return (
        text
        if start + _BEGINNING >= len(text.text)
        else Source(text.name, text.text[: max(end, 0) or start + _BEGINNING])
    )


def _read_in_full(chosen: Notation, texts: Sequence[Source], beginnings: Sequence[Source]) -> Attempt:
    """If the rest has errors in the notation that the beginning chose, another that began well may have none."""
    best = Attempt(chosen, texts)
    is_settled = chosen is named_by(texts) and chosen.library
    for notation in () if is_settled else NOTATIONS:
        if best.errors and notation is not chosen and Attempt(notation, beginnings, is_cut=True).reach > _BEGINNING:
            best = min(best, Attempt(notation, texts), key=lambda attempt: attempt.cost)
    return best
