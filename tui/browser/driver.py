"""Textual's way to the terminal of a web page, which is xterm.js."""

import asyncio
from collections.abc import Callable
from typing import ClassVar

from textual import events
from textual._xterm_parser import XTermParser
from textual.driver import Driver
from textual.geometry import Size

_MODES = (1049, 1000, 1002, 1006, 2004)  # the second screen; clicks, drags and their coding; pasting


class PageDriver(Driver):
    draw: ClassVar[Callable[[str], None]]
    size: ClassVar[Size] = Size(80, 24)
    active: ClassVar["PageDriver | None"] = None

    def write(self, data: str) -> None:
        if not self._pending:
            asyncio.get_running_loop().call_soon(self.flush)
        self._pending.append(data)

    def flush(self) -> None:
        if self._pending:
            PageDriver.draw("".join(self._pending))
            self._pending.clear()

    def start_application_mode(self) -> None:
        self._pending: list[str] = []
        self._parser = XTermParser()
        PageDriver.active = self
        self.write("".join(f"\x1b[?{mode}h" for mode in _MODES) + "\x1b[?25l")
        self.resize()

    def resize(self) -> None:
        self._app.post_message(events.Resize(self.size, self.size))

    def take_keys(self, text: str) -> None:
        """xterm.js sends each sequence whole, so a lone escape is the key, and needs no waiting for."""
        for event in [events.Key("escape", text)] if text == "\x1b" else self._parser.feed(text):
            self.process_message(event)

    def disable_input(self) -> None:
        PageDriver.active = None

    def stop_application_mode(self) -> None:
        self.disable_input()
        self.write("".join(f"\x1b[?{mode}l" for mode in _MODES))
        self.flush()
