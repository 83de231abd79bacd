"""A prefilter: a quick look at each step, which finds where a breakpoint may fire. Only there is it really tested.

A condition on variables can change only with the environment, so that is asked once for each. One on the step, or
on a length, is asked again only when it may have come to hold.
"""

from collections.abc import Sequence
from functools import partial

from machines.frames import DEPTH
from machines.protocol import Machine, Rule, State
from machines.running.budget import Budget
from machines.running.jit.runner import has_jit
from machines.running.stepping import Moment, Watch, at
from machines.running.stop_conditions import ANY_ARGUMENTS, ArgumentFilter, EnvFilter, NextCheck, StopConditions
from machines.values import Cell, Env
from tui.debugger.stopping.breakpoints import Armed
from tui.debugger.stopping.triggers import OfFunction, Return, Trigger

_MOST_REMEMBERED, _WORTH_A_SLICE = 2000, 5000


class Prefilter:
    def __init__(self, machine: Machine, breakpoints: Sequence[Armed], depth_at_most: int) -> None:
        """The prefilter also catches a step with at most `depth_at_most` calls in progress."""
        self._machine = machine
        self._depth_at_most = depth_at_most
        self._passed: set[Env | None] = set()  # while the store is this one:
        self._store = machine.store
        self._triggers: list[Trigger] = []  # that look at each step
        self._rules: set[Rule] = set()
        env_filters, next_checks = [], []
        for armed in breakpoints:
            trigger, env_filter = armed.trigger, _env_filter_of(armed)
            if env_filter and isinstance(trigger, Return):  # it fires in another environment than it sees
                trigger.env_filter = env_filter
                self._triggers.append(trigger)
            elif env_filter:
                env_filters.append(env_filter)
            elif armed.condition and armed.condition.next_check and trigger is None:
                next_checks.append(armed.condition.next_check)
            elif trigger and len(armed.rules) == len(machine.rules):
                self._triggers.append(trigger)
            else:
                self._rules.update(armed.rules)
        self._env_filter, self._next_check = _either(env_filters), _earliest(next_checks)
        returns = [trigger for trigger in self._triggers if isinstance(trigger, Return)]
        self._conditions = StopConditions(
            self._rules,
            # The JIT stays out of a call's environment for its return's sake, and a block asks `at_return`.
            _either([*env_filters, *(trigger.env_filter for trigger in returns)]),
            depth_at_most,
            regions=tuple(trigger.reach for trigger in self._triggers if trigger.reach),
            argument_filters=tuple(
                each for armed in breakpoints if _env_filter_of(armed) for each in _argument_filters_of(armed)
            ),
            at_return=_either([trigger.may_end for trigger in returns]),
        )
        self.is_useful = bool(env_filters or next_checks or self._triggers or depth_at_most >= 0) and len(
            self._rules
        ) < len(machine.rules)

    def advance(self, moment: Moment, stop: int, budget: Budget) -> tuple[Moment, bool]:
        """Runs one slice, and says whether it has ended at a step that was caught."""
        machine, spent = self._machine, budget.spent
        # By need, most variables are soon worked out by the run itself. Looking afterwards then costs nothing.
        if self._env_filter and machine.lazy_data and not machine.program.code:
            waiting: list[Env | None] = []
            reached = self._slice(moment, stop, budget, partial(self._put_off, waiting))
            # One that is being worked out just now has no value yet. Seen from the slice's start, it can be given one.
            doubtful = list(filter(self._env_filter, waiting))
            at(machine, moment)
            if not any(map(self._env_filter, doubtful)):
                at(machine, reached[0])
                return reached
            self._passed.clear()
            budget.spent = spent
        return self._slice(moment, stop, budget, self._env_filter)

    def _put_off(self, waiting: list[Env | None], env: Env | None) -> bool:
        if env and type(env.value) is Cell and self._env_filter:  # this one may change
            return self._env_filter(env)
        waiting.append(env)
        return False

    def _slice(self, moment: Moment, stop: int, budget: Budget, env_filter: EnvFilter | None) -> tuple[Moment, bool]:
        machine, rules, triggers, depth_at_most = self._machine, self._rules, self._triggers, self._depth_at_most
        passed, is_caught, next_check, environment = self._passed, False, self._next_check, machine.environment
        if next_check and (wake := next_check(moment.step, moment.state)) - moment.step > _WORTH_A_SLICE:
            next_check, stop = None, min(stop, wake - 1)

        def asked_once(env: Env | None) -> bool:
            if machine.store is not self._store:
                self._store = machine.store
                passed.clear()
            if env in passed:
                return False
            if env_filter and env_filter(env):
                return True
            if len(passed) > _MOST_REMEMBERED:
                passed.clear()
            passed.add(env)
            return False

        def test(step: int, state: State, rule: Rule) -> bool:
            nonlocal is_caught
            is_caught = rule in rules or machine.frame[DEPTH] <= depth_at_most
            for trigger in triggers:
                is_caught |= trigger.may_be_due(state)
            if next_check and not is_caught:
                is_caught = next_check(step, state) <= step
            if (
                env_filter
                and not is_caught
                and ((env := environment(state)) not in passed or machine.store is not self._store)
            ):
                is_caught = asked_once(env)
            return is_caught

        conditions = self._conditions._replace(next_check=next_check)
        if env_filter and not triggers and not has_jit(machine):  # the JIT meets each environment only once anyway
            conditions = conditions._replace(env_filter=asked_once)
        watched = machine.rules if env_filter or next_check or triggers or depth_at_most >= 0 else rules
        return budget.advance(machine, moment, stop, Watch(frozenset(watched), test, conditions)), is_caught


def _either(env_filters: Sequence[EnvFilter]) -> EnvFilter | None:
    return (
        (lambda env: any(env_filter(env) for env_filter in env_filters))
        if len(env_filters) > 1
        else env_filters[0]
        if env_filters
        else None
    )


def _earliest(next_checks: Sequence[NextCheck]) -> NextCheck | None:
    if len(next_checks) > 1:
        return lambda step, state: min(next_check(step, state) for next_check in next_checks)
    return next_checks[0] if next_checks else None


def _env_filter_of(armed: Armed) -> EnvFilter | None:
    """Gives the filter for the environment that the condition sees."""
    trigger, env_filter = armed.trigger, armed.condition and armed.condition.env_filter
    if isinstance(trigger, OfFunction):
        return (lambda env: trigger.is_in(env) and env_filter(env)) if env_filter else trigger.is_in
    return env_filter if trigger is None or trigger.reach else None


def _argument_filters_of(armed: Armed) -> list[ArgumentFilter]:
    function = armed.trigger.name if isinstance(armed.trigger, OfFunction) else None
    return [
        each._replace(function=function)
        for each in (armed.condition.argument_filters if armed.condition else ANY_ARGUMENTS)
    ]
