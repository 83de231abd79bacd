"""From values back to the terms that they stand for, with no variable captured."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from compiler.passes.scope import Scope
from compiler.terms import Const, Free, Lambda, LetRec, Term, Var, binds
from compiler.text.source import NOWHERE
from machines.abilities import Reducer, presenter_of
from machines.protocol import Machine
from machines.values import Cell, Closure, Env, Promise, is_suspension


class _Names:
    """Makes names that the program does not use."""

    def __init__(self, machine: Machine) -> None:
        self._program = machine.program
        self._numbers: dict[str, count[int]] = {}

    def fresh(self, name: str) -> str:
        stem = name.rstrip("0123456789") if name[0].isalpha() else "v"
        names = (f"{stem}{number}" for number in self._numbers.setdefault(stem, count(1)))
        return next(
            new for new in names if new not in self._program.free_names and new not in self._program.bound_names
        )


def read_back(machine: Machine, value: Any) -> Term:
    """Gives the value with its environments substituted, and nothing more evaluated."""
    is_a_term_already = isinstance(value, Term) and isinstance(machine, Reducer)
    return value if is_a_term_already else _Substitution(machine).value(value)


class _Substitution:
    """A value has no variables but the program's free ones, so only a binder named like those can capture."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        names, program = _Names(machine), machine.program
        self.renamed = {name: names.fresh(name) for name in sorted(program.free_names & program.bound_names)}
        self.presenter = presenter_of(machine)
        # So that a shared value is read once. It is held too, or its id might be used again.
        self.done: dict[int, tuple[Any, Term | None]] = {}

    def value(self, value: Any, if_circular: Term | None = None) -> Term:
        value = self.presenter.meaning(value) if self.presenter else value
        if id(value) not in self.done:
            self.done[id(value)] = value, None
            self.done[id(value)] = value, self._value(value)
        return self.done[id(value)][1] or if_circular or Free(NOWHERE, "…")

    def _value(self, value: Any) -> Term:
        match value:
            case Promise() if self.machine.program.pure:
                return self.value(value.value if self.machine.is_written(value) else value.source)
            case Closure() if self.machine.program.pure or is_suspension(value):
                return self._term(value.term, value.env, Scope())
            case Const():
                return self.value(value.value)
            case Term():
                return value.with_children([self.value(child) for child in value.children()])
        return Const(NOWHERE, value)

    def _term(self, term: Term, env: Env | None, inner: Scope[None]) -> Term:
        if isinstance(term, Var):
            if term.name in inner:
                return Var(term.span, self.renamed.get(term.name, term.name))
            link = env
            while link is not None and term.name not in link.names:
                link = link.outer
            # A recursive definition stays a name: it would be substituted into itself without end.
            is_open = link is None or type(link.value) is Cell
            return term if is_open else self.value(self.machine.find(link, term.name), term)
        if self.presenter and isinstance(term, Const):
            return self.value(term)
        inner.enter((name, None) for name in binds(term))
        result = term.with_children([self._term(child, env, inner) for child in term.children()])
        inner.leave()
        if isinstance(result, Lambda | LetRec):
            result.params = tuple(self.renamed.get(name, name) for name in result.params)
        return result


def normal_form(machine: Machine, value: Any, evaluate: Callable[[Any], Any]) -> Term:
    """Go on under each λ, with a free variable for its parameter, and in each irreducible term's parts."""
    names = _Names(machine)
    taken = set(machine.program.free_names)

    def normal(value: Any) -> Term:
        value = evaluate(value.value if isinstance(value, Const) else value)
        if isinstance(value, Closure) and isinstance(function := value.term, Lambda):
            (name,) = function.params
            name = names.fresh(name) if name in taken else name
            taken.add(name)
            env = machine.bind(function, Free(function.span, name), value.env)
            body = normal(Closure(function.body, env))
            taken.remove(name)
            return replace(function, params=(name,), body=body)
        if isinstance(value, Term):
            return value.with_children([normal(child) for child in value.children()])
        return Const(NOWHERE, value)

    return normal(value)
