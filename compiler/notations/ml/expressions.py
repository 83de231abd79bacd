"""ML's expressions, by recursive descent, straight into terms."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from compiler.data import Int63
from compiler.faults import FaultKind
from compiler.limits import tick
from compiler.notations.ml import vocabulary as words
from compiler.notations.ml.formats import formatted
from compiler.notations.ml.handlers import RAISED, with_exceptions
from compiler.notations.ml.modules import STDLIB, Bound, Declared, Module
from compiler.notations.ml.patterns import (
    LITERALS,
    STARTS_PATTERN,
    Case,
    Match,
    Pattern,
    PatternParser,
    choice_among,
    is_tuple,
)
from compiler.notations.ml.tokens import constant_of, read_tokens
from compiler.notations.reading.cursor import GaveUp, Token
from compiler.notations.reading.derived import failure, list_of, operation, setting
from compiler.notations.reading.items import stand_in
from compiler.operators import Operator
from compiler.passes.flow import tuple_items
from compiler.passes.scope import Scope
from compiler.reals import Real
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var, let, named
from compiler.text.arms import Arm
from compiler.text.diagnostics import Report
from compiler.text.source import Span

STARTS_ATOM = {"name", "number", "string", "character", "constructor", "true", "false", "(", "[", "begin", "!"}
STARTS_ATOM |= {"float", "quoted", "{", "[|", "`"}
_STARTS_EXPRESSION = {*STARTS_ATOM, "let", "if", "match", "fun", "function", "assert", "try", "for", "while", "lazy"}
_BUILT_IN = {*words.UNARY_FUNCTIONS, "compare", *words.PRINTF}
UNNAMED = "_"  # the parameter of `function`, which no source can refer to


class Binding(NamedTuple):
    pattern: Pattern
    value: Term


class ExpressionParser(PatternParser):
    def __init__(self, report: Report, visible: Module, declared: Declared) -> None:
        super().__init__(report, read_tokens(report), visible, declared)
        self.is_library = Span(report.base, report.base).is_in_library
        self.scope: Scope[Bound | None] = Scope()  # None for a variable; else it is of a module that is opened here
        self.of_modules: dict[Var, Bound] = {}
        self.hidden: set[Var] = set()  # `Stdlib.x`, where x is a variable too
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
            term = let(self.span_from(start), [UNNAMED], [effect], term)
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
        term = self._application() if self.token.kind in STARTS_ATOM else self._prefixed()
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
            and self.tokens[self.position + 1].kind not in STARTS_ATOM
        ):
            self.note_any_printing(self.token.span, self.token.text)
            return words.UNARY_FUNCTIONS[self.take().text](self.span_from(start), left)
        right = self.expression(weakest)
        span = self.span_from(start)
        if sign == "<-":
            return self._assignment(span, left, right)
        if sign in words.BINARY:
            return words.BINARY[sign](span, left, right)
        if sign in ("|>", "@@"):
            return Apply(span, right, (left,)) if sign == "|>" else Apply(span, left, (right,))
        return Apply(span, Apply(span, self.variable(token), (left,)), (right,))

    def _assignment(self, span: Span, place: Term, value: Term) -> Term:
        operator = place.operator if isinstance(place, Primitive) else None
        if operator is Operator.GET:
            whole, label = place.children()
            return setting(span, Operator.CHANGE, whole, label, value)
        if operator is Operator.DEREF:
            return operation(span, Operator.UPDATE, *place.children(), value)
        self.report.error(place.span, "only a field or an array's item can stand before <-", "a reference takes :=")
        return value

    def _is_built_in(self, name: str) -> bool:
        return name not in self.scope and name not in self.visible.values and name not in self._later

    def _operation_named(self, name: str) -> str | None:
        """Gives the built-in function that a name stands for, also where its module is open or has another name."""
        path, _, own = name.rpartition(".")
        if name in self._later or (name in self.scope and self.scope[name] is None) or path in STDLIB:
            return None
        module = self.visible.module(path)
        bound = self.scope.get(name) or (module and module.values.get(own)) or Bound(name)
        is_built_in = bound.name in _BUILT_IN or (self.is_library and bound.name in words.PRIMITIVES)
        return bound.name if is_built_in and bound.definition is None else None

    def _prefixed(self) -> Term:
        """Reads an operand that starts with a keyword or a sign."""
        token = self.token
        if token.kind not in self._forms and token.text not in ("-", "+", "~-", "-.", "+.", "~-."):
            raise self.refused() or self.expected("an expression")
        self.deeper()
        term = self._signed(self.take()) if token.kind == "operator" else self._forms[token.kind](self, self.take())
        self.nesting -= 1
        return term

    def _signed(self, sign: Token) -> Term:
        if sign.text[0] != "+" and self.token.kind in ("number", "float"):
            value = constant_of(self.report, self.take(), -1)
            return Const(self.span_from(sign.span.start), value)
        operand = self.expression(words.UNARY)
        if sign.text[0] == "+":
            return operand
        operator, other = (Operator.FLOAT_MUL, Real(-1.0)) if sign.text[-1] == "." else (Operator.SUB, Int63(0))
        return operation(self.span_from(sign.span.start), operator, Const(sign.span, other), operand)

    def _application(self) -> Term:
        head = self.token
        start = head.span[0]
        if head.kind == "constructor" and self.tokens[self.position + 1].kind in STARTS_ATOM:
            tag = Const(head.span, self.constructor(self.take(), has_argument=True))
            argument = self.atom()
            term = operation(self.span_from(start), Operator.CONSTRUCT, tag, argument)
        elif head.kind == "name" and (name := self._operation_named(head.text)):
            term = self._built_in(self.take(), name)
        else:
            term = self.atom()
        while self.token.kind in STARTS_ATOM:
            argument = self.atom()
            term = Apply(self.span_from(start), term, (argument,))
            tick()
        if self.token.text in ("~", "?"):
            raise self.refused() or GaveUp()
        return term

    def _built_in(self, head: Token, name: str) -> Term:
        """Gives the operation itself, if all its operands follow, and else the library's function."""
        operands, (count, primitive) = [], words.PRIMITIVES.get(name, (1 + (name == "compare"), None))
        if "print" in name and self.token.text == "@@":
            self.take()
            operands.append(self.expression(words.level_of("@@")[0]))
        while self.token.kind in STARTS_ATOM and (name in words.PRINTF or len(operands) < count):
            operands.append(self.atom())
        span = self.span_from(head.span.start)
        self.note_any_printing(head.span, name)
        if name in words.FURTHER_FUNCTIONS and name.isalnum():
            self.report.ambiguous.add(name)
        if primitive:
            return primitive(span, *operands)
        if operands and name in words.PRINTF:
            return formatted(self.report, name, span, operands)
        if operands and name in words.UNARY_FUNCTIONS:
            return words.UNARY_FUNCTIONS[name](span, operands[0])
        if len(operands) == 2:
            return words.BINARY[name](span, operands[0], operands[1])
        return Apply(span, self.variable(head), (operands[0],)) if operands else self.variable(head)

    def note_any_printing(self, span: Span, name: str) -> None:
        """`Format` holds its text back, so that would come out in another order."""
        if self.is_library or not name.rpartition(".")[2].startswith("print"):
            return
        if self.declared.prints_by_format not in (None, by_format := name.startswith("Format.")):
            self.report.lacks(span, "printing both with Format and without it is not supported", "use Printf")
        self.declared.prints_by_format = by_format

    def atom(self) -> Term:
        start, term = self.token.span[0], self.simple()
        while self.accept("."):
            term = self._part_of(start, term)
        return term

    def _part_of(self, start: int, whole: Term) -> Term:
        """Reads what follows a dot."""
        if self.token.kind not in ("(", "["):
            label, _ = self.label()
            return self.field_named(self.span_from(start), whole, label)
        self.deeper()
        opener, index = self.take(), self.sequence()
        self.close(opener, ")" if opener.kind == "(" else "]")
        self.nesting -= 1
        return operation(self.span_from(start), Operator.GET if opener.kind == "(" else Operator.BYTE_AT, whole, index)

    def simple(self) -> Term:
        token = self.token
        kind = token.kind
        if kind == "name":
            return self.variable(self.take())
        if kind == "!":
            self.deeper()
            self.take()
            reference, self.nesting = self.simple(), self.nesting - 1
            return operation(self.span_from(token.span.start), Operator.DEREF, reference)
        if kind in ("number", "string", "character", "float", "quoted"):
            return Const(token.span, constant_of(self.report, self.take()))
        if kind in LITERALS:
            return Const(self.take().span, LITERALS[kind])
        if kind == "constructor" and self.tokens[self.position + 1].kind != ".":
            return Const(token.span, self.constructor(self.take(), has_argument=False))
        if kind not in self._atoms:
            raise self.refused() or self.expected("an expression")
        self.deeper()
        term = self._atoms[kind](self, self.take())
        self.nesting -= 1
        return term

    def variable(self, token: Token) -> Term:
        variable = Var(token.span, token.text)
        if token.text not in self.scope:
            self.outer.append(variable)
            if token.text.startswith(STDLIB) and token.text.partition(".")[2] in self.scope:
                self.hidden.add(variable)
            path, _, own = token.text.rpartition(".")
            if path and (module := self.visible.module(path)) and own in module.values:
                self.of_modules[variable] = module.values[own]
        elif bound := self.scope[token.text]:
            self.outer.append(variable)
            self.of_modules[variable] = bound
        return variable

    def _bracketed(self, opener: Token) -> Term:
        closer = ")" if opener.kind == "(" else "closing"
        if self.accept(closer):
            return Const(self.span_from(opener.span.start), words.UNIT)
        is_operator = self.token.kind in ("operator", "!") and self.tokens[self.position + 1].kind == ")"
        term = self.variable(self.take()) if is_operator else self.sequence()
        self.pass_over_annotation(")")
        if opener.kind == "begin":
            self.expect(closer, f"`end` for the `begin` on line {self.report.source.line_of(opener.span.start)}")
        else:
            self.close(opener, closer)
        if is_tuple(term):
            return words.tuple_of(self.span_from(opener.span.start), tuple_items(term))
        return term

    def _list_of(self, opener: Token) -> Term:
        items = self.separated(opener, "]", self.expression)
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
        return If(span, test, Const(span, words.UNIT), failure(span, "Assert_failure", [], FaultKind.FAILED_ASSERTION))

    def _match_with(self, word: Token) -> Term:
        subject = self.sequence()
        self.expect("with", "`with`", "write match e with pattern -> e | pattern -> e")
        is_simple = not any(item.children() for item in (tuple_items(subject) if is_tuple(subject) else [subject]))
        name = stand_in(self.report.source, subject.span)
        value, raised = subject if is_simple else Var(subject.span, name), list[Case]()
        cases = self.cases(word, value, raised)
        span = self.span_from(word.span.start)
        term = choice_among(span, value, cases)
        if is_simple:
            return term
        if raised:
            return with_exceptions(span, subject, name, term, raised)
        self.matches.add(Span(span.start + self.report.base, span.end + self.report.base))
        return let(span, [name], [subject], term)

    def _function(self, word: Token) -> Term:
        cases = self.cases(word, subject := Var(word.span, UNNAMED))
        span = self.span_from(word.span.start)
        return Lambda(span, (UNNAMED,), choice_among(span, subject, cases))

    def cases(self, word: Token, subject: Term, raised: list[Case] | None = None) -> list[Case]:
        """Reads the cases of the form that starts with this word. Those that start with `exception` go to `raised`."""
        self.accept("|")
        cases, arms = list[Case](), list[tuple[Span, Span]]()
        while not (cases or raised) or self.accept("|"):
            chosen = raised if raised is not None and self.accept("exception") else cases
            pattern = self.pattern()
            match = self.matched(pattern, subject if chosen is cases else Var(pattern.span, RAISED))
            self.scope.enter([(name, None) for name in match.variables])
            guard = self.expression() if self.accept("when") else None
            self.expect("->", "-> after the pattern")
            start, body = self.token.span.start, self.sequence()
            chosen.append(Case(pattern, match, guard, body, self.span_from(pattern.span.start)))
            arms.append((pattern.span, self.span_from(start)))
            self.scope.leave()
        self.report.arms += [Arm(self.span_from(word.span.start), *arm) for arm in arms]
        return cases

    def _fun(self, word: Token) -> Term:
        if self.token.kind not in STARTS_PATTERN:
            raise self.refused() or self.expected("a parameter", "write fun x -> body")
        return self._abstraction(word.span.start, "->")

    def _abstraction(self, start: int, sign: str) -> Term:
        """Reads any parameters, the sign, and a body."""
        patterns = []
        while self.token.kind in STARTS_PATTERN:
            if not self.pass_over_type_parameters():
                patterns.append(self.simple_pattern())
        self.pass_over_annotation(sign)
        if self.token.text != sign:
            raise self.refused() or self.expected(f"{sign} after the parameters")
        self.take()
        names, matches = self.names_for(patterns)
        self.scope.enter([(name, None) for match in matches for name in match.variables])
        term = self.sequence()
        self.scope.leave()
        # What may change is read as soon as its argument is given, so a function ends there, and gives another.
        ends = [at for at, pattern in enumerate(patterns[:-1], 1) if self.looks_at_changing_data(pattern)]
        span = self.span_from(start)
        for first, end in reversed(list(pairwise([0, *ends, len(patterns)]))):
            term = self.unpacking(patterns[first:end], names[first:end], matches[first:end], term)
            for position, name in enumerate(reversed(names[first:end])):
                term = Lambda(span, (name,), term, None, "partial" if position else "function")
        return term

    def names_for(self, patterns: Sequence[Pattern]) -> tuple[list[str], list[Match]]:
        """Gives a name for the value that each pattern takes: its own text, unless it is a variable."""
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
        """Reads what follows a `let`, up to its `in`, and whether that is recursive."""
        if self.token.kind in ("module", "exception"):
            self.report.lacks(
                self.token.span, f"a local {self.token.text} is not supported", "define it at the top level"
            )
            raise GaveUp
        recursive, depth, outer = self.accept("rec"), self.scope.depth, len(self.outer)
        bindings = [self._binding(recursive)]
        while self.accept("and"):
            bindings.append(self._binding(recursive))
        if recursive and len(bindings) > 1:
            self.outer[outer:] = [variable for variable in self.outer[outer:] if self.scope.get(variable.name, True)]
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

    def let_in(self, word: Token, recursive: bool, bindings: list[Binding]) -> Term:
        self.expect("in", "`in`", f"the `let` on line {self.report.source.line_of(word.span.start)} needs one")
        patterns, values = [each.pattern for each in bindings], [each.value for each in bindings]
        names, matches = self.names_for(patterns)
        self.scope.enter([(name, None) for match in matches for name in match.variables])
        body = self.unpacking(patterns, names, matches, self.sequence())
        self.scope.leave()
        span = self.span_from(word.span.start)
        return LetRec(span, tuple(names), tuple(values), body) if recursive else let(span, names, values, body)

    _forms: Mapping[str, Callable[..., Term]] = {
        "if": _if,
        "match": _match_with,
        "fun": _fun,
        "function": _function,
        "assert": _assert,
    }
    _atoms: Mapping[str, Callable[..., Term]] = {"(": _bracketed, "begin": _bracketed, "[": _list_of}
