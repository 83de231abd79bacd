"""A prefilter: a quick look at each step, which finds where a breakpoint may fire. Only there is it really tested.

A condition on variables can change only with the environment, so that is asked once for each. One on the step, or
on a length, is asked again only when it may have come to hold.
"""

from collections.abc import Sequence
from functools import partial

from machines.abilities import Assigner
from machines.frames import DEPTH
from machines.protocol import Machine, Rule, State
from machines.running.budget import Budget
from machines.running.leaps.leaper import has_leapt
from machines.running.outline import NO_CLUE, Alarm, Clue, Gate, Outline
from machines.running.stepping import Moment, Watch, at
from machines.values import Cell, Env
from tui.debugger.stopping.breakpoints import Armed
from tui.debugger.stopping.triggers import Line, OfFunction, Return, Trigger

_MOST_REMEMBERED, _WORTH_A_SLICE = 2000, 5000


class Sieve:
    def __init__(self, machine: Machine, breakpoints: Sequence[Armed], floor: int) -> None:
        """It also catches a step with at most `floor` calls in progress."""
        self._machine = machine
        self._floor = floor
        self._passed: set[Env | None] = set()  # while the store is this one:
        self._store = machine.store
        self._triggers: list[Trigger] = []  # that look at each step
        self._rules: set[Rule] = set()
        gates, alarms = [], []
        for armed in breakpoints:
            trigger, gate = armed.trigger, _gate_of(armed)
            if gate and isinstance(trigger, Return):  # it fires in another environment than it sees
                trigger.gate = gate
                self._triggers.append(trigger)
            elif gate:
                gates.append(gate)
            elif armed.condition and armed.condition.alarm and trigger is None:
                alarms.append(armed.condition.alarm)
            elif trigger and len(armed.rules) == len(machine.rules):
                self._triggers.append(trigger)
            else:
                self._rules.update(armed.rules)
        self._gate, self._alarm = _either(gates), _earliest(alarms)
        self._outline = Outline(
            self._rules,
            # A leap that keeps out of a call's environment does not pass its return either.
            _either([*gates, *(trigger.gate for trigger in self._triggers if isinstance(trigger, Return))]),
            floor,
            regions=tuple(trigger.reach for trigger in self._triggers if isinstance(trigger, Line)),
            clues=tuple(clue for armed in breakpoints if _gate_of(armed) for clue in _clues_of(armed)),
            is_for_leaps=bool(self._triggers),
        )
        self.is_useful = bool(gates or alarms or self._triggers or floor >= 0) and len(self._rules) < len(machine.rules)

    def advance(self, moment: Moment, stop: int, budget: Budget) -> tuple[Moment, bool]:
        """One slice, and whether it has ended at a step that was caught."""
        machine, spent = self._machine, budget.spent
        # By need, most variables are soon worked out by the run itself. Looking afterwards then costs nothing.
        if self._gate and machine.lazy_data and not machine.program.code:
            waiting: list[Env | None] = []
            reached = self._slice(moment, stop, budget, partial(self._put_off, waiting))
            # One that is being worked out just now has no value yet. Seen from the slice's start, it can be given one.
            doubtful = list(filter(self._gate, waiting))
            at(machine, moment)
            if not any(map(self._gate, doubtful)):
                at(machine, reached[0])
                return reached
            self._passed.clear()
            budget.spent = spent
        return self._slice(moment, stop, budget, self._gate)

    def _put_off(self, waiting: list[Env | None], env: Env | None) -> bool:
        if env and type(env.value) is Cell and self._gate:  # this one may change
            return self._gate(env)
        waiting.append(env)
        return False

    def _slice(self, moment: Moment, stop: int, budget: Budget, gate: Gate | None) -> tuple[Moment, bool]:
        machine, rules, triggers, floor = self._machine, self._rules, self._triggers, self._floor
        passed, is_caught, alarm = self._passed, False, self._alarm
        if alarm and (wake := alarm(moment.step, moment.state)) - moment.step > _WORTH_A_SLICE:
            alarm, stop = None, min(stop, wake - 1)

        def asked_once(env: Env | None) -> bool:
            if machine.store is not self._store:
                self._store = machine.store
                passed.clear()
            if env in passed:
                return False
            if gate and gate(env):
                return True
            if len(passed) > _MOST_REMEMBERED:
                passed.clear()
            passed.add(env)
            return False

        def test(step: int, state: State, rule: Rule) -> bool:
            nonlocal is_caught
            is_caught = rule in rules or machine.frame[DEPTH] <= floor
            for trigger in triggers:
                is_caught |= trigger.may_be_due(state)
            is_caught = is_caught or (alarm is not None and alarm(step, state) <= step)
            is_caught = is_caught or (gate is not None and asked_once(machine.environment(state)))
            return is_caught

        outline = self._outline._replace(alarm=alarm)
        if gate and not triggers and not has_leapt(machine):  # a leap meets each environment only once anyway
            outline = outline._replace(gate=asked_once, passed=() if isinstance(machine, Assigner) else passed)
        watched = machine.rules if gate or alarm or triggers or floor >= 0 else rules
        return budget.advance(machine, moment, stop, Watch(frozenset(watched), test, outline)), is_caught


def _either(gates: Sequence[Gate]) -> Gate | None:
    return (lambda env: any(gate(env) for gate in gates)) if len(gates) > 1 else gates[0] if gates else None


def _earliest(alarms: Sequence[Alarm]) -> Alarm | None:
    if len(alarms) > 1:
        return lambda step, state: min(alarm(step, state) for alarm in alarms)
    return alarms[0] if alarms else None


def _gate_of(armed: Armed) -> Gate | None:
    """For the environment that the condition sees."""
    trigger, gate = armed.trigger, armed.condition and armed.condition.gate
    if isinstance(trigger, OfFunction):
        return (lambda env: trigger.is_in(env) and gate(env)) if gate else trigger.is_in
    return gate if trigger is None or isinstance(trigger, Line) else None


def _clues_of(armed: Armed) -> list[Clue]:
    function = armed.trigger.name if isinstance(armed.trigger, OfFunction) else None
    return [clue._replace(function=function) for clue in (armed.condition.clues if armed.condition else NO_CLUE)]
