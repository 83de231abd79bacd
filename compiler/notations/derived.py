"""The forms that Scheme and ML both derive from the few kinds of term, and how both treat output."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from compiler.data import FALSE, NIL, TRUE, is_string, make_string
from compiler.operators import Operator
from compiler.terms import Const, If, LetRec, Primitive, Term, let_binder
from compiler.text.diagnostics import Diagnostic, Problem, Report
from compiler.text.source import Span

NEEDS_CESK = "needs the cesk machine, which this version does not have"


def operation(span: Span, operator: Operator, *operands: Term) -> Term:
    return Primitive(span, operator, operands)


def equals(span: Span, term: Term, atom: Any) -> Term:
    return Primitive(span, Operator.EQ, (term, Const(span, atom)))


def sameness(span: Span, operator: Operator, a: Term, b: Term) -> Term:
    """Beside an atom the machines' own EQ does as well, but that it cannot tell two equal strings apart."""
    atoms = [each.value for each in (a, b) if isinstance(each, Const) and type(each.value) is not tuple]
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


def failure(span: Span, words: str, values: Sequence[Term]) -> Term:
    return Primitive(span, Operator.FAIL, (Const(span, make_string(words)), list_of(span, values)))


@dataclass(slots=True, eq=False, repr=False)
class Output(Term):
    """A call that prints its operand, or with none a new line. No machine meets one: see `Outputs`."""

    operand: Term | None

    def children(self) -> tuple[Term, ...]:
        return (self.operand,) if self.operand else ()


def is_newline(term: Term) -> bool:
    return isinstance(term, Output) and term.operand is None


class Outputs:
    """The output in one top-level item. Where a term ends in some, that is its result; any other is refused."""

    def __init__(self, report: Report, nothing: Any) -> None:
        self._report = report
        self._nothing = nothing
        self._refusals: dict[Term, Diagnostic] = {}

    def new(self, span: Span, word: str, operand: Term | None) -> Term:
        output = Output(span, operand)
        message = f"{word} is not the last thing that a term does, so it {NEEDS_CESK}"
        hint = f"leave out {word}: a term's value is printed anyway"
        self._refusals[output] = self._report.diagnose(span, message, hint, Problem.LACKING)
        return output

    def trimmed(self, sequence: list[Term]) -> list[Term]:
        """Terms that run one after another, without the new lines that only set off some other output."""
        printed = [term for term in sequence if not is_newline(term)]
        if not printed or isinstance(printed[-1], Output):
            printed = printed or sequence[-1:]
            for term in set(sequence) - set(printed):
                del self._refusals[term]
            return printed
        return sequence

    def ending(self, term: Term) -> Term:
        """The term, with each output that it can end in replaced by what that prints."""
        if not self._refusals:
            return term
        if isinstance(term, Output):
            self._refusals.pop(term, None)
            return term.operand or Const(term.span, self._nothing)
        if isinstance(term, If):
            term.then, term.otherwise = self.ending(term.then), self.ending(term.otherwise)
        elif binder := term if isinstance(term, LetRec) else let_binder(term):
            binder.body = self.ending(binder.body)
        return term

    def refuse_the_rest(self) -> None:
        self._report.errors += self._refusals.values()
        self._refusals.clear()
