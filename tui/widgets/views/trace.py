"""The last states as the books print them, a row a step. A click goes there."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from machines.running.stepping import Moment
from machines.showing.display import Display
from tui.debugger.report import rule_cell
from tui.debugger.views.trace import trace_cells
from tui.inert import inert
from tui.widgets.arrangement import Need, shares
from tui.widgets.pane import CommandWanted
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import view_need

_GAP, _AHEAD = 2, 32


class TracePane(RowsPane[Moment]):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Trace · V changes the view")
        self._steps = 0  # how many rows stand before the present one
        self._widths: list[int] = []
        self._drawn: dict[int, Text] = {}  # by step
        self._drawn_for: object = None
        self._step = self._fitted_at = -1

    def need(self) -> Need:
        return view_need(self.ui, 24 * len(self.timeline.machine.registers))

    def rows(self) -> Iterator[Moment]:
        return iter(self.timeline.recent(self._steps))

    def choose(self, row: Moment) -> None:
        self.post_message(CommandWanted(f"goto {row.step}", self.timeline))

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._drawn = {}

    def lines(self, width: int, height: int) -> list[Text]:
        machine, step = self.timeline.machine, self.timeline.now.step
        self._steps, self.top = max(0, height - 2), 0
        if step != self._step:
            if abs(step - self._step) > 1 or abs(step - self._fitted_at) > _AHEAD:
                self._drawn_for = None
            self._step, self.cursor = step, min(step, self._steps)
        drawn_for = width, max(4, len(str(step))), machine.shows_nameless, self.ui.label
        if drawn_for != self._drawn_for:
            self._drawn_for, self._drawn, self._widths = drawn_for, {}, self._fitted(width, drawn_for[1])
        heading = self._line(["step", *(register.name for register in machine.registers), "rule"])
        heading.stylize(self.ink("keyword"))
        lines = super().lines(width, max(1, height - 1))
        self._row_on_line.insert(0, self.cursor)
        return [heading, *lines]

    def _fitted(self, width: int, digits: int) -> list[int]:
        """Gives the columns' widths, for the rows in sight and for some steps to come."""
        machine, self._fitted_at = self.timeline.machine, self.timeline.now.step
        most = [min(width, 150 // len(machine.registers) + 20)] * len(machine.registers)
        moments = [*self.timeline.recent(self._steps)[::-3], *self.timeline.ahead(_AHEAD, 5)]
        samples = [trace_cells(Display(machine, moment), most) for moment in moments]
        wanted = [max(map(len, column)) for column in zip(*samples, strict=True)]
        rule = max(len("halted"), *(len(each.name) for each in machine.rules))
        room = max(0, width - 1 - digits - rule - _GAP * (len(wanted) + 1))
        return [digits, *shares(room, wanted, [1] * len(wanted), [each**0.5 for each in wanted], 5), rule]

    def _line(self, cells: list[str]) -> Text:
        line = Text(" ").append(cells[0].rjust(self._widths[0]), self.ink("faint"))
        for cell, width in zip(cells[1:], self._widths[1:], strict=True):
            text = Text(inert(cell)) if cell is cells[-1] else self.value_text(cell)
            text.truncate(max(1, width), overflow="ellipsis", pad=True)
            line.append(" " * _GAP).append(text)
        return line

    def drawn(self, rows: Sequence[Moment], width: int, spare: int) -> list[list[Text]]:
        for moment in rows:
            if moment.step not in self._drawn:
                cells = trace_cells(Display(self.timeline.machine, moment), self._widths[1:-1])
                self._drawn[moment.step] = self._line([str(moment.step), *cells, rule_cell(moment)])
        lines = [self._drawn[moment.step].copy() for moment in rows]
        lines[-1] = Text().append("▶", self.ink("marker")) + lines[-1][1:]
        lines[-1].stylize("bold")
        return [[line] for line in lines]
