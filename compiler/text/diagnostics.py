"""Errors and warnings that name their place and cause."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from compiler.text.source import Source, Span

_EXCERPT_WIDTH = 100
_MOST_SHOWN = 200


@dataclass(frozen=True)
class Diagnostic:
    source: Source
    span: Span
    message: str
    hint: str | None = None
    within: tuple[str, ...] = ()  # the enclosing definitions, innermost first
    severity: str = "error"

    def __str__(self) -> str:
        lines = [f"{self.source.place(self.span.start)}: {self.severity}: {self.message}"]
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
        self.diagnostics = sorted(diagnostics, key=lambda diagnostic: diagnostic.span.start)
        blocks = [str(diagnostic) for diagnostic in self.diagnostics[:_MOST_SHOWN]]
        if len(diagnostics) > _MOST_SHOWN:
            blocks.append(f"… and {len(diagnostics) - _MOST_SHOWN:,} more")
        super().__init__("\n".join([*blocks, footer] if footer else blocks))


class Report:
    """Collects a source's diagnostics, so that one pass finds them all."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self.definitions: list[str] = []  # those being read, outermost first

    def diagnose(self, span: Span, message: str, hint: str | None = None) -> Diagnostic:
        return Diagnostic(self.source, span, message, hint, tuple(self.definitions[:-9:-1]))

    def error(self, span: Span, message: str, hint: str | None = None) -> None:
        self.errors.append(self.diagnose(span, message, hint))

    def warn(self, span: Span, message: str, hint: str | None = None) -> None:
        self.warnings.append(Diagnostic(self.source, span, message, hint, severity="warning"))

    def abort(self, span: Span, message: str, hint: str | None = None) -> SourceError:
        """The exception for an error that reading cannot go on from."""
        self.error(span, message, hint)
        return self.failure()

    def failure(self) -> SourceError:
        return SourceError(self.errors)


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    by_capitals = {name.upper(): name for name in islice(known, 2000)}
    close = difflib.get_close_matches(word[:80].upper(), by_capitals, n=1, cutoff=0.65)
    return f"did you mean {by_capitals[close[0]]}?" if close else None


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
