"""A place in a list of tokens: what the two recursive-descent parsers, λ notation's and ML's, are built on."""

from dataclasses import dataclass

from compiler.text.diagnostics import Report
from compiler.text.source import Span, make_span


@dataclass(slots=True)
class Token:
    kind: str  # name, number, string, end and so on; or the text of a sign or a reserved word
    text: str
    span: Span
    column: int = -1  # from 0, for the first token of a line, where a notation cares


class GaveUp(Exception):
    """The item in hand has an error that it cannot be read past, which is in the report."""


class Cursor:
    def __init__(self, report: Report, tokens: list[Token]) -> None:
        self.report = report
        self.tokens = tokens  # the last is of kind `end`
        self.position = 0
        self.token = tokens[0]
        self.nesting = 0

    def take(self) -> Token:
        token = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return token

    def accept(self, kind: str) -> bool:
        return self.token.kind == kind and self.take() is not None

    def expect(self, kind: str, what: str, hint: str | None = None) -> Token:
        if self.token.kind != kind:
            raise self.expected(what, hint)
        return self.take()

    def close(self, opener: Token, closer: str) -> None:
        if self.accept(closer):
            return
        if self.token.kind == "end":
            self.report.error(opener.span, f"this {opener.text} is never closed", f"add a {closer}")
            raise GaveUp
        source, start = self.report.source, opener.span.start
        raise self.expected(f"{closer} to close the {opener.text} at {source.line_of(start)}:{source.column_of(start)}")

    def expected(self, what: str, hint: str | None = None) -> GaveUp:
        found = "the end of the text" if self.token.kind == "end" else f"`{self.token.text[:40]}`"
        if self.token.text == '"':
            hint = 'end the string with "'
        self.report.error(self.token.span, f"expected {what}, found {found}", hint)
        return GaveUp()

    def deeper(self) -> None:
        self.nesting += 1
        self.report.check_nesting(self.nesting, self.token.span)

    def span_from(self, start: int) -> Span:
        return make_span((start, self.tokens[self.position - 1].span[1]))
