"""A moment in words and in JSON, the same for the screen, `batch` and `trace`."""

from typing import NamedTuple, NotRequired, TypedDict

from compiler.program import Programs
from compiler.text.diagnostics import InputError, SourceError
from compiler.text.source import Span
from machines.protocol import Machine, Rule
from machines.running.budget import Budget, Limits
from machines.running.stepping import Moment, Status, at
from machines.showing.display import Display
from machines.showing.results import Outcome
from tui.debugger.history.call_tree import looked_up
from tui.debugger.history.library_calls import outermost_in_library, place_of_call
from tui.debugger.history.timeline import Timeline, finish
from tui.debugger.results import result_so_far

MOST_ENTRIES = 12


class StatusLine(NamedTuple):
    machine: str
    moment: Moment
    details: list[str]
    printed: str | None = None  # the result so far
    hides_rule: bool = False

    @property
    def state(self) -> str:
        if self.hides_rule:
            return "quiz"
        return f"next {self.moment.rule.name}" if self.moment.rule else shown_status(self.moment)

    def __str__(self) -> str:
        printed = [f"so far {self.printed}"] if self.printed else []
        return " · ".join([self.machine, f"step {self.moment.step}", self.state, *self.details, *printed])


class Snapshot(TypedDict):
    step: int
    rule: str | None
    status: Status
    registers: dict[str, list[str]]
    printed: NotRequired[str]


def shown_status(moment: Moment) -> Status:
    """A state from which a limit allows no step shows as stuck, with that for its reason."""
    return Status.STUCK if moment.fault else moment.status


def snapshot(display: Display, lines: list[list[str]] | None = None) -> Snapshot:
    machine, moment = display.machine, display.moment
    lines = lines or [display.shortened(register, MOST_ENTRIES) for register in machine.registers]
    record: Snapshot = {
        "step": moment.step,
        "rule": moment.rule.name if moment.rule else None,
        "status": shown_status(moment),
        "registers": {register.name: shown for register, shown in zip(machine.registers, lines, strict=True)},
    }
    if printed := result_so_far(machine, moment):
        record["printed"] = printed
    return record


def place_text(machine: Machine, span: Span) -> str:
    source, span = machine.program.sources.locate(span)
    where = "" if source is machine.program.source else f" of {source.title}"
    return f"{source.excerpt(span, 40)} on line {source.line_of(span.start)}{where}"


def fault_place(machine: Machine, moment: Moment, start: Moment | None) -> str | None:
    """Gives where in the user's source a run is stuck. That may take a second run, from its start."""
    span = at(machine, moment).focus(moment.state) if moment.closest else None
    if span and span.is_in_library and start and (call := outermost_in_library(moment)):
        timeline = Timeline(machine, start=start)
        finish(timeline.explore(Budget(Limits(0, 0)), moment.step if call.first != call.number else 0))
        span = looked_up(place_of_call(timeline, call)) or span
    if not (span and span.end):
        return None
    source, span = machine.program.sources.locate(span)
    return f"{source.place(span.start)}: {source.excerpt(span, 60)}"


def ending_lines(machine: Machine, outcome: Outcome) -> list[str]:
    """Gives the lines for a run that has no result."""
    place = fault_place(machine, outcome.last, outcome.first)
    lines = [f"{outcome.status} at step {outcome.steps} on {machine.name}: {outcome.reason}", place and f"  at {place}"]
    hint = "  hint: open it in the debugger, press End, and step back from there"
    return [line for line in (*lines, (hint if outcome.status is Status.STUCK else "")) if line]


def in_brief(error: InputError) -> str:
    """Gives the outcome on one line, for where it is shown as one types."""
    if isinstance(error, SourceError):
        return " · ".join(filter(None, [error.diagnostics[0].message, error.diagnostics[0].hint]))
    return str(error).replace("\n  hint: ", " · ")


def remarks(programs: Programs) -> list[str]:
    """Gives a line for each note and warning on a file, and for each error that the term in hand runs in spite of."""
    lines = []
    for each in [*programs.remarks, *programs.errors[:3]]:
        place = f"line {each.source.line_of(each.span.start)}"
        if each.source is not programs.sources.main:
            place += f" of {each.source.title}"
        lines.append(" · ".join(filter(None, [f"{each.severity}, {place}", each.message, each.hint])))
    return lines


def rule_summary(rule: Rule) -> str:
    return rule.summary + (" (extension)" if rule.extension else "")


def rule_cell(moment: Moment) -> str:
    return moment.rule.name if moment.rule else moment.status
