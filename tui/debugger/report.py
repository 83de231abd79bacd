"""A moment in words and in JSON, the same for the screen, `batch` and `trace`."""

from typing import Any

from compiler.program import Programs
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
    if not (span and span.end):
        return None
    source, span = machine.program.sources.locate(span)
    return f"{source.place(span.start)}: {source.excerpt(span, 60)}"


def remarks(programs: Programs) -> list[str]:
    """A line for each note and warning on a file, and for each error that the term in hand runs in spite of."""
    lines = []
    for each in [*programs.remarks, *programs.errors[:3]]:
        place = f"line {each.source.line_of(each.span.start)}"
        place += f" of {each.source.title}" * (each.source is not programs.sources.main)
        lines.append(" · ".join(filter(None, [f"{each.severity}, {place}", each.message, each.hint])))
    return lines


def rule_summary(rule: Rule) -> str:
    return rule.summary + (" (extension)" if rule.extension else "")
