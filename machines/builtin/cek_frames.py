"""What the debugger needs of K on `cek` and `cesk`, kept here so that their rules need not mention it.

On K a frame is the plain tuple `(kind, term, environment, calls in progress, what it holds)`. A rule gets the top one
as a `Frame`, which has names for its fields. It builds a new one from the parts in its schema, and the rest is added.
"""

from collections.abc import Sequence
from functools import wraps
from operator import itemgetter
from typing import Any, Self

from compiler.terms import Term
from machines.frames import NO_CALL
from machines.protocol import Machine, State
from machines.rules import Transition
from machines.values import Closure, Env

_KINDS: set[type] = set()
_new = tuple.__new__
HELD: Any = property(itemgetter(4))


class Frame(tuple[Any, ...]):
    __slots__ = ()
    term: Any = property(itemgetter(1))  # of which it is the rest
    e: Any = property(itemgetter(2))
    calls: Any = property(itemgetter(3))

    def __new__(cls, held: Any, e: Env | None = None) -> Self:
        return _new(cls, (cls, None, e, None, held))

    def __init_subclass__(cls) -> None:
        _KINDS.add(cls)

    def children(self) -> Sequence[Any]:
        *_, held = self
        return self.e, held


def named(frame: Any) -> Any:
    """A subclass of `Cek` may have a kind of frame of its own, which is then made from `e` and what it holds."""
    kind, _, e, _, held = frame
    return _new(kind, frame) if kind in _KINDS else kind(e, held)


def top_of(k: Any) -> Any:
    return _new(kind, k[0]) if (kind := k[0][0]) in _KINDS else k[0]


def term_at(k: Any) -> Any:
    return k[0][1]


def environment_at(k: Any) -> Any:
    return k[0][2]


class FrameMachine(Machine):
    """C comes first among its registers. It holds a term, or a value for the top frame of K."""

    knows_truth = keeps_frames = True

    @classmethod
    def recording(cls, fire: Transition) -> Transition:
        place = [register.name for register in cls.registers].index("K")

        @wraps(fire)
        def recorded(self: FrameMachine, state: State) -> State:
            c, k = state[0], state[place]
            if k and not isinstance(c, Term) and (kind := k[0][0]) in _KINDS:
                c = _new(kind, k[0])
                after = fire(self, (*state[:place], (c, k[1]), *state[place + 1 :]))
            else:
                after = fire(self, state)
            if (k := after[place]) and isinstance(k[0], Frame):
                kind, term, e, calls, held = k[0]
                term = term or (c if isinstance(c, Term) else c.term)
                k = (kind, term, e or self.environment(state), calls or self.frame, held), k[1]
                after = *after[:place], k, *after[place + 1 :]
            if not isinstance(after[0], Term):  # then each call since the top frame was pushed is over
                self.frame = self.calls_at(k)
            return after

        vars(recorded)["alone"] = recorded
        return recorded

    def calls_at(self, k: Any) -> Any:
        """Gives the calls that were in progress when the top frame was pushed."""
        return k[0][3] if k else NO_CALL

    def enter_call(self, f: Closure, value: Any, site: Frame, k: Any) -> Env:
        """Gives f's environment, with its parameter bound to the value."""
        return self.enter(f.term, value, f.env, site.term, site.e, self.is_tail_call(self.calls_at(k)))

    def jump_to(self, k: Any) -> Any:
        """Gives k, which takes the place of the present K and of its calls."""
        self.jumps += 1
        self.frame = self.calls_at(k)
        return k

    def children(self, value: Any) -> Sequence[Any]:
        return value.children() if isinstance(value, Frame) else super().children(value)
