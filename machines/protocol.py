"""The stepping protocol: what a machine must say about itself, for every tool here to work on it."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from compiler.code import Instruction
from compiler.data import FALSE, TRUE, Symbol
from compiler.limits import deep_recursion
from compiler.operators import Operator
from compiler.program import Feature, Program
from compiler.terms import Const, Lambda, Term
from compiler.text.source import NOWHERE, Span
from machines.heap import Heap
from machines.primitives import OPERATIONS
from machines.registers import Environment, Register
from machines.rules import Rule, State, Transition, following_depth, gather_rules, giving_own_rules, rule
from machines.values import Closure, Env, Stuck, not_a_function

__all__ = ["CompiledMachine", "Machine", "Rule", "State", "body_span", "is_built_in", "rule"]


class Machine(Heap):
    """A subclass is a machine, and an instance is one run of one program on it."""

    name: ClassVar[str]
    registers: ClassVar[Sequence[Register]]
    accepts: ClassVar[Collection[Feature]] = ()
    lazy_data: ClassVar[bool] = False  # a list may be endless, so only its first items are printed
    knows_truth: ClassVar[bool] = False  # its conditional asks `takes_else`, and so follows --truth by itself
    keeps_frames: ClassVar[bool] = False  # it calls `enter` and restores `frame`, and needs no `depth`
    by_value: bool = True  # so calls return in order, and each has its arguments' values
    calls_return: ClassVar[bool] = True
    # How its own kinds of value are written. Each template names fields of the class.
    notation: ClassVar[Mapping[type, str]] = {}
    signs: ClassVar[Mapping[str, str]] = {}  # what each of its own signs means, for the help
    signs_need: ClassVar[Mapping[str, Collection[object]]] = {}  # one of these kinds of term, operators or features
    # Gathered from the class, in the order that they are written.
    rules: ClassVar[tuple[Rule, ...]] = ()
    items_to_print: int | None = None  # of each list
    first_state: State | None = None  # of the run, once that has begun
    printing_rule: Rule | None = None  # which only a run has that prints in steps

    def __init_subclass__(cls) -> None:
        inherited, cls.rules = cls.rules, gather_rules(cls)
        if own := vars(cls).get("start_in_scope") or vars(cls).get("among"):
            cls.start_in_scope = cls.among = own  # type: ignore[method-assign]
        if not set(inherited) <= set(cls.rules):
            cls.select = giving_own_rules(cls.select)  # type: ignore[assignment, method-assign]

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self.met_another_truth = False
        self.shows_nameless = False
        self.fast_path: Any = None  # which the stepping code makes when a run proves long
        self.shows_own_syntax = True  # off, a state is written as in the first keys, which `check` still reads
        if program.normal_order or Feature.NORMAL_APPLY in program.features:
            self.by_value = False
        self.shows_own_constants = False  # on, code has them as the source does, and may then not read back
        places = list(enumerate(self.registers))
        self._control_at = next((place for place, register in places if register.control), None)
        self._environment_at = next((place for place, register in places if isinstance(register, Environment)), None)
        # `select` reads a rule at every step, and finds it sooner on the instance than on the class.
        for key in dir(type(self)):
            if isinstance(member := getattr(type(self), key), Rule):
                setattr(self, key, member)

    @classmethod
    def about(cls) -> str:
        """Gives the first line of the class's docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]

    def prepare_program(self) -> object:
        """Gives the program in the form that the machine runs, made once. That may take long, or much memory."""
        return self.program.nameless

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        """Says whether it evaluates the parts of an application, a primitive or a `letrec` from the last one."""
        return False

    @classmethod
    def recording(cls, fire: Transition) -> Transition:
        """Wraps each of the rules, so that the record of calls is kept."""
        return fire if cls.keeps_frames else following_depth(fire)

    def as_function(self, value: Any) -> Closure:
        if type(value) is not Closure:
            raise not_a_function(value)
        return value

    def takes_else(self, test: Any) -> bool:
        """Says whether a conditional takes its second branch."""
        if test is FALSE or test is TRUE:
            return test is FALSE
        if type(test) is Symbol and test.atom in ("T", "F"):
            return test.atom == "F"
        self.met_another_truth = True
        return self.program.only_t_is_true

    def start(self) -> State:
        """Gives the state at step 0."""
        raise NotImplementedError

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        """Gives the start of an expression that is evaluated beside the state `now`, with these variables in scope."""
        env = None
        for name, value in variables.items():
            env = self.bind(Lambda(NOWHERE, (name,), Const(NOWHERE, 0), role="let"), value, env)
        return self.in_environment(start, env) if env else start

    among = start_in_scope  # its name in the first releases

    def in_environment(self, start: State, env: Env) -> State:
        place = next((at for at, _ in enumerate(start) if at == self._environment_at), None)
        if place is None:
            raise Stuck(f"{self.name} has no Environment register, so only a variable alone can be printed")
        return *start[:place], env, *start[place + 1 :]

    def select(self, state: State) -> Rule | None:
        """Gives the rule that fires next, or None if the machine has halted. It may raise `Stuck`."""
        raise NotImplementedError

    def result(self, state: State) -> Any:
        """Gives the value that a halted state stands for."""
        raise NotImplementedError

    def resume(self, value: Any) -> State | None:
        """Gives a state that evaluates a suspended value, for printing and for --normalize. None if it is evaluated."""
        return None

    def environment(self, state: State) -> Env | None:
        """Gives where the source's variables are looked up."""
        env = None if self._environment_at is None else state[self._environment_at]
        return env if type(env) is Env else None

    def focus(self, state: State) -> Span | None:
        """Gives the part of the source that the next rule works on."""
        if self._control_at is None:
            return None
        top = self.registers[self._control_at].top(state[self._control_at])
        span = getattr(top, "span", None) or getattr(getattr(top, "term", None), "span", None)
        return span if type(span) is Span else None


class CompiledMachine(Machine):
    """A machine that runs instructions, each named after its rule."""

    # Its blocks are written between these: before, between and after.
    brackets: ClassVar[tuple[str, str, str]] = ("(", ", ", ")")
    separator: ClassVar[str] = " "
    knows_truth = keeps_frames = True
    has_object_code: ClassVar[bool] = False

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        # An instruction keeps its name where a subclass renames its rule.
        named = (rule for base in reversed(type(self).__mro__) for rule in vars(base).get("rules", ()))
        self.by_name: dict[str, Rule] = {rule.name: self.rules[rule.number] for rule in named}

    def compile(self) -> Instruction:
        """Gives the code for the program's term."""
        raise NotImplementedError

    @cached_property
    def code(self) -> Instruction:
        with deep_recursion():
            return self.program.code.first if self.program.code else self.compile()

    def prepare_program(self) -> object:
        return self.code

    def apply_operator(self, operator: Operator, *operands: Any) -> Any:
        return OPERATIONS[operator](*operands)

    def object_code(self) -> Instruction:
        """Gives the code as Lispkit systems exchange it, which applies the program to its arguments."""
        raise NotImplementedError

    def diagnose(self, state: State) -> tuple[Any, ...] | None:
        """Says why code that was typed in cannot go on from a state. It gives the arguments for a `Stuck`."""
        return None


def is_built_in(machine: type[Machine]) -> bool:
    return machine.__module__.startswith("machines.builtin.")


def body_span(env: Env | None) -> Span | None:
    """Gives the focus at a return: the body that has been evaluated."""
    return env.function.body.span if env and env.function else None
