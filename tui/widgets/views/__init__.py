"""The one more pane that stands beside the registers."""

from collections.abc import Callable

from tui.debugger.inspecting.hunt import Hunt
from tui.exercises.quiz import Quiz
from tui.widgets.pane import Pane
from tui.widgets.shown import Shown
from tui.widgets.views.calls import CallsPane
from tui.widgets.views.code import CodePane
from tui.widgets.views.environments import EnvironmentsPane
from tui.widgets.views.hunt import HuntPane
from tui.widgets.views.lines import LinesPane
from tui.widgets.views.log import LogPane
from tui.widgets.views.pictures import DiagramPane, HeapPane
from tui.widgets.views.quiz import QuizPane
from tui.widgets.views.source_level import VariablesPane
from tui.widgets.views.term import TermPane
from tui.widgets.views.trace import TracePane

_PANES: dict[object, Callable[[Shown], Pane]] = {
    Quiz: QuizPane,
    Hunt: HuntPane,
    "trace": TracePane,
    "term": TermPane,
    "environments": EnvironmentsPane,
    "calls": CallsPane,
    "variables": VariablesPane,
    "diagram": DiagramPane,
    "code": CodePane,
    "heap": HeapPane,
    "log": LogPane,
}


def subject_of(ui: Shown) -> object:
    """Gives what that pane is for. Another subject takes another pane."""
    return type(ui.dialogue) if ui.dialogue else ui.view and ui.view.name


def view_pane(ui: Shown) -> Pane | None:
    if kind := _PANES.get(subject_of(ui)):
        return kind(ui)
    return ui.view and LinesPane(ui, ui.view)
