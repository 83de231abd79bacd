"""The whole program as one term, with the redex marked, kept at the same call as the machine."""

from rich.text import Text

from machines.showing.display import Display
from tui.debugger.history.call_tree import Lookup
from tui.debugger.history.timeline import Timeline
from tui.debugger.views.term import term_at_this_call
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.pane import Pane
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background, view_need

_MOST_EARLIER = 12  # reductions


class TermPane(Pane):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Term")
        self._background = Background(self)
        self._wanted: object = None
        self._term: Timeline | str | None = None

    def need(self) -> Need:
        return view_need(self.ui, 70, 6)

    def _catch_up(self) -> Lookup[None]:
        self._term = None
        self._term = yield from term_at_this_call(self.session, self.session.budget())

    def lines(self, width: int, height: int) -> list[Text]:
        now = self.timeline.now
        if (
            wanted := (now.clock.calls, now.rule is None, now.clock.writes if self.timeline.machine.lazy_data else 0)
        ) != self._wanted:
            self._wanted = wanted
            self._background.new_frame()
            self._background.start(self._catch_up())
        if self._term is None:
            waiting = f"Reducing the term up to call {now.clock.calls:,}"
            return list(
                Text(inert(self._background.problem or waiting), self.ink("faint")).wrap(self.app.console, width)
            )
        if isinstance(self._term, str):
            return list(self.value_text(self._term).wrap(self.app.console, width, overflow="fold"))
        *earlier, present = self._term.recent(min(height - 1, _MOST_EARLIER))
        lines = self._wrapped(Display(self._term.machine, present), "▶ ", width, height)
        for moment in reversed(earlier):
            text = self._wrapped(Display(self._term.machine, moment), "  ", width, min(3, height - len(lines)))
            lines[:0] = text[: max(0, height - len(lines))]
        return lines

    def _wrapped(self, display: Display, sign: str, width: int, most: int) -> list[Text]:
        if most <= 0:
            return []
        room = max(8, width - 4)
        (line,) = display.shortened(display.machine.registers[0], 1, room + (most - 1) * (room - room // 8))
        first, *rest = self.value_text(line).wrap(self.app.console, room, overflow="fold")
        lines = [Text().append(sign, self.ink("marker")) + first, *(Text("    ") + each for each in rest)]
        for each in lines if sign.isspace() else ():
            each.stylize("dim")
        return lines[:most]

    def redraw(self) -> None:
        now = self.timeline.now
        place = (
            "at the end" if now.rule is None else f"at call {now.clock.calls:,}" if now.clock.calls else "at the start"
        )
        self.set_title(f"Term · by β-reduction, {place}")
        super().redraw()

    def action_cursor(self, rows: int) -> None:
        """Shows as much as it has room for, and z gives it more."""

    scroll_rows = action_cursor
