"""The items of an ML file as one term. A name means its latest definition above, so each definition is a `let`."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import partial

from compiler.notations.ml.library import FOR_CHANGES, IN_ORDER
from compiler.notations.ml.vocabulary import UNIT
from compiler.notations.reading.items import stand_in
from compiler.notations.reading.reach import Entry, Reach
from compiler.notations.reading.script import Choice
from compiler.passes.definitions import bind
from compiler.passes.effects import Effect, effect_of, from_right_to_left, with_sequences
from compiler.passes.flow import Flow
from compiler.passes.promises import remembering_exceptions
from compiler.terms import Const, Lambda, Term, TopLevel
from compiler.text.source import Sources, Span


@dataclass(eq=False)
class Group(Entry):
    """The definitions of one `let`."""

    recursive: bool = False


def _around(entry: Entry, names: list[str], values: list[Term], term: Term, choice: Choice) -> Term:
    span = entry.span if entry.position >= 0 else term.span  # so a run starts in the file, and not in the library
    return bind(span, names, values, term, isinstance(entry, Group) and entry.recursive)


def in_sequence(choice: Choice, sources: Sources) -> Term:
    term = choice.term
    for entry in reversed(choice.before):
        term = _around(entry, [*entry.names] or [stand_in(*sources.locate(entry.span))], [*entry.values], term, choice)
    return term


def _needing_care(choice: Choice, sources: Sources, library: Callable[[str], Group | None]) -> dict[Entry, Group]:
    """Gives the other forms of the library's functions that may call back what changes their data."""
    forms = {
        e.term.span: (e, form) for e in choice.before if e.position < 0 and (form := library(e.names[0] + FOR_CHANGES))
    }
    if not forms:
        return {}
    flow = Flow(in_sequence(choice, sources))
    outermost = {function.span: kind for function, kind in flow.functions if function.span in forms}

    def changes(data: str, term: Term) -> bool:
        if data.startswith("Queue."):
            return isinstance(term, Lambda) and term.name in ("Queue.add", "Queue.take")
        return effect_of(term) is Effect.CHANGES

    return dict(
        each for span, each in forms.items() if flow.may_call_back(outermost[span], partial(changes, each[0].names[0]))
    )


def with_store(
    choice: Choice, reach: Reach, sources: Sources, matches: Container[Span], library: Callable[[str], Group | None]
) -> Term:
    def in_order(term: Term) -> Term:
        """OCaml takes operands from right to left. The library is written for the other way."""
        return from_right_to_left(
            term, lambda part: stand_in(*sources.locate(part.span)), lambda let: let.span in matches
        )

    exact = {e: form for e in choice.before if e.position < 0 and (form := library(e.names[0] + IN_ORDER))}
    exact |= _needing_care(choice, sources, library)
    entries = sorted({*choice.before, *reach.of(exact.values()) - {*exact.values()}}, key=lambda entry: entry.position)
    term, is_silenced = in_order(choice.term), False
    for entry in reversed(entries):
        values = [in_order(value) if entry.position >= 0 else value for value in exact.get(entry, entry).values]
        is_past = 0 <= entry.position <= choice.past
        if not entry.names:
            term = TopLevel(entry.span, values[0], term, is_past)
        else:
            is_heard = is_past and not is_silenced and entry.is_computed and entry.key in reach.printing
            if is_heard or (choice.is_whole and entry.position > choice.past and entry.is_computed):
                term = TopLevel(entry.span, Const(entry.span, UNIT), term, is_past)  # which ends the item
            term = _around(entry, [*entry.names], values, term, choice)
        is_silenced |= isinstance(term, TopLevel) and is_past
    return with_sequences(remembering_exceptions(term))
