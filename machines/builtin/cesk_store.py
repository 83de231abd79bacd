"""The CESK machine's store: its locations, and which of them a state can reach.

A location is a link of an environment, and has that link's label. Its first value stays in the link, and the store's
persistent map has only those that have been assigned since. So most locations go when nothing holds them any more,
and the others are dropped from the map now and then. That changes nothing that the state can reach.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from rpds import HashTrieMap

from compiler.data import Symbol
from machines.builtin.cek import Fun
from machines.heap import Heap
from machines.protocol import State
from machines.registers import Entry, Environment, Register, is_hidden
from machines.values import Closure, Delayed, Env, Reference

_FEWEST_SWEPT, _MOST_SORTED = 1000, 200  # locations
TERM, ENV, CALLS = 1, 2, 3  # places in a frame on K


class Store(NamedTuple):
    assigned: Any = HashTrieMap()  # by label
    room: int = _FEWEST_SWEPT  # for so many, before the unreachable ones are dropped
    later: Any = None  # the file's next items with their environment. They are here since no continuation holds them.

    def with_value(self, link: Env, value: Any, roots: list[Any]) -> "Store":
        assigned, room = self.assigned.insert(link.label, value), self.room
        if len(assigned) > room:
            reached = list(_locations(roots, Store(assigned, room, self.later)))
            assigned = HashTrieMap(
                {each.label: assigned[each.label] for each in reached if each and each.label in assigned}
            )
            room = len(assigned) + max(_FEWEST_SWEPT, len(reached) // 4)
        return Store(assigned, room, self.later)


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


def _locations(roots: list[Any], store: Store) -> Iterator[Env | None]:
    """Those that the roots can reach, the first root's first, and None for each other thing on the way."""
    pending, seen = [store.later, *reversed(roots)], set()
    while pending:
        value = pending.pop()
        # A list of atoms holds no location. Stopping now and then notices a tail that is shared.
        while type(value) is tuple and len(value) == 2 and isinstance(value[0], int | Symbol) and id(value) % 31:
            value = value[1]
        if type(value) not in (Env, tuple, Closure, Reference, Delayed, Continuation) or id(value) in seen:
            continue
        seen.add(id(value))
        yield value if type(value) is Env else None
        if type(value) is Env:
            pending += value.outer, store.assigned.get(value.label, value.value)
        elif type(value) is tuple:
            is_frame = len(value) == 5
            pending += (value[4], None if value[0] is Fun else value[ENV]) if is_frame else value[::-1]
        else:
            pending.append(
                value.env if type(value) is Closure else value.k if type(value) is Continuation else value.location
            )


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
        found = (link for link in _locations([c, e, k], content) if link and not is_hidden(heap, link.names[0]))
        for link in chain(sorted(islice(found, _MOST_SORTED), key=lambda link: -link.label), found):
            yield Entry(content.assigned.get(link.label, link.value), link, name_of(link), link.names[0])
