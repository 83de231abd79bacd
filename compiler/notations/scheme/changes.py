"""What is linked otherwise in a program that changes its pairs or vectors.

The library's plain definitions read their lists early, share as they like, and trust that a list ends. They are short,
and take few steps, so they stay wherever no change could show that.
"""

from collections.abc import Callable, Collection

from compiler.notations.reading.reach import Entry
from compiler.notations.scheme.library import FOR_CHANGES
from compiler.operators import Operator
from compiler.passes.effects import Effect, effect_of
from compiler.passes.flow import Flow, rewritten
from compiler.terms import Lambda, Primitive, Term, Var, compound_subterms

_GIVING_A_LIST = ("sort", "concatenate", "append-map", "append-map⁺", "delete-duplicates")
# In these procedures of the library, another operation does the same work in the same step, and sees the store.
_SEEING_THE_STORE = {
    ("length", Operator.EQ): Operator.IS_END,
    ("reverse", Operator.EQ): Operator.IS_END,
    ("list?", Operator.IS_PAIR): Operator.IS_BEFORE_AN_END,
    ("%rows", Operator.ITEMS): Operator.SLOTS,
}
ROW = "‹row›"  # of a `for` loop


def needing_care(whole: Term, entries: Collection[Entry], library: Collection[str]) -> list[str]:
    """Gives the library's procedures whose result may be changed, or that call back what may change something."""
    names = {e.term.span: e.names[0] for e in entries if e.position < 0 and e.names[0] + FOR_CHANGES in library}
    if not names:
        return []
    flow, found = Flow(whole), set()
    for function, kind in flow.functions:
        if (name := names.get(function.span)) in _GIVING_A_LIST:
            found |= {name} if flow.may_tell_from_a_copy(kind, is_the_result=True) else set()
        elif name and flow.may_call_back(kind, lambda term: effect_of(term) is Effect.CHANGES):
            found.add(name)
    return sorted(filter(None, found))


def seeing_changes(whole: Term) -> Term:
    """A list's end is looked for, and a loop reads a vector's item only when it comes to it."""
    operators: dict[Term, Operator] = {}
    for term in compound_subterms(whole):
        if type(term) is Lambda and term.span.is_in_library:
            operations = (part for part in compound_subterms(term) if type(part) is Primitive)
            operators |= {
                part: other for part in operations if (other := _SEEING_THE_STORE.get((term.name or "", part.operator)))
            }
        elif type(term) is Primitive and type(row := term.operands[0]) is Var and row.name == ROW:
            operators[term] = Operator.IN_SLOT
    return rewritten(whole, {term: _applying(operator) for term, operator in operators.items()})


def _applying(operator: Operator) -> Callable[[Primitive], Term]:
    return lambda term: Primitive(term.span, operator, term.operands)
