"""Scheme's top level without a store, where a term sees the latest definition of each name, also through others.

The file is cut into generations (versions of the global environment), each of which ends where a name that is in use is
defined again. A value is worked out in its own generation, and a procedure is bound anew in each generation that calls
it. Where that could change a result, `store` is used instead.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from compiler.notations.reading.items import raise_errors, stand_in
from compiler.notations.reading.reach import Entry
from compiler.notations.reading.script import Choice
from compiler.notations.scheme.bodies import bind_group
from compiler.passes.definitions import Group, groups_needed
from compiler.passes.effects import runs_code
from compiler.passes.flow import Flow
from compiler.terms import Term
from compiler.text.source import Sources

_LIBRARY = -1  # its generation


@dataclass(eq=False)
class SchemeEntry(Entry):
    later: frozenset[str] = frozenset()  # the names that it mentions inside a procedure or a promise,
    now: frozenset[str] = frozenset()  # and outside them


class _Bound(NamedTuple):
    entry: Entry
    generation: int


def names_in(entry: Entry) -> list[str]:
    return [*dict.fromkeys(key.names[0] if isinstance(key, Entry) else str(key) for key in entry.needs)]


class GlobalEnvironment:
    def __init__(self, entries: list[Entry], library: Callable[[str], Entry | None], own: Container[str]) -> None:
        self.library = library
        self._own = own  # the names whose definitions in the library the file does not see
        self.versions: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            self.versions[entry.names[0] if entry.names else ""].append(entry)
        # In a run of the whole file, a term is a value too.
        self.era_ends = {
            is_whole: self._era_ends([e for e in entries if e.names or is_whole]) for is_whole in (False, True)
        }

    def _era_ends(self, entries: list[Entry]) -> list[int]:
        """Gives the position of each generation's last definition, which only the next generation sees."""
        ends, mentioned, has_value = [], set[str](), False
        for entry in entries:
            mentioned.update(names_in(entry))
            has_value |= not entry.is_procedure
            if (
                has_value
                and entry.names
                and entry.names[0] in mentioned
                and self.version(entry.names[0], entry.position)
            ):
                ends.append(entry.position)
                has_value = False
        return ends

    def version(self, name: str, position: int) -> Entry | None:
        """Gives the latest definition of a name before a position."""
        versions = self.versions.get(name, ())
        count = bisect_left(versions, position, key=lambda entry: entry.position)
        return versions[count - 1] if count else None if name in self._own else self.library(name)


class Linker:
    """Joins one term, with its arguments, to the definitions that it needs."""

    def __init__(self, top_level: GlobalEnvironment, choice: Choice) -> None:
        self._top = top_level
        self._choice = choice
        self._ends = top_level.era_ends[choice.is_whole]
        self._last_generation = self._generation_of(choice.last)
        self.is_early = False  # a name may be used before it is defined
        self._needs: dict[_Bound, list[_Bound]] = {}
        items = [entry for entry in choice.before if choice.is_whole and entry.position >= 0]
        roots = [
            _Bound(entry, self._generation_of(entry))
            for entry in items
            if not entry.is_procedure or self._is_current(entry)
        ]
        roots += [
            bound
            for entry in (choice.last, *choice.given)
            for bound in self._needed_by(_Bound(entry, self._last_generation))
        ]
        self.groups = groups_needed(roots, self._needed_by)
        self._bounds = [bound for group in self.groups for bound in group.members]
        raise_errors([choice.last, *choice.given, *(bound.entry for bound in self._bounds)])
        self.watched = [entry.term for entry in self._values_from_before_a_change()]

    def wrapped(self, sources: Sources) -> Term:
        term = self._choice.term
        for members, recursive in sorted(self.groups, key=self._order)[::-1]:
            entries = [entry for entry, _ in members]
            names = [each.names[0] if each.names else stand_in(*sources.locate(each.span)) for each in entries]
            span = entries[0].span if entries[0].position >= 0 else term.span  # so a run starts in the file
            term = bind_group(span, names, [each.term for each in entries], term, recursive)
        return term

    def is_sound(self, flow: Flow) -> bool:
        """The result is unsound if code must see a later generation, or if a procedure's copies may be told apart."""
        if (
            self.is_early
            or any(map(flow.may_hold_code, self.watched))
            or (self._choice.is_whole and self._looks_ahead())
        ):
            return False
        is_copied = any(count > 1 for count in Counter(entry for entry, _ in self._bounds).values())
        is_copied |= any(len({entry.is_procedure for entry, _ in members}) > 1 for members, _ in self.groups)
        return not (is_copied and flow.may_compare_functions())

    def _generation_of(self, entry: Entry) -> int:
        return bisect_left(self._ends, entry.position)

    def _is_current(self, procedure: Entry) -> bool:
        """Says whether its own generation sees it. Another is bound only where it is used."""
        return self._visible(procedure.names[0], self._generation_of(procedure)) is procedure

    def _order(self, group: Group[_Bound]) -> tuple[int, bool]:
        entry, generation = group.members[0]
        return generation, 0 <= generation < self._last_generation and entry.position == self._ends[generation]

    def _needed_by(self, bound: _Bound) -> list[_Bound]:
        found = [self._resolve(name, bound) for name in names_in(bound.entry)]
        self._needs[bound] = [each for each in found if each]
        return self._needs[bound]

    def _visible(self, name: str, generation: int) -> Entry | None:
        if generation == _LIBRARY:
            return self._top.library(name)
        return self._top.version(
            name, self._ends[generation] if generation < self._last_generation else self._choice.last.position
        )

    def _resolve(self, name: str, user: _Bound) -> _Bound | None:
        entry, generation = user
        found, is_later = self._visible(name, generation), isinstance(entry, SchemeEntry) and name not in entry.now
        if found is None and is_later and (found := self._top.version(name, self._choice.last.position)):
            self.is_early |= not found.is_procedure and self._generation_of(found) != generation
            return _Bound(found, generation)  # it is defined in a later generation, but before the term
        if found is None or (not is_later and found.position >= entry.position > _LIBRARY):
            self.is_early = True
            return None
        if found.position < 0:
            return _Bound(found, _LIBRARY)
        return _Bound(found, generation if found.is_procedure else self._generation_of(found))

    def _looks_ahead(self) -> bool:
        """Says whether an item may come to a definition that stands below it."""
        latest: dict[_Bound, int] = {}
        for members, _ in self.groups:
            needed = [latest.get(each, -1) for bound in members for each in self._needs[bound]]
            latest |= dict.fromkeys(members, max([*needed, *(entry.position for entry, _ in members)]))
        return any(
            position > e.position and not e.is_procedure and runs_code(e.term) for (e, _), position in latest.items()
        )

    def _values_from_before_a_change(self) -> Iterator[Entry]:
        """Lists each value of an earlier generation whose code uses a name that has since been defined again."""
        stale: set[_Bound] = set()
        for members, _ in self.groups if self._last_generation else ():
            if any(needed in stale for bound in members for needed in self._needs[bound]) or any(
                self._visible(name, generation) not in (None, self._visible(name, self._last_generation))
                for entry, generation in members
                if _LIBRARY < generation < self._last_generation and isinstance(entry, SchemeEntry)
                for name in entry.later
            ):
                stale.update(members)
                yield from (
                    entry for entry, generation in members if entry.is_computed and generation < self._last_generation
                )
