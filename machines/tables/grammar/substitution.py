"""Substitution in a table's own forms, which captures nothing. `binds` says where each name is bound."""

from collections.abc import Callable, Iterable
from typing import Any

from machines.tables.grammar.productions import Grammar
from machines.tables.terms import unused_name
from machines.tables.values import Map, Word, cells, items_of, linked, make_word, shape_of

_NONE = frozenset[str]()


def is_name(value: Any, grammar: Grammar) -> bool:
    if type(value) is not Word or value.parts:
        return False
    return value.shape.name[0].isidentifier() and value.shape.name not in grammar.literals


class Substitution:
    def __init__(self, grammar: Grammar, spend: Callable[[int], None]) -> None:
        self._grammar, self._spend = grammar, spend

    def _names_in(self, binder: Any) -> list[str]:
        items = items_of(binder) if type(binder) is list else [binder]
        return [each.shape.name for each in items if is_name(each, self._grammar)]

    def _bound_in(self, word: Word, place: int) -> list[str] | None:
        """Gives the names that a word binds in one of its parts, or None if that part is a binder."""
        binders = self._grammar.binders.get(word.shape.name, ())
        if any(binder == place for binder, _ in binders):
            return None
        return [name for binder, scope in binders if scope == place for name in self._names_in(word.parts[binder])]

    def free(self, value: Any) -> frozenset[str]:
        """A word that holds a map is closed, and so is one that holds a list and is no form: a closure, for example."""
        if type(value) is list:
            return _NONE.union(*[self.free(cell[0]) for cell in cells(value)])
        if type(value) is not Word:
            return _NONE
        if not hasattr(value, "names"):
            closing: Iterable[type] = (Map,) if value.shape.name in self._grammar.forms else (Map, list)
            parts = () if any(type(part) in closing for part in value.parts) else value.parts
            inside = [(self.free(part), self._bound_in(value, place)) for place, part in enumerate(parts)]
            names = [names.difference(bound) for names, bound in inside if bound is not None]
            value.names = _NONE.union(*names, self._names_in(value))
        return value.names

    def substituted(self, target: Any, name: str, value: Any) -> Any:
        if name not in self.free(target):
            return target
        self._spend(1)
        if type(target) is list:
            return linked([self.substituted(cell[0], name, value) for cell in cells(target)])
        if not target.parts:
            return value
        word, parts = self._without_capture(target, name, value), []
        for place, part in enumerate(word.parts):
            bound = self._bound_in(word, place)
            parts.append(part if bound is None or name in bound else self.substituted(part, name, value))
        return make_word(word.shape, tuple(parts), word.origin)

    def _without_capture(self, word: Word, name: str, value: Any) -> Word:
        binders, parts = self._grammar.binders.get(word.shape.name, ()), list(word.parts)
        for binder in dict.fromkeys(binder for binder, _ in binders):
            scopes, names = [scope for each, scope in binders if each == binder], self._names_in(parts[binder])
            if name in names or not any(name in self.free(parts[scope]) for scope in scopes):
                continue
            for old in [each for each in names if each in self.free(value)]:
                taken = self.free(value).union(*[self.free(part) for part in parts], self._grammar.literals)
                new = make_word(shape_of(unused_name(old, taken), 0), (), word.origin)
                for place in (binder, *scopes):
                    parts[place] = self.substituted(parts[place], old, new)
        return make_word(word.shape, tuple(parts), word.origin)
