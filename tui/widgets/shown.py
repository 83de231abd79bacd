"""What the widgets draw from: the session, and what only a screen has selected in it."""

from tui.debugger.interface import Interface
from tui.debugger.session import Session


class Shown(Interface):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.label: str | None = None  # one that is marked everywhere
        self.is_view_wanted = False  # the user has asked for it, so it gets room even where there is none to spare

    def leave_run(self) -> None:
        super().leave_run()
        self.label = None
