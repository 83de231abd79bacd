"""The environment diagram."""

from compiler.program import Feature
from machines.showing.display import Display
from machines.showing.labels import Reach, label_of
from machines.values import Env
from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.diagram import diagram_of
from tui.debugger.inspecting.picture import Picture
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_VALUES = 500_000


def diagram_here(session: Session, most: int = _MOST_VALUES) -> Lookup[Picture]:
    display, here = session.display, session.scope.env
    if Feature.PROMISES in session.machine.program.features and display.machine.count_cells():
        _, now = yield from session.rerun().last_step(display.moment.step)  # where sharing is exact
        display = Display(session.rerun().machine, now)
        same = here and Reach(display).find(label_of(here))
        here = same if isinstance(same, Env) else here
    picture, _ = yield from diagram_of(display, here, session.frame_numbers(), session.budget(), most)
    return picture


def _lines(session: Session) -> Lookup[list[str]]:
    return (yield from diagram_here(session)).lines()


VIEW = View("diagram", 6, _lines)
