"""The calls in progress at a moment, each with the place where it is now."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from compiler.text.source import NOWHERE, Span
from machines.abilities import Ledger, require
from machines.frames import calls_in
from machines.protocol import Machine, State
from machines.registers import Stack
from machines.showing.display import Display
from machines.values import Env


class Running(NamedTuple):
    env: Env  # its parameters
    place: Span
    here: Env | None  # the variables at that place


def backtrace(display: Display) -> Iterator[Running]:
    """Lists the calls, innermost first."""
    machine, moment = display.machine, display.moment
    require(type(machine), Ledger.RETURNS)
    place, here = machine.focus(moment.state), machine.environment(moment.state)
    if not (machine.keeps_frames or moment.clock.level):
        yield from _by_environments(display, place)
        return
    for frame in calls_in(moment.clock.frame):
        if frame.env and frame.env.function:
            yield Running(frame.env, place if place and place != NOWHERE else frame.env.function.span, here)
        place, here = frame.site and frame.site.span, frame.here


def _by_environments(display: Display, place: Span | None) -> Iterator[Running]:
    """A machine of one's own may keep no `depth`. Then the environments that it has stacked must do."""
    machine, state = display.machine, display.moment.state
    listed = set()  # several of them may wait in one call
    for here in chain([machine.environment(state)], _callers(machine, state)):
        env: Any = enclosing_call(here)
        if env and env.label not in listed:
            listed.add(env.label)
            yield Running(env, place or env.function.span, here)
        place = None


def _callers(machine: Machine, state: State) -> Iterator[Env | None]:
    """Gives the environments that will be returned to, nearest first: the field `e` of whatever is stacked."""
    for register, content in zip(machine.registers, state, strict=True):
        if isinstance(register, Stack):
            yield from (entry.value.e for entry in register.entries(machine, content) if hasattr(entry.value, "e"))


def enclosing_call(env: Env | None) -> Env | None:
    """Gives the parameters of the function that an environment is inside."""
    while env is not None and (env.function is None or env.function.role != "function"):
        env = env.outer
    return env
