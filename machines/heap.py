"""The little that a run changes in place, kept so that the past does not change.

States are immutable, but `RAP` fills a frame and `UPD` a promise, and older states hold those too.
Two things make that safe. Each write is stamped with its number, and is invisible while the clock is
set to an earlier time. And a replay that makes a cell again gets the very cell of the first time,
if any state still holds it, so there are never two copies that could disagree.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakValueDictionary

from compiler.terms import Lambda
from machines.children import children
from machines.frames import CALLER, DEPTH, NO_CALL, with_call, with_tail_call, with_waiting
from machines.values import Cell, Closure, Env, Stuck

AnyCell = TypeVar("AnyCell", bound=Cell)
_new = object.__new__
# Writes on the side fit between two of the run's own, whose later ones so stay invisible to them.
_ASIDE_TICK = 2**-20


class Clock(NamedTuple):
    """The counters that go with a state."""

    environments: int
    cells: int
    writes: float
    level: int  # the machine's own `depth`
    calls: int
    jumps: int
    frame: Any
    store: Any
    demanded_part: Any  # of the result, while that is printed in steps

    @property
    def depth(self) -> int:
        """The number of calls in progress."""
        depth: int = self.frame[DEPTH]
        return depth

    @property
    def numbers(self) -> tuple[float, ...]:
        """What is the same in every replay."""
        return *self[:6], *self.frame[:3]


class Heap:
    # Rules use these at every few steps, and a machine has too many attributes for Python's quick way with the others.
    __slots__ = (
        "_cells",
        "_environments",
        "_known",
        "_undo",
        "_writes",
        "calls",
        "depth",
        "frame",
        "has_copies",
        "jumps",
        "store",
    )
    demanded_part: Any = None

    def __init__(self) -> None:
        self._environments = self._cells = 0
        self._writes: float = 0
        self.depth = 0  # for a machine's own rules to keep
        self.frame = NO_CALL
        self.calls = 0  # calls of the source's functions so far
        self.jumps = 0  # how often a continuation has taken the place of the calls in progress
        self.store: Any = None  # a machine's own, where its variables' values depend on one
        self.has_copies = False  # a replay has met an earlier one's cell, so a moment may now hold an object twice
        self._known: WeakValueDictionary[int, Cell] | None = None
        self._undo: list[tuple[Cell, float, float, Any]] | None = None

    def bind(self, function: Lambda, value: Any, outer: Env | None) -> Env:
        """Makes the environment for a call of the function, and counts the call."""
        if function.role == "function":
            self.calls += 1
        self._environments += 1
        return Env(value, outer, function.params, function, self._environments)

    def enter(self, function: Lambda, value: Any, outer: Env | None, site: Any, here: Any, tail: bool = False) -> Env:
        """Does `bind` for a call that is made at `site` in the environment `here`, and records the call."""
        env = _new(Env)  # this is a third quicker than calling the class, and is most of a call's cost
        env.value = value
        env.outer = outer
        env.names = function.params
        env.function = function
        env.label = self._environments = self._environments + 1
        frame = self.frame
        if function.role == "function":
            self.calls = number = self.calls + 1
            while tail and frame[CALLER][DEPTH] == frame[DEPTH]:
                frame = frame[CALLER]
            self.frame = with_tail_call(frame, number, env) if tail else with_call(frame, number, env, site, here)
        elif function.role != "let":
            self.frame = with_waiting(frame, site, here)
        return env

    def is_tail_call(self, waiting: Any) -> bool:
        """`waiting` is the frame of whatever will get the call's value."""
        return bool(waiting[DEPTH] < self.frame[DEPTH])

    def enter_suspension(self, site: Any, here: Any) -> None:
        self.frame = with_waiting(self.frame, site, here)

    def dump_entry(self, *registers: Any) -> tuple[Any, ...]:
        """Makes an entry for a dump. Behind the registers it keeps the calls in progress, for `return_to`."""
        return registers + (self.frame,)  # noqa: RUF005, since unpacking would copy them twice

    def return_to(self, saved: tuple[Any, ...]) -> tuple[Any, ...]:
        """Gives back the registers that `dump_entry` was given. The calls that were entered since then are over."""
        if len(frame := saved[-1]) != len(NO_CALL):  # code that was typed in may return to anything
            raise ValueError("this is no entry of a dump")
        self.frame = frame
        return saved[:-1]

    def bind_recursive(self, names: Sequence[str], outer: Env | None) -> Env | None:
        """Gives an environment with an empty place for each name, which `tie` fills."""
        for name in names:
            outer = self.bind_empty((name,), outer)
        return outer

    def bind_empty(self, names: tuple[str, ...], outer: Env | None) -> Env:
        self._environments += 1
        return Env(self.new_cell(Cell), outer, names, None, self._environments)

    def new_location(self, name: str, value: Any, outer: Env | None) -> Env:
        """Gives a link of an environment that no call has made."""
        self._environments += 1
        return Env(value, outer, (name,), None, self._environments)

    def new_label(self) -> int:
        self._cells += 1
        return self._cells

    def set_store(self, store: Any) -> None:
        self.store = store
        self._writes += 1  # so that no text of a value is taken to hold still

    def tie(self, env: Any, values: Sequence[Any]) -> None:
        """Fill the places that `bind_recursive` made, with a value for each name in turn."""
        for value in reversed(values):
            self.write(env.value, value)
            env = env.outer

    def tie_from(self, stack: Any, env: Any, count: int) -> Any:
        """Does `tie` with the top values of a linked stack. It gives the rest of the stack."""
        values = []
        for _ in range(count):
            value, stack = stack
            values.append(value)
        self.tie(env, values)
        return stack

    def lookup(self, env: Any, index: int) -> Any:
        """Gives the value that is `index` links out, from 0."""
        while index:
            env = env.outer
            index -= 1
        value = env.value
        if type(value) is not Cell:
            return value
        if value.written > self._writes:
            raise Stuck("{0} is used while its own group of definitions is still being evaluated", env.names[0])
        return value.value

    def bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        """Gives what this one link of an environment binds."""
        yield env.names[0], self.content(env.value)

    def stored_bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        """Does `bindings`, for a picture of the whole state: with each value's location, if it has one."""
        return self.bindings(env)

    def held_by_link(self, env: Env) -> list[Any]:
        """Gives the values of `stored_bindings`, and then the outer environment."""
        if type(self).stored_bindings is Heap.stored_bindings and type(self).bindings is Heap.bindings:
            return [self.content(env.value), env.outer]
        return [*(value for _, value in self.stored_bindings(env)), env.outer]

    def find(self, env: Env | None, name: str) -> Any:
        """Gives the value of a variable by its name in the source, or None."""
        while env is not None:
            if name in env.names:
                return self.bound_in(env, name)
            env = env.outer
        return None

    def bound_in(self, env: Env, name: str) -> Any:
        """Gives one of the `bindings`. Conditions ask at each call, so a machine may have a quicker way."""
        if type(self).bindings is Heap.bindings and name == env.names[0]:
            return self.content(env.value)
        for bound, value in self.bindings(env):
            if bound == name:
                return value
        return None

    def children(self, value: Any) -> Sequence[Any]:
        """Lists the values that this one holds directly, at the clock's time."""
        if isinstance(value, Cell):
            return (value.value if self.is_written(value) else value.source,)
        return children(value)

    def pointed_to(self, value: Any) -> tuple[str, Any] | None:
        """Gives the name and the contents of a location, if the value is one in the machine's store."""
        return None

    def as_environment(self, value: Any, with_hidden: bool) -> Env | None:
        """Gives the `Env` for a value, where the machine holds one in a form of its own."""
        return None

    def new_cell(self, kind: type[AnyCell], source: Closure | None = None) -> AnyCell:
        self._cells = label = self._cells + 1
        if self._known is None or self._undo is not None:
            return kind(label, source)
        cell = self._known.get(label)
        if cell is None:
            cell = self._known[label] = kind(label, source)
        elif cell.source is None:
            cell.source = source  # it was forgotten
        if source and cell.source and cell.source.env is not source.env:
            self.has_copies = True
        return cast(AnyCell, cell)

    def is_written(self, cell: Cell) -> bool:
        return cell.written <= self._writes

    def is_open(self, cell: Cell) -> bool:
        return cell.opened <= self._writes

    def content(self, value: Any) -> Any:
        """Gives what a filled cell holds. Anything else is itself."""
        return value.value if type(value) is Cell and value.written <= self._writes else value

    def open(self, cell: Cell) -> None:
        cell.opened = self._stamp(cell)

    def write(self, cell: Cell, value: Any) -> None:
        if cell.value is not value and cell.value is not None:
            self.has_copies = True
        cell.written = self._stamp(cell)
        cell.value = value
        if self._known is None:
            cell.source = None  # nothing will go back to it, and it would hold on to a whole environment

    def _stamp(self, cell: Cell) -> float:
        if self._undo is None:
            self._writes += 1
        else:
            self._undo.append((cell, cell.opened, cell.written, cell.value))
            self._writes += _ASIDE_TICK
        return self._writes

    def keep_past(self) -> None:
        """Be ready for replays. Call it before the first step."""
        self._known = WeakValueDictionary()

    def known_cells(self) -> Collection[Cell]:
        """Gives the cells that are still held by anything."""
        return list(self._known.values()) if self._known else ()

    def count_cells(self) -> int:
        return len(self._known or ())

    @property
    def clock(self) -> Clock:
        counters = self._environments, self._cells, self._writes, self.depth, self.calls, self.jumps
        return Clock(*counters, self.frame, self.store, self.demanded_part)

    def set_clock(self, clock: Clock) -> None:
        """Only the stepping code may call this."""
        self._environments, self._cells, self._writes, self.depth, self.calls, self.jumps = clock[:6]
        self.frame, self.store, self.demanded_part = clock[6:]

    @property
    def is_aside(self) -> bool:
        return self._undo is not None

    @contextmanager
    def replaying_apart(self) -> Iterator[None]:
        """A replay from the clock's time then makes cells of its own, and what it does to the others is undone."""
        unwritten = [cell for cell in self.known_cells() if not self.is_written(cell)]
        known, before = self._known, [(cell, cell.opened, cell.written, cell.value) for cell in unwritten]
        self.keep_past()
        try:
            yield
        finally:
            self._known = known
            for cell, opened, written, value in before:
                cell.opened, cell.written, cell.value = opened, written, value

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Evaluate something that is no part of the run, such as a promise to print, and leave no trace."""
        if self._known is None or self._undo is not None:
            yield
            return
        clock, self._undo = self.clock, []
        try:
            yield
        finally:
            for cell, opened, written, value in reversed(self._undo):
                cell.opened, cell.written, cell.value = opened, written, value
            self.set_clock(clock)
            self._undo = None
