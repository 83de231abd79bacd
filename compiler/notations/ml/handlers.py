"""The cases of `try`, and of a `match` that has some for exceptions."""

from collections.abc import Sequence

from compiler.notations.ml.modules import BUILT_IN_CONSTRUCTORS
from compiler.notations.ml.patterns import Case, Pattern, choice_among
from compiler.notations.reading.derived import handled, operation
from compiler.operators import Operator
from compiler.terms import Const, If, Term, Var, let
from compiler.text.source import Span

RAISED, _OUTCOME = "‹raised›", "‹outcome›"


def _taken_by(patterns: Sequence[Pattern]) -> frozenset[str] | None:
    """An exception that no case can take passes the handler by, and so is stuck at its own `raise`."""
    pending, names = list(patterns), set()
    while pending:
        if (pattern := pending.pop()).kind in ("as", "|"):
            pending += pattern.parts
        elif pattern.kind in ("constant", "constructor"):
            names.add(getattr(pattern.value, "atom", ""))
        else:
            return None
    return frozenset(names)


def _choice(span: Span, cases: Sequence[Case]) -> Term:
    return choice_among(span, Var(span, RAISED), cases, operation(span, Operator.RAISE, Var(span, RAISED)))


def tried(span: Span, body: Term, cases: Sequence[Case]) -> Term:
    handler = _choice(Span(cases[0].pattern.span.start, span.end), cases)
    return handled(span, body, RAISED, handler, _taken_by([case.pattern for case in cases]))


def with_exceptions(span: Span, subject: Term, name: str, on_a_value: Term, cases: Sequence[Case]) -> Term:
    """The handler is gone before any case runs, so the subject first gives `Ok value` or `Error exception`."""
    ok, error = (Const(subject.span, BUILT_IN_CONSTRUCTORS[each].symbol) for each in ("Ok", "Error"))
    gives, fails = (
        operation(subject.span, Operator.CONSTRUCT, *each) for each in ((ok, subject), (error, Var(span, RAISED)))
    )
    outcome = Var(subject.span, _OUTCOME)
    inside = operation(subject.span, Operator.PART, outcome, Const(span, 0))
    branches = let(span, [name], [inside], on_a_value), let(span, [RAISED], [inside], _choice(span, cases))
    attempt = handled(span, gives, RAISED, fails, _taken_by([case.pattern for case in cases]))
    return let(span, [_OUTCOME], [attempt], If(span, operation(subject.span, Operator.IS, outcome, ok), *branches))
