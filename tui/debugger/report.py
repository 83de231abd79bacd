"""A moment in words and in JSON, the same for the screen, `batch` and `trace`."""

from typing import Any

from machines.display import Display
from machines.protocol import Machine, Rule
from machines.stepping import Moment

MOST_ENTRIES = 12


def snapshot(display: Display) -> dict[str, Any]:
    machine, moment = display.machine, display.moment
    return {
        "step": moment.step,
        "rule": moment.rule.name if moment.rule else None,
        "status": "stuck" if moment.fault else moment.status,
        "registers": {register.name: display.shortened(register, MOST_ENTRIES) for register in machine.registers},
    }


def fault_place(machine: Machine, moment: Moment) -> str | None:
    """Where in the source a run is stuck."""
    span = machine.focus(moment.state) if moment.closest else None
    source = machine.program.source
    return f"{source.place(span.start)}: {source.excerpt(span, 60)}" if span and span.end else None


def rule_summary(rule: Rule) -> str:
    return rule.summary + (" (extension)" if rule.extension else "")
