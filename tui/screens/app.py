"""The app: it opens the debugger, or first the list of demos."""

import asyncio
import gc
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from rich.segment import Segment
from textual.app import App, SystemCommand
from textual.binding import Binding
from textual.color import Color
from textual.filter import LineFilter
from textual.screen import Screen

from compiler.platform import has_lost_its_terminal, signals_to_leave_on, terminal_lacks_utf8
from tui.ascii import to_ascii
from tui.commands import COMMANDS
from tui.debugger.session import Session
from tui.demo_list import Demo, demos
from tui.screens.debugger import DebuggerScreen
from tui.screens.interface import ScreenInterface
from tui.screens.palette import Palette
from tui.screens.start import DemoPicker, Opener
from tui.widgets.stage import TALL

_HUNG_UP, _INTERRUPTED = 129, 130


class _AsciiOnly(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


class DebuggerApp(App[None]):
    TITLE = "secd-tui"
    CSS_PATH = Path(__file__).with_suffix(".tcss")
    VERTICAL_BREAKPOINTS = [(0, "-short"), (TALL, "-tall")]
    BINDINGS = [Binding("ctrl+c", "interrupt", show=False, priority=True)]

    def __init__(
        self,
        session: Session | Opener,
        commands: Sequence[str] = (),
        first: str | None = None,
        demos: Sequence[Demo] = (),
    ) -> None:
        self._plain = [_AsciiOnly()] if terminal_lacks_utf8() else []
        super().__init__()
        self._session = session
        self._commands = commands
        self._first = first
        self._demos = demos
        self.new_interface: Callable[..., ScreenInterface] = ScreenInterface

    def run_to_exit_code(self) -> int:
        self.run()
        gc.freeze()  # or Python takes a long run's history apart, object by object, before it leaves
        return self.return_code or 0

    def on_mount(self) -> None:
        if not self.is_headless:
            self.set_interval(1, self._leave_if_hung_up)
            for number in signals_to_leave_on():
                asyncio.get_running_loop().add_signal_handler(number, self._leave_on, number)

    def _leave_on(self, number: int) -> None:
        """Leaves by the usual way out, which gives the terminal back as it was."""
        self._leave_if_hung_up()
        self.exit(return_code=128 + number)

    def _leave_if_hung_up(self) -> None:
        """Under `make` no signal says that the window is closed, and Textual would read its end for ever."""
        if has_lost_its_terminal():
            os._exit(_HUNG_UP)

    def get_default_screen(self) -> Screen[None]:
        if isinstance(self._session, Session):
            return DebuggerScreen(self._session, self._commands, first=self._first, new_interface=self.new_interface)
        return DemoPicker(self._demos or demos(), self._session, self.debug_picked)

    async def debug_picked(self, session: Session) -> None:
        await self.push_screen(
            DebuggerScreen(session, self._commands, from_picker=True, new_interface=self.new_interface)
        )

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._plain]

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        if isinstance(screen, DebuggerScreen):
            for command in COMMANDS.values():
                keys = f" ({command.keys})" if command.keys else ""
                yield SystemCommand(command.name, command.summary + keys, partial(screen.offer, command))
        yield SystemCommand("theme", "light or dark (T)", self.action_toggle_dark)

    def action_command_palette(self) -> None:
        if not isinstance(self.screen, Palette):
            self.push_screen(Palette(id="--command-palette"))

    def action_interrupt(self) -> None:
        """Ctrl-C stops a run. With none to stop, it leaves."""
        if not (isinstance(self.screen, DebuggerScreen) and self.screen.runner.stop()):
            self.exit(return_code=_INTERRUPTED)
