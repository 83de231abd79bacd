"""What the widgets draw from: the session, and what only a screen has selected in it."""

from compiler.text.source import Span
from tui.debugger.interface import Interface
from tui.debugger.session import Session


class Shown(Interface):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.label: str | None = None  # one that is marked everywhere
        self.selected_line: Span | None = None  # of the source, whose code is marked
        self.selected_span: Span | None = None  # the source of the selected instruction

    def leave_step(self) -> None:
        super().leave_step()
        self.selected_line = self.selected_span = None

    def leave_run(self) -> None:
        super().leave_run()
        self.label = self.selected_line = self.selected_span = None
