"""The source, highlighted, with the subterm in work marked and a gutter for breakpoints."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events

from compiler.text.scanning import Highlighter
from compiler.text.settings import header_lines
from compiler.text.source import NOWHERE, Source, Span
from tui.debugger.history.backtrace import enclosing_call
from tui.debugger.history.timeline import Timeline
from tui.debugger.inspecting.hunt import Hunt
from tui.debugger.stopping.breakpoints import Breakpoint, Spec
from tui.debugger.stopping.strides import Stride
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.names import Names
from tui.widgets.pane import CommandWanted, Pane
from tui.widgets.shown import Shown

_TAB = 4
_MOST_INSTRUCTIONS = 8  # lines


class _ScreenRow(NamedTuple):
    """One row of the screen: a long line takes several."""

    line: int
    part: int


class SourcePane(Pane):
    def __init__(self, ui: Shown, timeline: Timeline) -> None:
        super().__init__(ui, timeline, "Source")
        self._program = timeline.machine.program
        self._names = Names(self._program)
        self._followed: object = None
        self._width = 4
        self._left: dict[Source, tuple[int, Highlighter]] = {}  # for each text, the top line when it was last shown
        self._show(self._program.source)
        self._last_focus = self._program.term.span
        self.redraw()

    def _show(self, source: Source) -> None:
        """Gives the program's own text, or the library or loaded file that the run has gone into."""
        self._source = source
        self._digits = len(str(source.line_count))
        self.cursor, self._highlighter = self._left.get(source) or (
            1,
            Highlighter(source, self._program.notation.lexicon),
        )
        self._top, self._last_focus = _ScreenRow(self.cursor, 0), NOWHERE
        self._breaks: dict[int, list[int]] = {}  # where each row of a line starts

    def _focus(self) -> tuple[Source, Span]:
        now = self.timeline.now
        span = (
            self.ui.selected_span
            or self.ui.marked
            or self.session.stop.place
            or (self.timeline.machine.focus(now.state) if now.rule_at_hand else None)
        )
        if self.session.stride is Stride.LINE and not (self.ui.marked or self.ui.selected_span):
            span = self._program.arms.place_of(span)
        return self._program.sources.locate(span or NOWHERE)

    def need(self) -> Need:
        source = self._program.source
        lines = source.text[:20_000].rstrip("\n").split("\n")[:200]
        return Need(
            [max(12, len(line.expandtabs(_TAB)) + len(str(source.line_count)) + 3) for line in lines], len(lines), 1.6
        )

    def _function(self) -> str:
        """Gives the innermost named one that the marked part stands in."""
        stop = self.session.stop
        if self.ui.selected_span or ((self.ui.marked or stop.place) and not (stop.level or stop.value)):
            return ""
        now = self.timeline.now
        env = self.session.scope.env if self.session.stop.level else self.timeline.machine.environment(now.state)
        while (env := enclosing_call(env)) and env.function and not env.function.name:
            env = env.outer
        selected = f"#{self.session.stop.level} " if self.session.stop.level else ""
        return f"{selected}in {env.function.name}" if env and env.function else selected

    def redraw(self) -> None:
        self.timeline = self.session.timeline if self.timeline in self.session.timelines else self.timeline
        source, _ = self._focus()
        if source is not self._source:
            self._left[self._source] = self._top.line, self._highlighter
            self._show(source)
        self.set_title(" · ".join(filter(None, ["Source", "" if self._shows_own else source.title, self._function()])))
        super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        now, (source, focus) = self.timeline.now, self._focus()
        focus = focus if source is self._source else NOWHERE
        text_width = max(4, width - self._digits - 3)
        if (followed := (text_width, height, now.step, focus)) != self._followed:
            if text_width != self._width:
                self._width, self._breaks, self._top = text_width, {}, _ScreenRow(self._top.line, 0)
            self._followed = followed
            if now.step == 0 and not (self.ui.marked or self.ui.selected_span) and self._instructions_fit(height):
                self._top, self.cursor = _ScreenRow(1, 0), source.line_of(focus.start)
            else:
                self._follow(focus, height)
        marked = self._row_at(focus.start) if focus != NOWHERE else None
        breakpoints = {each.spec.line: each.enabled for each in self._breakpoints()}
        lines, value = [], self.session.stop.value
        for row in islice(self._rows_from(self._top), height):
            lines.append(self._gutter(row, row == marked, breakpoints) + self._text(row, focus))
            if value and row == marked:
                shown = Text(f" → {inert(value[1])}", self.ink("changed") + Style(bold=True))
                if lines[-1].cell_len + shown.cell_len <= width:
                    lines[-1].append(shown)
                else:
                    lines.append(Text(" " * max(0, min(self._digits + 4, width - shown.cell_len))) + shown)
        return lines

    def _instructions_fit(self, height: int) -> bool:
        """The comments that a file starts with say what to do with it."""
        comments = header_lines(self._source.plain[:2000]) if self._shows_own else []
        return bool(comments) and self._source.line_of(comments[-1][1].end) <= max(height, _MOST_INSTRUCTIONS)

    @property
    def _shows_own(self) -> bool:
        return self._source is self._program.source

    def _gutter(self, row: _ScreenRow, marked: bool, breakpoints: dict[int | None, bool]) -> Text:
        enabled = None if row.part else breakpoints.get(row.line)
        selected = self.has_focus and row.line == self.cursor
        return Text.assemble(
            (" " if enabled is None else "●" if enabled else "○", self.ink("alarm")),
            (
                ("" if row.part else str(row.line)).rjust(self._digits),
                self.ink("cursor" if selected else "faint"),
            ),
            ("▶ " if marked else "  ", self.ink("marker")),
        )

    def _text(self, row: _ScreenRow, focus: Span) -> Text:
        line, starts = self._source.line_span(row.line), self._starts(row.line)
        start, end = starts[row.part], starts[row.part + 1] if row.part + 1 < len(starts) else line.end
        text = Text(inert(self._source.text[start:end]))
        coloured = list(self._highlighter.colours(Span(start, end)))
        for span, kind in coloured:
            text.stylize(self.ink(kind), max(0, span.start - start), span.end - start)
        for span, kind in self._names.colours(self._source, Span(start, end), coloured):
            text.stylize(self.ink(kind), span.start - start, span.end - start)
        first = max(focus.start - start, len(text.plain) - len(text.plain.lstrip()))
        if first < focus.end - start:
            is_found = self.ui.selected_span or (
                self.ui.marked
                and not (self.session.stop.level or self.session.stop.value)
                and not self.ui.going_on(Hunt)
            )
            text.stylize(self.ink("found" if is_found else "in-work"), first, focus.end - start)
        text.expand_tabs(_TAB)
        return Text(" " * self._hang(row.line)) + text if row.part else text

    def _hang(self, line: int) -> int:
        """Gives the indentation of a line's further rows: its own, and two more."""
        start, end = self._source.line_span(line)
        head = self._source.text[start : min(end, start + self._width)].expandtabs(_TAB)
        return min(len(head) - len(head.lstrip()) + 2, self._width // 2)

    def _starts(self, line: int) -> list[int]:
        if line not in self._breaks:
            text, (start, end) = self._source.text, self._source.line_span(line)
            starts = self._breaks[line] = [start]
            while True:
                room = self._width - (self._hang(line) if len(starts) > 1 else 0)
                piece = text[start : min(end, start + room)]
                while len(piece) > 1 and cell_len(inert(piece).expandtabs(_TAB)) > room:
                    piece = piece[:-1]
                if start + len(piece) >= end:
                    break
                space = piece.rfind(" ")
                start += space + 1 if space > len(piece) // 2 else len(piece)
                starts.append(start)
        return self._breaks[line]

    def _row_at(self, offset: int) -> _ScreenRow:
        line = min(self._source.line_of(offset), self._source.line_count)
        return _ScreenRow(line, bisect_right(self._starts(line), offset) - 1)

    def _rows_from(self, first: _ScreenRow) -> Iterator[_ScreenRow]:
        for line in range(first.line, self._source.line_count + 1):
            for part in range(first.part if line == first.line else 0, len(self._starts(line))):
                yield _ScreenRow(line, part)

    def _moved(self, row: _ScreenRow, rows: int) -> _ScreenRow:
        if rows >= 0:
            return list(islice(self._rows_from(row), rows + 1))[-1]
        line, part = row.line, row.part + rows
        while part < 0 and line > 1:
            line -= 1
            part += len(self._starts(line))
        return _ScreenRow(line, max(0, part))

    def _follow(self, focus: Span, height: int) -> None:
        """Keep the subterm's first line near the middle. With none in work, show the last one."""
        focus = self._last_focus = self._last_focus if focus == NOWHERE else focus
        if focus != NOWHERE:
            row, slack = self._row_at(focus.start), height // 4
            if not self._moved(self._top, slack) <= row <= self._moved(self._top, height - 1 - slack):
                self._top = self._moved(row, -((height - 1) // 2))
            self._top = min(self._top, self._last_top(height))
            self.cursor = self._source.line_of(focus.start)

    def _last_top(self, height: int) -> _ScreenRow:
        return self._moved(self._row_at(len(self._source.text)), 1 - max(1, height))

    def _reveal(self, row: _ScreenRow, height: int) -> None:
        if row < self._top:
            self._top = self._moved(row, -(height > 4))
        elif row > self._moved(self._top, height - 1):
            self._top = self._moved(self._moved(row, height > 4), 1 - height)

    def action_cursor(self, rows: int) -> None:
        line = max(1, min(self._source.line_count, self.cursor + rows))
        if line == self.cursor:  # the first or last line may be longer than the pane
            return self.scroll_rows(rows)
        self.cursor = line
        self._reveal(_ScreenRow(line, 0), max(1, self.size.height))
        return self._select()

    def _select(self) -> None:
        """Marks the code of the cursor's line, while this pane has the focus."""
        start, end = self._source.line_span(min(self.cursor, self._source.line_count))
        base = self._program.sources.base_of(self._source)
        self.ui.selected_line = Span(base + start, base + end) if self.has_focus else None
        self.redraw_the_others()

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self._select()

    def scroll_rows(self, rows: int) -> None:
        self._top = min(self._moved(self._top, rows), max(self._last_top(self.size.height), self._top))
        self.redraw()

    def toggle_breakpoint(self) -> None:
        sources = self._program.sources
        if sources.base_of(self._source) == sources.LIBRARY_BASE:
            return self.notify("A line breakpoint is for your own files. Here, use `break call NAME`.")
        existing = [each.number for each in self._breakpoints() if each.spec.line == self.cursor]
        spec = Spec(line=self.cursor, file=None if self._shows_own else sources.name_for(self._source))
        self.post_message(CommandWanted(f"delete {existing[0]}" if existing else f"break {spec}"))
        return None

    def _breakpoints(self) -> list[Breakpoint]:
        return self.session.breakpoints.in_source(self._program.sources, self._source)

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        row = None if place is None else next(islice(self._rows_from(self._top), place.y, None), None)
        if place is not None and row is not None:
            self.cursor = row.line
            self._select()
            if place.x < self._digits + 3:
                self.toggle_breakpoint()
