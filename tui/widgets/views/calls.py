"""The tree of the run's calls. It opens as you go, and follows the present step."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from rich.text import Text
from textual.binding import Binding

from machines.frames import NUMBER
from tui.debugger.history.call_tree import Call, CallTree, Lookup
from tui.inert import inert
from tui.widgets.arrangement import Need
from tui.widgets.pane import CommandWanted
from tui.widgets.rows_pane import RowsPane
from tui.widgets.shown import Shown
from tui.widgets.views.view import Background, view_need

_CALLERS_SHOWN, _MOST_KEPT, _FEW, _MOST_ABOVE = 12, 5000, 40, 200


class _CallRow(NamedTuple):
    call: Call
    level: int
    has_calls: bool
    is_open: bool


_EARLIER = "  … earlier and outer calls: Enter shows the whole tree"


class CallsPane(RowsPane[_CallRow | str]):
    """Far into a recursion or a loop, it shows only the part of the tree around the present call."""

    OWN_KEYS = ("right", "space", "left")
    BINDINGS = [Binding("right,space", "open(True)", show=False), Binding("left", "open(False)", show=False)]

    def __init__(self, ui: Shown) -> None:
        super().__init__(ui, ui.session.timeline, "Calls · Enter goes there · → ← open and close")
        self._background = Background(self)
        self._tree: CallTree | None = None
        self._known: dict[int, Call] = {}
        self._callers: dict[int, int] = {}
        self._opened: dict[int, bool] = {}  # by hand
        self._in_progress: list[int] = []  # the present call, and its nearest callers
        self._root = 0  # the call whose part of the tree is shown, or 0 for all of it
        self._followed: int | None = None
        self._is_waiting = False

    def need(self) -> Need:
        return view_need(self.ui, 60)

    def _look_up(self, number: int) -> Lookup[None]:
        self._tree = self._tree or CallTree(self.session.calls_timeline())
        if self._tree.timeline is not self.timeline:
            yield from self._tree.timeline.explore(self.session.budget(), 1000)
            while self._tree.count < number <= self.timeline.now.clock.calls and self._tree.timeline.frontier.rule:
                yield from self._tree.timeline.explore(self.session.budget(), 2 * self._tree.timeline.frontier.step)
        if number <= self._tree.count:
            call = yield from self._tree.call(number)
            self._known[number], self._callers[number] = call, (yield from self._tree.caller_of(call))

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
        self._is_waiting |= number not in self._known and self._background.is_busy
        return self._known.get(number)

    def _follow(self, height: int) -> None:
        """Finds the present call and its callers, and brings it into sight."""
        now, running = self.timeline.now, list[int]()
        number = now.clock.frame[NUMBER] if now.rule_at_hand else 0
        while number and len(running) < _CALLERS_SHOWN and self._call(number):
            running.append(number)
            number = self._callers[number]
        if self._is_waiting:
            return
        self._in_progress = running
        for root in running[-1:] if running and number else [0, *running[-1:]]:
            self._root = root
            rows = enumerate(islice(self.rows(), _MOST_ABOVE))
            position = next((at for at, row in rows if self._is_present(row)), None)
            if position is not None or self._is_waiting:
                break
        if not self._is_waiting:
            self._followed = now.step
            self.cursor = self.cursor if position is None else position
            self.top = 0 if self._root else self.top
            self.reveal(self.cursor, height)

    def _is_present(self, row: _CallRow | str) -> bool:
        return isinstance(row, _CallRow) and [row.call.number] == self._in_progress[:1]

    def rows(self) -> Iterator[_CallRow | str]:
        above: list[_CallRow] = []
        following, root = self._root or 1, self._call(self._root) if self._root else None
        yield from [_EARLIER] if self._root else []
        while self._tree is None or following <= self._tree.last_in(root):
            call, tree = self._call(following), self._tree
            if call is None or tree is None:
                return
            while above and tree.last_in(above[-1].call) < call.number:
                above.pop()
            caller = above[-1] if above else None
            goes_round = bool(caller and tree.goes_round(caller.call.entry, call.entry))
            level = caller.level + (not goes_round) if caller else 0
            is_open = goes_round or tree.count <= _FEW or level == 0 or call.number in self._in_progress
            above.append(
                _CallRow(call, level, tree.last_in(call) > call.number, self._opened.get(call.number, is_open))
            )
            yield above[-1]
            following = 1 + (call.number if above[-1].is_open else tree.last_in(call))

    def lines(self, width: int, height: int) -> list[Text]:
        self._background.new_frame()
        self._is_waiting = False
        if len(self._known) > _MOST_KEPT + self.top:
            self._known, self._callers = {}, {}
        if self._followed != self.timeline.now.step:
            self._follow(height)
        lines = super().lines(width, height)
        if self._background.problem:
            return list(Text(inert(self._background.problem), self.ink("faint")).wrap(self.app.console, width))
        if self._tree and not self._is_waiting and self._tree.timeline.frontier.rule and len(lines) < height:
            lines.append(Text("  … the run goes on; a follows it to its end", self.ink("faint")))
        return lines + ([Text("  looking…", self.ink("faint"))] if self._is_waiting else [])

    def drawn(self, rows: Sequence[_CallRow | str], width: int, spare: int) -> list[list[Text]]:
        levels = [row.level for row in rows if isinstance(row, _CallRow)] or [0]
        indent = 2 if 2 * (max(levels) - min(levels)) < width // 3 else 1
        return [
            [
                Text(row, self.ink("faint"))
                if isinstance(row, str)
                else self._line(row, indent * (row.level - min(levels)), width)
            ]
            for row in rows
        ]

    def _line(self, row: _CallRow, indent: int, width: int) -> Text:
        assert self._tree is not None
        is_present = self._is_present(row) and self._followed == self.timeline.now.step
        line = Text().append("▶" if is_present else " ", self.ink("marker"))
        sign = " " if not row.has_calls else "▾" if row.is_open else "▸"
        line.append(" " * min(width // 2, indent) + sign, self.ink("faint"))
        text = self.value_text(self._tree.fitted_text(row.call, self.session.budget(), width - line.cell_len))
        text.highlight_words(["→"], self.ink("marker"))
        text.stylize("bold" if row.call.number in self._in_progress else "")
        return line + text

    def choose(self, row: _CallRow | str) -> None:
        if isinstance(row, str):
            self._root = self.top = self.cursor = 0
            return
        self._opened[row.call.number] = True
        self.post_message(CommandWanted(f"goto call {row.call.number}", self.timeline))

    def action_open(self, is_open: bool) -> None:
        if not isinstance(row := self.row(self.cursor), _CallRow):
            return
        if is_open or (row.is_open and row.has_calls):
            self._opened[row.call.number] = is_open
        else:  # out to its caller
            earlier = enumerate(islice(self.rows(), self.cursor))
            outer = [at for at, each in earlier if isinstance(each, str) or each.level < row.level]
            self.cursor = outer[-1] if outer else self.cursor
            self.reveal(self.cursor)
        self.redraw()
