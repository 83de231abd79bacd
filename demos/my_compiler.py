"""A compiled machine of your own:  secd-tui -m demos/my_compiler.py -e 'let x = 1 in x + 2'

It turns the term into a list of instructions, each of which remembers its term, so that the source is marked.
"""

from typing import Any, NamedTuple

import machines as m
from machines import Rule, State, rule


class Op(NamedTuple):
    text: str  # starts with the name of its rule
    term: Any
    body: Any = None


class Return(NamedTuple):
    c: Any
    e: m.Env | None


def compiled(term: m.Term, then: Any) -> Any:
    """⟦term⟧ followed by `then`, as linked pairs."""
    match term:
        case m.Const():
            return Op(f"const({term.value})", term), then
        case m.Var():
            return Op(f"access({term.index})", term), then
        case m.Lambda():
            return Op("closure", term, compiled(term.body, (Op("return", term.body), None))), then
        case m.Apply(function=m.Lambda(role="let") as binder):
            body = compiled(binder.body, (Op("endlet", binder.body), then))
            return compiled(term.arguments[0], (Op("let", binder), body))
        case m.Apply():
            return compiled(term.function, compiled(term.arguments[0], (Op("apply", term), then)))
        case m.Primitive(operands=(first, second)):
            return compiled(first, compiled(second, (Op(f"op({term.operator.name})", term), then)))
    raise m.Stuck("this machine has no code for {0}", term)


class Small(m.Machine):
    """A stack machine for compiled terms, with instructions for `let`."""

    name = "small"
    registers = (m.Stack("C", "code", control=True), m.Environment("E", "environment"), m.Stack("S", "stack"))
    notation = {Op: "{text}"}

    def start(self) -> State:
        return compiled(self.program.nameless, None), None, None

    def select(self, state: State) -> Rule | None:
        name = state[0] and state[0][0].text.partition("(")[0]
        return next((each for each in self.rules if each.name == name), None)

    @rule("const", "push a constant", "const(k):C, E, S → C, E, k:S")
    def const(self, state: State) -> State:
        (op, c), e, s = state
        return c, e, (op.term.value, s)

    @rule("access", "push a variable", "access(n):C, E, S → C, E, E(n):S")
    def access(self, state: State) -> State:
        (op, c), e, s = state
        return c, e, (self.lookup(e, op.term.index), s)

    @rule("closure", "make a closure", "closure(c):C, E, S → C, E, closure(c,E):S")
    def closure(self, state: State) -> State:
        (op, c), e, s = state
        return c, e, (m.Closure(op.term, e, op.body), s)

    @rule("let", "bind a value", "let:C, E, v:S → C, v:E, S")
    def let(self, state: State) -> State:
        (op, c), e, (v, s) = state
        return c, self.bind(op.term, v, e), s

    @rule("endlet", "forget it", "endlet:C, v:E, S → C, E, S")
    def endlet(self, state: State) -> State:
        (_, c), e, s = state
        return c, e.outer, s

    @rule("apply", "call a function", "apply:C, E, v:closure(c,E′):S → c, v:E′, return(C,E):S")
    def apply(self, state: State) -> State:
        (_, c), e, (v, (f, s)) = state
        if not isinstance(f, m.Closure):
            raise m.Stuck("{0} is not a function", f)
        self.depth += 1
        return f.code, self.bind(f.term, v, f.env), (Return(c, e), s)

    @rule("return", "return", "return:_, _, v:return(C,E):S → C, E, v:S")
    def return_(self, state: State) -> State:
        _, _, (v, (caller, s)) = state
        self.depth -= 1
        return caller.c, caller.e, (v, s)

    @rule("op", "a primitive", "op(o):C, E, b:a:S → C, E, (a o b):S")
    def op(self, state: State) -> State:
        (op, c), e, (b, (a, s)) = state
        return c, e, (m.operate(op.term, a, b), s)

    def result(self, state: State) -> Any:
        return state[2][0]
