"""The terms that `beta` reduces, and substitution in them.

Parts are shared, and each notes its free names, so substitution copies only the paths that lead to its variable.
"""

from dataclasses import dataclass
from itertools import count
from typing import Any

from compiler.limits import tick
from compiler.terms import Const, Free, Lambda, LetRec, Term, Var, binds, let_binder
from compiler.text.source import Span
from machines.values import Closure, Env

NO_NAMES: frozenset[str] = frozenset()
_UNSEEN, VALUE, NORMAL = range(3)  # how far a term is known to be reduced


@dataclass(slots=True)
class _Note:
    free: frozenset[str]  # a free variable's name and a definition's count, since no binder may take them
    reduced: int = _UNSEEN
    applied: Env | None = None  # for the debugger: the arguments that a curried function has had
    unfolded: tuple[LetRec, Term] | None = None  # a definition's, kept so that a function stays one object


@dataclass(slots=True, eq=False, repr=False)
class Defined(Free):
    """A definition, which shows as its name."""

    group: LetRec

    @property
    def value(self) -> Term:
        return self.group.values[self.group.params.index(self.name)]

    @property
    def unfolded(self) -> Term:
        if self.value.note.unfolded is None or self.value.note.unfolded[0] is not self.group:
            self.value.note.unfolded = self.group, opened(self.group, self.value)
        term: Term = self.value.note.unfolded[1]
        return term


def noted(term: Any, free: frozenset[str] = NO_NAMES) -> Any:
    for child in term.children():
        more = child.note.free
        free = free if more <= free else more if free <= more else free | more
    term.note = _Note(free if free.isdisjoint(binds(term)) else free.difference(binds(term)))
    return term


def variable(span: Span, name: str) -> Term:
    term: Term = noted(Var(span, name), frozenset([name]))
    return term


def copied(term: Term) -> Term:
    tick()
    if isinstance(term, Var | Free):
        copy: Term = noted(type(term)(term.span, term.name), frozenset([term.name]))
    else:
        parts = [copied(child) for child in term.children()]
        copy = noted(Const(term.span, term.value) if isinstance(term, Const) else term.with_children(parts))
    return copy


def substituted(term: Term, values: dict[str, Term]) -> Term:
    """Gives term[name := value] for each of them. A binder is renamed only where it would capture."""
    done: dict[Term, Term] = {}  # so that a shared part stays shared

    def inside(term: Term) -> Any:
        if term.note.free.isdisjoint(values) or isinstance(term, Free):
            return term
        if type(term) is Var:
            value = values[term.name]
            return (
                noted(Defined(term.span, value.name, value.group), value.note.free) if type(value) is Defined else value
            )
        if term not in done:
            if isinstance(term, Lambda | LetRec):
                done[term] = under_binder(term)
            elif isinstance(term, Const):
                arriving = [value.note.free for name, value in values.items() if name in term.note.free]
                done[term] = noted(
                    Const(term.span, in_data(term.value)), term.note.free.difference(values).union(*arriving)
                )
            else:
                done[term] = noted(term.with_children([inside(child) for child in term.children()]))
        return done[term]

    def in_data(value: Any) -> Any:
        if type(value) is tuple:
            return in_data(value[0]), in_data(value[1])
        if type(value) is Closure:
            return as_value(inside(value.term))
        return inside(value) if isinstance(value, Term) else value

    def under_binder(term: Lambda | LetRec) -> Any:
        inner = {name: value for name, value in values.items() if name in term.note.free and name not in term.params}
        captured = [name for name in term.params if any(name in value.note.free for value in inner.values())]
        if not captured and len(inner) == len(values):
            return noted(term.with_children([inside(child) for child in term.children()]))
        taken = term.note.free.union(term.params, *[value.note.free for value in inner.values()])
        names: dict[str, str] = {}
        for name in captured:
            names[name] = _fresh(name, taken.union(names.values()))
            inner[name] = variable(term.span, names[name])
        copy: Any = term.with_children([substituted(child, inner) for child in term.children()])
        copy.params = tuple(names.get(name, name) for name in term.params)
        return noted(copy)

    result: Term = inside(term)
    return result


def _fresh(name: str, taken: frozenset[str]) -> str:
    stem = name.rstrip("0123456789") if name[0].isalpha() else "v"
    return next(new for number in count(1) if (new := f"{stem}{number}") not in taken)


def opened(group: LetRec, term: Term) -> Term:
    """Gives a term from inside a group of definitions, with each of their names standing for its definition."""
    free = NO_NAMES.union(*[value.note.free for value in group.values]).difference(group.params)
    names = [name for name in group.params if name in term.note.free]
    return substituted(term, {name: noted(Defined(group.span, name, group), free | {name}) for name in names})


def as_definitions(term: Term, groups: int) -> Any:
    """A program's outermost `let`s are its definitions. As `letrec`s they keep their names."""
    if groups and isinstance(term, LetRec):
        return noted(term.with_children([*term.values, as_definitions(term.body, groups - 1)]))
    if not (groups and (binder := let_binder(term))):
        return term
    body, value = as_definitions(binder.body, groups - 1), term.children()[1]
    if binder.params[0] in value.note.free:  # an earlier definition of the same name
        return noted(term.with_children([noted(binder.with_children([body])), value]))
    return noted(LetRec(term.span, binder.params, (value,), body))


def spelt_out(term: Term, done: dict[Term, Term]) -> Term:
    """A pure result has its definitions in it, as on the other machines."""
    if not term.note.free:
        return term
    if term not in done:
        is_defined = type(term) is Defined
        parts = [
            spelt_out(child, done) for child in ([term.unfolded] if isinstance(term, Defined) else term.children())
        ]
        done[term] = parts[0] if is_defined else term.with_children(parts)
    return done[term]


def as_value(term: Term) -> Any:
    """Gives a term as the primitives and the debugger take it."""
    term = term.unfolded if type(term) is Defined and type(term.value) is Lambda else term
    return term.value if type(term) is Const else Closure(term, None) if type(term) is Lambda else term


def as_term(span: Span, value: Any, free: frozenset[str]) -> Any:
    if type(value) is Closure:
        return value.term
    return value if isinstance(value, Term) else noted(Const(span, value), free if type(value) is tuple else NO_NAMES)
