"""What changes in a program that may have floats. One without them keeps the plain definitions, and their steps."""

from compiler.notations.scheme.dialects import Dialect
from compiler.operators import Operator
from compiler.passes.flow import Flow, rewritten
from compiler.terms import Apply, Const, Lambda, Primitive, Term, Var, subterms

_INSTEAD_OF: dict[tuple[str | None, ...], Operator] = {
    ("min", "a", "b"): Operator.MIN,
    ("max", "a", "b"): Operator.MAX,
    ("abs", "n"): Operator.MAGNITUDE,
    ("expt", "base", "power"): Operator.POWER,
}


def for_floats(whole: Term, flow: Flow, dialect: Dialect) -> Term:
    """`(max 3 2.0)` is a float, `(abs -0.0)` has no sign, and `expt` takes any power."""
    if not (flow.has_reals or any(_takes_a_root(call) for call, _ in flow.calls)):
        return whole

    def changed(term: Term) -> Term:
        if isinstance(term, Primitive):
            return Primitive(term.span, dialect.on_floats[term.operator], term.operands)
        assert isinstance(term, Lambda)
        operator, operands = _INSTEAD_OF[term.name, *term.params], tuple(Var(term.span, name) for name in term.params)
        return term.with_children([Primitive(term.span, dialect.on_floats.get(operator, operator), operands)])

    return rewritten(whole, {term: changed for term in subterms(whole) if _must_change(term, dialect)})


def _takes_a_root(call: Apply) -> bool:
    """Says whether the term takes a root, as `(expt x (/ 1 n))` does."""
    if type(call.function) is not Var or call.function.name != "expt" or len(call.arguments) != 2:
        return False
    power = call.arguments[1]
    return type(power) is Primitive and power.operator is Operator.EXACT_DIV and type(power.operands[0]) is Const


def _must_change(term: Term, dialect: Dialect) -> bool:
    if type(term) is Lambda:
        return (term.name, *term.params) in _INSTEAD_OF and term.span.is_in_library
    return type(term) is Primitive and term.operator in dialect.on_floats
