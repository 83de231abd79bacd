"""Watchpoints: a variable, or a place in some data, is about to be changed."""

import re
from collections.abc import Sequence
from typing import Any

from compiler.limits import deep_recursion
from compiler.operators import ARITHMETIC, Operator
from compiler.passes.effects import Effect, effects_in
from compiler.terms import Const, Primitive, Term, Var, subterms
from compiler.text.diagnostics import InputError, Report, SourceError, did_you_mean
from compiler.text.source import Source
from machines.abilities import Assigner, Toplevel, as_it_is_now
from machines.comparing import are_equal_atoms
from machines.frames import calls_in
from machines.primitives import operate
from machines.protocol import Machine, State
from machines.values import Env, Reference, Stuck
from tui.debugger.inspecting.expressions import Scope
from tui.debugger.stopping.triggers import Trigger

_PLACES = {Operator.CAR, Operator.CDR, Operator.GET, Operator.DEREF}
_ON_THE_WAY = {*_PLACES, *ARITHMETIC, Operator.FIELD}
_MOST_CALLERS = 50


def watch_for(machine: Machine, text: str) -> Trigger:
    program = machine.program
    is_a_name = text in program.bound_names or not (program.notation.library and re.search(r"^[(!]|\.", text))
    return _Variable(machine, text) if is_a_name else _Place(machine, text)


def _assigner(machine: Machine) -> Assigner:
    if machine.program.has_state and isinstance(machine, Assigner):
        return machine
    hint = machine.program.elsewhere(lambda _, term: bool({Effect.ASSIGNMENT, Effect.CHANGES} & effects_in([term])))
    raise InputError("nothing is assigned in this term", hint or "`origin` finds the step that made a value")


class _Variable(Trigger):
    """A variable is about to be assigned, or the reference that it was defined as, or holds here."""

    def __init__(self, machine: Machine, name: str) -> None:
        super().__init__(machine)
        names = machine.program.bound_names
        self._name = next(
            (known for known in sorted(names, key=lambda known: known != name) if known.lower() == name.lower()), ""
        )
        if not self._name and (hint := machine.program.binding_elsewhere(name)):
            raise InputError(f"this run has no variable {name}", hint)
        self._assignment = _assigner(machine).assignment
        if not self._name:
            raise InputError(
                f"the program has no variable {name}", did_you_mean(name, sorted(names)) or "check its spelling"
            )

    def due(self, state: State) -> Sequence[Scope]:
        machine, env = self._machine, self._machine.environment(state)
        if (assignment := self._assignment(state)) is None or assignment.label is not None:
            return ()
        held = machine.find(env, self._name)
        is_held = type(held) is Reference and held.location.label == assignment.location.label
        return (
            [Scope(env, assignment.value)] if is_held or assignment.location.names[0].lstrip("!") == self._name else ()
        )


class _Place(Trigger):
    """Watches a place such as `(car p)` or `r.count`.

    It is found anew at each change, in the nearest call that has its variables.
    """

    def __init__(self, machine: Machine, text: str) -> None:
        super().__init__(machine)
        self._assignment = _assigner(machine).assignment
        program, report = machine.program, Report(Source("the place", text))
        with deep_recursion():
            item = program.reading.expression(report, program.bound_names - {*program.reading.written_out()})
        if item.errors:
            raise SourceError(item.errors)
        parts = list(subterms(place := item.term))
        if not (type(place) is Primitive and place.operator in _PLACES and all(map(_is_on_the_way, parts))):
            raise InputError(
                f"{text} is no place in some data", "write (car p), (vector-ref v 0), (posn-x p), r.count or a.(0)"
            )
        self._place, self._names = place, {part.name for part in parts if type(part) is Var}

    def due(self, state: State) -> Sequence[Scope]:
        machine, here = self._machine, self._machine.environment(state)
        if (change := self._assignment(state)) is None:
            return ()
        callers = (call.here for call, _ in zip(calls_in(machine.frame), range(_MOST_CALLERS), strict=False))
        top = machine.global_environment() if isinstance(machine, Toplevel) else None
        for env in (here, *callers, top):
            if all(machine.find(env, name) is not None for name in self._names):
                return [Scope(here, change.value)] if self._is_at(change.location, change.label, env) else ()
        return ()

    def _is_at(self, changed: Any, label: Any, env: Env | None) -> bool:
        try:
            whole, *index = [self._value(operand, env) for operand in self._place.operands]
            self._value(self._place, env)  # a change that will be stuck changes nothing
        except Stuck:
            return False
        if type(whole) is Reference:
            return type(changed) is Env and whole.location.label == changed.label
        is_the_half = not index and getattr(label, "text", None) == self._place.operator.name.lower()
        return whole is changed and (is_the_half or (bool(index) and are_equal_atoms(index[0], label)))

    def _value(self, term: Term, env: Env | None) -> Any:
        if not isinstance(term, Primitive):
            return self._machine.find(env, term.name) if isinstance(term, Var) else getattr(term, "value", None)
        first, *rest = [self._value(operand, env) for operand in term.operands]
        if term.operator is not Operator.DEREF:
            return operate(term, as_it_is_now(self._machine, first), *rest)
        if type(first) is not Reference:
            raise Stuck("it is no reference")
        return next(self._machine.bindings(first.location))[1]


def _is_on_the_way(term: Term) -> bool:
    return isinstance(term, Var | Const) or (isinstance(term, Primitive) and term.operator in _ON_THE_WAY)
