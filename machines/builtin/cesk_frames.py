"""The further kinds of frame on the CESK machine's K, and how a fault finds its handler there."""

from collections.abc import Sequence
from functools import wraps
from typing import Any

from compiler.data import CONSTRUCTED
from compiler.faults import FaultKind
from compiler.operators import Operator
from compiler.terms import Const, Primitive, Term
from machines.builtin.cek import Fun, Op
from machines.builtin.cek_frames import HELD, Frame, term_at, top_of
from machines.meter import METER
from machines.protocol import State
from machines.rules import Transition
from machines.values import Closure, Stuck

_FEW = 1000  # frames


class Set(Frame):
    variable = HELD


class Seq(Frame):
    rest = HELD


class Rec(Frame):
    place = HELD  # of the definition in work, from 0

    @property
    def name(self) -> Any:
        return self.term.params[self.place]


class Forcing(Frame):
    promise = HELD

    def children(self) -> Sequence[Any]:
        return (self.promise,)


class Keep(Frame):
    promise = HELD
    children = Forcing.children


class Handle(Frame):
    handler = HELD


def at_handler(k: Any, exception: Any) -> Any:
    """Gives K from the nearest handler that may take the exception, or None."""
    made_by = exception[1][0] if type(exception) is tuple and exception[0] is CONSTRUCTED else exception
    name, count = getattr(made_by, "atom", None), 0
    while k:
        (kind, term, _, _, _), rest = k
        if kind is Handle and (term.catches is None or name in term.catches):
            break
        k, count = rest, count + 1
    if count > _FEW:
        METER.pay()
    return k


def may_fail(fire: Transition) -> Transition:
    """Declares that where a rule is stuck, it raises the language's exception, if a handler waits for that."""

    @wraps(fire)
    def guarded(self: Any, state: State) -> State:
        try:
            return fire(self, state)
        except Stuck as stuck:
            c, _, s, k, o = state
            term, k = (c, k) if isinstance(c, Term) else (term_at(k), k[1])
            error = self.program.style.exception(stuck.kind, getattr(term, "operator", None), stuck.values)
            if error is not None and stuck.kind is not FaultKind.UNSUPPORTED and at_handler(k, error):
                raising = Primitive(term.span, Operator.RAISE, (Const(term.span, error),))
                return error, None, s, ((Op, raising, None, self.frame, ()), k), o
            if s.later and s.later.item.is_past:  # an earlier term of the file keeps its effects, as at a toplevel
                return self.nothing, None, s, self.jump_to(None), o
            raise

    return guarded


def name_for_watch(k: Any) -> str:
    """Names a new reference after the variable that a `let` is about to bind to it, if any."""
    function = top.function if k and type(top := top_of(k)) is Fun else None
    return f"!{function.term.params[0]}" if type(function) is Closure and function.term.role == "let" else ""
