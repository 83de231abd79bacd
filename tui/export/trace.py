"""The moments of a run that an export shows, one at a time, so that nothing piles up."""

import sys
from collections.abc import Collection, Iterator
from typing import NamedTuple

from machines.protocol import Machine, Rule
from machines.running.budget import Budget
from machines.running.stepping import Watch, begin
from machines.showing.display import UNCUT, Display
from machines.showing.labels import Definitions
from tui.inert import inert

WHERE = "where"  # the heading over the labels' definitions


class Row(NamedTuple):
    display: Display
    registers: list[list[str]]  # the lines of each
    where: list[str]

    @property
    def rule(self) -> str:
        moment = self.display.moment
        return moment.rule.name if moment.rule else moment.status


class Trace:
    """The states from step `first` to step `last`. If `rules` are given, only those where one of them fires."""

    def __init__(
        self,
        machine: Machine,
        budget: Budget,
        first: int = 0,
        last: int | None = None,
        rules: Collection[Rule] = (),
        is_full: bool = False,
    ) -> None:
        self.machine = machine
        self.moment = begin(machine)
        self.is_full = is_full
        self._budget = budget
        self._first = first
        self._last = sys.maxsize if last is None else last
        self._watch = Watch(rules or machine.rules, lambda *_: True)
        self._shows_all = not rules

    def __iter__(self) -> Iterator[Display]:
        display = Display(self.machine, self.moment)
        while self.moment.rule and self.moment.step < self._first:
            self.moment = self._budget.advance(self.machine, self.moment, self._first)
        while self.moment.step >= self._first:
            if self._shows_all or self.moment.rule in self._watch.rules:
                yield (display := display.at(self.moment))
            if self.moment.rule is None or self.moment.step >= self._last:
                return
            self.moment = self._budget.advance(self.machine, self.moment, self._last, self._watch)

    @property
    def title(self) -> str:
        return inert(f"{self.machine.program.source.title} on {self.machine.name}")

    @property
    def headings(self) -> list[str]:
        return ["step", *(register.name for register in self.machine.registers), "rule", *[WHERE] * self.is_full]

    def rows(self, most: int = 4, width: int = 40) -> Iterator[Row]:
        """`most` entries of each register, each of `width`, unless the trace is full. A lone register has more room."""
        definitions, registers = Definitions(), self.machine.registers
        most, width = (
            (sys.maxsize - 1, UNCUT) if self.is_full else (most, width if len(registers) > 1 else max(width, 100))
        )
        for display in self:
            cells = [display.shortened(register, most, width) for register in registers]
            where = definitions.needed_by(display, (line for cell in cells for line in cell)) if self.is_full else []
            yield Row(display, cells, where)

    def cells(self, most: int = 4, width: int = 40) -> Iterator[list[list[str]]]:
        """For each state and each heading, the inert lines of that cell."""
        for row in self.rows(most, width):
            cells = [[str(row.display.moment.step)], *row.registers, [row.rule], *[row.where] * self.is_full]
            yield [[inert(line) for line in cell] for cell in cells]
