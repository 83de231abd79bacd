"""Several values are one structure, which may come to a place that wants a single value.

There Guile takes the first, and Racket stops. So a test is put around each call that may bring them to such a place.
"""

from compiler.data import Symbol
from compiler.faults import FaultKind
from compiler.notations.reading.derived import failure, operation
from compiler.notations.scheme.dialects import Dialect
from compiler.notations.scheme.vocabulary import VALUES
from compiler.operators import Operator
from compiler.passes.definitions import outer_names
from compiler.passes.effects import is_unnamed
from compiler.passes.flow import Flow
from compiler.terms import Apply, Const, Force, If, Lambda, Primitive, Term, Then, Try, Var, let, let_binder

_TAKING_SEVERAL = ("%listed-values", "%counted-values")
_GIVEN = "‹given›"


def with_single_values(whole: Term, dialect: Dialect) -> Term:
    giving = Flow(whole).calls_giving_what(lambda function: function.name == "values" and function.span.is_in_library)

    def walk(term: Term) -> tuple[Term, bool]:
        """Gives the new term, and whether it may give several values."""
        walked = [walk(child) for child in term.children()]
        if binder := let_binder(term):
            is_dropped = is_unnamed(binder) and walked[1][1] and binder.params[0] not in outer_names(binder.body)
            passing, dropping = [0], [1] if is_dropped else []
        else:
            passing, dropping = (
                _passing_on(term),
                [1] if _takes_several(term) else [0] if isinstance(term, Then) else [],
            )
        parts = [
            _single(part, dialect) if may_give and at not in passing + dropping else part
            for at, (part, may_give) in enumerate(walked)
        ]
        is_a_source = term in giving or type(term) is Force or getattr(term, "operator", None) is Operator.CALLCC
        is_a_value = isinstance(term, Lambda) and term.role != "let"
        may_give = is_a_source or (any(walked[at][1] for at in passing) and not is_a_value)
        return term.with_children(parts) if parts else term, may_give

    return walk(whole)[0]


def _passing_on(term: Term) -> list[int]:
    """Gives the places of the children whose values are those of the term, or of calling or forcing it."""
    if type(term) is If:
        return [1, 2]
    if type(term) is Try:
        return [0, 1]
    has_a_last_part = hasattr(term, "body") or isinstance(term, Then)
    return [len(term.children()) - 1] if has_a_last_part else []


def _takes_several(term: Term) -> bool:
    return isinstance(term, Apply) and type(term.function) is Var and term.function.name in _TAKING_SEVERAL


def _single(term: Term, dialect: Dialect) -> Term:
    span, given = term.span, Var(term.span, _GIVEN)
    items = operation(span, Operator.ITEMS, given)
    if span.is_in_library:
        first = failure(span, "several values are not supported here:", [items], FaultKind.UNSUPPORTED)
    else:
        first = failure(span, "one value is needed here, and these are given:", [items], FaultKind.BROKEN_CONTRACT)
    if not (span.is_in_library or dialect.is_rackets):
        first = If(span, operation(span, Operator.IS_PAIR, items), operation(span, Operator.CAR, items), first)
    are_several = Primitive(span, Operator.IS_A, (given, Const(span, Symbol(VALUES.name))))
    return let(span, [_GIVEN], [term], If(span, are_several, first, given))
