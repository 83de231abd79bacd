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
from machines.frames import CALLER, DEPTH, NO_CALL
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

    @property
    def depth(self) -> int:
        """Calls in progress."""
        depth: int = self.frame[DEPTH]
        return depth

    @property
    def numbers(self) -> tuple[float, ...]:
        """What is the same in every replay."""
        return *self[:-2], *self.frame[:3]


class Heap:
    # Rules use these at every few steps, and a machine has too many attributes for Python's quick way with the others.
    __slots__ = ("_cells", "_environments", "_known", "_undo", "_writes", "calls", "depth", "frame", "jumps", "store")

    def __init__(self) -> None:
        self._environments = self._cells = 0
        self._writes: float = 0
        self.depth = 0  # for a machine's own rules to keep
        self.frame = NO_CALL
        self.calls = 0  # calls of the source's functions so far
        self.jumps = 0  # how often a continuation has taken the place of the calls in progress
        self.store: Any = None  # a machine's own, where its variables' values depend on one
        self._known: WeakValueDictionary[int, Cell] | None = None
        self._undo: list[tuple[Cell, float, float, Any]] | None = None

    def bind(self, function: Lambda, value: Any, outer: Env | None) -> Env:
        """The environment for a call of the function."""
        if function.role == "function":
            self.calls += 1
        env = _new(Env)  # a third quicker than calling the class, and this is most of a call's cost
        env.value = value
        env.outer = outer
        env.names = function.params
        env.function = function
        env.label = self._environments = self._environments + 1
        return env

    def enter(self, function: Lambda, value: Any, outer: Env | None, site: Any, here: Any, tail: bool = False) -> Env:
        """`bind`, for a call that is made at `site` in the environment `here`, with a frame for it."""
        env = _new(Env)  # as in `bind`, which it would cost a tenth of a call's time to ask
        env.value = value
        env.outer = outer
        env.names = function.params
        env.function = function
        env.label = self._environments = self._environments + 1
        frame = self.frame
        if function.role != "function":
            if function.role != "let":
                self.frame = frame[0], frame[1], frame[2], frame[3], frame, site, here
        elif tail:
            while frame[CALLER][DEPTH] == frame[DEPTH]:
                frame = frame[CALLER]
            self.calls = number = self.calls + 1
            self.frame = frame[0], frame[1], number, env, frame[4], frame[5], frame[6]
        else:
            self.calls = number = self.calls + 1
            self.frame = frame[0] + 1, number, number, env, frame, site, here
        return env

    def wait(self, site: Any, here: Any) -> None:
        """A frame for work that is no call, but returns to `site`."""
        frame = self.frame
        self.frame = frame[0], frame[1], frame[2], frame[3], frame, site, here

    def bind_recursive(self, names: Sequence[str], outer: Env | None) -> Env | None:
        """An environment with an empty place for each name, which `tie` fills."""
        for name in names:
            outer = self.bind_empty((name,), outer)
        return outer

    def bind_empty(self, names: tuple[str, ...], outer: Env | None) -> Env:
        self._environments += 1
        return Env(self.new_cell(Cell), outer, names, None, self._environments)

    def new_location(self, name: str, value: Any, outer: Env | None) -> Env:
        """A link of an environment that no call has made."""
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
        """`tie` with the top values of a linked stack. It gives the rest of the stack."""
        values = []
        for _ in range(count):
            value, stack = stack
            values.append(value)
        self.tie(env, values)
        return stack

    def lookup(self, env: Any, index: int) -> Any:
        """The value that is `index` links out, from 0."""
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
        """What this one link of an environment binds."""
        yield env.names[0], self.content(env.value)

    def stored_bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        """`bindings`, for a picture of the whole state: with each value's location, if it has one."""
        return self.bindings(env)

    def find(self, env: Env | None, name: str) -> Any:
        """The value of a variable by its name in the source, or None."""
        while env is not None:
            if name in env.names:
                return self.bound_in(env, name)
            env = env.outer
        return None

    def bound_in(self, env: Env, name: str) -> Any:
        """One of the `bindings`. Conditions ask at each call, so a machine may have a quicker way."""
        if type(self).bindings is Heap.bindings and name == env.names[0]:
            return self.content(env.value)
        for bound, value in self.bindings(env):
            if bound == name:
                return value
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
        return cast(AnyCell, cell)

    def is_written(self, cell: Cell) -> bool:
        return cell.written <= self._writes

    def is_open(self, cell: Cell) -> bool:
        return cell.opened <= self._writes

    def content(self, value: Any) -> Any:
        """What a filled cell holds. Anything else is itself."""
        return value.value if type(value) is Cell and value.written <= self._writes else value

    def open(self, cell: Cell) -> None:
        cell.opened = self._stamp(cell)

    def write(self, cell: Cell, value: Any) -> None:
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
        """Those that are still held by anything."""
        return list(self._known.values()) if self._known else ()

    def count_cells(self) -> int:
        return len(self._known or ())

    @property
    def clock(self) -> Clock:
        return Clock(
            self._environments, self._cells, self._writes, self.depth, self.calls, self.jumps, self.frame, self.store
        )

    def set_clock(self, clock: Clock) -> None:
        """For the stepping code alone."""
        self._environments, self._cells, self._writes, self.depth, self.calls, self.jumps, self.frame, self.store = (
            clock
        )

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
