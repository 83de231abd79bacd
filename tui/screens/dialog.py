"""The frame that all dialogs share."""

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from tui.inert import inert


def hanging_row(head: Text, body: Text) -> Table:
    """Gives a row of a list, whose body wraps beside its head."""
    row = Table.grid(padding=(0, 1))
    row.add_column(no_wrap=True)
    row.add_row(head, body)
    return row


class Dialog(ModalScreen[str | None]):
    """A dialog may close with a command for the debugger to do."""

    BINDINGS = [Binding("escape,q", "close")]

    def __init__(self, title: str, keys: str = "") -> None:
        super().__init__()
        self._frame = Vertical(classes="frame")
        self._frame.border_title = Text(inert(title))
        self._frame.border_subtitle = Text(" · ".join(filter(None, [keys, "Esc closes"])))

    def content(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with self._frame:
            yield from self.content()

    def action_close(self, command: str | None = None) -> None:
        if self.is_active:  # two keys in a burst may both ask
            self.dismiss(command)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.action_close()


class TextDialog(Dialog):
    BINDINGS = [Binding("enter,question_mark", "close")]

    def __init__(self, title: str, text: str | RenderableType, keys: str = "↑ ↓ scroll") -> None:
        super().__init__(title, keys)
        self._text = Text(inert(text)) if isinstance(text, str) else text

    def content(self) -> ComposeResult:
        yield VerticalScroll(Static(self._text))
