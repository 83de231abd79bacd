"""What changes in a program that may have floats. One without them keeps the plain definitions, and their steps."""

from compiler.data import TRUE
from compiler.faults import FaultKind
from compiler.notations.reading.derived import conjunction, equals, failure, operation
from compiler.notations.scheme.dialects import Dialect
from compiler.operators import Operator
from compiler.passes.flow import Flow, rewritten
from compiler.terms import Const, If, Lambda, Primitive, Term, Var, subterms

_INSTEAD_OF: dict[tuple[str | None, ...], Operator] = {
    ("min", "a", "b"): Operator.MIN,
    ("max", "a", "b"): Operator.MAX,
    ("abs", "n"): Operator.MAGNITUDE,
    ("expt", "base", "power"): Operator.POWER,
}


def for_floats(whole: Term, flow: Flow, dialect: Dialect) -> Term:
    """`(max 3 2.0)` is a float, `(abs -0.0)` has no sign, and `expt` takes any power."""
    functions = [(term, kind) for term, kind in flow.functions if term.span.is_in_library]
    with_a_radix = [
        term
        for term, kind in functions
        if (term.name, *term.params) == ("number->string", "n", "radix")
        and (flow.has_reals or flow.may_get_a_fraction(kind, 0))
    ]
    if not (
        flow.has_reals or any(term.name == "expt" and flow.may_get_a_fraction(kind, 1) for term, kind in functions)
    ):
        return rewritten(whole, dict.fromkeys(with_a_radix, _only_for_integers)) if with_a_radix else whole

    def changed(term: Term) -> Term:
        if isinstance(term, Primitive):
            return Primitive(term.span, dialect.on_floats[term.operator], term.operands)
        assert isinstance(term, Lambda)
        operator, operands = _INSTEAD_OF[term.name, *term.params], tuple(Var(term.span, name) for name in term.params)
        return term.with_children([Primitive(term.span, dialect.on_floats.get(operator, operator), operands)])

    changes = {term: changed for term in subterms(whole) if _must_change(term, dialect)}
    return rewritten(whole, changes | dict.fromkeys(with_a_radix, _only_for_integers))


def _only_for_integers(function: Lambda) -> Term:
    span, number = function.span, Var(function.span, "n")
    is_whole = conjunction(span, [operation(span, test, number) for test in (Operator.IS_EXACT, Operator.IS_INTEGER)])
    refusal = failure(span, "a radix for a fraction or a float is not supported:", [number], FaultKind.UNSUPPORTED)
    is_possible = If(span, is_whole, Const(span, TRUE), equals(span, Var(span, "radix"), 10))
    return function.with_children([If(span, is_possible, function.body, refusal)])


def _must_change(term: Term, dialect: Dialect) -> bool:
    if type(term) is Lambda:
        return (term.name, *term.params) in _INSTEAD_OF and term.span.is_in_library
    return type(term) is Primitive and term.operator in dialect.on_floats
