"""Variables and results as the debugger reports them: never at great length or cost, and leaving no trace."""

from typing import Any

from machines.budget import Budget, Limits
from machines.church import church_meaning
from machines.display import Display
from machines.protocol import Machine
from machines.results import ResultWriter
from machines.stepping import Moment
from machines.values import Cell, LimitReached, Stuck

_LIMITS = Limits(steps=200_000, megabytes=0)
_WIDTH = 4000


def evaluated(machine: Machine, value: Any) -> Any:
    """A suspended value worked out on the side, or None if that does not end soon."""
    if machine.resume(value) is None:
        return value
    try:
        with machine.aside():
            return ResultWriter(machine, Budget(_LIMITS)).evaluated(value)
    except (Stuck, LimitReached):
        return None


def value_text(machine: Machine, moment: Moment, value: Any) -> str:
    machine.clock = moment.clock
    if isinstance(value, Cell) and machine.resume(value) is None:
        return Display(machine, moment).text(value)
    writer = ResultWriter(machine, Budget(_LIMITS), _WIDTH)
    try:
        return writer.text(value)
    except (Stuck, LimitReached):
        return "".join(writer.pieces) + "…" if writer.pieces else Display(machine, moment).text(value)


def result_text(machine: Machine, moment: Moment) -> tuple[str, str | None]:
    """A halted moment's result, and what it encodes."""
    machine.clock = moment.clock
    value = machine.result(moment.state)
    return value_text(machine, moment, value), church_meaning(machine, value)
