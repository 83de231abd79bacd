"""One register, top first, with what the last step changed and what the next one uses."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

from rich.text import Text

from machines.registers import Code, Entry, Environment, Output, Register, Single
from machines.running.stepping import Moment
from machines.showing.display import Display
from machines.showing.uses import entries_used, variable_used
from machines.values import Env
from tui.debugger.history.changes import change_signs
from tui.debugger.history.timeline import Timeline
from tui.widgets.arrangement import Need
from tui.widgets.shown import Shown
from tui.widgets.values_pane import Definitions, ValueRow, ValuesPane, name_in

_LAST_LINES = 500  # of output
_MOST_COUNTED, _MOST_MEASURED = 60, 6  # rows


class RegisterPane(ValuesPane):
    def __init__(self, ui: Shown, timeline: Timeline, register: Register) -> None:
        super().__init__(ui, timeline, f"{register.name} {register.title}")
        self.register = register
        self._step = -1

    @property
    def selected_index(self) -> int:
        row = self.row(self.cursor)
        return row.position if row else 0

    def select_entry(self, index: int) -> None:
        self._step, self.top = self.timeline.now.step, 0
        rows = enumerate(islice(self.rows(), _MOST_COUNTED))
        self.cursor = max((at for at, row in rows if row.position <= index and not row.depth), default=0)

    def shown(self) -> Display:
        return Display(self.timeline.machine, self.timeline.recent()[-1])

    def entries(self, display: Display) -> Iterator[Entry]:
        entries = display.entries(self.register)
        return iter(deque(entries, _LAST_LINES)) if isinstance(self.register, Output) else entries

    def starts_open(self, entry: Entry, depth: int) -> bool:
        """A register with one value has room for an environment's variables."""
        is_alone = depth == 0 and isinstance(self.register, Single)
        return super().starts_open(entry, depth) or (is_alone and isinstance(entry.value, Env))

    def need_over(self, moments: Sequence[Moment]) -> Need:
        """Asks for room for the most that it holds at any of these. Only the first rows of a few are written out."""
        displays = [Display(self.timeline.machine, moment) for moment in moments]
        listed = [(display, list(islice(self.rows_at(display), _MOST_COUNTED))) for display in displays]
        longest = max(listed, key=lambda each: len(each[1]))
        room = (
            1000
            if isinstance(self.register, Single) and self.register.control
            else 200
            if self.register.control
            else 56
        )
        measured = [
            [self.width_of(display, row, room) for row in rows[: _MOST_MEASURED if rows is longest[1] else 2]]
            for display, rows in listed
        ]
        title = len(self._title) + 6
        widths = [max(title, *each) for each in zip_longest(*measured, fillvalue=0)] or [title]
        widths += [sorted(widths)[len(widths) // 2]] * (len(longest[1]) - len(widths))
        is_code = isinstance(self.register, Code)
        return Need(widths, 0 if is_code else 2, 0.5 if self.register.narrow else 0.8 if is_code else 1)

    def lines(self, width: int, height: int) -> list[Text]:
        if self.timeline.now.step != self._step:
            self._step, self.top, self.cursor = self.timeline.now.step, 0, 0
            if isinstance(self.register, Output):
                self.reveal(max(0, sum(1 for _ in self.rows()) - 1), height)
            if name := isinstance(self.register, Environment) and self._variable():
                rows = enumerate(islice(self.rows(), _MOST_COUNTED))
                self.reveal(next((at for at, row in rows if _binds(row, name)), 0), height)
        return super().lines(width, height)

    def _variable(self) -> str | None:
        return None if self.ui.hides_rule else variable_used(self.timeline.machine, self.timeline.now)

    def marks(self, display: Display, rows: Sequence[ValueRow]) -> list[str]:
        if isinstance(self.register, Output):
            return super().marks(display, rows)
        earlier = [Display(display.machine, moment) for moment in self.timeline.recent()[-2:-1]]
        signs = change_signs(display, earlier[0] if earlier else None, self.register, min(rows[-1].position + 1, 200))
        used = 0 if self.ui.hides_rule else entries_used(display.machine, display.moment, self.register)
        if name := isinstance(self.register, Environment) and self._variable():
            read = next((row for row in rows if _binds(row, name)), None)
            return [(signs.get(row.position, " ") if not row.depth else " ") + " ▶"[row is read] for row in rows]
        return ["  " if row.depth else signs.get(row.position, " ") + " ▶"[row.position < used] for row in rows]


def _binds(row: ValueRow, name: str) -> bool:
    value = row.entry.value
    if isinstance(value, Definitions):
        return not row.is_open and any(name_in(entry) == name for entry in value.entries)
    return isinstance(row.entry.place, Env) and name_in(row.entry) == name.rpartition(" ")[2]
