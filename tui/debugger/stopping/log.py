"""An expression's value at each step where a breakpoint would stop. It has a run of its own, so nothing moves."""

import re
from typing import NamedTuple

from compiler.text.diagnostics import InputError
from machines.catalogue.registry import Catalogue
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.showing.display import Display
from tui.debugger.history.timeline import Timeline, Work
from tui.debugger.inspecting.expressions import Expression, NoValue, Scope
from tui.debugger.stopping.breakpoints import Breakpoints, Spec
from tui.debugger.stopping.stops import Stops

MOST_ROWS = 10_000
_USAGE = "write, say, log call FIB if N < 3 show N"


class LogRow(NamedTuple):
    step: int
    value: str

    def __str__(self) -> str:
        return f"step {self.step}: {self.value}"


class Log:
    def __init__(self, machine: Machine, catalogue: Catalogue, text: str) -> None:
        """The machine must be at its start. The text is `SPEC show EXPRESSION`."""
        self.text = text
        self.rows: list[LogRow] = []
        self.ending: str | None = None  # why there are no further rows, if that needs saying
        self.working_at = 0
        self._timeline: Timeline | None = Timeline(machine)
        self._breakpoints, self._expression = _read(text, machine, catalogue)

    def fill(self, budget: Budget) -> Work:
        """It may be dropped, or raise `LimitReached`. The rows so far stay."""
        timeline, self._timeline, is_whole = self._timeline, None, False
        assert timeline is not None
        stops = Stops(timeline, self._breakpoints, budget, None, False)
        try:
            while timeline.now.rule:
                for _ in timeline.search_forward(stops, budget):
                    self.working_at = timeline.now.step
                    yield
                if stops.hit is not None and len(self.rows) == MOST_ROWS:
                    self.ending = f"… the log ends after {MOST_ROWS:,} rows, and the next is at step {stops.hit}"
                    return
                if stops.hit is not None:
                    self.rows.append(LogRow(stops.hit, self._value(timeline, stops.scope or Scope(None), budget)))
                    stops.forget_hit()
            is_whole = True
            self.ending = None if self.rows else "that breakpoint would stop nowhere in this run"
        finally:
            if not (is_whole or self.ending):
                self.ending = f"… the log was stopped at step {timeline.now.step}, and the run goes on"

    def _value(self, timeline: Timeline, scope: Scope, budget: Budget) -> str:
        try:
            return self._expression.text_at(Display(timeline.machine, timeline.now), scope, budget)
        except NoValue as failure:
            return failure.in_brief
        except InputError:
            return "not in scope"


def _read(text: str, machine: Machine, catalogue: Catalogue) -> tuple[Breakpoints, Expression]:
    """The program may have a `show` of its own, so each one is tried as the keyword."""
    errors = []
    for keyword in re.finditer(r"(?<=\s)show(?=\s)", text):
        try:
            breakpoints = Breakpoints(catalogue)
            breakpoints.add(Spec.parse(text[: keyword.start()]), machine)
            expression = Expression(machine, catalogue, text[keyword.end() :].strip())
            expression.check()
            return breakpoints, expression
        except InputError as error:
            errors.append(error)
    raise errors[-1] if errors else InputError("a log needs a breakpoint, `show`, and an expression", _USAGE)
