"""The search for the steps where a breakpoint holds, or where a call is over."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from machines.frames import DEPTH
from machines.protocol import Rule, State
from machines.running.budget import Budget
from machines.running.stepping import Moment, Watch, advance, at
from tui.debugger.aside import Aside
from tui.debugger.history.call_tree import CallTree
from tui.debugger.history.timeline import Timeline, Work
from tui.debugger.inspecting.expressions import Scope
from tui.debugger.stopping.breakpoints import Armed, Breakpoints
from tui.debugger.stopping.prefilter import Prefilter
from tui.debugger.stopping.triggers import Return, Trigger

_SIDE_STEPS_A_SLICE = 2000
_FEWEST_CLOSE = 64


class Goal(NamedTuple):
    trigger: Trigger
    is_met: Callable[[bool, Any], bool]  # by whether the trigger is due, and by the frame


class Stops:
    """The search also stops where at most `depth` calls are in progress, and where the goal is met."""

    def __init__(
        self,
        timeline: Timeline,
        breakpoints: Breakpoints,
        budget: Budget,
        depth: int | None,
        backward: bool,
        goal: Goal | None = None,
    ) -> None:
        self.hit: int | None = None
        self.breakpoint: int | None = None  # the number of the one that was hit
        self.scope: Scope | None = None  # what its condition saw
        self._tree = CallTree(timeline)
        self._machine = machine = timeline.machine
        self._aside = Aside(machine, budget)
        armed = [(each.number, breakpoints.armed(each, machine, self._aside)) for each in breakpoints if each.enabled]
        self._armed = [(number, one) for number, one in reversed(armed) if one]
        self._returns = [(number, one, one.trigger) for number, one in self._armed if isinstance(one.trigger, Return)]
        self._goal = goal
        self._depth = -1 if depth is None else depth
        self._backward = backward
        self.rules = frozenset(
            machine.rules if depth is not None or goal else [r for _, one in self._armed for r in one.rules]
        )
        self._prefilter = Prefilter(machine, [one for _, one in self._armed], self._depth)
        self._closely = self._patience = _FEWEST_CLOSE  # steps that get the real test, before the prefilter has a turn
        self._reached: int | None = None
        self._side_steps = 0  # that conditions have taken since the run last paused

    def forget_hit(self) -> None:
        """Lets the search go on to the next one, as a new search would."""
        self.hit, self._closely, self._patience = None, _FEWEST_CLOSE, _FEWEST_CLOSE

    def advance(self, moment: Moment, stop: int, budget: Budget) -> Moment:
        machine = self._machine
        if moment.step != self._reached:  # the triggers have not seen the steps up to here
            at(machine, moment)
            for trigger in filter(None, [self._goal and self._goal.trigger, *(one.trigger for _, one in self._armed)]):
                trigger.start(moment)
        is_filtering = self._prefilter.is_useful and not self._goal
        if self._closely > 0 or not is_filtering:
            stop = min(stop, moment.step + self._closely) if is_filtering else stop
            reached = budget.advance(machine, moment, stop, Watch(self.rules, self._test))
            self._closely -= reached.step - moment.step
            self._reached = reached.step
            return reached
        (reached, is_caught), self._reached = self._prefilter.advance(moment, stop, budget), None
        if not is_caught and reached.rule:
            return reached
        # The triggers need to see the step before. Where that happens often, it pays to stay close for longer.
        self._patience = 2 * self._patience if reached.step - moment.step < 8 * self._patience else _FEWEST_CLOSE
        self._closely = self._patience
        budget.spent -= 1
        return advance(machine, moment, reached.step - 1)

    def settle(self, moment: Moment) -> Work:
        """Do what the watch could not: look up tail calls from before its start, and test a halted state."""
        if moment.rule is None and not moment.fault and self.hit is None:
            at(self._machine, moment)
            for number, armed, trigger in self._returns:
                self._try(number, armed, trigger.due(moment.state), moment.step, moment.state)
        for number, armed, trigger in self._returns:
            frame, trigger.unseen = trigger.unseen, None
            if frame and self.hit != moment.step:
                envs = yield from self._tree.tail_calls(frame, trigger.calls_before - 1)
                at(self._machine, moment)
                self._try(number, armed, trigger.scopes(envs, moment.state), moment.step, moment.state)

    def _try(self, number: int, armed: Armed, scopes: Sequence[Scope], step: int, state: State) -> None:
        for scope in scopes:
            holds = armed.condition is None or armed.condition.holds(step, state, scope)
            self._side_steps += self._aside.end_test()
            if holds:
                self.hit, self.breakpoint, self.scope = step, number, scope
                return

    def _test(self, step: int, state: State, rule: Rule) -> bool:
        machine = self._machine
        goal = self._goal
        if machine.frame[DEPTH] <= self._depth or (goal and goal.is_met(bool(goal.trigger.due(state)), machine.frame)):
            self.hit, self.breakpoint, self.scope = step, None, None
        # No early exit: each trigger has to see each step.
        for number, armed in self._armed:
            if rule in armed.rules:
                scopes = armed.trigger.due(state) if armed.trigger else [Scope(machine.environment(state))]
                self._try(number, armed, scopes, step, state)
        if self.hit == step and not self._backward:  # going back, it is the last hit of an interval that counts
            return True
        if self._side_steps < _SIDE_STEPS_A_SLICE and not (self._returns and any(t.unseen for *_, t in self._returns)):
            return False
        self._side_steps = 0
        return True  # with no hit: this only ends the slice, so that keys are read and the budget is checked
