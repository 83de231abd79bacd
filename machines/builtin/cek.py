"""Felleisen and Friedman's CEK machine: call by value, from left to right.

C is a term to evaluate in E, or a value to hand to the continuation K. K is a stack of frames, each a
term with a hole. A call pushes nothing, so a tail call takes no space.

Each frame also keeps the environment and the depth of the call that pushed it, for the debugger.
This file uses only the public API, as a machine of your own would.
"""

from typing import Any, NamedTuple

from machines import (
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
    is_false,
    operate,
    rule,
)


class Arg(NamedTuple):
    term: Any
    e: Any
    depth: int
    operand: Term


class Fun(NamedTuple):
    term: Any
    e: Any
    depth: int
    function: Any


class Test(NamedTuple):
    term: Any
    e: Any
    depth: int


class Gather(NamedTuple):
    """The operands of a primitive, or recursive definitions, as far as they are evaluated."""

    term: Any
    e: Any
    depth: int
    values: list[Any]


def _wanted(term: Any) -> Any:
    return term.operands if type(term) is Primitive else term.values


class Cek(Machine):
    """Felleisen and Friedman's machine for terms, by value."""

    name = "cek"
    registers = (
        Single("C", "control", control=True),
        Environment("E", "environment", address=lambda link, slot: ""),
        Stack("K", "continuation"),
    )
    notation = {
        Closure: "clo({code}, {env})",
        Arg: "arg({operand}, {e})",
        Fun: "fun({function})",
        Test: "test({term}, {e})",
        Gather: "gather({term}, {values})",
    }

    def start(self) -> State:
        return self.program.nameless, None, None

    def select(self, state: State) -> Rule | None:
        c, _, k = state
        if isinstance(c, Term):
            return _EVALUATES[type(c)]
        if k is None:
            return None
        frame = k[0]
        if type(frame) is not Gather:
            return _CONTINUES[type(frame)]
        if len(frame.values) + 1 < len(_wanted(frame.term)):
            return self.gather
        return self.delta if type(frame.term) is Primitive else self.tie_knot

    def _give(self, value: Any, k: Any) -> State:
        """A value needs no environment. Any call since the top frame was pushed is over."""
        self.depth = k[0].depth if k else 0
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
        return c.function, e, (Arg(c, e, self.depth, c.arguments[0]), k)

    @rule(
        "arg",
        "evaluate an operand",
        "v, arg(a,E):K → a, E, fun(v):K",
        "The operator gave {C}. Keep it on K, and evaluate the operand {after.C}.",
        makes="K",
    )
    def arg(self, state: State) -> State:
        v, _, ((term, e, depth, operand), k) = state
        return operand, e, (Fun(term, e, depth, v), k)

    @rule(
        "call",
        "β-reduction",
        "v, fun(clo(λx.b,E)):K → b, E with x = v, K",
        "The operand gave {C}. Call the function on K: bind {after.bound}, and evaluate its body.",
    )
    def call(self, state: State) -> State:
        v, _, ((_, _, _, f), k) = state
        if type(f) is not Closure:
            raise Stuck("{0} is applied to an argument, but it is not a function", f)
        self.depth = 1 + (k[0].depth if k else 0)
        return f.term.body, self.bind(f.term, v, f.env), k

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
        "op(a,b), E, K → a, E, gather(op(a,b),E,[]):K",
        "Evaluate the first operand of {term}. The frame on K gathers the values.",
        extension=True,
        makes="K",
    )
    def prim(self, state: State) -> State:
        c, e, k = state
        return c.operands[0], e, (Gather(c, e, self.depth, []), k)

    @rule(
        "gather",
        "evaluate the next operand or definition",
        "v, gather(t,E,vs):K → t's next part, E, gather(t,E,vs+v):K",
        "Keep {C} in the frame on K, and evaluate the next part, {after.C}.",
        extension=True,
        makes="K",
    )
    def gather(self, state: State) -> State:
        v, _, ((term, e, depth, values), k) = state
        return _wanted(term)[len(values) + 1], e, (Gather(term, e, depth, [*values, v]), k)

    @rule(
        "delta",
        "δ-reduction",
        "w, gather(op(a,b),E,[v]):K → v op w, K",
        "All the operands of {term} are evaluated: the result is {after.C}.",
        extension=True,
        makes="C",
    )
    def delta(self, state: State) -> State:
        w, _, (frame, k) = state
        return self._give(operate(frame.term, *frame.values, w), k)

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
        return c.test, e, (Test(c, e, self.depth), k)

    @rule(
        "branch",
        "choose a branch",
        "x, test(if(p,t,f),E):K → (f if x is F, else t), E, K",
        "The test gave {C}, and all but F counts as true: go on with {after.C}.",
        extension=True,
    )
    def branch(self, state: State) -> State:
        x, _, ((term, e, _), k) = state
        return term.otherwise if is_false(x) else term.then, e, k

    @rule(
        "rec",
        "open recursive definitions",
        "rec(d1…dn,b), E, K → d1, E′, gather(rec(d1…dn,b),E′,[]):K  where E′ = Ω…Ω:E",
        "Give each recursive name an empty place Ω in E, and evaluate the definitions there.",
        extension=True,
        makes="K",
    )
    def rec(self, state: State) -> State:
        c, e, k = state
        e = self.bind_recursive(c.params, e)
        return (c.values[0], e, (Gather(c, e, self.depth, []), k)) if c.values else (c.body, e, k)

    @rule(
        "tie",
        "tie the recursive knot",
        "vn, gather(rec(d1…dn,b),E,[v1…]):K → b, E with each Ω filled, K",
        "Fill the empty places with the definitions' values, so that they can reach each other. Then enter the body.",
        extension=True,
    )
    def tie_knot(self, state: State) -> State:
        v, _, ((term, e, _, values), k) = state
        self.tie(e, [*values, v])
        return term.body, e, k

    def result(self, state: State) -> Any:
        return state[0]

    def environment(self, state: State) -> Env | None:
        c, e, k = state
        env: Env | None = e if isinstance(c, Term) or k is None else k[0].e
        return env

    def focus(self, state: State) -> Any:
        c, _, k = state
        return c.span if isinstance(c, Term) else k[0].term.span if k else None


_EVALUATES = {
    Var: Cek.var,
    Lambda: Cek.lam,
    Apply: Cek.app,
    Const: Cek.const,
    Primitive: Cek.prim,
    If: Cek.test,
    LetRec: Cek.rec,
}
_CONTINUES = {Arg: Cek.arg, Fun: Cek.call, Test: Cek.branch}
