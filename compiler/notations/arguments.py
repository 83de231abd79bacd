"""A program's arguments: reading them, and checking them against what it takes."""

from typing import Any

from compiler.limits import deep_recursion
from compiler.notations.sexpr import datum_of, read_nodes
from compiler.terms import Apply, Const, Lambda, LetRec, Operator, Primitive, Term, Var
from compiler.text.diagnostics import Diagnostic, InputError, Report, SourceError, count_of
from compiler.text.source import Source


def read_arguments(source: Source) -> list[Any]:
    """Each S-expression of the text, as data."""
    report = Report(source)
    nodes = read_nodes(report)
    if report.errors:
        raise report.failure()
    with deep_recursion():
        return [datum_of(node) for node in nodes]


def read_argument(position: int, text: str) -> Any:
    values = read_arguments(Source(f"argument {position}", text))
    if len(values) != 1:
        message = f"argument {position} holds {len(values)} S-expressions, and must be one"
        raise InputError(message, 'quote a list with its brackets: "(A B C)"')
    return values[0]


def check_arguments(source: Source, term: Term, given: int, curried: bool) -> None:
    """Refuse arguments that the program is known not to take."""
    value = _value_of(term)
    takes_apart = isinstance(value, Primitive) and value.operator in (Operator.CAR, Operator.CDR)
    if isinstance(value, Const | Primitive) and not takes_apart:
        message, hint = "wrong arguments: the program is not a function", "run it without arguments"
    elif isinstance(value, Lambda) and not curried and len(value.params) != given:
        takes = count_of(len(value.params), "argument")
        message = f"wrong arguments: {value.name or 'the program'} takes {takes}, and was given {given}"
        hint = f"its parameters are ({' '.join(value.params)}); each argument is one S-expression"
    else:
        return
    raise SourceError([Diagnostic(source, value.span, message, hint)])


def _value_of(term: Term) -> Term:
    """The term that gives the program's value, as far as its definitions show without running it."""
    known: dict[str, Term] = {}
    while True:
        match term:
            case LetRec():
                known.update(zip(term.params, term.values, strict=True))
                term = term.body
            case Apply(function=Lambda(role="let") as function):
                known.update(zip(function.params, term.arguments, strict=False))
                term = function.body
            case Var():
                return known.get(term.name, term)
            case _:
                return term
