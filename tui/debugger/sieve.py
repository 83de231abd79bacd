"""A quick look at each step, which finds where a breakpoint may fire. Only from there on is it really tested.

A condition on variables can change only with the environment, so that is asked once for each.
"""

from collections.abc import Sequence
from functools import partial

from machines.frames import DEPTH
from machines.protocol import Machine, Rule, State
from machines.running.budget import Budget
from machines.running.leaps.leaper import Outline
from machines.running.stepping import Moment, Watch, at
from machines.values import Cell, Env
from tui.debugger.breakpoints import Armed
from tui.debugger.conditions import Gate
from tui.debugger.triggers import Call, Line

_MOST_REMEMBERED = 2000


class Sieve:
    def __init__(self, machine: Machine, breakpoints: Sequence[Armed], floor: int) -> None:
        """It also catches a step with at most `floor` calls in progress."""
        self._machine = machine
        self._floor = floor
        self._passed: set[Env | None] = set()  # while the store is this one:
        self._store = machine.store
        gates = [(armed, _gate_of(armed, machine)) for armed in breakpoints]
        ungated = [armed for armed, gate in gates if not gate]
        self._gate = _either([gate for _, gate in gates if gate])
        self._triggers = [armed.trigger for armed in ungated if armed.trigger and _is_at_any_rule(armed, machine)]
        self._rules = {rule for armed in ungated if armed.trigger not in self._triggers for rule in armed.rules}
        self.is_useful = bool(self._gate or self._triggers or floor >= 0) and len(self._rules) < len(machine.rules)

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
        passed, is_caught = self._passed, False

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
            is_caught = is_caught or (gate is not None and asked_once(machine.environment(state)))
            return is_caught

        # A leap meets each environment only once anyway.
        asking = gate if machine.leaper else gate and asked_once
        outline = None if triggers else Outline(rules, asking, floor, passed=() if machine.assigning else passed)
        return budget.advance(machine, moment, stop, Watch(frozenset(machine.rules), test, outline)), is_caught


def _either(gates: Sequence[Gate]) -> Gate | None:
    return (lambda env: any(gate(env) for gate in gates)) if len(gates) > 1 else gates[0] if gates else None


def _is_at_any_rule(armed: Armed, machine: Machine) -> bool:
    return len(armed.rules) == len(machine.rules)


def _gate_of(armed: Armed, machine: Machine) -> Gate | None:
    """The conditions of the other triggers do not see the environment of the step."""
    trigger, gate = armed.trigger, armed.condition and armed.condition.gate
    if isinstance(trigger, Call):
        return (lambda env: trigger.is_in(env) and gate(env)) if gate else trigger.is_in
    return gate if trigger is None or isinstance(trigger, Line) else None
