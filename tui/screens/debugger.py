"""The debugger's screen: it turns keys and clicks into commands, and redraws after them."""

import os
import stat
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from textual.app import ComposeResult, SuspendNotSupported
from textual.screen import Screen
from textual.widgets import Static

from compiler.text.diagnostics import InputError, SourceError
from tui.debugger.commands import Command, execute, parse_command, require_allowed
from tui.debugger.commands.choosing import run_editor
from tui.debugger.commands.viewing import choose_view
from tui.debugger.report import remarks
from tui.debugger.session import Session
from tui.debugger.timeline import Timeline
from tui.screens.dialog import TextDialog
from tui.screens.help import HelpDialog
from tui.screens.keys import KEYS, LINE_ACTIONS
from tui.screens.pickers import MachinePicker
from tui.screens.runner import Job, Listeners, Runner
from tui.screens.tables import BreakpointList, FrameList, RuleTable
from tui.widgets.command_line import CommandLine
from tui.widgets.key_line import KeyLine
from tui.widgets.pane import CommandWanted, Painted, Pane
from tui.widgets.register_pane import RegisterPane
from tui.widgets.stage import Stage
from tui.widgets.status_line import StatusLine
from tui.widgets.views.calls import CallsPane

_PACES = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0)  # seconds a step
_DIALOGS = {"help": HelpDialog, "rules": RuleTable, "breakpoints": BreakpointList, "backtrace": FrameList}
_HINTS = " Tab selects a pane · ↑ ↓ select a value · Enter opens it · z zooms in and out"
_TOGETHER = "→ and ← take both from call to call · w moves one alone · v ends this"


class DebuggerScreen(Screen[None]):
    BINDINGS = [*KEYS]
    AUTO_FOCUS = ""
    ALLOW_IN_MAXIMIZED_VIEW = "StatusLine, MessageLine, CommandLine, KeyLine"
    ESCAPE_TO_MINIMIZE = False

    def __init__(self, session: Session, commands: Sequence[str] = (), from_picker: bool = False) -> None:
        super().__init__()
        self.session = session
        self.runner = Runner(self, Listeners(self._progressed, self._finished, self._stopped))
        self._opening_commands = commands
        self._from_picker = from_picker
        self._line = CommandLine(session)
        self._stage = self._new_stage()
        self._hints: Static | None = None if session.quiz else Static(_HINTS, id="hints")
        self._doing = ""
        self._pace = _PACES.index(0.5)
        self._file_stamp = self._stamp()

    def compose(self) -> ComposeResult:
        yield StatusLine(self.session)
        yield self._stage
        yield from [self._hints] if self._hints else []
        yield self._line.message
        yield self._line
        yield KeyLine(self.session)

    def on_mount(self) -> None:
        self.set_interval(0.4, self._reload_if_changed)
        if lines := remarks(self.session.loaded.programs):
            more = f" · and {len(lines) - 1} more, which `secd-tui run` lists" * (len(lines) > 1)
            self._line.message.show(lines[0] + more, is_error=not lines[0].startswith("note"))
        if self._opening_commands:
            self.call_after_refresh(self.do, *self._opening_commands)

    def do(self, *lines: str) -> None:
        """Do commands. While one runs, other keys are dropped, so that they cannot pile up."""
        self._drop_hints()
        was_playing = self._doing == "play"
        if was_playing or lines == ("quit",):
            self.runner.stop()
        if not self.runner.is_busy and not (was_playing and lines == ("play",)):
            self.runner.start(self._job(lines))

    def _drop_hints(self) -> None:
        if self._hints and self._hints.is_attached:
            self._hints.remove()
            self._hints = None

    def offer(self, command: Command) -> None:
        """For the palette: a command that needs more words goes to the : line."""
        if (
            command.name in ("goto", "break")
            or (command.arguments and not command.keys)
            or command.name in ("print", "find")
        ):
            self.action_prompt(command.name + " ")
        else:
            self.do(command.name)

    def _job(self, lines: Sequence[str]) -> Job:
        for line in lines:
            command, argument = parse_command(line)
            self._doing = command.name
            self.session.begin_command()
            require_allowed(self.session, command)
            if command.name in _DIALOGS:
                self.app.push_screen(_DIALOGS[command.name](self.session), self._do_chosen)
            elif command.name == "view":
                choose_view(self.session, argument)
            elif command.name == "calls" and not argument:
                yield from self.session.whole_tree()
                choose_view(self.session, "calls")
            elif command.name in ("machine", "versus") and not argument:
                self.app.push_screen(MachinePicker(self.session, command.name), self._do_chosen)
            elif command.name == "play":
                yield from self._play()
            elif command.name == "edit":
                self._edit()
            else:
                yield from execute(self.session, line)
                self._reword(command.name, argument)

    def _reword(self, name: str, argument: str) -> None:
        """Where the screen has a better place, or needs more words, than `batch`."""
        session = self.session
        if name == "print":
            session.output = [f"{argument} = {session.output[0]}"]
        elif name in ("hunt", "yes", "no"):
            session.output, session.notes = [], session.notes[: name == "hunt" and not session.hunt]
        elif name in ("quiz", "answer"):
            if session.quiz is None:
                self.app.push_screen(TextDialog("The quiz is over", "\n".join(session.output)))
            session.output = []
        elif name == "versus" and session.together:
            session.notes.append(_TOGETHER)

    def _do_chosen(self, line: str | None) -> None:
        self._redraw()
        if line:
            self.do(line)

    def _play(self) -> Job:
        session = self.session
        while session.timeline.now.rule:
            yield from (session.by_calls(1) if session.together else session.search(stop=session.timeline.now.step + 1))
            if session.paused_by:
                return
            yield _PACES[self._pace]

    def _edit(self) -> None:
        with ExitStack() as suspended:
            if self.session.loaded.request.file is not None:
                with suppress(SuspendNotSupported):
                    suspended.enter_context(self.app.suspend())
            try:
                run_editor(self.session)
                failure = None
            except InputError as error:
                failure = error  # raised only once the terminal is ours again
        if failure:
            raise failure
        self.call_later(self._reload_if_changed)

    def _stamp(self) -> list[tuple[int, int]] | None:
        """Of each file that `reload` reads."""
        loaded = self.session.loaded
        with suppress(OSError):  # an editor may be in the middle of saving one
            found = map(os.stat, filter(None, [loaded.request.file, *loaded.request.loads, *loaded.catalogue.files]))
            return [(status.st_mtime_ns, status.st_size) for status in found if stat.S_ISREG(status.st_mode)]
        return None

    def _reload_if_changed(self) -> None:
        stamp = self._stamp()
        if stamp not in (None, self._file_stamp):
            self._file_stamp = stamp
            self.runner.stop()
            while not self.is_active and self in self.app.screen_stack:
                self.app.pop_screen()  # a dialog is about the program as it was
            self.do("reload")

    def _progressed(self) -> None:
        self._redraw()
        if self._line.is_open:
            return
        if self._doing == "play":
            self._line.message.show(f"Playing, {1 / _PACES[self._pace]:g} a second · + faster · - slower · Esc stops")
        else:
            self._line.message.show(
                f"Running `{self._doing}`: at step {self.session.timeline.working_at:,} · Esc stops"
            )

    def _stopped(self) -> None:
        self._doing = ""
        self._line.message.show("Stopped. All steps so far are kept.")
        self._redraw()

    def _finished(self, error: InputError | None) -> None:
        doing, self._doing = self._doing, ""
        if self.session.is_over:
            return self.app.exit()
        text = str(error) if error else "\n".join([*self.session.output, *self.session.notes[:1]])
        message, brief = self._line.message, text.replace("\n  hint: ", " · ")
        if isinstance(error, SourceError) or message.lines_for(brief) > message.MOST_LINES:
            failed = "The file has errors, so the last good run is kept" if doing == "reload" else "Cannot do that"
            self.app.push_screen(TextDialog(failed if error else doing, text))
            brief = brief.partition("\n")[0] if error else ""
        if not self._line.is_open:
            message.show(brief, is_error=error is not None)
        self._redraw()
        if not error:
            self._focus_after(doing)
        return None

    def _focus_after(self, doing: str) -> None:
        session, stage = self.session, self._stage
        if doing == "origin" and session.made_in:
            pane = stage.register_pane(session.timeline, session.made_in.name)
            pane.select_entry(0)
            self.set_focus(pane)
        elif doing in ("calls", "hunt") and stage.view and (doing == "calls" or session.hunt):
            self.call_after_refresh(stage.view.focus)

    def _redraw(self) -> None:
        if self._stage.timelines != self.session.timelines:
            self.minimize()
            self._stage.remove()
            self._stage = self._new_stage()
            self.mount(self._stage, after=0)
        elif self._stage.is_mounted:
            view = self._stage.view
            self._stage.follow(may_refit=not self.runner.is_busy or self._doing == "play")
            if view and view is not self._stage.view and self.maximized is view:
                self.minimize()
                self.call_after_refresh(self.action_zoom_view)
        for widget in self.query(Painted):
            widget.redraw()

    def _new_stage(self) -> Stage:
        self.session.look_ahead()
        return Stage(self.session)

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
        if action == "choose":
            return not self._line.is_open and self.session.quiz is not None
        if action == "answer":
            hunt = self.session.hunt
            return not self._line.is_open and hunt is not None and bool(hunt.question or parameters == ("hunt back",))
        if action == "unless_in_tree" and isinstance(self.focused, CallsPane):
            return False
        return action == "escape" or not self._line.is_open

    def action_do(self, line: str) -> None:
        self.do(line)

    action_answer = action_unless_in_tree = action_do

    def action_choose(self, letter: str) -> None:
        self.do(f"answer {letter}")

    def action_next_view(self) -> None:
        """A view that had no room is shown first."""
        is_hidden = self.session.view and self._stage.view not in self._stage.panes and not self.maximized
        self.do(f"view {self.session.view}" if is_hidden else "view")

    def action_prompt(self, text: str) -> None:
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
        elif self.session.hunt or self.session.quiz:
            self.do("hunt off" if self.session.hunt else "quiz off")
        elif self.focused or self._line.message.text:
            self.set_focus(None)
            self.session.label = None
            self._line.message.show("")
            self._redraw()
        elif self._from_picker:
            self.dismiss()

    def action_line_breakpoint(self) -> None:
        self._stage.source.toggle_breakpoint()

    def action_origin(self) -> None:
        pane = self.focused
        if isinstance(pane, RegisterPane):
            self._do_on(pane.timeline, f"origin {pane.register.name} {pane.selected_index}")
        else:
            self.do("origin")

    def action_pace(self, change: int) -> None:
        self._pace = max(0, min(len(_PACES) - 1, self._pace + change))
        self._line.message.show(f"p plays {1 / _PACES[self._pace]:g} steps a second")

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
