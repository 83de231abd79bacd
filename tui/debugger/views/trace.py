"""The last states as the books print them, a row a step."""

from compiler.notations.printing.writer import cut
from machines.showing.display import Display
from tui.debugger.history.call_tree import Lookup
from tui.debugger.report import rule_cell
from tui.debugger.session import Session
from tui.debugger.views.view import View


def trace_cells(display: Display, widths: list[int]) -> list[str]:
    """Gives a state as the books print it: each register on one line, top first."""
    cells = []
    for register, width in zip(display.machine.registers, widths, strict=True):
        lines, used = [], 0
        for entry in display.entries(register):
            if used >= width:
                lines.append("…")
                break
            lines.append(display.line(entry._replace(label=entry.label.rpartition(" ")[2]), width - used))
            used += len(lines[-1]) + 3
        line = register.joined(lines)
        keeps_its_end = register.top_last() and len(line) > width
        cells.append("…" + line[1 - width :] if keeps_its_end else cut(line, width) or "[]")
    return cells


def _lines(session: Session) -> Lookup[list[str]]:
    yield
    display, widths = session.display, [60] * len(session.machine.registers)
    return [
        " | ".join([str(moment.step), *trace_cells(display.at(moment), widths), rule_cell(moment)])
        for moment in session.timeline.recent()
    ]


VIEW = View("trace", 1, _lines)
