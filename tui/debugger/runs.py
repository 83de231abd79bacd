"""The runs that are shown, and what is looked up in them. Each thing is worked out once, until they change."""

from contextlib import suppress
from dataclasses import dataclass, field

from compiler.text.diagnostics import InputError
from machines.abilities import Ledger, Reducer, Toplevel, require
from machines.catalogue.registry import lacking, require_calls_in_order
from machines.protocol import Machine
from machines.running.budget import Budget
from machines.running.stepping import Moment, Status
from machines.showing.code import require_listing
from machines.showing.display import Display
from machines.values import Env, LimitReached
from tui.debugger.files.loading import Loaded
from tui.debugger.history.call_tree import CallTree, Lookup
from tui.debugger.history.counts import InstructionCounts
from tui.debugger.history.items import ItemStarts
from tui.debugger.history.rerun import Rerun
from tui.debugger.history.space import Space
from tui.debugger.history.timeline import END, Timeline
from tui.debugger.inspecting.frames import FrameNumbers, globals_at_the_end
from tui.debugger.results import Result
from tui.debugger.stopping.log import Log


@dataclass
class Found:
    """What has been worked out about the runs that are shown."""

    results: dict[Timeline, Result] = field(default_factory=dict)
    endings: dict[Timeline, Moment] = field(default_factory=dict)
    companions: dict[str, Timeline] = field(default_factory=dict)  # other runs of the program, which serve the views
    item_starts: dict[Timeline, ItemStarts] = field(default_factory=dict)
    frame_numbers: dict[Timeline, FrameNumbers] = field(default_factory=dict)
    globals: dict[Timeline, Env | None] = field(default_factory=dict)  # at the end of a run
    counts: dict[Timeline, InstructionCounts] = field(default_factory=dict)
    reruns: dict[Timeline, Rerun] = field(default_factory=dict)
    spaces: dict[Timeline, Space] = field(default_factory=dict)
    log: Log | None = None
    advised: set[object] = field(default_factory=set)


class Runs:
    def __init__(self, loaded: Loaded) -> None:
        self.loaded = loaded
        # Two timelines stand side by side in `versus`. They move together, unless one is `alone`.
        self.timelines: list[Timeline] = []
        self.alone: int | None = None
        self._found = Found()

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

    def budget(self) -> Budget:
        return Budget(self.loaded.request.limits)

    def _global_environment(self) -> Env | None:
        """Gives the file's definitions, where the state itself may have let go of them."""
        timeline, machine = self.timeline, self.display.machine
        if isinstance(machine, Toplevel) and (top := machine.global_environment()):
            return top
        if timeline.now.status is not Status.HALTED or machine.program.code:
            return None
        if timeline not in self._found.globals:
            self._found.globals[timeline] = globals_at_the_end(timeline, self.frame_numbers())
        return self._found.globals[timeline]

    @property
    def log(self) -> Log | None:
        return self._found.log

    def start_log(self, text: str) -> Log:
        self._found.log = Log(self._twin_of(self.timeline), self.loaded.catalogue, text)
        return self._found.log

    def _twin_of(self, timeline: Timeline) -> Machine:
        """Gives a machine at its start, whose run will be the same."""
        machine = self.loaded.start(type(timeline.machine), timeline.machine.program)
        if isinstance(machine, Reducer):
            machine.follow(next((each.machine for each in self.timelines if each is not timeline), None))
        machine.shows_own_constants = True
        return machine

    def rerun(self) -> Rerun:
        if self.timeline not in self._found.reruns:
            self._found.reruns[self.timeline] = Rerun(self._twin_of(self.timeline))
        rerun = self._found.reruns[self.timeline]
        rerun.machine.shows_nameless = self.machine.shows_nameless
        return rerun

    def space(self, timeline: Timeline) -> Space:
        if timeline not in self._found.spaces:
            self._found.spaces[timeline] = Space(timeline, Rerun(self._twin_of(timeline)))
        return self._found.spaces[timeline]

    def calls_timeline(self) -> Timeline:
        """Gives where the calls are looked up: this timeline, or that of a machine with the same calls."""
        require(type(self.machine), Ledger.RETURNS)
        require_calls_in_order(self.machine, self.loaded.catalogue)
        if not isinstance(self.machine, Reducer):
            return self.timeline
        others, kind = (
            [each for each in self.timelines if not isinstance(each.machine, Reducer)],
            self.machine.calls_like(),
        )
        if not others and kind.name not in self._found.companions:
            if self.machine.program.normalize or lacking(kind, self.machine.program):
                raise InputError(
                    f"on {self.machine.name} a call does not return: its body replaces it", "try `machine semcd`"
                )
            self._found.companions[kind.name] = Timeline(self.loaded.start(kind, self.machine.program))
        return others[0] if others else self._found.companions[kind.name]

    def term_timeline(self) -> Timeline:
        """Gives the same program as one term, reduced in this machine's order."""
        kind = next(kind for kind in self.loaded.catalogue if issubclass(kind, Reducer))
        if isinstance(self.machine, kind):
            return self.timeline
        require(type(self.machine), Ledger.CALLS)
        if (key := f"{kind.name} after {self.machine.name}") not in self._found.companions:
            if missing := lacking(kind, self.machine.program):
                raise InputError(f"no term stands for {missing[0].value}", "`view` takes trace, environments or calls")
            machine = self.loaded.start(kind, self.machine.program)
            assert isinstance(machine, Reducer)
            machine.follow(self.machine)
            self._found.companions[key] = Timeline(machine)
        return self._found.companions[key]

    def item_starts(self) -> ItemStarts:
        return self._found.item_starts.setdefault(self.timeline, ItemStarts(self.timeline))

    def frame_numbers(self) -> FrameNumbers:
        if self.timeline not in self._found.frame_numbers:
            self._found.frame_numbers[self.timeline] = FrameNumbers(self.machine)
        return self._found.frame_numbers[self.timeline]

    def instruction_counts(self) -> InstructionCounts:
        if self.timeline not in self._found.counts:
            self._found.counts[self.timeline] = InstructionCounts(self.timeline, require_listing(self.machine))
        return self._found.counts[self.timeline]

    def whole_tree(self) -> Lookup[CallTree]:
        """Record the run to its end, or to the limit, without moving."""
        timeline = self.calls_timeline()
        with suppress(LimitReached):
            yield from timeline.explore(self.budget(), self.loaded.request.limits.steps or END)
        end = timeline.frontier
        if not timeline.machine.keeps_frames and end.clock.depth and not end.clock.level:
            hint = "its rules must add 1 to `depth` at a call, and take it off at the return"
            raise InputError(f"{self.machine.name} does not say when a call returns", hint)
        return CallTree(timeline)
