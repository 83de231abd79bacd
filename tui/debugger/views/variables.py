"""The variables of the selected call, and of those that it is written in."""

from tui.debugger.history.backtrace import enclosing_call
from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.layout import WIDTH
from tui.debugger.inspecting.variables import GLOBAL, own_and_used, scopes, variable_lines
from tui.debugger.session import Session
from tui.debugger.views.view import View

NO_VARIABLES = "no variable has a value here"


def local_lines(session: Session, width: int = WIDTH, rows: int = 0) -> list[str]:
    display, scope = session.display, session.scope
    env = scope.env or scope.top
    return variable_lines(display, own_and_used(display, env), width, enclosing_call(env) is None, rows)


def visible_variables(session: Session, width: int = WIDTH, rows: int = 0) -> Lookup[list[str]]:
    """Gives the `local_lines`, and then the other variables that are in scope, by the function that has them."""
    display, scope = session.display, session.scope
    lines, shown = local_lines(session, width - 2, rows), own_and_used(display, scope.env or scope.top)
    for name, values in scopes(display, scope.env or scope.top):
        if others := {name: value for name, value in values.items() if name not in shown}:
            lines.append(f"{GLOBAL}:" if name == GLOBAL else f"in {name}:")
            lines += ["  " + line for line in variable_lines(display, others, width - 2, is_global=name == GLOBAL)]
        yield
    return lines or [NO_VARIABLES]


VIEW = View("variables", 5, visible_variables)
