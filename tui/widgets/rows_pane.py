"""A pane of rows that are made only as far as they are shown, with a cursor."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Generic, TypeVar

from rich.text import Text
from textual import events
from textual.binding import Binding

from tui.debugger.history.timeline import Timeline
from tui.widgets.pane import Pane
from tui.widgets.shown import Shown

AnyRow = TypeVar("AnyRow")


class RowsPane(Pane, Generic[AnyRow]):
    BINDINGS = [Binding("enter", "choose", show=False)]
    NOTHING = "  empty"

    def __init__(self, ui: Shown, timeline: Timeline, title: str) -> None:
        super().__init__(ui, timeline, title)
        self.top = self.cursor = 0
        self.is_cut = False  # there are rows out of sight
        self._row_on_line: list[int] = []

    def rows(self) -> Iterator[AnyRow]:
        raise NotImplementedError

    def drawn(self, rows: Sequence[AnyRow], width: int, spare: int) -> list[list[Text]]:
        """Gives the lines of each row. Together they may take `spare` more than one each."""
        raise NotImplementedError

    def choose(self, row: AnyRow) -> None:
        """Handles enter, or a click."""

    def select(self, row: AnyRow) -> None:
        """The cursor has come to it."""

    def row(self, position: int) -> AnyRow | None:
        return next(islice(self.rows(), position, None), None)

    def lines(self, width: int, height: int) -> list[Text]:
        rows = list(islice(self.rows(), self.top, self.top + height + 1))
        if not rows and self.top:
            self.top = self.cursor = 0
            return self.lines(width, height)
        self.is_cut, rows = len(rows) > height, rows[:height]
        drawn = self.drawn(rows, width, height - len(rows)) if rows else []
        lines = [line for each in drawn for line in each]
        self._row_on_line = [position for position, each in enumerate(drawn, self.top) for _ in each]
        if self.is_cut:
            self.mark_more_below(lines[-1], width)
        for line, position in zip(lines, self._row_on_line, strict=True):
            if self.has_focus and position == self.cursor:
                line.truncate(width, overflow="ellipsis", pad=True)
                line.stylize(self.ink("cursor"))
        return lines or [Text(self.NOTHING, self.ink("faint"))]

    def reveal(self, position: int, height: int | None = None) -> None:
        self.top = max(min(self.top, position), position - (height or max(1, self.size.height)) + 1)

    def _last_row(self, up_to: int) -> int:
        return max(0, sum(1 for _ in islice(self.rows(), max(0, up_to + 1))) - 1)

    def action_cursor(self, rows: int) -> None:
        self.cursor = self._last_row(self.cursor + rows)
        self.reveal(self.cursor)
        if (row := self.row(self.cursor)) is not None:
            self.select(row)
        self.redraw()

    def scroll_rows(self, rows: int) -> None:
        self.top = self._last_row(self.top + rows)
        self.redraw()

    def action_choose(self) -> None:
        if (row := self.row(self.cursor)) is not None:
            self.choose(row)
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        if place is not None and place.y < len(self._row_on_line):
            self.cursor = self._row_on_line[place.y]
            self.action_cursor(0)
            self.action_choose()
