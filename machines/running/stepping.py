"""Firing rules: from one moment of a run to a later one."""

import inspect
import traceback
from collections.abc import Callable, Collection
from enum import StrEnum
from operator import add
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from machines.heap import Clock
from machines.meter import METER
from machines.protocol import CompiledMachine, Machine, Rule, State, is_built_in
from machines.running import tally
from machines.running.jit.runner import jit_for
from machines.running.printing import rule_after_a_halt
from machines.running.stop_conditions import StopConditions
from machines.values import LimitReached, Stuck

COMPILE_AFTER, OWN_LOOP_AFTER = 5_000, 2_000  # steps
_WITH_BLOCKS = ("cek", "cesk", "modern", "cam")
_LONGEST_TURN = 256  # steps of a built-in machine between two looks at the clock
_BRIEFLY = 0.02  # seconds


class Status(StrEnum):
    RUNNING = "running"
    HALTED = "halted"
    STUCK = "stuck"
    LIMIT = "limit"
    REFUSED = "refused"  # before the run


class Moment(NamedTuple):
    """A state, with all that is needed to show it or to go on from it."""

    step: int
    state: State
    clock: Clock
    counts: tuple[int, ...]  # how often each of the machine's rules has fired
    rule: Rule | None  # the next to fire
    fault: Stuck | LimitReached | None = None
    closest: Rule | None = None  # the rule that would have fired but for the fault

    @property
    def rule_at_hand(self) -> Rule | None:
        """The rule to show: the next one, or the one that could not fire."""
        return self.rule or self.closest

    @property
    def status(self) -> Status:
        if self.fault:
            return Status.STUCK if isinstance(self.fault, Stuck) else Status.LIMIT
        return Status.RUNNING if self.rule else Status.HALTED


class Watch(NamedTuple):
    """Asks `test(step, state, rule)` whenever one of these rules is next. True stops the run there."""

    rules: Collection[Rule]
    test: Callable[[int, State, Rule], bool]
    conditions: StopConditions | None = None  # where the test can matter, if that is known better than by the rules


UNWATCHED = Watch((), lambda step, state, rule: False)


def at(machine: Machine, moment: Moment) -> Machine:
    """Gives the machine as it is at a moment: with the cells that were written by then, and no others."""
    machine.set_clock(moment.clock)
    return machine


def begin(machine: Machine, state: State | None = None) -> Moment:
    counts = (0,) * len(machine.rules)
    try:
        if state is None:
            state = machine.first_state = machine.start()
        _check_shape(machine, "start", machine.start, state)
    except Exception as error:
        nothing = (None,) * len(machine.registers)
        return Moment(0, nothing, machine.clock, counts, None, _fault(machine, "start", error))
    return _settle(machine, state, counts)


def advance(machine: Machine, moment: Moment, stop: int, watch: Watch = UNWATCHED) -> Moment:
    """Fires rules until step `stop`, the end of the run or of the meter's slice, or the watch's first hit."""
    at(machine, moment)
    conditions = watch.conditions or StopConditions(watch.rules)
    is_long = (moment.step >= COMPILE_AFTER or machine.fast_path) and len(conditions.rules) < len(machine.rules)
    jit, is_hit, first = jit_for(machine) if is_long and not conditions.next_check else None, False, moment.step
    blocks = _blocks_for(machine, conditions) if is_long else None
    while moment.rule and moment.step < stop and not is_hit and (moment.step == first or not METER.is_over()):
        if steps := jit.wait(moment.state, stop - moment.step) if jit else min(stop - moment.step, tally.MOST_STEPS):
            end = moment.step + steps
            moment, is_hit = _fire(machine, moment, end, watch, blocks)
            if jit and not is_hit:
                jit.rest(end - moment.step)
        elif jit:
            state, fired = jit.run(moment.state, stop - moment.step, conditions)
            if any(fired):
                moment = _settle(machine, state, tuple(map(add, moment.counts, fired)))
                rule = moment.rule_at_hand
                is_hit = rule is not None and rule in watch.rules and watch.test(moment.step, state, rule)
    return moment


def is_mostly_compiled(machine: Machine) -> bool:
    return bool(machine.fast_path) and machine.fast_path.compiled_steps >= 2 * machine.fast_path.plain_steps


def _blocks_for(machine: Machine, conditions: StopConditions) -> Any:
    """A subclass gets none, since its rules may be others. Nor does typed-in code, which may be malformed."""
    if machine.name not in _WITH_BLOCKS or not is_built_in(type(machine)) or machine.program.code:
        return None
    from machines.running.blocks.runner import Blocks  # only a long run pays for the import

    machine.fast_path = machine.fast_path or Blocks(machine)
    machine.fast_path.prepare(conditions)
    return machine.fast_path


def _fire(machine: Machine, moment: Moment, stop: int, watch: Watch, blocks: Any) -> tuple[Moment, bool]:
    """Fires one rule after another, or a block or a table's loop for many. It also says whether the watch was hit."""
    rule: Any = moment.rule  # None is watched, so the loop never fires it
    state, counts, step = moment.state, list(moment.counts), moment.step
    select, test, watched = machine.select, watch.test, {None, *watch.rules}
    own_loop = getattr(type(machine), "fused_loop", None) if step >= OWN_LOOP_AFTER and stop - step > 8 else None
    is_watched = [each in watched for each in machine.rules] if own_loop else []
    # A step is quick on a built-in machine with several registers, unless it tells the meter, which ends the turn.
    turn = _LONGEST_TURN if is_built_in(type(machine)) and len(state) > 1 and not blocks else 1
    in_blocks, is_hit, failure = 0, False, None
    try:
        while step < stop and not is_hit:
            state, fired = blocks.run(state, step, stop) if blocks else (state, 0)
            if fired:
                in_blocks, step = in_blocks + fired, step + tally.steps_in(fired, len(counts))
            else:
                state = rule.fire(machine, state)
                counts[rule.number] += 1
                step += 1
            if own_loop:
                state, counts, is_hit = own_loop(machine, state, counts, is_watched, test, stop)
                step = sum(counts)
            if not is_hit and (rule := select(state)) in watched:
                is_hit = rule is None or test(step, state, rule)
            if turn > 1 and not is_hit:
                steps = METER.turn(step + 1, min(stop, step + turn) + 1)
                for step in steps:
                    fire = rule.fire  # Python finds this sooner than it would a method
                    state = fire(machine, state)
                    counts[rule.number] += 1
                    if (rule := select(state)) in watched and (is_hit := rule is None or test(step, state, rule)):
                        break
            if perf_counter() > METER.deadline:
                break
    except Exception as error:
        failure = error
    if not _has_shape(machine, state):  # then the step before is stuck, and says why
        return advance(machine, moment, sum(counts) - 1), True
    settled = _settle(
        machine, state, tuple(map(add, counts, tally.rules_in(in_blocks, len(counts))) if in_blocks else counts)
    )
    if failure and not settled.fault:  # it did not happen twice, so it is not the program's doing
        settled = settled._replace(rule=None, fault=_fault(machine, "the run", failure), closest=settled.rule)
    elif rule is None and settled.rule:  # the machine has halted, and printing goes on
        is_hit = settled.rule in watch.rules and test(settled.step, state, settled.rule)
    return settled, is_hit


def briefly_evaluated(machine: Machine, value: Any, most: int) -> tuple[Any, int]:
    """Works out a suspended value on the side, and counts the steps. It gives None if that is stuck or takes longer."""
    steps, outer = 0, METER.start(_BRIEFLY)
    with machine.aside():
        try:
            while type(value) is not int and (state := machine.resume(value)) is not None:
                while rule := machine.select(state):
                    if (steps := steps + 1) > most or perf_counter() > METER.deadline:
                        return None, steps
                    state = rule.fire(machine, state)
                value = machine.result(state)
        except (Stuck, LimitReached):
            return None, steps
        finally:
            METER.stop(outer)
    return value, steps


def _settle(machine: Machine, state: State, counts: tuple[int, ...]) -> Moment:
    """Find out whether a state is stuck, by trying what comes next."""
    clock, rule, doing = machine.clock, None, "select"
    try:
        chosen = machine.select(state) or rule_after_a_halt(machine, state)
        if chosen is None:
            doing = "result"
            machine.result(state)
        else:
            rule, doing = machine.rules[chosen.number], f"rule {chosen.name}"
            _check_shape(machine, doing, rule.fire, rule.fire(machine, state))
        return Moment(sum(counts), state, clock, counts, rule)
    except Exception as error:
        return Moment(sum(counts), state, clock, counts, None, _fault(machine, doing, error, state), rule)
    finally:
        machine.set_clock(clock)


def _has_shape(machine: Machine, state: object) -> bool:
    return isinstance(state, tuple) and len(state) == len(machine.registers)


def _check_shape(machine: Machine, doing: str, function: Callable[..., State], state: object) -> None:
    if not _has_shape(machine, state):
        code = inspect.unwrap(function).__code__
        place = f"{Path(code.co_filename).name}:{code.co_firstlineno}"
        raise Stuck(f"{doing} at {place} returns no tuple with one item for each register")


def _fault(machine: Machine, doing: str, error: Exception, state: State = ()) -> Stuck | LimitReached:
    if isinstance(error, Stuck | LimitReached):
        return error.with_traceback(None)
    if isinstance(error, MemoryError):
        return LimitReached("the computer is out of memory")
    if not (state and machine.program.code and isinstance(machine, CompiledMachine)):
        return Stuck(f"{doing} {failure_text(error)}")
    reason, *values = machine.diagnose(state) or [f"{doing} cannot work on this state"]
    return Stuck(f"malformed object code: {reason}", *values)


def failure_text(error: BaseException) -> str:
    """Gives an exception in a machine's own code, with the last line of that code that it came through."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (str(Path(__file__).parents[2] / package) for package in ("machines", "compiler", "tui"))
    prefixes = (*ours, str(Path(traceback.__file__).parent), "<")
    theirs = [frame for frame in frames if not frame.filename.startswith(prefixes)] or list(frames)
    place = f" at {Path(theirs[-1].filename).name}:{theirs[-1].lineno}" if theirs else ""
    return f"raised {type(error).__name__}{place}: {error}"
