"""Felleisen and Friedman's CEK machine: call by value, from left to right.

C is a term to evaluate in the environment E, or a value to hand to the continuation K. A value is a datum or a
closure, and needs no E. K is a stack of frames, each of which is a term with a hole □ for the value that comes next:

    arg(a,E)       (□ a)                      op([+],E)      □ + b
    fun(f)         (f □)                      op([+,v],E)    v + □
    test(t,E)      if □ then … else …         rec([v…],E)    let rec x = v and y = □ … in b

A call pushes nothing, so a tail call takes no space.
"""

from collections.abc import Sequence
from typing import Any

from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from machines.builtin.cek_frames import HELD, Frame, FrameMachine, environment_at, named, term_at, top_of
from machines.primitives import operate
from machines.protocol import Rule, State, rule
from machines.registers import Environment, Single, Stack
from machines.values import Closure, Env


class Arg(Frame):
    operand = HELD


class Fun(Frame):
    function = HELD

    def children(self) -> Sequence[Any]:
        return (self.function,)


class Test(Frame):
    conditional = HELD


class Op(Frame):
    values = HELD  # of the operands so far

    @property
    def held(self) -> list[Any]:
        return [self.term.operator, *self.values]

    def children(self) -> Sequence[Any]:
        return self.e, *self.values


class Rec(Frame):
    held = HELD  # the values of the definitions so far

    def children(self) -> Sequence[Any]:
        return self.e, *self.held


def _made_by_delta(state: State) -> str:
    _, _, k = state
    return "" if term_at(k).operator.takes_apart else "C"


class Cek(FrameMachine):
    """Felleisen and Friedman's machine for terms, by value."""

    name = "cek"
    registers = (
        Single("C", "control", control=True),
        Environment("E", "environment", address=lambda link, slot: ""),
        Stack("K", "continuation", view=named, growth=1),
    )
    notation = {
        Closure: "clo({code}, {env})",
        Arg: "arg({operand}, {e})",
        Fun: "fun({function})",
        Test: "test({conditional}, {e})",
        Op: "op({held}, {e})",
        Rec: "rec({held}, {e})",
    }
    signs = {
        "clo(λx. b, E1)": "a function, with the environment that it was made in",
        "arg(a, E1)": "on K: when the operator has its value, evaluate the operand a in E1",
        "fun(f)": "on K: when the operand has its value, call f with it",
        "op([+, 1], E1)": "on K: a primitive, with the operands that it has so far",
        "rec([v], E1)": "on K: recursive definitions, with the values that they have so far",
        "test(t, E1)": "on K: a conditional that waits for its test",
    }
    signs_need = {"op([+, 1], E1)": [Primitive], "rec([v], E1)": [LetRec], "test(t, E1)": [If]}

    def start(self) -> State:
        return self.program.nameless, None, None

    def select(self, state: State) -> Rule | None:
        c, _, k = state
        if type(c) in _EVALUATES:
            return self.rules[_EVALUATES[type(c)].number]
        if k is None:
            return None
        top = top_of(k)
        if type(top) is Op:
            return self.delta if len(top.values) + 1 == top.term.operator.arity else self.operand
        if type(top) is Rec:
            return self.tie_knot if len(top.held) + 1 == len(top.term.values) else self.define
        return self.arg if type(top) is Arg else self.call if type(top) is Fun else self.branch

    @rule("var", "look up a variable")
    def var(self, state: State) -> State:
        """x, E, K → E(x), K
        Look up {C} in E: its value is {after.C}."""
        x, e, k = state
        return self.lookup(e, x.index), None, k

    @rule("lam", "make a closure", makes="C")
    def lam(self, state: State) -> State:
        """λx.b, E, K → clo(λx.b,E), K
        {C} becomes a value: a closure with E, which holds its outer variables."""
        function, e, k = state
        return Closure(function, e), None, k

    @rule("app", "evaluate an operator", makes="K")
    def app(self, state: State) -> State:
        """(f a), E, K → f, E, arg(a,E):K
        Evaluate the operator {after.C} first. The operand waits on K, with E."""
        c, e, k = state
        f, a = c.children()
        return f, e, (Arg(a, e), k)

    @rule("arg", "evaluate an operand", makes="K")
    def arg(self, state: State) -> State:
        """v, arg(a,E):K → a, E, fun(v):K
        The operator gave {C}. Keep it on K, and evaluate the operand {after.C}."""
        v, _, (arg, k) = state
        return arg.operand, arg.e, (Fun(v), k)

    @rule("call", "β-reduction")
    def call(self, state: State) -> State:
        """v, fun(clo(λx.b,E)):K → b, E with x = v, K
        The operand gave {C}. Call the function on K: bind {after.bound}, and evaluate its body."""
        v, _, (fun, k) = state
        f = self.as_function(fun.function)
        return f.term.body, self.enter_call(f, v, fun, k), k

    @rule("const", "a constant", extension=True, makes="C")
    def const(self, state: State) -> State:
        """k, E, K → k, K
        The constant {after.C} is a value."""
        constant, _, k = state
        return constant.value, None, k

    @rule("prim", "evaluate a primitive's first operand", extension=True, makes="K")
    def prim(self, state: State) -> State:
        """op(a,b), E, K → a, E, op([op],E):K
        Evaluate the first operand of {term}. The primitive waits on K."""
        c, e, k = state
        a, *_ = c.operands
        return a, e, (Op((), e), k)

    @rule("operand", "evaluate its second operand", extension=True, makes="K")
    def operand(self, state: State) -> State:
        """v, op([op],E):K → b, E, op([op,v],E):K
        Keep {C} in the frame on K, and evaluate the second operand, {after.C}."""
        v, _, (op, k) = state
        _, b = op.term.operands
        return b, op.e, (Op((v,), op.e), k)

    @rule("delta", "δ-reduction", extension=True, makes=_made_by_delta)
    def delta(self, state: State) -> State:
        """w, op([op,v],E):K → v op w, K
        The operands of {term} are evaluated: the result is {after.C}."""
        w, _, (op, k) = state
        return self.operate(op.term, *op.values, w), None, k

    @rule("if", "evaluate a test", extension=True, makes="K")
    def test(self, state: State) -> State:
        """if(p,t,f), E, K → p, E, test(if(p,t,f),E):K
        Evaluate the test {after.C}. The branches wait on K, with E."""
        c, e, k = state
        return c.test, e, (Test(c, e), k)

    @rule("branch", "choose a branch", extension=True)
    def branch(self, state: State) -> State:
        """x, test(if(p,t,f),E):K → (f if x is F, else t), E, K
        The test gave {C}, and {truth}: go on with {after.C}."""
        x, _, (test, k) = state
        return test.conditional.otherwise if self.takes_else(x) else test.conditional.then, test.e, k

    @rule("rec", "open recursive definitions", extension=True, makes="K")
    def rec(self, state: State) -> State:
        """rec(d1…dn,b), E, K → d1, E′, rec([],E′):K  where E′ = Ω…Ω:E
        Give each recursive name an empty place Ω in E, and evaluate the definitions there."""
        c, e, k = state
        e = self.bind_recursive(c.params, e)
        first, *_ = c.children()
        return (first, e, (Rec([], e), k)) if c.values else (c.body, e, k)

    @rule("define", "evaluate the next definition", extension=True, makes="K")
    def define(self, state: State) -> State:
        """vi, rec([v1…],E):K → the next definition, E, rec([v1…vi],E):K
        Keep {C} in the frame on K, and evaluate the next definition, {after.C}."""
        v, _, (rec, k) = state
        done = [*rec.held, v]
        return rec.term.values[len(done)], rec.e, (Rec(done, rec.e), k)

    @rule("tie", "tie the recursive knot", extension=True)
    def tie_knot(self, state: State) -> State:
        """vn, rec([v1…],E):K → b, E with each Ω filled, K
        Fill the empty places with the definitions' values, so that they can reach each other. Then enter the body."""
        v, _, (rec, k) = state
        self.tie(rec.e, [*rec.held, v])
        return rec.term.body, rec.e, k

    def operate(self, term: Primitive, *operands: Any) -> Any:
        return operate(term, *operands)

    def result(self, state: State) -> Any:
        value, _, _ = state
        return value

    def environment(self, state: State) -> Env | None:
        c, e, k = state
        env: Env | None = e if isinstance(c, Term) or k is None else environment_at(k)
        return env

    def focus(self, state: State) -> Any:
        c, _, k = state
        return c.span if isinstance(c, Term) else k and term_at(k).span


_EVALUATES = {Var: Cek.var, Lambda: Cek.lam, Apply: Cek.app, Const: Cek.const, Primitive: Cek.prim}
_EVALUATES |= {If: Cek.test, LetRec: Cek.rec}
