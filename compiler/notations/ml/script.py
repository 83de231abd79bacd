"""An ML term with effects. It is run after the items above it that can reach the same references."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from compiler.notations.ml.vocabulary import UNIT
from compiler.notations.reading.items import Item, stand_in
from compiler.passes.definitions import bind
from compiler.passes.effects import Effect, effects_in, from_right_to_left, sharing_state, with_sequences
from compiler.terms import Const, Lambda, Term, TopLevel
from compiler.text.diagnostics import Diagnostic
from compiler.text.source import NOWHERE, Sources


@dataclass(eq=False)
class Group:
    """The definitions of one `let`; or with no names, a term. The library's have negative positions."""

    position: int
    names: list[str]
    values: list[Term]
    recursive: bool
    errors: Sequence[Diagnostic]
    uses: list["Group"]

    @cached_property
    def effects(self) -> set[Effect]:
        return effects_in(self.values)


def needed_by(users: Iterable[Item | Group]) -> set[Group]:
    needed, pending = set(), [group for each in users for group in each.uses]
    while pending:
        if (group := pending.pop()) not in needed:
            needed.add(group)
            pending += group.uses
    return needed


def _effects(groups: Iterable[Group]) -> set[Effect]:
    return {effect for group in groups for effect in group.effects}


class Script:
    def __init__(self, history: list[Group], position: int | None, needed: set[Group], sources: Sources) -> None:
        """An expression beside the run has no position, and no definition's output is its own."""
        self._sources = sources
        above = [group for group in history if position is None or group.position < position]
        self._last_term = max((group.position for group in above if not group.names), default=0)
        run = [group for group in above if not (group.names and all(type(value) is Lambda for value in group.values))]
        reached = {group: {group, *needed_by([group])} for group in run}
        printing = [
            g for g in run if position and g.position > self._last_term and Effect.OUTPUT in _effects(reached[g])
        ]
        own = needed.union(*(reached[group] for group in printing))
        state = {group for group in run if group.names and Effect.ASSIGNMENT in _effects(reached[group])}
        earlier = sharing_state(own & state, [(group, reached[group] & state) for group in run])
        self._groups = sorted(own.union(*(reached[group] for group in earlier)), key=lambda group: group.position)
        self.has_state = bool(own & state)
        self.has_effects = bool(_effects(own))
        self.has_output = Effect.OUTPUT in _effects(own)

    def items(self) -> Iterator[Item]:
        """For their errors."""
        return (
            Item(value, group.errors) for group in self._groups for value in group.values[:1] or [Const(NOWHERE, UNIT)]
        )

    def wrapped(self, term: Term) -> Term:
        span, is_silenced, term = term.span, False, self._in_order(term)
        for group in reversed(self._groups):
            values = [self._in_order(value) if group.position > 0 else value for value in group.values]
            is_past = 0 < group.position <= self._last_term
            if not group.names:
                term = TopLevel(values[0].span, values[0], term, True)
            else:
                is_heard = is_past and not is_silenced and Effect.OUTPUT in _effects([group, *needed_by([group])])
                is_heard = is_heard and not all(type(value) is Lambda for value in values)
                term = (
                    TopLevel(span, Const(span, UNIT), term, True) if is_heard else term
                )  # its output was an earlier term's
                term = bind(span, group.names, values, term, group.recursive)
            is_silenced |= isinstance(term, TopLevel)
        return with_sequences(term)

    def _in_order(self, term: Term) -> Term:
        """OCaml takes operands from right to left. The library is written for the other way."""
        return from_right_to_left(term, lambda part: stand_in(*self._sources.locate(part.span)), self._is_match)

    def _is_match(self, binder: Term) -> bool:
        source, span = self._sources.locate(binder.span)
        return re.match(r"match\b", source.text[span.start : span.start + 6]) is not None
