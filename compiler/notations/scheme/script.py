"""Scheme's top level as it really is, for a machine with a store: each name is a location, and `define` assigns it.

A term is run after the items above it that can reach the same state, so it sees their effects.
"""

from collections.abc import Iterable, Sequence

from compiler.notations.reading.items import Item, raise_errors
from compiler.notations.scheme.expressions import bind_group
from compiler.notations.scheme.top_level import Entry, TopLevel
from compiler.passes.definitions import groups_needed
from compiler.passes.effects import Effect, declared, sharing_state
from compiler.terms import Assign, Term, Var, let
from compiler.terms import TopLevel as Items
from compiler.text.diagnostics import Diagnostic, Problem


class Script:
    def __init__(self, top_level: TopLevel, term: Entry, arguments: Sequence[Entry], is_beside: bool) -> None:
        """An expression `beside` the run is no term of the file, so no definition's output is its own."""
        self._top = top_level
        self._own = [term, *arguments]
        self._end = term.position
        above = top_level.entries[: self._end]
        self._last_term = max((entry.position for entry in above if entry.name is None), default=-1)
        run = [entry for entry in above if not (entry.name and entry.is_procedure)]
        reached = {entry: self._reach([entry]) for entry in run}
        printing = [
            e for e in run if e.position > self._last_term and not is_beside and Effect.OUTPUT in _effects(reached[e])
        ]
        own = self._reach([*self._own, *printing])
        state = {name for entry in (*above, *self._own) for name in entry.uses.assigned}
        state |= {entry.name for entry in run if entry.name and _effects(reached[entry]) - {Effect.OUTPUT}}
        earlier = sharing_state(_names(own) & state, [(entry, _names(reached[entry]) & state) for entry in run])
        self._needed = self._reach([*own, *earlier]) - set(self._own)
        self.has_state = bool(_names(own) & state) and bool(_effects(self._needed) - {Effect.OUTPUT})
        # These two leave the term's own out.
        self.has_effects = bool(_effects(own - {term})) or self.has_state
        self.has_output = Effect.OUTPUT in _effects(own - {term})

    def _reach(self, entries: Iterable[Entry]) -> set[Entry]:
        found, pending = set(), list(entries)
        while pending:
            if (entry := pending.pop()) not in found:
                found.add(entry)
                for name in entry.mentions():
                    pending += [
                        each
                        for each in self._top.versions.get(name, ())
                        if entry.position >= 0 and each.position < self._end
                    ]
                    pending += filter(None, [self._top.library(name)])
        return found

    def wrapped(self, term: Term) -> Term:
        span, entries = term.span, sorted(self._needed, key=lambda entry: entry.position)
        library = {entry.name: entry for entry in entries if entry.name and entry.position < 0}
        items = [entry for entry in entries if entry.position >= 0]
        names = dict.fromkeys(entry.name for entry in items if entry.name)
        errors = [error for entry in (*self._own, *items) for error in self._errors_of(entry, [*names, *library])]
        raise_errors([*(entry.item for entry in (*self._own, *items)), Item(term, errors)])
        for entry in reversed(items):
            item = entry.item.term
            item = Assign(entry.span, Var(entry.span, entry.name), item) if entry.name else item
            term = Items(entry.span, item, term, entry.position <= self._last_term)
        hidden = [name for name in names if name in library]  # each has the library's meaning until it is defined
        for name in hidden:
            term = Items(span, Assign(span, Var(span, name), Var(span, f"‹{name}›")), term, False)
        term = declared(span, names, term)
        term = (
            let(span, [f"‹{name}›" for name in hidden], [Var(span, name) for name in hidden], term) if hidden else term
        )
        for members, recursive in reversed(groups_needed(sorted(library), lambda name: library[name].mentions())):
            term = bind_group(span, members, [library[name].item.term for name in members], term, recursive)
        return term

    def _errors_of(self, entry: Entry, known: list[str]) -> list[Diagnostic]:
        errors = [error for name in entry.mentions() for error in self._top.doubts_about(entry, name, self._end)]
        for name in entry.mentions().keys() - known:
            hint = "it is defined only further down; move that definition up"
            errors += entry.error(name, f"unbound variable: {name}", hint, Problem.UNBOUND).diagnostics
        return errors


def _effects(entries: Iterable[Entry]) -> set[Effect]:
    return {effect for entry in entries for effect in entry.effects}


def _names(entries: Iterable[Entry]) -> set[str]:
    return {entry.name for entry in entries if entry.name and entry.position >= 0}
