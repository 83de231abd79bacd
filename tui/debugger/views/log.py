"""The rows of the last `log`."""

from tui.debugger.history.call_tree import Lookup
from tui.debugger.session import Session
from tui.debugger.views.view import View


def _lines(session: Session) -> Lookup[list[str]]:
    yield
    if (log := session.log) is None:
        return ["nothing is logged; `log SPEC show EXPRESSION` lists a value over the whole run"]
    return [*map(str, log.rows), *filter(None, [log.ending])]


VIEW = View("log", 9, _lines, has_content=lambda session: session.log is not None)
