"""Which definitions a term needs, and in what order they are bound."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from compiler.passes.scope import Scope
from compiler.terms import Lambda, LetRec, Term, Var, let
from compiler.text.source import Span

Key = TypeVar("Key", bound=Hashable)
_DONE = 2**62


class Group(NamedTuple, Generic[Key]):
    members: list[Key]
    recursive: bool


def groups_needed(roots: Iterable[Key], uses: Callable[[Key], Iterable[Key]]) -> list[Group[Key]]:
    """Finds, by Tarjan's algorithm: groups of mutually recursive definitions, each after those that it uses."""
    groups: list[Group[Key]] = []
    path: list[Key] = []
    positions: dict[Key, int] = {}

    def visit(key: Key) -> int:
        """Gives the lowest position on the path that the definition leads back to."""
        if key in positions:
            return positions[key]
        position = positions[key] = len(path)
        path.append(key)
        lowest = min([visit(used) for used in uses(key)], default=_DONE)
        if lowest < position:
            return lowest
        groups.append(Group(path[position:], lowest == position))
        positions.update(dict.fromkeys(path[position:], _DONE))
        del path[position:]
        return _DONE

    for root in roots:
        visit(root)
    return groups


def bind(span: Span, names: Sequence[str], values: Sequence[Term], body: Term, recursive: bool) -> Term:
    return LetRec(span, tuple(names), tuple(values), body) if recursive else let(span, names, values, body)


def outer_names(term: Term) -> list[str]:
    """Gives the variables that a term leaves to its surroundings, in the order that they first occur."""
    found: dict[str, None] = {}
    inner: Scope[None] = Scope()

    def walk(term: Term) -> None:
        if type(term) is Var:
            if term.name not in inner:
                found[term.name] = None
            return
        names = term.params if isinstance(term, (Lambda, LetRec)) else ()
        if names:
            inner.enter([(name, None) for name in names])
        for child in term.children():
            walk(child)
        if names:
            inner.leave()

    walk(term)
    return list(found)
