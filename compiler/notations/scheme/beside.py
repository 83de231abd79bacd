"""An expression of the debugger's that calls the run's own procedures.

Linking has fitted each procedure to the calls and the numbers that the program gives it, and the expression may give it
others. So each closure that the expression can reach is linked again, from its source, together with the expression.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from compiler.notations.reading.derived import operation, record_of
from compiler.notations.reading.items import RunValues
from compiler.operators import Operator
from compiler.passes.definitions import outer_names
from compiler.passes.scope import Scope
from compiler.records import Record
from compiler.terms import Assign, Const, Lambda, LetRec, Term, Var, binds, let
from compiler.text.source import NOWHERE, Span

_MOST_LOOKED_AT = 20_000


class Relinking:
    def __init__(self, sources: Mapping[tuple[Span, str | None], Lambda], run: RunValues, assigned: set[str]) -> None:
        self._sources, self._run, self._assigned = sources, run, assigned
        self.given: dict[str, Any] = {}  # the plain values that the new term takes from the run
        self._procedures: dict[str, Term] = {}
        self._names: dict[Hashable, Term] = {}
        self._assignments: list[tuple[str, Term]] = []
        self._looked_at = 0

    def term(self, expression: Term) -> Term:
        term = self._closed(expression, self._run.variables.get)
        for name, value in self._assignments:
            term = let(NOWHERE, ["‹›"], [Assign(NOWHERE, Var(NOWHERE, name), value)], term)
        return (
            LetRec(NOWHERE, tuple(self._procedures), tuple(self._procedures.values()), term)
            if self._procedures
            else term
        )

    def _closed(self, term: Term, variable: Callable[[str], tuple[Hashable, Any] | None]) -> Term:
        found = {name: binding for name in outer_names(term) if (binding := variable(name))}
        return _substituted(term, {name: self._variable(name, *binding) for name, binding in found.items()}, Scope())

    def _variable(self, name: str, binding: Hashable, value: Any) -> Term:
        if (key := (binding, name)) not in self._names:
            if name in self._assigned:  # so all that see it must see one location
                self._names[key] = location = self._taken(name, value)
                if term := self._with_procedures(value, set()):
                    self._assignments.append((location.name, term))
            else:
                self._names[key] = self._with_procedures(value, set()) or self._taken(name, value)
        return self._names[key]

    def _taken(self, name: str, value: Any) -> Var:
        self.given[own := f"{name}·{len(self.given)}"] = value
        return Var(NOWHERE, own)

    def _with_procedures(self, value: Any, around: set[int]) -> Term | None:
        """Gives a term that builds the value again, unless it has no procedure in it."""
        self._looked_at += 1
        if (procedure := self._run.procedure(value)) and (source := self._sources.get(procedure[1:3])):
            if procedure.identity not in self._names:
                name = f"{procedure.name or 'λ'}·p{len(self._procedures)}"
                self._names[procedure.identity], self._procedures[name] = Var(NOWHERE, name), source
                self._procedures[name] = self._closed(source, procedure.variable)
            return self._names[procedure.identity]
        if type(value) not in (tuple, Record) or id(value) in around or self._looked_at > _MOST_LOOKED_AT:
            return None
        around.add(id(value))
        parts = [*now.values()] if type(now := self._run.now(value)) is Record else now
        terms = [self._with_procedures(part, around) for part in parts]
        around.remove(id(value))
        if not any(terms):
            return None
        items = [term or self._plain(part) for term, part in zip(terms, parts, strict=True)]
        return record_of(NOWHERE, now.kind, items) if type(now) is Record else operation(NOWHERE, Operator.CONS, *items)

    def _plain(self, value: Any) -> Term:
        return Const(NOWHERE, value) if isinstance(value, int) else self._taken("‹part›", value)


def _substituted(term: Term, values: Mapping[str, Term], bound: Scope[None]) -> Term:
    if type(term) is Var:
        return term if term.name in bound else values.get(term.name, term)
    bound.enter([(name, None) for name in binds(term)])
    parts = [_substituted(child, values, bound) for child in term.children()]
    bound.leave()
    return term.with_children(parts)
