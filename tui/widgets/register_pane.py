"""One register: an entry a line, top first, each of which opens in place."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.binding import Binding

from compiler.code import Instruction
from compiler.notations.machine_code.listing import ELSE
from compiler.terms import Term
from machines.registers import Code, Entry, Register, Single
from machines.showing.display import Display
from machines.values import Env
from tui.debugger.changes import change_signs
from tui.debugger.session import Session
from tui.debugger.timeline import Timeline
from tui.inert import inert
from tui.widgets.pane import Pane

_DEEPEST_INDENT = 10


class _Row(NamedTuple):
    entry: Entry
    position: int  # in the register, of this entry or of the one that it is a part of
    key: tuple[object, ...]  # follows the entry from step to step, so that it stays open
    depth: int
    is_open: bool


class RegisterPane(Pane):
    BINDINGS = [Binding("enter", "toggle_row", show=False)]

    def __init__(self, session: Session, timeline: Timeline, register: Register) -> None:
        super().__init__(session, timeline, f"{register.name} {register.title}")
        self.register = register
        self.set_class(register.narrow, "narrow")
        self._toggled: set[tuple[object, ...]] = set()
        self._top = self._cursor = 0
        self._step = 0

    @property
    def selected_index(self) -> int:
        row = self._row(self._cursor)
        return row.position if row else 0

    def lines(self, width: int, height: int) -> list[Text]:
        displays = [Display(self.timeline.machine, moment) for moment in self.timeline.recent()[-2:]]
        display, before = displays[-1], displays[0] if len(displays) > 1 else None
        if display.moment.step != self._step:
            self._step, self._top, self._cursor = display.moment.step, 0, 0
        rows = list(islice(self._rows(display), self._top, self._top + height + 1))
        if not rows:
            return [Text("  empty", self.ink("faint"))]
        signs = change_signs(display, before, self.register, min(rows[-1].position + 1, 200))
        if isinstance(self.register, Code):
            signs = {0: "▶"}
        lines = [self._line(display, row, signs, width) for row in rows[:height]]
        if len(rows) > height:
            self.mark_more_below(lines[-1], width)
        if self.has_focus and 0 <= self._cursor - self._top < len(lines):
            selected = lines[self._cursor - self._top]
            selected.truncate(width, overflow="ellipsis", pad=True)
            selected.stylize(self.ink("cursor"))
        return lines

    def _line(self, display: Display, row: _Row, signs: dict[int, str], width: int) -> Text:
        entry, sign = row.entry, "" if row.depth else signs.get(row.position, "")
        if entry.value is ELSE:
            return Text("  " * min(row.depth, _DEEPEST_INDENT)).append(ELSE, self.ink("comment"))
        line = Text().append(sign or " ", self.ink("marker" if sign == "▶" else "changed"))
        opens = row.is_open or next(display.parts(entry.value), None) is not None
        indent = "  " * min(row.depth, _DEEPEST_INDENT)
        line.append(indent + ("▾" if row.is_open else "▸" if opens else " "), self.ink("faint"))
        if entry.label:
            line.append(inert(entry.label), "bold").append(" = ", self.ink("faint"))
        note = entry.note if width >= 30 else ""
        room = max(6, width - line.cell_len - (len(note) + 2 if note else 0))
        if isinstance(entry.value, Instruction):
            heading, about = display.heading(entry.value, room)
            code = self.value_text(heading)
            code.stylize(self.ink("keyword"), 0, len(entry.value.op))
            line.append(code).append(f"  ; {inert(about)}" if about else "", self.ink("comment"))
        else:
            text = self.value_text(display.text(entry.value, room))
            line.append(text)
            if sign:
                line.stylize("bold")
        if note:
            line.append(" " * max(1, width - line.cell_len - cell_len(note) - 1) + note, self.ink("faint"))
        if sign == "▶":
            line.stylize(self.ink("in-work"), 2, len(line.plain.rstrip()))
        return line

    def _rows(self, display: Display) -> Iterator[_Row]:
        for index, top in enumerate(display.entries(self.register)):
            pending: list[Iterator[tuple[tuple[object, ...], Entry]]] = [iter([((id(top.place), top.label), top)])]
            while pending:
                key, entry = next(pending[-1], ((), None))
                if entry is None:
                    pending.pop()
                    continue
                is_open = self._starts_open(entry, len(pending) - 1) != (key in self._toggled)
                yield _Row(entry, index, key, len(pending) - 1, is_open)
                if is_open:
                    pending.append(_keyed(display.parts(entry.value), key))

    def _starts_open(self, entry: Entry, depth: int) -> bool:
        """Code reads as an indented listing. A register with one value has room for its variables or subterms."""
        value = entry.value
        if isinstance(value, Instruction):
            return bool(value.blocks)
        has_parts = isinstance(value, Env) or (isinstance(value, Term) and bool(value.children()))
        return depth == 0 and isinstance(self.register, Single) and has_parts

    def _row(self, position: int) -> _Row | None:
        return next(islice(self._rows(self._display()), position, None), None)

    def _display(self) -> Display:
        return Display(self.timeline.machine, self.timeline.recent()[-1])

    def _last_row(self, up_to: int) -> int:
        return max(0, sum(1 for _ in islice(self._rows(self._display()), max(0, up_to + 1))) - 1)

    def action_cursor(self, rows: int) -> None:
        self._cursor = self._last_row(self._cursor + rows)
        self._top = max(min(self._top, self._cursor), self._cursor - max(1, self.size.height) + 1)
        self.redraw()

    def scroll_rows(self, rows: int) -> None:
        self._top = self._last_row(self._top + rows)
        self.redraw()

    def action_toggle_row(self) -> None:
        row = self._row(self._cursor)
        if row and next(self._display().parts(row.entry.value), None) is not None:
            self._toggled ^= {row.key}
            self.redraw()

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        if place is not None and self._row(self._top + place.y):
            self._cursor = self._top + place.y
            self.action_toggle_row()
            self.redraw()


def _keyed(parts: Iterator[Entry], parent: tuple[object, ...]) -> Iterator[tuple[tuple[object, ...], Entry]]:
    return (((*parent, position), part) for position, part in enumerate(parts))
