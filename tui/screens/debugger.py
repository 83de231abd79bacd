"""The debugger's screen: it turns keys and clicks into commands, and redraws after them."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.screen import Screen
from textual.widgets import Static

from compiler.text.diagnostics import InputError, SourceError
from machines.registers import Register
from machines.showing.code import compiles
from tui.commands import COMMANDS, execute, parse_command
from tui.debugger.commands.group import Command
from tui.debugger.history.timeline import Timeline, finish
from tui.debugger.report import remarks
from tui.debugger.session import Session
from tui.debugger.stopping.breakpoints import NoSuchRule
from tui.debugger.views import VIEWS
from tui.screens.dialog import TextDialog
from tui.screens.interface import ScreenInterface
from tui.screens.keys import KEYS, LINE_ACTIONS
from tui.screens.runner import Job, Listeners, Runner
from tui.widgets.command_line import CommandLine
from tui.widgets.followed_lines import FollowedLines
from tui.widgets.key_line import KeyLine
from tui.widgets.pane import CommandWanted, Painted, Pane
from tui.widgets.register_pane import RegisterPane
from tui.widgets.stage import Stage
from tui.widgets.status_line import StatusLine
from tui.widgets.views.code import CodePane

_HINTS = " Tab selects a pane · ↑ ↓ select a value · Enter opens it · z zooms in and out"
_ROOM_FOR_CODE = 100, 28  # columns and rows


class DebuggerScreen(Screen[None]):
    BINDINGS = [*KEYS]
    AUTO_FOCUS = ""
    ALLOW_IN_MAXIMIZED_VIEW = "StatusLine, MessageLine, CommandLine, KeyLine"
    ESCAPE_TO_MINIMIZE = False

    def __init__(
        self,
        session: Session,
        commands: Sequence[str] = (),
        from_picker: bool = False,
        first: str | None = None,
        new_interface: Callable[..., ScreenInterface] = ScreenInterface,
    ) -> None:
        """`first` is a command to do before anything is drawn."""
        super().__init__()
        self.session = session
        self.ui = new_interface(session, self, self._do_chosen)
        if first:
            finish(execute(self.ui, first))
        self.runner = Runner(self, Listeners(self._progressed, self._finished, self._stopped))
        self._opening_commands = commands
        self._from_picker = from_picker
        self._line = CommandLine(self.ui)
        self._stage = self._new_stage()
        self._hints: Static | None = None if self.ui.dialogue else Static(_HINTS, id="hints")
        self._doing: Command | None = None
        self._asked_for: str | None = None
        self._last_line = ""
        self._offered: tuple[str, ...] = ()  # the commands that Enter would do

    def compose(self) -> ComposeResult:
        yield StatusLine(self.ui)
        yield FollowedLines(self.ui)
        yield self._stage
        yield from [self._hints] if self._hints else []
        yield self._line.message
        yield self._line
        yield KeyLine(self.ui)

    def on_mount(self) -> None:
        self.set_interval(0.4, self._reload_if_changed)
        if lines := remarks(self.session.loaded.programs):
            more = f" · and {len(lines) - 1} more, which `secd-tui run` lists" if len(lines) > 1 else ""
            self._line.message.show(lines[0] + more, is_error=not lines[0].startswith("note"))
        if self._opening_commands:
            self.call_after_refresh(self.do, *self._opening_commands)
        else:
            self.call_after_refresh(self._ask_for_a_term)

    def do(self, *lines: str) -> None:
        """Do commands. While one runs, other keys are dropped, so that they cannot pile up."""
        self._drop_hints()
        self._offered = ()
        playing, wanted = self._playing, COMMANDS.get(lines[0])
        if playing or (wanted and wanted.interrupts):
            self.runner.stop()
        if not self.runner.is_busy and not (playing and playing is wanted):
            self.runner.start(self._job(lines))

    @property
    def _playing(self) -> Command | None:
        return self._doing if self._doing and self._doing.is_open_ended else None

    def _ask_for_a_term(self) -> None:
        """Once for each file that has only definitions."""
        programs = self.session.loaded.programs
        if not programs and self._asked_for != self.session.loaded.source.name:
            self._asked_for = self.session.loaded.source.name
            self._drop_hints()
            self._line.open("try ")
            self._line.message.show("This file has only definitions. Type a call to step through it; Tab completes.")

    def _drop_hints(self) -> None:
        if self._hints and self._hints.is_attached:
            self._hints.remove()
            self._hints = None

    def offer(self, command: Command) -> None:
        """Offers a command from the palette. One that needs more words goes to the : line."""
        lines = command.lines_by_key().values()
        if f"{command.name} " in lines or (command.arguments and not lines):
            self.action_prompt(command.name + " ")
        else:
            self.do(command.name)

    def _job(self, lines: Sequence[str]) -> Job:
        for line in lines:
            (self._doing, _), self._last_line = parse_command(line), line
            yield from execute(self.ui, line)

    def _do_chosen(self, line: str | None) -> None:
        self._redraw()
        if line:
            self.do(line)

    def _reload_if_changed(self) -> None:
        if self.session.has_changed_files():
            self.runner.stop()
            while not self.is_active and self in self.app.screen_stack:
                self.app.pop_screen()  # a dialog is about the program as it was
            self.do("reload")

    def _progressed(self) -> None:
        self._redraw()
        if self._line.is_open or not self._doing:
            return
        if self._playing:
            self._line.message.show(f"Playing, {1 / self.ui.pace:g} a second · + faster · - slower · Esc stops")
        else:
            step = self.session.timeline.working_at
            self._line.message.show(f"Running `{self._doing.name}`: at step {step:,} · Esc stops")

    def _stopped(self) -> None:
        self._doing = None
        self._line.message.show("Stopped. All steps so far are kept.")
        self._redraw()

    def _finished(self, error: InputError | None) -> None:
        doing, self._doing, ui = self._doing, None, self.ui
        if ui.is_over:
            return self.app.exit()
        text = str(error) if error else "\n".join([*ui.output, *ui.notes[:1]])
        if isinstance(error, NoSuchRule) and error.owner:
            self._offered = f"machine {error.owner}", self._last_line
            text = f"{self.session.machine.name} has no rule {error.name}, but {error.owner} has. Enter changes to it."
        message, brief = self._line.message, text.replace("\n  hint: ", " · ")
        if isinstance(error, SourceError) or (message.lines_for(brief) > message.MOST_LINES and not ui.is_passing):
            title = Command.failure if doing is None else doing.failure if error else doing.name
            self.app.push_screen(TextDialog(title, text))
            brief = brief.partition("\n")[0] if error else ""
        if not self._line.is_open:
            message.show(brief, is_error=error is not None and not self._offered)
        self._redraw()
        for register in () if error else ui.pointed:
            self._focus_on(register)
        if self.session.loaded.request.trial is None:
            self._ask_for_a_term()
        return None

    def _focus_on(self, register: Register | None) -> None:
        if register:
            pane = self._stage.register_pane(self.session.timeline, register.name)
            pane.select_entry(0)
            self.set_focus(pane)
        elif self._stage.view:
            self.call_after_refresh(self._stage.view.focus)

    def _redraw(self) -> None:
        if self._stage.timelines != self.session.timelines:
            self.minimize()
            self._stage.remove()
            self._stage = self._new_stage()
            self.mount(self._stage, after=self.query_one(FollowedLines))
        elif self._stage.is_mounted:
            view = self._stage.view
            self._stage.follow(may_refit=not self.runner.is_busy or self._playing is not None)
            if view and view is not self._stage.view and self.maximized is view:
                self.minimize()
                self.call_after_refresh(self.action_zoom_view)
        for widget in self.query(Painted):
            widget.redraw()

    def _new_stage(self) -> Stage:
        self.session.look_ahead()
        if not self.ui.is_view_wanted:
            has_room = all(size >= least for size, least in zip(self.app.size, _ROOM_FOR_CODE, strict=True))
            shows_code = has_room and len(self.session.timelines) == 1 and compiles(self.session.machine)
            self.ui.view = VIEWS["code" if shows_code else "trace"]
        return Stage(self.ui)

    def on_command_wanted(self, message: CommandWanted) -> None:
        self._do_on(message.timeline, message.line)

    def on_descendant_focus(self) -> None:
        """A click on a pane leaves the : line."""
        self._drop_hints()
        if self._line.is_open and isinstance(pane := self.focused, Pane):
            self._line.close()
            self.set_focus(pane)

    def _do_on(self, timeline: Timeline | None, line: str) -> None:
        """Side by side, a command from one machine's pane is about that machine."""
        if timeline in self.session.timelines and timeline is not self.session.timeline:
            self.do("side left" if timeline is self.session.timelines[0] else "side right", line)
        else:
            self.do(line)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in LINE_ACTIONS:
            return self._line.is_open
        if action == "accept":
            return bool(self._offered and self._line.message.text)
        if action == "reply" and not (self.ui.dialogue and parameters[0] in self.ui.dialogue.commands_by_key()):
            return False
        if action == "press" and isinstance(self.focused, Pane) and parameters[0] in self.focused.OWN_KEYS:
            return False
        return action == "escape" or not self._line.is_open

    def action_press(self, _key: str, line: str) -> None:
        if line.endswith(" "):
            self._line.open(line)
        else:
            self.do(line)

    def action_reply(self, key: str) -> None:
        if self.ui.dialogue and (line := self.ui.dialogue.commands_by_key().get(key)):
            self.do(line)

    def action_next_view(self) -> None:
        """A view that had no room is shown first."""
        is_hidden = self._stage.view not in self._stage.panes and not self.maximized
        self.do(f"view {self.ui.view.name}" if self.ui.view and is_hidden else "view")

    def action_accept(self) -> None:
        self.do(*self._offered)

    def action_prompt(self, text: str) -> None:
        self._offered = ()
        self._line.open(text)

    async def action_line_submit(self) -> None:
        if line := await self._line.take():
            self.runner.stop()
            self.do(line)

    async def action_line_complete(self) -> None:
        await self._line.complete()

    def action_line_recall(self, direction: int) -> None:
        self._line.recall(direction)

    def action_next_pane(self, direction: int) -> None:
        panes = self._stage.panes
        present = panes.index(self.focused) if self.focused in panes else -(direction > 0)
        if not self.maximized:
            self.set_focus(panes[(present + direction) % len(panes)])

    def action_escape(self) -> None:
        if self._line.is_open:
            self._line.close()
        elif self.runner.stop():
            pass
        elif self.maximized:
            self.minimize()
        elif self.ui.dialogue:
            self.do(self.ui.dialogue.leaving)
        elif self.focused or self._line.message.text:
            self.set_focus(None)
            self.ui.label = None
            self._line.message.show("")
            self._redraw()
        elif self._from_picker:
            self.dismiss()

    def action_line_breakpoint(self) -> None:
        (self.focused if isinstance(self.focused, CodePane) else self._stage.source).toggle_breakpoint()

    def action_origin(self) -> None:
        pane = self.focused
        if isinstance(pane, RegisterPane):
            self._do_on(pane.timeline, f"origin {pane.register.name} {pane.selected_index}")
        else:
            self.do("origin")

    def action_pace(self, change: int) -> None:
        self.ui.change_pace(change)
        self._line.message.show(f"p plays {1 / self.ui.pace:g} steps a second")

    def action_zoom(self) -> None:
        self._zoom(self.focused if isinstance(self.focused, Pane) else self._stage.source)

    def action_zoom_view(self) -> None:
        self._zoom(self._stage.view)

    def _zoom(self, pane: Pane | None) -> None:
        if self.maximized:
            self.minimize()
        elif pane and pane.is_mounted:
            self.maximize(pane, container=False)
            self.set_focus(pane)
