"""One program being debugged: its runs, its breakpoints, and the place in them."""

import time
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from itertools import islice

from compiler.program import ALL
from compiler.text.diagnostics import InputError
from compiler.text.source import Source, Span
from machines.abilities import Ledger, Reducer, require
from machines.catalogue.advice import advice
from machines.catalogue.registry import lacking
from machines.frames import Frame, calls_in
from machines.protocol import Machine
from machines.running.budget import SIDE_STEPS
from machines.running.stepping import Moment, Status
from machines.showing.display import Display
from machines.values import LimitReached
from tui.debugger.files.loading import Loaded, Request
from tui.debugger.files.watching import stamp
from tui.debugger.history.backtrace import backtrace
from tui.debugger.history.timeline import END, Timeline
from tui.debugger.inspecting.displays import DisplayedValue, Displays
from tui.debugger.inspecting.expressions import Scope
from tui.debugger.report import StatusLine, place_text
from tui.debugger.results import TAKE_GOES_ON, Result, as_printed, is_unprinted, result_at, result_so_far
from tui.debugger.runs import Found, Runs
from tui.debugger.stopping.breakpoints import Breakpoints, Spec
from tui.debugger.stopping.strides import Stride

SIDES = {"both": None, "left": 0, "right": 1}


@dataclass
class Stop:
    """What is known of the present step besides its state. It lasts until the next move."""

    cause: str | None = None  # what has ended the move early
    level: int = 0  # the selected call, in the backtrace
    returned: Scope | None = None  # what `print` sees just after a return
    place: Span | None = None  # the user's call, where a fault or a change is inside the library
    value: tuple[Span, str] | None = None  # of the expression that has just ended


def _side_by_side(machines: list[Machine]) -> list[Timeline]:
    for machine, other in zip(machines, machines[::-1], strict=True):
        if isinstance(machine, Reducer):
            machine.follow(None if other is machine else other)
    return [Timeline(machine) for machine in machines]


class Session(Runs):
    def __init__(self, loaded: Loaded, breakpoints: Sequence[str] = ()) -> None:
        specs = [Spec.parse(text) for text in breakpoints]
        super().__init__(loaded)
        self.stop = Stop()
        self._show([Timeline(loaded.stepped_machine(rule_names=[spec.rule for spec in specs if spec.rule]))])
        self.stride = Stride.RULE
        self.breakpoints = Breakpoints(loaded.catalogue)
        for spec in specs:
            self.breakpoints.add(spec, self.machine)
        self.displays = Displays()
        self.is_patient = True  # it takes as long as `run` would, to learn whether a lazy result gets stuck
        self.is_of_older_text = False  # the file has changed, and has errors now
        self._stamp = stamp(loaded)
        self._has_chosen_machine = False
        self._before_trial: tuple[list[Timeline], int | None] | None = None

    @property
    def together(self) -> bool:
        return len(self.timelines) > 1 and self.alone is None

    @property
    def scope(self) -> Scope:
        """The variables of the selected call."""
        top = self._global_environment()
        if self.stop.level:
            return Scope(next(islice(backtrace(self.display), self.stop.level, None)).here, top=top)
        scope = self.stop.returned or Scope(self.display.machine.environment(self.timeline.now.state))
        return scope._replace(top=top)

    def displayed(self) -> list[DisplayedValue]:
        if not self.displays.texts():
            return []
        scope, loaded = self.scope, self.loaded
        return list(self.displays.values(self.display, loaded.catalogue, scope, loaded.request.limits))

    def selected_call(self) -> Frame | None:
        return next(islice(calls_in(self.timeline.now.clock.frame), self.stop.level, None), None)

    def show_nameless(self, is_on: bool) -> None:
        self.loaded.request, self._found.results = replace(self.loaded.request, nameless=is_on), {}
        for timeline in [*self.timelines, *self._found.companions.values()]:
            timeline.machine.shows_nameless = is_on

    def place_in_file(self) -> str:
        """Which part of the file is running, if it has others."""
        loaded = self.loaded
        if loaded.request.trial is not None:
            return f"trying {loaded.request.trial}"
        count = len(loaded.programs)
        return "whole file" if loaded.term == ALL else (f"term {loaded.term} of {count}" if count > 1 else "")

    def status(self, timeline: Timeline) -> StatusLine:
        now, name = self.present(timeline), timeline.machine.name
        if now.rule:
            details = [f"by {self.stride}"] if self.stride is not Stride.RULE and not self.together else []
            details += [self.stop.cause] if self.stop.cause and timeline is self.timeline else []
            return StatusLine(name, now, details, result_so_far(timeline.machine, now))
        if now.fault:
            reason = Display(timeline.machine, now).fault_text(now.fault)
            place = self.stop.place if timeline is self.timeline else None
            details = [reason, f"in {place_text(timeline.machine, place)}"] if place else [reason]
            return StatusLine(name, now, details, result_so_far(timeline.machine, timeline.now))
        return StatusLine(name, now, [text for text in self.result(timeline) if text])

    def present(self, timeline: Timeline) -> Moment:
        """Gives a run's present moment. Its end counts as stuck if its result cannot be printed."""
        if timeline.now.status is not Status.HALTED:
            return timeline.now
        if timeline not in self._found.endings:
            with self.budget().share(END if self.is_patient else SIDE_STEPS) as budget:
                self._found.endings[timeline] = as_printed(timeline.machine, timeline.now, budget)
        return timeline.now._replace(fault=self._found.endings[timeline].fault)

    def result(self, timeline: Timeline) -> Result:
        if timeline not in self._found.results:
            limits, take = self.loaded.request.limits, self.take_of(timeline)
            self._found.results[timeline] = result_at(timeline.machine, timeline.now, limits, take)
        return self._found.results[timeline]

    def take_of(self, timeline: Timeline) -> int | None:
        """Gives how many items a run prints. The screen's own choice cuts no list that was never suspended."""
        machine, end = timeline.machine, timeline.frontier
        has_printed = result_so_far(machine, end, 1) or end.clock.demanded_part
        return machine.items_to_print if machine.lazy_data or has_printed else self.loaded.request.take

    def take(self, count: int | None) -> None:
        """Starts the runs again, to print so many items in steps."""
        self.loaded.request = replace(self.loaded.request, take=count, take_if_lazy=None)
        alone, self._before_trial = self.alone, None
        self._show(
            _side_by_side([self.loaded.start(type(each.machine), self.loaded.program()) for each in self.timelines])
        )
        self.take_side(alone)

    def use(self, names: Sequence[str]) -> None:
        """Show these machines. One that is shown already stays where it is."""
        loaded, shown = self.loaded, {timeline.machine.name: timeline for timeline in self.timelines}
        kinds = [loaded.catalogue.find(name) for name in names]
        for kind in kinds if len(kinds) > 1 else ():
            require(kind, Ledger.CALLS)
        machines = [loaded.start(kind, loaded.program()) for kind in kinds]
        # One that follows its neighbour's order starts again when it gets another.
        is_same_company = list(shown) == [kind.name for kind in kinds]
        kept = [
            shown.pop(each.name, None) if is_same_company or not isinstance(each, Reducer) else None
            for each in machines
        ]
        self._show([old or new for old, new in zip(kept, _side_by_side(machines), strict=True)])
        self._has_chosen_machine = True

    def use_term(self, number: int) -> None:
        self._run(replace(self.loaded.request, term=number, trial=None))
        self._before_trial = None

    def try_out(self, expression: str) -> None:
        before = self._before_trial or (self.timelines, self.alone)
        is_first = self.loaded.request.trial is None
        self._run(replace(self.loaded.request, trial=expression))
        self._before_trial = before if is_first else self._before_trial

    def end_trial(self) -> None:
        """Goes back to the run before, at its step, unless the file has been read again since."""
        if self.loaded.request.trial is None:
            raise InputError("no expression is being tried", "`try EXPRESSION` starts one")
        if self._before_trial is None:
            return self.use_term(self.loaded.term)
        (timelines, alone), self._before_trial = self._before_trial, None
        self.loaded.request = replace(self.loaded.request, trial=None)
        self._show(timelines)
        self.show_nameless(self.loaded.request.nameless)
        return self.take_side(alone)

    def _run(self, request: Request) -> None:
        """Runs a program on the machines that were chosen, if they can run it, and else on its own."""
        loaded, machines = copy(self.loaded), []
        loaded.request = request
        program = loaded.program()
        with suppress(InputError):
            kinds = [type(each.machine) for each in self.timelines] if self._has_chosen_machine else []
            machines = [loaded.start(kind, program) for kind in kinds]
        rule_names = [each.spec.rule for each in self.breakpoints if each.spec.rule]
        self._show(_side_by_side(machines or [loaded.stepped_machine(rule_names=rule_names)]))
        self.loaded = loaded

    def open(self, path: str, is_whole: bool) -> None:
        """Opens another file, with the same limits and loaded files. Breakpoints on rules stay."""
        old = self.loaded.request
        request = Request(path, limits=old.limits, loads=old.loads, nameless=old.nameless)
        loaded = Loaded(replace(request, take=old.take, take_if_lazy=old.take_if_lazy), self.loaded.catalogue)
        self._show([Timeline((loaded.for_the_screen(()) if is_whole else loaded).stepped_machine())])
        self.loaded, self._stamp, self._before_trial = loaded, stamp(loaded), None
        self.is_of_older_text = self._has_chosen_machine = False
        for breakpoint in self.breakpoints:
            if breakpoint.spec != Spec(breakpoint.spec.rule):
                self.breakpoints.remove(breakpoint)

    def has_changed_files(self) -> bool:
        """Says whether any file has changed since it was last read."""
        return stamp(self.loaded) not in (None, self._stamp)

    def reload(self, text: str | None = None) -> list[str]:
        """Read the files again, a machine's too, and any new text for a program that has no file.

        If they no longer read or run here, all stays as it was. It gives a note for each breakpoint that has moved.
        """
        request, catalogue = self.loaded.request, self.loaded.catalogue
        if not (catalogue.files or request.loads or request.file or self.loaded.programs.own_files) and text is None:
            raise InputError("this program is not in a file", "`edit` changes it")
        self.is_of_older_text, self._stamp = True, stamp(self.loaded)
        source = self.loaded.source if text is None else Source(self.loaded.source.name, text)
        loaded = Loaded(request, catalogue.reloaded(), None if request.file else source)
        loaded.request = replace(request, term=min(self.loaded.term, len(loaded.programs)))
        kinds = [loaded.catalogue.successor(type(timeline.machine), catalogue) for timeline in self.timelines]
        old = self.machine
        program = loaded.program()
        is_kept = (
            self._has_chosen_machine or loaded.names_a_machine or not any(lacking(kind, program) for kind in kinds)
        )
        self._show(
            _side_by_side([loaded.start(kind, program) for kind in kinds] if is_kept else [loaded.stepped_machine()])
        )
        self.loaded, self.breakpoints.catalogue, self.is_of_older_text = loaded, loaded.catalogue, False
        self._before_trial = None
        moved = self.breakpoints.follow(old.program.sources, self.machine.program.sources)
        return [*moved, *self.breakpoints.check_code(old, self.machine)]

    def _show(self, timelines: list[Timeline]) -> None:
        self.timelines, self._found = timelines, Found()
        for timeline in timelines:
            timeline.machine.shows_own_constants = True
        self.take_side(None)

    def take_side(self, alone: int | None) -> None:
        self.alone, self.stop = alone, Stop()

    def new_advice(self, status: Status) -> list[str]:
        """Gives advice once for each thing that a run can show, since finding out may take a trial run."""
        advised = self._found.advised
        if (finding := (status, self.machine.met_another_truth)) in advised:
            return []
        result = self.result(self.timeline).text if status is Status.HALTED else None
        lines = [*advice(self.machine, status, result, self.loaded.request.limits)]
        lines += [TAKE_GOES_ON] if is_unprinted(self.machine, self.timeline.now) else []
        lines = [line for line in lines if line not in advised]
        advised.update([finding, *lines])
        return lines

    def look_ahead(self, steps: int = 1000, seconds: float = 0.02) -> None:
        """Record a little of the run, so that a short one shows whole on the timeline from the start."""
        for timeline in self.timelines:
            deadline = time.perf_counter() + seconds
            with suppress(LimitReached):
                for _ in timeline.explore(self.budget(), steps):
                    if time.perf_counter() > deadline:
                        break
