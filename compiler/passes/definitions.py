"""Top-level definitions, and how a term gets the ones that it uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from compiler.passes.scope import Scope
from compiler.terms import LetRec, Term, Var, binds, children, let
from compiler.text.diagnostics import Report
from compiler.text.source import Span


class Item(NamedTuple):
    """A top-level term, or the right side of a top-level definition."""

    term: Term
    pure: bool = True  # only variables, constants, one-parameter λs, applications and plain lets
    curried: bool = True  # every function takes one argument


@dataclass
class Items:
    """What a reader makes of a file."""

    terms: list[Item] = field(default_factory=list)
    definitions: dict[str, Item] = field(default_factory=dict)

    def define(self, report: Report, name: str, span: Span, item: Item) -> None:
        if name in self.definitions:
            report.error(span, f"defined twice: {name}", "rename one of the two")
        self.definitions[name] = item


def with_definitions(item: Item, definitions: Mapping[str, Item]) -> Item:
    """Wrap a term in the definitions that it uses: `let` for each, or `letrec` for a recursive group.

    One that it does not use is left out, so it costs no steps and may even loop.
    """
    if not definitions:
        return item
    term, pure, curried = item
    groups = _Groups(definitions)
    for names in reversed(groups.needed_by(term)):
        used = [definitions[name] for name in names]
        values = tuple(definition.term for definition in used)
        recursive = len(names) > 1 or names[0] in groups.uses[names[0]]
        span = item.term.span
        term = LetRec(span, tuple(names), values, term) if recursive else let(span, names, values, term)
        pure = pure and not recursive and used[0].pure
        curried = curried and all(definition.curried for definition in used)
    return Item(term, pure, curried)


def _outer_names(term: Term, scope: Scope[None], found: dict[str, None]) -> Iterable[str]:
    if isinstance(term, Var) and term.name not in scope:
        found[term.name] = None
    scope.enter((name, None) for name in binds(term))
    for child in children(term):
        _outer_names(child, scope, found)
    scope.leave()
    return found


class _Groups:
    """Tarjan's algorithm: groups of mutually recursive definitions, each after those that it uses."""

    def __init__(self, definitions: Mapping[str, Item]) -> None:
        self.definitions = definitions
        self.uses: dict[str, Iterable[str]] = {}
        self._path: list[str] = []
        self._position: dict[str, int] = {}  # of the names on the path
        self._groups: list[list[str]] = []

    def needed_by(self, term: Term) -> list[list[str]]:
        for name in _outer_names(term, Scope(), {}):
            self._visit(name)
        return self._groups

    def _visit(self, name: str) -> int:
        """The lowest position on the path that the name leads back to."""
        if name in self.uses:
            return self._position.get(name, len(self.definitions))
        self.uses[name] = _outer_names(self.definitions[name].term, Scope(), {})
        position = self._position[name] = len(self._path)
        self._path.append(name)
        lowest = min([position] + [self._visit(used) for used in self.uses[name]])
        if lowest < position:
            return lowest
        self._groups.append(self._path[position:])
        for member in self._groups[-1]:
            del self._position[member]
        del self._path[position:]
        return len(self.definitions)
