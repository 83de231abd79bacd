"""ML's expressions, by recursive descent, straight into terms."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from compiler.data import Int63, is_string, string_content
from compiler.limits import tick
from compiler.notations.ml import vocabulary as words
from compiler.notations.ml.patterns import (
    LITERALS,
    STARTS_PATTERN,
    Case,
    Constructor,
    Match,
    Pattern,
    PatternParser,
    choice_among,
    is_tuple,
)
from compiler.notations.ml.tokens import constant_of, read_tokens
from compiler.notations.reading.cursor import GaveUp, Token
from compiler.notations.reading.derived import failure, list_of, operation
from compiler.notations.reading.items import stand_in
from compiler.operators import Operator
from compiler.passes.flow import tuple_items
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, If, Lambda, LetRec, Term, Var, let, named
from compiler.text.diagnostics import Report
from compiler.text.source import Span

_STARTS_ATOM = {"name", "number", "string", "character", "constructor", "true", "false", "(", "[", "begin", "!"}
_STARTS_ATOM |= {"float", "{", "[|", "`"}  # to be refused
_STARTS_EXPRESSION = {*_STARTS_ATOM, "let", "if", "match", "fun", "function", "assert", "try", "for", "while"}
_BUILT_IN = {*words.UNARY_FUNCTIONS, "compare", *words.PRINTF}
_UNNAMED = "_"  # the parameter of `function`, which no source can refer to
_DIRECTIVE = re.compile(r"%[-+ 0-9.]*.?")
_KNOWN_DIRECTIVE = re.compile(r"%[-+ 0]*[0-9]{0,3}[dixXscbB]")


class Binding(NamedTuple):
    pattern: Pattern
    value: Term


class ExpressionParser(PatternParser):
    def __init__(self, report: Report, constructors: dict[str, Constructor], top_level: Container[str]) -> None:
        super().__init__(report, read_tokens(report), constructors)
        self.top_level = top_level
        self.scope: Scope[None] = Scope()
        self.outer: list[Var] = []  # the variables of the item in hand that it does not bind itself
        self.matches: set[Span] = set()
        self.lacking_rec: set[Var] = set()  # of those, each that is named like the function that it stands in
        # In `let rec f … and g …`, f may use g before it is read.
        self._later = {self.tokens[at + 1].text for at, token in enumerate(self.tokens) if token.kind == "and"}

    def sequence(self) -> Term:
        start = self.token.span[0]
        term = self.expression()
        if self.token.kind != ";":
            return term
        terms = [term]
        while self.accept(";") and self.token.kind in _STARTS_EXPRESSION and not self._at_next_definition():
            terms.append(self.expression())
        *effects, term = terms
        for effect in reversed(effects):
            term = let(self.span_from(start), [_UNNAMED], [effect], term)
        return term

    def _at_next_definition(self) -> bool:
        """After a stray `;`, a `let` in the first column is taken to start the next item."""
        return self.token.kind == "let" and self.starts_line(self.token) and not self._has_in()

    def _has_in(self) -> bool:
        waiting = 0
        for at in range(self.position, min(len(self.tokens), self.position + 2000)):
            waiting += {"let": 1, "in": -1}.get(self.tokens[at].kind, 0)
            if waiting == 0:
                return True
        return False

    def starts_line(self, token: Token) -> bool:
        return self.report.source.plain[token.span.start - 1 : token.span.start] in ("\n", "")

    def expression(self, weakest: int = words.ASSIGNMENT) -> Term:
        start = self.token.span[0]
        term = self._application() if self.token.kind in _STARTS_ATOM else self._prefixed()
        while True:
            token = self.token
            if token.kind == "operator":
                level, leans_right = words.level_of(token.text)
                if level < weakest:
                    return term
                term = self._binary(start, term, level if leans_right else level + 1)
            elif token.kind == "," and weakest <= words.COMMA:
                items = [term]
                while self.accept(","):
                    items.append(self.expression(words.COMMA + 1))
                term = words.tuple_of(self.span_from(start), items)
            else:
                return term
            tick()

    def _binary(self, start: int, left: Term, weakest: int) -> Term:
        token = self.take()
        sign = token.text if self._is_built_in(token.text) else None
        is_printed = self.token.text.startswith("print_") and self.token.text in words.UNARY_FUNCTIONS
        if (
            sign == "|>"
            and is_printed
            and self._is_built_in(self.token.text)
            and self.tokens[self.position + 1].kind not in _STARTS_ATOM
        ):
            return words.UNARY_FUNCTIONS[self.take().text](self.span_from(start), left)
        right = self.expression(weakest)
        span = self.span_from(start)
        if sign in words.BINARY:
            return words.BINARY[sign](span, left, right)
        if sign in ("|>", "@@"):
            return Apply(span, right, (left,)) if sign == "|>" else Apply(span, left, (right,))
        return Apply(span, Apply(span, self._variable(token), (left,)), (right,))

    def _is_built_in(self, name: str) -> bool:
        return name not in self.scope and name not in self.top_level and name not in self._later

    def _prefixed(self) -> Term:
        """An operand that starts with a keyword or a sign."""
        token = self.token
        if token.kind not in self._forms and token.text not in ("-", "+", "~-"):
            raise self.refused() or self.expected("an expression")
        self.deeper()
        term = self._signed(self.take()) if token.kind == "operator" else self._forms[token.kind](self, self.take())
        self.nesting -= 1
        return term

    def _signed(self, sign: Token) -> Term:
        if sign.text != "+" and self.token.kind == "number":
            value = constant_of(self.report, self.take(), -1)
            return Const(self.span_from(sign.span.start), value)
        operand = self.expression(words.UNARY)
        negative = operation(self.span_from(sign.span.start), Operator.SUB, Const(sign.span, Int63(0)), operand)
        return operand if sign.text == "+" else negative

    def _application(self) -> Term:
        head = self.token
        start = head.span[0]
        if head.kind == "constructor" and self.tokens[self.position + 1].kind in _STARTS_ATOM:
            tag = Const(head.span, self.constructor(self.take(), has_argument=True))
            argument = self.atom()
            term = operation(self.span_from(start), Operator.CONSTRUCT, tag, argument)
        elif head.text in _BUILT_IN and head.kind == "name" and self._is_built_in(head.text):
            term = self._built_in(self.take())
        else:
            term = self.atom()
        while self.token.kind in _STARTS_ATOM:
            argument = self.atom()
            term = Apply(self.span_from(start), term, (argument,))
            tick()
        if self.token.kind == "." or self.token.text in ("~", "?"):
            if self.tokens[self.position + 1].kind in ("(", "[") and self.token.kind == ".":
                self.report.lacks(self.token.span, "arrays, and indexing, are not supported")
            raise self.refused() or GaveUp()
        return term

    def _built_in(self, head: Token) -> Term:
        """The operation itself, if all its operands follow, and else the library's function."""
        name, operands = head.text, []
        if "print" in name and self.token.text == "@@":
            self.take()
            operands.append(self.expression(words.level_of("@@")[0]))
        while self.token.kind in _STARTS_ATOM and (name in words.PRINTF or len(operands) < 1 + (name == "compare")):
            operands.append(self.atom())
        span = self.span_from(head.span.start)
        if operands and name in words.PRINTF:
            return self._printf(name, span, operands)
        if operands and name in words.UNARY_FUNCTIONS:
            return words.UNARY_FUNCTIONS[name](span, operands[0])
        if len(operands) == 2:
            return words.BINARY[name](span, operands[0], operands[1])
        return Apply(span, self._variable(head), (operands[0],)) if operands else self._variable(head)

    def _printf(self, name: str, span: Span, operands: list[Term]) -> Term:
        form, *values = operands
        text = string_content(form.value) if isinstance(form, Const) and is_string(form.value) else None
        directives = [each for each in _DIRECTIVE.findall(text or "") if each not in ("%%", "%!")]
        if unknown := [each for each in directives if not _KNOWN_DIRECTIVE.fullmatch(each)] or re.findall(
            "@.", text or ""
        ) * (name[0] == "F"):
            self.report.lacks(
                form.span, f"the directive {unknown[0]} is not supported", "there are %d, %s, %c, %b and %x"
            )
        elif text is None or len(values) != len(directives):
            self.report.lacks(span, *(words.refusal(name) or ("",)))
        return operation(span, Operator.PRINTF, form, list_of(span, values))

    def atom(self) -> Term:
        token = self.token
        kind = token.kind
        if kind == "name":
            return self._variable(self.take())
        if kind == "!":
            self.deeper()
            self.take()
            reference, self.nesting = self.atom(), self.nesting - 1
            return operation(self.span_from(token.span.start), Operator.DEREF, reference)
        if kind in ("number", "string", "character"):
            return Const(token.span, constant_of(self.report, self.take()))
        if kind in LITERALS:
            return Const(self.take().span, LITERALS[kind])
        if kind == "constructor":
            return Const(token.span, self.constructor(self.take(), has_argument=False))
        if kind not in ("(", "[", "begin"):
            raise self.refused() or self.expected("an expression")
        self.deeper()
        term = self._list_of(self.take()) if kind == "[" else self._bracketed(self.take())
        self.nesting -= 1
        return term

    def _variable(self, token: Token) -> Term:
        variable = Var(token.span, token.text)
        if token.text not in self.scope:
            self.outer.append(variable)
        return variable

    def _bracketed(self, opener: Token) -> Term:
        closer = ")" if opener.kind == "(" else "closing"
        if self.accept(closer):
            return Const(self.span_from(opener.span.start), words.UNIT)
        is_operator = self.token.kind in ("operator", "!") and self.tokens[self.position + 1].kind == ")"
        term = self._variable(self.take()) if is_operator else self.sequence()
        self.pass_over_annotation(")")
        if opener.kind == "begin":
            self.expect(closer, f"`end` for the `begin` on line {self.report.source.line_of(opener.span.start)}")
        else:
            self.close(opener, closer)
        if is_tuple(term):
            return words.tuple_of(self.span_from(opener.span.start), tuple_items(term))
        return term

    def _list_of(self, opener: Token) -> Term:
        items = []
        while self.token.kind != "]":
            items.append(self.expression())
            if not self.accept(";"):
                break
        self.close(opener, "]")
        tick(len(items))
        return list_of(self.span_from(opener.span.start), items)

    def _if(self, word: Token) -> Term:
        test = self.sequence()
        self.expect("then", "`then`", "write if c then a else b")
        then = self.expression()
        otherwise = self.expression() if self.accept("else") else Const(self.span_from(word.span.start), words.UNIT)
        return If(self.span_from(word.span.start), test, then, otherwise)

    def _assert(self, word: Token) -> Term:
        test = self.atom()
        span = self.span_from(word.span.start)
        return If(span, test, Const(span, words.UNIT), failure(span, "Assert_failure", []))

    def _while(self, word: Token) -> Term:
        test = self.sequence()
        return self._loop(word, _UNNAMED, Const(word.span, words.UNIT), test, Const(word.span, words.UNIT))

    def _for(self, word: Token) -> Term:
        name = self.take() if self.token.kind == "_" else self.expect("name", "the loop's variable")
        if self.token.text != "=":
            raise self.expected("= after the loop's variable", "write for i = 1 to n do … done")
        self.take()
        first = self.expression()
        goes_up = self.accept("to") or not self.expect("downto", "`to` or `downto`")
        last = self.expression()
        span, counter, bound = word.span, Var(name.span, name.text), Var(last.span, "‹to›")
        test = operation(span, Operator.LEQ if goes_up else Operator.GEQ, counter, bound)
        following = operation(span, Operator.ADD if goes_up else Operator.SUB, counter, Const(span, Int63(1)))
        loop = self._loop(word, name.text, Var(first.span, "‹from›"), test, following)
        return let(loop.span, ["‹from›", bound.name], [first, last], loop)

    def _loop(self, word: Token, name: str, first: Term, test: Term, following: Term) -> Term:
        """From its `do` on. It is a function that calls itself last."""
        self.expect("do", "`do`")
        self.scope.enter([(name, None)])
        body = self.sequence()
        self.scope.leave()
        self.expect("done", f"`done` for the loop on line {self.report.source.line_of(word.span.start)}")
        span, itself = self.span_from(word.span.start), Var(word.span, f"‹{word.text}›")
        again = let(span, ["‹do›"], [body], Apply(word.span, itself, (following,)))
        function = Lambda(span, (name,), If(span, test, again, Const(word.span, words.UNIT)), role="let")
        return LetRec(span, (itself.name,), (function,), Apply(word.span, itself, (first,)))

    def _match_with(self, word: Token) -> Term:
        subject = self.sequence()
        self.expect("with", "`with`", "write match e with pattern -> e | pattern -> e")
        if not any(item.children() for item in (tuple_items(subject) if is_tuple(subject) else [subject])):
            return self._cases(word, subject)
        name = stand_in(self.report.source, subject.span)
        cases = self._cases(word, Var(subject.span, name))
        span = self.span_from(word.span.start)
        self.matches.add(Span(span.start + self.report.base, span.end + self.report.base))
        return let(span, [name], [subject], cases)

    def _function(self, word: Token) -> Term:
        cases = self._cases(word, Var(word.span, _UNNAMED))
        return Lambda(self.span_from(word.span.start), (_UNNAMED,), cases)

    def _cases(self, word: Token, subject: Term) -> Term:
        self.accept("|")
        cases: list[Case] = []
        while not cases or self.accept("|"):
            pattern = self.pattern()
            match = self.matched(pattern, subject)
            self.scope.enter([(name, None) for name in match.variables])
            guard = self.expression() if self.accept("when") else None
            self.expect("->", "-> after the pattern")
            cases.append(Case(pattern, match, guard, self.sequence()))
            self.scope.leave()
        return choice_among(self.span_from(word.span.start), subject, cases)

    def _fun(self, word: Token) -> Term:
        if self.token.kind not in STARTS_PATTERN:
            raise self.refused() or self.expected("a parameter", "write fun x -> body")
        return self._abstraction(word.span.start, "->")

    def _abstraction(self, start: int, sign: str) -> Term:
        """Any parameters, the sign, and a body."""
        patterns = []
        while self.token.kind in STARTS_PATTERN:
            patterns.append(self.simple_pattern())
        self.pass_over_annotation(sign)
        if self.token.text != sign:
            raise self.refused() or self.expected(f"{sign} after the parameters")
        self.take()
        names, matches = self.names_for(patterns)
        self.scope.enter([(name, None) for match in matches for name in match.variables])
        term = self.unpacking(patterns, names, matches, self.sequence())
        self.scope.leave()
        span = self.span_from(start)
        for position, name in enumerate(reversed(names)):
            term = Lambda(span, (name,), term, None, "partial" if position else "function")
        return term

    def names_for(self, patterns: Sequence[Pattern]) -> tuple[list[str], list[Match]]:
        """A name for the value that each pattern takes: its own text, unless it is a variable."""
        names: dict[str, None] = {}
        for pattern in patterns:
            name = pattern.value if pattern.kind in ("name", "_") else stand_in(self.report.source, pattern.span)
            if name in names and pattern.kind == "name":
                self.report.error(pattern.span, f"{name} is bound twice here", "rename one of the two")
            names[f"{name}{len(names) + 1}›" if name in names else name] = None
        subjects = [Var(pattern.span, name) for pattern, name in zip(patterns, names, strict=True)]
        return list(names), [self.matched(pattern, subjects[at]) for at, pattern in enumerate(patterns)]

    def unpacking(self, patterns: Sequence[Pattern], names: list[str], matches: list[Match], body: Term) -> Term:
        for pattern, name, match in reversed(list(zip(patterns, names, matches, strict=True))):
            if pattern.kind != "name":
                body = choice_among(pattern.span, Var(pattern.span, name), [Case(pattern, match, None, body)])
        return body

    def bindings(self) -> tuple[bool, list[Binding]]:
        """What follows a `let`, up to its `in`, and whether that is recursive."""
        if self.token.kind in ("open", "module", "exception"):
            self.report.lacks(self.token.span, *(words.refusal(self.token.text) or words.refusal("module") or ("",)))
            raise GaveUp
        recursive, depth, outer = self.accept("rec"), self.scope.depth, len(self.outer)
        bindings = [self._binding(recursive)]
        while self.accept("and"):
            bindings.append(self._binding(recursive))
        if recursive and len(bindings) > 1:
            self.outer[outer:] = [variable for variable in self.outer[outer:] if variable.name not in self.scope]
        self.scope.leave_to(depth)
        return recursive, bindings

    def _binding(self, recursive: bool) -> Binding:
        start = self.token.span.start
        pattern = self.pattern()
        if pattern.kind != "name":
            if recursive or self.token.kind in STARTS_PATTERN:
                self.report.error(pattern.span, "this must be a name", "a function's name starts with a small letter")
                raise GaveUp
            return Binding(pattern, self._abstraction(start, "="))
        self.scope.enter([(pattern.value, None)] if recursive else [])
        self.report.definitions.append(pattern.value)
        outer = len(self.outer)
        value = named(pattern.value, self._abstraction(start, "="), curried=True)
        self.report.definitions.pop()
        if isinstance(value, Lambda):
            self.lacking_rec.update(each for each in self.outer[outer : outer + 200] if each.name == pattern.value)
        return Binding(pattern, value)

    def _let(self, word: Token) -> Term:
        return self.let_in(word, *self.bindings())

    def let_in(self, word: Token, recursive: bool, bindings: list[Binding]) -> Term:
        self.expect("in", "`in`", f"the `let` on line {self.report.source.line_of(word.span.start)} needs one")
        patterns, values = [each.pattern for each in bindings], [each.value for each in bindings]
        names, matches = self.names_for(patterns)
        self.scope.enter([(name, None) for match in matches for name in match.variables])
        body = self.unpacking(patterns, names, matches, self.sequence())
        self.scope.leave()
        span = self.span_from(word.span.start)
        return LetRec(span, tuple(names), tuple(values), body) if recursive else let(span, names, values, body)

    _forms = {"let": _let, "if": _if, "match": _match_with, "fun": _fun, "function": _function, "assert": _assert}
    _forms |= {"while": _while, "for": _for}
