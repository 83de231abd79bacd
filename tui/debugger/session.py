"""One program being debugged: its timelines, its breakpoints, and the moves through time."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from compiler.text.diagnostics import InputError
from machines.advice import advice
from machines.budget import Budget
from machines.display import Display
from machines.protocol import Machine
from machines.stepping import advance
from machines.values import LimitReached
from tui.debugger.breakpoints import Breakpoints, Spec
from tui.debugger.loading import Loaded
from tui.debugger.timeline import END, Timeline, Work
from tui.debugger.values import result_text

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
        self._noted: set[str] = set()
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

    def say(self, text: str) -> None:
        self.output.append(text)

    def status(self, timeline: Timeline) -> list[str]:
        """The parts of the status line."""
        now = timeline.now
        parts = [timeline.machine.name, f"step {now.step}"]
        if now.rule:
            paused = [self.paused_by] if self.paused_by and timeline is self.timeline else []
            return [*parts, f"next {now.rule.name}", *paused]
        if now.fault:
            return [*parts, "stuck", Display(timeline.machine, now).fault_text(now.fault)]
        return [*parts, "halted", *filter(None, self.result(timeline))]

    def result(self, timeline: Timeline) -> tuple[str, str | None]:
        if timeline not in self._results:
            self._results[timeline] = result_text(timeline.machine, timeline.now)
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
        """Read the file again. If it no longer reads or runs here, all stays as it was."""
        self.require_file()
        loaded = Loaded(self.loaded.request, self.loaded.catalogue)
        machines = [loaded.start(type(timeline.machine), loaded.program()) for timeline in self.timelines]
        self._show([Timeline(machine) for machine in machines])
        self.loaded = loaded

    def _show(self, timelines: list[Timeline]) -> None:
        self.timelines, self.alone, self.paused_by, self._results = timelines, None, None, {}

    def move(self, work: Callable[[Budget], Work]) -> Work:
        """Make a move within the limits. Side by side, the other machine then goes to the same call."""
        with self._pausing_at_a_limit():
            yield from work(self._budget())
            if self.together:
                yield from self._follow()
        status = "limit" if self.reached_limit else self.timeline.now.status
        lines = advice(self.machine, status, self.result(self.timeline)[0] if status == "halted" else None)
        self.notes += [line for line in lines if line not in self._noted]
        self._noted.update(self.notes)

    def by_calls(self, count: int) -> Work:
        """Move both machines on, or back, by some calls of the source's functions."""
        if count >= 0:
            target = max(timeline.now.clock.calls for timeline in self.timelines) + count
        else:
            target = max(timeline.recent()[-2:][0].clock.calls for timeline in self.timelines) + count + 1
        with self._pausing_at_a_limit():
            for timeline in self.timelines:
                yield from timeline.seek_call(target, self._budget())

    def go_to(self, step: int) -> Work:
        return self.move(lambda budget: self.timeline.seek(max(0, step), budget))

    def search(self, depth: int | None = None, backward: bool = False, stop: int = END) -> Work:
        """Run to a breakpoint, or until at most `depth` calls are in progress."""

        def work(budget: Budget) -> Work:
            stops = self.breakpoints.stops(self.machine, depth, backward)
            timeline = self.timeline
            yield from (timeline.search_backward(stops) if backward else timeline.search_forward(stops, budget, stop))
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
                for _ in timeline.explore(self._budget(), steps):
                    if time.perf_counter() > deadline:
                        break

    def _follow(self) -> Work:
        leader, follower = self.timelines
        if leader.now.rule is None:
            return follower.seek(END, self._budget())
        return follower.seek_call(leader.now.clock.calls, self._budget())

    def _budget(self) -> Budget:
        return Budget(self.loaded.request.limits)

    @contextmanager
    def _pausing_at_a_limit(self) -> Iterator[None]:
        self.paused_by, self.reached_limit = None, False
        try:
            yield
        except LimitReached as limit:
            self.paused_by, self.reached_limit = "paused at the limit", True
            self.say(f"Paused: {limit}. All steps so far are kept.")
