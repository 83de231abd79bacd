"""What can stand beside the registers. Each module here gives a `VIEW`."""

from tui.debugger.views.view import View
from tui.discovery import gathered

__all__ = ["VIEWS", "View"]

VIEWS: dict[str, View] = {view.name: view for view in gathered(__name__, "VIEW")}
