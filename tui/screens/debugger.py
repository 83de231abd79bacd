"""The debugger's screen: it turns keys and clicks into commands, and redraws after them."""

import os
import stat
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from textual.app import ComposeResult, SuspendNotSupported
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Footer

from compiler.text.diagnostics import InputError, SourceError
from tui.debugger.commands import Command, execute, parse_command
from tui.debugger.commands.choosing import run_editor
from tui.debugger.report import remarks
from tui.debugger.session import Session
from tui.debugger.timeline import Timeline
from tui.screens.dialog import TextDialog
from tui.screens.help import HelpDialog
from tui.screens.keys import KEYS, LINE_ACTIONS
from tui.screens.pickers import MachinePicker
from tui.screens.runner import Job, Listeners, Runner
from tui.screens.tables import BreakpointList, RuleTable
from tui.widgets.command_line import CommandLine
from tui.widgets.machine_view import MachineView
from tui.widgets.pane import CommandWanted, Painted, Pane
from tui.widgets.register_pane import RegisterPane
from tui.widgets.source_pane import SourcePane
from tui.widgets.status_line import StatusLine

_PACES = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0)  # seconds a step
_DIALOGS = {"help": HelpDialog, "rules": RuleTable, "breakpoints": BreakpointList}


class DebuggerScreen(Screen[None]):
    BINDINGS = [*KEYS]
    AUTO_FOCUS = ""
    ALLOW_IN_MAXIMIZED_VIEW = "StatusLine, CommandLine, Footer"
    ESCAPE_TO_MINIMIZE = False

    def __init__(self, session: Session, commands: Sequence[str] = (), from_picker: bool = False) -> None:
        super().__init__()
        self.session = session
        self.runner = Runner(self, Listeners(self._progressed, self._finished, self._stopped))
        self._opening_commands = commands
        self._from_picker = from_picker
        self._line = CommandLine(session)
        self._views = Horizontal(id="views")
        self._shown: list[Timeline] = []
        self._doing = ""
        self._pace = _PACES.index(0.5)
        self._file_stamp = self._stamp()

    def compose(self) -> ComposeResult:
        yield StatusLine(self.session)
        with self._views:
            yield from self._new_views()
        yield self._line
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self.set_interval(0.4, self._reload_if_changed)
        if lines := remarks(self.session.loaded.programs):
            more = f" · and {len(lines) - 1} more, which `secd-tui run` lists" * (len(lines) > 1)
            self._line.message.show(lines[0] + more, is_error=not lines[0].startswith("note"))
        if self._opening_commands:
            self.call_after_refresh(self.do, *self._opening_commands)

    def do(self, *lines: str) -> None:
        """Do commands. While one runs, other keys are dropped, so that they cannot pile up."""
        was_playing = self._doing == "play"
        if was_playing or lines == ("quit",):
            self.runner.stop()
        if not self.runner.is_busy and not (was_playing and lines == ("play",)):
            self.runner.start(self._job(lines))

    def offer(self, command: Command) -> None:
        """For the palette: a command that needs more words goes to the : line."""
        if command.name in ("goto", "break") or (command.arguments and not command.keys):
            self.action_prompt(command.name + " ")
        else:
            self.do(command.name)

    def _job(self, lines: Sequence[str]) -> Job:
        for line in lines:
            command, argument = parse_command(line)
            self._doing = command.name
            self.session.begin_command()
            if command.name in _DIALOGS:
                self.app.push_screen(_DIALOGS[command.name](self.session), lambda _: self._redraw())
            elif command.name in ("machine", "versus") and not argument:
                self.app.push_screen(MachinePicker(self.session, command.name), self._do_chosen)
            elif command.name == "play":
                yield from self._play()
            elif command.name == "edit":
                self._edit()
            else:
                yield from execute(self.session, line)
                if command.name == "print":
                    self.session.output = [f"{argument} = {self.session.output[0]}"]

    def _do_chosen(self, line: str | None) -> None:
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
            self._line.message.show(f"Running `{self._doing}`: at step {self.session.timeline.now.step:,} · Esc stops")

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
        return self._redraw()

    def _redraw(self) -> None:
        if self._shown != self.session.timelines:
            self.minimize()
            self._views.remove_children()
            self._views.mount_all(self._new_views())
        for widget in self.query(Painted):
            widget.redraw()

    def _new_views(self) -> list[MachineView]:
        self._shown = list(self.session.timelines)
        self.session.look_ahead()
        self.set_class(len(self._shown) > 1, "versus")
        return [MachineView(self.session, timeline) for timeline in self._shown]

    def on_command_wanted(self, message: CommandWanted) -> None:
        self._do_on(message.timeline, message.line)

    def on_descendant_focus(self) -> None:
        """A click on a pane leaves the : line."""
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
        return action == "escape" or not self._line.is_open

    def action_do(self, line: str) -> None:
        self.do(line)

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

    def action_next_pane(self) -> None:
        self.focus_next(Pane)

    def action_escape(self) -> None:
        if self._line.is_open:
            self._line.close()
        elif self.runner.stop():
            pass
        elif self.maximized:
            self.minimize()
        elif self.focused:
            self.set_focus(None)
        elif self._from_picker:
            self.dismiss()

    def action_line_breakpoint(self) -> None:
        for pane in [self.focused] if isinstance(self.focused, SourcePane) else self.query(SourcePane)[:1]:
            pane.toggle_breakpoint()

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
        if self.maximized:
            self.minimize()
            return
        for pane in [self.focused] if isinstance(self.focused, Pane) else self.query(SourcePane)[:1]:
            self.set_focus(pane)
            self.maximize(pane, container=False)
