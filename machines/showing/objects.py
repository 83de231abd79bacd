"""The objects that a state can reach, each once, nearest to the top of the registers first.

An object is a cell of a register's list, a frame, an environment, a closure, a promise, a location, a piece of data, or
a term that the run has built. A number or a symbol takes no room of its own, and neither does the program.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.data import CONSTRUCTED, TUPLE, Int63, Symbol, components
from compiler.operators import Operator
from compiler.program import Feature
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import Const, Term
from machines.abilities import Allocator, Toplevel, as_it_is_now
from machines.children import children_of_kind, field_names
from machines.heap import Heap
from machines.protocol import Machine, is_built_in
from machines.registers import Output
from machines.showing.code import listing_of
from machines.showing.display import Display, Saved
from machines.values import Cell, Closure, Env, Promise, Redex

Key = Hashable  # of an object, or the name of a register
Identified = tuple[Key, Any] | None
_ATOMS = frozenset([int, Int63, Symbol, Real, str, type(None), Instruction, Operator, Cell])
_A_BATCH, _A_SLICE, _ALL_LEVELS = 32, 8000, 10**9
_new = tuple.__new__


class Location(NamedTuple):
    name: str
    contents: Any
    pointer: Any  # the value that has led to it


class Root(NamedTuple):
    name: str
    value: Any


class Counted(NamedTuple):
    objects: int
    locations: int  # among them


class Objects:
    """Tells what is an object at one moment, and what each holds. The machine's clock must be at that moment."""

    def __init__(self, display: Display, as_written: bool = False) -> None:
        """`as_written` takes a state as its text has it: a store is a register, and no binding hides another."""
        self.display, self._as_written = display, as_written
        machine = self._machine = display.machine
        self._has_own_terms = Feature.FREE_VARIABLES in machine.accepts or bool(display.presenter)
        self._program = _parts_of_the_program(machine) if self._has_own_terms else set()
        self._program_code = listing.numbers if (listing := _own_listing(machine)) else {}
        self._registers = {each.name.lower(): each for each in machine.registers if each.has_cells}
        self._identifiers: dict[type, Callable[[Any], Identified]] = {
            **dict.fromkeys((tuple, Closure, Record), lambda value: (id(value), value)),
            Saved: self._saved,
            Promise: lambda promise: (f"P{promise.label}", promise),
            Env: lambda env: (f"E{env.label}", env),
            Location: lambda location: (location.name, location),
        }
        self._partings: dict[type, Callable[[Any], Iterable[Any]]] = {
            tuple: self._parts_of_a_pair,
            Saved: self._parts_of_a_cell,
            Closure: attrgetter("env", "term") if self._has_own_terms else lambda closure: (closure.env,),
            Record: lambda record: as_it_is_now(machine, record).values(),
            Promise: lambda p: (p.value,) if machine.is_written(p) else (p.source and p.source.env,),
            Env: machine.held_by_link,
            Location: lambda location: (location.contents,),
        }
        self._has_changes = bool(getattr(machine.store, "changed", None))

    def roots(self) -> Iterator[Root]:
        machine, state = self._machine, self.display.moment.state
        stores = machine.stores() if isinstance(machine, Allocator) else ()
        for place, (register, content) in enumerate(zip(machine.registers, state, strict=True)):
            if place in stores and not (self._as_written and self.display.presenter):
                assert isinstance(machine, Allocator)
                yield from (Root(f"{register.name}({name})", value) for name, value in machine.named_entries(place))
            elif register.has_cells and type(content) is tuple:
                yield Root(register.name, Saved(register, content))
            elif not isinstance(register, Output):
                yield Root(register.name, content)
        if isinstance(machine, Toplevel) and (top := machine.global_environment()):
            yield Root("global", top)
        hole = machine.demanded_part and machine.demanded_part.hole
        while hole:  # what is still to be printed
            yield from [Root("print", hole.other_half)] if hole.is_first else []
            hole = hole.outer

    def identify(self, value: Any) -> Identified:
        """Gives the key of the object that a value is or points to, and that object. It gives None for an atom."""
        return None if type(value) in _ATOMS else self._identifiers.get(type(value), self._identify_own)(value)

    def _saved(self, saved: Saved) -> Identified:
        content = saved.content
        if type(content) is not tuple:
            return self.identify(content)
        return (id(content), saved) if content and id(content) not in self._program_code else None

    def _identify_own(self, value: Any) -> Identified:
        machine = self._machine
        if id(value) in self._program or id(value) in self._program_code:
            return None
        if location := machine.pointed_to(value):
            return location[0], _new(Location, (*location, value))
        if env := machine.as_environment(value, self._as_written):
            return f"E{env.label}", env
        if isinstance(value, Redex):
            return self.identify(value.within(_ALL_LEVELS, is_marked=False)[0])
        if isinstance(value, Const):
            return self.identify(value.value) if self._has_own_terms else None
        if is_built_in(type(machine)) and not isinstance(value, Term):  # then its type alone has decided
            self._identifiers[type(value)] = self._identifiers[tuple]
        is_a_leaf = not (self._has_own_terms and value.children()) if isinstance(value, Term) else False
        is_empty = getattr(value, "parts", None) == () or (hasattr(value, "entries") and not value.keys)  # in a table
        return None if is_a_leaf or is_empty else (id(value), value)

    def parts(self, value: Any) -> Iterable[Any]:
        """Gives what an object holds. That is an iterator where it may be very much."""
        if (parting := self._partings.get(type(value))) is None:
            parting = self._partings[type(value)] = self._parting_for(value)
        return parting(value)

    def _parts_of_a_pair(self, pair: Any) -> Iterable[Any]:
        if self._has_changes:
            pair = as_it_is_now(self._machine, pair)
        if len(pair) == 2 and pair[0] is CONSTRUCTED and type(pair[1]) is tuple:
            return (pair[1][1],)
        return components(pair) or pair if len(pair) == 2 and pair[0] is TUPLE else pair

    def _parts_of_a_cell(self, cell: Saved) -> Iterable[Any]:
        register, content = cell
        top, rest = register.split(content)
        return top, rest and _new(Saved, (register, rest))

    def _parting_for(self, example: Any) -> Callable[[Any], Iterable[Any]]:
        """A frame's field that is named after a register holds such a list, which is no pair of the program's."""
        is_plain = type(self._machine).children is Heap.children
        children = children_of_kind(type(example)) if is_plain else self._machine.children
        if isinstance(example, Env):
            return self._partings[Env]
        if hasattr(example, "entries"):  # a table's map
            return lambda mapping: (value for _, value in mapping.entries())
        registers = [self._registers.get(name) for name in field_names(type(example))]
        if not any(registers) or len(children(example)) != len(registers):
            return children
        places = [(place, register) for place, register in enumerate(registers) if register]

        def parts(frame: Any) -> list[Any]:
            held = [*children(frame)]
            for place, register in places:
                held[place] = held[place] and _new(Saved, (register, held[place]))
            return held

        return parts

    def count(self, roots: Iterable[Root], most: float) -> Generator[None, None, Counted | None]:
        """Does what a `Walk` does to its end, sooner for keeping no holders. It gives None after `most` objects."""
        pending, found, locations = [value for _, value in roots], dict[Key, Any](), 0
        identifiers, identify_own, partings, code = (
            self._identifiers,
            self._identify_own,
            self._partings,
            self._program_code,
        )
        cells, frames, pop, push = set[int](), 0, pending.pop, pending.append
        while pending and len(found) + len(cells) + frames <= most:
            self.display.machine  # noqa: B018, which sets its clock
            for _ in range(_A_SLICE):
                if not pending:
                    break
                if (kind := type(value := pop())) in _ATOMS:
                    continue
                if (
                    kind is Saved and type(cell := value[1]) is tuple
                ):  # most of a deep heap, so it has a loop of its own
                    split, left, under = value[0].split, _A_BATCH, len(pending)
                    while cell and (key := id(cell)) not in cells and key not in code and (left := left - 1):
                        cells.add(key)
                        item, (top, cell) = cell[0], split(cell)
                        if top is not item and type(top) in partings:  # a frame, which its register has just named
                            frames += 1
                            pending += partings[type(top)](top)
                        else:
                            push(top)
                    if not left:
                        pending.insert(under, _new(Saved, (value[0], cell)))
                elif (identified := identifiers.get(kind, identify_own)(value)) and identified[0] not in found:
                    name, value = identified
                    found[name] = value
                    locations += (kind := type(value)) is Location
                    pending += partings[kind](value) if kind in partings else self.parts(value)
            yield
        return None if pending else Counted(len(found) + len(cells) + frames, locations)


class Walk:
    """Goes only as far as it is asked to."""

    def __init__(self, objects: Objects, roots: Iterable[Root] | None = None, stays_out_of: Any = ()) -> None:
        self.objects = objects
        self.found: dict[Key, Any] = {}
        self.holder: dict[Key, Key] = {}  # the nearest to the registers
        self.further_holders: dict[Key, list[Key]] = defaultdict(list)
        self.opened = 0  # so many of those that are found have been looked into
        self._stays_out_of = stays_out_of
        self._pending: deque[tuple[Key, Any]] = deque()
        self.add(objects.roots() if roots is None else roots)

    def add(self, roots: Iterable[Root]) -> None:
        """They come before whatever is still waiting."""
        self._pending.extendleft(reversed([((name,), (value,)) for name, value in roots]))

    @property
    def is_whole(self) -> bool:
        return not self._pending

    def go(self, most: int) -> "Walk":
        """Looks into so many more objects."""
        found, holder, further_holders, pending = self.found, self.holder, self.further_holders, self._pending
        identify, parts_of, stays_out_of = self.objects.identify, self.objects.parts, self._stays_out_of
        self.objects.display.machine  # noqa: B018, which sets its clock
        for _ in range(most):
            if not pending:
                break
            key, parts = pending.popleft()
            if parts is None:
                self.opened += 1
                parts = () if stays_out_of and isinstance(found[key], stays_out_of) else parts_of(found[key])
            if type(parts) is not tuple and type(parts) is not list:
                rest, parts = (rest := iter(parts)), list(islice(rest, _A_BATCH))
                pending += [(key, rest)] if len(parts) == _A_BATCH else []
            for part in parts:
                if type(part) not in _ATOMS and (identified := identify(part)):
                    part_key, part = identified
                    if part_key in found:
                        further_holders[part_key].append(key)
                    else:
                        found[part_key], holder[part_key] = part, key
                        pending.append((part_key, None))
        return self

    def holders(self, key: Key) -> list[Key]:
        """A register's key is a tuple of its name."""
        return [self.holder[key], *self.further_holders.get(key, ())]


def _own_listing(machine: Machine) -> Any:
    """Built-in instructions are atoms anyway, and need no listing."""
    return None if hasattr(machine, "by_name") else listing_of(machine)


def _parts_of_the_program(machine: Machine) -> set[int]:
    """Gives the ids of the terms that the run has started with."""
    made_for, ids = vars(machine).get("_program_ids", (None, set()))
    if made_for is not machine.first_state:
        pending, seen = [*(machine.first_state or ())], dict[int, Any]()
        while pending:
            if id(value := pending.pop()) not in seen and not isinstance(value, Redex):
                seen[id(value)] = value
                pending += machine.children(value)
        ids = {key for key, value in seen.items() if isinstance(value, Term)}
        vars(machine)["_program_ids"] = machine.first_state, ids
    return ids  # type: ignore[no-any-return]
