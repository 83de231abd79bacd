"""Every environment that the state can reach. Selecting one marks its label everywhere."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from machines.showing.labels import Reach
from tui.debugger.views.environments import Environment, environments
from tui.widgets.arrangement import Need
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import view_need

_VALUES_AT_FIRST, _VALUES_A_ROW = 240, 40  # that are looked at; scrolling down looks further
_MORE = Environment("…", "and more, further from the registers", "", "")


class EnvironmentsPane(RowsPane[Environment]):
    NOTHING = "  This state holds no environment yet."

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Environments · ↑ ↓ mark one everywhere")
        self._reached: tuple[object, Reach] | None = None

    def need(self) -> Need:
        return view_need(self.ui, 64)

    def rows(self) -> Iterator[Environment]:
        display, most = (
            self.session.display,
            _VALUES_AT_FIRST + _VALUES_A_ROW * (self.top // 20 * 20 + self.cursor // 20 * 20),
        )
        if self._reached is None or self._reached[0] != (display.moment.step, most):
            self._reached = (display.moment.step, most), Reach(display).search(most)
        reach = self._reached[1]
        yield from environments(display, reach, max(20, self.size.width))
        yield from [] if reach.is_whole else [_MORE]

    def drawn(self, rows: Sequence[Environment], width: int, spare: int) -> list[list[Text]]:
        label, parent = (max(len(row[column]) for row in rows) for column in (0, 2))
        holders = min(width // 4, max(len(row.holders) for row in rows))
        # Where it is narrow, the values matter more than who holds them.
        room = min(max(width // 2, width - label - parent - holders - 19), max(len(row.bindings) for row in rows))
        drawn = []
        for row in rows:
            bindings = self.value_text(row.bindings)
            bindings.truncate(width if row is _MORE else room, overflow="ellipsis", pad=True)
            line = Text(" ") + self.value_text(row.label.ljust(label + 2)) + bindings
            if row is not _MORE:
                line.append("  in ", self.ink("faint")).append(self.value_text(row.parent.ljust(parent)))
                line.append("  held by ", self.ink("faint")).append(self.value_text(row.holders))
            drawn.append([line])
        return drawn

    def select(self, row: Environment) -> None:
        self.ui.label = row.label
        self.redraw_the_others()

    def on_focus(self) -> None:
        self.action_cursor(0)
