"""The CESK machine's store: its locations, and which of them a state can reach.

A location is a link of an environment, and has that link's label. Its first value stays in the link, and the store's
persistent map has only those that have been assigned since. So most locations go when nothing holds them any more,
and the others are dropped from the map now and then. That changes nothing that the state can reach.
A pair or a record that is changed in place is kept in the same way, so an earlier state still sees it as it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

from rpds import HashTrieMap

from compiler.data import Symbol, make_list
from compiler.records import Record, identity
from machines.builtin.cek import Fun
from machines.heap import Heap
from machines.protocol import State
from machines.registers import Entry, Environment, Register, is_hidden
from machines.values import Closure, Delayed, Env, Reference

_FEWEST_SWEPT, _MOST_SORTED = 1000, 200  # locations
UNCHANGED: Any = HashTrieMap()
TERM, ENV, CALLS = 1, 2, 3  # places in a frame on K


class Store(NamedTuple):
    assigned: Any = HashTrieMap()  # by label
    room: int = _FEWEST_SWEPT  # for so many, before the unreachable ones are dropped
    later: Any = None  # the file's next items with their environment. They are here since no continuation holds them.
    changed: Any = UNCHANGED  # by `identity`: a pair or a record that has been changed, and a copy as it is now

    def with_value(self, link: Env, value: Any, roots: list[Any]) -> "Store":
        store = Store(self.assigned.insert(link.label, value), self.room, self.later, self.changed)
        return store._swept(roots) if len(store.assigned) > self.room else store

    def with_change(self, data: Any, copy: Any, roots: list[Any]) -> "Store":
        store = Store(self.assigned, self.room, self.later, self.changed.insert(identity(data), (data, copy)))
        return store._swept(roots) if len(store.changed) > self.room else store

    def now(self, value: Any) -> Any:
        """What a reference holds, and data as it is now."""
        if type(value) is Reference:
            return self.assigned.get(value.location.label, value.location.value)
        change = self.changed.get(identity(value))
        return change[1] if change else value

    def with_its_spine(self, items: Any) -> Any:
        """A list as it is now, with the very same items."""
        found, passed = [], set()
        while type(items) is tuple and id(items) not in passed:
            passed.add(id(items))
            item, items = self.now(items)
            found.append(item)
        return make_list(found)

    def _swept(self, roots: list[Any]) -> "Store":
        reached = list(_reached(roots, self))
        labels = (each.label for each in reached if type(each) is Env)
        assigned = HashTrieMap({label: self.assigned[label] for label in labels if label in self.assigned})
        ids = map(identity, reached if self.changed else ())
        changed = HashTrieMap({key: self.changed[key] for key in ids if key in self.changed})
        room = max(len(assigned), len(changed)) + max(_FEWEST_SWEPT, len(reached) // 4)
        return Store(assigned, room, self.later, changed or UNCHANGED)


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
    """The locations that the roots can reach, the first root's first, and the other things on the way."""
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
        if type(value) not in _HOLDERS or id(value) in seen:
            continue
        seen.add(id(value))
        yield value
        if type(value) is Env:
            pending += value.outer, store.assigned.get(value.label, value.value)
        elif type(value) is Record:
            yield from repeat(None, len(value.items))  # which counts the work
            pending += store.now(value).values()
        elif type(value) is tuple:
            is_frame = len(value) == 5
            pending += (value[4], None if value[0] is Fun else value[ENV]) if is_frame else store.now(value)[::-1]
        else:
            pending.append(
                value.env if type(value) is Closure else value.k if type(value) is Continuation else value.location
            )


_HOLDERS = {Env, tuple, Record, Closure, Reference, Delayed, Continuation}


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
        """The newest first, as far as they are few enough to sort."""
        c, e, _, k, _ = state
        found = (
            each for each in _reached([c, e, k], content) if type(each) is Env and not is_hidden(heap, each.names[0])
        )
        for link in chain(sorted(islice(found, _MOST_SORTED), key=lambda link: -link.label), found):
            yield Entry(content.assigned.get(link.label, link.value), link, name_of(link), link.names[0])
