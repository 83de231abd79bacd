"""The first screen of a bare `secd-tui`: a term to type, and the demos."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, Input, Static
from textual.widgets.option_list import Option

from compiler.platform import IS_BROWSER
from compiler.text.diagnostics import InputError
from machines.catalogue.tables import is_table
from tui.debugger.report import in_brief, remarks
from tui.debugger.session import Session
from tui.demo_list import Demo
from tui.inert import inert
from tui.screens.dialog import Dialog, TextDialog
from tui.screens.pickers import named_row
from tui.widgets.choices import Choices
from tui.widgets.command_line import typed_in

Opener = Callable[[str | None, str | None], Session]  # from a path, or from a text and perhaps its table's path
Debugger = Callable[[Session], Awaitable[None]]
_TYPE, _MORE = "type a term", "more"
_HOW_TO_OPEN = "drop its file here" if IS_BROWSER else "secd-tui FILE"
_MOVES = {
    "up": "cursor_up",
    "down": "cursor_down",
    "home": "first",
    "end": "last",
    "pageup": "page_up",
    "pagedown": "page_down",
}
_EXAMPLES = "such as  (\\x. x + 1) 2    (let ((x 1)) (+ x x))    List.rev [1; 2]"


class TermPrompt(Dialog):
    """Hands on a term that runs, and closes."""

    BINDINGS = [Binding("up", "recall(-1)"), Binding("down", "recall(1)"), Binding("enter", "submit", priority=True)]

    def __init__(self, opener: Opener, debug: Debugger, history: list[str], table: str | None) -> None:
        title = f"A program for {Path(table).name}" if table else "A term, in any notation"
        super().__init__(title, "Enter steps through it" + (" · ↑ recalls" if history else ""))
        self._opener = partial(opener, table)
        self._debug = debug
        self._history = history
        self._recalled = len(history)
        self._input = Input(compact=True, select_on_focus=False)
        self._verdict = Static(Text(_EXAMPLES), id="verdict")

    def content(self) -> ComposeResult:
        yield self._input
        yield self._verdict

    def _checked(self) -> Session | None:
        """Says on the screen how the term reads, and gives its session if it runs."""
        text, session = _EXAMPLES, None
        try:
            if self._input.value.strip():
                session = self._opener(self._input.value)
                reading = f"{session.machine.program.notation.title}, on {session.machine.name}"
                text = " · ".join([reading, *remarks(session.loaded.programs)[:1]])
        except InputError as error:
            text = in_brief(error)
        self._verdict.update(Text(inert(text)))
        self._verdict.set_class(session is None and text != _EXAMPLES, "-wrong")
        return session

    def on_input_changed(self) -> None:
        self._checked()

    async def action_submit(self) -> None:
        text = await typed_in(self._input)
        if session := self._checked():
            self.action_close()
            if self._history[-1:] != [text]:
                self._history.append(text)
            await self._debug(session)

    def action_recall(self, direction: int) -> None:
        self._recalled = max(0, min(len(self._history), self._recalled + direction))
        self._input.value = [*self._history, ""][self._recalled]
        self._input.cursor_position = len(self._input.value)


class DemoPicker(Screen[None]):
    BINDINGS = [
        Binding("q", "app.quit", "quit"),
        Binding("escape", "back", show=False),
        Binding("T", "app.toggle_dark", "light or dark"),
        # With priority, a burst of keys is taken in order, and its rest goes to the screen that Enter opens.
        Binding("enter", "choose", show=False, priority=True),
        *(Binding(key, f"move({move!r})", show=False, priority=True) for key, move in _MOVES.items()),
    ]

    def __init__(self, demos: Sequence[Demo], opener: Opener, debug: Debugger) -> None:
        super().__init__()
        self._opener = opener
        self._debug = debug
        self._demos = {demo.name: demo for demo in demos}
        self._typed: list[str] = []
        self._shows_all = False
        self._list = Choices(*self._options())

    def compose(self) -> ComposeResult:
        heading = Text.assemble(("secd-tui", "bold"), " · choose with ↑ ↓ and Enter; Esc comes back here")
        yield Static(heading, id="heading")
        yield self._list
        yield Static(f"To debug a program of your own: {_HOW_TO_OPEN}", id="advice")
        yield Footer(compact=True, show_command_palette=False)

    def _options(self) -> Iterator[Option | None]:
        shown = [demo for demo in self._demos.values() if self._shows_all or demo.is_for_a_start]
        width = max(len(demo.name) for demo in shown)
        for group, members in groupby(shown, key=lambda demo: demo.group):
            yield from [Option(Text(group, "bold underline"), disabled=True)] if self._shows_all else []
            for demo in members:
                yield Option(named_row(f"{demo.name:<{width}} {demo.machine}", width + 9, demo.shows), demo.name)
        if not self._shows_all:
            yield None
            yield Option(named_row(_TYPE, width + 9, "Your own, in any notation."), _TYPE)
        if len(shown) < len(self._demos):
            yield Option(named_row(_MORE, width + 9, f"All {len(self._demos)} demos, in groups."), _MORE)

    def _show(self, shows_all: bool) -> None:
        self._shows_all = shows_all
        self._list.set_options(self._options())
        self._list.highlighted = int(shows_all)

    def action_back(self) -> None:
        self._show(False) if self._shows_all else self.app.exit()

    async def action_move(self, move: str) -> None:
        await self._list.run_action(move)

    async def on_option_list_option_selected(self) -> None:
        await self.action_choose()

    async def action_choose(self) -> None:
        if not self.is_active or not (option := self._list.highlighted_option):
            return
        if option.id == _TYPE:
            await self._ask_for_a_term(None)
        elif option.id == _MORE:
            self._show(True)
        elif is_table(path := str(self._demos[option.id or ""].path)):
            await self._ask_for_a_term(path)
        else:
            try:
                await self._debug(self._opener(path, None))
            except InputError as error:
                self.app.push_screen(TextDialog("This demo cannot be opened so", str(error)))

    async def _ask_for_a_term(self, table: str | None) -> None:
        await self.app.push_screen(TermPrompt(self._opener, self._debug, self._typed, table))
