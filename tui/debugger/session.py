"""One program being debugged: its timelines, its breakpoints, and the moves through time."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from itertools import islice

from compiler.text.diagnostics import InputError
from compiler.text.source import NOWHERE, Span
from machines.catalogue.advice import advice
from machines.catalogue.registry import lacking, require_calls_in_order
from machines.frames import Frame, calls_in
from machines.protocol import Machine
from machines.registers import Register
from machines.running.budget import Budget
from machines.running.stepping import Status, advance, at
from machines.showing.display import Display
from machines.values import LimitReached
from tui.debugger.aside import call_text, result_text, value_text
from tui.debugger.backtrace import backtrace
from tui.debugger.breakpoints import Breakpoints, Spec
from tui.debugger.call_tree import LEFT, CallTree, Lookup
from tui.debugger.edits import moved_lines
from tui.debugger.expressions import Scope
from tui.debugger.hunt import Hunt
from tui.debugger.loading import Loaded
from tui.debugger.quiz import Quiz
from tui.debugger.report import StatusLine
from tui.debugger.stops import Stops
from tui.debugger.timeline import END, Timeline, Work

SIDES = {"both": None, "left": 0, "right": 1}


class View(StrEnum):
    TRACE = "trace"
    TERM = "term"
    ENVIRONMENTS = "environments"
    CALLS = "calls"


def _side_by_side(machines: list[Machine]) -> list[Timeline]:
    for machine, other in zip(machines, machines[::-1], strict=True):
        machine.follow(None if other is machine else other)
    return [Timeline(machine) for machine in machines]


class Session:
    def __init__(self, loaded: Loaded, breakpoints: Sequence[str] = ()) -> None:
        specs = [Spec.parse(text) for text in breakpoints]
        self.loaded = loaded
        # Two timelines stand side by side in `versus`. They move together, unless one is `alone`.
        self.timelines = [Timeline(loaded.stepped_machine(rule_names=[spec.rule for spec in specs if spec.rule]))]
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
        self.is_of_older_text = False  # the file has changed, and has errors now
        self._results: dict[Timeline, tuple[str, str | None]] = {}
        self._companions: dict[str, Timeline] = {}  # other runs of the program, which serve the views
        self._has_chosen_machine = False
        self.view: View | None = View.TRACE
        self.is_view_wanted = False  # the user has asked for it, so it gets room even where there is none to spare
        self.label: str | None = None  # one that is marked everywhere
        self.hunt: Hunt | None = None
        self.quiz: Quiz | None = None
        self.sought = ""  # by the last `find`
        self.made_in: Register | None = None  # where the last `origin` has found its value
        # These three last until the next move.
        self.level = 0  # the selected call, in the backtrace
        self.marked: Span | None = None  # the part of the source to show, in place of the term in work
        self._returned: Scope | None = None  # what `print` sees just after a return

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

    @property
    def scope(self) -> Scope:
        """The variables of the selected call."""
        if self.level:
            return Scope(next(islice(backtrace(self.display), self.level, None)).here)
        return self._returned or Scope(self.display.machine.environment(self.timeline.now.state))

    def select(self, level: int) -> None:
        self.level, self._returned = level, None
        self.marked = next(islice(backtrace(self.display), level, None)).place if level else None

    def selected_call(self) -> Frame | None:
        return next(islice(calls_in(self.timeline.now.clock.frame), self.level, None), None)

    def calls_timeline(self) -> Timeline:
        """Where the calls are looked up: this timeline, or that of a machine with the same calls."""
        require_calls_in_order(self.machine, self.loaded.catalogue)
        if (name := self.machine.calls_like) is None:
            return self.timeline
        others = [each for each in self.timelines if each.machine.calls_like is None]
        if not others and name not in self._companions:
            kind = self.loaded.catalogue.find(name)
            if self.machine.program.normalize or lacking(kind, self.machine.program):
                raise InputError(
                    f"on {self.machine.name} a call does not return: its body replaces it", "try `machine semcd`"
                )
            self._companions[name] = Timeline(self.loaded.start(kind, self.machine.program))
        return others[0] if others else self._companions[name]

    def term_timeline(self) -> Timeline:
        """The same program as one term, reduced in this machine's order."""
        kind = next(kind for kind in self.loaded.catalogue if kind.normalizes)
        if isinstance(self.machine, kind):
            return self.timeline
        if (key := f"{kind.name} after {self.machine.name}") not in self._companions:
            if missing := lacking(kind, self.machine.program):
                raise InputError(f"no term stands for {missing[0].value}", "`view` takes trace, environments or calls")
            machine = self.loaded.start(kind, self.machine.program)
            machine.follow(self.machine)
            self._companions[key] = Timeline(machine)
        return self._companions[key]

    def show_nameless(self, is_on: bool) -> None:
        self.loaded.request, self._results = replace(self.loaded.request, nameless=is_on), {}
        for timeline in [*self.timelines, *self._companions.values()]:
            timeline.machine.shows_nameless = is_on

    def go_to_call(self, number: int) -> Work:
        return self.move(lambda budget: self.timeline.seek_call(number, budget))

    def whole_tree(self) -> Lookup[CallTree]:
        """Record the run to its end, or to the limit, without moving."""
        timeline = self.calls_timeline()
        with suppress(LimitReached):
            yield from timeline.explore(self.budget(), self.loaded.request.limits.steps or END)
        end = timeline.frontier
        if not timeline.machine.keeps_frames and end.clock.depth and not end.clock.level:
            hint = "its rules must add 1 to `depth` at a call, and take it off at the return"
            raise InputError(f"{self.machine.name} does not say when a call returns", hint)
        if end.rule:
            self.notes.append(
                f"note: a limit cuts the run at step {end.step:,}, so the calls in progress have no result"
            )
        return CallTree(timeline)

    def begin_command(self) -> None:
        self.output, self.notes, self.reached_limit = [], [], False

    def say(self, text: str) -> None:
        self.output.append(text)

    def status(self, timeline: Timeline) -> StatusLine:
        now, name = timeline.now, timeline.machine.name
        if self.quiz:
            return StatusLine(name, now, [], hides_rule=True)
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
        machines = [loaded.start(kind, loaded.program()) for kind in kinds]
        # One that follows its neighbour's order starts again when it gets another.
        is_same_company = list(shown) == [kind.name for kind in kinds]
        kept = [shown.pop(each.name, None) if is_same_company or not each.follow(None) else None for each in machines]
        self._show([old or new for old, new in zip(kept, _side_by_side(machines), strict=True)])
        self._has_chosen_machine = True

    def use_term(self, number: int) -> None:
        """On the machines that were chosen, if they can run it, and else on its own."""
        loaded, machines = self.loaded, []
        program = loaded.program(number)
        with suppress(InputError):
            kinds = [type(each.machine) for each in self.timelines] if self._has_chosen_machine else []
            machines = [loaded.start(kind, program) for kind in kinds]
        rule_names = [each.spec.rule for each in self.breakpoints if each.spec.rule]
        self._show(_side_by_side(machines or [loaded.stepped_machine(number, rule_names)]))
        loaded.request = replace(loaded.request, term=number)

    def require_file(self) -> str:
        if self.loaded.request.file is None:
            raise InputError("this program is not in a file", "save it to one, and open that")
        return self.loaded.request.file

    def reload(self) -> None:
        """Read the files again, a machine's too. If they no longer read or run here, all stays as it was."""
        request, catalogue = self.loaded.request, self.loaded.catalogue
        if not (catalogue.files or request.loads):
            self.require_file()
        self.is_of_older_text = True
        loaded = Loaded(request, catalogue.reloaded(), None if request.file else self.loaded.source)
        loaded.request = replace(request, term=min(self.loaded.term, len(loaded.programs)))
        kinds = [loaded.catalogue.successor(type(timeline.machine), catalogue) for timeline in self.timelines]
        before, lines = self.machine.program.source, [each.spec.line for each in self.breakpoints if each.spec.line]
        self._show(_side_by_side([loaded.start(kind, loaded.program()) for kind in kinds]))
        self.loaded, self.breakpoints.catalogue, self.is_of_older_text = loaded, loaded.catalogue, False
        self.notes += self.breakpoints.follow(moved_lines(before.text, self.machine.program.source.text, lines))

    def _show(self, timelines: list[Timeline]) -> None:
        self.timelines, self._results, self._findings, self.hunt = timelines, {}, set(), None
        self._companions, self.label, self.quiz = {}, None, None
        self.take_side(None)

    def take_side(self, alone: int | None) -> None:
        self.alone, self.hunt = alone, self.hunt if alone == self.alone else None
        self._leave_step()

    def _leave_step(self) -> None:
        self.paused_by, self.level, self.marked, self._returned = None, 0, None, None

    def move(self, work: Callable[[Budget], Work]) -> Work:
        """Make a move within the limits. Side by side, the other machine then goes to the same call."""
        self._leave_step()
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
        self._leave_step()
        for timeline in self.timelines:
            if count >= 0 or timeline.now.clock.calls >= target:  # a limit may have left one further back
                yield from self._within_limits(timeline.seek_call(target, self.budget()))

    def go_to(self, step: int) -> Work:
        return self.move(lambda budget: self.timeline.seek(max(0, step), budget))

    def search(self, depth: int | None = None, backward: bool = False, stop: int = END) -> Work:
        """Run to a breakpoint, or until at most `depth` calls are in progress."""

        def work(budget: Budget) -> Work:
            stops = Stops(self.timeline, self.breakpoints, budget, depth, backward)
            timeline = self.timeline
            yield from (
                timeline.search_backward(stops, budget) if backward else timeline.search_forward(stops, budget, stop)
            )
            if stops.breakpoint is not None:
                self.paused_by = f"breakpoint {stops.breakpoint}"
            if stops.scope and stops.scope.result is not None:
                self._returned = stops.scope
                self.say(self._event_text(self.breakpoints.get(str(stops.breakpoint)).spec, stops.scope))

        return self.move(work)

    def _event_text(self, spec: Spec, scope: Scope) -> str:
        """The call that has just returned, or the assignment that is about to be made."""
        display, now = self.display, self.timeline.now
        if spec.watched and (assignment := display.machine.assignment(now.state)):
            values = next(display.machine.bindings(assignment.location))[1], assignment.value
            old, new = (value_text(self.machine, now, value, self.budget(), 200) for value in values)
            source, span = self.machine.program.sources.locate(display.machine.focus(now.state) or NOWHERE)
            return f"{spec.watched}: {old} → {new}, by {source.excerpt(span, 40)} on line {source.line_of(span.start)}"
        assert scope.env is not None
        return call_text(display, scope.env, self.budget(), result=scope.result)

    def step_over(self) -> Work:
        now = self.timeline.now
        after = advance(self.machine, now, now.step + 1).clock
        # A tail call takes the caller's place, so it is over when the caller would be.
        return self.go_to(now.step + 1) if after.calls == now.clock.calls else self.run_over(Frame._make(after.frame))

    def run_over(self, call: Frame | None) -> Work:
        """Run until a call has returned, and print it. With none, run to the end."""
        start = self.timeline.now.step
        yield from self.search(call.depth - 1 if call else None)
        now = self.timeline.now
        if call and call.env and now.clock.depth < call.depth and now.step > start and self.machine.calls_return:
            if self.timeline.recent()[-2].clock.jumps != now.clock.jumps:
                self.say(f"{call_text(self.display, call.env, self.budget())} {LEFT}")
                return
            machine = at(self.machine, now)
            value = machine.result(now.state)
            self._returned = self._returned or Scope(machine.environment(now.state), value)
            if (text := call_text(self.display, call.env, self.budget(), result=value)) not in self.output:
                self.say(text)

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
