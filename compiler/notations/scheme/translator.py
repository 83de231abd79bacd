"""The dialects' further forms: defaults, handlers, checks, streams and loops. With them, the whole translation."""

from collections.abc import Callable
from typing import NamedTuple

from compiler.data import FALSE, NIL, TRUE, Symbol
from compiler.faults import FaultKind
from compiler.notations.reading.derived import equals, failure, handled, list_of, operation
from compiler.notations.reading.sexpr import Atom, Form, Node, elements
from compiler.notations.scheme.expressions import Definition, Malformed
from compiler.notations.scheme.matching import Matching
from compiler.notations.scheme.vocabulary import UNSPECIFIED
from compiler.operators import Operator
from compiler.terms import Apply, Const, Delay, If, Lambda, Term, Var, let
from compiler.text.arms import Arm
from compiler.text.source import Span

_RAISED, _GOT = "‹raised›", "‹got›"


class _Check(NamedTuple):
    """The library's `%NAME` says whether it holds."""

    operands: int
    wanted: str  # what a failure says, between the first value and the others


_CHECKS = {
    **dict.fromkeys(("check-expect", "check-equal?", "check-eq?", "check-eqv?"), _Check(2, "and should give")),
    **dict.fromkeys(("check-within", "check-="), _Check(3, "and should be near this, and within that:")),
    "check-range": _Check(3, "and should be between"),
    "check-satisfied": _Check(2, "which does not satisfy"),
    "check-not-equal?": _Check(2, "and should not give"),
    "check-true": _Check(1, "and should give #t"),
    "check-false": _Check(1, "and should give #f"),
}
RUN_LAST = {"check-expect", "check-within", "check-range", "check-satisfied", "check-error"}
# For each of Racket's loops: the library's procedure for a clause, and what a `#:when` that fails gives.
_LOOPS: dict[str, tuple[str, object]] = {
    "": ("%for", UNSPECIFIED),
    "/list": ("%for/list", NIL),
    "/and": ("%for/and", TRUE),
    "/or": ("%for/or", FALSE),
}
_LOOPS |= {"/sum": ("%for/sum", 0), "/product": ("%for/product", 1)}


class Translator(Matching):
    def procedure(self, span: Span, parameters: Node, body: Callable[[], Term]) -> Term:
        named, rest = elements(parameters)
        if self.known.dialect.is_rackets and any(isinstance(each, Form) for each in named):
            return self._with_defaults(span, named, rest, body)
        return super().procedure(span, parameters, body)

    def _with_defaults(self, span: Span, named: list[Node], rest: Atom | None, body: Callable[[], Term]) -> Term:
        """The parameters from the first `[name default]` on are taken from a list of the further arguments."""
        count, more = next(at for at, each in enumerate(named) if isinstance(each, Form)), Var(span, "‹more›")

        def from_on(optional: list[Node]) -> Term:
            if not optional:
                too_many = failure(span, "wrong number of arguments: these are too many:", [more])
                return (
                    self._bound(span, rest, more, body) if rest else If(span, equals(span, more, NIL), body(), too_many)
                )
            if len(parts := elements(optional[0])[0]) != 2:
                raise self.malformed(optional[0], "this needs a default too", "write [name value]")
            is_given, others = operation(span, Operator.IS_PAIR, more), operation(span, Operator.CDR, more)
            value = If(optional[0].span, is_given, operation(span, Operator.CAR, more), self.term(parts[1]))
            left = If(span, is_given, others, more)
            return self._bound(span, parts[0], value, lambda: let(span, [more.name], [left], from_on(optional[1:])))

        tail = Atom(span, 0, more.name)
        return self.procedure(span, Form(span, named[:count], tail) if count else tail, lambda: from_on(named[count:]))

    def _bound(self, span: Span, name: Node, value: Term, body: Callable[[], Term]) -> Term:
        names = self.distinct_names([name])
        self.enter([Definition(names[0], name.span, name)])
        term = body()
        self.scope.leave()
        return let(span, names, [value], term)

    def _local(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], "(local (definition …) body)")
        return self.body(form, [*elements(operands[0])[0], *operands[1:]])

    def _cons_stream(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 2, "(cons-stream first rest)")
        first = self.term(operands[0])
        return operation(
            form.span, Operator.CONS, first, Delay(operands[1].span, self.deferred(lambda: self.term(operands[1])))
        )

    def _guard(self, form: Form, operands: list[Node]) -> Term:
        heading = elements(operands[0])[0] if operands else []
        self.shape(form, heading and heading[0].name, "(guard (name (test result) …) body)")
        body, name, span = self.body(form, operands[1:]), heading[0].name or "", operands[0].span
        self.enter([Definition(name, span, heading[0])])
        passed_on = operation(span, Operator.RAISE, Var(span, name))
        handler = self.chosen(Form(span, heading), heading[1:], passed_on, form)
        self.scope.leave()
        return handled(form.span, body, name, handler)

    def _with_handlers(self, form: Form, operands: list[Node]) -> Term:
        usage = "(with-handlers ((predicate handler) …) body)"
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], usage)
        clauses = self.clauses(elements(operands[0])[0], "(predicate handler)")
        self.shape(form, all(len(clause.items) == 2 for clause in clauses), usage)
        first: dict[str, Term] = {}  # what must be worked out before the body

        def applied(node: Node) -> Term:
            procedure = self.term(node)
            if not isinstance(procedure, Var | Lambda):
                first[name := f"‹handler {len(first) + 1}›"] = procedure
                procedure = Var(node.span, name)
            return Apply(node.span, procedure, (Var(node.span, _RAISED),))

        handler = operation(operands[0].span, Operator.RAISE, Var(operands[0].span, _RAISED))
        for span, test, result in reversed(
            [(each.span, applied(each.items[0]), applied(each.items[1])) for each in clauses]
        ):
            handler, procedure = If(span, test, result, handler), result.children()[0]
            body = procedure.body.span if isinstance(procedure, Lambda) else result.span
            body = body if body.start > result.span.start else result.span
            self.report.arms.append(Arm(form.span, Span(span.start, span.start), body))
        term = handled(form.span, self.body(form, operands[1:]), _RAISED, handler)
        return let(form.span, list(first), list(first.values()), term) if first else term

    def _check(self, form: Form, operands: list[Node]) -> Term:
        """Translates a check. One that fails is stuck at the expression that it tests."""
        word, span = form.items[0].name or "", form.span
        count, wanted = _CHECKS[word]
        has_a_message = word not in RUN_LAST and len(operands) == count + 1
        self.shape(form, len(operands) == count or has_a_message, f"({word}{' expression' * count})")
        names, terms = [_GOT, "‹wanted›", "‹limit›"][:count], self.terms(operands[:count])
        got, *others = [Var(term.span, name) for term, name in zip(terms, names, strict=True)]
        fails = _failed_check(operands[0].span, "this gives", [got, Const(span, Symbol(wanted)), *others])
        holds = Apply(span, self.outer(f"%{word}", span), (got, *others))
        return let(span, names, terms, If(span, holds, Const(span, UNSPECIFIED), fails))

    def _check_error(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) in (1, 2), "(check-error expression [message])")
        span, (tested, *message) = form.span, self.terms(operands)
        passes: Term = Const(span, UNSPECIFIED)
        if message:
            said = Apply(span, self.outer("%message", span), (Var(span, _RAISED),))
            differs = _failed_check(tested.span, "the error is", [said, Const(span, Symbol("and should be")), *message])
            passes = If(span, operation(span, Operator.EQUAL, said, message[0]), passes, differs)
        outcome, got = handled(span, list_of(span, [tested]), _RAISED, passes), Var(span, _GOT)
        fails = _failed_check(tested.span, "this should be an error, and gives", [operation(span, Operator.CAR, got)])
        return let(span, [_GOT], [outcome], If(span, operation(span, Operator.IS_PAIR, got), fails, got))

    def _test_case(self, form: Form, operands: list[Node]) -> Term:
        return self.body(form, operands[1:])

    def _for(self, form: Form, operands: list[Node]) -> Term:
        word = form.items[0].name or ""
        self.shape(form, len(operands) > 1 and not elements(operands[0])[1], f"({word} ((name sequence) …) body)")
        procedure, skipped = _LOOPS[word.removeprefix("for").removeprefix("*")]

        def body() -> Term:
            term = self.body(form, operands[1:])
            return list_of(term.span, [term]) if skipped is NIL else term

        return self._loop_over(form, elements(operands[0])[0], procedure, Const(form.span, skipped), body)

    def _loop_over(
        self, form: Form, clauses: list[Node], procedure: str, skipped: Term, body: Callable[[], Term]
    ) -> Term:
        """Clauses that stand together go in step, but in a `for*`."""
        span = form.span
        if not clauses:
            return body()
        if clauses[0].name in ("#:when", "#:unless") and clauses[1:]:
            test, rest = self.term(clauses[1]), self._loop_over(form, clauses[2:], procedure, skipped, body)
            return If(span, test, rest, skipped) if clauses[0].name == "#:when" else If(span, test, skipped, rest)
        count = (
            1
            if "*" in (form.items[0].name or "")
            else next((at for at, each in enumerate(clauses) if each.name), len(clauses))
        )
        parts = [elements(clause)[0] for clause in clauses[: max(count, 1)]]
        if any(len(part) != 2 or not part[0].name for part in parts):
            self.report.lacks(
                clauses[0].span, "this clause of a loop is not supported", "write (name sequence), or #:when"
            )
            raise Malformed
        rows = Apply(span, self.outer("%rows", span), (list_of(span, self.terms([part[1] for part in parts])),))
        names, row = self.distinct_names([part[0] for part in parts]), Var(span, "‹row›")
        self.enter([Definition(name, span, Atom(span, NIL)) for name in names])
        rest = self.deferred(lambda: self._loop_over(form, clauses[count:], procedure, skipped, body))
        self.scope.leave()
        items = [operation(span, Operator.GET, row, Const(span, at)) for at in range(len(names))]
        return Apply(
            span, self.outer(procedure, span), (Lambda(span, (row.name,), let(span, names, items, rest)), rows)
        )

    forms = {
        **Matching.forms,
        "local": _local,
        "cons-stream": _cons_stream,
        "guard": _guard,
        "with-handlers": _with_handlers,
        **dict.fromkeys(_CHECKS, _check),
        "check-error": _check_error,
        "test-case": _test_case,
        **dict.fromkeys([start + kind for kind in _LOOPS for start in ("for", "for*")], _for),
    }


def _failed_check(span: Span, words: str, values: list[Term]) -> Term:
    return failure(span, f"a check fails: {words}", values, FaultKind.FAILED_CHECK)
