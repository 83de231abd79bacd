"""S-expressions: text to atoms and forms, each with its span. Lispkit, Scheme and SECD code are written in them."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from compiler.data import NIL, Symbol, is_nil, make_list, parse_integer
from compiler.limits import MAX_INTEGER_BITS, MAX_NESTING, deep_recursion, tick
from compiler.text.diagnostics import InputError, Report, SourceError
from compiler.text.scanning import Lexicon
from compiler.text.source import Source, Span, make_span

TOKEN = r"""\s*+(?: (?P<open>\() | (?P<close>\))
      | (?P<number>[+-]?[0-9]++(?![^\s().;"]))
      | (?P<quote>')
      | (?P<symbol>[^\s().;"]++)
      | (?P<comment>;.*+) | (?P<dot>\.)
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<unclosed_string>".*+) | (?P<end>\Z))"""
_ONLY_CLOSERS = re.compile(r"(?:[\s)]|;.*+)*+(?:&|\Z)")
_FRONT_MATTER = re.compile(r"\s*+---[ \t]*\n(?:.*\n)*?---[ \t]*$(?=\s*+[(;])", re.MULTILINE)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(slots=True, eq=False, repr=False)
class Atom:
    span: Span
    value: Any
    name: str | None = None  # the text of a symbol that can be a name, as a number or a string cannot


@dataclass(slots=True, eq=False, repr=False)
class Form:
    """Stands for `(items… . tail)`, with at least one item. The tail of a proper list is None."""

    span: Span
    items: list["Node"]
    tail: "Node | None" = None
    name: None = None


Node = Atom | Form


def elements(node: Node) -> tuple[list[Node], Atom | None]:
    """Gives a list's items however it is dotted, and the atom that ends it if that is not NIL."""
    if type(node) is Form and node.tail is None:
        return node.items, None
    items: list[Node] = []
    rest: Node | None = node
    while isinstance(rest, Form):
        items += rest.items
        rest = rest.tail
    return items, None if rest is None or is_nil(rest.value) else rest


def rest_of(form: Form) -> Node | None:
    """Gives the form without its first item: the `e` of `(x . e)`, in either spelling."""
    if len(form.items) == 1:
        return form.tail
    return Form(Span(form.items[1].span.start, form.span.end - 1), form.items[1:], form.tail)


def datum_of(node: Node) -> Any:
    if isinstance(node, Atom):
        return node.value
    tick(len(node.items))
    return make_list([datum_of(item) for item in node.items], datum_of(node.tail) if node.tail else NIL)


def words_side_by_side(source: Source, nodes: list[Node]) -> int:
    """Gives how often a top-level word has a neighbour on its line, as in `f x`: that is seldom meant as two terms."""
    return sum(
        Atom in (type(a), type(b)) and source.text.find("\n", a.span.end, b.span.start) < 0 for a, b in pairwise(nodes)
    )


def read_integer(report: Report, span: Span) -> int:
    number = parse_integer(report.source.plain[span.start : span.end])
    if number is None:
        report.error(span, f"this integer is over the limit of {MAX_INTEGER_BITS:,} bits")
    return number or 0


def read_data(source: Source) -> list[Any]:
    """Reads each S-expression of the text, as Lispkit data."""
    report = Report(source)
    nodes = NodeReader(report).read()
    if report.errors:
        raise SourceError(report.errors)
    with deep_recursion():
        return [datum_of(node) for node in nodes]


def read_datum(source: Source) -> Any:
    values = read_data(source)
    if len(values) != 1:
        message = f"{source.name} holds {len(values)} S-expressions, and must be one"
        raise InputError(message, 'quote a list with its brackets: "(A B C)"')
    return values[0]


@dataclass(slots=True)
class Open:
    """A bracket, or a mark such as a quote, that waits for what belongs in it."""

    start: int
    sign: str
    items: list[Node]
    dot: Span | None = None
    before_dot: int = 0


class _Ended(Exception):
    pass


class NodeReader:
    """Reads Lispkit's S-expressions. Scheme's reader adds its own kinds of token to it."""

    lexicon = Lexicon(TOKEN, (), ())
    marks: dict[str, str | None] = {"'": "QUOTE"}  # what each stands for; None drops the next datum
    unindented_levels = 1  # the definitions in a program's outermost bracket are often not indented at all

    def __init__(self, report: Report) -> None:
        self.report = report
        self.source = report.source
        self.open: list[Open] = []
        self.nodes: list[Node] = []

    def read(self) -> list[Node]:
        """Reads the top-level S-expressions. One that is never closed is closed at the end, after its error."""
        try:
            self._read_tokens()
        except _Ended:
            return self.nodes
        if self.open:
            self.unclosed()
        end = len(self.source.text)
        while self.open:
            opened = self.open.pop()
            tail = opened.items.pop() if opened.dot and len(opened.items) > opened.before_dot else None
            if opened.items:
                self.add(Form(Span(opened.start, end), opened.items, tail))
        return self.nodes

    def _read_tokens(self) -> None:
        # The commonest tokens, inside a round bracket, are dealt with on the spot, since a file may have millions.
        stack, atoms = self.open, dict[str, tuple[Any, str | None]]()
        if front := _FRONT_MATTER.match(self.source.plain):
            self.report.note(Span(*front.span()), "the front matter between the two --- lines is passed over")
        top: Open | None = None  # the innermost open bracket, if that is a round one
        for kind, word, span in self.lexicon.tokens(self.source.plain, front.end() if front else 0, has_spans=False):
            if kind == "symbol":
                value, name = atoms.get(word) or atoms.setdefault(word, self.symbol(word))
                if top:
                    top.items.append(Atom(make_span(span), value, name))
                    continue
                self.word(Atom(make_span(span), value, name))
            elif kind == "number" and top and len(word) < 20:
                top.items.append(Atom(make_span(span), int(word)))
                continue
            elif kind == "open" or kind == "quote":
                stack.append(Open(span[0], word, []))
                if len(stack) > MAX_NESTING:
                    self.report.check_nesting(len(stack), make_span(span))
            elif word == ")" and top and top.items and not top.dot and len(stack) > 1 and stack[-2].sign == "(":
                form = Form(make_span((top.start, span[1])), stack.pop().items)
                (top := stack[-1]).items.append(form)
                continue
            elif kind == "close" and stack:
                self.close_form(word, span[1])
            elif kind != "comment" and kind != "end":
                getattr(self, kind)(make_span(span))
            top = stack[-1] if stack and stack[-1].sign == "(" else None

    def symbol(self, word: str) -> tuple[Symbol, str | None]:
        return Symbol(word), word

    def word(self, atom: Atom) -> None:
        if self.nodes and not self.open and self.source.plain[atom.span.start] == "&":
            raise _Ended
        self.add(atom)

    def number(self, span: Span) -> None:
        self.add(Atom(span, read_integer(self.report, span)))

    def string(self, span: Span) -> None:
        self.add(Atom(span, Symbol(f'"{self.source.text[span.start + 1 : span.end - 1]}"')))

    def unclosed_string(self, span: Span) -> None:
        raise self.report.abort(span, "this string is never closed", 'end it with " on its line')

    def close(self, span: Span) -> None:
        """Handles a closing bracket, with none open."""
        if self.nodes and _ONLY_CLOSERS.match(self.source.plain, span.end):
            self.report.warn(span, "surplus ) at the end, ignored")
            raise _Ended
        hint = "remove it, or look before it for a ) that closes too early"
        self.unbalanced(span, f"this {self.source.text[span.start]} closes nothing", hint)

    def dot(self, span: Span) -> None:
        if self.open and self.open[-1].dot and len(self.open[-1].items) == self.open[-1].before_dot + 1:
            self.report.error(span, "misplaced dot", "a list has one dot; Racket's (a . op . b) is not supported")
        elif not self.open or not self.open[-1].items or self.open[-1].dot:
            self._misplaced_dot(span)
        else:
            self.open[-1].dot, self.open[-1].before_dot = span, len(self.open[-1].items)

    def unbalanced(self, span: Span, message: str, hint: str) -> None:
        """A Lispkit program is mostly one term, whose definitions may stand anywhere, so none of it is trusted."""
        self.report.error(span, message, hint)
        self.report.is_broken = True

    def add(self, node: Node) -> None:
        while self.open and self.open[-1].sign in self.marks:
            mark = self.open.pop()
            if (keyword := self.marks[mark.sign]) is None:
                return
            head = Atom(Span(mark.start, mark.start + len(mark.sign)), Symbol(keyword), keyword)
            node = Form(Span(mark.start, node.span.end), [head, node])
        (self.open[-1].items if self.open else self.nodes).append(node)

    def _misplaced_dot(self, span: Span) -> None:
        hint = "a dot stands before the last item of a list, as in (A B . C); numbers are integers"
        self.report.error(span, "misplaced dot", hint)

    def close_form(self, closer: str, end: int) -> None:
        if self.open[-1].sign in self.marks:
            self.unclosed()
            while self.open and self.open[-1].sign in self.marks:
                self.open.pop()
            if not self.open:
                return
        opened = self.open.pop()
        if _CLOSERS[opened.sign] != closer:
            hint = f"write {_CLOSERS[opened.sign]}, or look for a bracket that is missing"
            self.report.error(Span(end - 1, end), f"this {closer} closes a {opened.sign}", hint)
        tail = None
        if opened.dot and len(opened.items) == opened.before_dot + 1:
            tail = opened.items.pop()
        elif opened.dot:
            self._misplaced_dot(opened.dot)
        whole = make_span((opened.start, end))
        self.add(Form(whole, opened.items, tail) if opened.items else self.empty_list(whole))

    def empty_list(self, span: Span) -> Atom:
        return Atom(span, NIL, "NIL")

    def unclosed(self) -> None:
        last = self.open[-1]
        span = Span(last.start, last.start + len(last.sign))
        if last.sign in self.marks:
            return self.unbalanced(span, "nothing follows this quote mark", "write 'A or '(A B)")
        hint = self._hint_from_indentation() or f"add {len(self.open)} more ) at the end"
        return self.unbalanced(span, f"this {last.sign} is never closed", hint)

    def _hint_from_indentation(self) -> str | None:
        """Find the first line that is not indented inside a bracket which is still open there."""
        source, first = self.source, self.open[0].start
        if not re.compile(r"\n[ \t]+[^\s;]").search(source.plain, first):
            return None  # text that has no indentation says nothing by it
        brackets: list[int] = []
        last_line = 0
        for kind, _, (start, _) in self.lexicon.tokens(source.plain, first):
            if kind in ("comment", "end"):
                continue
            line = source.line_of(start)
            is_inside = len(brackets) > self.unindented_levels and kind != "close" and line > last_line
            if is_inside and source.column_of(start) <= source.column_of(brackets[-1]):
                opened = f"{source.line_of(brackets[-1])}:{source.column_of(brackets[-1])}"
                return f"by the indentation, a ) is missing at the end of line {last_line}, for the ( at {opened}"
            last_line = line
            if kind == "open":
                brackets.append(start)
            elif kind == "close" and brackets:
                brackets.pop()
        return None
