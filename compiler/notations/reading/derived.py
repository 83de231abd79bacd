"""The forms that Scheme and ML both derive from the few kinds of term."""

from collections.abc import Sequence
from typing import Any

from compiler.data import FALSE, NIL, TRUE, Int63, Symbol, is_string, make_string, string_content
from compiler.faults import FaultKind
from compiler.operators import Operator
from compiler.terms import Const, If, Lambda, Primitive, Term, Try
from compiler.text.source import Span


def operation(span: Span, operator: Operator, *operands: Term) -> Term:
    return Primitive(span, operator, operands)


def equals(span: Span, term: Term, atom: Any) -> Term:
    return Primitive(span, Operator.EQ, (term, Const(span, atom)))


def sameness(span: Span, operator: Operator, a: Term, b: Term) -> Term:
    """Beside an atom the machines' own EQ does as well, but that it cannot tell two equal strings apart."""
    atoms = [each.value for each in (a, b) if isinstance(each, Const) and type(each.value) in (int, Int63, Symbol)]
    is_enough = any(operator is not Operator.SAME or not is_string(atom) for atom in atoms)
    return Primitive(span, Operator.EQ if is_enough else operator, (a, b))


def negation(span: Span, term: Term) -> Term:
    return equals(span, term, FALSE)


def conjunction(span: Span, tests: Sequence[Term]) -> Term:
    term = tests[-1] if tests else Const(span, TRUE)
    for test in reversed(tests[:-1]):
        term = If(span, test, term, Const(span, FALSE))
    return term


def list_of(span: Span, items: Sequence[Term], tail: Term | None = None) -> Term:
    term = tail or Const(span, NIL)
    for item in reversed(items):
        term = Primitive(span, Operator.CONS, (item, term))
    return term


def failure(span: Span, words: str, values: Sequence[Term], kind: FaultKind = FaultKind.OTHER) -> Term:
    return Primitive(span, Operator.FAIL, (Const(span, kind.message(words)), list_of(span, values)))


def unsupported(span: Span, words: Term) -> Term:
    """Builds the fault by which a library says that it cannot go on. The words are a string constant."""
    assert type(words) is Const
    return failure(span, string_content(words.value), [], FaultKind.UNSUPPORTED)


def newline(span: Span) -> Term:
    return operation(span, Operator.LINE, Const(span, make_string("")))


def record_of(span: Span, kind: Symbol, items: Sequence[Term]) -> Term:
    return Primitive(span, Operator.RECORD, (Const(span, kind), list_of(span, items)))


def field_of(span: Span, record: Term, label: str) -> Term:
    return Primitive(span, Operator.GET, (record, Const(span, Symbol(label))))


def setting(span: Span, operator: Operator, whole: Term, place: Term | str, value: Term) -> Term:
    """Builds the term for WITH and CHANGE."""
    label = Const(span, Symbol(place)) if isinstance(place, str) else place
    return Primitive(span, operator, (whole, Primitive(span, Operator.CONS, (label, value))))


def handled(span: Span, body: Term, name: str, handler: Term, catches: frozenset[str] | None = None) -> Term:
    return Try(span, body, Lambda(span, (name,), handler, role="let"), catches)
