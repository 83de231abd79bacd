"""Scheme's top level, where a term sees the latest definition of each name, also through other definitions.

Without a store (`script` is for a machine that has one), the file is cut into eras, each of which ends where a name
that is in use is defined again. A value is worked out in its own era, and a procedure is bound anew in each era
that calls it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from compiler.notations.reading.items import Item, raise_errors
from compiler.notations.scheme.expressions import Uses, bind_group
from compiler.passes.definitions import Group, groups_needed
from compiler.passes.effects import Effect, effects_in
from compiler.passes.flow import Flow
from compiler.terms import Lambda, Term
from compiler.text.diagnostics import Diagnostic, Problem, Report, SourceError
from compiler.text.source import NOWHERE, Span

_LIBRARY = -1  # its era, and the position of its definitions


@dataclass(eq=False)
class Entry:
    """A top-level definition or term."""

    name: str | None
    item: Item
    uses: Uses
    report: Report
    position: int = _LIBRARY
    span: Span = NOWHERE  # of the whole form

    @property
    def is_procedure(self) -> bool:
        return isinstance(self.item.term, Lambda)

    @cached_property
    def effects(self) -> set[Effect]:
        return effects_in([self.item.term])

    def mentions(self) -> dict[str, Span]:
        return self.uses.now | self.uses.later

    def error(self, name: str, message: str, hint: str, problem: Problem = Problem.LACKING) -> SourceError:
        return SourceError([Diagnostic(self.report.source, self.mentions()[name], message, hint, problem=problem)])


class _Bound(NamedTuple):
    entry: Entry
    era: int


class TopLevel:
    def __init__(self, library: Callable[[str], Entry | None]) -> None:
        self.library = library
        self.entries: list[Entry] = []
        self.versions: dict[str, list[Entry]] = defaultdict(list)
        self.era_ends: list[int] = []  # the position of each era's last definition, which only the next era sees
        self._mentioned: set[str] = set()
        self._has_value = False

    def add(self, entry: Entry) -> None:
        entry.position = len(self.entries)
        self.entries.append(entry)
        if entry.name is None:
            return
        self._mentioned.update(entry.mentions())
        self._has_value |= not entry.is_procedure
        if (
            self._has_value
            and entry.name in self._mentioned
            and (self.versions[entry.name] or self.library(entry.name))
        ):
            self.era_ends.append(entry.position)
            self._has_value = False
        self.versions[entry.name].append(entry)

    def version(self, name: str, position: int) -> Entry | None:
        """The latest definition of a name before a position."""
        versions = self.versions.get(name, ())
        count = bisect_left(versions, position, key=lambda entry: entry.position)
        return versions[count - 1] if count else self.library(name)

    def doubts_about(self, user: Entry, name: str, end: int) -> list[Diagnostic]:
        if self.changed.get(name, end) >= end:
            return []
        message = f"{name} may have been changed above, by a form that is not supported"
        return user.error(name, message, "take that out, or use set!").diagnostics

    @cached_property
    def changed(self) -> dict[str, int]:
        """The names that an unsupported form, such as `set-car!`, may have changed, each with where it first may."""
        pending = [entry for entry in self.entries if entry.uses.has_effects]
        users, with_effects = defaultdict(list), set(pending)
        for entry in self.entries if pending else ():
            for name in entry.mentions():
                users[name].append(entry)
        while pending:
            found = [user for user in users.pop(pending.pop().name or "", ()) if user not in with_effects]
            with_effects.update(found)
            pending += found
        changed: dict[str, int] = {}
        seen: set[str] = set()
        for cause in sorted(with_effects, key=lambda entry: entry.position):
            pending = [] if cause.name and cause.is_procedure else [cause]
            while pending:
                entry = pending.pop()
                for name in [*entry.uses.assigned, *([entry.name] if entry.name and not entry.is_procedure else [])]:
                    changed.setdefault(name, cause.position)
                names = entry.mentions().keys() - seen
                seen |= names
                pending += [version for name in names for version in self.versions.get(name, ())]
        return changed


class Linker:
    """Joins one term, with its arguments, to the definitions that it needs."""

    def __init__(self, top_level: TopLevel, term: Entry, arguments: Sequence[Entry]) -> None:
        self._top = top_level
        self._end = term.position
        self._last_era = bisect_left(top_level.era_ends, self._end)
        self._errors: list[Diagnostic] = []
        self._needs: dict[_Bound, list[_Bound]] = {}
        roots = [bound for entry in (term, *arguments) for bound in self._needed_by(_Bound(entry, self._last_era))]
        self.groups = groups_needed(roots, self._needed_by)
        entries = [term, *arguments, *(bound.entry for group in self.groups for bound in group.members)]
        raise_errors([*(entry.item for entry in entries), Item(term.item.term, self._errors)])
        self._doubtful = list(self._values_from_before_a_change())

    @property
    def watched(self) -> list[Term]:
        return [entry.item.term for entry in self._doubtful]

    def wrapped(self, term: Term) -> Term:
        span = term.span
        for members, recursive in sorted(self.groups, key=self._order)[::-1]:
            names, values = [each.name or "" for each, _ in members], [each.item.term for each, _ in members]
            term = bind_group(span, names, values, term, recursive)
        return term

    def is_sound(self, flow: Flow) -> bool:
        """Not if a procedure that was made in one era would have to see the definitions of a later one."""
        return not any(flow.may_hold_a_function(entry.item.term) for entry in self._doubtful)

    def _order(self, group: Group[_Bound]) -> tuple[int, bool]:
        entry, era = group.members[0]
        return era, 0 <= era < self._last_era and entry.position == self._top.era_ends[era]

    def _needed_by(self, bound: _Bound) -> list[_Bound]:
        found = [self._resolve(name, bound) for name in bound.entry.mentions()]
        self._needs[bound] = [each for each in found if each]
        return self._needs[bound]

    def _visible(self, name: str, era: int) -> Entry | None:
        if era == _LIBRARY:
            return self._top.library(name)
        return self._top.version(name, self._top.era_ends[era] if era < self._last_era else self._end)

    def _resolve(self, name: str, user: _Bound) -> _Bound | None:
        entry, era = user
        self._errors += [] if era == _LIBRARY else self._top.doubts_about(entry, name, self._end)
        found = self._visible(name, era)
        is_early = found is None or (name in entry.uses.now and found.position >= entry.position > _LIBRARY)
        if found is None and name not in entry.uses.now and (found := self._top.version(name, self._end)):
            return _Bound(found, era)  # it is defined in a later era, but before the term
        if found is None or is_early:
            message, hint = f"unbound variable: {name}", "it is defined only further down; move that definition up"
            self._errors += entry.error(name, message, hint, Problem.UNBOUND).diagnostics
            return None
        if found.position == _LIBRARY:
            return _Bound(found, _LIBRARY)
        return _Bound(found, era if found.is_procedure else bisect_left(self._top.era_ends, found.position))

    def _values_from_before_a_change(self) -> Iterator[Entry]:
        """Each value of an earlier era that reaches a procedure, one of whose names has had a new meaning since."""
        stale: set[_Bound] = set()
        for members, _ in self.groups if self._last_era else ():
            if any(needed in stale for bound in members for needed in self._needs[bound]) or any(
                self._visible(name, era) not in (None, self._visible(name, self._last_era))
                for entry, era in members
                if _LIBRARY < era < self._last_era
                for name in entry.uses.later
            ):
                stale.update(members)
                yield from (entry for entry, era in members if not entry.is_procedure and era < self._last_era)
