"""Telling one value from others that look like it, and finding what has held it for long.

An old value mostly waits in one place: a cell of a stack, or a link of an environment. It is no younger than that
holder, so the search for its origin can jump back to where the holder was made.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import reduce
from itertools import count, islice
from operator import getitem
from typing import Any, NamedTuple

from compiler.data import Int63, Symbol
from compiler.operators import Operator
from compiler.program import Feature
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Free, Primitive, subterms
from machines.protocol import Machine, State, is_built_in
from machines.registers import Stack
from machines.running.stepping import Moment
from machines.values import Cell, Closure, Env
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import Timeline

Locator = Callable[[State], Any]  # finds one value again, in any replay of one step
_MOST_CELLS, _MOST_LINKS, _DEEPEST, _MOST_VISITS = 200, 20, 300, 20_000


class _Number(int):
    """Python shares its small integers, but not those of a subclass."""

    __slots__ = ()


def look_of(value: Any, depth: int = 2) -> object:
    """Gives what is quick to see of a value, and is the same in every replay."""
    if isinstance(value, int):
        return value
    if isinstance(value, tuple):
        return tuple([look_of(part, depth - 1) for part in value]) if depth else ()
    if isinstance(value, Closure):
        return value.term, look_of(value.env)
    return value.atom if isinstance(value, Symbol) else (value.label,) if isinstance(value, Env | Cell) else type(value)


def distinct(value: Any) -> Any:
    """Gives an equal value that is no other's object. The same constant may be loaded many times."""
    if isinstance(value, int):
        return Int63(value) if type(value) is Int63 else _Number(value)
    if type(value) is Symbol:
        return Symbol(value.text, value.atom)
    return (*value,) if type(value) is tuple else copy(value) if isinstance(value, Free | Real | Record) else value


class MarkedValue(NamedTuple):
    mark: Any
    holder: Any  # an `Env`, or a cell of a stack
    position: int | None  # of that stack, among the registers
    path: tuple[int, ...]  # to the value, in the holder's tuples

    def at_its_making(self, timeline: Timeline, earlier: list[Moment]) -> Lookup[tuple[Moment, Locator]]:
        """Gives an early moment that has the holder. The last of the `earlier` ones has it."""
        machine, holder, position = timeline.machine, self.holder, self.position

        def inside(value: Any) -> Any:
            return reduce(getitem, self.path, value)

        if position is None:
            made = yield from timeline.first_where(
                lambda clock: clock.environments >= holder.label, lambda: machine.clock.environments >= holder.label
            )
            return made, lambda state: next(
                (inside(link.value) for link in _links(machine.environment(state)) if link.label == holder.label), None
            )

        def place_in(moment: Moment) -> int | None:
            return next((at for at, cell in enumerate(_cells(moment.state[position])) if cell is holder), None)

        first = earlier[bisect_left(earlier, True, hi=len(earlier) - 1, key=lambda each: place_in(each) is not None)]
        place = place_in(first)
        return first, lambda state: inside(next(islice(_cells(state[position]), place, None))[0])


def _cells(stack: Any) -> Iterator[Any]:
    while type(stack) is tuple and len(stack) == 2:
        yield stack
        stack = stack[1]


def _links(env: Any) -> Iterator[Env]:
    while type(env) is Env:
        yield env
        env = env.outer


def may_be_copied(machine: Machine) -> bool:
    """Says whether no rule can tell a state's data from a copy of it."""
    program = machine.program
    compares = any(
        type(term) is Primitive and Operator.SAME in (term.operator, term.general) for term in subterms(program.term)
    )
    return is_built_in(type(machine)) and not (compares or program.code or Feature.CHANGES in program.features)


@contextmanager
def marked(machine: Machine, state: State, look: object, held: list[MarkedValue]) -> Iterator[State]:
    """Gives the state, with a mark for each value of that look near the top of a stack or in an environment there."""
    envs, changed = [machine.environment(state)], dict[Env, Any]()
    visits = count()

    def with_marks(value: Any, holder: Any, position: int | None, path: tuple[int, ...] = ()) -> Any:
        if look_of(value) == look and ((mark := distinct(value)) is not value or isinstance(value, Closure | Cell)):
            held.append(MarkedValue(mark, holder, position, path))
            return mark
        if position is not None:
            envs.extend(part for part in (value if isinstance(value, tuple) else ()) if type(part) is Env)
        is_a_frames_part = bool(path) and type(value) is tuple and len(value) > 2  # which only the debugger reads
        if type(value) is not tuple or is_a_frames_part or len(path) == _DEEPEST or next(visits) > _MOST_VISITS:
            return value
        known, parts = len(held), [with_marks(part, holder, position, (*path, at)) for at, part in enumerate(value)]
        return tuple(parts) if len(held) > known else value

    contents = list(state)
    for position, register in enumerate(machine.registers):
        if type(register) is Stack and (cells := list(islice(_cells(state[position]), _MOST_CELLS))):
            contents[position] = cells[-1][1]
            for item in reversed([with_marks(cell[0], cell, position) for cell in cells]):
                contents[position] = item, contents[position]
    try:
        for link in (link for env in envs for link in islice(_links(env), _MOST_LINKS) if link not in changed):
            changed[link], link.value = link.value, with_marks(link.value, link, None)
        yield tuple(contents)
    finally:
        for link, value in changed.items():
            link.value = value
