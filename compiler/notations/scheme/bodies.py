"""`letrec*`: a body's definitions, which see each other and are evaluated in order.

The machines fill a group's places all at once, so each value gets a group of its own. Where that would move a value, or
put one in a circle, it is right only for a program without effects. So such a `Body` is settled at linking.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compiler.passes.definitions import Group, bind, groups_needed
from compiler.passes.effects import declared, evaluated_at_once, runs_code
from compiler.passes.flow import rewritten
from compiler.terms import Assign, Lambda, LetRec, Term, Var, compound_subterms, let
from compiler.text.source import Span


@dataclass(slots=True, eq=False, repr=False)
class Body(LetRec):
    """An expression between the definitions is among the values, under a name that no source can spell."""

    groups: Sequence[Group[str]]
    needs_store: bool  # a value may be used before it is defined

    def with_children(self, new: Sequence[Term]) -> Term:
        return Body(self.span, self.params, tuple(new[:-1]), new[-1], self.groups, self.needs_store)


def in_order(span: Span, values: Mapping[str, Term], uses: Mapping[str, Sequence[str]], body: Term) -> Term:
    """`uses` has the names that each value mentions."""
    if all(isinstance(value, Lambda) for value in values.values()):
        return LetRec(span, tuple(values), tuple(values.values()), body) if values else body
    groups, places = groups_needed(values, uses.__getitem__), {name: at for at, name in enumerate(values)}
    computed = [name for name in values if not isinstance(values[name], Lambda)]
    bound = [(name, group.recursive) for group in groups for name in group.members if name in computed]
    latest, needs_store = dict[str, int](), False
    for members, _ in groups:
        reached = max([latest.get(used, -1) for name in members for used in uses[name]], default=-1)
        own = [name for name in members if not isinstance(values[name], Lambda)]
        needs_store |= len(own) > 1 or any(reached > places[name] and _may_use_a_name(values[name]) for name in own)
        latest |= dict.fromkeys(members, max([reached, *(places[name] for name in own)]))
    whole = Body(span, tuple(values), tuple(values.values()), body, groups, needs_store)
    is_plain = bound == [(name, False) for name in computed] and not any(map(_is_expression, values))
    return _by_groups(whole) if is_plain else whole


def bodies_in(term: Term) -> list[Body]:
    return [part for part in compound_subterms(term) if type(part) is Body]


def settled(term: Term, has_store: bool) -> Term:
    bodies = bodies_in(term)
    return rewritten(term, dict.fromkeys(bodies, _by_assignment if has_store else _by_groups)) if bodies else term


def _may_use_a_name(value: Term) -> bool:
    return runs_code(value) or any(type(part) is Var for part in evaluated_at_once(value))


def _is_expression(name: str) -> bool:
    """A variable of our own that later definitions use ends in a dot."""
    return name.startswith("‹") and not name.endswith("·›")


def _by_groups(whole: Body) -> Term:
    values, term = dict(zip(whole.params, whole.values, strict=True)), whole.body
    for names, recursive in reversed(whole.groups):
        term = bind_group(whole.span, names, [values[name] for name in names], term, recursive)
    return term


def _by_assignment(whole: Body) -> Term:
    term = whole.body
    for name, value in zip(whole.params[::-1], whole.values[::-1], strict=True):
        step = value if _is_expression(name) else Assign(value.span, Var(value.span, name), value)
        term = let(whole.span, ["‹›"], [step], term)
    return declared(whole.span, [name for name in whole.params if not _is_expression(name)], term)


def bind_group(span: Span, names: list[str], values: list[Term], body: Term, recursive: bool) -> Term:
    """A value may call the procedures of its own group, whose places are still empty, so it gets a copy of them."""
    procedures = {name: value for name, value in zip(names, values, strict=True) if isinstance(value, Lambda)}
    if procedures and len(procedures) < len(names):
        own = tuple(procedures), tuple(procedures.values())
        values = [each if isinstance(each, Lambda) else LetRec(each.span, own[0], own[1], each) for each in values]
    return bind(span, names, values, body, recursive)
