"""Writing a block, by firing a machine's own rules on a state whose values are unknown (partial evaluation).

Most rules only move values, and leave no trace in the block. The others ask the machine for a variable's value, a
primitive's result or a call, and this subclass of the machine answers by writing Python. FIB's body becomes, in short:

    def block(state):
        _, e, k = state
        if e.value <= 1: return (e.value, None, k), ⟨the block for k's top frame⟩, ⟨a tally of if, prim, var, …⟩
        return (body, ⟨its environment⟩, (⟨the frame for □ + …⟩, k)), ⟨the block for the body⟩, ⟨another tally⟩

A block changes the machine only on its way out, after its last guard.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Any, ClassVar, cast

from compiler import data
from compiler.operators import Operator
from compiler.terms import Const, Lambda, subterms
from machines.frames import DEPTH, with_call, with_tail_call, with_waiting
from machines.primitives import OPERATIONS
from machines.protocol import Machine, State
from machines.registers import Stack
from machines.running import tally
from machines.running.blocks.primitives import result_of
from machines.running.blocks.python import GuardFailed, Python, Shared, Unknown, sample_of
from machines.running.stop_conditions import Growth, StopConditions
from machines.values import Cell, Closure, Env

MOST_STEPS, _MOST_LINES, _LAST_LINE_WITH_A_CALL = 250, 80, 24  # of one block
Block = Callable[[State], tuple[State, Any, int]]  # it gives the next state, the block for that or None, and a tally


class _Undecided(Exception):
    """A rule has asked something that only the run can tell, so it is fired again for each answer."""


class Symbolic(Machine):
    """A machine mixes this in. An instance writes the blocks for one kind of stop conditions, and keeps them."""

    left_to_the_rules: ClassVar[Collection[str]] = ()

    def __init__(self, machine: Machine, conditions: StopConditions) -> None:
        super().__init__(machine.program)
        self.real, self.conditions = machine, conditions
        self.blocks: defaultdict[int, dict[Any, Block]] = defaultdict(dict)  # by the two parts of a `place`
        self._constants: dict[int, str] = {}
        self.stack_at = next(place for place, register in enumerate(self.registers) if type(register) is Stack)
        constants = (term.value for term in subterms(self.program.term) if type(term) is Const)
        integer = data.Int63 if data.Int63 in map(type, constants) else int
        self.namespace = vars(data) | {"m": machine, "INTEGER": integer, "GuardFailed": GuardFailed}
        self.namespace.update(new=object.__new__, new_tuple=tuple.__new__)

    def place(self, state: State) -> tuple[int, Any] | None:
        """Says where in the program a real state is. None means that no block can start there."""
        raise NotImplementedError

    def generalized(self, state: Unknown) -> State:
        """Gives the state with only what its place tells about it."""
        raise NotImplementedError

    def following(self, state: State) -> str | None:
        """Gives an expression for the next block, if the state's place is unknown."""
        raise NotImplementedError

    def registers_of(self, state: Unknown) -> list[Any]:
        names = [f"r{place}" for place in range(len(self.registers))]
        self.python.say(f"{', '.join(names)} = {state.text}")
        return [Unknown(self.python, name, sample) for name, sample in zip(names, state.sample, strict=True)]

    def end(self, state: State) -> State:
        """Completes the state at which a run of blocks has ended."""
        return state

    def table(self, number: int) -> str:
        return self.python.constant(self.blocks[number])

    def write_block(self, state: State, is_cautious: bool) -> Block | None:
        """Gives None if the first step is left to the plain rules."""
        python = self.python = Python(self._constants, self.namespace)
        self._is_cautious = is_cautious
        self.frame = self.first_frame = python.named(Unknown(python, "m.frame"))
        python.say("labels, calls = m._environments, m.calls")
        if self.conditions.depth_at_most >= 0:
            python.give_up_if(f"{self.frame.text}[0] <= conditions.depth_at_most")
        if self.conditions.deepest:
            python.say(f"conditions.deepest({self.frame.text}[0])")
        self._run(self.generalized(Unknown(python, "state", state)), 0)
        return python.function() if self._steps else None

    def _run(self, state: State, fired: int) -> None:
        """Writes the rest of one way through the block. `_steps` counts its steps, with the one being fired."""
        python, rules = self.python, len(self.rules)
        while not (following := self.following(state)) and not python.found.get("is over"):
            self._steps = tally.steps_in(fired, rules) + 1
            is_long = self._steps > MOST_STEPS or (fired and len(python.lines) > _MOST_LINES)
            if is_long or not (rule := self._rule_for(state)):
                break
            frame = self.frame
            try:
                state = rule.fire(self, state)
            except _Undecided as question:
                for head, answer in ((f"if {question}:", True), ("else:", False)):
                    with python.branch(head):
                        self.frame, python.found["answer", str(question)] = frame, answer
                        self._run(state, fired)
                return
            fired += tally.of_rule(rule.number, rules)
        self._steps = tally.steps_in(fired, rules)
        if not following:
            number, key = self.place(state) or (0, None)
            following = f"{self.table(number)}.get({python.text(key)})"
        after = python.text(state)
        if "has called" not in python.found:
            if self.conditions.at_return and self.frame is not self.first_frame:
                python.give_up_if(f"conditions.at_return({self.first_frame.text})")
            self._commit()
        if type(self.conditions.next_check) is Growth:
            python.say(f"headroom -= {self._growth(state)}")
        python.say(f"return {after}, {following}, {python.constant(fired)}")

    def _rule_for(self, state: State) -> Any:
        """Gives the next rule, with the guards that let a block pass this state, or None if it may not."""
        python, rule, env = self.python, self.select(state), self.environment(state)
        if not rule or rule.name in self.left_to_the_rules or self.real.rules[rule.number] in self.conditions.rules:
            return None
        function = getattr(sample_of(env), "function", None)
        spans = [function.span, function.body.span] if function and function.role == "function" else []
        if any(self.conditions.is_in_a_region(span) for span in (self.focus(state), *spans) if span):
            return None
        if self.conditions.env_filter and ("filtered", env) not in python.found:
            python.found["filtered", env] = True
            if test := self._argument_test(env):
                with python.branch(f"if {test}:"):
                    python.give_up_if(self.filter_call(python.text(env)))
        if type(self.conditions.next_check) is Growth and (growth := self._growth(state)) > 0:
            python.give_up_if(f"headroom <= {growth}")
        control = next(each.top(content) for each, content in zip(self.registers, state, strict=True) if each.control)
        if type(datum := getattr(control, "value", None) or getattr(control, "operand", None)) is tuple:
            python.constant(datum)  # so that it is not taken for a part of the state, and built again
        return rule

    def filter_call(self, env: str) -> str:
        return f"conditions.env_filter({env})"

    def _argument_test(self, env: Any) -> str:
        """Gives a condition that is false only where the environment's filter would be. It may be empty, for false."""
        names, tests, link, function = [], [], env, getattr(sample_of(env), "function", None)
        while link := sample_of(link):
            names += link.names
            link = link.outer
        for each in self.conditions.argument_filters:
            if each.function is not None and not (function and function.name == each.function):
                continue
            if each.variable is None:
                return "True"
            if each.variable in names:
                x, text = self.python.named(self.lookup(env, names.index(each.variable))).text, self.python.text
                tests.append(f"type({x}) is not INTEGER or {text(each.compare)}({x}, {text(each.number)})")
        return " or ".join(tests)

    def _growth(self, state: State) -> int:
        """Counts the entries by which the stack has grown since the start of the block."""
        stack, height = state[self.stack_at], 0
        while type(stack) is tuple:
            stack, height = stack[1], height + 1
        return height - int(stack.offset)

    def _commit(self) -> None:
        self.python.give_up_if(f"steps_left < {self._steps}")
        self.write_changes()

    def write_changes(self) -> None:
        """Writes what the block changes in the machine. No guard may follow."""
        if self.frame is not self.first_frame:
            self.python.say(f"m.frame = {self.python.text(self.frame)}")
        if labels := self.python.found.get("labels"):
            self.python.say(f"m._environments = labels + {labels}")
        if calls := self.python.found.get("calls"):
            self.python.say(f"m.calls = calls + {calls}")

    def decide(self, condition: str) -> bool:
        if ("answer", condition) not in self.python.found:
            raise _Undecided(condition)
        return bool(self.python.found["answer", condition])

    # The rest is what the rules ask of their machine.
    def takes_else(self, test: Any) -> bool:
        if test is data.TRUE or test is data.FALSE:
            return test is data.FALSE
        if type(test) is Unknown and test.test:
            return not self.decide(test.test)
        x = self.python.named(test).text
        return not self.decide(f"{x} is TRUE or ({x} is not FALSE and not m.takes_else({x}))")

    def apply_operator(self, operator: Operator, *operands: Any) -> Any:
        return result_of(self.python, operator, operands, f"{self.python.constant(OPERATIONS[operator])}(")

    def lookup(self, env: Any, index: int) -> Any:
        for _ in range(index):
            env = env.outer
        if type(env) is not Unknown or type(env.value.sample) is not Cell:
            return env.value
        cell = self.python.named(env.value)
        self.python.give_up_if(f"{cell.text}.written > m._writes")
        return cell.value

    def as_function(self, value: Any) -> Any:
        """A block goes on into the function that the sample calls. Only a cautious one is ready for another."""
        if type(value) is Closure:
            return value
        python, f = self.python, self.python.named(value)
        python.give_up_if(f"type({f.text}) is not {python.constant(Closure)}")
        if type(f.sample) is not Closure:
            return f
        is_the_same = f"{f.text}.term is {python.constant(f.sample.term)}"
        if not self._is_cautious:
            python.give_up_if(f"not {is_the_same}")
        elif not self.decide(is_the_same):
            return f
        return Closure(f.sample.term, cast(Env, python.named(f.env)), f.sample.code)

    def is_tail_call(self, waiting: Any) -> Any:
        if waiting is self.first_frame or type(waiting) is Shared:
            return self.frame[DEPTH] > waiting[DEPTH]
        return Unknown(self.python, f"{waiting[DEPTH].text} < {self.frame[DEPTH].text}")

    def enter(self, function: Any, value: Any, outer: Any, site: Any, here: Any, tail: Any = False) -> Any:
        python, role = self.python, function.role if type(function) is Lambda else None
        is_followed = type(tail) is bool and not (self.conditions.at_return or self.conditions.deepest)
        if role not in ("let", "partial") and not (role == "function" and is_followed):
            arguments = ", ".join(map(python.text, (function, value, outer, site, here, tail)))
            self._commit()
            python.found["has called"] = python.found["is over"] = True
            return python.assign(f"m.enter({arguments})")
        env = self.new_link(value, outer, function.params, function)
        if role == "partial":
            self.frame = Shared(with_waiting(self.frame, site, here))
        elif role == "function":
            number: Any = Unknown(python, f"calls + {python.count('calls')}")
            frame = with_tail_call(self.frame, number, env) if tail else with_call(self.frame, number, env, site, here)
            self.frame, python.found["is over"] = Shared(frame), len(python.lines) > _LAST_LINE_WITH_A_CALL
        return env

    def new_link(self, value: Any, outer: Any, names: tuple[str, ...], function: Lambda | None) -> Env:
        self.python.constant(names)
        label: Any = Unknown(self.python, f"labels + {self.python.count('labels')}")
        return Env(value, outer, names, function, label)
