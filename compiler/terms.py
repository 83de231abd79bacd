"""The one kind of term that every notation is read into, and that every machine takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

from compiler.text.source import Span


class Operator(Enum):
    """A built-in operation: its Lispkit name, its sign in λ notation and its number of operands."""

    ADD = "+", 2
    SUB = "-", 2
    MUL = "*", 2
    DIV = "/", 2
    REM = "%", 2
    EQ = "==", 2
    LEQ = "<=", 2
    LT = "<", 2
    GEQ = ">=", 2
    GT = ">", 2
    CONS = "cons", 2
    CAR = "head", 1
    CDR = "tail", 1
    ATOM = "atom", 1

    def __init__(self, sign: str, arity: int) -> None:
        self.sign = sign
        self.arity = arity

    __hash__ = object.__hash__  # Enum's own is a Python function, and operators are looked up at every δ


# How tightly each infix sign binds.
PRECEDENCE = {"==": 1, "<=": 1, "<": 1, ">=": 1, ">": 1, "+": 2, "-": 2, "*": 3, "/": 3, "%": 3}


# Terms compare by identity and have no repr: both would recurse past Python's limit on a deep term.
@dataclass(slots=True, eq=False, repr=False)
class Term:
    span: Span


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
    """A function. A `let` is one that is applied on the spot; a `partial` one has more parameters to come."""

    params: tuple[str, ...]
    body: Term
    name: str | None = None
    role: Literal["function", "partial", "let"] = "function"


@dataclass(slots=True, eq=False, repr=False)
class Apply(Term):
    function: Term
    arguments: tuple[Term, ...]
    normal: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Primitive(Term):
    operator: Operator
    operands: tuple[Term, ...]


@dataclass(slots=True, eq=False, repr=False)
class If(Term):
    test: Term
    then: Term
    otherwise: Term


@dataclass(slots=True, eq=False, repr=False)
class LetRec(Term):
    params: tuple[str, ...]
    values: tuple[Term, ...]
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Delay(Term):
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Force(Term):
    body: Term


def children(term: Term) -> tuple[Term, ...]:
    match term:
        case Apply():
            return (term.function, *term.arguments)
        case Lambda() | Delay() | Force():
            return (term.body,)
        case Primitive():
            return term.operands
        case If():
            return (term.test, term.then, term.otherwise)
        case LetRec():
            return (*term.values, term.body)
    return ()


def with_children(term: Term, new: Sequence[Term]) -> Term:
    """A copy of the term with other children, in the order that `children` gives them."""
    match term:
        case Apply():
            return Apply(term.span, new[0], tuple(new[1:]), term.normal)
        case Lambda():
            return Lambda(term.span, term.params, new[0], term.name, term.role)
        case Delay() | Force():
            return type(term)(term.span, new[0])
        case Primitive():
            return Primitive(term.span, term.operator, tuple(new))
        case If():
            return If(term.span, *new)
        case LetRec():
            return LetRec(term.span, term.params, tuple(new[:-1]), new[-1])
    return term


def subterms(term: Term) -> Iterator[Term]:
    """The term and everything in it, outside in and left to right."""
    pending = [term]
    while pending:
        term = pending.pop()
        yield term
        pending.extend(reversed(children(term)))


def binds(term: Term) -> tuple[str, ...]:
    """The names that a term binds in all of its children."""
    return term.params if isinstance(term, (Lambda, LetRec)) else ()


def let(span: Span, names: Sequence[str], values: Sequence[Term], body: Term) -> Term:
    return Apply(span, Lambda(span, tuple(names), body, role="let"), tuple(values))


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
