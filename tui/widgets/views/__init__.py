"""The one more pane that stands beside the registers."""

from tui.debugger.session import Session, View
from tui.widgets.pane import Pane
from tui.widgets.views.calls import CallsPane
from tui.widgets.views.environments import EnvironmentsPane
from tui.widgets.views.hunt import HuntPane
from tui.widgets.views.quiz import QuizPane
from tui.widgets.views.term import TermPane
from tui.widgets.views.trace import TracePane

_PANES = {View.TRACE: TracePane, View.TERM: TermPane, View.ENVIRONMENTS: EnvironmentsPane, View.CALLS: CallsPane}


def view_pane(session: Session, present: Pane | None = None) -> Pane | None:
    """The pane for the session's view: the present one, if that is it."""
    kind = QuizPane if session.quiz else HuntPane if session.hunt else _PANES[session.view] if session.view else None
    if kind is None or (type(present) is kind and present.timeline is session.timeline):
        return kind and present
    pane: Pane = kind(session)
    return pane
