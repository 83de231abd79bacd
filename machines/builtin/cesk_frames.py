"""The frames on the CESK machine's K. They are as on `cek`, and these are its further kinds."""

from typing import Any, NamedTuple

from compiler.data import CONSTRUCTED
from compiler.terms import Term, Var
from machines.builtin.cek import Op
from machines.meter import METER
from machines.values import Delayed

_FEW = 1000  # frames


class Set(NamedTuple):
    e: Any
    variable: Var


class Seq(NamedTuple):
    e: Any
    rest: Term


class Rec(NamedTuple):
    e: Any
    name: str


class Forcing(NamedTuple):
    e: Any
    promise: Term


class Keep(NamedTuple):
    e: Any
    promise: Delayed


class Handle(NamedTuple):
    e: Any
    handler: Term


def shown(frame: tuple[Any, ...]) -> Any:
    kind, term, e, _, held = frame
    return kind(e, [term.operator, *held] if kind is Op else term.params[held] if kind is Rec else held)


def at_handler(k: Any, exception: Any) -> Any:
    """K from the nearest handler that may take the exception, or None."""
    made_by = exception[1][0] if type(exception) is tuple and exception[0] is CONSTRUCTED else exception
    name, count = getattr(made_by, "atom", None), 0
    while k and not (k[0][0] is Handle and (k[0][1].catches is None or name in k[0][1].catches)):
        k, count = k[1], count + 1
    if count > _FEW:
        METER.pay()
    return k
