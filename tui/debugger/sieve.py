"""A quick look at each step, which finds where a breakpoint may fire. Only from there on is it really tested.

A condition on variables can change only with the environment, so that is asked once for each.
"""

from collections.abc import Sequence

from machines.frames import DEPTH
from machines.protocol import Machine, Rule, State
from machines.running.leaps.leaper import Outline
from machines.running.stepping import Watch
from machines.values import Env
from tui.debugger.breakpoints import Armed
from tui.debugger.conditions import Gate
from tui.debugger.triggers import Call, Line

_MOST_REMEMBERED = 2000


class Sieve:
    def __init__(self, machine: Machine, breakpoints: Sequence[Armed], floor: int) -> None:
        """It also catches a step with at most `floor` calls in progress."""
        self.has_caught = False
        self._machine = machine
        self._floor = floor
        gates = [(armed, _gate_of(armed, machine)) for armed in breakpoints]
        ungated = [armed for armed, gate in gates if not gate]
        self._gates = [gate for _, gate in gates if gate]
        self._triggers = [armed.trigger for armed in ungated if armed.trigger and _is_at_any_rule(armed, machine)]
        self._rules = {rule for armed in ungated if armed.trigger not in self._triggers for rule in armed.rules}
        self.is_useful = bool(self._gates or self._triggers or floor >= 0) and len(self._rules) < len(machine.rules)

    def watch(self) -> Watch:
        self.has_caught = False
        machine, rules, triggers, floor, gates = self._machine, self._rules, self._triggers, self._floor, self._gates
        gate = (gates[0] if len(gates) == 1 else lambda env: any(each(env) for each in gates)) if gates else None
        environment, passed, store = machine.environment, set[Env | None](), machine.store
        has_more = bool(rules or triggers or floor >= 0)

        def test(step: int, state: State, rule: Rule) -> bool:
            nonlocal store
            if gate and ((env := environment(state)) not in passed or machine.store is not store):
                if machine.store is not store or len(passed) > _MOST_REMEMBERED:
                    store = machine.store
                    passed.clear()
                passed.add(env)
                if gate(env):
                    return self._catch()
            if not has_more:
                return False
            for trigger in triggers:
                if trigger.may_be_due(state):
                    return self._catch()
            return (rule in rules or machine.frame[DEPTH] <= floor) and self._catch()

        return Watch(frozenset(machine.rules), test, None if triggers else Outline(rules, gate, floor))

    def _catch(self) -> bool:
        self.has_caught = True
        return True


def _is_at_any_rule(armed: Armed, machine: Machine) -> bool:
    return len(armed.rules) == len(machine.rules)


def _gate_of(armed: Armed, machine: Machine) -> Gate | None:
    """The conditions of the other triggers do not see the environment of the step."""
    trigger, gate = armed.trigger, armed.condition and armed.condition.gate
    if isinstance(trigger, Call):
        return (lambda env: trigger.is_in(env) and gate(env)) if gate else trigger.is_in
    return gate if trigger is None or isinstance(trigger, Line) else None
