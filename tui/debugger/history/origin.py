"""Which step made a value.

The run is replayed up to now. Whenever a rule makes something that looks like the value, that gets an identity of
its own, even the number 1, and its step is noted. The one that ends up in the value's place is the answer. The replay
starts a little way back, and further back each time that it finds none.
"""

from collections.abc import Generator
from contextlib import suppress
from copy import copy
from itertools import islice
from typing import Any

from compiler.data import Int63, Symbol
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Free, Primitive, subterms
from compiler.text.diagnostics import InputError, count_of
from compiler.text.source import Span
from machines.meter import METER
from machines.protocol import Machine, State, is_built_in
from machines.registers import Environment, Register, Stack
from machines.running import stepping
from machines.running.budget import Budget
from machines.running.leaps.leaper import leaper_for
from machines.running.outline import Marking, Outline
from machines.running.stepping import Moment, at
from machines.values import Cell, Closure, Env
from tui.debugger.history.timeline import Timeline

_SLICE_SECONDS, _LEAP = 0.02, 100_000


class _Number(int):
    """Python shares its small integers, but not those of a subclass."""


def find_origin(timeline: Timeline, register: Register, index: int, budget: Budget) -> Generator[None, None, int]:
    """The step after which the value first stood in a register. It is 0 for a part of the program or its arguments."""
    machine, now = timeline.machine, timeline.now
    if not any(rule.makes for rule in machine.rules):
        raise InputError(f"the rules of {machine.name} do not say what they make", "give them `makes=`")
    look = look_at(timeline, register, index)
    # A leap marks the values that it makes, but not the entries of the dump.
    is_dump = isinstance(register, Stack) and register is machine.registers[-1]
    kind = None if is_dump else int if isinstance(look, int) else type(_item(machine, now.state, register, index))
    distance = 64
    while True:
        start = timeline.before(max(0, now.step - distance))
        made: list[tuple[int, Any]] = []
        state = yield from _replay(machine, start, now.step, look, kind, made, budget)
        value = _item(machine, state, register, index)
        # There is only one of an operator, so it is listed for each time that it was pushed. The latest one counts.
        step = next((step for step, candidate in reversed(made) if candidate is value), 0)
        if step or start.step == 0:
            return step
        distance = 4 * (now.step - start.step)
        distance = now.step if 2 * distance > now.step else distance


def look_at(timeline: Timeline, register: Register, index: int) -> object:
    return _look_of(_item(at(timeline.machine, timeline.now), timeline.now.state, register, index))


def place_of(timeline: Timeline, look: object) -> Register | None:
    """The register on whose top a value has just been made."""
    for register in timeline.machine.registers:
        with suppress(InputError):
            if not isinstance(register, Environment) and look_at(timeline, register, 0) == look:
                return register
    return None


def _item(machine: Machine, state: State, register: Register, index: int) -> Any:
    content = state[machine.registers.index(register)]
    entry = next(islice(register.entries_in(machine, state, content), index, None), None)
    if entry is None:
        holds = count_of(sum(1 for _ in register.entries_in(machine, state, content)), "item")
        raise InputError(f"{register.name} has no item {index}: it holds {holds}", "the top is item 0")
    cell: Any = entry.place
    return cell[0] if isinstance(register, Stack) and type(cell) is tuple else entry.value


def _replay(
    machine: Machine,
    start: Moment,
    stop: int,
    look: object,
    kind: type | None,
    made: list[tuple[int, Any]],
    budget: Budget,
) -> Generator[None, None, State]:
    places = {each.name: (position, isinstance(each, Stack)) for position, each in enumerate(machine.registers)}
    selections = _selections(machine)
    state, step, leap_at = start.state, start.step, start.step + stepping.LEAP_AFTER
    leaper = leaper_for(machine) if kind else None

    def mark(value: Any, steps: int) -> Any:
        if _look_of(value) == look:
            made.append((step + steps, value := _distinct(value)))
        return value

    outline = Outline(marking=Marking(kind or object, look, mark))

    def go_on() -> None:
        nonlocal state, step, leap_at
        if leaper and step >= leap_at and not (steps := leaper.wait(state, stop - step)):
            state, fired = leaper.leap(state, min(stop - step - 1, _LEAP), outline)
            step += sum(fired)
            return
        leap_at = step + steps if leaper and step >= leap_at else leap_at
        rule, step = machine.select(state), step + 1
        assert rule is not None
        before, state = state, rule.fire(machine, state)
        for name in (rule.makes if isinstance(rule.makes, str) else rule.makes(before)).split():
            position, is_stack = places[name]
            content = state[position]
            if content is None or (is_stack and (content is before[position] or type(content) not in (tuple, list))):
                continue
            value = content[0] if is_stack else content
            if _look_of(value) == look and not (isinstance(rule.makes, str) and machine.focus(before) in selections):
                made.append((step, value := _distinct(value)))
                state = (
                    *state[:position],
                    type(content)((value, content[1])) if is_stack else value,
                    *state[position + 1 :],
                )

    paused = start
    while step < stop:
        at(machine, paused)
        outer = METER.start(_SLICE_SECONDS)
        try:
            while step < stop and not METER.is_over():
                go_on()
        finally:
            METER.stop(outer)
        paused = start._replace(clock=machine.clock)
        budget.check_memory(METER.largest)
        yield
    at(machine, paused)
    return state


def _selections(machine: Machine) -> set[Span]:
    """A user's one rule for all primitives may say that it always makes its result. At these places it does not."""
    terms = () if is_built_in(type(machine)) else subterms(machine.program.term)
    return {term.span for term in terms if isinstance(term, Primitive) and term.operator.takes_apart}


def _look_of(value: Any, depth: int = 2) -> object:
    """What is quick to see of a value, and is the same in every replay."""
    if isinstance(value, tuple):
        return tuple([_look_of(part, depth - 1) for part in value]) if depth else ()
    if isinstance(value, int):
        return value
    if isinstance(value, Closure):
        return value.term, _look_of(value.env)
    return value.atom if isinstance(value, Symbol) else (value.label,) if isinstance(value, Env | Cell) else type(value)


def _distinct(value: Any) -> Any:
    """An equal value that is no other's object. The same constant may be loaded many times."""
    if isinstance(value, int):
        return Int63(value) if type(value) is Int63 else _Number(value)
    if type(value) is Symbol:
        return Symbol(value.text, value.atom)
    return (*value,) if type(value) is tuple else copy(value) if isinstance(value, Free | Real | Record) else value
