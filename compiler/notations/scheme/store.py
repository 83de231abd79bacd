"""Scheme's top level as it really is, for a machine with a store: each name is a location, and `define` assigns it."""

from collections.abc import Sequence

from compiler.notations.reading.script import Choice
from compiler.notations.scheme.bodies import bind_group
from compiler.notations.scheme.library import FOR_CHANGES
from compiler.notations.scheme.top_level import names_in
from compiler.passes.definitions import groups_needed
from compiler.passes.effects import declared
from compiler.terms import Assign, Term, TopLevel, Var, let


def with_locations(choice: Choice, careful: Sequence[str] = ()) -> Term:
    """The program sees the library's `careful` names in their forms for changing data."""
    term, span = choice.term, choice.term.span
    library = {entry.names[0]: entry for entry in choice.before if entry.position < 0}
    items = [entry for entry in choice.before if entry.position >= 0]
    names = dict.fromkeys(name for entry in items for name in entry.names)
    # A name that is defined only further down has a location that is still empty.
    names |= dict.fromkeys(n for e in (*items, choice.last, *choice.given) for n in names_in(e) if n not in library)
    for entry in reversed(items):
        item = Assign(entry.span, Var(entry.span, entry.names[0]), entry.term) if entry.names else entry.term
        term = TopLevel(entry.span, item, term, entry.position <= choice.past)
    span = term.span
    hidden = [name for name in names if name in library]  # each has the library's meaning until it is defined
    for name in hidden:
        term = TopLevel(
            span._replace(end=span.start), Assign(span, Var(span, name), Var(span, f"‹{name}›")), term, False
        )
    term = declared(span, names, term)
    term = let(span, [f"‹{name}›" for name in hidden], [Var(span, name) for name in hidden], term) if hidden else term
    term = let(span, careful, [Var(span, name + FOR_CHANGES) for name in careful], term) if careful else term
    for members, recursive in reversed(groups_needed(sorted(library), lambda name: names_in(library[name]))):
        term = bind_group(span, members, [library[name].term for name in members], term, recursive)
    return term
