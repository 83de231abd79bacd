"""The grammar of λ notation, by recursive descent. Names are resolved afterwards, in `lambda_names`.

    item        = definition | expression
    expression  = infix ("where" "rec"? definition ("and" definition)*)*
    infix       = application (operator application)*
    application = atom+
    atom        = name | number | string | #index | "(" expression ")" | λ | let | if
    definition  = name parameters "=" expression

It is written by hand because three things depend on context: the layout, whether `if` is bound,
and the hints in the errors.
"""

from collections.abc import Iterator
from typing import NamedTuple

from compiler.data import Symbol
from compiler.notations.lambda_.tokens import Token, read_tokens
from compiler.notations.sexpr import check_nesting, read_integer
from compiler.passes.scope import Scope
from compiler.terms import (
    PRECEDENCE,
    Apply,
    Const,
    If,
    Lambda,
    LetRec,
    Operator,
    Primitive,
    Term,
    Var,
    let,
    named,
)
from compiler.text.diagnostics import Report
from compiler.text.source import Span

NAMELESS = ""  # the parameter of Λ, until it is given a name
_OPERATORS = {operator.sign: operator for operator in Operator}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_STARTS_ATOM = {"name", "number", "string", "index", "λ", "Λ", "let", *_CLOSERS}
_CONTINUES = {"in", "where", "and", ";", ")", "]", "}"}


class Definition(NamedTuple):
    name: str
    span: Span
    value: Term


class _GaveUp(Exception):
    """The item in hand has a syntax error, which is in the report."""


def parse_items(report: Report) -> Iterator[Definition | Term]:
    """The file's top-level items. After an error it goes on at the next one."""
    return _Parser(report).items()


class _Parser:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.tokens = read_tokens(report)
        self.position = 0
        self.token = self.tokens[0]
        # A `where` binds words that stand before it, so those are found first.
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        self.defined = {name.text for word, name in pairs if word.kind in ("where", "and")}
        self.has_then = any(token.text == "then" for token in self.tokens)
        self._start_item()

    def _start_item(self) -> None:
        self.bound: Scope[None] = Scope()
        self.nesting = 0  # of λs, lets, ifs and minus signs
        self.brackets = 0  # counted apart, since `(λx. …)` is one level to the eye
        self.unfinished = 0  # open brackets, lets before their `in` and ifs before their `else`
        self.margin = -1  # the column of the `where` or `and` whose definition is being read
        self.first_index = 0
        self.under_capital = False  # directly in the body of a Λ

    def items(self) -> Iterator[Definition | Term]:
        self.top_level: set[str] = set()
        while self.token.kind != "end":
            start = self.position
            self._start_item()
            try:
                item = self._definition() if self._at_definition() else self._expression()
                self._end_item()
            except _GaveUp:
                self.report.definitions.clear()
                self._skip_item(start)
                continue
            if isinstance(item, Definition):
                self.top_level.add(item.name)
            yield item

    def _end_item(self) -> None:
        self._accept(";")
        rest = self.position
        while self.tokens[rest].kind == ")":
            rest += 1
        if rest > self.position and self.tokens[rest].kind == "end":
            self.report.warn(self.token.span, "surplus ) at the end, ignored")
            self.position, self.token = rest, self.tokens[rest]
        if self.token.column > 0 or self.token.kind in _CONTINUES:
            hints = {
                "=": "compare with ==; a definition starts in the first column",
                ".": "numbers are integers",
            }
            raise self._expected("the end of the term", hints.get(self.token.kind))

    def _skip_item(self, start: int) -> None:
        while self.token.kind != "end" and (
            self.position == start or self.token.column > 0 or self.token.kind in _CONTINUES
        ):
            self._take()

    def _at_definition(self) -> bool:
        ahead = self.position + 1
        while self.tokens[ahead].kind in ("name", "(", ")", ",") and not self.tokens[ahead].starts_line:
            ahead += 1
        return self.token.kind == "name" and self.tokens[ahead].kind == "="

    def _expression(self) -> Term:
        start = self.token.span.start
        term = self._infix(1)
        while self.token.kind == "where" and not (self.token.starts_line and self.token.column <= self.margin):
            term = self._where(start, term)
        return term

    def _where(self, start: int, body: Term) -> Term:
        outer_margin, where = self.margin, self._take()
        recursive = self._accept("rec")
        self.margin = where.column
        definitions = [self._definition()]
        while self.token.kind == "and" and (
            outer_margin < 0 or not self.token.starts_line or self.token.column >= where.column
        ):
            self.margin = min(where.column + len("re"), self._take().column)
            definitions.append(self._definition())
        self.margin = outer_margin
        return self._bind(self._span_from(start), definitions, body, recursive)

    def _bind(self, span: Span, definitions: list[Definition], body: Term, recursive: bool) -> Term:
        names: dict[str, Term] = {}
        for name, name_span, value in definitions:
            if name in names:
                self.report.error(name_span, f"defined twice: {name}", "rename one of the two")
            names[name] = value
        if recursive:
            return LetRec(span, tuple(names), tuple(names.values()), body)
        return let(span, list(names), list(names.values()), body)

    def _definition(self) -> Definition:
        name = self._expect("name", "a name to define")
        self.report.definitions.append(name.text)
        params = self._parameters()
        self._expect("=", "= after the name and its parameters")
        value = self._function(name.span.start, params)
        self.report.definitions.pop()
        return Definition(name.text, name.span, named(name.text, value, curried=True))

    def _parameters(self) -> list[str]:
        """`x y`, `(x, y)` or a mixture."""
        params = []
        while self.token.kind in ("name", "("):
            bracketed = self._accept("(")
            params.append(self._expect("name", "a parameter").text)
            while self._accept(","):
                params.append(self._expect("name", "a parameter").text)
            if bracketed:
                self._expect(")", ") after the parameters")
        return params

    def _function(self, start: int, params: list[str]) -> Term:
        """The expression that follows, as a curried function of the parameters."""
        self._deeper()
        self.bound.enter((name, None) for name in params)
        term = self._expression()
        self.bound.leave()
        self.nesting -= 1
        for position, name in enumerate(reversed(params)):
            term = Lambda(self._span_from(start), (name,), term, role="partial" if position else "function")
        return term

    def _infix(self, weakest: int) -> Term:
        start = self.token.span.start
        term = self._application()
        while PRECEDENCE.get(self.token.kind, 0) >= weakest:
            if self.token.kind == "-" and self._at_next_item():
                break
            sign = self._take().kind
            right = self._infix(PRECEDENCE[sign] + 1)
            term = Primitive(self._span_from(start), _OPERATORS[sign], (term, right))
        return term

    def _application(self) -> Term:
        start = self.token.span.start
        if self._accept("-"):
            self._deeper()
            operand, span = self._application(), self._span_from(start)
            self.nesting -= 1
            if isinstance(operand, Const) and isinstance(operand.value, int):
                return Const(span, -operand.value)
            return Primitive(span, Operator.SUB, (Const(Span(start, start + 1), 0), operand))
        term = self._atom()
        while self.token.kind in _STARTS_ATOM and not self._at_next_item():
            if self._at_word("then") or self._at_word("else"):
                break
            if self.under_capital and self.token.kind == "Λ":
                break  # the books write (Λ#0 Λ#0) for the identity applied to itself
            for argument in self._bracketed(several=True) if self.token.kind in _CLOSERS else [self._atom()]:
                term = Apply(self._span_from(start), term, (argument,))
        return term

    def _atom(self) -> Term:
        token = self.token
        if token.kind in _CLOSERS:
            return self._bracketed(several=False)[0]
        if token.kind not in _STARTS_ATOM or self._at_word("then") or self._at_word("else"):
            raise self._expected("a term")
        is_conditional = self._at_word("if")
        self._take()
        match token.kind:
            case "number":
                return Const(token.span, read_integer(self.report, token.span))
            case "string":
                inside = self.report.source.text[token.span.start + 1 : token.span.end - 1]
                return Const(token.span, Symbol(f'"{inside}"'))
            case "index":
                return Var(token.span, token.text, int(token.text[1:]) - self.first_index)
            case "λ" | "Λ":
                return self._lambda(token)
            case "let":
                return self._let(token)
        return self._if(token) if is_conditional else Var(token.span, token.text)

    def _bracketed(self, several: bool) -> list[Term]:
        opener = self._take()
        self.brackets += 1
        check_nesting(self.report, self.brackets, opener.span)
        outer = self.margin, self.under_capital
        self.margin, self.under_capital = -1, False
        self.unfinished += 1
        terms = [self._expression()]
        while several and self._accept(","):
            terms.append(self._expression())
        closer = _CLOSERS[opener.kind]
        if self.token.kind == "end":
            self.report.error(opener.span, f"this {opener.text} is never closed", f"add a {closer}")
            raise _GaveUp
        place = self.report.source.place(opener.span.start).removeprefix(self.report.source.name + ":")
        self._expect(closer, f"{closer} to close the {opener.text} at {place}")
        self.unfinished -= 1
        self.brackets -= 1
        self.margin, self.under_capital = outer
        return terms

    def _lambda(self, sign: Token) -> Term:
        outer = self.first_index, self.under_capital
        self.under_capital = sign.kind == "Λ"
        params = [] if sign.kind == "Λ" else self._parameters()
        if not params:
            self.first_index = 0 if sign.kind == "Λ" else 1
        if not self._accept(".") and sign.kind != "Λ":
            raise self._expected("a dot after the parameters", "write λx. body, or \\x y. body")
        term = self._function(sign.span.start, params or [NAMELESS])
        self.first_index, self.under_capital = outer
        return term

    def _let(self, word: Token) -> Term:
        recursive = self._accept("rec")
        margin, self.margin = self.margin, -1
        self.unfinished += 1
        groups: list[list[Definition]] = [[]]
        frames = self.bound.depth
        while True:
            groups[-1].append(self._definition())
            self.bound.enter([(groups[-1][-1].name, None)])
            if self._accept("and"):
                continue
            if not self._accept(";") or self.token.kind == "in":
                break
            if not recursive:
                groups.append([])
        self._expect("in", "; or `in` after the definition")
        self.unfinished -= 1
        self.margin = margin
        term = self._nested_infix()
        while self.bound.depth > frames:
            self.bound.leave()
        for group in reversed(groups):
            start = word.span.start if group is groups[0] else group[0].span.start
            term = self._bind(self._span_from(start), group, term, recursive)
        return term

    def _if(self, word: Token) -> Term:
        self.unfinished += 1
        parts = []
        for follower in ("then", "else"):
            parts.append(self._nested_infix())
            if not self._at_word(follower):
                raise self._expected(f"`{follower}`", "write if c then a else b")
            self._take()
        self.unfinished -= 1
        parts.append(self._nested_infix())
        return If(self._span_from(word.span.start), *parts)

    def _nested_infix(self) -> Term:
        self._deeper()
        term = self._infix(1)
        self.nesting -= 1
        return term

    def _at_word(self, word: str) -> bool:
        """Whether this is `if`, `then` or `else` in its own meaning: a binding wins."""
        if self.token.text != word or word in self.bound or word in self.top_level:
            return False
        return word not in self.defined or (word == "if" and self.has_then)

    def _at_next_item(self) -> bool:
        return self.token.column == 0 and not self.unfinished

    def _deeper(self) -> None:
        self.nesting += 1
        check_nesting(self.report, self.nesting, self.token.span)

    def _span_from(self, start: int) -> Span:
        return Span(start, self.tokens[self.position - 1].span.end)

    def _take(self) -> Token:
        token = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return token

    def _accept(self, kind: str) -> bool:
        return self.token.kind == kind and bool(self._take())

    def _expect(self, kind: str, what: str) -> Token:
        if self.token.kind != kind:
            raise self._expected(what)
        return self._take()

    def _expected(self, what: str, hint: str | None = None) -> _GaveUp:
        found = "the end of the text" if self.token.kind == "end" else f"`{self.token.text[:40]}`"
        if self.token.text == '"':
            hint = 'end the string with " on its line'
        self.report.error(self.token.span, f"expected {what}, found {found}", hint)
        return _GaveUp()
