"""The environment diagram of SICP: frames, each in its parent, and the values that are changed in place."""

from collections import Counter, deque
from collections.abc import Generator
from contextlib import suppress
from itertools import islice, takewhile
from typing import Any, NamedTuple

from compiler.program import Feature, Program
from compiler.records import Record
from compiler.terms import Lambda
from compiler.text.diagnostics import InputError
from machines.abilities import Reducer, Toplevel, changes_in
from machines.frames import calls_in
from machines.protocol import CompiledMachine
from machines.registers import Environment
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.showing.labels import Reach, label_of
from machines.showing.objects import Key, Objects, Root, Walk
from machines.showing.results import ResultWriter
from machines.values import Closure, Env, LimitReached, Reference, Stuck
from tui.debugger.aside import UnforcingWriter
from tui.debugger.inspecting.frames import FrameNumbers, links, scopes_of
from tui.debugger.inspecting.picture import Box, BoxKind, BoxRow, Picture
from tui.debugger.inspecting.variables import GLOBAL, named_values, with_procedures_apart

MOST_FRAMES = 40
_WIDTH, _A_SLICE, _MOST_DATA, _MOST_VALUES = 200, 300, 2000, 100


def may_label_values(program: Program) -> bool:
    """Says whether sharing can show in a program's results, or in the work that it does."""
    return any(feature in program.features for feature in (Feature.CHANGES, Feature.ASSIGNMENT, Feature.PROMISES))


def diagram_of(
    display: Display, here: Env | None, numbers: FrameNumbers, budget: Budget, most: int
) -> Generator[None, None, tuple[Picture, dict[Key, str]]]:
    """Looks at about `most` objects. It also gives the labels of the values that have a box."""
    machine = display.machine
    if (
        machine.program.code
        or isinstance(machine, Reducer)
        or not (
            here
            or any(isinstance(each, Environment) for each in machine.registers)
            or isinstance(machine, CompiledMachine)
        )
    ):
        raise InputError(f"on {machine.name} this program has no environments with names", "try `machine cek`")
    yield from numbers.count_up_to(display.moment.step)
    top = numbers.global_environment(display.moment.clock.environments)
    if isinstance(toplevel := display.machine, Toplevel):
        top = toplevel.global_environment() or top
    callers = [call.here for call in islice(calls_in(display.moment.clock.frame), MOST_FRAMES)]
    reach = Reach(display, first=[here, *callers])
    for further in (None, top):  # which may be another run's, whose data is not the same as this one's
        reach.add(further)
        for _ in range(0, most, _A_SLICE):
            if reach.search(_A_SLICE).is_whole:
                break
            yield
    drawer = _Drawer(display, numbers, budget)
    return drawer.diagram(here, reach), {key: box.name for key, box in drawer.values.items()}


class _Drawer:
    def __init__(self, display: Display, numbers: FrameNumbers, budget: Budget) -> None:
        self.display, self.budget = display, budget
        self._numbers = numbers
        self._scopes = scopes_of(display.machine.program)
        self._owners: dict[int, Env | None] = {}
        self._absorbed: set[int] = set()  # links of a curried call that nothing else holds
        self.values: dict[Key, Box] = {}
        self.unfilled: deque[tuple[Box, Any]] = deque()
        self.objects = Objects(display)
        self.shared: set[Key] = set()

    def _owner(self, link: Env | None) -> Env | None:
        passed = []
        while isinstance(link, Env) and link.label not in self._owners:
            if self._scopes.opens_a_frame(link) and link.label not in self._absorbed:
                self._owners[link.label] = link
                break
            passed.append(link.label)
            link = link.outer
        owner = self._owners[link.label] if isinstance(link, Env) else None
        self._owners |= dict.fromkeys(passed, owner)
        return owner

    def name_of(self, env: Env | None) -> str:
        owner = self._owner(env)
        return f"F{self._numbers.number(owner.label)}" if owner else GLOBAL

    def diagram(self, here: Env | None, reach: Reach) -> Picture:
        scopes = self._scopes
        found = [each for each in reach.found() if isinstance(each, Env)]
        early = {link.label: link for link in found if scopes.is_early(link)}
        takers = Counter(link.outer.label for link in found if link.outer and getattr(link.outer, "label", 0) in early)
        self._absorbed = {label for label in early if takers[label] == 1 and len(reach.holders(early[label])) == 1}
        members: dict[Env | None, list[Env]] = {None: []}
        for link in found:
            if (
                not scopes.is_early(link)
                or (scopes.opens_a_frame(link) and link.label not in self._absorbed)
                or scopes.is_global(link)
            ):
                owner = self._owner(link)
                if owner or scopes.is_global(link):
                    members.setdefault(owner, []).append(link)
        shown = self._nearest(here, [owner for owner in members if owner])
        frames = {owner: self._values_of(owner, members.get(owner, [])) for owner in [None, *shown]}
        self.shared = _held_twice(self.objects, [value for values in frames.values() for value in values.values()])
        boxes = [self._box(owner, values, owner is self._owner(here)) for owner, values in frames.items()]
        for box, owner in zip(boxes[1:], shown, strict=True):
            box.environments = [label_of(link) for link in self._links_of(owner, members.get(owner, []))]
        for _ in range(_MOST_VALUES):
            if self.unfilled:
                box, value = self.unfilled.popleft()
                box.rows.append(self._row("", value, is_its_own=True))
        for box, _ in self.unfilled:
            box.rows.append(BoxRow("…"))
        count = len(members) - 1 - len(shown)
        count = count if reach.is_whole else max(count, self.display.moment.clock.depth - len(shown))
        left_out = f"… and {'' if reach.is_whole else 'at least '}{count:,} more frames" if count > 0 else ""
        left_out = left_out or ("" if reach.is_whole else "… and perhaps more")
        return Picture([*boxes, *self.values.values()], left_out, is_nested=True)

    def _nearest(self, here: Env | None, owners: list[Env]) -> list[Env]:
        """Gives the nearest boxes, each with the frames that it is in."""
        shown: dict[int, Env] = {}
        for owner in [self._owner(here), *owners]:
            if len(shown) >= MOST_FRAMES:
                break
            while owner and owner.label not in shown:
                shown[owner.label] = owner
                owner = self._owner(self._first_link(owner).outer)
        return [shown[label] for label in sorted(shown)]

    def _first_link(self, owner: Env) -> Env:
        first, link = self._scopes.first_link(owner), owner
        while (
            link is not first
            and link.outer
            and (link.outer.label in self._absorbed or not self._scopes.opens_a_frame(link.outer))
        ):
            link = link.outer
        return link

    def _values_of(self, owner: Env | None, members: list[Env]) -> dict[str, Any]:
        return named_values(self.display, self._links_of(owner, members))

    def _links_of(self, owner: Env | None, members: list[Env]) -> list[Env]:
        first = self._first_link(owner).label if owner else 0
        own = list(takewhile(lambda link: link.label >= first, links(owner)))
        inner = self._numbers.inner_definitions(owner, self.display.moment.clock.environments) if owner else []
        # Those are another run's, whose pairs lack this one's changes.
        own[:0] = [link for link in inner if type(link.value) is not tuple or not changes_in(self.display.machine)]
        return sorted({link.label: link for link in [*own, *members]}.values(), key=lambda link: link.label)

    def _box(self, owner: Env | None, values: dict[str, Any], is_current: bool) -> Box:
        values, folded = with_procedures_apart(self.display.machine, values) if owner is None else (values, None)
        rows = [self._row(f"{name} = ", value) for name, value in values.items()]
        if owner is None:
            rows += [BoxRow(folded)] if folded else []
            return Box(GLOBAL, BoxKind.ENVIRONMENT, rows=rows, is_current=is_current)
        function = owner.function
        title = "let" if function is None or function.role == "let" else function.name or "λ"
        parent = self.name_of(self._first_link(owner).outer)
        return Box(self.name_of(owner), BoxKind.ENVIRONMENT, title, parent, rows, is_current)

    def _row(self, label: str, value: Any, is_its_own: bool = False) -> BoxRow:
        writer = _Writer(self)
        with suppress(Stuck, LimitReached):
            return BoxRow(label + (writer.contents(value) if is_its_own else writer.text(value)), writer.targets)
        return BoxRow(label + self.display.text(value))


class _Pointer(NamedTuple):
    """Stands in place of a value that has a box of its own."""

    key: Key
    value: Any


class _Writer(UnforcingWriter):
    """Evaluates nothing, and writes a box's name for what is drawn elsewhere."""

    def __init__(self, drawer: _Drawer) -> None:
        super().__init__(drawer.display.machine, drawer.budget, _WIDTH)
        self.style = self.machine.program.style
        self._drawer = drawer
        self.targets: list[str] = []

    def contents(self, value: Any) -> str:
        if type(value) is Reference:
            return self.text_from(lambda: ResultWriter.other(self, value))
        write = self.style.pair if type(value) is tuple else self.style.record
        return self.text_from(lambda: write(self, self.now(value), 0))

    def evaluated(self, value: Any) -> Any:
        value = super().evaluated(value)
        key, _ = (type(value) in (Reference, tuple, Record) and self._drawer.objects.identify(value)) or (None, None)
        return _Pointer(key, value) if type(value) is Reference or key in self._drawer.shared else value

    def other(self, value: Any) -> None:
        drawer = self._drawer
        if type(value) is _Pointer:
            if value.key not in drawer.values:
                drawer.values[value.key] = box = Box(f"V{len(drawer.values) + 1}", BoxKind.VALUE)
                drawer.unfilled.append((box, value.value))
            self.targets.append(drawer.values[value.key].name)
            return self.write(f"→ {self.targets[-1]}")
        if not isinstance(value, Closure):
            return super().other(value)
        env = value.env
        while env and not self.machine.program.curried and scopes_of(self.machine.program).is_early(env):
            env = env.outer
        frame = drawer.name_of(env)
        self.targets += [] if frame == GLOBAL else [frame]
        name = value.term.name or "λ" if isinstance(value.term, Lambda) else drawer.display.brief(value)
        return self.write(f"<{name} in {frame}>")


def _held_twice(objects: Objects, values: list[Any]) -> set[Key]:
    """Gives the data that a change, or forcing it, would show through in two places. ML's lists never change."""
    program = objects.display.machine.program
    if Feature.CHANGES not in program.features and Feature.PROMISES not in program.features:
        return set()
    walk = Walk(objects, [Root("", value) for value in values], stays_out_of=Env).go(_MOST_DATA)
    kinds = (Record,) if program.curried else (Record, tuple)
    # A promise that is held twice is written as its value, so that value is what is shared.
    promised = [key for key, holder in walk.holder.items() if type(holder) is str and holder in walk.further_holders]
    return {key for key in [*walk.further_holders, *promised] if type(walk.found[key]) in kinds}
