"""Turning the compiled code's Python calls into the dump and the frames that the rules would have made."""

from collections.abc import Sequence
from typing import Any

from compiler.code import Instruction
from machines.frames import with_call, with_waiting
from machines.protocol import State
from machines.running.tally import MASK, WIDTH
from machines.values import Env

# The instruction that is next, or the AP or RAP in progress; and what conditionals have left on D, the outermost first.
Place = tuple[Any, tuple[Instruction | None, ...]]
# What each call adds on the way out: the environment that its AP made, if any; the tally then; its place; E; S.
Unwound = tuple[Env | None, int, Place, Env | None, Any]
_UP_TO_CALLS = MASK << WIDTH


def deoptimized(calls: Sequence[Unwound], d: Any, frame: Any, calls_before: int) -> tuple[State, Any]:
    """Gives the state and the frame. The calls are the innermost first, and the outermost stands on `d` and `frame`."""
    site: Any = None
    e = s = None
    for own, tally, (at, joins), inner_e, inner_s in reversed(calls):
        if site:
            d = (s, e, site.next, frame), d
        if own and (function := own.function):  # as in `Heap.enter`
            if function.role == "function":
                number = calls_before + ((tally & _UP_TO_CALLS) >> WIDTH) + 1
                frame = with_call(frame, number, own, site, e)
            elif function.role != "let":
                frame = with_waiting(frame, site, e)
        for code in joins:
            d = (code,), d
        site, e, s = at, inner_e, inner_s
    return (s, e, site, d), frame
