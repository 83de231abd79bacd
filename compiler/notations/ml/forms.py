"""ML's further expressions: loops, handlers, lazy values, records, arrays, and a module that is opened for one."""

from collections.abc import Callable
from dataclasses import replace

from compiler.data import Stride
from compiler.notations.ml import vocabulary as words
from compiler.notations.ml.expressions import UNNAMED, ExpressionParser
from compiler.notations.ml.handlers import RAISED, tried
from compiler.notations.ml.modules import Module
from compiler.notations.ml.patterns import CONTENTS
from compiler.notations.reading.cursor import GaveUp, Token
from compiler.notations.reading.derived import operation, record_of, setting
from compiler.operators import Operator
from compiler.records import VECTOR, Shape
from compiler.terms import Apply, Const, Delay, If, Lambda, LetRec, Term, Var, let
from compiler.text.diagnostics import Problem
from compiler.text.source import Span


class FormParser(ExpressionParser):
    def _while(self, word: Token) -> Term:
        test = self.sequence()
        return self._loop(word, UNNAMED, Const(word.span, words.UNIT), test, Const(word.span, words.UNIT))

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
        following = operation(span, Operator.ADD if goes_up else Operator.SUB, counter, Const(span, Stride(1)))
        loop = self._loop(word, name.text, Var(first.span, "‹from›"), test, following)
        return let(loop.span, ["‹from›", bound.name], [first, last], loop)

    def _loop(self, word: Token, name: str, first: Term, test: Term, following: Term) -> Term:
        """Reads a loop, from its `do` on. It is a function that calls itself last."""
        self.expect("do", "`do`")
        self.scope.enter([(name, None)])
        body = self.sequence()
        self.scope.leave()
        self.expect("done", f"`done` for the loop on line {self.report.source.line_of(word.span.start)}")
        span, itself = self.span_from(word.span.start), Var(word.span, f"‹{word.text}›")
        again = let(span, ["‹do›"], [body], Apply(word.span, itself, (following,)))
        function = Lambda(span, (name,), If(span, test, again, Const(word.span, words.UNIT)), role="let")
        return LetRec(span, (itself.name,), (function,), Apply(word.span, itself, (first,)))

    def _try(self, word: Token) -> Term:
        body = self.sequence()
        self.expect("with", "`with`", "write try e with exception -> e")
        cases = self.cases(word, Var(word.span, RAISED))
        return tried(self.span_from(word.span.start), body, cases)

    def _lazy_value(self, word: Token) -> Term:
        body = self.atom()
        return Delay(self.span_from(word.span.start), body)

    def _array_of(self, opener: Token) -> Term:
        items = self.separated(opener, "|]", self.expression)
        return record_of(self.span_from(opener.span.start), VECTOR, items)

    def _record_of(self, opener: Token) -> Term:
        original = None
        if self.token.kind != "name" or self.tokens[self.position + 1].text not in ("=", ";", "}"):
            original = self.expression(words.UNARY)
            self.expect("with", "`with`", "write {r with field = e}")
        written = self.separated(opener, "}", self._field)
        fields = {token.text.rpartition(".")[2]: value for token, value in written}
        span = self.span_from(opener.span.start)
        if [*fields] == [CONTENTS]:
            return operation(span, Operator.REF, fields[CONTENTS])
        shape = self._shape(span, [token for token, _ in written], is_whole=original is None)
        if original is None:
            return record_of(span, shape.symbol, [fields[label] for label in shape.labels])
        for label in filter(fields.__contains__, shape.labels):
            original = setting(span, Operator.WITH, original, label, fields[label])
        return original

    def _shape(self, span: Span, written: list[Token], is_whole: bool) -> Shape:
        """Gives the latest record type with these fields: of the module that one of them names, or else in sight."""
        labels = [token.text.rpartition(".")[2] for token in written]
        homes = [self.module_named(token, token.text.rpartition(".")[0]) for token in written if "." in token.text]
        for shapes in ([*homes, self.visible][0].records, self.declared.records):
            fitting = [each for each in shapes if {*labels} <= {*each.labels}]
            fitting = [each for each in fitting if not is_whole or len(each.labels) == len({*labels})]
            if is_whole and len({each.labels for each in fitting}) > 1:
                message = "this record is not supported: two types have its fields, in different orders"
                self.report.lacks(span, message, "rename a field, or give both types one order")
            if fitting:
                return fitting[-1]
        message = f"no record type has {'just ' if is_whole else ''}the fields {', '.join(labels)}"
        self.report.error(span, message, "declare it with `type`, and give each of its fields", Problem.UNBOUND)
        raise GaveUp

    def _field(self) -> tuple[Token, Term]:
        token, (label, span) = self.token, self.label()
        return token, self.expression() if self.accept_equals() else self.variable(Token("name", label, span))

    def _in_a_module(self, name: Token) -> Term:
        """Reads `M.(e)`."""
        self.take()
        return self._with_open(name, self.simple)

    def _let_or_open(self, word: Token) -> Term:
        if not self.accept("open"):
            recursive, bindings = self.bindings()
            return self.let_in(word, recursive, bindings)
        name = self.expect("constructor", "a module's name")
        self.expect("in", "`in`")
        return self._with_open(name, self.sequence)

    def _with_open(self, name: Token, body: Callable[[], Term]) -> Term:
        module, outer = self.module_named(name, name.text).opened(), self.visible
        self.scope.enter(module.values.items())
        self.visible = Module(outer.values, dict(outer.constructors), dict(outer.modules), [*outer.records])
        self.visible.include(replace(module, values={}))
        try:
            return body()
        finally:
            self.visible = outer
            self.scope.leave()

    _forms = {
        **ExpressionParser._forms,
        "let": _let_or_open,
        "while": _while,
        "for": _for,
        "try": _try,
        "lazy": _lazy_value,
    }
    _atoms = {**ExpressionParser._atoms, "{": _record_of, "[|": _array_of, "constructor": _in_a_module}
