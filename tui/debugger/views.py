"""What the views say, as text: for their panes, and for `view` in `batch`."""

from collections.abc import Iterator
from typing import NamedTuple

from compiler.notations.writer import cut
from machines.running.budget import Budget
from machines.running.stepping import Moment
from machines.showing.display import Display
from machines.showing.labels import Reach, bindings_text, label_of
from machines.values import Env
from tui.debugger.call_tree import Lookup
from tui.debugger.session import Session
from tui.debugger.timeline import END, Timeline


def trace_cells(display: Display, widths: list[int]) -> list[str]:
    """A state as the books print it: each register on one line, top first."""
    cells = []
    for register, width in zip(display.machine.registers, widths, strict=True):
        line = ""
        for entry in display.entries(register):
            line += " : " * bool(line)
            if len(line) >= width:
                line += "…"
                break
            line += display.line(entry._replace(label=entry.label.rpartition(" ")[2]), width - len(line))
        cells.append(cut(line, width) or "[]")
    return cells


def rule_cell(moment: Moment) -> str:
    return moment.rule.name if moment.rule else moment.status


class Environment(NamedTuple):
    label: str
    bindings: str
    parent: str
    holders: str

    def __str__(self) -> str:
        return f"{self.label} = {{{self.bindings}}} : {self.parent}  held by {self.holders}"


def environments(display: Display, reach: Reach, width: int) -> Iterator[Environment]:
    """The newest first."""
    found = [(held.value, held.holders) for held in reach.found.values() if isinstance(held.value, Env)]
    for env, holders in sorted(found, key=lambda each: -each[0].label):
        parent = label_of(env.outer) if isinstance(env.outer, Env) else display.text(env.outer, 12)
        yield Environment(label_of(env), bindings_text(display, env, width), parent, " ".join(holders[:12]))


def term_at_this_call(session: Session, budget: Budget) -> Lookup[Timeline]:
    """The program as one term, at the entry of the latest call, or at its end."""
    timeline, now = session.term_timeline(), session.timeline.now
    if timeline is not session.timeline:
        if now.rule is None:
            yield from timeline.seek(END, budget)
        elif timeline.now.clock.calls != now.clock.calls or timeline.now.rule is None or not now.clock.calls:
            yield from timeline.seek_call(now.clock.calls, budget)
    return timeline
