"""Krivine's machine: call by name, on nameless terms, open ones too.

C is one term, or a datum, and E its environment. S holds the operands that wait for a λ, each suspended with its own
environment; they are evaluated again at each use. Three rules are the whole machine.

A primitive or a test needs a value, so the extension rules leave a mark on S that waits for one.
A call never returns, so it takes the place of the last one since the nearest mark: `depth` is where that stands.
This file uses only the public API, as a machine of your own would.
"""

from typing import Any, NamedTuple

from machines import (
    Apply,
    Closure,
    Const,
    Environment,
    Feature,
    If,
    Lambda,
    LetRec,
    Machine,
    Primitive,
    Rule,
    Single,
    Stack,
    State,
    Term,
    Var,
    irreducible,
    operate,
    rule,
)

_NO_VALUES = {Var, Apply, Primitive, If, LetRec}


class Mark(NamedTuple):
    """A primitive or a conditional that waits for a value, with the values that it has. On S it is a plain tuple."""

    term: Any
    e: Any
    values: list[Any]


def _value(c: Any, e: Any) -> Any:
    """What C stands for, when no rule of the core applies to it."""
    kind = type(c)
    return c.value if kind is Const else Closure(c, e) if kind is Lambda else c


def _with_value(value: Any, s: Any) -> State:
    """The other way round. An irreducible term goes inside a constant, or it would be evaluated again."""
    if type(value) is Closure:
        return value.term, value.env, s
    return Const(value.span, value) if isinstance(value, Term) else value, None, s


def _applied(head: Any, operand: Closure) -> Term:
    return irreducible(Apply(operand.term.span, operand.term, (operand.term,)), (head, operand))


class Krivine(Machine):
    """Krivine's machine for terms, by name; open terms too."""

    name = "own-krivine"
    knows_truth = keeps_frames = True
    by_value = calls_return = False
    registers = (
        Single("C", "term", control=True),
        Environment("E", "environment"),
        Stack("S", "stack", view=lambda item: Mark(*item[:3]) if type(item) is tuple else item, growth=1),
    )
    accepts = (Feature.FREE_VARIABLES, Feature.NORMAL_APPLY)
    notation = {Closure: "⟨{code}, {env}⟩", Mark: "mark({term}, {values})"}
    also_written = {Mark: "mark({term}, {e}, {values})"}
    signs = {
        "⟨t, E1⟩": "the term t, unevaluated, with its environment",
        "Λb": "a function with the body b, and no name for its parameter: λx. x is Λ#0",
        "#0": "the variable of the nearest λ, which is on top of E; #1 is that of the next one out",
        "mark(t, [v])": "on S: the primitive or test t waits for a value, and has v already",
    }

    def start(self) -> State:
        return self.program.nameless, None, None

    def among(self, start: State, variables: dict[str, Any], now: State) -> State:
        self.depth = 0
        return super().among(start, variables, now)

    def select(self, state: State) -> Rule | None:
        c, _, s = state
        kind = type(c)
        if kind is Var:
            return self.access
        if kind is Apply:
            return self.push
        if kind is Primitive or kind is If:
            return self.mark
        if kind is LetRec:
            return self.rec
        if s is None:
            return None
        if type(s[0]) is Closure:
            # With a free variable at its head the term is done, unless a mark further down waits for it.
            return self.grab if kind is Lambda else self.neutral if self.depth else None
        term, _, values, _ = s[0]
        if type(term) is If:
            return self.branch
        return self.delta if values or term.operator.arity == 1 else self.operand

    @rule(
        "Push",
        "suspend an operand",
        "(f a), E, S → f, E, ⟨a,E⟩:S",
        "Leave the operand {after.S[0]} unevaluated: push it with E, and go on with the operator.",
        makes="S",
    )
    def push(self, state: State) -> State:
        c, e, s = state
        return c.function, e, (Closure(c.arguments[0], e), s)

    @rule(
        "Grab",
        "β-reduction",
        "Λb, E, u:S → b, u:E, S",
        "The λ takes the top operand, still unevaluated: bind {after.bound}, and go on with the body.",
    )
    def grab(self, state: State) -> State:
        c, e, (u, s) = state
        if c.role != "function":
            return c.body, self.bind(c, u, e), s
        return c.body, self.enter(c, u, e, u.term, u.env, self.frame[0] >= (self.depth or 1)), s

    @rule(
        "Access",
        "enter a variable's operand",
        "#i, E, S → t, E′, S  where E(i) = ⟨t,E′⟩",
        "{C} is needed now. It stands for {after.C}: go on with that, in its own environment.",
    )
    def access(self, state: State) -> State:
        c, e, s = state
        u = self.lookup(e, c.index)
        return (u.term, u.env, s) if type(u) is Closure else (u, None, s)  # --normalize binds free variables

    @rule(
        "Mark",
        "ask for a value",
        "op(a,b), E, S → a, E, mark(op(a,b),E,[]):S  and so for if(a,t,f)",
        "A primitive or a test needs the value of {after.C}: evaluate that, and leave a mark on S that waits for it.",
        extension=True,
        makes="S",
    )
    def mark(self, state: State) -> State:
        c, e, s = state
        s = (c, e, [], (self.frame, self.depth)), s
        self.depth = self.frame[0] + 1
        return c.test if type(c) is If else c.operands[0], e, s

    @rule(
        "Operand",
        "ask for the second operand",
        "v, _, mark(op(a,b),E,[]):S → b, E, mark(op(a,b),E,[v]):S",
        "The first operand gave {C}. Keep it in the mark, and evaluate the second, {after.C}.",
        extension=True,
        makes="S",
    )
    def operand(self, state: State) -> State:
        c, e, ((term, outer, _, calls), s) = state
        self.frame = calls[0]
        return term.operands[1], outer, ((term, outer, [_value(c, e)], calls), s)

    @rule(
        "Delta",
        "δ-reduction",
        "w, _, mark(op(a,b),E,[v]):S → v op w, [], S",
        "The mark has all its operands now: the result is {after.C}.",
        extension=True,
        makes=lambda state: "" if state[2][0][0].operator.takes_apart else "C",
    )
    def delta(self, state: State) -> State:
        c, e, ((term, _, values, calls), s) = state
        result = operate(term, values[0], _value(c, e)) if values else operate(term, _value(c, e))
        self.frame, self.depth = calls
        return _with_value(result, s)

    @rule(
        "Branch",
        "choose a branch",
        "x, _, mark(if(a,t,f),E,[]):S → (f if x is F, else t), E, S",
        "The test gave {C}, and {truth}: go on with {after.C}.",
        extension=True,
    )
    def branch(self, state: State) -> State:
        c, e, ((term, outer, _, (self.frame, self.depth)), s) = state
        x = _value(c, e)
        if isinstance(x, Term):
            branches = Closure(term.then, outer), Closure(term.otherwise, outer)
            return _with_value(irreducible(term, (x, *branches)), s)
        return term.otherwise if self.takes_else(x) else term.then, outer, s

    @rule(
        "Neutral",
        "apply a free variable, under a mark",
        "n, E, u:S → (n u), [], S  if n is irreducible and S holds a mark",
        "{C} is no function, so applying it to {S[0]} cannot be reduced. The application is the value.",
        extension=True,
    )
    def neutral(self, state: State) -> State:
        c, e, (u, s) = state
        return _with_value(_applied(_value(c, e), u), s)

    @rule(
        "Rec",
        "bind recursive definitions",
        "rec(d1…dn,b), E, S → b, E′, S  where E′ = ⟨dn,E′⟩…⟨d1,E′⟩:E",
        "Bind each recursive name to its definition, suspended in the very environment that binds it.",
        extension=True,
    )
    def rec(self, state: State) -> State:
        c, e, s = state
        e = self.bind_recursive(c.params, e)
        self.tie(e, [Closure(value, e) for value in c.values])
        return c.body, e, s

    def result(self, state: State) -> Any:
        c, e, s = state
        value = _value(c, e)
        while s is not None:
            value, s = _applied(value, s[0]), s[1]
        return value

    # These two repeat a test, since the fused loop pastes the first, and a call there would be made at every step.
    def environment(self, state: State) -> Any:
        c, e, s = state
        return s[0][1] if type(c) not in _NO_VALUES and s and type(s[0]) is tuple else e  # a value meets its mark

    def focus(self, state: State) -> Any:
        c, _, s = state
        if type(c) not in _NO_VALUES and s and type(s[0]) is tuple:
            return s[0][0].span
        return c.span if isinstance(c, Term) else None

    def resume(self, value: Any) -> State | None:
        return (value.term, value.env, None) if type(value) is Closure and type(value.term) is not Lambda else None
