"""Expressions that are kept in sight, and worked out again after each move."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue
from machines.running.budget import Budget, Limits
from machines.showing.display import Display
from tui.debugger.inspecting.expressions import Expression, NoValue, Scope

# One that has not ended gets only a few steps, until it has a value again. So it slows down one move, and not each.
_STEPS, _STEPS_IF_ENDLESS = 100_000, 2_000


class DisplayedValue(NamedTuple):
    number: int
    expression: str
    value: str | None  # None where it is not in scope

    def __str__(self) -> str:
        return f"{self.number}: {self.expression} = {self.value}"


@dataclass
class _Kept:
    text: str
    expression: Expression
    is_endless: bool = False


class Displays:
    def __init__(self) -> None:
        self._kept: dict[int, _Kept] = {}
        self._numbered = 0

    def texts(self) -> dict[int, str]:
        return {number: kept.text for number, kept in self._kept.items()}

    def add(self, expression: Expression) -> int:
        expression.check()
        self._numbered += 1
        self._kept[self._numbered] = _Kept(expression.text, expression)
        return self._numbered

    def remove(self, number: int) -> None:
        if self._kept.pop(number, None) is None:
            raise InputError(f"there is no display {number}", "`display` lists them, with their numbers")

    def values(self, display: Display, catalogue: Catalogue, scope: Scope, limits: Limits) -> Iterator[DisplayedValue]:
        for number, kept in self._kept.items():
            if kept.expression.machine is not display.machine:
                kept.expression = Expression(display.machine, catalogue, kept.text)
            value: str | None
            try:
                steps = _STEPS_IF_ENDLESS if kept.is_endless else _STEPS
                value, kept.is_endless = kept.expression.text_at(display, scope, Budget(limits), steps), False
            except NoValue as failure:
                value, kept.is_endless = failure.in_brief, failure.is_endless
            except InputError:
                value = None
            yield DisplayedValue(number, kept.text, value)
