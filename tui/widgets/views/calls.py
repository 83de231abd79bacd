"""The tree of the run's calls. It opens as you go, and follows the present step."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding

from tui.debugger.history.call_tree import Call, CallTree, Lookup
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.pane import CommandWanted
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background, view_need

_DEEPEST_FOLLOWED, _MOST_KEPT, _FEW = 24, 5000, 40


class _CallRow(NamedTuple):
    call: Call
    level: int
    has_calls: bool
    is_open: bool
    is_running: bool


class CallsPane(RowsPane[_CallRow]):
    OWN_KEYS = ("right", "space", "left")
    BINDINGS = [Binding("right,space", "open(True)", show=False), Binding("left", "open(False)", show=False)]

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Calls · Enter goes there · → ← open and close")
        self._background = Background(self)
        self._tree: CallTree | None = None
        self._known: dict[int, Call] = {}
        self._opened: dict[int, bool] = {}  # by hand
        self._followed: int | None = None
        self._is_waiting = False

    def need(self) -> Need:
        return view_need(self.ui, 60)

    def _look_up(self, number: int) -> Lookup[None]:
        self._tree = self._tree or CallTree(self.session.calls_timeline())
        if self._tree.timeline is not self.timeline:
            yield from self._tree.timeline.explore(self.session.budget(), 1000)
        if number <= self._tree.count:
            self._known[number] = yield from self._tree.call(number)

    def _call(self, number: int) -> Call | None:
        """Gives None while the call is being looked up."""
        call = self._known.get(number)
        if call and self._tree and not call.has_ended:
            end = self._tree.timeline.frontier  # a step ends one call at most
            is_open = (
                end.step == call.end.step
                or min(end.clock.depth, call.end.clock.depth) - (end.step - call.end.step) >= call.depth
            )
            call = self._known[number] = call._replace(end=end) if is_open else call
            if not is_open:
                del self._known[number]
        if number not in self._known and not self._background.is_busy and not self._background.problem:
            self._background.start(self._look_up(number))
        return self._known.get(number)

    def _present(self) -> tuple[int, int]:
        """Gives the calls so far, and the step on the tree's own timeline, where that is this machine's."""
        now = self.timeline.now
        return now.clock.calls, now.step if self._tree and self._tree.timeline is self.timeline else -1

    def rows(self) -> Iterator[_CallRow]:
        above: list[Call] = []
        following, self._is_waiting = 1, False
        while self._tree is None or following <= self._tree.count:
            call, tree = self._call(following), self._tree
            if call is None or tree is None:
                self._is_waiting = self._background.is_busy
                return
            while above and tree.last_in(above[-1]) < call.number:
                above.pop()
            (calls, step), last = self._present(), tree.last_in(call)
            is_running = call.number <= calls <= last and (step < call.end.step or not call.has_ended)
            is_open = self._opened.get(
                call.number, tree.count <= _FEW or (len(above) < 1 + (_DEEPEST_FOLLOWED if is_running else 0))
            )
            yield _CallRow(call, len(above), last > call.number, is_open, is_running)
            above.append(call)
            following = 1 + (call.number if is_open else last)

    def lines(self, width: int, height: int) -> list[Text]:
        self._background.new_frame()
        if len(self._known) > _MOST_KEPT + self.top:
            self._known = {}
        if self._followed != self.timeline.now.step:
            running = [at for at, row in enumerate(islice(self.rows(), 8 * _DEEPEST_FOLLOWED)) if row.is_running]
            if not self._is_waiting:
                self._followed = self.timeline.now.step
                if running and not self.has_focus:
                    self.cursor = running[-1]
                    self.reveal(self.cursor, height)
        lines = super().lines(width, height)
        if self._background.problem:
            return list(Text(inert(self._background.problem), self.ink("faint")).wrap(self.app.console, width))
        if self._tree and not self._is_waiting and self._tree.timeline.frontier.rule and len(lines) < height:
            lines.append(Text("  … the run goes on; a follows it to its end", self.ink("faint")))
        return lines + ([Text("  looking…", self.ink("faint"))] if self._is_waiting else [])

    def drawn(self, rows: Sequence[_CallRow], width: int, spare: int) -> list[list[Text]]:
        assert self._tree is not None
        least = min(row.level for row in rows)
        indent = 2 if 2 * (max(row.level for row in rows) - least) < width // 3 else 1
        innermost = max((row.call.number for row in rows if row.is_running), default=0)
        drawn = []
        for row in rows:
            line = Text().append("▶" if row.call.number == innermost else " ", self.ink("marker"))
            sign = " " if not row.has_calls else "▾" if row.is_open else "▸"
            line.append(" " * min(width // 2, indent * (row.level - least)) + sign, self.ink("faint"))
            text = self.value_text(self._tree.fitted_text(row.call, self.session.budget(), width - line.cell_len))
            text.highlight_words(["→"], self.ink("marker"))
            text.stylize("bold" if row.is_running else "")
            drawn.append([line + text])
        return drawn

    def choose(self, row: _CallRow) -> None:
        self._opened[row.call.number] = True
        self.post_message(CommandWanted(f"goto call {row.call.number}", self.timeline))

    def action_open(self, is_open: bool) -> None:
        if (row := self.row(self.cursor)) is None:
            return
        if is_open or (row.is_open and row.has_calls):
            self._opened[row.call.number] = is_open
        else:  # out to its caller
            outer = [at for at, each in enumerate(islice(self.rows(), self.cursor)) if each.level < row.level]
            self.cursor = outer[-1] if outer else self.cursor
            self.reveal(self.cursor)
        self.redraw()
