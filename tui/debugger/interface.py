"""What stands between a session and its user: what a command says, and what is being shown or asked.

This one is plain text, as in `batch`. The screen's subclass overrides the methods under "How things are shown".
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from enum import Enum, auto
from typing import TypeVar

from compiler.text.source import Span
from machines.registers import Register
from tui.debugger.history.timeline import Timeline, Work
from tui.debugger.inspecting.dialogue import Dialogue
from tui.debugger.inspecting.layout import laid_out
from tui.debugger.report import StatusLine
from tui.debugger.session import Session, Stop
from tui.debugger.views import VIEWS, View

Kind = TypeVar("Kind", bound=Dialogue)
_WIDTH = 120


class Listing(Enum):
    """Lists the items that a screen can let one choose from."""

    HELP = auto()
    FULL_HELP = auto()
    RULES = auto()
    BREAKPOINTS = auto()
    BACKTRACE = auto()


class Interface:
    has_screen = False  # with one, a script opens whole, and a file is reloaded only when it has changed

    def __init__(self, session: Session) -> None:
        self.session = session
        self.output: list[str] = []  # of the last command
        self.notes: list[str] = []  # what it has found out by the way
        self.reached_limit = False
        self.is_over = False
        self.dialogue: Dialogue | None = None
        self.view: View | None = next(iter(VIEWS.values()))
        self.is_view_wanted = False  # the user has asked for it, so it gets room even where there is none to spare
        self.site = ""  # the address of the page that this runs in
        self.strip_draws_space = False
        self.sought = ""  # by the last `find`
        self.marked: Span | None = None  # the part of the source to show, in place of the term in work
        self.draft: str | None = None  # the editor's last text for a typed program, if that had errors
        self.pace: float | None = None  # seconds for a step of `play`, if anyone is watching

    def begin_command(self) -> None:
        self.output, self.notes, self.reached_limit = [], [], False

    def say(self, text: str) -> None:
        self.output.append(text)

    def going_on(self, kind: type[Kind]) -> Kind | None:
        return self.dialogue if isinstance(self.dialogue, kind) else None

    @property
    def hides_rule(self) -> bool:
        return self.dialogue is not None and self.dialogue.hides_rule

    def status(self, timeline: Timeline) -> StatusLine:
        if self.hides_rule:
            return StatusLine(timeline.machine.name, timeline.now, [], hides_rule=True)
        return self.session.status(timeline)

    def leave_step(self) -> None:
        self.session.stop, self.marked = Stop(), None

    def leave_run(self) -> None:
        """The session has another one now."""
        self.dialogue = self.marked = None

    # How things are shown

    def show_listing(self, listing: Listing, lines: Iterable[str]) -> None:
        self.output += lines

    def show_value(self, expression: str, value: str) -> None:
        self.say(value)

    def show_call(self, call: str, result: str) -> None:
        line = f"{call} → {result}"
        self.say(line if len(line) <= _WIDTH else laid_out(call, _WIDTH) + "\n" + laid_out(f"→ {result}", _WIDTH))

    def show_view(self, view: View | None) -> Work:
        self.view = view
        self.output += (yield from view.lines(self.session)) if view else ["no view"]
        self.notes += view.notes(self.session) if view else []

    def show_question(self, lines: Iterable[str], notes: Iterable[str] = ()) -> None:
        """Shows the dialogue's question."""
        self.output += lines
        self.notes += notes

    def show_conclusion(self, title: str, lines: Iterable[str]) -> None:
        self.output += lines

    def show_keys(self, text: str) -> None:
        """Shows a word on keys, where there are any."""

    def show_written(self, path: str) -> None:
        self.say(f"wrote {path}")

    def show_link(self, address: str) -> None:
        self.say(address)

    def has_own_editor(self) -> bool:
        """Opens an editor that is part of the interface, if there is one."""
        return False

    def has_pane_for(self, view: View) -> bool:
        """Open a view to move about in, if that can be done."""
        return False

    def has_picker_for(self, command: str) -> bool:
        """Let the user pick the machine that a command lacks, if that can be done."""
        return False

    def point_at(self, register: Register | None) -> None:
        """Points at a register's top, or else at the view."""

    def lent_terminal(self) -> AbstractContextManager[None]:
        return nullcontext()
