"""Recognising Church numerals and booleans in a result."""

from compiler.limits import deep_recursion
from compiler.terms import Apply, Free, Lambda, Term, subterms
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.showing.readback import read_back
from machines.showing.results import normalized
from machines.values import Closure, LimitReached, Stuck

_MOST_STEPS = 30_000
_LARGEST_TERM = 5_000


def church_meaning(machine: Machine, value: object, budget: Budget) -> str | None:
    """Gives what a pure term's result encodes, if a little more reduction shows that it encodes something."""
    if not (machine.program.pure and isinstance(value, Closure | Lambda)):
        return None
    with deep_recursion():
        term = read_back(machine, value)
        if any(count > _LARGEST_TERM for count, _ in enumerate(subterms(term))):
            return None
        try:
            with budget.share(_MOST_STEPS) as share:
                return _meaning(normalized(machine.program, term, share))
        except (LimitReached, Stuck):
            return None


def _meaning(term: Term) -> str | None:
    if not (isinstance(term, Lambda) and isinstance(term.body, Lambda)):
        return None
    (first,), (second,), body = term.params, term.body.params, term.body.body
    if _is_variable(body, first):
        return "Church true"
    count = 0
    while isinstance(body, Apply) and _is_variable(body.function, first):
        body, count = body.arguments[0], count + 1
    if not _is_variable(body, second):
        return None
    return f"the Church numeral {count}" if count else "the Church numeral 0, and Church false"


def _is_variable(term: Term, name: str) -> bool:
    return isinstance(term, Free) and term.name == name
