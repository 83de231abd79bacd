"""The panes that speak in the source's terms: the variables and the output."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from machines.registers import printed_in
from tui.debugger.history.call_tree import Lookup
from tui.debugger.views import VIEWS
from tui.debugger.views.variables import visible_variables
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.lines import LinesPane
from tui.widgets.views.view import view_need


class VariablesPane(LinesPane):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, VIEWS["variables"])

    def need(self) -> Need:
        return view_need(self.ui, 40, 8)

    def _written(self) -> Lookup[list[str]]:
        return visible_variables(self.session, max(20, self.size.width - 1), 0 if self.has_focus else self.size.height)


class OutputPane(RowsPane[str]):
    """Shows the output's last lines."""

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Output")

    def need(self) -> Need:
        return Need([30] * 4)

    def rows(self) -> Iterator[str]:
        printed = printed_in(self.timeline.machine.registers, self.timeline.now.state) or ""
        width, lines = max(4, self.size.width - 1), printed[-20_000:].removesuffix("\n").split("\n")
        rows = [line[at : at + width] for line in lines for at in range(0, len(line) or 1, width)]
        return iter(rows if self.has_focus else rows[-max(1, self.size.height) :])

    def drawn(self, rows: Sequence[str], width: int, spare: int) -> list[list[Text]]:
        return [[Text(" " + inert(row))] for row in rows]
