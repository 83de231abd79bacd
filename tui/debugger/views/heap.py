"""What the state can reach, each object once."""

from contextlib import suppress

from compiler.text.diagnostics import InputError
from machines.showing.display import Display
from machines.showing.objects import Key
from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.diagram import diagram_of, may_label_values
from tui.debugger.inspecting.heap import NEAREST, LabelledHeap
from tui.debugger.inspecting.heap_picture import Changes
from tui.debugger.session import Session
from tui.debugger.views.view import View


def heap_here(session: Session) -> Lookup[tuple[LabelledHeap, Changes]]:
    rerun = session.rerun()
    before, now = yield from rerun.last_step(session.timeline.now.step)
    display, labels = Display(rerun.machine, now), dict[Key, str]()
    if may_label_values(rerun.machine.program):
        with suppress(InputError):
            here = display.machine.environment(now.state)
            _, labels = yield from diagram_of(display, here, session.frame_numbers(), session.budget(), NEAREST)
    heap = LabelledHeap(display, labels)
    return heap, Changes(heap, before and Display(rerun.machine, before))


def _lines(session: Session) -> Lookup[list[str]]:
    heap, _ = yield from heap_here(session)
    yield from heap.count_all()
    return heap.lines()


VIEW = View("heap", 8, _lines)
