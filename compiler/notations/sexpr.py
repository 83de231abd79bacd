"""The S-expression reader: text to atoms and forms, each with its span."""

import re
from dataclasses import dataclass, field
from typing import Any

from compiler.data import NIL, Symbol, is_nil, make_list, parse_integer
from compiler.limits import MAX_INTEGER_BITS, MAX_NESTING
from compiler.text.diagnostics import Report
from compiler.text.source import Span

TOKEN = re.compile(
    r"""(?P<comment>;.*)
      | (?P<open>\() | (?P<close>\)) | (?P<dot>\.) | (?P<quote>')
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<unclosed>".*)
      | (?P<number>[+-]?[0-9]++(?![^\s().;"]))
      | (?P<symbol>[^\s().;"]+)""",
    re.VERBOSE,
)
_ONLY_CLOSERS = re.compile(r"(?:[\s)]|;.*+)*+(?:&|\Z)")


@dataclass(slots=True, eq=False, repr=False)
class Atom:
    span: Span
    value: int | Symbol


@dataclass(slots=True, eq=False, repr=False)
class Form:
    """`(items… . tail)`, with at least one item. The tail of a proper list is None."""

    span: Span
    items: list["Node"]
    tail: "Node | None" = None


Node = Atom | Form


def read_nodes(report: Report) -> list[Node]:
    """Every S-expression of the report's source."""
    return _Reader(report).read()


def name_of(node: Node) -> str | None:
    """The text of a symbol that can be a name, as a number or a string cannot."""
    if isinstance(node, Atom) and isinstance(node.value, Symbol) and not node.value.text.startswith('"'):
        return node.value.text
    return None


def elements(node: Node) -> tuple[list[Node], Atom | None]:
    """A list's items however it is dotted, and the atom that ends it if that is not NIL."""
    items: list[Node] = []
    rest: Node | None = node
    while isinstance(rest, Form):
        items += rest.items
        rest = rest.tail
    return items, None if rest is None or is_nil(rest.value) else rest


def rest_of(form: Form) -> Node | None:
    """The form without its first item: the `e` of `(x . e)`, in either spelling."""
    if len(form.items) == 1:
        return form.tail
    return Form(Span(form.items[1].span.start, form.span.end - 1), form.items[1:], form.tail)


def datum_of(node: Node) -> Any:
    if isinstance(node, Atom):
        return node.value
    return make_list([datum_of(item) for item in node.items], datum_of(node.tail) if node.tail else NIL)


def read_integer(report: Report, span: Span) -> int:
    number = parse_integer(report.source.plain[span.start : span.end])
    if number is None:
        report.error(span, f"this integer is over the limit of {MAX_INTEGER_BITS:,} bits")
    return number or 0


def check_nesting(report: Report, depth: int, span: Span) -> None:
    if depth > MAX_NESTING:
        message = f"nesting is over the limit of {MAX_NESTING:,}"
        raise report.abort(span, message, "give inner parts names, and define them further out")


@dataclass(slots=True)
class _Open:
    """A bracket, or a quote mark, that waits for what belongs in it."""

    span: Span
    is_quote: bool
    items: list[Node] = field(default_factory=list)
    dot: Span | None = None
    before_dot: int = 0


class _Reader:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.source = report.source
        self.open: list[_Open] = []
        self.nodes: list[Node] = []

    def read(self) -> list[Node]:
        for token in TOKEN.finditer(self.source.plain):
            span = Span(*token.span())
            match token.lastgroup:
                case "open" | "quote" as kind:
                    self.open.append(_Open(span, kind == "quote"))
                    check_nesting(self.report, len(self.open), span)
                case "close" if self.open:
                    self._close(span)
                case "close" if self.nodes and _ONLY_CLOSERS.match(self.source.plain, span.end):
                    self.report.warn(span, "surplus ) at the end, ignored")
                    break
                case "close":
                    hint = "remove it, or look before it for a ) that closes too early"
                    raise self.report.abort(span, "this ) closes nothing", hint)
                case "symbol" if token[0].startswith("&") and self.nodes and not self.open:
                    break
                case "symbol":
                    self._add(Atom(span, Symbol(token[0])))
                case "number":
                    self._add(Atom(span, read_integer(self.report, span)))
                case "string":
                    self._add(Atom(span, Symbol(f'"{self.source.text[span.start + 1 : span.end - 1]}"')))
                case "unclosed":
                    raise self.report.abort(span, "this string is never closed", 'end it with " on its line')
                case "dot":
                    self._dot(span)
        if self.open:
            raise self._unclosed()
        return self.nodes

    def _add(self, node: Node) -> None:
        while self.open and self.open[-1].is_quote:
            mark = self.open.pop().span
            node = Form(Span(mark.start, node.span.end), [Atom(mark, Symbol("QUOTE")), node])
        (self.open[-1].items if self.open else self.nodes).append(node)

    def _dot(self, span: Span) -> None:
        if not self.open or not self.open[-1].items or self.open[-1].dot:
            self._misplaced_dot(span)
        else:
            self.open[-1].dot, self.open[-1].before_dot = span, len(self.open[-1].items)

    def _misplaced_dot(self, span: Span) -> None:
        hint = "a dot stands before the last item of a list, as in (A B . C); numbers are integers"
        self.report.error(span, "misplaced dot", hint)

    def _close(self, span: Span) -> None:
        if self.open[-1].is_quote:
            raise self._unclosed()
        opened = self.open.pop()
        tail = None
        if opened.dot and len(opened.items) == opened.before_dot + 1:
            tail = opened.items.pop()
        elif opened.dot:
            self._misplaced_dot(opened.dot)
        whole = Span(opened.span.start, span.end)
        self._add(Form(whole, opened.items, tail) if opened.items else Atom(whole, NIL))

    def _unclosed(self) -> Exception:
        last = self.open[-1]
        if last.is_quote:
            return self.report.abort(last.span, "nothing follows this quote mark", "write 'A or '(A B)")
        hint = self._hint_from_indentation() or f"add {len(self.open)} more ) at the end"
        return self.report.abort(last.span, "this ( is never closed", hint)

    def _hint_from_indentation(self) -> str | None:
        """Find the first line that is not indented inside a bracket which is still open there."""
        source = self.source
        brackets: list[int] = []
        last_line = 0
        for token in TOKEN.finditer(source.plain, self.open[0].span.start):
            line, column = source.line_of(token.start()), source.column_of(token.start())
            if token.lastgroup == "comment":
                continue
            # The outermost bracket is left out: its definitions are often not indented at all.
            inner = len(brackets) > 1 and token.lastgroup != "close"
            if inner and line > last_line and column <= source.column_of(brackets[-1]):
                opened = f"{source.line_of(brackets[-1])}:{source.column_of(brackets[-1])}"
                return f"by the indentation, a ) is missing at the end of line {last_line}, for the ( at {opened}"
            last_line = line
            if token.lastgroup == "open":
                brackets.append(token.start())
            elif token.lastgroup == "close":
                brackets.pop()
        return None
