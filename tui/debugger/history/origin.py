"""Which step made a value.

The run is replayed up to now. Whenever a rule makes something that looks like the value, that gets an identity of
its own, even the number 1, and its step is noted. The one that ends up in the value's place is the answer. The replay
starts a little way back, and further back each time that it finds none; `marks` lets it jump.
"""

from collections.abc import Generator
from contextlib import nullcontext, suppress
from functools import partial
from itertools import islice
from typing import Any

from compiler.terms import Primitive, subterms
from compiler.text.diagnostics import InputError, count_of
from compiler.text.source import Span
from machines.meter import METER
from machines.protocol import Machine, State, is_built_in
from machines.registers import Environment, Register, Stack
from machines.running import stepping
from machines.running.budget import Budget
from machines.running.jit.runner import jit_for
from machines.running.stepping import Moment, at
from machines.running.stop_conditions import Marking, StopConditions
from tui.debugger.history.marks import Locator, MarkedValue, distinct, look_of, marked, may_be_copied
from tui.debugger.history.timeline import Timeline

_SLICE_SECONDS, _COMPILED_STEPS, _NEAR, _STRIDE = 0.02, 100_000, 64, 2048


def find_origin(timeline: Timeline, register: Register, index: int, budget: Budget) -> Generator[None, None, int]:
    """Gives the step after which the value first stood in a register.

    It is 0 for a part of the program or its arguments.
    """
    machine, now = timeline.machine, timeline.now
    if not any(rule.makes for rule in machine.rules):
        raise InputError(f"the rules of {machine.name} do not say what they make", "give them `makes=`")
    look, kind = look_at(timeline, register, index), type(_item(machine, register, index, now.state))
    # The JIT marks the values that it makes, but not the entries of the dump.
    may_compile = not (isinstance(register, Stack) and register is machine.registers[-1])
    locate: Locator = partial(_item, machine, register, index)
    distance, may_jump = _NEAR, may_be_copied(machine)
    while True:
        earlier = yield from _moments_up_to(timeline, max(0, now.step - distance))
        start = earlier[-1]
        made, held = list[tuple[int, Any]](), list[MarkedValue]()
        with marked(at(machine, start), start.state, look, held) if may_jump else nullcontext(start.state) as state:
            value = locate(
                (yield from _replay(machine, start._replace(state=state), now, look, kind, may_compile, made, budget))
            )
        # There is only one of an operator, so it is listed for each time that it was pushed. The latest one counts.
        step = next((step for step, candidate in reversed(made) if candidate is value), 0)
        if step or start.step == 0:
            return step
        distance = 8 * (now.step - start.step)
        if holder := next((each for each in held if each.mark is value), None):
            first, finder = yield from holder.at_its_making(timeline, earlier)
            if look_of(finder(first.state)) == look:
                distance = _NEAR if start.step - first.step > distance else distance
                now, locate = first, finder
                continue
        distance = now.step if 16 * distance > now.step else distance  # so the tries that fail cost little


def _moments_up_to(timeline: Timeline, step: int) -> Generator[None, None, list[Moment]]:
    """Gives the checkpoints, and closer moments after the last one, since blocks run far quicker than marking does."""
    moments = timeline.checkpoints[: step // timeline.interval + 1]
    while moments[-1].step + _STRIDE <= step and not jit_for(timeline.machine):
        moments.append((yield from timeline.replay(moments[-1], moments[-1].step + _STRIDE)))
    return moments


def look_at(timeline: Timeline, register: Register, index: int) -> object:
    return look_of(_item(at(timeline.machine, timeline.now), register, index, timeline.now.state))


def place_of(timeline: Timeline, look: object) -> Register | None:
    """Gives the register on whose top a value has just been made."""
    for register in timeline.machine.registers:
        with suppress(InputError):
            if not isinstance(register, Environment) and look_at(timeline, register, 0) == look:
                return register
    return None


def _item(machine: Machine, register: Register, index: int, state: State) -> Any:
    content = state[machine.registers.index(register)]
    entry = next(islice(register.entries_in(machine, state, content), index, None), None)
    if entry is None:
        holds = count_of(sum(1 for _ in register.entries_in(machine, state, content)), "item")
        raise InputError(f"{register.name} has no item {index}: it holds {holds}", "the top is item 0")
    cell: Any = entry.place
    return cell[0] if isinstance(register, Stack) and type(cell) is tuple else entry.value


def _replay(
    machine: Machine,
    start: Moment,
    end: Moment,
    look: object,
    kind: type,
    may_compile: bool,
    made: list[tuple[int, Any]],
    budget: Budget,
) -> Generator[None, None, State]:
    places = {each.name: (position, isinstance(each, Stack)) for position, each in enumerate(machine.registers)}
    selections = _selections(machine)
    sort = int if issubclass(kind, int) else kind  # asking this first is much quicker than `look_of`
    state, step, compiled_at = start.state, start.step, start.step + stepping.COMPILE_AFTER
    jit, stop = jit_for(machine) if may_compile else None, end.step

    def mark(value: Any, steps: int) -> Any:
        if look_of(value) == look:
            made.append((step + steps, value := distinct(value)))
        return value

    conditions = StopConditions(marking=Marking(int if isinstance(look, int) else kind, look, mark))

    def go_on() -> None:
        nonlocal state, step, compiled_at
        if jit and step >= compiled_at and not (steps := jit.wait(state, stop - step)):
            state, fired = jit.run(state, min(stop - step - 1, _COMPILED_STEPS), conditions)
            step += sum(fired)
            return
        compiled_at = step + steps if jit and step >= compiled_at else compiled_at
        rule, step = machine.select(state) or machine.printing_rule, step + 1
        assert rule is not None
        before, state = state, rule.fire(machine, state)
        for name in (rule.makes if isinstance(rule.makes, str) else rule.makes(before)).split():
            position, is_stack = places[name]
            content = state[position]
            if content is None or (is_stack and (content is before[position] or type(content) not in (tuple, list))):
                continue
            value = content[0] if is_stack else content
            if (
                isinstance(value, sort)
                and look_of(value) == look
                and not (isinstance(rule.makes, str) and machine.focus(before) in selections)
            ):
                made.append((step, value := distinct(value)))
                state = (
                    *state[:position],
                    type(content)((value, content[1])) if is_stack else value,
                    *state[position + 1 :],
                )

    paused = start
    while step < stop:
        at(machine, paused)
        outer = METER.start(_SLICE_SECONDS)
        try:
            while step < stop and not METER.is_over():
                go_on()
        finally:
            METER.stop(outer)
        paused = start._replace(clock=machine.clock)
        budget.check_memory(METER.largest)
        yield
    at(machine, paused)
    return state


def _selections(machine: Machine) -> set[Span]:
    """A user's one rule for all primitives may say that it always makes its result. At these places it does not."""
    terms = () if is_built_in(type(machine)) else subterms(machine.program.term)
    return {term.span for term in terms if isinstance(term, Primitive) and term.operator.takes_apart}
