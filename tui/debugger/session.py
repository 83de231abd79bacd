"""One program being debugged: its timelines, its breakpoints, and the moves through time."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from compiler.text.diagnostics import InputError
from machines.catalogue.advice import advice
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.running.stepping import Status, advance
from machines.showing.display import Display
from machines.values import LimitReached
from tui.debugger.aside import result_text
from tui.debugger.breakpoints import Breakpoints, Spec
from tui.debugger.loading import Loaded
from tui.debugger.report import StatusLine
from tui.debugger.timeline import END, Timeline, Work

SIDES = {"both": None, "left": 0, "right": 1}


class Session:
    def __init__(self, loaded: Loaded, breakpoints: Sequence[str] = ()) -> None:
        specs = [Spec.parse(text) for text in breakpoints]
        self.loaded = loaded
        # Two timelines stand side by side in `versus`. They move together, unless one is `alone`.
        self.timelines = [Timeline(loaded.machine(rule_names=[spec.rule for spec in specs if spec.rule]))]
        self.alone: int | None = None
        self.breakpoints = Breakpoints(loaded.catalogue)
        for spec in specs:
            self.breakpoints.add(spec, self.machine)
        self.output: list[str] = []  # of the last command
        self.notes: list[str] = []  # what the last command's run has shown about the program's dialect
        self._findings: set[object] = set()
        self.paused_by: str | None = None  # what stopped the last move early
        self.reached_limit = False
        self.is_over = False
        self._results: dict[Timeline, tuple[str, str | None]] = {}

    @property
    def timeline(self) -> Timeline:
        """The one that commands are about."""
        return self.timelines[self.alone or 0]

    @property
    def machine(self) -> Machine:
        return self.timeline.machine

    @property
    def display(self) -> Display:
        return Display(self.machine, self.timeline.now)

    @property
    def together(self) -> bool:
        return len(self.timelines) > 1 and self.alone is None

    def begin_command(self) -> None:
        self.output, self.notes, self.reached_limit = [], [], False

    def say(self, text: str) -> None:
        self.output.append(text)

    def status(self, timeline: Timeline) -> StatusLine:
        now, name = timeline.now, timeline.machine.name
        if now.rule:
            return StatusLine(name, now, [self.paused_by] if self.paused_by and timeline is self.timeline else [])
        if now.fault:
            return StatusLine(name, now, [Display(timeline.machine, now).fault_text(now.fault)])
        return StatusLine(name, now, [text for text in self.result(timeline) if text])

    def result(self, timeline: Timeline) -> tuple[str, str | None]:
        if timeline not in self._results:
            self._results[timeline] = result_text(timeline.machine, timeline.now, self.budget())
        return self._results[timeline]

    def use(self, names: Sequence[str]) -> None:
        """Show these machines. One that is shown already stays where it is."""
        loaded, shown = self.loaded, {timeline.machine.name: timeline for timeline in self.timelines}
        kinds = [loaded.catalogue.find(name) for name in names]
        kept = [shown.pop(kind.name) if kind.name in shown else None for kind in kinds]
        started = zip(kinds, kept, strict=True)
        self._show([timeline or Timeline(loaded.start(kind, loaded.program())) for kind, timeline in started])

    def require_file(self) -> str:
        if self.loaded.request.file is None:
            raise InputError("this program is not in a file", "save it to one, and open that")
        return self.loaded.request.file

    def reload(self) -> None:
        """Read the files again, a machine's too. If they no longer read or run here, all stays as it was."""
        request, catalogue = self.loaded.request, self.loaded.catalogue
        if not (catalogue.files or request.loads):
            self.require_file()
        loaded = Loaded(request, catalogue.reloaded(), None if request.file else self.loaded.source)
        kinds = [loaded.catalogue.successor(type(timeline.machine), catalogue) for timeline in self.timelines]
        self._show([Timeline(loaded.start(kind, loaded.program())) for kind in kinds])
        self.loaded, self.breakpoints.catalogue = loaded, loaded.catalogue

    def _show(self, timelines: list[Timeline]) -> None:
        self.timelines, self.alone, self.paused_by, self._results = timelines, None, None, {}
        self._findings = set()

    def move(self, work: Callable[[Budget], Work]) -> Work:
        """Make a move within the limits. Side by side, the other machine then goes to the same call."""
        self.paused_by = None
        yield from self._within_limits(work(self.budget()))
        if self.together:
            yield from self._within_limits(self._follow())
        self._take_advice()

    def _take_advice(self) -> None:
        """Once for each thing that a run can show, since finding out may take a trial run."""
        status = Status.LIMIT if self.reached_limit else self.timeline.now.status
        if (finding := (status, self.machine.met_another_truth)) not in self._findings:
            self._findings.add(finding)
            result = self.result(self.timeline)[0] if status is Status.HALTED else None
            lines = advice(self.machine, status, result, self.loaded.request.limits)
            self.notes += [line for line in lines if line not in self._findings]
            self._findings.update(self.notes)

    def by_calls(self, count: int) -> Work:
        """Move both machines on, or back, by some calls of the source's functions."""
        if count >= 0:
            target = max(timeline.now.clock.calls for timeline in self.timelines) + count
        else:
            target = max(timeline.recent()[-2:][0].clock.calls for timeline in self.timelines) + count + 1
        self.paused_by = None
        for timeline in self.timelines:
            if count >= 0 or timeline.now.clock.calls >= target:  # a limit may have left one further back
                yield from self._within_limits(timeline.seek_call(target, self.budget()))

    def go_to(self, step: int) -> Work:
        return self.move(lambda budget: self.timeline.seek(max(0, step), budget))

    def search(self, depth: int | None = None, backward: bool = False, stop: int = END) -> Work:
        """Run to a breakpoint, or until at most `depth` calls are in progress."""

        def work(budget: Budget) -> Work:
            stops = self.breakpoints.stops(self.machine, budget, depth, backward)
            timeline = self.timeline
            yield from (
                timeline.search_backward(stops, budget) if backward else timeline.search_forward(stops, budget, stop)
            )
            if stops.breakpoint is not None:
                self.paused_by = f"breakpoint {stops.breakpoint}"

        return self.move(work)

    def step_over(self) -> Work:
        now = self.timeline.now
        after = advance(self.machine, now, now.step + 1).clock
        if after.calls == now.clock.calls and after.depth <= now.clock.depth:
            return self.go_to(now.step + 1)
        # A tail call takes the caller's place, so it is over when the caller would be.
        return self.search(after.depth - 1)

    def look_ahead(self, steps: int = 1000, seconds: float = 0.02) -> None:
        """Record a little of the run, so that a short one shows whole on the timeline from the start."""
        for timeline in self.timelines:
            deadline = time.perf_counter() + seconds
            with suppress(LimitReached):
                for _ in timeline.explore(self.budget(), steps):
                    if time.perf_counter() > deadline:
                        break

    def _follow(self) -> Work:
        leader, follower = self.timelines
        if leader.now.rule is None:
            return follower.seek(END, self.budget())
        return follower.seek_call(leader.now.clock.calls, self.budget())

    def budget(self) -> Budget:
        return Budget(self.loaded.request.limits)

    def _within_limits(self, work: Work) -> Work:
        try:
            yield from work
        except LimitReached as limit:
            if not self.reached_limit:
                self.say(f"Paused: {limit}. All steps so far are kept.")
            self.paused_by, self.reached_limit = "paused at the limit", True
