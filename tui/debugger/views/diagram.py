"""The environment diagram."""

from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.diagram import Diagram, diagram_of
from tui.debugger.session import Session
from tui.debugger.views.view import View

_MOST_VALUES = 500_000


def diagram_here(session: Session, most: int = _MOST_VALUES) -> Lookup[Diagram]:
    return diagram_of(session.display, session.scope.env, session.frame_numbers(), session.budget(), most)


def _lines(session: Session) -> Lookup[list[str]]:
    return (yield from diagram_here(session)).lines()


VIEW = View("diagram", 6, _lines)
