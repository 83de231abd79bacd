"""The view beside the registers, and how terms are written."""

from itertools import islice

from compiler.text.diagnostics import InputError, did_you_mean
from machines.showing.display import Display
from machines.showing.labels import Reach
from machines.values import LimitReached
from tui.debugger.aside import WIDTH
from tui.debugger.commands.group import Group
from tui.debugger.commands.looking import list_calls
from tui.debugger.session import Session, View
from tui.debugger.timeline import Work
from tui.debugger.views import environments, rule_cell, term_at_this_call, trace_cells

command = Group("Views")
_MOST_ENVIRONMENTS, _MOST_VALUES = 1000, 200_000


def choose_view(session: Session, name: str) -> None:
    """Without a name, the next one."""
    names = [*View, "off"]
    if name and name not in names:
        raise InputError(f"there is no view `{name}`", did_you_mean(name, names) or f"there are {', '.join(names)}")
    present = names.index(session.view or "off")
    name = name or names[(present + 1) % len(names)]
    session.view, session.is_view_wanted, session.label = None if name == "off" else View(name), True, None


@command("view [NAME|off]", "V", "trace, term, environments or calls; without NAME, the next one")
def _view(session: Session, name: str) -> Work:
    choose_view(session, name)
    display = session.display
    match session.view:
        case View.TRACE:
            for moment in session.timeline.recent():
                cells = trace_cells(display.at(moment), [60] * len(display.machine.registers))
                session.say(" | ".join([str(moment.step), *cells, rule_cell(moment)]))
        case View.TERM:
            try:
                timeline = yield from term_at_this_call(session, session.budget())
            except LimitReached as limit:
                raise InputError(f"the term has not got as far as this call: {limit}", "`view term` goes on") from None
            session.say(Display(timeline.machine, timeline.now).shortened(timeline.machine.registers[0], 1, WIDTH)[0])
        case View.ENVIRONMENTS:
            reach = Reach(display).search(_MOST_VALUES)
            lines = [str(each) for each in islice(environments(display, reach, 200), _MOST_ENVIRONMENTS + 1)]
            more = ["… and more"] * (len(lines) > _MOST_ENVIRONMENTS or not reach.is_whole)
            session.say("\n".join([*lines[:_MOST_ENVIRONMENTS], *more]) or "the state holds no environment")
        case View.CALLS:
            yield from list_calls(session, "") or ()
        case None:
            session.say("no view")


@command("nameless [on|off]", "#", "write terms with indices, or with names again")
def _nameless(session: Session, which: str) -> None:
    if which not in ("", "on", "off"):
        raise InputError(f"`nameless {which}` means nothing", "write on or off")
    session.show_nameless(which == "on" if which else not session.loaded.request.nameless)
    session.say("terms are written with " + ("indices" if session.loaded.request.nameless else "names"))
