"""The whole program as one term, kept at the same call as the machine."""

from compiler.text.diagnostics import InputError
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.values import LimitReached
from tui.debugger.aside import WIDTH
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import END, Timeline
from tui.debugger.session import Session
from tui.debugger.views.view import View


def term_at_this_call(session: Session, budget: Budget) -> Lookup[Timeline]:
    """Gives the program as one term, at the entry of the latest call, or at its end."""
    timeline, now = session.term_timeline(), session.timeline.now
    if timeline is not session.timeline:
        if now.rule is None:
            yield from timeline.seek(END, budget)
        elif timeline.now.clock.calls != now.clock.calls or timeline.now.rule is None or not now.clock.calls:
            yield from timeline.seek_call(now.clock.calls, budget)
    return timeline


def _lines(session: Session) -> Lookup[list[str]]:
    try:
        timeline = yield from term_at_this_call(session, session.budget())
    except LimitReached as limit:
        raise InputError(f"the term has not got as far as this call: {limit}", "`view term` goes on") from None
    return Display(timeline.machine, timeline.now).shortened(timeline.machine.registers[0], 1, WIDTH)[:1]


VIEW = View("term", 2, _lines)
