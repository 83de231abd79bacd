"""A rule, and how a machine's class comes by its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from inspect import getdoc, isfunction
from typing import Any, NamedTuple, cast

from compiler.terms import Term
from compiler.text.source import NOWHERE
from machines.frames import CALLER, NO_CALL, with_call, with_tail_call, with_waiting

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

    def __call__(self, *machine_and_state: Any) -> State:
        """This is for `Cek.app(self, state)`, in a rule that overrides this one."""
        if len(machine_and_state) != 2:
            raise TypeError(f"`self.…` is the rule {self.name} itself: fire the parent's with `super().…(state)`")
        after: State = getattr(self.fire, "alone", self.fire)(*machine_and_state)
        return after

    def __get__(self, machine: object, owner: type) -> "Rule":
        """Only `super().app` comes here with a machine, since each machine has its own rules as attributes."""
        return self if machine is None else cast(Rule, _Inherited(self, machine))


class _Inherited(NamedTuple):
    rule: Rule
    machine: object

    def __call__(self, state: State) -> State:
        return self.rule(self.machine, state)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.rule, name)


def rule(
    name: str,
    summary: str,
    schema: str | None = None,
    says: str | Callable[[Any, State], str] = "",
    *,
    extension: bool = False,
    makes: str | Callable[[State], str] = "",
) -> Callable[[Transition], Rule]:
    """Turns a method from state to state into a rule.

    `says` is the sentence about one firing: a template over the registers, such as "Push {after.S[0]}.",
    or a function of the machine and the state that chooses one. `makes` names the registers whose new
    top the rule creates, and does not just move there; it too may be a function, of the state.
    Without a `schema`, that is the first line of the method's docstring, and the other lines are the sentence.
    """

    def declared(fire: Transition) -> Rule:
        first, *others = [schema] if schema is not None else (getdoc(fire) or "").split("\n")
        return Rule(name, summary, first, says or " ".join(others).strip(), fire, extension, makes)

    return declared


def gather_rules(machine: Any) -> tuple[Rule, ...]:
    """Number a class's rules in the order that they are written. An override keeps its parent's place."""
    members: dict[str, Any] = {}
    for base in reversed(machine.__mro__):
        for key, value in vars(base).items():
            is_plain_override = isfunction(value) and isinstance(members.get(key), Rule)
            members[key] = replace(members[key], fire=value) if is_plain_override else value
    rules = {key: value for key, value in members.items() if isinstance(value, Rule)}
    for number, (key, own) in enumerate(rules.items()):
        fire = own.fire if hasattr(own.fire, "alone") else machine.recording(own.fire)
        if own.number != number or fire is not own.fire or own is not getattr(machine, key):
            setattr(machine, key, replace(own, number=number, fire=fire))
    return tuple(getattr(machine, key) for key in rules)


def giving_own_rules(select: Callable[[Any, State], Rule | None]) -> Callable[[Any, State], Rule | None]:
    """A parent's `select` may take its rules from a table, which knows nothing of those that override them."""

    @wraps(select)
    def own_select(self: Any, state: State) -> Rule | None:
        chosen = select(self, state)
        return chosen and self.rules[chosen.number]

    return own_select


def following_depth(fire: Transition) -> Transition:
    """Wraps a rule of a machine that keeps only `depth`, so that it keeps a frame for each level of that."""

    @wraps(fire)
    def followed(self: Any, state: State) -> State:
        frame, depth, calls = self.frame, self.depth, self.calls
        after = fire(self, state)
        is_call = self.calls != calls
        if self.depth != depth or is_call:
            for _ in range(depth - self.depth):
                frame = frame[CALLER] or NO_CALL
            place = Term(self.focus(state) or NOWHERE), self.environment(state)
            for _ in range(self.depth - depth):
                frame = with_waiting(frame, *place)
            if is_call:
                call = frame, self.calls, self.environment(after)
                frame = with_tail_call(*call) if frame[CALLER] else with_call(*call, None, None)
            self.frame = frame
        return after

    vars(followed)["alone"] = fire
    return followed
