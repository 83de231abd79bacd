"""Which step made a value.

A value is followed by its identity. A replay gives each new value one of its own, even the number 1,
and notes the step; the value asked about is then looked up. The replay starts a little way back, and
further back each time that it finds nothing.
"""

import sys
from collections.abc import Generator
from dataclasses import replace
from itertools import islice
from typing import Any

from compiler.data import Int63, Symbol
from compiler.terms import Free
from compiler.text.diagnostics import InputError, count_of
from machines.protocol import Machine, State
from machines.registers import Register, Stack
from machines.stepping import Moment
from tui.debugger.timeline import Timeline

_SLICE = 2000
_NO_STACK = object()


class _Number(int):
    """Python shares its small integers, but not those of a subclass."""


def find_origin(timeline: Timeline, register: Register, index: int) -> Generator[None, None, int]:
    """The step after which the value first stood in a register. It is 0 for a part of the program or its arguments."""
    machine, now = timeline.machine, timeline.now
    if not any(rule.makes for rule in machine.rules):
        raise InputError(f"the rules of {machine.name} do not say what they make", "give them `makes=`")
    machine.clock = now.clock
    _item(machine, now.state, register, index)
    distance = 64
    while True:
        start = timeline.before(max(0, now.step - distance))
        ledger = _Ledger(machine)
        state = yield from ledger.replay(start, now.step)
        step = ledger.step_of(_item(machine, state, register, index))
        if step or start.step == 0:
            return step
        distance = 8 * (now.step - start.step)


def _item(machine: Machine, state: State, register: Register, index: int) -> Any:
    content = state[machine.registers.index(register)]
    entry = next(islice(register.entries(machine, content), index, None), None)
    if entry is None:
        holds = count_of(sum(1 for _ in register.entries(machine, content)), "item")
        raise InputError(f"{register.name} has no item {index}: it holds {holds}", "the top is item 0")
    cell: Any = entry.place
    return cell[0] if isinstance(register, Stack) else entry.value


class _Ledger:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._positions = {register.name: position for position, register in enumerate(machine.registers)}
        self._made: dict[int, tuple[int, Any]] = {}  # by id; holding the value keeps its id from being reused
        self._room = 50_000

    def step_of(self, value: Any) -> int:
        return self._made.get(id(value), (0,))[0]

    def replay(self, start: Moment, stop: int) -> Generator[None, None, State]:
        machine, state = self._machine, start.state
        machine.clock = start.clock
        for step in range(start.step + 1, stop + 1):
            rule = machine.select(state)
            assert rule is not None
            before, state = state, rule.fire(machine, state)
            for name in (rule.makes if isinstance(rule.makes, str) else rule.makes(before)).split():
                state = self._note(step, before, state, self._positions[name])
            if step % _SLICE == 0:
                self._forget_the_dead()
                clock = machine.clock
                yield
                machine.clock = clock
        return state

    def _note(self, step: int, before: State, after: State, position: int) -> State:
        is_stack = isinstance(self._machine.registers[position], Stack)
        old, new = before[position], after[position]
        if new is None or (is_stack and new is old):
            return after
        value = new[0] if is_stack else new
        if id(value) in self._made or _was_taken_from_a_pair(value, old, new[1] if is_stack else _NO_STACK):
            return after
        value = _distinct(value)
        self._made[id(value)] = step, value
        return (*after[:position], (value, new[1]) if is_stack else value, *after[position + 1 :])

    def _forget_the_dead(self) -> None:
        if len(self._made) > self._room:
            # Two references are the ledger's own and the call's.
            self._made = {key: made for key, made in self._made.items() if sys.getrefcount(made[1]) > 2}
            self._room = max(self._room, 2 * len(self._made))


def _was_taken_from_a_pair(value: Any, old: Any, kept: Any) -> bool:
    """One rule may serve for all primitives, and CAR and CDR make nothing. `kept` is the stack that it left alone."""
    operands = [old] if kept is _NO_STACK else []
    while kept is not _NO_STACK and old is not kept and old is not None and len(operands) < 2:
        operands.append(old[0])
        old = old[1]
    return any(type(pair) is tuple and (pair[0] is value or pair[1] is value) for pair in operands)


def _distinct(value: Any) -> Any:
    """An equal value that is no other's object. The same constant may be loaded many times."""
    if isinstance(value, int):
        return Int63(value) if type(value) is Int63 else _Number(value)
    if isinstance(value, Symbol):
        return Symbol(value.text, value.atom)
    if type(value) is tuple:
        return (*value,)
    return replace(value) if isinstance(value, Free) else value
