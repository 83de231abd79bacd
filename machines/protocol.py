"""The stepping protocol: what a machine must say about itself, for every tool here to work on it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

from compiler.code import Instruction
from compiler.data import FALSE, TRUE, Symbol
from compiler.limits import deep_recursion
from compiler.notations.printing import LambdaPrinter
from compiler.program import Feature, Program
from compiler.text.source import Span
from machines.heap import Heap
from machines.registers import Environment, Register, Stack
from machines.values import Env

State = tuple[Any, ...]  # one immutable item for each register
Transition = Callable[[Any, State], State]


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    name: str
    summary: str
    schema: str
    says: str | Callable[[Any, State], str]
    fire: Transition
    extension: bool
    makes: str | Callable[[State], str]
    number: int = -1  # its place in its machine's `rules`


def rule(
    name: str,
    summary: str,
    schema: str,
    says: str | Callable[[Any, State], str] = "",
    *,
    extension: bool = False,
    makes: str | Callable[[State], str] = "",
) -> Callable[[Transition], Rule]:
    """Turn a method from state to state into a rule.

    `says` is the sentence about one firing: a template over the registers, such as "Push {after.S[0]}.",
    or a function of the machine and the state that chooses one. `makes` names the registers whose new
    top the rule creates, and does not just move there; it too may be a function, of the state.
    """
    return lambda fire: Rule(name, summary, schema, says, fire, extension, makes)


class Machine(Heap):
    """A subclass is a machine, and an instance is one run of one program on it."""

    name: ClassVar[str]
    registers: ClassVar[Sequence[Register]]
    accepts: ClassVar[Collection[Feature]] = ()
    lazy_data: ClassVar[bool] = False  # a list may be endless, so only its first items are printed
    knows_truth: ClassVar[bool] = False  # its conditional asks `takes_else`, and so follows --truth by itself
    # How its own kinds of value are written. Each template names fields of the class.
    notation: ClassVar[Mapping[type, str]] = {}
    printer: ClassVar[type[LambdaPrinter]] = LambdaPrinter
    empty_environment: ClassVar[str] = "E0"
    # Gathered from the class, in the order that they are written.
    rules: ClassVar[tuple[Rule, ...]] = ()

    def __init_subclass__(cls) -> None:
        members = {key: value for base in reversed(cls.__mro__) for key, value in vars(base).items()}
        keys = [key for key, value in members.items() if isinstance(value, Rule)]
        for number, key in enumerate(keys):
            if members[key].number != number:
                setattr(cls, key, replace(members[key], number=number))
        cls.rules = tuple(getattr(cls, key) for key in keys)

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self.met_another_truth = False
        places = list(enumerate(self.registers))
        self._control_at = next((place for place, register in places if register.control), None)
        self._environment_at = next((place for place, register in places if isinstance(register, Environment)), None)
        # `select` reads a rule at every step, and finds it sooner on the instance than on the class.
        for key in dir(type(self)):
            if isinstance(member := getattr(type(self), key), Rule):
                setattr(self, key, member)

    @classmethod
    def about(cls) -> str:
        """The first line of the class's docstring."""
        return (cls.__doc__ or "").strip().partition("\n")[0]

    def prepare_program(self) -> object:
        """The program in the form that the machine runs, made once. That may take long, or much memory."""
        return self.program.nameless

    def takes_else(self, test: Any) -> bool:
        """Whether a conditional takes its second branch."""
        if test is FALSE or test is TRUE:
            return test is FALSE
        if type(test) is Symbol and test.atom in ("T", "F"):
            return test.atom == "F"
        self.met_another_truth = True
        return self.program.only_t_is_true

    def start(self) -> State:
        """The state at step 0."""
        raise NotImplementedError

    def select(self, state: State) -> Rule | None:
        """The rule that fires next, or None if the machine has halted. It may raise `Stuck`."""
        raise NotImplementedError

    def result(self, state: State) -> Any:
        """The value that a halted state stands for."""
        raise NotImplementedError

    def resume(self, value: Any) -> State | None:
        """A state that evaluates a suspended value, for printing and for --normalize. None if it is evaluated."""
        return None

    def environment(self, state: State) -> Env | None:
        """Where the source's variables are looked up."""
        env = None if self._environment_at is None else state[self._environment_at]
        return env if type(env) is Env else None

    def callers(self, state: State) -> Iterator[Env | None]:
        """The environments that will be returned to, nearest first: the field `e` of whatever is stacked."""
        for register, content in zip(self.registers, state, strict=True):
            if isinstance(register, Stack):
                yield from (entry.value.e for entry in register.entries(self, content) if hasattr(entry.value, "e"))

    def focus(self, state: State) -> Span | None:
        """The part of the source that the next rule works on."""
        if self._control_at is None:
            return None
        top = self.registers[self._control_at].top(state[self._control_at])
        span = getattr(top, "span", None) or getattr(getattr(top, "term", None), "span", None)
        return span if type(span) is Span else None

    def describe(self, value: Any, text: Callable[[Any], str]) -> str | None:
        """A line for a value that `notation` cannot express. `text` gives the line for a part of it."""
        return None

    def diagnose(self, rule: Rule | None, error: Exception) -> str | None:
        """The reason for an exception in a rule, if it is the program's fault and not the machine's."""
        return None


class CompiledMachine(Machine):
    """A machine that runs instructions, each named after its rule."""

    # Its blocks are written between these: before, between and after.
    brackets: ClassVar[tuple[str, str, str]] = ("(", ", ", ")")
    separator: ClassVar[str] = " "
    knows_truth = True
    has_object_code: ClassVar[bool] = False

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.by_name = {rule.name: rule for rule in self.rules}

    def compile(self) -> Instruction:
        """The code for the program's term."""
        raise NotImplementedError

    @cached_property
    def code(self) -> Instruction:
        with deep_recursion():
            return self.program.code.first if self.program.code else self.compile()

    def prepare_program(self) -> object:
        return self.code

    def object_code(self) -> Instruction:
        """The code as Lispkit systems exchange it, which applies the program to its arguments."""
        raise NotImplementedError

    def diagnose(self, rule: Rule | None, error: Exception) -> str | None:
        if not self.program.code:
            return None
        needs = f"{rule.name} needs {rule.schema.partition(' →')[0]}" if rule else "it ends without a result"
        return f"malformed object code: {needs}"


def is_built_in(machine: type[Machine]) -> bool:
    return machine.__module__.startswith("machines.builtin.")


def choice_sentence(test: Any, shown: str) -> str:
    """What a conditional's rule says, where `shown` is the template field that holds the test."""
    if type(test) is Symbol and test.atom in ("T", "F"):
        return f"The test gave {shown}, so take the `{'then' if test.atom == 'T' else 'else'}` branch"
    return f"The test gave {shown}, which is no boolean. {{Truth}}, so take the `{{other_branch}}` branch"


def body_span(env: Env | None) -> Span | None:
    """The focus at a return: the body that has been evaluated."""
    return env.function.body.span if env and env.function else None
