"""A machine of your own, in one file:  secd-tui -m demos/my_machine.py -e '(λx. x + 1) 2'

It evaluates terms by value, operator first, with a to-do list C and a stack of values S.
It has no dump: a call leaves a note on C of the environment to go back to.
"""

from typing import Any, NamedTuple

import machines as m
from machines import Rule, State, rule


class Finish(NamedTuple):
    """A note on C: this term's parts are on S."""

    term: Any


class Restore(NamedTuple):
    e: m.Env | None  # a field named after a register is shown like that register


class Todo(m.Machine):
    """A to-do list machine, by value and from left to right."""

    name = "todo"
    registers = (
        m.Stack("S", "values"),
        m.Environment("E", "environment"),
        m.Stack("C", "to do", control=True),
    )

    def start(self) -> State:
        return None, None, (self.program.nameless, None)

    def select(self, state: State) -> Rule | None:
        if state[2] is None:
            return None
        match state[2][0]:
            case m.Var() | m.Const() | m.Lambda():
                return self.value
            case m.Apply() | m.Primitive():
                return self.split
            case Finish(m.Apply()):
                return self.call
            case Finish():
                return self.compute
            case Restore():
                return self.restore
            case other:
                raise m.Stuck("this machine has no rule for {0}", other)

    @rule("value", "push a value", "S, E, t:C → v:S, E, C", "{C[0]} needs no work: push {after.S[0]}.")
    def value(self, state: State) -> State:
        s, e, (term, c) = state
        if isinstance(term, m.Var):
            return (self.lookup(e, term.index), s), e, c
        return (term.value if isinstance(term, m.Const) else m.Closure(term, e), s), e, c

    @rule("split", "list the parts", "S, E, (f a):C → S, E, f:a:finish:C", "Evaluate the parts of {term}.")
    def split(self, state: State) -> State:
        s, e, (term, c) = state
        c = Finish(term), c
        for part in reversed(term.operands if isinstance(term, m.Primitive) else (term.function, *term.arguments)):
            c = part, c
        return s, e, c

    @rule(
        "call",
        "β-reduction",
        "v:closure(λb,E′):S, E, finish:C → S, v:E′, b:restore(E):C",
        "Bind {after.bound}.",
    )
    def call(self, state: State) -> State:
        (v, (f, s)), e, (_, c) = state
        if not isinstance(f, m.Closure):
            raise m.Stuck("{0} is not a function", f)
        self.depth += 1
        return s, self.bind(f.term, v, f.env), (f.term.body, (Restore(e), c))

    @rule("restore", "return", "S, _, restore(E):C → S, E, C", "The call gave {S[0]}.")
    def restore(self, state: State) -> State:
        s, _, (note, c) = state
        self.depth -= 1
        return s, note.e, c

    @rule("compute", "δ-reduction", "b:a:S, E, finish:C → (a op b):S, E, C", "{term} is {after.S[0]}.")
    def compute(self, state: State) -> State:
        (last, s), e, (note, c) = state
        if len(note.term.operands) == 1:
            return (m.operate(note.term, last), s), e, c
        return (m.operate(note.term, s[0], last), s[1]), e, c

    def result(self, state: State) -> Any:
        return state[0][0]
