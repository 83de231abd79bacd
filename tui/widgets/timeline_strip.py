"""The depth of calls over the run so far, the present step in it, and the last few rules. A click jumps."""

from rich.text import Text
from textual import events

from machines.abilities import Ledger, keeps
from tui.debugger.history.timeline import Timeline
from tui.widgets.pane import CommandWanted, Painted
from tui.widgets.shown import Shown

_BARS = "▁▂▃▄▅▆▇█"
_GAP = 2  # or the rules' names read as a part of the depth


class TimelineStrip(Painted):
    def __init__(self, ui: Shown, timeline: Timeline) -> None:
        super().__init__(ui)
        self.timeline = timeline
        self._bars = ""
        self._drawn_for = (0, 0)

    def lines(self, width: int, height: int) -> list[Text]:
        timeline, now = self.timeline, self.timeline.now
        trail_width = width // 3 if width >= 70 else 0
        depth = (
            f" depth {now.clock.depth} " if width >= 30 and keeps(type(self.timeline.machine), Ledger.RETURNS) else ""
        )
        bars = self._depths(max(1, width - trail_width - max(len(depth), 11 if depth else 0) - 2))
        here = now.step * (len(bars) - 1) // max(1, timeline.frontier.step)
        line = Text.assemble(
            " ",
            (bars[:here], self.ink("label")),
            ("●", self.ink("marker")),
            (bars[here + 1 :], self.ink("faint")),
            ("…" if timeline.frontier.rule else " ", self.ink("faint")),
            depth,
        )
        return [line + self._trail(width - line.cell_len) if trail_width else line]

    def _trail(self, width: int) -> Text:
        *earlier, now = self.timeline.recent()
        upcoming = f"▶{now.rule.name} " if now.rule else ""
        names = [moment.rule.name for moment in earlier if moment.rule]
        while names and len(" ".join([*names, upcoming])) > width - _GAP:
            del names[0]
        past = " ".join([*names, ""]).rjust(width - len(upcoming))
        return Text.assemble((past, self.ink("faint")), (upcoming, self.ink("marker")))

    def _depths(self, width: int) -> str:
        """Each bar is the deepest of the checkpoints that fall in its column."""
        timeline, end = self.timeline, self.timeline.frontier.step
        if self._drawn_for != (width, end):
            depths = [moment.clock.depth for moment in timeline.checkpoints]
            edges = [self._step_at(column, width) // timeline.interval for column in range(width)]
            columns = [max(depths[a : max(a + 1, b)]) for a, b in zip(edges, [*edges[1:], len(depths)], strict=True)]
            deepest = max(3, *columns)
            self._bars = "".join(_BARS[max(0, depth) * (len(_BARS) - 1) // deepest] for depth in columns)
            self._drawn_for = width, end
        return self._bars

    def _step_at(self, column: int, width: int) -> int:
        return -(-column * self.timeline.frontier.step // max(1, width - 1))

    def on_click(self, event: events.Click) -> None:
        if 1 <= event.x <= len(self._bars):
            self.post_message(CommandWanted(f"goto {self._step_at(event.x - 1, len(self._bars))}", self.timeline))
