"""The one kind of term that every notation is read into, and that every machine takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from compiler.operators import Operator
from compiler.text.source import Span


# Terms compare by identity and have no repr: both would recurse past Python's limit on a deep term.
@dataclass(slots=True, eq=False, repr=False)
class Term:
    span: Span
    note: Any = field(init=False)  # unset, but in a copy that a machine has made to keep facts about each part

    def children(self) -> tuple["Term", ...]:
        return ()

    def with_children(self, new: Sequence["Term"]) -> "Term":
        """Gives a copy with other children, in the order that `children` gives them."""
        return self


@dataclass(slots=True, eq=False, repr=False)
class Var(Term):
    """A bound variable. In a nameless term, `index` counts the binders out to its own, from 0."""

    name: str
    index: int = -1


@dataclass(slots=True, eq=False, repr=False)
class Free(Term):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Const(Term):
    value: Any


@dataclass(slots=True, eq=False, repr=False)
class Lambda(Term):
    """A function. A `let` only binds names, a `partial` one has more parameters to come, and an `unpacking` one
    only hands its arguments on to the function that the source has.
    """

    params: tuple[str, ...]
    body: Term
    name: str | None = None
    role: Literal["function", "partial", "let", "unpacking"] = "function"

    def children(self) -> tuple[Term, ...]:
        return (self.body,)

    def with_children(self, new: Sequence[Term]) -> Term:
        return type(self)(self.span, self.params, new[0], self.name, self.role)


@dataclass(slots=True, eq=False, repr=False)
class Apply(Term):
    function: Term
    arguments: tuple[Term, ...]
    normal: bool = False

    def children(self) -> tuple[Term, ...]:
        return (self.function, *self.arguments)

    def with_children(self, new: Sequence[Term]) -> Term:
        return type(self)(self.span, new[0], tuple(new[1:]), self.normal)


@dataclass(slots=True, eq=False, repr=False)
class Primitive(Term):
    operator: Operator
    operands: tuple[Term, ...]
    # The source's own, where `operator` does as well for all that the program gives it. `print` may give it more.
    general: Operator | None = None

    def children(self) -> tuple[Term, ...]:
        return self.operands

    def with_children(self, new: Sequence[Term]) -> Term:
        return Primitive(self.span, self.operator, tuple(new), self.general)


@dataclass(slots=True, eq=False, repr=False)
class If(Term):
    test: Term
    then: Term
    otherwise: Term

    def children(self) -> tuple[Term, ...]:
        return self.test, self.then, self.otherwise

    def with_children(self, new: Sequence[Term]) -> Term:
        return If(self.span, new[0], new[1], new[2])


@dataclass(slots=True, eq=False, repr=False)
class LetRec(Term):
    params: tuple[str, ...]
    values: tuple[Term, ...]
    body: Term

    def children(self) -> tuple[Term, ...]:
        return (*self.values, self.body)

    def with_children(self, new: Sequence[Term]) -> Term:
        return type(self)(self.span, self.params, tuple(new[:-1]), new[-1])


@dataclass(slots=True, eq=False, repr=False)
class _Around(Term):
    body: Term

    def children(self) -> tuple[Term, ...]:
        return (self.body,)

    def with_children(self, new: Sequence[Term]) -> Term:
        return type(self)(self.span, new[0])


class Delay(_Around):
    __slots__ = ()


class Force(_Around):
    __slots__ = ()


class Marked(_Around):
    """A part that is printed in marks: the redex. No machine meets one."""

    __slots__ = ()


# The next five are for a machine with a store.
@dataclass(slots=True, eq=False, repr=False)
class Assign(Term):
    variable: Any  # a Var
    value: Term

    def children(self) -> tuple[Term, ...]:
        return self.variable, self.value

    def with_children(self, new: Sequence[Term]) -> Term:
        return Assign(self.span, new[0], new[1])


@dataclass(slots=True, eq=False, repr=False)
class Then(Term):
    first: Term
    rest: Term

    def children(self) -> tuple[Term, ...]:
        return self.first, self.rest

    def with_children(self, new: Sequence[Term]) -> Term:
        return Then(self.span, new[0], new[1])


@dataclass(slots=True, eq=False, repr=False)
class TopLevel(Then):
    """An item of a file, and the rest of them, which no continuation holds. A past one is run only for its effects."""

    is_past: bool

    def with_children(self, new: Sequence[Term]) -> Term:
        return TopLevel(self.span, new[0], new[1], self.is_past)


@dataclass(slots=True, eq=False, repr=False)
class Try(Term):
    """The handler binds what is raised, and raises again what it does not take."""

    body: Term
    handler: Any  # a Lambda
    catches: frozenset[str] | None = None  # the only constructors that it may take, if that is known

    def children(self) -> tuple[Term, ...]:
        return self.body, self.handler

    def with_children(self, new: Sequence[Term]) -> Term:
        return Try(self.span, new[0], new[1], self.catches)


class Declare(LetRec):
    """Declares variables that are undefined until they are assigned."""

    __slots__ = ()


# The next two are Scheme's. No machine meets them: `notations/scheme/arity.py` turns them into the others.
class Variadic(Lambda):
    """A function whose last parameter takes a list of all further arguments."""

    __slots__ = ()


class Spread(Apply):
    """A call whose one operand is the list of its arguments."""

    __slots__ = ()


def subterms(term: Term) -> Iterator[Term]:
    """Gives the term and everything in it, outside in and left to right."""
    pending = [term]
    while pending:
        term = pending.pop()
        yield term
        if type(term) is not Var and type(term) is not Const:
            pending += term.children()[::-1]


def compound_subterms(term: Term) -> Iterator[Term]:
    """Yields the `subterms` that are neither variables nor constants, which is twice as quick."""
    pending = [term]
    while pending:
        if (kind := type(term := pending.pop())) is not Var and kind is not Const:
            yield term
            pending += (term.operands if type(term) is Primitive else term.children())[::-1]


def binds(term: Term) -> tuple[str, ...]:
    """Gives the names that a term binds in all of its children."""
    return term.params if isinstance(term, (Lambda, LetRec)) else ()


def let(span: Span, names: Sequence[str], values: Sequence[Term], body: Term) -> Term:
    return Apply(span, Lambda(span, tuple(names), body, None, "let"), tuple(values))


def let_binder(term: Term) -> Lambda | None:
    """Gives the λ of a term that is a `let`."""
    if type(term) is Apply and type(function := term.function) is Lambda and function.role == "let":
        return function
    return None


def named(name: str, term: Term, curried: bool) -> Term:
    """Give a defined function its name. In a curried one, the call is complete at the innermost λ."""
    function = term
    while isinstance(function, Lambda) and function.name is None:
        function.name = name
        if not (curried and isinstance(function.body, Lambda)):
            break
        function.role = "partial"
        function = function.body
    return term
