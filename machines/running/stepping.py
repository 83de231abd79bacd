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
from machines.protocol import CompiledMachine, Machine, Rule, State
from machines.running.fusing import fused_loop, made_loop
from machines.running.jit.runner import SHORTEST, has_jit, jit_for
from machines.running.stop_conditions import StopConditions
from machines.values import LimitReached, Stuck

FUSE_AFTER, COMPILE_AFTER, OWN_LOOP_AFTER = 50_000, 5_000, 2_000  # steps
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


_PLAIN = StopConditions()
UNWATCHED = Watch((), lambda step, state, rule: False, _PLAIN)


def at(machine: Machine, moment: Moment) -> Machine:
    """The machine as it is at a moment: with the cells that were written by then, and no others."""
    machine.set_clock(moment.clock)
    return machine


def begin(machine: Machine, state: State | None = None) -> Moment:
    counts = (0,) * len(machine.rules)
    try:
        state = machine.start() if state is None else state
        _check_shape(machine, "start", machine.start, state)
    except Exception as error:
        nothing = (None,) * len(machine.registers)
        return Moment(0, nothing, machine.clock, counts, None, _fault(machine, "start", error))
    return _settle(machine, state, counts)


def advance(machine: Machine, moment: Moment, stop: int, watch: Watch = UNWATCHED) -> Moment:
    """Fire rules until step `stop`, the end of the run or of the meter's slice, or the watch's first hit."""
    at(machine, moment)
    conditions = watch.conditions or StopConditions(watch.rules)
    is_long = (moment.step >= COMPILE_AFTER or has_jit(machine)) and len(conditions.rules) < len(machine.rules)
    jit, is_hit, first = jit_for(machine) if is_long and not conditions.next_check else None, False, moment.step
    while moment.rule and moment.step < stop and not is_hit and (moment.step == first or not METER.is_over()):
        if steps := jit.wait(moment.state, stop - moment.step) if jit else stop - moment.step:
            end = moment.step + steps
            moment, is_hit = _fire(machine, moment, end, watch, conditions)
            if jit and not is_hit:
                jit.rest(end - moment.step)
        elif jit:
            state, fired = jit.leap(moment.state, stop - moment.step, conditions)
            if any(fired):
                moment = _settle(machine, state, tuple(map(add, moment.counts, fired)))
                rule = moment.rule_at_hand
                is_hit = rule is not None and rule in watch.rules and watch.test(moment.step, state, rule)
    return moment


def _fire(machine: Machine, moment: Moment, stop: int, watch: Watch, conditions: StopConditions) -> tuple[Moment, bool]:
    """One rule after another. It also says whether the watch has stopped it."""
    rule: Any = moment.rule  # None is watched, so the loop never fires it
    state, counts, step = moment.state, list(moment.counts), moment.step
    select, test, watched = machine.select, watch.test, {None, *watch.rules}
    # Making a fused loop takes as long as many thousand steps.
    is_long = step >= FUSE_AFTER and stop - step > 8 + SHORTEST * has_jit(machine)
    is_filtering = (
        bool(conditions.env_filter or conditions.next_check) or conditions.depth_at_most >= 0
    ) and not conditions.is_for_leaps
    faster = fused_loop(type(machine), counts, is_filtering) if is_long else None
    if own_loop := step >= OWN_LOOP_AFTER and stop - step > 8 and getattr(type(machine), "fused_loop", None):
        faster, is_filtering = own_loop, False
    is_watched = [each in (conditions.rules if is_filtering else watched) for each in machine.rules] if faster else []
    failure: Exception | None = None
    is_hit = False
    try:
        while step < stop and not is_hit:
            state = rule.fire(machine, state)
            counts[rule.number] += 1
            step += 1
            if faster:
                state, counts, is_hit, failure = faster(machine, state, counts, is_watched, test, stop, conditions)
                step = sum(counts)
                if failure or is_hit:
                    break
            rule = select(state)
            if rule in watched:
                is_hit = rule is None or test(step, state, rule)
            if perf_counter() > METER.deadline:
                break
    except Exception as error:
        failure = error
    if not _has_shape(machine, state):  # then the step before is stuck, and says why
        return advance(machine, moment, sum(counts) - 1), True
    settled = _settle(machine, state, tuple(counts))
    if failure and not settled.fault:  # it did not happen twice, so it is not the program's doing
        settled = settled._replace(rule=None, fault=_fault(machine, "the run", failure), closest=settled.rule)
    return settled, is_hit


def briefly_evaluated(machine: Machine, value: Any, most: int) -> tuple[Any, int]:
    """A suspended value worked out on the side, or None if that is stuck or takes longer; and the steps taken."""
    steps, faster, none = 0, made_loop(type(machine)), [0] * len(machine.rules)
    outer = METER.start(_BRIEFLY)
    with machine.aside():
        try:
            while type(value) is not int and (state := machine.resume(value)) is not None:
                if faster:  # what it raises, the plain rules raise again
                    state, counts, _, _ = faster(machine, state, none, none, UNWATCHED.test, most - steps, _PLAIN)
                    steps += sum(counts)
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
        chosen = machine.select(state)
        if chosen is None:
            doing = "result"
            machine.result(state)
        else:
            rule, doing = machine.rules[chosen.number], f"rule {chosen.name}"
            _check_shape(machine, doing, rule.fire, rule.fire(machine, state))
        return Moment(sum(counts), state, clock, counts, rule)
    except Exception as error:
        return Moment(sum(counts), state, clock, counts, None, _fault(machine, doing, error, rule), rule)
    finally:
        machine.set_clock(clock)


def _has_shape(machine: Machine, state: object) -> bool:
    return isinstance(state, tuple) and len(state) == len(machine.registers)


def _check_shape(machine: Machine, doing: str, function: Callable[..., State], state: object) -> None:
    if not _has_shape(machine, state):
        code = inspect.unwrap(function).__code__
        place = f"{Path(code.co_filename).name}:{code.co_firstlineno}"
        raise Stuck(f"{doing} at {place} returns no tuple with one item for each register")


def _fault(machine: Machine, doing: str, error: Exception, rule: Rule | None = None) -> Stuck | LimitReached:
    if isinstance(error, Stuck | LimitReached):
        return error.with_traceback(None)
    if isinstance(error, MemoryError):
        return LimitReached("the computer is out of memory")
    reason = machine.diagnose(rule, error) if isinstance(machine, CompiledMachine) else None
    return Stuck(reason or f"{doing} {failure_text(error)}")


def failure_text(error: BaseException) -> str:
    """An exception in a machine's own code, with the last line of that code that it came through."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (str(Path(__file__).parents[2] / package) for package in ("machines", "compiler", "tui"))
    prefixes = (*ours, str(Path(traceback.__file__).parent), "<")
    theirs = [frame for frame in frames if not frame.filename.startswith(prefixes)] or list(frames)
    place = f" at {Path(theirs[-1].filename).name}:{theirs[-1].lineno}" if theirs else ""
    return f"raised {type(error).__name__}{place}: {error}"
