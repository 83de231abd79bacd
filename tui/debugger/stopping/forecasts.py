"""What the prefilter can tell of a condition without testing it: how soon it may hold, and a simple value."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from compiler.data import Symbol
from compiler.operators import EFFECTS
from compiler.program import Feature, Program
from compiler.terms import Apply, Const, Lambda, Primitive, Term, Var
from machines.primitives import operate
from machines.protocol import Machine, State, is_built_in
from machines.registers import Register, Stack
from machines.running.stop_conditions import Growth, NextCheck
from machines.values import Env, LimitReached, Stuck
from tui.debugger.aside import UNSURE, Aside

Comparison = Callable[[int, int], bool]
QuickEvaluator = Callable[[Env | None], Any]  # a value, or UNSURE
_NEVER, _DEEPEST = sys.maxsize, 20


def _first_from(start: int, holds: Comparison, number: int) -> int:
    return next((each for each in (start, number, number + 1) if each >= start and holds(each, number)), _NEVER)


def next_check_of_step(holds: Comparison, number: int) -> NextCheck:
    return lambda step, state: _first_from(step, holds, number)


class Length:
    """A register's length at every step. A stack is counted only down to a cell that was counted before."""

    def __init__(self, machine: Machine, register: Register) -> None:
        self._machine = machine
        self._register = register
        self._position = machine.registers.index(register)
        self._cells: list[Any] = []  # of the stack last measured, bottom first
        self._heights: dict[int, int] = {}

    def of(self, state: State) -> int:
        content = state[self._position]
        if not isinstance(self._register, Stack):
            return sum(1 for _ in self._register.entries_in(self._machine, state, content))
        new = []
        while content is not None and id(content) not in self._heights:
            new.append(content)
            content = content[1]
        shared = self._heights.get(id(content), 0)
        while len(self._cells) > shared:
            del self._heights[id(self._cells.pop())]
        for cell in reversed(new):
            self._cells.append(cell)
            self._heights[id(cell)] = len(self._cells)
        return len(self._cells)

    def next_check(self, holds: Comparison, number: int) -> NextCheck:
        """A stack that is too short stays so for as long as it takes to grow. It may shrink at once."""
        machine, register = self._machine, self._register
        is_steady = is_built_in(type(machine)) and Feature.CONTINUATIONS not in machine.program.features
        growth = register.growth if isinstance(register, Stack) and is_steady else None

        def first(step: int, state: State) -> int:
            if holds(length := self.of(state), number):
                return step
            return step + (max(1, (number - length) // growth) if growth else 1)

        return Growth(first) if growth == 1 else first


def quick_evaluator(expression: Program, machine: Machine, aside: Aside) -> QuickEvaluator | None:
    """Compiles an expression of variables, constants and operations.

    It is UNSURE wherever the machine might give something else.
    """
    term = expression.term
    for kind in (Apply, Lambda):  # which hand it its variables
        for _ in expression.open_in:
            term = term.children()[0] if type(term) is kind else expression.term
    has_plain_data = machine.by_value and is_built_in(type(machine)) and not machine.program.has_state
    plain = (int, Symbol, tuple) if has_plain_data else (int, Symbol)

    def variable(name: str, env: Env | None) -> Any:
        value = aside.peek(name, env)
        return value if isinstance(value, plain) else UNSURE

    def compiled(term: Term, depth: int) -> QuickEvaluator | None:
        if type(term) is Var and term.name in expression.open_in:
            return partial(variable, term.name)
        if type(term) is Const:
            return lambda env: term.value
        if type(term) is not Primitive or term.operator in EFFECTS or depth > _DEEPEST:
            return None
        first, *others = [compiled(each, depth + 1) for each in term.operands]
        last = others[0] if others else lambda env: None
        return first and last and partial(_operated, term, first, last)

    return compiled(term, 0)


def _operated(term: Primitive, first: QuickEvaluator, last: QuickEvaluator, env: Env | None) -> Any:
    a, b = first(env), last(env)
    try:
        return UNSURE if a is UNSURE or b is UNSURE else operate(term, a, b)
    except (Stuck, LimitReached):
        return UNSURE
