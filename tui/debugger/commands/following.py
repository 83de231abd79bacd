"""Following a value over time."""

from machines.values import LimitReached
from tui.debugger.commands.group import Group, first_word, number
from tui.debugger.commands.stopping import after_break
from tui.debugger.history.timeline import Work
from tui.debugger.inspecting.expressions import Expression
from tui.debugger.interface import Interface
from tui.debugger.session import Session
from tui.debugger.views.log import VIEW

command = Group("Values over time", 3.5)


@command(
    "display [EXPRESSION]",
    "i",
    "keep its value in sight; alone, list those that are",
    presses={"i": "display "},
    completes=lambda session, _: session.scope.names(),
)
def _display(ui: Interface, text: str) -> None:
    session = ui.session
    added = session.displays.add(Expression(session.machine, session.loaded.catalogue, text.strip())) if text else None
    for shown in session.displayed():
        if added in (None, shown.number):
            ui.say(f"{shown.number}: {shown.expression} is not in scope here" if shown.value is None else str(shown))
    ui.output += [] if ui.output else ["nothing is displayed; `display EXPRESSION` keeps a value in sight"]


@command(
    "undisplay [N]",
    "",
    "stop displaying one, or all of them",
    completes=first_word(lambda session: map(str, session.displays.texts())),
)
def _undisplay(ui: Interface, argument: str) -> None:
    displays = ui.session.displays
    chosen = [number(argument, "a display's number")] if argument else list(displays.texts())
    for each in chosen:
        displays.remove(each)
    ui.say("removed " + (", ".join(f"display {each}" for each in chosen) or "nothing"))


def _after_log(session: Session, words: list[str]) -> list[str]:
    if "show" in words:
        return sorted(session.machine.program.bound_names)[:500]
    choices = after_break(session, words)
    return [*choices, "show"] if "if" in [*words, *choices] else choices


@command(
    "log SPEC [if CONDITION] show EXPRESSION",
    "I",
    "its value wherever that breakpoint would stop; it does not move",
    presses={"I": "log "},
    completes=_after_log,
)
def _log(ui: Interface, text: str) -> Work:
    session = ui.session
    log = session.start_log(text)
    has_pane = ui.has_pane_for(VIEW)
    try:
        for _ in log.fill(session.budget()):
            session.timeline.working_at = log.working_at
            yield
    except LimitReached as limit:
        ui.notes.append(f"note: {limit}")
        ui.reached_limit = True
    ui.output += [] if has_pane else (yield from VIEW.lines(session))
