"""The lines under the status line: the displayed expressions, and the result as far as it has been printed."""

import os
import re

from rich.text import Text

from tui.debugger.inspecting.displays import DisplayedValue
from tui.debugger.results import result_so_far
from tui.inert import inert
from tui.widgets.pane import INKS, Painted
from tui.widgets.shown import Shown

_TOKEN = re.compile(r"[\w.'\"#-]+|.", re.DOTALL)
_SHARE_OF_THE_SCREEN = 3  # they take at most a third of it


def changed_part(before: str, after: str) -> tuple[int, int]:
    """Gives the stretch of a text that is new, in whole words. Where something is only gone, that is its neighbour."""
    old, new = _TOKEN.findall(before), _TOKEN.findall(after)
    same = len(os.path.commonprefix([old, new]))  # noqa: RUF071  # words, not paths
    same_at_the_end = len(os.path.commonprefix([old[same:][::-1], new[same:][::-1]]))  # noqa: RUF071
    first = min(same, len(new) - 1) if old != new else len(new)
    return len("".join(new[:first])), len("".join(new[: max(first + 1, len(new) - same_at_the_end)]))


class FollowedLines(Painted):
    COMPONENT_CLASSES = INKS

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui)
        self._place: object = None
        self._values: list[DisplayedValue] = []
        self._worked_out_for: object = None
        self._before: dict[int, str] = {}  # each one's last value before this move
        self._height = 0

    def on_mount(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        session = self.session
        is_printing = session.machine.printing_rule is not None and session.take_of(session.timeline) is not None
        height = min(len(session.displays.texts()) + is_printing, max(1, self.app.size.height // _SHARE_OF_THE_SCREEN))
        if height != self._height:
            self._height = self.styles.height = height
        super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        session = self.session
        place = session.timeline, session.timeline.now.step
        if place != self._place:
            self._place = place
            self._before |= {each.number: each.value for each in self._values if each.value is not None}
        if self._worked_out_for != (wanted := (place, session.stop.level, session.displays.texts())):
            self._worked_out_for, self._values = wanted, session.displayed()
        lines = [self._displayed(each, width) for each in self._values]
        return [*lines, self._result(width)] if len(lines) < height else lines[-height:]

    def _displayed(self, shown: DisplayedValue, width: int) -> Text:
        line = Text.assemble((f" {shown.number}: ", self.ink("faint")), (inert(shown.expression), "bold"))
        if shown.value is None:
            return line.append(" is not in scope here", self.ink("faint"))
        value = self.value_text(shown.value)
        start, end = changed_part(inert(self._before.get(shown.number, shown.value)), value.plain)
        value.stylize(self.ink("found"), start, end)
        line = Text().append("~" if start < end else " ", self.ink("changed")) + line[1:].append(" = ")
        return line + self._with_in_sight(value, start if start < end else 0, width - line.cell_len)

    def _result(self, width: int) -> Text:
        session, line = self.session, Text().append(" result so far ", self.ink("faint"))
        now = session.timeline.now
        text = result_so_far(session.machine, now) if now.rule or now.fault else session.result(session.timeline).text
        if text is None:
            return line.append("nothing: the machine has not halted yet", self.ink("faint"))
        return line + self._with_in_sight(self.value_text(text), len(text), width - line.cell_len)

    def _with_in_sight(self, text: Text, offset: int, room: int) -> Text:
        """A long text loses its start, so that the part at the offset shows."""
        first = min(offset - room // 3, len(text) - room + 1)
        return Text("…") + text[first + 1 :] if first > 0 else text
