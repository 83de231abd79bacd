"""Felleisen and Friedman's CEK machine: call by value, from left to right.

C is a term to evaluate in E, or a value to hand to the continuation K. K is a stack of frames, each a
term with a hole. A call pushes nothing, so a tail call takes no space.

A frame is the tuple `(kind, term, environment, calls in progress, what it holds)`. The debugger's own
commands need the term, environment and calls even where the rules do not.
This file uses only the public API, as a machine of your own would.
"""

from typing import Any, NamedTuple

from machines import (
    NO_CALL,
    Apply,
    Closure,
    Const,
    Env,
    Environment,
    If,
    Lambda,
    LetRec,
    Machine,
    Primitive,
    Rule,
    Single,
    Stack,
    State,
    Stuck,
    Term,
    Var,
    operate,
    rule,
)

_TERM, _ENV, _CALLS = 1, 2, 3


class Arg(NamedTuple):
    e: Any
    operand: Term


class Fun(NamedTuple):
    e: Any
    function: Any


class Test(NamedTuple):
    e: Any
    conditional: If


class Op(NamedTuple):
    """A primitive, with its first operand once that is evaluated."""

    e: Any
    held: list[Any]


class Rec(NamedTuple):
    """Recursive definitions, as far as they are evaluated."""

    e: Any
    held: list[Any]


def _shown(frame: tuple[Any, ...]) -> Any:
    kind, term, e, _, held = frame
    return kind(e, [term.operator, *held] if kind is Op else held)


class Cek(Machine):
    """Felleisen and Friedman's machine for terms, by value."""

    name = "own-cek"
    knows_truth = keeps_frames = True
    registers = (
        Single("C", "control", control=True),
        Environment("E", "environment", address=lambda link, slot: ""),
        Stack("K", "continuation", view=_shown, growth=1),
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

    def start(self) -> State:
        return self.program.nameless, None, None

    def select(self, state: State) -> Rule | None:
        c, _, k = state
        if type(c) in _EVALUATES:
            return self.rules[_EVALUATES[type(c)].number]
        if k is None:
            return None
        kind, term, _, _, held = k[0]
        if kind is Op:
            return self.delta if held or term.operator.arity == 1 else self.operand
        if kind is Rec:
            return self.tie_knot if len(held) + 1 == len(term.values) else self.define
        return self.arg if kind is Arg else self.call if kind is Fun else self.branch

    def _give(self, value: Any, k: Any) -> State:
        """A value needs no environment. Any call since the top frame was pushed is over."""
        self.frame = k[0][_CALLS] if k else NO_CALL
        return value, None, k

    @rule("var", "look up a variable", "x, E, K → E(x), K", "Look up {C} in E: its value is {after.C}.")
    def var(self, state: State) -> State:
        c, e, k = state
        return self._give(self.lookup(e, c.index), k)

    @rule(
        "lam",
        "make a closure",
        "λx.b, E, K → clo(λx.b,E), K",
        "{C} becomes a value: a closure with E, which holds its outer variables.",
        makes="C",
    )
    def lam(self, state: State) -> State:
        c, e, k = state
        return self._give(Closure(c, e), k)

    @rule(
        "app",
        "evaluate an operator",
        "(f a), E, K → f, E, arg(a,E):K",
        "Evaluate the operator {after.C} first. The operand waits on K, with E.",
        makes="K",
    )
    def app(self, state: State) -> State:
        c, e, k = state
        return c.function, e, ((Arg, c, e, self.frame, c.arguments[0]), k)

    @rule(
        "arg",
        "evaluate an operand",
        "v, arg(a,E):K → a, E, fun(v):K",
        "The operator gave {C}. Keep it on K, and evaluate the operand {after.C}.",
        makes="K",
    )
    def arg(self, state: State) -> State:
        v, _, ((_, term, e, calls, operand), k) = state
        return operand, e, ((Fun, term, e, calls, v), k)

    @rule(
        "call",
        "β-reduction",
        "v, fun(clo(λx.b,E)):K → b, E with x = v, K",
        "The operand gave {C}. Call the function on K: bind {after.bound}, and evaluate its body.",
    )
    def call(self, state: State) -> State:
        v, _, ((_, term, e, _, f), k) = state
        if type(f) is not Closure:
            raise Stuck("{0} is applied to an argument, but it is not a function", f)
        is_tail_call = (k[0][_CALLS] if k else NO_CALL)[0] < self.frame[0]
        return f.term.body, self.enter(f.term, v, f.env, term, e, is_tail_call), k

    @rule(
        "const",
        "a constant",
        "k, E, K → k, K",
        "The constant {after.C} is a value.",
        extension=True,
        makes="C",
    )
    def const(self, state: State) -> State:
        c, _, k = state
        return self._give(c.value, k)

    @rule(
        "prim",
        "evaluate a primitive's first operand",
        "op(a,b), E, K → a, E, op([op],E):K",
        "Evaluate the first operand of {term}. The primitive waits on K.",
        extension=True,
        makes="K",
    )
    def prim(self, state: State) -> State:
        c, e, k = state
        return c.operands[0], e, ((Op, c, e, self.frame, ()), k)

    @rule(
        "operand",
        "evaluate its second operand",
        "v, op([op],E):K → b, E, op([op,v],E):K",
        "Keep {C} in the frame on K, and evaluate the second operand, {after.C}.",
        extension=True,
        makes="K",
    )
    def operand(self, state: State) -> State:
        v, _, ((_, term, e, calls, _), k) = state
        return term.operands[1], e, ((Op, term, e, calls, (v,)), k)

    @rule(
        "delta",
        "δ-reduction",
        "w, op([op,v],E):K → v op w, K",
        "The operands of {term} are evaluated: the result is {after.C}.",
        extension=True,
        makes=lambda state: "" if state[2][0][_TERM].operator.takes_apart else "C",
    )
    def delta(self, state: State) -> State:
        w, _, ((_, term, _, _, held), k) = state
        return self._give(operate(term, held[0], w) if held else operate(term, w), k)

    @rule(
        "if",
        "evaluate a test",
        "if(p,t,f), E, K → p, E, test(if(p,t,f),E):K",
        "Evaluate the test {after.C}. The branches wait on K, with E.",
        extension=True,
        makes="K",
    )
    def test(self, state: State) -> State:
        c, e, k = state
        return c.test, e, ((Test, c, e, self.frame, c), k)

    @rule(
        "branch",
        "choose a branch",
        "x, test(if(p,t,f),E):K → (f if x is F, else t), E, K",
        "The test gave {C}, and {truth}: go on with {after.C}.",
        extension=True,
    )
    def branch(self, state: State) -> State:
        x, _, ((_, term, e, _, _), k) = state
        return term.otherwise if self.takes_else(x) else term.then, e, k

    @rule(
        "rec",
        "open recursive definitions",
        "rec(d1…dn,b), E, K → d1, E′, rec([],E′):K  where E′ = Ω…Ω:E",
        "Give each recursive name an empty place Ω in E, and evaluate the definitions there.",
        extension=True,
        makes="K",
    )
    def rec(self, state: State) -> State:
        c, e, k = state
        e = self.bind_recursive(c.params, e)
        return (c.values[0], e, ((Rec, c, e, self.frame, []), k)) if c.values else (c.body, e, k)

    @rule(
        "define",
        "evaluate the next definition",
        "vi, rec([v1…],E):K → the next definition, E, rec([v1…vi],E):K",
        "Keep {C} in the frame on K, and evaluate the next definition, {after.C}.",
        extension=True,
        makes="K",
    )
    def define(self, state: State) -> State:
        v, _, ((_, term, e, calls, held), k) = state
        return term.values[len(held) + 1], e, ((Rec, term, e, calls, [*held, v]), k)

    @rule(
        "tie",
        "tie the recursive knot",
        "vn, rec([v1…],E):K → b, E with each Ω filled, K",
        "Fill the empty places with the definitions' values, so that they can reach each other. Then enter the body.",
        extension=True,
    )
    def tie_knot(self, state: State) -> State:
        v, _, ((_, term, e, _, held), k) = state
        self.tie(e, [*held, v])
        return term.body, e, k

    def result(self, state: State) -> Any:
        return state[0]

    def environment(self, state: State) -> Env | None:
        c, e, k = state
        env: Env | None = e if isinstance(c, Term) or k is None else k[0][_ENV]
        return env

    def focus(self, state: State) -> Any:
        c, _, k = state
        return c.span if isinstance(c, Term) else k[0][_TERM].span if k else None


_EVALUATES = {
    Var: Cek.var,
    Lambda: Cek.lam,
    Apply: Cek.app,
    Const: Cek.const,
    Primitive: Cek.prim,
    If: Cek.test,
    LetRec: Cek.rec,
}
