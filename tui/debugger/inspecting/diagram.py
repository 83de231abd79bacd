"""The environment diagram of SICP: frames, each in its parent, and the values that are changed in place."""

from collections import Counter, deque
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import Any, NamedTuple

from compiler.program import Feature
from compiler.records import Record, identity
from compiler.terms import Lambda
from compiler.text.diagnostics import InputError
from machines.abilities import Reducer, Toplevel, as_it_is_now, changes_in
from machines.frames import calls_in
from machines.protocol import CompiledMachine, Machine
from machines.registers import Environment
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.showing.labels import Reach
from machines.showing.results import ResultWriter
from machines.values import Closure, Env, LimitReached, Reference, Stuck
from tui.debugger.aside import UnforcingWriter
from tui.debugger.inspecting.frames import FrameNumbers, links, scopes_of
from tui.debugger.inspecting.variables import GLOBAL, named_values, with_procedures_apart

MOST_FRAMES = 40
_WIDTH, _A_SLICE, _MOST_DATA, _MOST_VALUES = 200, 300, 2000, 100


@dataclass
class BoxRow:
    text: str
    targets: list[str]  # the boxes that it points to


@dataclass
class Box:
    name: str  # global, F2, or V1 for a value
    title: str = ""
    parent: str | None = None
    rows: list[BoxRow] = field(default_factory=list)
    is_current: bool = False

    def __str__(self) -> str:
        head = " ".join(filter(None, [self.name, self.title, self.parent and f"in {self.parent}"]))
        return f"{head}: {', '.join(row.text for row in self.rows)}".rstrip()


@dataclass
class Diagram:
    boxes: list[Box]
    left_out: str = ""

    def lines(self) -> list[str]:
        return [*map(str, self.boxes), *filter(None, [self.left_out])]


def diagram_of(
    display: Display, here: Env | None, numbers: FrameNumbers, budget: Budget, most: int
) -> Generator[None, None, Diagram]:
    """Looks at about `most` values."""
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
    reach = Reach(display, first=[here, top, *callers])
    for _ in range(0, most, _A_SLICE):
        if reach.search(_A_SLICE).is_whole:
            break
        yield
    return _Drawer(display, numbers, budget).diagram(here, reach)


class _Drawer:
    def __init__(self, display: Display, numbers: FrameNumbers, budget: Budget) -> None:
        self.display, self.budget = display, budget
        self._numbers = numbers
        self._scopes = scopes_of(display.machine.program)
        self._owners: dict[int, Env | None] = {}
        self._absorbed: set[int] = set()  # links of a curried call that nothing else holds
        self.values: dict[object, Box] = {}
        self.unfilled: deque[tuple[Box, Any]] = deque()
        self.shared: set[int] = set()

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

    def diagram(self, here: Env | None, reach: Reach) -> Diagram:
        scopes = self._scopes
        found = [held.value for held in reach.found.values() if isinstance(held.value, Env)]
        early = {link.label: link for link in found if scopes.is_early(link)}
        takers = Counter(link.outer.label for link in found if link.outer and getattr(link.outer, "label", 0) in early)
        self._absorbed = {label for label in early if takers[label] == 1 and len(reach.found[f"E{label}"].holders) == 1}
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
        self.shared = _held_twice(
            self.display.machine, [value for values in frames.values() for value in values.values()]
        )
        boxes = [self._box(owner, values, owner is self._owner(here)) for owner, values in frames.items()]
        for _ in range(_MOST_VALUES):
            if self.unfilled:
                box, value = self.unfilled.popleft()
                box.rows.append(self._row("", value, is_its_own=True))
        for box, _ in self.unfilled:
            box.rows.append(BoxRow("…", []))
        count = len(members) - 1 - len(shown)
        count = count if reach.is_whole else max(count, self.display.moment.clock.depth - len(shown))
        left_out = f"… and {'' if reach.is_whole else 'at least '}{count:,} more frames" if count > 0 else ""
        return Diagram([*boxes, *self.values.values()], left_out or ("" if reach.is_whole else "… and perhaps more"))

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
        first = self._first_link(owner).label if owner else 0
        own = list(takewhile(lambda link: link.label >= first, links(owner)))
        inner = self._numbers.inner_definitions(owner, self.display.moment.clock.environments) if owner else []
        # Those are another run's, whose pairs lack this one's changes.
        own[:0] = [link for link in inner if type(link.value) is not tuple or not changes_in(self.display.machine)]
        return named_values(
            self.display, sorted({link.label: link for link in [*own, *members]}.values(), key=lambda link: link.label)
        )

    def _box(self, owner: Env | None, values: dict[str, Any], is_current: bool) -> Box:
        values, folded = with_procedures_apart(self.display.machine, values) if owner is None else (values, None)
        rows = [self._row(f"{name} = ", value) for name, value in values.items()]
        if owner is None:
            return Box(GLOBAL, rows=[*rows, *([BoxRow(folded, [])] if folded else [])], is_current=is_current)
        function = owner.function
        title = "let" if function is None or function.role == "let" else function.name or "λ"
        return Box(self.name_of(owner), title, self.name_of(self._first_link(owner).outer), rows, is_current)

    def _row(self, label: str, value: Any, is_its_own: bool = False) -> BoxRow:
        writer = _Writer(self)
        with suppress(Stuck, LimitReached):
            return BoxRow(label + (writer.contents(value) if is_its_own else writer.text(value)), writer.targets)
        return BoxRow(label + self.display.text(value), [])


class _Pointer(NamedTuple):
    """Stands in place of a value that has a box of its own."""

    key: object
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
        if type(value) is Reference:
            return _Pointer(value.location.label, value)
        if identity(value) in self._drawer.shared:
            return _Pointer(("at", identity(value)), value)
        return value

    def other(self, value: Any) -> None:
        drawer = self._drawer
        if type(value) is _Pointer:
            if value.key not in drawer.values:
                drawer.values[value.key] = box = Box(f"V{len(drawer.values) + 1}")
                drawer.unfilled.append((box, value.value))
            self.targets.append(drawer.values[value.key].name)
            return self.write(f"→ {self.targets[-1]}")
        if not isinstance(value, Closure):
            return super().other(value)
        env = value.env
        while env and not self.machine.program.curried and scopes_of(self.machine.program).is_early(env):
            env = env.outer
        self.targets.append(drawer.name_of(env))
        name = value.term.name or "λ" if isinstance(value.term, Lambda) else drawer.display.brief(value)
        return self.write(f"<{name} in {self.targets[-1]}>")


def _held_twice(machine: Machine, values: list[Any]) -> set[int]:
    """Gives the data that a change would show through in two places. ML's lists never change."""
    kinds = (Record,) if machine.program.curried else (Record, tuple)
    pending, seen, shared = deque(values), set[int](), set[int]()
    while pending and len(seen) < _MOST_DATA and Feature.CHANGES in machine.program.features:
        if type(value := pending.popleft()) in (tuple, Record):
            if identity(value) not in seen:
                seen.add(identity(value))
                now = as_it_is_now(machine, value)
                pending += now if type(now) is tuple else islice(now.values(), _WIDTH)
            elif type(value) in kinds:
                shared.add(identity(value))
    return shared
