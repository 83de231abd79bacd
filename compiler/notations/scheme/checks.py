"""The tests that a file may hold: HtDP's, rackunit's and PLAI's. One that fails is stuck at what it tests."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from compiler.data import Symbol, is_false, make_string
from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure, handled, list_of, operation
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of
from compiler.notations.scheme.expressions import Malformed
from compiler.notations.scheme.matching import Matching
from compiler.notations.scheme.procedures import formatted
from compiler.notations.scheme.vocabulary import UNSPECIFIED
from compiler.operators import Operator
from compiler.terms import Apply, Const, If, Term, Var, let
from compiler.text.source import Span

RAISED, _GOT, _WANTED = "‹raised›", "‹got›", "‹wanted›"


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
    "test": _Check(2, "and should give"),
}
RUN_LAST = {"check-expect", "check-within", "check-range", "check-satisfied", "check-error"}


def _failed(span: Span, words: str, values: list[Term]) -> Term:
    return failure(span, f"a check fails: {words}", values, FaultKind.FAILED_CHECK)


class Checks(Matching):
    def _check(self, form: Form, operands: list[Node]) -> Term:
        word, span = form.items[0].name or "", form.span
        count, wanted = _CHECKS[word]
        has_a_message = word not in (*RUN_LAST, "test") and len(operands) == count + 1
        self.shape(form, len(operands) == count or has_a_message, f"({word}{' expression' * count})")
        names, terms = [_GOT, _WANTED, "‹limit›"][:count], self.terms(operands[:count])
        got, *others = [Var(term.span, name) for term, name in zip(terms, names, strict=True)]
        fails = _failed(operands[0].span, "this gives", [got, Const(span, Symbol(wanted)), *others])
        holds = Apply(span, self.outer(f"%{word}", span), (got, *others))
        passes = self._reported(form, others[0], got) if word == "test" else Const(span, UNSPECIFIED)
        return let(span, names, terms, If(span, holds, passes, fails))

    def _reported(self, test: Form, wanted: Term, got: Term) -> Term:
        """Gives what PLAI prints for a test that holds."""
        span, line = test.span, self.report.source.line_of(test.span.start)
        if self.known.prints_only_errors[0]:
            return Const(span, UNSPECIFIED)
        words = Const(span, make_string(f"good ~s at line {line}\n  expected: ~v\n  given: ~v\n\n"))
        text = formatted(self.known.dialect.name, span, [words, Const(span, datum_of(test.items[1])), wanted, got])
        return operation(span, Operator.DISPLAY, text)

    def _print_only_errors(self, form: Form, operands: list[Node]) -> Term:
        if (
            self.scope.depth
            or len(operands) > 1
            or not all((type(each) is Atom and not each.name) or each.name in ("true", "false") for each in operands)
        ):
            self.report.lacks(
                form.span, "print-only-errors is not supported here", "put it at the top level, with #t or #f"
            )
            raise Malformed
        self.known.prints_only_errors[0] = not any(
            each.name == "false" or is_false(datum_of(each)) for each in operands
        )
        return Const(form.span, UNSPECIFIED)

    def _raising(self, span: Span, tested: Term, judged: Term) -> Term:
        """`judged` has what was raised."""
        outcome, got = handled(span, list_of(span, [tested]), RAISED, judged), Var(span, _GOT)
        fails = _failed(tested.span, "this should be an error, and gives", [operation(span, Operator.CAR, got)])
        return let(span, [_GOT], [outcome], If(span, operation(span, Operator.IS_PAIR, got), fails, got))

    def _check_error(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) in (1, 2), "(check-error expression [message])")
        span, (tested, *message) = form.span, self.terms(operands)
        passes: Term = Const(span, UNSPECIFIED)
        if message:
            said = Apply(span, self.outer("%message", span), (Var(span, RAISED),))
            differs = _failed(tested.span, "the error is", [said, Const(span, Symbol("and should be")), *message])
            passes = If(span, operation(span, Operator.EQUAL, said, message[0]), passes, differs)
        return self._raising(span, tested, passes)

    def _check_exn(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) in (2, 3), "(check-exn predicate (lambda () expression))")
        span, (wanted, procedure), raised = form.span, self.terms(operands[:2]), Var(form.span, RAISED)
        holds = Apply(span, self.outer("%check-exn", span), (raised, Var(span, _WANTED)))
        judged = If(
            span, holds, Const(span, UNSPECIFIED), _failed(procedure.span, "this raises another error:", [raised])
        )
        return let(span, [_WANTED], [wanted], self._raising(span, Apply(procedure.span, procedure, ()), judged))

    def _test_exn(self, form: Form, operands: list[Node]) -> Term:
        self.shape(form, len(operands) == 2, '(test/exn expression "part of the message")')
        span, (tested, part), wanted, said = (
            form.span,
            self.terms(operands),
            Var(form.span, _WANTED),
            Var(form.span, _GOT),
        )
        holds = Apply(span, self.outer("%test/exn", span), (said, wanted))
        differs = _failed(tested.span, "the error is", [said, Const(span, Symbol("and should have")), wanted])
        message = Apply(span, self.outer("%own-message", span), (Var(span, RAISED),))
        judged = let(span, [_GOT], [message], If(span, holds, self._reported(form, wanted, said), differs))
        return let(span, [_WANTED], [part], self._raising(span, tested, judged))

    def _test_case(self, form: Form, operands: list[Node]) -> Term:
        return self.body(form, operands[1:])

    forms: Mapping[str, Callable[..., Term]] = {
        **Matching.forms,
        **dict.fromkeys(_CHECKS.keys() - {"test"}, _check),
        "check-error": _check_error,
        "check-exn": _check_exn,
        "test-case": _test_case,
    }
    plais_forms: Mapping[str, Callable[..., Term]] = {
        "test": _check,
        "test/exn": _test_exn,
        "print-only-errors": _print_only_errors,
    }
