"""ML's patterns: reading one, and turning it into tests of a value and paths to its parts.

A case becomes `if tests then let variables = paths in body else the next case`, so it needs no name of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from compiler.data import FALSE, NIL, TRUE, Symbol, character_of
from compiler.faults import FaultKind
from compiler.limits import tick
from compiler.notations.ml.modules import Declared, Module
from compiler.notations.ml.tokens import constant_of
from compiler.notations.ml.vocabulary import UNIT, refusal
from compiler.notations.reading.cursor import Cursor, GaveUp, Token
from compiler.notations.reading.derived import conjunction, equals, failure, field_of, operation, sameness
from compiler.operators import Operator
from compiler.passes.flow import tuple_items
from compiler.terms import Const, Force, If, Primitive, Term, Var, let
from compiler.text.diagnostics import Problem, Report
from compiler.text.source import Span

STARTS_PATTERN = {"name", "_", "number", "string", "character", "constructor", "true", "false", "(", "[", "{", "[|"}
STARTS_PATTERN |= {"float", "quoted"}
LITERALS = {"true": TRUE, "false": FALSE}
CONTENTS = "contents"
_Item = TypeVar("_Item")
_DEEPEST = 300  # a path is written out at each use, so a pattern's code grows with the square of its depth


@dataclass(slots=True)
class Pattern:
    kind: str  # name, _, constant, range, ::, tuple, constructor, record, array, lazy, as or |
    span: Span
    value: Any = None  # the name, the constant, the constructor or the labels
    parts: Sequence["Pattern"] = ()


@dataclass(slots=True)
class Match:
    tests: list[Term] = field(default_factory=list)
    variables: dict[str, Term] = field(default_factory=dict)

    def around(self, body: Term, span: Span | None = None) -> Term:
        names, paths = list(self.variables), list(self.variables.values())
        return let(span or body.span, names, paths, body) if names else body


class Case(NamedTuple):
    pattern: Pattern
    match: Match
    guard: Term | None
    body: Term
    span: Span | None = None  # of all of it, where it is an arm of a `match`


class PatternParser(Cursor):
    def __init__(self, report: Report, tokens: list[Token], visible: Module, declared: Declared) -> None:
        super().__init__(report, tokens)
        self.visible, self.declared = visible, declared

    def pattern(self) -> Pattern:
        start = self.token.span[0]
        pattern = self._alternatives()
        while self.accept("as"):
            name = self.expect("name", "a name after `as`").text
            pattern = self._alternatives(Pattern("as", self.span_from(start), name, [pattern]))
        return pattern

    def _alternatives(self, first: Pattern | None = None) -> Pattern:
        start = (first or self.token).span.start
        pattern = self._tuple(first)
        while self.accept("|"):
            parts = [pattern, self._tuple()]
            pattern = Pattern("|", self.span_from(start), None, parts)
        return pattern

    def _tuple(self, first: Pattern | None = None) -> Pattern:
        start = (first or self.token).span.start
        parts = [self._cons(first)]
        while self.accept(","):
            parts.append(self._cons())
        return Pattern("tuple", self.span_from(start), None, parts) if parts[1:] else parts[0]

    def _cons(self, first: Pattern | None = None) -> Pattern:
        start = (first or self.token).span.start
        pattern = first or self.simple_pattern(with_argument=True)
        if self.token.text != "::":
            return pattern
        self.take()
        parts = [pattern, self._cons()]
        return Pattern("::", self.span_from(start), None, parts)

    def simple_pattern(self, with_argument: bool = False) -> Pattern:
        token = self.token
        if token.kind == "exception" or (token.kind == "constructor" and self.tokens[self.position + 1].kind == "."):
            what = "`exception` inside a pattern" if token.kind == "exception" else "opening a module in a pattern"
            self.report.lacks(token.span, f"{what} is not supported")
            raise GaveUp
        if token.kind not in STARTS_PATTERN and token.text not in ("-", "lazy"):
            raise self.refused() or self.expected("a pattern")
        self.take()
        if token.kind in ("name", "_"):
            return Pattern(token.kind, token.span, token.text)
        if token.kind == "constructor":
            takes_one = with_argument and (self.token.kind in STARTS_PATTERN or self.token.text == "-")
            parts = [self.simple_pattern(with_argument=True)] if takes_one else []
            symbol = self.constructor(token, takes_one)
            return Pattern("constructor" if parts else "constant", self.span_from(token.span.start), symbol, parts)
        if nested := self._nested.get(token.kind):
            self.deeper()
            pattern = nested(self, token)
            self.nesting -= 1
            return pattern
        if token.text == "-":
            value = constant_of(
                self.report,
                self.take() if self.token.kind == "float" else self.expect("number", "a number after -"),
                -1,
            )
        else:
            value = LITERALS.get(token.kind) or constant_of(self.report, token)
        if token.kind == "character" and self.accept("."):
            self.expect(".", "the second dot of a range", "write 'a'..'z'")
            ends = value, constant_of(self.report, self.expect("character", "the last character of the range"))
            codes = sorted((character_of(end) or "").encode(errors="surrogateescape")[0] for end in ends)
            return Pattern("range", self.span_from(token.span.start), codes)
        return Pattern("constant", self.span_from(token.span.start), value)

    def _in_brackets(self, opener: Token) -> Pattern:
        if self.token.kind in ("operator", "!") and self.tokens[self.position + 1].kind == ")":
            pattern = Pattern("name", self.token.span, self.take().text)
        else:
            pattern = Pattern("_", opener.span, "()") if self.token.kind == ")" else self.pattern()
        self.pass_over_annotation(")")
        self.close(opener, ")")
        pattern.span = self.span_from(opener.span.start)
        return pattern

    def separated(self, opener: Token, closer: str, item: Callable[[], _Item]) -> list[_Item]:
        """Reads items with a ; between them, and the closing bracket."""
        items = []
        while self.token.kind != closer:
            items.append(item())
            if not self.accept(";"):
                break
        self.close(opener, closer)
        tick(len(items))
        return items

    def _array(self, opener: Token) -> Pattern:
        items = self.separated(opener, "|]", self.pattern)
        return Pattern("array", self.span_from(opener.span.start), None, items)

    def _lazy(self, word: Token) -> Pattern:
        inner = self.simple_pattern()
        return Pattern("lazy", self.span_from(word.span.start), None, [inner])

    def _record(self, opener: Token) -> Pattern:
        def labelled() -> tuple[str, Pattern]:
            if self.token.kind == "_":
                return "", self.pattern()
            label, span = self.label()
            return label, self.pattern() if self.accept_equals() else Pattern("name", span, label)

        fields = self.separated(opener, "}", labelled)
        return Pattern(
            "record", self.span_from(opener.span.start), [each[0] for each in fields], [each[1] for each in fields]
        )

    def label(self) -> tuple[str, Span]:
        token = self.expect("name", "the name of a field")
        return token.text.rpartition(".")[2], token.span

    def field_named(self, span: Span, record: Term, label: str) -> Term:
        """A reference is a record with the one field `contents`."""
        if label == CONTENTS and not any(label in each.labels and each.labels[1:] for each in self.declared.records):
            return operation(span, Operator.DEREF, record)
        return field_of(span, record, label)

    def accept_equals(self) -> bool:
        return self.token.text == "=" and self.accept("operator")

    def _list(self, opener: Token) -> Pattern:
        items = self.separated(opener, "]", self.pattern)
        pattern = Pattern("constant", self.span_from(opener.span.start), NIL)
        for item in reversed(items):
            pattern = Pattern("::", pattern.span, None, [item, pattern])
        return pattern

    def pass_over_annotation(self, *ends: str) -> None:
        """Skips a `: type`, up to one of the given signs outside its own brackets."""
        if not self.accept(":"):
            return
        depth = 0
        while depth or self.token.text not in ends:
            if not (self.is_part_of_a_type() and (depth or self.token.kind != ")")):
                raise self.expected(f"{ends[0]} after the type")
            depth += {"(": 1, ")": -1}.get(self.take().kind, 0)

    def pass_over_type_parameters(self) -> bool:
        """Skips `(type a b)`, if that comes next."""
        if self.token.kind != "(" or self.tokens[self.position + 1].kind != "type":
            return False
        opener, _ = self.take(), self.take()
        while self.accept("name"):
            pass
        self.close(opener, ")")
        return True

    def is_part_of_a_type(self) -> bool:
        kinds = ("name", "type_variable", "(", ")", ",", "->", "_", ".", "as", "type")
        return self.token.kind in kinds or self.token.text == "*"

    def constructor(self, token: Token, has_argument: bool) -> Symbol:
        path, _, name = token.text.rpartition(".")
        module = self.module_named(token, path)
        # A type may say that it is a module's, though that is not open.
        known = next(
            (each.constructors[name] for each in (module, *module.modules.values()) if name in each.constructors), None
        )
        if known is None and (refused := self.maybe_from_an_unknown_module(name)):
            self.report.lacks(token.span, refused)
        elif known is None:
            self.report.free.setdefault(name, token.span)
            hint = self.report.suggest(name, [*module.constructors, *LITERALS]) or "declare it with `type`"
            self.report.error(token.span, f"unbound constructor {name}", hint, Problem.UNBOUND)
        elif known.has_argument not in (None, has_argument):
            takes = "an argument" if known.has_argument else "no argument"
            usage = (
                f"{name} x or {name} (x, y), in brackets if it is an operand" if known.has_argument else f"just {name}"
            )
            self.report.error(token.span, f"the constructor {name} takes {takes}", f"write {usage}")
        return known.symbol if known else UNIT

    def maybe_from_an_unknown_module(self, name: str) -> str | None:
        modules = " or ".join(dict.fromkeys(self.declared.unknown_modules))
        return f"{name} is not defined, and is not supported if it is from {modules}" if modules else None

    def looks_at_changing_data(self, pattern: Pattern) -> bool:
        is_mutable = pattern.kind == "record" and not self.declared.mutable.isdisjoint(pattern.value)
        inside = [part for part in pattern.parts if self.looks_at_changing_data(part)]
        return is_mutable or pattern.kind in ("array", "lazy") or bool(inside)

    def refused(self) -> GaveUp | None:
        """Gives the error for a token that starts something which is not built here."""
        if refused := refusal(self.token.text):
            self.report.lacks(self.token.span, *refused)
            return GaveUp()
        for word, sign in pairwise(self.tokens[max(0, self.position - 1) : self.position + 2]):
            if word.kind in ("let", "and") and sign.kind == "operator" and word.span.end == sign.span.start:
                self.report.lacks(Span(word.span.start, sign.span.end), "binding operators are not supported")
                return GaveUp()
        return None

    def module_named(self, token: Token, path: str) -> Module:
        module = self.visible.module(path)
        if module is None:
            self.report.lacks(token.span, f"the module {path} is not supported, or is not defined above")
        elif module.refusal:
            self.report.errors.append(module.refusal)
        else:
            return module
        raise GaveUp

    def matched(self, pattern: Pattern, subject: Term) -> Match:
        if pattern.kind == "name" and subject.span is pattern.span:
            return Match([], {pattern.value: subject})
        match = Match([], {})
        self._match(pattern, subject, match, 0)
        return match

    def _match(self, pattern: Pattern, subject: Term, match: Match, depth: int) -> None:
        kind, span = pattern.kind, pattern.span
        tick(depth + 1)
        if depth > _DEEPEST:
            self.report.error(span, f"this pattern is over the limit of {_DEEPEST} levels", "match it in parts")
            raise GaveUp
        if kind == "_":
            return
        if subject.span is not span and (kind != "name" or not depth):
            subject = _placed_at(span, subject)
        inner: list[Term] = []
        if kind in ("name", "as"):
            self._bind(match, pattern.value, subject)
            inner = [subject]
        elif kind == "constant":
            match.tests.append(sameness(span, Operator.ALIKE, subject, Const(span, pattern.value)))
        elif kind == "range":
            code, (least, most) = operation(span, Operator.CODE, subject), (Const(span, end) for end in pattern.value)
            match.tests += operation(span, Operator.LEQ, least, code), operation(span, Operator.LEQ, code, most)
        elif kind == "record":
            inner = [self.field_named(span, subject, label) for label in pattern.value]
        elif kind == "array":
            match.tests.append(equals(span, operation(span, Operator.SIZE, subject), len(pattern.parts)))
            inner = [operation(span, Operator.GET, subject, Const(span, at)) for at in range(len(pattern.parts))]
        elif kind == "lazy":
            inner = [Force(span, subject)]
        elif kind == "::":
            match.tests.append(operation(span, Operator.IS_PAIR, subject))
            inner = [operation(span, Operator.CAR, subject), operation(span, Operator.CDR, subject)]
        elif kind == "tuple":
            inner = _fields(span, subject, len(pattern.parts))
        elif kind == "constructor":
            match.tests.append(operation(span, Operator.IS, subject, Const(span, pattern.value)))
            pattern = pattern.parts[0] if pattern.parts[0].kind == "tuple" else pattern
            positions = range(1, len(pattern.parts) + 1) if pattern.kind == "tuple" else [0]
            inner = [operation(span, Operator.PART, subject, Const(span, position)) for position in positions]
        else:
            self._either(pattern, subject, match, depth)
        for part, path in zip(pattern.parts, inner, strict=False):
            self._match(part, path, match, depth + 1)

    def _either(self, pattern: Pattern, subject: Term, match: Match, depth: int) -> None:
        span, left, right = pattern.span, Match(), Match()
        self._match(pattern.parts[0], subject, left, depth + 1)
        self._match(pattern.parts[1], subject, right, depth + 1)
        if odd := sorted(left.variables.keys() ^ right.variables.keys()):
            self.report.error(span, f"{odd[0]} must occur on both sides of this |", "did you leave out a -> ?")
            raise GaveUp
        first = conjunction(span, left.tests)
        match.tests.append(If(span, first, Const(span, TRUE), conjunction(span, right.tests)))
        for name, path in left.variables.items():
            self._bind(match, name, If(path.span, first, path, right.variables[name]))

    def _bind(self, match: Match, name: str, path: Term) -> None:
        if name in match.variables:
            self.report.error(path.span, f"{name} is bound twice in this pattern", "use another name, and `when`")
        match.variables[name] = path

    _nested = {"(": _in_brackets, "[": _list, "[|": _array, "{": _record, "lazy": _lazy}


def _placed_at(span: Span, subject: Term) -> Term:
    """Gives a copy, so that the source shows the pattern while the machine fetches its value."""
    if isinstance(subject, Primitive):
        return Primitive(span, subject.operator, tuple([_placed_at(span, each) for each in subject.operands]))
    if isinstance(subject, Force):
        return Force(span, _placed_at(span, subject.body))
    return Var(span, subject.name) if isinstance(subject, Var) else Const(span, getattr(subject, "value", None))


def is_tuple(term: Term) -> bool:
    return isinstance(term, Primitive) and term.operator in (Operator.TUPLE, Operator.WIDEN)


def _fields(span: Span, subject: Term, count: int) -> list[Term]:
    if is_tuple(subject) and len(items := tuple_items(subject)) == count:
        return items  # `match a, b with` builds no tuple
    return [operation(span, Operator.FIELD, subject, Const(span, position + 1)) for position in range(count)]


def choice_among(span: Span, subject: Term, cases: Sequence[Case], otherwise: Term | None = None) -> Term:
    term = otherwise or failure(span, "no case matches", [_placed_at(span, subject)], FaultKind.NO_MATCH)
    first_for_empty = next(
        (at for at, case in enumerate(cases) if case.pattern.value is NIL and not case.guard), len(cases)
    )
    for position, (pattern, match, guard, body, arm) in reversed(list(enumerate(cases))):
        # A list that has got past a case for [] needs no test for ::.
        tests = match.tests[1:] if pattern.kind == "::" and position > first_for_empty else match.tests
        tests = [*tests, match.around(guard)] if guard else tests
        place = Span(pattern.span.start if position else span.start, span.end)
        body = match.around(body, arm)
        term = If(place, conjunction(pattern.span, tests), body, term) if tests else body
    return term
