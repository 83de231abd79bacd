"""Textual's command palette, made safe against keys that come in a burst."""

from typing import Any

from textual import events
from textual.await_complete import AwaitComplete
from textual.binding import Binding
from textual.command import CommandPalette
from textual.worker import Worker


class Palette(CommandPalette):
    # Its own paging fails while the list is being filled.
    BINDINGS = [
        Binding("pageup", "command_list('first')", show=False),
        Binding("pagedown", "command_list('last')", show=False),
    ]

    def dismiss(self, result: Any = None) -> AwaitComplete:
        """A second Enter or Esc would close the screen underneath too."""
        return super().dismiss(result) if self.is_active else AwaitComplete()

    def on_click(self, event: events.Click) -> None:
        """Its own handler fails on a click that comes before the layout."""
        event.prevent_default()
        if event.widget is self:
            self.dismiss()

    def run_worker(self, *arguments: Any, **options: Any) -> Worker[Any]:
        """A search that was typed just before the palette closed finds its list gone. That is no reason to quit."""
        options["exit_on_error"] = False
        return super().run_worker(*arguments, **options)
