"""The first screen of a bare `secd-tui`: a term to type, and the demos."""

from collections.abc import Callable, Iterator
from itertools import groupby

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, Input, OptionList, Static
from textual.widgets.option_list import Option

from compiler.text.diagnostics import InputError
from tui.debugger.report import in_brief, remarks
from tui.debugger.session import Session
from tui.demo_list import demos
from tui.inert import inert
from tui.screens.dialog import Dialog, TextDialog
from tui.screens.pickers import named_row
from tui.widgets.choices import Choices

Opener = Callable[[str | None, str | None], Session]  # from a path, or else a text
_TYPE, _MORE = "type a term", "more"
_EXAMPLES = "such as  (\\x. x + 1) 2    (let ((x 1)) (+ x x))    List.rev [1; 2]"


class TermPrompt(Dialog):
    """Closes with a term that runs."""

    BINDINGS = [Binding("up", "recall(-1)"), Binding("down", "recall(1)")]

    def __init__(self, opener: Opener, history: list[str]) -> None:
        super().__init__("A term, in any notation", "Enter steps through it" + (" · ↑ recalls" if history else ""))
        self._opener = opener
        self._history = history
        self._recalled = len(history)
        self._input = Input(compact=True, select_on_focus=False)
        self._verdict = Static(Text(_EXAMPLES), id="verdict")

    def content(self) -> ComposeResult:
        yield self._input
        yield self._verdict

    def _check(self) -> bool:
        text, is_good = _EXAMPLES, False
        try:
            if self._input.value.strip():
                session = self._opener(None, self._input.value)
                reading = f"{session.machine.program.notation.title}, on {session.machine.name}"
                text, is_good = " · ".join([reading, *remarks(session.loaded.programs)[:1]]), True
        except InputError as error:
            text = in_brief(error)
        self._verdict.update(Text(inert(text)))
        self._verdict.set_class(not is_good and text != _EXAMPLES, "-wrong")
        return is_good

    def on_input_changed(self) -> None:
        self._check()

    def on_input_submitted(self) -> None:
        if self._check():
            self.action_close(self._input.value)

    def action_recall(self, direction: int) -> None:
        self._recalled = max(0, min(len(self._history), self._recalled + direction))
        self._input.value = [*self._history, ""][self._recalled]
        self._input.cursor_position = len(self._input.value)


class DemoPicker(Screen[None]):
    BINDINGS = [
        Binding("q", "app.quit", "quit"),
        Binding("escape", "back", show=False),
        Binding("T", "app.toggle_dark", "light or dark"),
    ]

    def __init__(self, opener: Opener, debug: Callable[[Session], None]) -> None:
        super().__init__()
        self._opener = opener
        self._debug = debug
        self._demos = {demo.name: demo for demo in demos()}
        self._typed: list[str] = []
        self._shows_all = False
        self._list = Choices(*self._options())

    def compose(self) -> ComposeResult:
        heading = Text.assemble(("secd-tui", "bold"), " · choose with ↑ ↓ and Enter; Esc comes back here")
        yield Static(heading, id="heading")
        yield self._list
        yield Static("To debug a program of your own: secd-tui FILE", id="advice")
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
            yield Option(named_row(_MORE, width + 9, f"All {len(self._demos)} demos, in groups."), _MORE)

    def _show(self, shows_all: bool) -> None:
        self._shows_all = shows_all
        self._list.set_options(self._options())
        self._list.highlighted = int(shows_all)

    def action_back(self) -> None:
        self._show(False) if self._shows_all else self.app.exit()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if not self.is_active:
            return
        if event.option.id == _TYPE:
            self.app.push_screen(TermPrompt(self._opener, self._typed), self._open_typed)
        elif event.option.id == _MORE:
            self._show(True)
        else:
            try:
                self._debug(self._opener(str(self._demos[event.option.id or ""].path), None))
            except InputError as error:
                self.app.push_screen(TextDialog("This demo cannot be opened so", str(error)))

    def _open_typed(self, text: str | None) -> None:
        if text:
            if self._typed[-1:] != [text]:
                self._typed.append(text)
            self._debug(self._opener(None, text))
