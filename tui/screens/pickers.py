"""Choosing a machine."""

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from machines.protocol import Machine
from tui.debugger.session import Session
from tui.inert import inert
from tui.screens.dialog import Dialog, hanging_row
from tui.widgets.choices import Choices


def named_row(name: str, width: int, text: str) -> Table:
    return hanging_row(Text(inert(name).ljust(width + 1), "bold"), Text(inert(text)))


class MachinePicker(Dialog):
    """Closes with `machine NAME` or `versus NAME`. Typing a name goes to it."""

    def __init__(self, session: Session, command: str) -> None:
        title = f"Beside {session.machine.name}" if command == "versus" else "The same program on"
        super().__init__(title, "Enter chooses")
        self._command = command
        self._typed = ""
        options = [self._option(session, kind) for kind in session.loaded.catalogue.all()]
        if command == "versus" and len(session.timelines) > 1:
            options.insert(0, Option(named_row("off", 9, "One machine again."), id="off"))
        self._list = Choices(*options)
        if command == "machine":
            self._list.highlighted = self._list.get_option_index(session.machine.name)

    def _option(self, session: Session, kind: type[Machine]) -> Option:
        lacks = session.loaded.catalogue.refusal(kind, session.machine.program)
        about = f"Cannot run this: it{lacks.removeprefix(kind.name)}." if lacks else kind.about()
        return Option(named_row(kind.name, 9, about), id=kind.name, disabled=bool(lacks))

    def content(self) -> ComposeResult:
        yield self._list

    def on_key(self, event: events.Key) -> None:
        for typed in (self._typed + (event.character or " "), event.character or " "):
            for position, option in enumerate(self._list.options):
                if (option.id or "").startswith(typed) and not option.disabled:
                    self._typed, self._list.highlighted = typed, position
                    return

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.action_close(f"{self._command} {event.option.id}")
