"""The variables of the selected call, and of those that it is written in."""

from machines.values import Closure
from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.layout import WIDTH
from tui.debugger.inspecting.variables import scopes, variable_lines
from tui.debugger.session import Session
from tui.debugger.views.view import View


def visible_variables(session: Session, width: int = WIDTH) -> Lookup[list[str]]:
    """Of the global variables it gives only those that are no functions, unless there are no others."""
    display, lines, env = session.display, list[str](), session.scope.env
    if env is None and not display.moment.rule and not display.machine.program.code:
        yield from session.frame_numbers().count_up_to(display.moment.step)
        env = session.frame_numbers().global_environment(display.moment.clock.environments)
    for position, (name, values) in enumerate(scopes(display, env)):
        if name == "global" and position:
            values = {name: value for name, value in values.items() if type(value) is not Closure}
        if values and position:
            lines.append("global:" if name == "global" else f"in {name}:")
        lines += [
            ("  " if position else "") + line for line in variable_lines(display, values, session.budget(), width - 2)
        ]
        yield
    return lines or ["no variable has a value here"]


VIEW = View("variables", 5, visible_variables)
