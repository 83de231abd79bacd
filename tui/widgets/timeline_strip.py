"""The depth of calls or the live objects over the run so far, the present step in it, and the last few rules."""

from bisect import bisect_left
from collections.abc import Mapping
from itertools import pairwise

from rich.text import Text
from textual import events

from machines.abilities import Ledger, keeps
from tui.debugger.history.rerun import NEARBY
from tui.debugger.history.space import Count
from tui.debugger.history.timeline import Timeline
from tui.widgets.pane import CommandWanted, Painted
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background

_BARS = "▁▂▃▄▅▆▇█"
_EFFORT = 10  # times as many samples as `space` takes, since nobody waits for these
_GAP = 2  # or the rules' names read as a part of the depth


class TimelineStrip(Painted):
    def __init__(self, ui: Shown, timeline: Timeline) -> None:
        super().__init__(ui)
        self.timeline = timeline
        self._bars = ""
        self._drawn_for: object = None
        self._background, self._sampled_to = Background(self), -1

    def lines(self, width: int, height: int) -> list[Text]:
        timeline, now = self.timeline, self.timeline.now
        trail_width = width // 3 if width >= 70 else 0
        figure = self._figure() if width >= 30 else ""
        bars = self._drawn(max(1, width - trail_width - max(len(figure), 11 if figure else 0) - 2))
        here = now.step * (len(bars) - 1) // max(1, timeline.frontier.step)
        line = Text.assemble(
            " ",
            (bars[:here], self.ink("label")),
            ("●", self.ink("marker")),
            (bars[here + 1 :], self.ink("faint")),
            ("…" if timeline.frontier.rule else " ", self.ink("faint")),
            figure,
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

    def _figure(self) -> str:
        timeline, now = self.timeline, self.timeline.now
        if not self.ui.strip_draws_space:
            return f" depth {now.clock.depth} " if keeps(type(timeline.machine), Ledger.RETURNS) else ""
        space, end = self.session.space(timeline), timeline.frontier.step
        if self._sampled_to != end:
            self._sampled_to = end
            self._background.new_frame()
            self._background.start(iter(space.peak(end, _EFFORT)), when_at_rest=end > NEARBY)
        if now.step in space.counts:
            return f" {space.counts[now.step].alive:,} alive "
        peak = max((count.alive for count in space.counts.values()), default=0)
        return " counting… " if self._background.is_busy else f" peak {peak:,} "

    def _drawn(self, width: int) -> str:
        counts = self.session.space(self.timeline).counts if self.ui.strip_draws_space else None
        if self._drawn_for != (drawn_for := (width, self.timeline.frontier.step, counts is None or -len(counts))):
            columns = self._depths(width) if counts is None else self._alive(width, counts)
            highest = max(3, *columns)
            self._bars = "".join(_BARS[max(0, each) * (len(_BARS) - 1) // highest] for each in columns)
            self._drawn_for = drawn_for
        return self._bars

    def _depths(self, width: int) -> list[int]:
        """Each bar is the deepest of the checkpoints that fall in its column."""
        depths = [moment.clock.depth for moment in self.timeline.checkpoints]
        edges = [self._step_at(column, width) // self.timeline.interval for column in range(width)]
        return [max(depths[a : max(a + 1, b)]) for a, b in zip(edges, [*edges[1:], len(depths)], strict=True)]

    def _alive(self, width: int, counts: Mapping[int, Count]) -> list[int]:
        """Each bar is the highest count in its column, or else lies on the line between the nearest two."""
        samples = sorted({0: 0, **{step: count.alive for step, count in counts.items()}}.items())
        edges, columns = [self._step_at(column, width) for column in range(width + 1)], []
        for first, end in pairwise(edges):
            left, right = bisect_left(samples, (first,)), bisect_left(samples, (max(end, first + 1),))
            if left < right or left == len(samples):
                columns.append(max((alive for _, alive in samples[left:right]), default=0))
            else:
                (before, low), (after, high) = samples[left - 1 : left + 1]
                columns.append(low + (high - low) * (first - before) // (after - before))
        return columns

    def _step_at(self, column: int, width: int) -> int:
        return -(-column * self.timeline.frontier.step // max(1, width - 1))

    def on_click(self, event: events.Click) -> None:
        if 1 <= event.x <= len(self._bars):
            self.post_message(CommandWanted(f"goto {self._step_at(event.x - 1, len(self._bars))}", self.timeline))
