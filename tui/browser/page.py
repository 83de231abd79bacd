"""What the page asks of the debugger, and what the debugger asks of the page. Both send JSON."""

import io
import json
import os
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from textual.geometry import Size

from compiler.platform import memory_in_use
from compiler.text.diagnostics import InputError
from compiler.text.files import decode
from machines.catalogue.registry import Catalogue
from machines.catalogue.tables import is_table
from machines.running.budget import Budget, Limits
from machines.values import LimitReached
from tui.browser.driver import PageDriver
from tui.collector import tune_collector
from tui.commands import require_only_moves
from tui.debugger.files.link import Link, checked_link, link_for, read_link
from tui.debugger.files.loading import Request
from tui.debugger.opening import opened_for_the_screen
from tui.debugger.session import Session
from tui.demo_list import Demo
from tui.inert import inert
from tui.screens.app import DebuggerApp
from tui.screens.debugger import DebuggerScreen
from tui.screens.interface import ScreenInterface

_MEGABYTES = 512  # a tab may be ended long before a terminal's limit
_MOST_EXPORTED = 2000  # steps
_SITE = Path("/site")


class Page:
    """Each method called `on_…` takes one kind of message."""

    def __init__(self, send: Callable[[str], None], draw: Callable[[str], None], site: str) -> None:
        tune_collector()
        self._send, self.site, PageDriver.draw = send, site, draw
        listed = json.loads((_SITE / "picker.json").read_text(encoding="utf-8"))
        self._demos = [Demo(name, _SITE / "files" / path, *rest) for name, path, *rest, _ in listed]
        self._tables = {str(demo.path): table for demo, (*_, table) in zip(self._demos, listed, strict=True)}
        self._app: DebuggerApp | None = None
        self._next: Link | None = None

    def tell(self, kind: str, **fields: object) -> None:
        self._send(json.dumps({"kind": kind, **fields}))

    def receive(self, message: str) -> None:
        fields = json.loads(message)
        try:
            getattr(self, f"on_{fields.pop('kind')}")(**fields)
        except (InputError, LimitReached) as error:
            self.tell("problem", text=inert(str(error)))

    async def run(self) -> None:
        """Leaving the debugger leads to the picker, since a page has no shell to go back to."""
        while True:
            self._app = self._next_app()
            await self._app.run_async()
            if self._app.return_code == 1:
                return
            self._restart_if_full(self._next)

    def _restart_if_full(self, link: Link | None) -> None:
        """Textual's caches keep an earlier run alive. A new worker starts sooner than a large one is cleared out."""
        if memory_in_use() > _MEGABYTES * 2**20 // 3:
            self.tell("restart", link=link and asdict(link))

    def _next_app(self) -> DebuggerApp:
        link, self._next = self._next, None
        try:
            if link:
                _write_files(link)
                request = link.request(_MEGABYTES)
                return _PageApp(
                    self,
                    opened_for_the_screen(request, link.breaks, bool(link.commands), link.is_a_script),
                    link.commands,
                )
        except (InputError, LimitReached) as error:
            self.tell("problem", text=inert(str(error)))
        return _PageApp(self, self._picked, demos=self._demos)

    @property
    def _screen(self) -> DebuggerScreen | None:
        screens = self._app.screen_stack if self._app else []
        return next((each for each in screens if isinstance(each, DebuggerScreen)), None)

    def _debugger(self) -> DebuggerScreen:
        if self._screen is None:
            raise InputError("no program is running", "pick one first")
        return self._screen

    def _picked(self, path: str | None, text: str | None) -> Session:
        """A text is typed for a table, if there is a path too."""
        file, table = (path, self._tables.get(path or "")) if text is None else (None, path)
        machine = table and str(_SITE / "files" / table)
        request = Request(file, text, machine=machine, limits=Limits(megabytes=_MEGABYTES))
        return opened_for_the_screen(request, catalogue=self._catalogue.copy())

    @cached_property
    def _catalogue(self) -> Catalogue:
        """The site's own tables are among the machines to change to, but none of them hides one of ours."""
        catalogue = Catalogue()
        for demo in self._demos:
            if is_table(demo.path.name) and demo.path.stem.lower() not in catalogue.names():
                catalogue.find(str(demo.path))
        return catalogue

    def picked(self, session: Session) -> None:
        link, _ = link_for(session.loaded)
        self.tell("opened", link=asdict(link), origin=session.loaded.request.file or link.files[link.program])
        self._restart_if_full(link)

    def _open(self, link: Link) -> None:
        require_only_moves(link.commands)
        self._next = link
        self.on_picker()

    def on_keys(self, text: str) -> None:
        if PageDriver.active:
            PageDriver.active.take_keys(text)

    def on_size(self, columns: int, rows: int) -> None:
        PageDriver.size = Size(columns, rows)
        if PageDriver.active:
            PageDriver.active.resize()

    def on_picker(self) -> None:
        if self._app:
            self._app.exit()

    def on_fragment(self, text: str) -> None:
        link = read_link(text)
        self.tell("opened", link=asdict(link), origin=text)  # first, so that the text is in the editor whatever follows
        self._open(link)

    def on_draft(self, link: object) -> None:
        """Runs the editor's text. If only the text has changed, a reload does that, and keeps the breakpoints."""
        edited = checked_link(link)
        present, paths = link_for(self._screen.session.loaded) if self._screen else (edited, {})
        if (present.machine, present.program, paths.keys()) != (edited.machine, edited.program, edited.files.keys()):
            return self._open(edited)
        if any(Path(path).is_relative_to(_SITE) for path in paths.values()):  # which must stay as they were published
            breaks = [str(each.spec) for each in self._debugger().session.breakpoints if each.spec.rule]
            return self._open(replace(edited, term=None, breaks=breaks))
        for name, path in paths.items():
            Path(path).write_text(edited.files[name], encoding="utf-8", errors="replace")
        return None  # the debugger sees that they have changed

    def on_open(self, link: object) -> None:
        self._open(checked_link(link))

    def on_files(self, files: dict[str, str], present: object) -> None:
        """Takes files that were chosen or dropped, as hexadecimal bytes. A table alone is for the present program."""
        texts = {name: decode(name, bytes.fromhex(content)).text for name, content in files.items()}
        if python := [name for name in texts if name.endswith(".py")]:
            raise InputError(f"{python[0]} is Python, and the page runs none of yours", "use secd-tui in a terminal")
        table = next(filter(is_table, texts), None)
        programs = sorted((name for name in texts if not is_table(name)), key=lambda name: Path(name).stem != "main")
        if programs:
            link = Link(texts, programs[0], table)
        else:
            before = checked_link(present) if present else Link({"program": "(λx. x) (λy. y)\n"}, "program")
            link = Link(before.files | texts, before.program, table, arguments=before.arguments)
        self.tell("chosen", link=asdict(link))

    def on_command(self, line: str) -> None:
        screen = self._debugger()
        screen.call_later(screen.do, line)

    def on_export(self, form: str, suffix: str) -> None:
        from tui.export.formats import Format  # these are slow to import
        from tui.export.trace import Trace
        from tui.export.writers import WRITERS

        session, out = self._debugger().session, io.StringIO("\ufeff" if form == "csv" else "")
        machine = session.loaded.start(type(session.machine), session.machine.program)
        first = max(0, session.timeline.now.step - _MOST_EXPORTED // 2)
        trace = Trace(machine, Budget(Limits(0, _MEGABYTES)), first, first + _MOST_EXPORTED, is_full=form == "html")
        out.seek(0, io.SEEK_END)
        WRITERS[Format(form)](trace, out)
        self.tell("download", name=Path(machine.program.source.title).stem.lstrip("-") + suffix, text=out.getvalue())
        if first or trace.moment.rule:
            self.tell(
                "notice", text=f"The export has steps {first:,} to {trace.moment.step:,}, around the present one."
            )


def _write_files(link: Link) -> None:
    os.chdir(mkdtemp())
    for name, text in link.files.items():
        try:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8", errors="replace")
        except OSError as error:
            raise InputError(f"{name} cannot be a file's name here: {error.strerror}") from None


class _PageInterface(ScreenInterface):
    def __init__(self, page: Page, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._page, self.site = page, page.site

    def has_own_editor(self) -> bool:
        self._page.tell("edit")
        return True

    def show_written(self, path: str) -> None:
        self._page.tell("download", name=Path(path).name, text=Path(path).read_text(encoding="utf-8"))
        self.say(f"{Path(path).name} is among your downloads")

    def show_link(self, address: str) -> None:
        self._page.tell("link", address=address)


class _PageApp(DebuggerApp):
    def __init__(self, page: Page, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._page, self.new_interface = page, partial(_PageInterface, page)

    def get_driver_class(self) -> type[PageDriver]:
        return PageDriver

    async def debug_picked(self, session: Session) -> None:
        self._page.picked(session)
        await super().debug_picked(session)
