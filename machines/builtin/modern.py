"""The modern SECD machine, which needs no dump.

C is compiled code, and E a list of values, counted from 1. S holds operands, and also the places to
return to: `App` pushes the rest of the caller as a closure, and `Ret` resumes it.
"""

from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.notations.printing.printers import Nameless
from compiler.operators import Operator
from compiler.program import Feature
from compiler.targets.modern import translate
from compiler.terms import Term
from machines.builtin import code_faults
from machines.protocol import CompiledMachine, Rule, State, rule
from machines.registers import Code, Environment, Stack
from machines.values import Closure


class Return(NamedTuple):
    """The rest of a caller, which is written as a closure."""

    c: Any
    e: Any
    frame: Any  # the debugger's


def _access_sentence(_: object, state: State) -> str:
    c, _, _ = state
    return f"Push {{term}}: value {c.operand} of E, counted from 1, is {{after.S[0]}}."


def _made_by_prim(state: State) -> str:
    c, _, _ = state
    return "" if c.operand.takes_apart else "S"


class Modern(CompiledMachine):
    """The SECD machine without a dump, for compiled terms, by value."""

    name = "modern"
    registers = (
        Code("C", "code", control=True),
        Environment("E", "environment", address=lambda link, slot: f"#{link + 1}"),
        Stack("S", "stack", growth=1),
    )
    accepts = (Feature.MODERN_CODE,)
    notation = {Closure: "Clos({code}, {env})", Return: "Clos({c}, {e})"}
    brackets = ("[", " | ", "]")
    separator = " : "
    diagnose = staticmethod(code_faults.on_modern)
    nameless = Nameless("λ.", 1)
    signs = {
        "#1": "the newest variable in E; they are counted from 1",
        "Clo[c]": "the instruction that makes a closure for the code c",
        "Clos(c, E1)": "code with its environment: a function, or the place that a call returns to",
    }

    def compile(self) -> Instruction:
        return translate(self.program.nameless)

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return True

    def start(self) -> State:
        return self.code, None, None

    def select(self, state: State) -> Rule | None:
        c, _, _ = state
        return None if c is None else self.by_name[c.op]

    @rule("Const", "push a constant", makes="S")
    def const(self, state: State) -> State:
        """Const(k):C, E, S → C, E, k:S
        Push the constant {after.S[0]}."""
        c, e, s = state
        return c.next, e, (c.operand, s)

    @rule("Access", "push a variable", says=_access_sentence)
    def access(self, state: State) -> State:
        """Access(n):C, E, S → C, E, E(n):S"""
        c, e, s = state
        return c.next, e, (self.lookup(e, c.operand - 1), s)

    @rule("Clo", "make a closure", makes="S")
    def clo(self, state: State) -> State:
        """Clo(c):C, E, S → C, E, Clos(c,E):S
        Push a closure for {after.S[0]}: its code, together with E, which holds its outer variables."""
        c, e, s = state
        (body,) = c.blocks
        return c.next, e, (Closure(c.about, e, body), s)

    @rule("App", "apply a closure", makes="S")
    def app(self, state: State) -> State:
        """App:C, E, Clos(c,E′):v:S → c, v:E′, Clos(C,E):S
        Apply {S[0]} to {S[1]}: bind {after.bound} and run its code. The rest of C and E wait on S, as a closure."""
        c, e, (f, (v, s)) = state
        f, caller = self.as_function(f), Return._make(self.dump_entry(c.next, e))
        return f.code, self.enter(f.term, v, f.env, c, e), (caller, s)

    @rule("Ret", "return")
    def ret(self, state: State) -> State:
        """Ret:C, E, v:Clos(c,E′):S → c, E′, v:S
        Return {S[0]}: the closure under it holds the caller's code and environment, so go on with those."""
        _, _, (v, (caller, s)) = state
        c, e = self.return_to(caller)
        return c, e, (v, s)

    @rule("Add", "add", makes="S")
    def add(self, state: State) -> State:
        """Add:C, E, n:m:S → C, E, (n+m):S
        Pop the two operands and push their sum: {S[0]} + {S[1]} is {after.S[0]}."""
        c, e, (n, (m, s)) = state
        return c.next, e, (self.apply_operator(Operator.ADD, n, m), s)

    @rule("Prim", "any other primitive", extension=True, makes=_made_by_prim)
    def prim(self, state: State) -> State:
        """Prim(op):C, E, a:b:S → C, E, (a op b):S
        The operands of {term} are on S: replace them by the result, {after.S[0]}."""
        c, e, (a, s) = state
        if c.operand.arity == 1:
            return c.next, e, (self.apply_operator(c.operand, a), s)
        b, s = s
        return c.next, e, (self.apply_operator(c.about or c.operand, a, b), s)

    @rule("Sel", "select a branch", extension=True)
    def sel(self, state: State) -> State:
        """Sel(t,f):C, E, x:S → (f if x is F, else t):C, E, S
        {choice}."""
        c, e, (x, s) = state
        t, f = c.blocks
        return f if self.takes_else(x) else t, e, s

    @rule("Rec", "open recursive definitions", extension=True, makes="S")
    def rec(self, state: State) -> State:
        """Rec(c):C, E, S → c, Ω…Ω:E, Clos(C,E):S
        Give each recursive name an empty place Ω in E, and run the definitions' code there. The rest waits on S."""
        c, e, s = state
        (body,) = c.blocks
        return body, self.bind_recursive(c.about.params, e), (Return._make(self.dump_entry(c.next, e)), s)

    @rule("Tie", "tie the recursive knot", extension=True)
    def tie_knot(self, state: State) -> State:
        """Tie(n):C, Ω…Ω:E, v1:…:vn:S → C, vn…v1:E, S
        Fill the empty places in E with the values on S, so that they can reach each other."""
        c, e, s = state
        return c.next, e, self.tie_from(s, e, c.operand)

    def result(self, state: State) -> Any:
        _, _, (value, _) = state
        return value
