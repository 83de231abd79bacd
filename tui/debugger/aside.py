"""Work on the side of a run: it leaves no trace, is short, and is paid for from the command's budget."""

from contextlib import ExitStack
from typing import Any

from compiler.data import Symbol
from compiler.terms import Free
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.running.stepping import Moment, at
from machines.showing.church import church_meaning
from machines.showing.display import Display
from machines.showing.results import ResultWriter
from machines.values import Cell, LimitReached, Stuck

_WIDTH = 4000
_STEPS_TO_RESUME = 30  # starting the machine on a suspended value takes the time of about so many


class Aside:
    """Looks into values for a breakpoint's condition. What one test of it forces stays forced until `end_test`."""

    def __init__(self, machine: Machine, budget: Budget) -> None:
        self._machine = machine
        self._budget = budget
        self._test = ExitStack()
        self._writer: ResultWriter | None = None

    def end_test(self) -> int:
        """The steps that the test has taken."""
        if self._writer is None:
            return 0
        writer, self._writer = self._writer, None
        self._test.close()
        return writer.budget.spent

    def _started(self) -> ResultWriter:
        if self._writer is None:
            self._test.enter_context(self._machine.aside())
            self._writer = ResultWriter(self._machine, self._test.enter_context(self._budget.share()))
        return self._writer

    def evaluated(self, value: Any) -> Any:
        """A suspended value worked out, or None if that does not end soon."""
        if self._machine.resume(value) is None:
            return value
        try:
            self._started().budget.charge(_STEPS_TO_RESUME)
            return self._started().evaluated(value)
        except (Stuck, LimitReached):
            return None

    def are_equal(self, a: Any, b: Any) -> bool | None:
        """None where that cannot be told soon, as for two endless lists."""
        pending = [(a, b)]
        while pending:
            a, b = map(self.evaluated, pending.pop())
            if a is None or b is None:
                return None
            if type(a) is not tuple or type(b) is not tuple:
                if type(a) is tuple or type(b) is tuple or _atom(a) != _atom(b):
                    return False
            elif a is not b:
                try:
                    self._started().budget.charge(2)
                except LimitReached:
                    return None
                pending += (a[1], b[1]), (a[0], b[0])
        return True


def _atom(value: Any) -> Any:
    return value.atom if isinstance(value, Symbol) else value.name if isinstance(value, Free) else value


def value_text(machine: Machine, moment: Moment, value: Any, budget: Budget) -> str:
    if isinstance(value, Cell) and at(machine, moment).resume(value) is None:
        return Display(machine, moment).text(value)
    with budget.share() as share:
        writer = ResultWriter(at(machine, moment), share, _WIDTH)
        try:
            return writer.text(value)
        except (Stuck, LimitReached):
            return "".join(writer.pieces) + "…" if writer.pieces else Display(machine, moment).text(value)


def result_text(machine: Machine, moment: Moment, budget: Budget) -> tuple[str, str | None]:
    """A halted moment's result, and what it encodes."""
    value = at(machine, moment).result(moment.state)
    return value_text(machine, moment, value, budget), church_meaning(at(machine, moment), value, budget)
