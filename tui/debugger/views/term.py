"""The whole program as one term, kept at the same call as the machine."""

from compiler.text.diagnostics import InputError
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.values import LimitReached
from tui.debugger.aside import WIDTH
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import END, Timeline
from tui.debugger.results import result_with_its_terms
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_FOR_LAZY_LISTS = 5_000  # reductions in which no function is called


def term_at_this_call(session: Session, budget: Budget) -> Lookup[Timeline | str]:
    """Gives the program as one term, at the entry of the latest call, or at its end.

    Reduction builds a list whole, which may never end. So once a lazy list is printed, that is the term.
    """
    timeline, now = session.term_timeline(), session.timeline.now
    if session.machine.lazy_data and (text := result_with_its_terms(session.machine, now)):
        return text
    if timeline is session.timeline:
        return timeline
    if now.rule is None and not session.machine.lazy_data:
        yield from timeline.seek(END, budget)
    elif timeline.now.clock.calls != now.clock.calls or timeline.now.rule is None or not now.clock.calls:
        called_at = timeline.frontier
        for _ in timeline.seek_call(now.clock.calls, budget):
            called_at = called_at if called_at.clock.calls == timeline.frontier.clock.calls else timeline.frontier
            if session.machine.lazy_data and timeline.frontier.step - called_at.step > _MOST_FOR_LAZY_LISTS:
                raise InputError("no term stands for this state: it has an endless list", "try `view variables`")
            yield
    return timeline


def _lines(session: Session) -> Lookup[list[str]]:
    try:
        timeline = yield from term_at_this_call(session, session.budget())
    except LimitReached as limit:
        raise InputError(f"the term has not got as far as this call: {limit}", "`view term` goes on") from None
    if isinstance(timeline, str):
        return [timeline]
    return Display(timeline.machine, timeline.now).shortened(timeline.machine.registers[0], 1, WIDTH)[:1]


VIEW = View("term", 2, _lines)
