"""How the screen shows what a command has to show: in dialogs and panes, where `batch` prints it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from textual.app import SuspendNotSupported
from textual.screen import Screen

from compiler.text.diagnostics import InputError
from machines.registers import Register
from tui.debugger.history.timeline import Work
from tui.debugger.inspecting.layout import laid_out
from tui.debugger.interface import Interface, Listing
from tui.debugger.session import Session
from tui.debugger.views import View
from tui.screens.dialog import Dialog, TextDialog
from tui.screens.help import FullHelpDialog, HelpDialog
from tui.screens.pickers import MachinePicker
from tui.screens.tables import BreakpointList, FrameList, RuleTable
from tui.widgets.shown import Shown

_PACES = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0)
_DIALOGS: dict[Listing, Callable[[Interface], Dialog]] = {
    Listing.HELP: HelpDialog,
    Listing.FULL_HELP: FullHelpDialog,
    Listing.RULES: RuleTable,
    Listing.BREAKPOINTS: BreakpointList,
    Listing.BACKTRACE: FrameList,
}


class ScreenInterface(Shown):
    has_screen = True
    pace: float

    def __init__(self, session: Session, screen: Screen[Any], chosen: Callable[[str | None], None]) -> None:
        """`chosen` is given the command that a dialog closes with."""
        super().__init__(session)
        session.is_patient = False
        self.pace = 0.5
        self.pointed: list[Register | None] = []  # by the last command
        self.is_passing = False  # what that has said opens no dialog, however long it is
        self._screen = screen
        self._chosen = chosen

    def begin_command(self) -> None:
        super().begin_command()
        self.pointed, self.is_passing = [], False

    def change_pace(self, notches: int) -> None:
        self.pace = _PACES[max(0, min(len(_PACES) - 1, _PACES.index(self.pace) + notches))]

    def _open(self, dialog: Dialog) -> None:
        self._screen.app.push_screen(dialog, self._chosen)

    def show_listing(self, listing: Listing, lines: Iterable[str]) -> None:
        self._open(_DIALOGS[listing](self))

    def show_value(self, expression: str, value: str) -> None:
        self.say(f"{expression} = {value}")

    def show_call(self, call: str, result: str) -> None:
        """It takes at most a third of the screen, and needs no key to close."""
        width, height = self._screen.app.size
        self.is_passing = True
        if len(call) + len(result) + 5 <= width:
            return self.say(f"{call} → {result}")
        parts = [laid_out(text, max(20, width - 4)).split("\n") for text in (call, f"→ {result}")]
        for lines, others in zip(parts, parts[::-1], strict=True):
            most = max(1, height // 6, height // 3 - len(others))
            self.output += lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1] + " …"]
        return None

    def show_view(self, view: View | None) -> Work:
        self.view, self.is_view_wanted, self.label = view, True, None
        return iter(())

    def show_question(self, lines: Iterable[str], notes: Iterable[str] = ()) -> None:
        """The question has a pane, which shows it."""

    def show_conclusion(self, title: str, lines: Iterable[str]) -> None:
        self._open(TextDialog(title, "\n".join(lines)))

    def show_keys(self, text: str) -> None:
        self.notes.append(text)

    def show_link(self, address: str) -> None:
        self._screen.app.copy_to_clipboard(address)
        self._open(TextDialog("A link to this step, also copied if your terminal allows that", address))

    def has_pane_for(self, view: View) -> bool:
        self.show_view(view)
        self.point_at(None)
        return True

    def has_picker_for(self, command: str) -> bool:
        self._open(MachinePicker(self.session, command))
        return True

    def point_at(self, register: Register | None) -> None:
        self.pointed = [register]

    @contextmanager
    def lent_terminal(self) -> Iterator[None]:
        failure = None
        with ExitStack() as suspended:
            with suppress(SuspendNotSupported):
                suspended.enter_context(self._screen.app.suspend())
            try:
                yield
            except InputError as error:
                failure = error  # raised only once the terminal is ours again
        if failure:
            raise failure
