"""The stepping protocol: what a machine must say about itself, for every tool here to work on it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, ClassVar, NamedTuple

from compiler.code import Instruction
from compiler.data import FALSE, TRUE, Symbol
from compiler.limits import deep_recursion
from compiler.notations.printing.printers import LambdaPrinter, Nameless
from compiler.program import Feature, Program
from compiler.terms import Const, Lambda, Term
from compiler.text.source import NOWHERE, Span
from machines.frames import CALLER, DEPTH, FIRST, HERE, NO_CALL, SITE
from machines.heap import Heap
from machines.registers import Environment, Output, Register, Stack
from machines.values import Env, Stuck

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


class Assignment(NamedTuple):
    location: Env
    value: Any


def _following_depth(fire: Transition) -> Transition:
    """The rule of a machine that keeps only `depth`, made to keep a frame for each level of that."""

    @wraps(fire)
    def followed(self: "Machine", state: State) -> State:
        frame, depth, calls = self.frame, self.depth, self.calls
        after = fire(self, state)
        is_call = self.calls != calls
        if self.depth != depth or is_call:
            for _ in range(depth - self.depth):
                frame = frame[CALLER] or NO_CALL
            place = Term(self.focus(state) or NOWHERE), self.environment(state)
            for _ in range(self.depth - depth):
                frame = *frame[:CALLER], frame, *place
            if is_call:
                caller = frame[CALLER] or NO_CALL
                first = frame[FIRST] if frame[DEPTH] > caller[DEPTH] else self.calls
                call = caller[DEPTH] + 1, first, self.calls, self.environment(after)
                frame = *call, caller, frame[SITE], frame[HERE]
            self.frame = frame
        return after

    return followed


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
    printer: ClassVar[type[LambdaPrinter]] = LambdaPrinter
    nameless: ClassVar[Nameless] = Nameless()
    empty_environment: ClassVar[str] = "E0"
    signs: ClassVar[Mapping[str, str]] = {}  # what each of its own signs means, for the help
    normalizes: ClassVar[bool] = False  # its own rules go on under λ, where the program asks for that
    assigning: ClassVar[Collection[str]] = ()  # the names of the rules that assign
    calls_like: ClassVar[str | None] = None  # a machine with the same calls, which it cannot follow to their returns
    # Gathered from the class, in the order that they are written.
    rules: ClassVar[tuple[Rule, ...]] = ()

    def __init_subclass__(cls) -> None:
        members = {key: value for base in reversed(cls.__mro__) for key, value in vars(base).items()}
        keys = [key for key, value in members.items() if isinstance(value, Rule)]
        for number, key in enumerate(keys):
            own = members[key]
            is_ready = cls.keeps_frames or own.fire.__code__.co_name == "followed"
            if own.number != number or not is_ready:
                setattr(
                    cls, key, replace(own, number=number, fire=own.fire if is_ready else _following_depth(own.fire))
                )
        cls.rules = tuple(getattr(cls, key) for key in keys)

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self.met_another_truth = False
        self.shows_nameless = False
        self.leaper: Any = None  # the stepping code's
        if program.normal_order or Feature.NORMAL_APPLY in program.features:
            self.by_value = False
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

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        """Whether it evaluates the parts of an application, a primitive or a `letrec` from the last to the first."""
        return False

    def follow(self, leader: "Machine | None") -> bool:
        """Before the run: take another machine's order of evaluation, if it can. It says whether it can."""
        return False

    def output(self, state: State) -> str | None:
        """All that has been printed, if the machine can print."""
        printed = [
            content for register, content in zip(self.registers, state, strict=True) if isinstance(register, Output)
        ]
        return printed[0].text() if printed and printed[0] else None

    def assignment(self, state: State) -> Assignment | None:
        """The one that the next rule makes, if that is among `assigning`."""
        return None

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

    def among(self, start: State, variables: dict[str, Any], now: State) -> State:
        """The start of an expression on the side of the state `now`, with the variables that its program is open in."""
        env = None
        for name, value in variables.items():
            env = self.bind(Lambda(NOWHERE, (name,), Const(NOWHERE, 0), role="let"), value, env)
        return self.in_environment(start, env) if env else start

    def in_environment(self, start: State, env: Env) -> State:
        place = next((at for at, _ in enumerate(start) if at == self._environment_at), None)
        if place is None:
            raise Stuck(f"{self.name} has no Environment register, so only a variable alone can be printed")
        return *start[:place], env, *start[place + 1 :]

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
    knows_truth = keeps_frames = True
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
