"""The hunt, as a dialogue: the call in question, with values that open, and the answers so far."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from machines.registers import Entry
from machines.showing.display import Display
from tui.debugger.aside import arguments_of, value_text
from tui.debugger.history.call_tree import Call
from tui.debugger.inspecting.hunt import Hunt
from tui.debugger.inspecting.layout import laid_out
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.shown import Shown
from tui.widgets.values_pane import ValueRow, ValuesPane


class HuntPane(ValuesPane):
    NOTHING = ""

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Hunt")
        hunt = ui.going_on(Hunt)
        assert hunt is not None
        self._hunt = hunt
        self._asked: Call | None = None

    def need(self) -> Need:
        return Need([64] * 12, weight=2, takes_spare=True)

    @property
    def _call(self) -> Call | None:
        return self._hunt.question or self._hunt.wrong

    def shown(self) -> Display:
        return Display(self._hunt.tree.machine, self._call.end if self._call else self._hunt.tree.timeline.now)

    def entries(self, display: Display) -> Iterator[Entry]:
        if call := self._call:
            yield from (Entry(value, call, name) for name, value in arguments_of(display.machine, call.env))
            yield Entry(
                self._hunt.tree.instead_of_a_result(call) if call.value is None else call.value, call, "→ result"
            )

    def text_of(self, display: Display, row: ValueRow, room: int) -> str:
        if row.depth or isinstance(row.entry.value, str):
            return super().text_of(display, row, room)
        return value_text(display.machine, display.moment, row.entry.value, self.session.budget(), room)

    def drawn(self, rows: Sequence[ValueRow], width: int, spare: int) -> list[list[Text]]:
        """A large value that has the room is laid out by its structure."""
        display, drawn = self.shown(), []
        for row in rows:
            text = f"{row.entry.label} = {self.text_of(display, row, width * (spare + 1))}"
            lines = laid_out(text, width - 4).split("\n")
            is_laid_out = not (row.depth or row.is_open) and 1 < len(lines) <= spare + 1
            drawn += (
                [[Text("   ") + self.value_text(line) for line in lines]]
                if is_laid_out
                else super().drawn([row], width, spare)
            )
            spare -= len(drawn[-1]) - 1
        return drawn

    def redraw(self) -> None:
        hunt = self._hunt = self.ui.going_on(Hunt) or self._hunt
        suspects = f"question {len(hunt.answers) + 1}, {hunt.suspect_count:,} calls are suspect"
        self.set_title("Hunt · " + (suspects if hunt.question else "found"))
        super().redraw()

    def on_mount(self) -> None:
        self.redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        hunt, budget, console = self._hunt, self.session.budget(), self.app.console
        if self._call is not self._asked:
            self._asked, self.top, self.cursor = self._call, 0, 0
        # The question has the values themselves where they fit. If not, they stand below it, and open.
        is_short = self._call is None or len(hunt.call_text(self._call, budget, 2 * width)) <= 2 * width - 20
        name = (self._call and self._call.function.name) or "the λ"
        brief = f"Is this call of {name} right?" if hunt.question else hunt.verdict(f"This call of {name}")
        words = self.value_text(hunt.text(budget, 2 * width) if is_short else brief)
        words.stylize("bold")
        head = [*words.wrap(console, width), *Text(hunt.advice or "", self.ink("faint")).wrap(console, width)]
        head = [line for line in head if line.plain]
        values = [] if is_short else super().lines(width, max(1, height - len(head)))
        self._row_on_line = [self.cursor] * len(head) + ([] if is_short else self._row_on_line)
        answers = [
            Text.assemble(
                (" right " if answer.is_right else " wrong ", self.ink("changed" if answer.is_right else "alarm")),
                (inert(hunt.tree.fitted_text(answer.call, budget, width - 7)), self.ink("faint")),
            )
            for answer in hunt.answers[::-1][: max(0, height - len(head) - len(values) - 1)]
        ]
        return [*head, *values, Text(), *answers]
