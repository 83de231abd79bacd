"""Errors and warnings that name their place and cause."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from itertools import islice

from compiler.limits import MAX_NESTING
from compiler.text.arms import Arm
from compiler.text.source import Source, Span

MISFIT = 4  # added to a report's `doubts` for what nobody would write in that notation
_EXCERPT_WIDTH = 100
_MOST_SHOWN = 200
_MOST_HINTS = 50


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


class Problem(Enum):
    MALFORMED = auto()
    UNBOUND = auto()
    LACKING = auto()  # good in its own language, but not built here


@dataclass(frozen=True)
class Diagnostic:
    source: Source
    span: Span
    message: str
    hint: str | None = None
    within: tuple[str, ...] = ()  # the enclosing definitions, innermost first
    severity: Severity = Severity.ERROR
    problem: Problem = Problem.MALFORMED

    @property
    def is_unclosed(self) -> bool:
        """A bracket, string or comment that runs to the end of the text."""
        return self.message.endswith("is never closed")

    def __str__(self) -> str:
        lines = [f"{self.source.place(self.span.start)}: {self.severity}: {self.message}"]
        if self.severity is Severity.NOTE:
            return lines[0]
        lines += self._underlined()
        if self.within:
            lines.append("  " + ", ".join(f"in {name}" for name in self.within))
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)

    def _underlined(self) -> list[str]:
        line = self.source.line_span(self.source.line_of(self.span.start))
        start = max(line.start, min(self.span.start - _EXCERPT_WIDTH // 2, line.end - _EXCERPT_WIDTH))
        end = min(line.end, start + _EXCERPT_WIDTH)
        before = self.source.text[start : self.span.start].expandtabs(4)
        carets = "^" * max(1, min(self.span.end, end) - self.span.start)
        return ["    " + self.source.text[start:end].expandtabs(4), "    " + " " * len(before) + carets]


class InputError(Exception):
    """Something that the user gave cannot be used. The text is for them to read."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message if hint is None else f"{message}\n  hint: {hint}")


class SourceError(InputError):
    """All that is wrong with a source text."""

    def __init__(self, diagnostics: Sequence[Diagnostic], footer: str | None = None) -> None:
        self.diagnostics = sorted(dict.fromkeys(diagnostics), key=lambda each: (each.source.name, each.span.start))
        blocks = [str(diagnostic) for diagnostic in self.diagnostics[:_MOST_SHOWN]]
        if len(self.diagnostics) > _MOST_SHOWN:
            blocks.append(f"… and {len(self.diagnostics) - _MOST_SHOWN:,} more")
        super().__init__("\n".join([*blocks, footer] if footer else blocks))


class Report:
    """Collects a source's diagnostics, so that one pass finds them all, and how well the notation fits it."""

    def __init__(self, source: Source, base: int = 0) -> None:
        self.source = source
        self.base = base  # where its offsets start among the program's `Sources`
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []  # and notes
        self.deferred: list[Diagnostic] = []  # errors that are only warnings, since the run may never come to them
        self.definitions: list[str] = []  # those being read, outermost first
        self.is_named = False  # by the program itself, so its errors are the program's
        self.is_broken = False  # an error leaves no term that can be trusted
        self.free: dict[str, Span] = {}  # the names that nothing binds
        self.ambiguous: set[str] = set()  # the library's names that may as well be a term's free variables: inc, exp
        self.skipped: list[Span] = []  # what an error kept from being read
        self.arms: list[Arm] = []
        self.doubts = 0  # how odd the text would be, if it were in this notation
        self._hints = 0

    def diagnose(
        self, span: Span, message: str, hint: str | None = None, problem: Problem = Problem.MALFORMED
    ) -> Diagnostic:
        return Diagnostic(self.source, span, message, hint, tuple(self.definitions[:-9:-1]), Severity.ERROR, problem)

    def error(self, span: Span, message: str, hint: str | None = None, problem: Problem = Problem.MALFORMED) -> None:
        self.errors.append(self.diagnose(span, message, hint, problem))

    def lacks(self, span: Span, message: str, hint: str | None = None) -> None:
        self.error(span, message, hint, Problem.LACKING)

    def warn(self, span: Span, message: str, hint: str | None = None) -> None:
        self.warnings.append(Diagnostic(self.source, span, message, hint, severity=Severity.WARNING))

    def defer(self, error: Diagnostic) -> None:
        self.deferred.append(error)
        self.warnings.append(replace(error, severity=Severity.WARNING))

    def note(self, span: Span, message: str) -> None:
        self.warnings.append(Diagnostic(self.source, span, message, severity=Severity.NOTE))

    def guess(self, span: Span, message: str) -> None:
        """Say that the text was not read to the letter."""
        self.doubts += 1
        self.note(span, message)

    def abort(self, span: Span, message: str, hint: str | None = None) -> SourceError:
        """Gives the exception for an error that reading cannot go on from."""
        self.error(span, message, hint)
        self.is_broken = True
        self.skipped.append(Span(0, len(self.source.text)))
        return SourceError(self.errors)

    def check_nesting(self, depth: int, span: Span) -> None:
        if depth > MAX_NESTING:
            message = f"nesting is over the limit of {MAX_NESTING:,}"
            raise self.abort(span, message, "give inner parts names, and define them further out")

    def suggest(self, word: str, known: Iterable[str]) -> str | None:
        """Calls `did_you_mean`, but not for each of thousands of errors, since it is slow."""
        self._hints += 1
        return did_you_mean(word, known) if self._hints <= _MOST_HINTS else None


def did_you_mean(word: str, known: Iterable[str], closeness: float = 0.65) -> str | None:
    by_capitals = {name.upper(): name for name in islice(known, 2000)}
    close = difflib.get_close_matches(word[:80].upper(), by_capitals, n=1, cutoff=closeness)
    return f"did you mean {by_capitals[close[0]]}?" if close else None


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
