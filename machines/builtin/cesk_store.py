"""The CESK machine's store: its locations, and which of them a state can reach.

A location is a link of an environment, and has that link's label. Its first value stays in the link, and the store's
persistent map has only those that have been assigned since. So most locations go when nothing holds them any more,
and the others are dropped from the map now and then. That changes nothing that the state can reach.
A pair or a record that is changed in place is kept in the same way, so an earlier state still sees it as it was.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from itertools import chain, islice, repeat
from types import SimpleNamespace
from typing import Any, NamedTuple

from rpds import HashTrieMap

from compiler.data import FALSE, Symbol, make_list
from compiler.operators import DEEP, Operator
from compiler.records import Record, identity
from compiler.terms import Primitive, Term, TopLevel
from machines.builtin.cek_frames import Frame, named
from machines.children import children
from machines.heap import Heap
from machines.operations.structures import CYCLE, changed_copy, in_slot, snapshots
from machines.primitives import operate
from machines.protocol import State
from machines.registers import Entry, Environment, Register, is_hidden
from machines.rules import Transition
from machines.values import Env, Reference, Stuck

_FEWEST_SWEPT, _MOST_SORTED = 1000, 200  # locations
UNCHANGED: Any = HashTrieMap()
LOOKING_INSIDE = {Operator.CAR, Operator.CDR, Operator.GET, Operator.WITH, Operator.ITEMS}
_new = tuple.__new__
_ENDING = SimpleNamespace(changed=None, pairs=set())  # the last list that was found to end, so that a walk is linear


class Later(NamedTuple):
    """The rest of the file waits here while an item is evaluated, since no continuation may hold it."""

    item: TopLevel
    e: Env | None
    k: Any


class Store(NamedTuple):
    assigned: Any = HashTrieMap()  # by label
    room: int = _FEWEST_SWEPT  # for so many, before the unreachable ones are dropped
    later: Any = None  # a `Later`
    changed: Any = UNCHANGED  # by `identity`: a pair or a record that has been changed, and a copy as it is now
    top: Env | None = None  # the global environment, whose locations are never dropped

    def value_at(self, location: Env) -> Any:
        return self.assigned.get(location.label, location.value)

    def with_value(self, location: Env, value: Any) -> "Store":
        assigned, room, later, changed, top = self
        return _new(Store, (assigned.insert(location.label, value), room, later, changed, top))

    def with_later(self, later: Later) -> "Store":
        return self._replace(later=later, top=later.e)

    def with_change(self, data: Any, place_and_value: Any) -> "Store":
        assigned, room, later, changed, top = self
        copy = changed_copy(self.now(data), place_and_value)
        return _new(Store, (assigned, room, later, changed.insert(identity(data), (data, copy)), top))

    def now(self, value: Any) -> Any:
        """Gives what a reference holds, and data as it is now."""
        if type(value) is Reference:
            return self.value_at(value.location)
        change = self.changed.get(identity(value))
        return change[1] if change else value

    def operate(self, term: Primitive, has_references: bool, *operands: Any) -> Any:
        """Applies a primitive to its operands as they are now. ML also compares references by what they hold."""
        operator, (first, *others) = term.general or term.operator, operands
        if operator in DEEP and operator is not Operator.FAIL and (self.changed or has_references):
            return operate(term, *snapshots([*operands], self.now))
        if self.changed and operator is Operator.RECORD:
            return operate(term, first, self._with_its_spine(*others))
        if operator is Operator.IN_SLOT:
            return in_slot(first, others[0], self.now)
        if operator in (Operator.IS_END, Operator.IS_BEFORE_AN_END) and self._is_circular(first):
            if operator is Operator.IS_END:
                raise Stuck("a list with an end is needed here, but {0} is circular", first)
            return FALSE
        return operate(term, self.now(first) if self.changed and operator in LOOKING_INSIDE else first, *others)

    def _is_circular(self, items: Any) -> bool:
        """Each circle has a changed pair in it, so the search starts only at one of those."""
        if id(items) not in self.changed or (_ENDING.changed is self.changed and id(items) in _ENDING.pairs):
            return False
        passed = set()
        while type(items) is tuple and id(items) not in passed:
            passed.add(id(items))
            items = self.now(items)[1]
        if type(items) is not tuple:
            _ENDING.changed, _ENDING.pairs = self.changed, passed
        return type(items) is tuple

    def _with_its_spine(self, items: Any) -> Any:
        """Gives a list as it is now, with the very same items."""
        found, passed = [], set()
        while type(items) is tuple and id(items) not in passed:
            passed.add(id(items))
            item, items = self.now(items)
            found.append(item)
        return make_list(found, CYCLE if type(items) is tuple else items)

    def children(self, value: Any) -> Sequence[Any]:
        """Lists what a value holds, with this store's changes. A term holds no location, so it is left out."""
        if type(value) is Env:
            return self.value_at(value), value.outer
        if type(value) is tuple and len(value) == 5:
            value = named(value)
        if isinstance(value, Frame):
            return value.children()
        return () if isinstance(value, Term) else children(value if type(value) is Reference else self.now(value))

    def is_full(self) -> bool:
        return len(self.assigned) > self.room or len(self.changed) > self.room

    def swept(self, roots: list[Any]) -> "Store":
        reached = list(_reached([*roots, self.top], self))
        labels = (each.label for each in reached if type(each) is Env)
        assigned = HashTrieMap({label: self.assigned[label] for label in labels if label in self.assigned})
        ids = map(identity, reached if self.changed else ())
        changed = HashTrieMap({key: self.changed[key] for key in ids if key in self.changed})
        room = max(len(assigned), len(changed)) + max(_FEWEST_SWEPT, len(reached) // 4)
        return Store(assigned, room, self.later, changed or UNCHANGED, self.top)


def changes_store(fire: Transition) -> Transition:
    """Declares that a rule may give another S. The debugger is shown that one, after a sweep if it is full."""

    @wraps(fire)
    def shown(self: Any, state: State) -> State:
        c, e, s, k, o = fire(self, state)
        if s is not state[2]:
            self.set_store(s := s.swept([c, e, k, self.frame]) if s.is_full() else s)
        return c, e, s, k, o

    return shown


def location_of(index: int, env: Any) -> Any:
    for _ in range(index):
        env = env.outer
    return env


@dataclass(slots=True, eq=False)
class Continuation:
    k: Any


class Location(NamedTuple):
    name: str
    value: Any


class Stored(Location):
    """One that is shown with its value."""

    __slots__ = ()


def name_of(link: Env) -> str:
    return f"L{link.label}"


def _reached(roots: list[Any], store: Store) -> Iterator[Any]:
    """Yields the locations that the roots can reach, the first root's first, and all other values on the way."""
    pending, seen, is_unchanged = [store.later, *reversed(roots)], set(), not store.changed
    while pending:
        value = pending.pop()
        # A list of atoms holds no location. Stopping now and then notices a tail that is shared.
        while (
            is_unchanged
            and type(value) is tuple
            and len(value) == 2
            and isinstance(value[0], int | Symbol)
            and id(value) % 31
        ):
            value = value[1]
        if id(value) in seen or not (parts := store.children(value)):
            continue
        seen.add(id(value))
        yield value
        if type(value) is Record:
            yield from repeat(None, len(parts))  # which counts the work
        pending += reversed(parts)


class Locations(Environment):
    def entries(self, heap: Heap, content: Env | None) -> Iterator[Entry]:
        for entry in super().entries(heap, content):
            link: Any = entry.place
            kind = Stored if getattr(heap, "shows_own_syntax", False) else Location
            yield entry._replace(value=kind(name_of(link), entry.value))


class Reachable(Register):
    def entries(self, heap: Heap, content: Store) -> Iterator[Entry]:
        return iter(())

    def entries_in(self, heap: Heap, state: State, content: Store) -> Iterator[Entry]:
        """Lists the locations, the newest first as far as they are few enough to sort."""
        c, e, _, k, _ = state
        found = (
            each for each in _reached([c, e, k], content) if type(each) is Env and not is_hidden(heap, each.names[0])
        )
        for link in chain(sorted(islice(found, _MOST_SORTED), key=lambda link: -link.label), found):
            yield Entry(content.value_at(link), link, name_of(link), link.names[0])
