"""The program's terms as a table has them: with words inside, and each knowing the variables that are in its scope."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from compiler.limits import deep_recursion, tick
from compiler.passes.definitions import bind, groups_needed, outer_names
from compiler.program import Program
from compiler.terms import Apply, Const, Free, Lambda, LetRec, Term, Var, binds, let, let_binder
from compiler.text.source import NOWHERE
from machines.tables.values import DATA, Word, make_word, shape_of

FRESH = -2  # in place of an index, in a variable that `where new` has made


class Let(Apply):
    """This is a `let` in a table with a pattern for it, where it is no application."""

    __slots__ = ()

    def with_children(self, new: Any) -> Term:
        return Let(self.span, new[0], tuple(new[1:]))


class Embedded(Const):
    """A value of the table's that stands inside a term. A pattern sees the value."""

    __slots__ = ()


@dataclass(slots=True, eq=False, repr=False)
class Bound(Var):
    """The x of λx.b, or of a `let`."""

    binder: Any = None


@dataclass(slots=True, eq=False, repr=False)
class Phrase(Term):
    """A part of a program in the table's own language: its place, and the value that the table sees."""

    value: Any = None
    parts: Sequence[Term] = ()
    labels: dict[str, int] = field(default_factory=dict)  # of a whole list of items

    def children(self) -> tuple[Term, ...]:
        return tuple(self.parts)


@dataclass(slots=True, eq=False, repr=False)
class Binding:
    """The innermost variable of a scope."""

    names: tuple[str]
    function: Lambda | None  # None for a recursive definition
    level: int
    outer: "Binding | None"


@dataclass(slots=True)
class Note:
    scope: Binding | None = None
    free: frozenset[str] | None = None  # its names, once substitution has asked


def scope_of(term: Term | None) -> Binding | None:
    try:
        scope: Binding | None = term.note.scope  # type: ignore[union-attr]
    except AttributeError:
        return None
    return scope


def prepared(program: Program, words: Collection[str], has_let: bool) -> Any:
    """Gives the t of `start t`."""

    def convert(term: Term, scope: Binding | None) -> Term:
        tick()
        if type(term) is Free and term.name in words:
            term.note = Note(scope)
            return Embedded(term.span, make_word(shape_of(term.name, 0), (), term))
        # A binding names its λ, so that is made before its body.
        copy = Const(term.span, term.value) if type(term) is Const else replace(term)
        inner = scope
        for name in binds(term):
            inner = Binding((name,), copy if type(copy) is Lambda else None, inner.level + 1 if inner else 0, inner)
        parts = [convert(child, inner) for child in term.children()]
        if type(copy) is Lambda:
            copy.body = parts[0]
        elif has_let and term in lets:
            copy = Let(term.span, parts[0], (parts[1],))
        else:
            copy = copy.with_children(parts)
        copy.note = Note(scope)
        return copy

    with deep_recursion():
        term = replace(program, term=_one_at_a_time(program.term, has_let)).nameless
        lets = _lets_in(term) if has_let else set()
        outer = None
        for level, name in enumerate(program.open_in):
            outer = Binding((name,), None, level, outer)
        return unwrapped(convert(term, outer))


def _one_at_a_time(term: Term, splits_lets: bool) -> Term:
    """Gives each `let` and `letrec` with one definition, wherever that means the same."""
    tick()
    term = term.with_children([_one_at_a_time(child, splits_lets) for child in term.children()])
    if isinstance(term, LetRec) and (len(term.params) != 1 or type(term.values[0]) is not Lambda):
        values, body = dict(zip(term.params, term.values, strict=True)), term.body
        groups = groups_needed(values, lambda name: [used for used in outer_names(values[name]) if used in values])
        for names, is_recursive in reversed(groups):
            span = values[names[0]].span if len(names) > 1 else term.span
            body = bind(span, names, [values[name] for name in names], body, is_recursive)
        return body
    if splits_lets and (binder := let_binder(term)) and len(binder.params) == len(operands := term.children()[1:]) > 1:
        if any(name in binder.params for operand in operands[1:] for name in outer_names(operand)):
            return term
        body = binder.body
        for name, operand in reversed(list(zip(binder.params, operands, strict=True))):
            body = let(term.span, [name], [operand], body)
        return body
    return term


def _lets_in(whole: Term) -> set[Term]:
    """A `let` that still has several definitions stays the application that it is."""
    lets, pending = set[Term](), [whole]
    while pending:
        term = pending.pop()
        pending += term.children()
        if (binder := let_binder(term)) and not (type(binder.body) is Lambda and binder.body.role == "let"):
            lets.add(term)
    return lets


def unwrapped(term: Any) -> Any:
    return term.value if type(term) is Embedded else term


def wrapped(value: Any) -> Term:
    if isinstance(value, Term):
        return value
    return Const(NOWHERE, value) if isinstance(value, DATA) else Embedded(NOWHERE, value)


def origin_of(value: Any, looks_inside: bool) -> Term | None:
    """Gives the term that a value is, holds as ⟨t, E⟩ does, or was made for."""
    if type(value) is not Word:
        return value if isinstance(value, Term) else None
    is_the_programs_own = not looks_inside or getattr(value.origin, "value", None) is value
    for part in () if is_the_programs_own else value.parts:
        if isinstance(part, Term) and type(part) is not Bound and part.span.end:
            return part
    return value.origin


def free_names(value: Any) -> frozenset[str]:
    """A word that holds a list or a map, as a closure or a continuation does, is taken to be closed."""
    if isinstance(value, Var | Free):
        return frozenset([value.name])
    if type(value) is Word:
        if not hasattr(value, "free"):
            is_open = all(isinstance(part, (Term, Word, *DATA)) for part in value.parts)
            value.free = frozenset[str]().union(*[free_names(part) for part in value.parts if is_open])
        return value.free
    if not isinstance(value, Term) or type(value) is Const:
        return frozenset()
    if type(getattr(value, "note", None)) is not Note:
        value.note = Note()
    if value.note.free is None:
        parts = [value.value] if type(value) is Embedded else value.children()
        value.note.free = frozenset[str]().union(*[free_names(part) for part in parts]).difference(binds(value))
    names: frozenset[str] = value.note.free
    return names


def substituted(target: Any, name: str, value: Any, spend: Callable[[int], None]) -> Any:
    """Gives target[name := value]. It copies only the paths to the variable. A binder that would capture is renamed."""
    arriving, done = free_names(value), dict[int, Any]()

    def inside(part: Any) -> Any:
        if name not in free_names(part) or type(part) is Free:
            return part
        if isinstance(part, Var):
            return value
        if id(part) not in done:
            spend(1)
            done[id(part)] = copied(part)
        return done[id(part)]

    def copied(part: Any) -> Any:
        if type(part) is Word:
            return make_word(part.shape, tuple([inside(each) for each in part.parts]), part.origin)
        if type(part) is Embedded:
            return Embedded(part.span, inside(part.value))
        for old in [each for each in binds(part) if each in arriving]:
            new = unused_name(old, arriving | free_names(part) | {*part.params})
            renamed = [wrapped(substituted(child, old, Var(part.span, new), spend)) for child in part.children()]
            part = part.with_children(renamed)
            part.params = tuple([new if each == old else each for each in part.params])
            done[id(renamed)] = renamed  # held, so that no id is used again
        return part.with_children([wrapped(inside(child)) for child in part.children()])

    return unwrapped(inside(target))


def unused_name(name: str, taken: Collection[str]) -> str:
    stem = name.rstrip("0123456789") if name[:1].isalpha() else "v"
    return next(new for number in count(1) if (new := f"{stem}{number}") not in taken)
