"""A view that has no pane of its own, as the lines that `batch` prints."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from tui.debugger.history.call_tree import Lookup
from tui.debugger.views import View
from tui.widgets.arrangement import Need
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background, view_need


class LinesPane(RowsPane[str]):
    def __init__(self, ui: Shown, view: View) -> None:
        super().__init__(ui, ui.session.timeline, view.name.capitalize())
        self.view = view
        self._background = Background(self)
        self._texts: list[str] = []
        self._written_for: object = None

    def need(self) -> Need:
        return view_need(self.ui, 60)

    def _written(self) -> Lookup[list[str]]:
        return self.view.lines(self.session)

    def _is_far(self) -> bool:
        """Says whether writing would first have to catch up with a long move."""
        return False

    def _write(self) -> Lookup[None]:
        self._texts = yield from self._written()

    def rows(self) -> Iterator[str]:
        session = self.session
        place = self.timeline.now.step, session.stop.level, session.machine.shows_nameless, self.size, self.has_focus
        if place != self._written_for:
            self._written_for, self._texts = place, ["looking…"] * (self.top + 1)
            self._background.new_frame()
            self._background.start(self._write(), when_at_rest=self._is_far())
        return iter([self._background.problem] if self._background.problem else self._texts)

    def drawn(self, rows: Sequence[str], width: int, spare: int) -> list[list[Text]]:
        return [[Text(" ") + self.value_text(row)] for row in rows]
