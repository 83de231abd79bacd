"""The grammar of λ notation, by recursive descent. Names are resolved afterwards, in `names`.

    item        = "let"? definition | expression | name "/"
    expression  = infix ("where" "rec"? definition ("and" definition)*)*
    infix       = application (operator application)*
    application = atom+
    atom        = name | number | string | #index | "(" expression ")" | λ | let | if | @(f, a) | var(name)
    definition  = name parameters "=" expression

It is written by hand because three things depend on context: the layout, whether `if` is bound,
and the hints in the errors.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from compiler.data import NIL, Symbol
from compiler.limits import tick
from compiler.notations.lambda_.spellings import DEFINES, settle_words, starts_definition
from compiler.notations.lambda_.tokens import column_of, read_tokens
from compiler.notations.reading.cursor import Cursor, GaveUp, Token
from compiler.notations.reading.sexpr import read_integer
from compiler.operators import PRECEDENCE, Operator
from compiler.passes.definitions import bind
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Free, If, Lambda, Primitive, Term, Var, named
from compiler.text.diagnostics import Diagnostic, Report
from compiler.text.source import Span

NAMELESS = ""  # the parameter of Λ, until it is given a name
_OPERATORS = {operator.sign: operator for operator in Operator if operator.sign in PRECEDENCE} | {"=": Operator.EQ}
_TIGHTNESS = PRECEDENCE | {"=": PRECEDENCE["=="]}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_STARTS_ATOM = {"name", "number", "string", "index", "λ", "Λ", "let", "letrec", "@", "@′", "var", *_CLOSERS}
_CONTINUES = {"in", "where", "and", ";", ")", "]", "}", "closing"}
_CONDITIONAL = ("if", "then", "else")


class Definition(NamedTuple):
    name: str
    span: Span
    value: Term


class Parsed(NamedTuple):
    content: Definition | Term
    errors: list[Diagnostic]


class Parser(Cursor):
    def __init__(self, report: Report, defined: Collection[str], spelled_out: Collection[int]) -> None:
        super().__init__(report, read_tokens(report, spelled_out))
        self.numerals = settle_words(self.tokens) | {name for name in defined if name.isdecimal()}
        self.top_level = set(defined)
        # Where `λuv` has proved to be two names, the text's names are single letters.
        self.has_runs_of_letters = (
            any(a.kind == "λ" and b.span.start in spelled_out for a, b in pairwise(self.tokens))
            if spelled_out
            else False
        )
        self.declared_free: set[str] = set()
        self.parameter_starts: dict[Term, int] = {}  # for each λ whose one parameter has several letters
        self.where_clauses: set[Term] = set()
        # A `where` binds words that stand before it, so those are found first.
        self.defined = {name.text for word, name in pairwise(self.tokens) if word.kind in ("where", "and")}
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
        self.definition_may_follow = True

    def items(self) -> Iterator[Parsed]:
        """Gives the top-level items. After an error it goes on at the next one."""
        while self.token.kind != "end":
            start, errors_before = self.position, len(self.report.errors)
            self._start_item()
            try:
                contents = self._item()
                self._end_item()
            except GaveUp:
                contents = [self._skip_item(start)]
            for content in contents:
                self.top_level.update([content.name] if isinstance(content, Definition) else ())
                yield Parsed(content, self.report.errors[errors_before:])

    def _item(self) -> list[Definition | Term]:
        if [token.kind for token in self.tokens[self.position : self.position + 3]] == ["name", "/", ";"]:
            self.declared_free.add(self.take().text)
            self.take()
            return []
        if not self.accept("define"):
            return [self._definition() if self._at_definition() else self._expression()]
        self.accept("rec")
        definitions: list[Definition | Term] = [self._definition()]
        while self.accept("and"):
            definitions.append(self._definition())
        return definitions

    def _end_item(self) -> None:
        is_ended = self.accept(";")
        self.report.doubts += self.accept(";")  # `;;` is ML's
        rest = self.position
        while self.tokens[rest].kind == ")":
            rest += 1
        if rest > self.position and self.tokens[rest].kind == "end":
            self.report.warn(self.token.span, "surplus ) at the end, ignored")
            self.position, self.token = rest, self.tokens[rest]
        if (self.token.column != 0 and not is_ended and self.token.kind != "define") or self.token.kind in _CONTINUES:
            hint = "a definition starts in the first column" if self._at_definition() else None
            raise self.expected("the end of the term", "numbers are integers" if self.token.kind == "." else hint)

    def _skip_item(self, start: int) -> Definition | Term:
        """Gives what stands in for an item with an error. A definition keeps its name, so that no use of it is free."""
        self.report.definitions.clear()
        while self.token.kind != "end" and (
            self.position == start or self.token.column != 0 or self.token.kind in _CONTINUES
        ):
            self.take()
        span = Span(self.tokens[start].span.start, self.tokens[self.position - 1].span.end)
        self.report.skipped.append(span)
        while self.tokens[start].kind in ("define", "rec"):
            start += 1
        if self.tokens[start].kind != "end" and starts_definition(self.tokens, start):
            return Definition(self.tokens[start].text, self.tokens[start].span, Const(span, NIL))
        return Const(span, NIL)

    def _at_definition(self) -> bool:
        is_conditional = self.token.text == "if" and self.has_then
        return (
            self.token.kind in ("name", "numeral")
            and not is_conditional
            and starts_definition(self.tokens, self.position)
        )

    def _expression(self) -> Term:
        start = self.token.span[0]
        term = self._infix(1)
        while self.token.kind == "where" and not 0 <= self.token.column <= self.margin:
            term = self._where(start, term)
        return term

    def _column(self, token: Token) -> int:
        return column_of(self.report.source.plain, token.span.start)

    def _where(self, start: int, body: Term) -> Term:
        outer_margin, column = self.margin, self._column(self.take())
        recursive = self.accept("rec")
        self.margin = column
        definitions = [self._definition()]
        while self.token.kind == "and" and (outer_margin < 0 or not 0 <= self.token.column < column):
            self.margin = min(column + len("re"), self._column(self.take()))
            definitions.append(self._definition())
        self.margin = outer_margin
        term = self._bind(self.span_from(start), definitions, body, recursive)
        self.where_clauses.add(term)
        return term

    def _bind(self, span: Span, definitions: list[Definition], body: Term, recursive: bool) -> Term:
        names: dict[str, Term] = {}
        for name, name_span, value in definitions:
            if name in names:
                self.report.error(name_span, f"defined twice: {name}", "rename one of the two")
            names[name] = value
        return bind(span, list(names), list(names.values()), body, recursive)

    def _definition(self) -> Definition:
        name = self.take() if self.token.kind == "numeral" else self.expect("name", "a name to define")
        self.report.definitions.append(name.text)
        params = self._parameters()
        if self.token.kind not in DEFINES:
            raise self.expected("= after the name and its parameters")
        self.take()
        outer, self.definition_may_follow = self.definition_may_follow, True
        value = self._function(name.span.start, [param.text for param in params])
        self.definition_may_follow = outer
        self.report.definitions.pop()
        return Definition(name.text, name.span, named(name.text, value, curried=True))

    def _parameters(self) -> list[Token]:
        """Reads `x y`, `(x, y)` or a mixture."""
        params = []
        while self.token.kind in ("name", "("):
            params += self._parameter_group()
        return params

    def _parameter_group(self) -> list[Token]:
        bracketed = self.accept("(")
        if bracketed and self.token.kind == ")":
            return [Token("name", "()", self.take().span)]
        params = [self.expect("name", "a parameter")]
        while self.accept(",") or (bracketed and self.token.kind == "name"):
            params.append(self.expect("name", "a parameter"))
        if bracketed:
            self.expect(")", ") after the parameters")
        return params

    def _function(self, start: int, params: list[str]) -> Term:
        """Reads the expression that follows, as a curried function of the parameters."""
        self.deeper()
        self.bound.enter([(name, None) for name in params if name in _CONDITIONAL])
        term = self._expression()
        self.bound.leave()
        self.nesting -= 1
        span = self.span_from(start)
        for position, name in enumerate(reversed(params)):
            term = Lambda(span, (name,), term, None, "partial" if position else "function")
        return term

    def _infix(self, weakest: int) -> Term:
        start = self.token.span[0]
        term = self._application()
        while (tightness := _TIGHTNESS.get(self.token.kind, 0)) >= weakest:
            if self.token.kind == "-" and self._at_next_item():
                break
            operator = _OPERATORS[self.take().kind]
            right = self._infix(tightness + 1)
            term = Primitive(self.span_from(start), operator, (term, right))
            tick()
        return term

    def _application(self) -> Term:
        start = self.token.span[0]
        if self.token.kind == "-":
            return self._negative(start)
        term = self._atom()
        while (token := self.token).kind in _STARTS_ATOM:
            if token.column >= 0 and (self._at_next_item() or (self.definition_may_follow and self._at_definition())):
                break
            if token.text in ("then", "else") and self._at_word(token.text):
                break
            if self.under_capital and token.kind == "Λ":
                break  # the books write (Λ#0 Λ#0) for the identity applied to itself
            for argument in self._bracketed(several=True) if token.kind in _CLOSERS else [self._atom()]:
                term = Apply(self.span_from(start), term, (argument,))
            tick()
        return term

    def _negative(self, start: int) -> Term:
        self.take()
        self.deeper()
        operand, span = self._application(), self.span_from(start)
        self.nesting -= 1
        if isinstance(operand, Const) and isinstance(operand.value, int):
            return Const(span, -operand.value)
        return Primitive(span, Operator.SUB, (Const(Span(start, start + 1), 0), operand))

    def _atom(self) -> Term:
        token = self.token
        kind = token.kind
        if kind == "name" and token.text not in _CONDITIONAL:
            return Var(self.take().span, token.text)
        if kind in _CLOSERS:
            return self._bracketed(several=False)[0]
        is_word = token.text in _CONDITIONAL and self._at_word(token.text)
        if kind not in _STARTS_ATOM or (is_word and token.text != "if"):
            raise self.expected("a term", "this `let` has no `in`" if kind == "define" else None)
        self.take()
        if kind == "name":
            return self._if(token) if is_word else Var(token.span, token.text)
        if kind == "number":
            is_name = token.text in self.numerals
            return Var(token.span, token.text) if is_name else Const(token.span, read_integer(self.report, token.span))
        if kind == "string":
            return Const(token.span, Symbol(f'"{self.report.source.text[token.span.start + 1 : token.span.end - 1]}"'))
        if kind == "index":
            return Var(token.span, token.text, int(token.text[1:]) - self.first_index)
        if kind in ("λ", "Λ"):
            return self._lambda(token)
        return self._let(token) if kind in ("let", "letrec") else self._kluge(token)

    def _bracketed(self, several: bool) -> list[Term]:
        opener = self.take()
        self.brackets += 1
        self.report.check_nesting(self.brackets, opener.span)
        outer = self.margin, self.under_capital, self.definition_may_follow
        self.margin, self.under_capital, self.definition_may_follow = -1, False, False
        self.unfinished += 1
        is_empty_call = (
            several and self.token.kind == ")" and self.tokens[self.position - 2].span.end == opener.span.start
        )
        terms = [Const(opener.span, NIL) if is_empty_call else self._expression()]
        while several and self.accept(","):
            terms.append(self._expression())
        self.close(opener, _CLOSERS[opener.kind])
        self.unfinished -= 1
        self.brackets -= 1
        self.margin, self.under_capital, self.definition_may_follow = outer
        return terms

    def _kluge(self, sign: Token) -> Term:
        """Reads `@(f, a)`, `@′(f, a)` or `var(a)`."""
        parts = self._bracketed(several=True) if self.token.kind == "(" else []
        span = self.span_from(sign.span.start)
        match sign.kind, parts:
            case "var", [Var(name=name)] if not name.startswith("#"):
                self.declared_free.add(name)
                return Free(span, name)
            case "var", [Const() as constant]:
                return constant
            case "@" | "@′", [function, operand]:
                return Apply(span, function, (operand,), normal=sign.kind == "@")
        self.report.error(span, f"{sign.text} has the wrong parts", "write @(f, a), @′(f, a) or var(a)")
        raise GaveUp

    def _lambda(self, sign: Token) -> Term:
        outer = self.first_index, self.under_capital
        self.under_capital = sign.kind == "Λ"
        self.accept("spelled")
        params = [] if sign.kind == "Λ" else self._lambda_parameters()
        if not params:
            self.first_index = 0 if sign.kind == "Λ" else 1
        is_bracketed = self.tokens[self.position - 1].kind == ")"
        is_plain = len(params) == 1 and self.token.kind in ("number", "(", "name", "λ")  # see `_has_one_reading`
        if not self.accept(".") and sign.kind != "Λ" and not is_bracketed and not is_plain:
            raise self.expected("a dot after the parameters", "write λx. body, or \\x y. body")
        term = function = self._function(sign.span.start, [param.text for param in params] or [NAMELESS])
        for param in params:
            if len(param.text) > 1 and param.text.isalpha():
                self.parameter_starts[function] = param.span.start
            function = function.children()[0]
        self.first_index, self.under_capital = outer
        return term

    def _lambda_parameters(self) -> list[Token]:
        """Reads up to the dot, where `λxλy` needs only one. With no dot, they are those of `lambda(x y) e`."""
        ahead = self.position
        while self.tokens[ahead].kind in ("name", "(", ")", ","):
            ahead += 1
        if self.token.kind == "(" and self.tokens[ahead].kind != ".":
            return self._parameter_group()
        if not self._has_a_dot_ahead() and self.token.kind == "name" and self._has_one_reading():
            self.report.guess(self.token.span, f"no dot follows λ{self.token.text}, so the rest is read as its body")
            return [self.take()]
        params = self._parameters()
        while params and self.token.kind == "λ" and self._has_a_dot_ahead():
            self.take()
            self.accept("spelled")
            params += self._parameters()
        return params

    def _has_a_dot_ahead(self) -> bool:
        ahead = self.position
        while self.tokens[ahead].kind in ("name", "(", ")", ",", "λ", "spelled"):
            ahead += 1
        return self.tokens[ahead].kind == "."

    def _has_one_reading(self) -> bool:
        """Says whether a λ with no dot is clear: its first name is followed by a bracket, a number, a λ or one last
        name."""
        second = self.tokens[self.position + 1]
        is_last = second.kind == "name" and self.tokens[self.position + 2].kind not in _STARTS_ATOM
        return second.kind in ("(", "number", "λ") or (is_last and second.column != 0)

    def _let(self, word: Token) -> Term:
        recursive = word.kind == "letrec" or self.accept("rec")
        margin, self.margin = self.margin, -1
        self.unfinished += 1
        groups: list[list[Definition]] = [[]]
        frames = self.bound.depth
        while True:
            groups[-1].append(self._definition())
            self.bound.enter([(groups[-1][-1].name, None)])
            if self.accept("and"):
                continue
            if not (self.accept(";") or self._at_definition()) or self.token.kind == "in":
                break
            if not recursive:
                groups.append([])
        self.expect("in", "; or `in` after the definition")
        self.unfinished -= 1
        self.margin = margin
        term = self._nested_infix()
        self.accept("closing")
        self.bound.leave_to(frames)
        for group in reversed(groups):
            start = word.span.start if group is groups[0] else group[0].span.start
            term = self._bind(self.span_from(start), group, term, recursive)
        return term

    def _if(self, word: Token) -> Term:
        self.unfinished += 1
        outer, self.definition_may_follow = self.definition_may_follow, False
        parts = []
        for follower in ("then", "else"):
            parts.append(self._nested_infix())
            if not self._at_word(follower):
                raise self.expected(f"`{follower}`", "write if c then a else b")
            self.take()
        self.unfinished -= 1
        self.definition_may_follow = outer
        parts.append(self._nested_infix())
        return If(self.span_from(word.span.start), *parts)

    def _nested_infix(self) -> Term:
        self.deeper()
        term = self._infix(1)
        self.nesting -= 1
        return term

    def _at_word(self, word: str) -> bool:
        """Says whether this is `if`, `then` or `else` in its own meaning: a binding wins."""
        if self.token.text != word or word in self.bound or word in self.top_level:
            return False
        return word not in self.defined or (word == "if" and self.has_then)

    def _at_next_item(self) -> bool:
        return self.token.column == 0 and not self.unfinished
