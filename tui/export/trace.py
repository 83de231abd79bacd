"""The moments of a run that an export shows, one at a time, so that nothing piles up."""

import sys
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from machines.protocol import Machine, Rule
from machines.registers import Environment
from machines.running.budget import Budget
from machines.running.stepping import Moment, Watch, begin
from machines.showing.display import UNCUT, Display
from machines.showing.labels import Definitions
from tui.debugger.report import rule_cell
from tui.inert import inert

STEP, RULE, WHERE = "step", "rule", "where"  # the last is the heading over the labels' definitions
BLANK = "?"
FEW_ENTRIES, NARROW = 4, 40  # on paper


def cell_width(machine: Machine, width: int) -> int:
    """A lone register has more room."""
    return width if len(machine.registers) > 1 else max(width, 100)


class TraceRow(NamedTuple):
    display: Display
    registers: list[list[str]]  # the lines of each
    rule: str
    where: list[str]


class Worked(NamedTuple):
    """A row of another program's trace."""

    program: str
    cells: list[str]  # under `Trace.headings`


class Guide(NamedTuple):
    """What a worksheet tells of the machine."""

    rules: list[list[str]]
    signs: Mapping[str, str]
    worked: list[Worked]
    definitions: list[list[str]]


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
        blanks: Collection[str] = (),
    ) -> None:
        self.machine = machine
        if is_full or blanks:
            machine.keep_past()  # or a promise forgets its code as soon as its update has been tried
        self.moment = begin(machine)
        self.is_full = is_full or bool(blanks)
        self.blanks = blanks  # the columns that a worksheet leaves to be filled in
        self.guide: Guide | None = None
        self.student = ""  # to whom a worksheet is assigned
        self._budget = budget
        self.first = first
        self.last = sys.maxsize if last is None else last
        self._watch = Watch(rules or machine.rules, lambda *_: True)
        self._shows_all = not rules

    def __iter__(self) -> Iterator[Display]:
        display = Display(self.machine, self.moment)
        while self.moment.rule and self.moment.step < self.first:
            self.moment = self._budget.advance(self.machine, self.moment, self.first)
        while self.moment.step >= self.first:
            if self._shows_all or self.moment.rule in self._watch.rules:
                yield (display := display.at(self.moment))
            if self.moment.rule is None or self.moment.step >= self.last:
                return
            self.moment = self._budget.advance(self.machine, self.moment, self.last, self._watch)

    def after(self, moment: Moment) -> Moment:
        """Gives the next moment, whether or not it is shown. The machine must keep its past."""
        return self._budget.advance(self.machine, moment, moment.step + 1)

    @property
    def title(self) -> str:
        return inert(f"{self.machine.program.source.title} on {self.machine.name}")

    @property
    def headings(self) -> list[str]:
        return [STEP, *(register.name for register in self.machine.registers), RULE, *([WHERE] if self.is_full else [])]

    def rows(self, most: int = FEW_ENTRIES, width: int = NARROW) -> Iterator[TraceRow]:
        """Yields `most` entries of each register, each of `width`, unless the trace is full."""
        definitions, registers = Definitions(), self.machine.registers
        most, width = (sys.maxsize - 1, UNCUT) if self.is_full else (most, cell_width(self.machine, width))
        # The definitions would give a blank environment away.
        defines = self.is_full and not any(
            isinstance(each, Environment) and each.name in self.blanks for each in registers
        )
        for display in self:
            blanks = self.blanks_at(display)
            cells = [[BLANK] if each.name in blanks else display.shortened(each, most, width) for each in registers]
            where = definitions.needed_by(display, (line for cell in cells for line in cell)) if defines else []
            yield TraceRow(display, cells, BLANK if RULE in blanks else rule_cell(display.moment), where)

    def blanks_at(self, display: Display) -> Collection[str]:
        """The first row is given, and so is the end of the run, where no rule fires."""
        if display.moment.step == self.first:
            return ()
        return self.blanks if display.moment.rule else [column for column in self.blanks if column != RULE]

    def cells(self, most: int = FEW_ENTRIES, width: int = NARROW) -> Iterator[list[list[str]]]:
        """Gives the inert lines of the cell for each state and each heading."""
        for row in self.rows(most, width):
            cells = [[str(row.display.moment.step)], *row.registers, [row.rule], *([row.where] if self.is_full else [])]
            yield [[inert(line) for line in cell] for cell in cells]


def blank_columns(machine: Machine | type[Machine], words: list[str]) -> set[str]:
    names = [*(register.name for register in machine.registers), RULE]
    known = {name.lower(): [name] for name in names} | {"all": names}
    for word in words:
        if word.lower() not in known:
            raise InputError(f"{machine.name} has no column {word}", f"--blank takes {', '.join(names)} or all")
    return {name for word in words for name in known[word.lower()]}
