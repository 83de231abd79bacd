"""What the views share: their claim to room, and long work that goes on between frames."""

import time
from collections.abc import Iterator

from textual.timer import Timer

from compiler.text.diagnostics import InputError
from machines.values import LimitReached
from tui.widgets.arrangement import Need
from tui.widgets.pane import Painted
from tui.widgets.shown import Shown

_AT_ONCE, _PAUSE, _REST = 0.015, 0.01, 0.4  # seconds


def view_need(ui: Shown, width: int, rows: int = 14) -> Need:
    is_wanted = ui.is_view_wanted
    return Need([width] * rows, weight=1.5 if is_wanted else 0.12, takes_spare=True, is_optional=not is_wanted)


class Background:
    """One piece of work at a time. What does not fit into a frame is done between the next ones."""

    def __init__(self, pane: Painted) -> None:
        self._pane = pane
        self._work: Iterator[None] | None = None
        self._timer: Timer | None = None
        self._deadline = 0.0
        self.problem: str | None = None

    @property
    def is_busy(self) -> bool:
        return self._work is not None

    def new_frame(self) -> None:
        self._deadline = time.perf_counter() + _AT_ONCE

    def start(self, work: Iterator[None], when_at_rest: bool = False) -> None:
        """Starts this work in place of any other. Work that would slow down the next keys can wait for a pause."""
        self._work, self.problem = work, None
        if when_at_rest:
            if self._timer:
                self._timer.stop()
            self._timer = self._pane.set_timer(_REST, self._resume)
        else:
            self._go_on()

    def _go_on(self) -> None:
        try:
            for _ in self._work or ():
                if time.perf_counter() > self._deadline:
                    self._timer = self._timer or self._pane.set_timer(_PAUSE, self._resume)
                    return
        except (InputError, LimitReached) as error:
            self.problem = str(error).replace("\n  hint: ", " · ")
        self._work = None

    def _resume(self) -> None:
        self._timer = None
        self.new_frame()
        self._go_on()
        self._pane.redraw()
