"""The rows of a log. Enter goes to a row's step."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain

from rich.text import Text

from tui.debugger.stopping.log import LogRow
from tui.widgets.arrangement import Need
from tui.widgets.pane import CommandWanted
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import view_need


class LogPane(RowsPane[LogRow | str]):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Log")
        self._followed: object = None
        self._latest: LogRow | None = None  # up to the present step

    def need(self) -> Need:
        return view_need(self.ui, 50)

    def rows(self) -> Iterator[LogRow | str]:
        if (log := self.session.log) is None:
            return iter(["Nothing is logged in this run. I lists a value over all of it."])
        return chain(log.rows, filter(None, [log.ending]))

    def redraw(self) -> None:
        log = self.session.log
        self.set_title(f"Log · {log.text} · {len(log.rows):,} rows · Enter goes there" if log else "Log")
        super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        rows, step = self.session.log.rows if self.session.log else [], self.timeline.now.step
        passed = bisect_right(rows, step, key=lambda row: row.step)
        self._latest = rows[passed - 1] if passed else None
        if self._followed != (followed := (self.session.log, step)):
            self._followed, self.cursor = followed, max(0, passed - 1)
            self.reveal(self.cursor, height)
        return super().lines(width, height)

    def drawn(self, rows: Sequence[LogRow | str], width: int, spare: int) -> list[list[Text]]:
        digits = max((len(str(row.step)) for row in rows if isinstance(row, LogRow)), default=0)
        return [[self._line(row, digits)] for row in rows]

    def _line(self, row: LogRow | str, digits: int) -> Text:
        if isinstance(row, str):
            return Text(f" {row}", self.ink("faint"))
        mark, step = "▶" if row is self._latest else " ", f"step {row.step:>{digits}}: "
        return Text.assemble((mark, self.ink("marker")), (step, self.ink("faint")), self.value_text(row.value))

    def choose(self, row: LogRow | str) -> None:
        if isinstance(row, LogRow):
            self.post_message(CommandWanted(f"goto {row.step}", self.timeline))
