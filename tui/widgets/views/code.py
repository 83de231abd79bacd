"""The compiled program. Its cursor marks an instruction's source, and the source's cursor marks a line's code."""

from collections.abc import Iterator, Sequence

from rich.text import Text
from textual import events

from compiler.text.source import NOWHERE, Span
from machines.showing.code import CodeLine, listing_of, require_listing
from tui.debugger.views.code import NEXT, WAITING, next_number
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.pane import CommandWanted
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background

_MOST_WAITING, _NEARBY, _MOST_MEASURED = 300, 2000, 60  # entries of the dump, steps, and lines


class CodePane(RowsPane[CodeLine]):
    NOTHING = "  This machine runs terms, so it has no code."

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Code")
        self._listing = listing_of(self.timeline.machine)
        self._background = Background(self)
        self._followed: tuple[object, ...] = (None,)
        self._counted_for = -1
        self._first_on_line: dict[Span, int | None] = {}

    def need(self) -> Need:
        lines = self._listing.lines[:_MOST_MEASURED] if self._listing else []
        texts = [(line.guides, *require_listing(self.timeline.machine).text(line, 20)) for line in lines]
        width = max((len(guides + text) + min(len(remark), 10) for guides, text, remark in texts), default=36)
        return Need([min(46, width + 14)] * max(len(lines), 8), weight=1.2)

    def rows(self) -> Iterator[CodeLine]:
        return iter(self._listing.lines if self._listing else ())

    def lines(self, width: int, height: int) -> list[Text]:
        if self._listing:
            self._count()
            self._follow(height)
        return super().lines(width, height)

    def _count(self) -> None:
        """After a long move the counts take a while, so they wait until the run has come to rest."""
        counts, step = self.session.instruction_counts(), self.timeline.now.step
        if step != self._counted_for:
            self._counted_for = step
            self._background.new_frame()
            self._background.start(counts.up_to(step), when_at_rest=min(step, abs(step - counts.step)) > _NEARBY)
        self.set_title("Code" if counts.step == step else f"Code · counting, {counts.step:,} of {step:,} steps")

    def _follow(self, height: int) -> None:
        chosen = self.ui.selected_line
        if self._followed != (followed := (self.timeline.now.step, chosen, height)):
            has_moved, self._followed = self._followed[0] != followed[0], followed
            if self.has_focus and not has_moved:
                self.reveal(self.cursor, height)
            elif number := (chosen and self._first_from(chosen)) or next_number(self.session):
                self.cursor, slack = number - 1, height // 4
                if not self.top + slack <= self.cursor < self.top + height - slack:
                    last_top = len(require_listing(self.timeline.machine).lines) - height
                    self.top = max(0, min(last_top, self.cursor - height // 3))

    def _first_from(self, chosen: Span) -> int | None:
        if chosen not in self._first_on_line:
            self._first_on_line[chosen] = next((line.number for line in self.rows() if _starts_in(line, chosen)), None)
        return self._first_on_line[chosen]

    def drawn(self, rows: Sequence[CodeLine], width: int, spare: int) -> list[list[Text]]:
        listing, counts = require_listing(self.timeline.machine), self.session.instruction_counts()
        signs = dict.fromkeys(listing.waiting(self.session.display, _MOST_WAITING), WAITING)
        signs[next_number(self.session) or 0] = NEXT
        is_counted = counts.step == self.timeline.now.step
        times = [f"{count:,}×" if is_counted and (count := counts.by_number[row.number]) else "" for row in rows]
        digits, widest = len(str(rows[-1].number)), max(3, *map(len, times))
        breakpoints = {each.spec.code: each.enabled for each in self.session.breakpoints.on_code(listing.machine)}
        # Far inside, what all the rows in sight have in common gives way.
        shared = max(
            0, min(min(len(row.guides) for row in rows) - 2, max(len(row.guides) for row in rows) - width // 4)
        )
        drawn = []
        for row, how_often in zip(rows, times, strict=True):
            enabled, sign = breakpoints.get(row.number), signs.get(row.number, " ")
            line = Text.assemble(
                (" " if enabled is None else "●" if enabled else "○", self.ink("alarm")),
                (f"{row.number:>{digits}} {how_often:>{widest}}", self.ink("faint")),
                (f" {sign} ", self.ink("marker")),
                (row.guides[shared // 2 * 2 :], self.ink("faint")),
            )
            drawn.append([line + self._instruction(row, max(8, width - line.cell_len), sign == NEXT)])
        return drawn

    def _instruction(self, row: CodeLine, width: int, is_next: bool) -> Text:
        heading, remark = require_listing(self.timeline.machine).text(row, width)
        text = self.value_text(heading)
        if self.ui.selected_line and _starts_in(row, self.ui.selected_line):
            text.stylize(self.ink("found"))
        elif is_next:
            text.stylize(self.ink("in-work"))
        return text + Text(f"  {inert(remark)}" if remark else "", self.ink("comment"))

    def select(self, row: CodeLine) -> None:
        self.ui.selected_span = None if row.span == NOWHERE or not self.has_focus else row.span
        self.redraw_the_others()

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.action_cursor(0)

    def toggle_breakpoint(self) -> None:
        number, breakpoints = self.cursor + 1, self.session.breakpoints.on_code(self.timeline.machine)
        existing = [each.number for each in breakpoints if each.spec.code == number]
        self.post_message(CommandWanted(f"delete {existing[0]}" if existing else f"break code {number}"))

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) is not None and place.x <= len(str(self.top + place.y + 1)):
            self.call_after_refresh(self.toggle_breakpoint)


def _starts_in(line: CodeLine, span: Span) -> bool:
    return line.span != NOWHERE and span.start <= line.span.start <= span.end
