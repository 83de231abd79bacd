"""What the machines hold besides data: environments, closures and cells. And why they stop short."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from compiler.faults import FaultKind
from compiler.terms import Const, Lambda, Term


class Stuck(Exception):
    """No rule applies. If values are given, `{0}`, `{1}`… in the reason stand for them."""

    def __init__(self, reason: str, *values: Any, kind: FaultKind = FaultKind.OTHER) -> None:
        super().__init__(reason)
        self.reason = reason
        self.values = values
        self.kind = kind


def unsupported(reason: str, *values: Any) -> Stuck:
    return Stuck(reason, *values, kind=FaultKind.UNSUPPORTED)


def not_a_function(value: Any) -> Stuck:
    return Stuck("{0} is applied to an argument, but it is not a function", value)


def bad_index(reason: str, *values: Any) -> Stuck:
    return Stuck(f"index out of bounds: {reason}", *values, kind=FaultKind.BAD_INDEX)


class LimitReached(Exception):
    """The run could go on, but has used up its steps, its memory or the size of an integer."""


@dataclass(slots=True, eq=False, repr=False)
class Env:
    """One binding in front of an `outer` environment. The empty environment is None.

    A machine with frames holds a list of values here, one for each name.
    """

    value: Any
    outer: "Env | None"
    names: tuple[str, ...]
    function: Lambda | None  # whose call made it
    label: int  # counts the environments of a run, so that a replay gives the same label


@dataclass(slots=True, eq=False, repr=False)
class Closure:
    """A term with its environment: a function if the term is a λ, and else a suspended operand."""

    term: Any  # a Term; the rules know which kind
    env: Env | None
    code: Any = None  # the body, on a machine that compiles it


class Cell:
    """A place that is written once. Its stamps let an earlier state see it as it was then."""

    __slots__ = ("__weakref__", "label", "opened", "source", "value", "written")

    def __init__(self, label: int, source: Closure | None) -> None:
        self.label = label
        self.source = source  # what a promise evaluates when it is forced
        self.value: Any = None
        self.opened: float = inf
        self.written: float = inf


class Promise(Cell):
    __slots__ = ()


@dataclass(slots=True, eq=False, repr=False)
class Reference:
    """ML's reference is a location that has become a value."""

    location: Env


@dataclass(slots=True, eq=False, repr=False)
class Delayed:
    """A promise, on a machine with a store."""

    location: Env


class Redex:
    """A register's whole term, which is held from the inside: the part in work, and what is around that."""

    __slots__ = ()

    def within(self, levels: int, is_marked: bool = True) -> tuple[Term, bool]:
        """Gives so many levels of the term around the marked part, and whether that is all of it."""
        raise NotImplementedError


def is_suspension(value: object) -> bool:
    return type(value) is Closure and type(value.term) is not Lambda


def irreducible(term: Term, parts: Sequence[Any]) -> Term:
    """Gives the value of a term that waits on a free variable: the same term, with values for its children."""
    return term.with_children([part if isinstance(part, Term) else Const(term.span, part) for part in parts])
