"""What a table's value stands for in the program: data, a function with its environment, or a term."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from compiler.limits import deep_recursion
from compiler.terms import Const, Lambda, LetRec, Term, Var, binds
from machines.tables.operations import function, is_free
from machines.tables.terms import Binding, Bound, Embedded, Phrase, free_names, scope_of, substituted
from machines.tables.values import Map, Word, cells, env_of
from machines.values import Closure, Env


@dataclass(frozen=True, eq=False)
class Unread:
    """A closure whose environment is not understood, and which is shown as the table has it."""

    word: Word


def without_its_name(item: Any) -> Any:
    """An environment may be a list of pairs, each of a variable and its value."""
    is_a_pair = type(item) is Word and not item.shape.name and len(item.parts) == 2 and type(item.parts[0]) is Bound
    return item.parts[1] if is_a_pair else item


def meaning_of(value: Any) -> Any:
    """A `Closure` holds the table's own value as its code. What means nothing in the program stays as it is."""
    value = value.value if isinstance(value, Const) else value
    if type(value) is Word and type(value.origin) is not Phrase:
        if not hasattr(value, "meaning"):
            value.meaning = value.origin if is_free(value) else _closure(value) or value
        return value.meaning
    return Closure(value, None, value) if type(value) is Lambda else value


def _closure(word: Word) -> Closure | None:
    """Reads a word of a term, or of code, and an environment. A word that wraps one closure means that."""
    terms = [part for part in word.parts if isinstance(part, Term) and type(part) is not Bound]
    binders = [part for part in word.parts if type(part) is Bound]
    others = [part for part in word.parts if not isinstance(part, Term)]
    origin = word.origin.values[0] if type(word.origin) is LetRec else word.origin
    if len(terms) == 1 and len(others) <= 1:
        term = function(binders[-1], terms[0], None) if binders else terms[0]
        term = origin if type(origin) is Lambda and origin.body is term else term
        if not others and type(term) is not Lambda:
            return None
    elif not terms and type(origin) is Lambda and any(type(part) is list for part in others):
        term = origin
        code = [part for part in others if _is_code_of(part, origin)][:1]
        others = [part for part in others if not (code and part is code[0])]
    else:
        return None
    scope = scope_of(word.origin if type(word.origin) is LetRec and term is origin else term)
    return Closure(term, environment_from(others[-1], scope) if others else None, word)


def _is_code_of(part: Any, origin: Lambda) -> bool:
    first = part[0] if type(part) is list and not env_of(part) else None
    inner = first.origin if type(first) is Word else None
    return inner is not None and origin.span.start <= inner.span.start <= inner.span.end <= origin.span.end


def environment_from(value: Any, scope: Binding | None) -> Env | None:
    """Gives a labelled environment as it is. A list, or pairs nested as in the CAM, gets the scope's names."""
    if (env := env_of(value)) and env.names[0]:
        return env
    named: list[tuple[str, Lambda | None, Any]]
    if type(value) is Map:
        named = [(key.name, None, held) for key, held in value.entries() if isinstance(key, Var)]
    elif type(value) is list and all(without_its_name(cell[0]) is not cell[0] for cell in cells(value)):
        named = [(cell[0].parts[0].name, None, cell[0].parts[1]) for cell in cells(value)]
    else:
        named = [
            (each.names[0], each.function, held) for each, held in zip(_bindings(scope), _items(value), strict=False)
        ]
    env = None
    for name, binder, held in reversed(named):
        env = Env(held, env, (name,), binder, 0)
    return env


def _bindings(scope: Binding | None) -> Iterator[Binding]:
    while scope:
        yield scope
        scope = scope.outer


def _items(value: Any) -> Iterator[Any]:
    yield from (cell[0] for cell in cells(value))
    while type(value) is Word and len(value.parts) == 2:
        value, item = value.parts
        yield item


def with_names(whole: Term) -> Term:
    """Gives the term with names for the Λ and #n that the table has built."""
    with deep_recursion():
        if not _has_nameless(whole, set()):
            return whole
        taken = free_names(whole)
        supply = (name for number in count() for stem in "xyzuvw" if (name := f"{stem}{number or ''}") not in taken)
        names: list[str] = []
        done: dict[tuple[Term, int], Term] = {}

        def named(term: Term, depth: int) -> Term:
            if isinstance(term, Var):
                name = names[depth - 1 - term.index] if 0 <= term.index < depth else term.name or f"#{term.index}"
                return Var(term.span, name, term.index)
            if (term, depth) not in done:
                inner = depth + len(binds(term))
                names.extend(next(supply) for _ in range(inner - len(names)))
                copy = done[term, depth] = term.with_children([named(child, inner) for child in term.children()])
                if isinstance(copy, Lambda | LetRec):
                    copy.params = tuple(names[depth:inner])
            return done[term, depth]

        return named(whole, 0)


def _has_nameless(term: Term, seen: set[Term]) -> bool:
    if term in seen:
        return False
    seen.add(term)
    is_nameless = not term.name if isinstance(term, Var) else "" in binds(term)
    return is_nameless or any([_has_nameless(child, seen) for child in term.children()])  # noqa: C419


def without_locations(term: Any, stores: tuple[Map, ...], entered: frozenset[str] = frozenset()) -> Any:
    """Gives a term whose variables have been replaced by places in a store, with what those hold."""
    for name in sorted(free_names(term) - entered):
        for held in [store.pairs[name] for store in stores if type(store) is Map and name in store.pairs][:1]:
            held = without_locations(held, stores, entered | {name}) if isinstance(held, Term) else held
            term = substituted(term, name, held, lambda _: None)
    return term.value if type(term) is Embedded else term
