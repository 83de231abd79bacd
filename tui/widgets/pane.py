"""What the panes share: the colours, and drawing line by line."""

import re
from collections.abc import Collection, Hashable
from functools import cached_property, lru_cache
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from tui.debugger.history.timeline import Timeline
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.shown import Shown

_PARTS_OF_A_VALUE = re.compile(r"(?P<label>\b[EPL]\d+\b|Ω)|(?P<constant>(?<![\w#.(])-?\d+\b)|(?P<keyword>[λΛ]|@′?)")
_REDEX = re.compile("⟦[^⟧]*⟧?")
# The component classes of a widget with a background of its own. Each set is slow to match, so panes use the stage's.
INKS = {"keyword", "constant", "comment", "punctuation", "label", "faint", "function", "parameter"}
INKS |= {"in-work", "changed", "cursor", "marker", "alarm", "found"}


@lru_cache
def _without_background(style: Style) -> Style:
    return style.without_color + Style(color=style.color)


class CommandWanted(Message):
    """A click or a key in a widget stands for this debugger command."""

    def __init__(self, line: str, timeline: Timeline | None = None) -> None:
        super().__init__()
        self.line = line
        self.timeline = timeline


class Painted(Widget):
    """Shows lines of text. A burst of steps costs one `lines` call, since `redraw` only marks them as stale."""

    ALLOW_SELECT = False

    def __init__(self, ui: Shown) -> None:
        super().__init__()
        self.ui = ui
        self.session = ui.session
        self._strips: list[Strip] | None = None
        self._rendered: dict[Hashable, Strip] = {}  # the last frame's, since a step leaves most lines as they were

    def lines(self, width: int, height: int) -> list[Text]:
        raise NotImplementedError

    def redraw(self) -> None:
        self._strips = None
        self.refresh()

    def redraw_the_others(self) -> None:
        for widget in self.screen.query(Painted):
            widget.redraw()

    def on_resize(self) -> None:
        self.redraw()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._strips = None

    @cached_property
    def _ink_owner(self) -> Widget:
        return self if self.COMPONENT_CLASSES else self.query_ancestor("Stage", Widget)

    def ink(self, name: str) -> Style:
        style = self._ink_owner.get_component_rich_style(name)
        # Only the marks that are about a background have one, or they would cover each other.
        return style if name in ("in-work", "cursor", "found") else _without_background(style)

    def value_text(self, text: str) -> Text:
        painted = Text(inert(text).replace("\t", " "))
        for part in _PARTS_OF_A_VALUE.finditer(painted.plain):
            painted.stylize(self.ink(part.lastgroup or ""), *part.span())
            if part[0] == self.ui.label:
                painted.stylize(self.ink("found"), *part.span())
        if redex := _REDEX.search(painted.plain):
            painted.stylize(self.ink("in-work"), *redex.span())
        return painted

    def render_line(self, y: int) -> Strip:
        if self._strips is None:
            self._strips = self._frame(max(1, self.size.width), max(1, self.size.height))
        return self._strips[min(y, len(self._strips) - 1)]

    def _frame(self, width: int, height: int) -> list[Strip]:
        """Gives its lines, and a blank one for all the rows under them."""
        paper, lines = self.rich_style, [*self.lines(width, height)[:height], Text()]
        looks = [(width, paper, line.plain, line.style, *line.spans) for line in lines]
        self._rendered = {
            look: self._rendered.get(look) or self._strip(line, width, paper)
            for look, line in dict(zip(looks, lines, strict=True)).items()
        }
        return [self._rendered[look] for look in looks]

    def _strip(self, line: Text, width: int, paper: Style) -> Strip:
        line = line.copy()
        line.truncate(width, overflow="ellipsis")
        return Strip(line.render(self.app.console)).apply_style(paper).adjust_cell_length(width, paper)


class Pane(Painted, can_focus=True):
    """A titled part of one machine's state, with a cursor that shows while it has the focus."""

    ALLOW_MAXIMIZE = True
    OWN_KEYS: ClassVar[Collection[str]] = ()  # which do no command while it has the focus
    BINDINGS = [
        Binding("up", "cursor(-1)", show=False),
        Binding("down", "cursor(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
    ]

    def __init__(self, ui: Shown, timeline: Timeline, title: str) -> None:
        super().__init__(ui)
        self.timeline = timeline
        self._title = ""
        self.set_title(title)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title, self.border_title = title, Text(inert(title))

    def need(self) -> Need:
        """Gives what it has to show, for the layout."""
        raise NotImplementedError

    def mark_more_below(self, last_line: Text, width: int) -> None:
        last_line.truncate(width - 1, overflow="ellipsis", pad=True)
        last_line.append("↓", self.ink("faint"))

    def action_cursor(self, rows: int) -> None:
        raise NotImplementedError

    def scroll_rows(self, rows: int) -> None:
        raise NotImplementedError

    def action_page(self, direction: int) -> None:
        self.action_cursor(direction * max(1, self.size.height - 1))

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        event.stop()
        self.scroll_rows(2)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        event.stop()
        self.scroll_rows(-2)

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.redraw()
