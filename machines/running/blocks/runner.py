"""Calling one block after another, and deciding which places in the program deserve one."""

from collections import Counter
from contextlib import suppress
from typing import Any

from machines.meter import METER
from machines.protocol import Machine, State
from machines.running import tally
from machines.running.blocks.python import GuardFailed
from machines.running.blocks.subjects import SUBJECTS
from machines.running.blocks.symbolic import MOST_STEPS, Symbolic
from machines.running.stop_conditions import Growth, StopConditions

HOT = 20  # visits to a place, which take about as long as writing its block
_STRETCH = 4096  # steps between two looks at the clock


class Blocks:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._writers: dict[object, Symbolic] = {}
        self._visits: Counter[object] = Counter()
        self._unwritten: set[object] = set()  # the places whose first step is left to the plain rules
        # Blocks start only at a call, at a return or where another ends. Or each place would get one, in time.
        self._may_start, self._frame = False, machine.frame
        self._failed: State | None = None
        self.compiled_steps = self.plain_steps = 0

    def prepare(self, conditions: StopConditions) -> None:
        kind = frozenset(conditions.rules), conditions.regions, conditions.env_filter and conditions.argument_filters
        is_used = conditions.depth_at_most >= 0, bool(conditions.at_return), bool(conditions.deepest)
        if (key := (kind, is_used, type(conditions.next_check) is Growth)) not in self._writers:
            self._writers[key] = SUBJECTS[type(self._machine)](self._machine, conditions)
        self._writer = self._writers[key]
        self._writer.conditions = self._writer.namespace["conditions"] = conditions
        self._may_start, self._frame, self._failed = False, self._machine.frame, None

    def run(self, state: State, step: int, stop: int) -> tuple[State, int]:
        """Gives a state no later than step `stop`, which may be the same one, and the tally of the rules fired."""
        has_room = stop - step > MOST_STEPS
        if not (block := self._block_at(state, has_room)):
            self.plain_steps += 1 if has_room else 0
            return state, 0
        most, one_step, fired = min(stop - step, _STRETCH), tally.of_steps(1, len(self._machine.rules)), 0
        if next_check := self._writer.conditions.next_check:
            headroom = self._writer.namespace["headroom"] = next_check(step, state) - step
            most = most if type(next_check) is Growth and headroom > 1 else min(most, headroom)
        namespace, safe, has_failed = self._writer.namespace, (most - MOST_STEPS) * one_step, False
        namespace["steps_left"] = most
        METER.on_cut = _give_up  # only the plain rules can stop between any two costly primitives
        try:
            while block:
                if fired > safe:
                    if most == _STRETCH:
                        break
                    namespace["steps_left"] = most - fired // one_step
                state, block, more = block(state)
                fired += more
        except Exception:  # a guard has failed, or there is a fault, which the plain rules will meet too
            has_failed = True
        METER.on_cut = None
        state = self._writer.end(state)
        self._may_start, self._frame, self._failed = not block, self._machine.frame, state if has_failed else None
        self.compiled_steps += fired // one_step
        return state, fired

    def _block_at(self, state: State, has_room: bool) -> Any:
        """Writes the block when its place proves hot, and once more if its guards often fail."""
        writer, may_start = self._writer, self._may_start or self._frame is not self._machine.frame
        place, self._frame = writer.place(state), self._machine.frame
        self._may_start = may_start and (place is None or (writer, place) in self._unwritten)
        if place is None:
            return None
        (number, key), has_failed = place, state is self._failed
        table = writer.blocks[number]
        if has_room and (has_failed or (may_start and key not in table)):
            self._visits[writer, place, has_failed] += 1
            if self._visits[writer, place, has_failed] == HOT:
                with suppress(Exception):  # a shortcut that cannot be written must not stop the run
                    if block := writer.write_block(state, is_cautious=has_failed):
                        table[key] = block
                if key not in table:
                    self._unwritten.add((writer, place))
        return None if has_failed else table.get(key)


def _give_up() -> None:
    raise GuardFailed
