"""Printing a lazy result, as steps of the run.

Where the machine would halt, the step `print` looks for the first part of the result that is still suspended, and
starts the machine on that. The rest of the result waits as a chain of pairs, each with a hole for one of its halves.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from compiler.data import CONSTRUCTED, TUPLE
from machines.abilities import presenter_of
from machines.protocol import Machine, Rule, State
from machines.values import Stuck

_DEEPEST = 100  # levels of nesting that are printed, however few items are


class _Hole(NamedTuple):
    is_first: bool  # the hole is the pair's first half
    other_half: Any
    items_before: int  # in the list that the pair belongs to
    depth: int  # of that list
    outer: "_Hole | None"


class Demand(NamedTuple):
    """A part of the result that the machine is working out, and where that belongs."""

    part: Any
    hole: _Hole | None

    def filled(self, value: Any) -> Any:
        hole = self.hole
        while hole:
            value, hole = (value, hole.other_half) if hole.is_first else (hole.other_half, value), hole.outer
        return value


def print_in_steps(machine: Machine, take: int, says: Callable[[Machine, State], str]) -> None:
    """Adds the rule `print` to one run, before its first step. It goes on to `take` items of each list."""
    machine.keep_past()

    def demand_next(machine: Machine, state: State) -> State:
        if machine.select(state) or (found := _next_demand(machine, state, take)) is None:
            raise Stuck("only a halted machine prints, and only what is still suspended")
        machine.demanded_part, start = found
        return start

    schema = "a halted state → a state that evaluates p  where p is the first part of the result that is suspended"
    rule = Rule("print", "demand a part of the result", schema, says, demand_next, True, "", len(machine.rules))
    machine.items_to_print, machine.printing_rule = take, rule
    vars(machine)["rules"] = (*machine.rules, rule)


def rule_after_a_halt(machine: Machine, state: State) -> Rule | None:
    """Gives `print`, if the run has that rule and a part of its result is still wanted."""
    if machine.items_to_print is None or machine.printing_rule is None or machine.is_aside:
        return None
    return machine.printing_rule if has_suspended_parts(machine, state, machine.items_to_print) else None


def whole_result(machine: Machine, state: State) -> Any:
    """Gives the result of a halted state, with all the parts that earlier steps have printed."""
    value = machine.result(state)
    return machine.demanded_part.filled(value) if machine.demanded_part else value


def has_suspended_parts(machine: Machine, state: State, take: int) -> bool:
    with machine.aside():  # a table makes the environments of the state that it would start from
        return _next_demand(machine, state, take) is not None


def _next_demand(machine: Machine, state: State, take: int) -> tuple[Demand, State] | None:
    """Goes on through the result from the part that has just been worked out, in the order that it is written."""
    value, hole = machine.result(state), machine.demanded_part and machine.demanded_part.hole
    presenter, passed = presenter_of(machine), dict[int, Any]()
    while True:
        value = presenter.meaning(value) if presenter else value
        if (start := machine.resume(value)) is not None:
            return Demand(value, hole), start
        if type(value) is tuple and len(value) == 2 and id(value) not in passed:
            passed[id(value)], (items_before, depth) = value, _place_of(value, hole)
            if items_before < take and depth <= max(take, _DEEPEST):
                value, hole = value[0], _Hole(True, value[1], items_before, depth, hole)
                continue
        while hole and not hole.is_first:
            value, hole = (hole.other_half, value), hole.outer
        if hole is None:
            return None
        value, hole = hole.other_half, hole._replace(is_first=False, other_half=value)


def _place_of(pair: tuple[Any, Any], hole: _Hole | None) -> tuple[int, int]:
    """Gives how many items stand before a pair in its list, and that list's depth. ML's tags are no items."""
    depth = hole.depth + (hole.is_first or pair[0] is CONSTRUCTED) if hole else 0
    if pair[0] is TUPLE or pair[0] is CONSTRUCTED:
        return -1 if pair[0] is TUPLE else -2, depth
    return hole.items_before + 1 if hole and not hole.is_first else 0, depth
