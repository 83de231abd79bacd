"""The items of a Scheme or ML file, and how they can affect each other."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import count
from math import inf

from compiler.notations.reading.items import Item
from compiler.passes.effects import Effect, effects_in
from compiler.terms import Lambda, Term
from compiler.text.source import NOWHERE, Span

Key = Hashable  # a variable: the `Entry` that defines it, or its name where several may
Since = dict[Key, float]  # for some variables, the position from which something holds of them
_LONGEST_CHAIN = 50  # of definitions that a term works out again for itself


@dataclass(eq=False)
class Entry(Item):
    """Some definitions, or with no names a term. The library's have negative positions."""

    position: int = -1
    span: Span = NOWHERE  # of the whole form
    values: Sequence[Term] = ()  # one for each name
    needs: Sequence[Key] = ()
    key: Key = None  # by which others need it, if that is not the entry itself
    assigns: Sequence[Key] = ()
    changes_data: bool = False  # by a form that is refused, so whatever it can reach may change
    is_loaded: bool = False  # from another file, so it runs only where it is needed

    def __post_init__(self) -> None:
        self.values, self.key = self.values or [self.term], self.key or self

    @cached_property
    def is_procedure(self) -> bool:
        return bool(self.names) and all(isinstance(value, Lambda) for value in self.values)

    @property
    def is_computed(self) -> bool:
        return bool(self.names) and not self.is_procedure

    @cached_property
    def effects(self) -> set[Effect]:
        return effects_in(self.values)


class Reach:
    """Each question is answered for all entries at once, so that a run takes time in proportion to its file."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self._versions: dict[Key, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._versions[entry.key].append(entry)

    def of(self, entries: Iterable[Entry], end: float = inf, seen: set[Key] | None = None) -> set[Entry]:
        """Gives these entries, and all that they need of what stands before a position."""
        found, seen = set(entries), set() if seen is None else seen
        pending = [key for entry in found for key in entry.needs]
        while pending:
            if (key := pending.pop()) not in seen:
                seen.add(key)
                for entry in [key] if isinstance(key, Entry) else self._versions.get(key, ()):
                    if entry.position < end:
                        found.add(entry)
                        pending += entry.needs
        return found

    def touches(self, entry: Entry, since: Since) -> bool:
        return any(since.get(key, inf) <= entry.position for key in entry.needs)

    def leading_to(self, holds: Callable[[Entry], object]) -> Since:
        """Gives the variables through which an entry is reached that something holds of."""
        return self._spread((entry.position, entry.key) for entry in self._all if holds(entry))

    def _spread(self, starts: Iterable[tuple[float, Key]]) -> Since:
        since, order = Since(), count()
        heapify(pending := [(position, next(order), key) for position, key in starts])
        while pending:
            position, _, key = heappop(pending)
            if key not in since:
                since[key] = position
                for user in self._users.get(key, ()):
                    heappush(pending, (max(position, user.position), next(order), user.key))
        return since

    @cached_property
    def _all(self) -> set[Entry]:
        return self.of(self.entries)

    @cached_property
    def _users(self) -> dict[Key, list[Entry]]:
        users = defaultdict(list)
        for entry in self._all:
            for key in entry.needs:
                users[key].append(entry)
        return users

    @cached_property
    def printing(self) -> Since:
        return self.leading_to(lambda entry: Effect.OUTPUT in entry.effects)

    @cached_property
    def faulty(self) -> Since:
        return self.leading_to(lambda entry: entry.errors)

    @cached_property
    def state(self) -> Since:
        """The variables that are assigned, or whose values may change or hold some that are."""
        acting = self.leading_to(lambda entry: entry.effects - {Effect.OUTPUT, Effect.HANDLERS})
        changing = self.leading_to(lambda entry: entry.changes_data or Effect.CHANGES in entry.effects)
        seen = set[Key]()
        found: list[tuple[float, Key]] = self._computed_among(acting)
        for entry in self.entries:
            found += [(entry.position, key) for key in entry.assigns]
            if not entry.is_procedure and entry.key in changing:
                changed = [each for each in self.of([entry], seen=seen) if each.is_computed]
                found += [(max(entry.position, each.position), each.key) for each in changed]
        return {key: position for position, key in sorted(found, key=lambda each: -each[0])}

    @cached_property
    def shared(self) -> Since:
        """The variables that must be worked out only once: for their state, their output, or their cost."""
        lengths: dict[Key, int] = {}
        for entry in self.entries:
            lengths[entry.key] = entry.is_computed + max((lengths.get(key, 0) for key in entry.needs), default=0)
            if lengths[entry.key] > _LONGEST_CHAIN:
                long = [(entry.position, entry.key)]
                break
        else:
            long = []
        state = [(position, key) for key, position in self.state.items()]
        return self._spread([*state, *self._computed_among(self.printing), *long])

    def _computed_among(self, since: Since) -> list[tuple[float, Key]]:
        return [(max(e.position, since[e.key]), e.key) for e in self._all if e.is_computed and e.key in since]
