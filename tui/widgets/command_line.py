"""The `:` line, with completion and history, and the lines above it for messages."""

import asyncio
import os

from rich.text import Text
from textual.app import ComposeResult
from textual.widget import Widget
from textual.widgets import Input, Label

from compiler.text.diagnostics import InputError
from tui.commands import COMMANDS, completions
from tui.debugger.commands.group import Command
from tui.debugger.report import in_brief
from tui.inert import inert
from tui.widgets.pane import INKS, Painted
from tui.widgets.shown import Shown


async def typed_in(field: Input) -> str:
    """Keys that came in a burst may still be on their way to the field."""
    arrived = asyncio.Event()
    if field.call_later(arrived.set):
        await arrived.wait()
    return field.value


class MessageLine(Painted):
    """Lies over the bottom of the panes, so that they hold still, and takes a few lines for a long message."""

    COMPONENT_CLASSES = INKS
    MOST_LINES = 4
    text = ""
    is_error = False
    _height = 0

    def show(self, text: str, is_error: bool = False) -> None:
        if (text, is_error) != (self.text, self.is_error):
            self.text, self.is_error = text, is_error
            self.redraw()

    def redraw(self) -> None:
        height = min(max(self.MOST_LINES, self.app.size.height // 3), self.lines_for(self.text)) if self.text else 0
        if height != self._height:
            self._height = self.styles.height = height
        super().redraw()

    def lines_for(self, text: str) -> int:
        return len(self._wrapped(Text(inert(text))))

    def lines(self, width: int, height: int) -> list[Text]:
        return self._wrapped(Text().append(inert(self.text), self.ink("alarm") if self.is_error else ""))

    def _wrapped(self, text: Text) -> list[Text]:
        return [Text(" ") + line for line in text.wrap(self.app.console, max(10, self.app.size.width - 2))]


class CommandLine(Widget):
    def __init__(self, ui: Shown) -> None:
        super().__init__()
        self._session = ui.session
        self.message = MessageLine(ui)
        self._input = Input(compact=True, select_on_focus=False)
        self._history: list[str] = []
        self._recalled, self._opened_with = 0, ""
        self._offered: list[str] = []  # the whole lines that Tab goes round
        self._focus_before: Widget | None = None

    def compose(self) -> ComposeResult:
        yield Label(" :")
        yield self._input

    @property
    def is_open(self) -> bool:
        return self.is_attached and self.screen.has_class("prompting")  # the footer may ask before then

    def open(self, text: str) -> None:
        if not self.is_open:
            self._focus_before = self.screen.focused
        self.screen.add_class("prompting")
        self._recalled, self._opened_with = len(self._history), text
        self._set(text)
        self.screen.set_focus(self._input)

    def close(self) -> None:
        self.screen.remove_class("prompting")
        before = self._focus_before
        self.screen.set_focus(before if before and before.is_attached else None)
        self.message.show("")

    async def take(self) -> str:
        """Close the line, and give what was typed."""
        line = (await typed_in(self._input)).strip()
        if line and self._history[-1:] != [line]:
            self._history.append(line)
        self.close()
        return line

    async def complete(self) -> None:
        """Fill in what all the choices share; after that, go round them."""
        line = await typed_in(self._input)
        if line in self._offered:
            return self._set(self._offered[(self._offered.index(line) + 1) % len(self._offered)])
        words = completions(self._session, line)
        start = line[: line.rfind(" ") + 1]
        self._offered = [start + word for word in words] if len(words) > 1 else []
        if words:
            shared = start + os.path.commonprefix(words)  # noqa: RUF071  # words, not paths
            self._set(shared + " " if len(words) == 1 else shared if len(shared) > len(line) else self._offered[0])
        return None

    def recall(self, direction: int) -> None:
        """A line that was opened with a command recalls only that command."""
        lines = [line for line in self._history if line.startswith(self._opened_with)]
        self._recalled = max(0, min(len(lines), min(self._recalled, len(lines)) + direction))
        self._set([*lines, self._opened_with][self._recalled])

    def _set(self, text: str) -> None:
        self._input.value = text
        self._input.cursor_position = len(text)
        self._show_choices(text)

    def on_input_changed(self) -> None:
        if self.is_open and self._input.value != self._opened_with:
            self._show_choices(self._input.value)

    def _show_choices(self, line: str) -> None:
        if line not in self._offered:
            self._offered = []
        words = [offer.rpartition(" ")[2] for offer in self._offered] or completions(self._session, line)
        command = COMMANDS.get(line.strip().partition(" ")[0])
        usage = f"{command.usage}: {command.summary}" if command else "Enter does it, Esc cancels"
        is_complete = len(words) == 1 and line.endswith(words[0])
        choices = Text("Tab: " + " ".join(words) if words and not is_complete else usage)
        problem = (
            self._problem(command, line.strip().partition(" ")[2].strip()) if command and not self._offered else None
        )
        choices = Text(problem or usage) if problem or (command and command.checks and not self._offered) else choices
        choices.truncate(max(10, self.app.size.width - 2), overflow="ellipsis")  # so that the panes hold still
        self.message.show(choices.plain, is_error=bool(problem))

    def _problem(self, command: Command, argument: str) -> str | None:
        try:
            return command.checks(self._session, argument) if command.checks else None
        except InputError as error:
            return in_brief(error)
