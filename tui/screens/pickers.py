"""Choosing a machine, and choosing a demo."""

from collections.abc import Callable

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, OptionList, Static
from textual.widgets.option_list import Option

from machines.catalogue.registry import lacking
from machines.protocol import Machine
from tui.debugger.session import Session
from tui.demo_list import Demo, demos
from tui.inert import inert
from tui.screens.dialog import Dialog, hanging_row
from tui.widgets.choices import Choices


def _row(name: str, width: int, text: str) -> Table:
    return hanging_row(Text(inert(name).ljust(width + 1), "bold"), Text(inert(text)))


class MachinePicker(Dialog):
    """Closes with `machine NAME` or `versus NAME`. Typing a name goes to it."""

    def __init__(self, session: Session, command: str) -> None:
        title = f"Beside {session.machine.name}" if command == "versus" else "The same program on"
        super().__init__(title, "Enter chooses")
        self._command = command
        self._typed = ""
        options = [self._option(session, kind) for kind in session.loaded.catalogue]
        if command == "versus" and len(session.timelines) > 1:
            options.insert(0, Option(_row("off", 9, "One machine again."), id="off"))
        self._list = Choices(*options)
        if command == "machine":
            self._list.highlighted = self._list.get_option_index(session.machine.name)

    def _option(self, session: Session, kind: type[Machine]) -> Option:
        lacks = lacking(kind, session.machine.program)
        about = f"Cannot run this: it has no rules for {lacks[0].value}." if lacks else kind.about()
        return Option(_row(kind.name, 9, about), id=kind.name, disabled=bool(lacks))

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


class DemoPicker(Screen[None]):
    BINDINGS = [Binding("q,escape", "app.quit", "quit"), Binding("T", "app.toggle_dark", "light or dark")]

    def __init__(self, open_demo: Callable[[Demo], None]) -> None:
        super().__init__()
        self._open_demo = open_demo
        self._demos = demos()

    def compose(self) -> ComposeResult:
        width = max(len(demo.name) for demo in self._demos)
        heading = Text.assemble(("secd-tui", "bold"), " · choose a demo with ↑ ↓ and Enter; Esc comes back here")
        yield Static(heading, id="heading")
        yield Choices(*(_row(f"{demo.name:<{width}} {demo.machine}", width + 9, demo.shows) for demo in self._demos))
        yield Static("To debug a program of your own: secd-tui FILE", id="advice")
        yield Footer(compact=True, show_command_palette=False)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self._open_demo(self._demos[event.option_index])
