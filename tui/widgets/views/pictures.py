"""The views with boxes and arrows: the environment diagram, and the heap."""

import re
from collections.abc import Iterator, Sequence

from rich.style import Style
from rich.text import Text

from tui.debugger.history.call_tree import Lookup
from tui.debugger.inspecting.boxes import drawn
from tui.debugger.inspecting.heap_picture import HeapDrawer
from tui.debugger.views import VIEWS
from tui.debugger.views.diagram import diagram_here
from tui.debugger.views.heap import heap_here
from tui.widgets.arrangement import Need
from tui.widgets.shown import Shown
from tui.widgets.views.lines import LinesPane
from tui.widgets.views.view import Background, view_need

_DEEP, _FEW_OBJECTS, _MANY_OBJECTS = 100, 300, 30_000
_MOST_BOXES = 40
_LANE_INKS = "parameter", "label", "constant", "function"


class PicturePane(LinesPane):
    def need(self) -> Need:
        return view_need(self.ui, 64, 40)._replace(weight=6)

    @property
    def _width(self) -> int:
        return max(20, self.size.width - 2)

    def drawn(self, rows: Sequence[str], width: int, spare: int) -> list[list[Text]]:
        return [[Text(" ") + self._painted(row)] for row in rows]

    def _painted(self, row: str) -> Text:
        line = self.value_text(row)
        line.highlight_regex(r"\b(?:[FV]\d+|global)\b", self.ink("label"))
        line.highlight_regex("[─│┌┐└┘├┤┬┴┼▲◀]+▶?", self.ink("faint"))
        line.highlight_regex(r"\[[^\[\]│]*│[^\[\]│]*\]", Style(bgcolor=self.ink("cursor").bgcolor))
        line.highlight_regex("(?<= )▶", self.ink("marker"))
        line.highlight_regex(r"(?<=^[┌│])[+~](?:[EPLV]\d+)?", self.ink("changed") + Style(bold=True))
        if row.startswith(("╭", "┆", "╰")):
            line.stylize(self.ink("faint") + Style(bold=False))
        elif edge := re.match(r"[^┐╮]*[┐╮]", self._texts[0]):
            self._colour_the_lanes(line, edge.end())
        return line

    def _colour_the_lanes(self, line: Text, edge: int) -> None:
        """Each has its own colour, so that the eye can follow it through a crossing."""
        arrows = line.plain[edge:]
        if re.fullmatch("[ ◀─│┐┘┤]+", arrows):
            joint = max(map(arrows.rfind, "┐┘┤"))
            for at, sign in enumerate(arrows):
                lane = (at if sign == "│" else joint) // 2
                line.stylize(Style(color=self.ink(_LANE_INKS[lane % len(_LANE_INKS)]).color), edge + at, edge + at + 1)


class DiagramPane(PicturePane):
    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, VIEWS["diagram"])

    def _written(self) -> Lookup[list[str]]:
        most = _FEW_OBJECTS if self.timeline.now.clock.depth > _DEEP else _MANY_OBJECTS
        return drawn((yield from diagram_here(self.session, most)), self._width)


class HeapPane(PicturePane):
    """It draws only the nearest boxes. Counting the other objects waits until the keys are at rest."""

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, VIEWS["heap"])
        self._counting = Background(self)

    def _is_far(self) -> bool:
        return not self.session.rerun().is_near(self.timeline.now.step)

    def _written(self) -> Lookup[list[str]]:
        self._counting.start(iter(()))
        heap, changes = yield from heap_here(self.session)

        def lines() -> list[str]:
            picture = HeapDrawer(heap, changes, max(22, self._width - 24)).picture(_MOST_BOXES)
            return drawn(picture, self._width) or ["No object is alive."]

        def count() -> Iterator[None]:
            yield from heap.count_all()
            self._texts = lines()

        if heap.count is None:
            self._counting.start(count(), when_at_rest=True)
        return lines()
