"""The debugger's record of a table's run: the calls in progress."""

from dataclasses import dataclass
from itertools import islice
from operator import is_
from typing import Any

from compiler.passes.nameless import UNUSED
from compiler.terms import Lambda, LetRec, Term
from compiler.text.source import NOWHERE
from machines.frames import CALLER, NO_CALL, SITE, with_call, with_tail_call, with_waiting
from machines.protocol import Machine, State
from machines.tables.terms import Binding, Bound, Let, scope_of
from machines.tables.values import Word, cells
from machines.values import Env

NO_SITE = Term(NOWHERE)
_MOST_POPPED = 8  # by one return
_NEAREST = 200  # entries of a dump that has come back


@dataclass(slots=True, eq=False, repr=False)
class Entered(Env):
    """The parameter of a call that no environment register shows. It is in sight at one state."""

    state: State = ()

    def is_at(self, state: State) -> bool:
        return all(map(is_, self.state, state))


@dataclass(slots=True, eq=False, repr=False)
class Site(Term):
    """Where a call was made, and the dump that waits for it."""

    dump: Any


def scope_inside(term: Term | None) -> Binding | None:
    """Gives the scope for the name of an environment's new item, where the work has not moved into its scope."""
    term = term.function if type(term) is Let else term
    return scope_of(term.body) if isinstance(term, Lambda | LetRec) else None


def unseen_parameter(
    env: Env | None, made: list[Any], here: Term | None, outer: Env | None, state: State, label: int
) -> Entered | None:
    """Finds it in an environment that is in no register, in what was substituted, or where the work has moved to."""
    if env:
        return Entered(env.value, env.outer, env.names, env.function, env.label, state)
    for each in reversed(made):
        if type(each) is tuple and type(each[0]) is Bound and type(each[0].binder) is Lambda:
            return Entered(each[1], outer, (each[0].name,), each[0].binder, label, state)
    scope = scope_of(here)
    while scope and not (scope.function and scope.function.role != "let"):
        scope = scope.outer
    function = here if outer is not None and type(here) is Lambda else scope and scope.function
    function = function or (here if type(here) is Lambda else None)
    return Entered(0, outer, (UNUSED,), function, label, state) if function else None


def enter(machine: Machine, env: Env | None, site: Term, here: Env | None, is_tail_call: bool) -> None:
    """Each call that is no tail call gets a frame, so that each return has one to take off."""
    frame = machine.frame
    is_a_call = env is not None and env.function is not None and env.function.role == "function"
    machine.calls += is_a_call
    if not is_tail_call or frame is NO_CALL:
        machine.frame = (
            with_call(frame, machine.calls, env, site, here) if is_a_call else with_waiting(frame, site, here)
        )
    elif is_a_call:
        machine.frame = with_tail_call(frame, machine.calls, env)


def leave(machine: Machine, dump: Any) -> None:
    """Takes a frame off, unless the entry that is taken off the dump is no call's."""
    frame = machine.frame
    if frame is NO_CALL:
        return
    waiting, entries = getattr(frame[SITE], "dump", None), _MOST_POPPED
    while waiting is not None and dump is not waiting:
        if not entries or type(dump) is not list:
            return
        dump, entries = dump[1], entries - 1
    machine.frame = frame[CALLER]


def jump(machine: Machine, dump: Any) -> None:
    """Keep the calls that this dump still waits for."""
    held = {id(cell) for cell in islice(cells(dump), _NEAREST)}
    while type(dump) is Word and dump.parts and len(held) < _NEAREST:
        held.add(id(dump))
        dump = dump.parts[-1]
    frame = machine.frame
    while frame is not NO_CALL and id(frame[SITE].dump) not in held:
        frame = frame[CALLER]
    machine.jumps += frame is not machine.frame
    machine.frame = frame
