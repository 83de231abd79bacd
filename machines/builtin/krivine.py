"""Krivine's machine: call by name, on nameless terms, open ones too.

C is one term, or a datum, and E its environment. S holds the operands that wait for a λ, each suspended with its own
environment; they are evaluated again at each use. Three rules are the whole machine.

A primitive or a test needs a value, so the extension rules leave `mark(t,E,[v…])` on S: the term t waits there, with
its environment and the values that it has so far.
"""

from typing import Any, NamedTuple

from compiler.program import Feature
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from machines.frames import DEPTH
from machines.primitives import operate
from machines.protocol import Machine, Rule, State, rule
from machines.registers import Environment, Single, Stack
from machines.values import Closure, Env, irreducible

_NO_VALUES = {Var, Apply, Primitive, If, LetRec}


class Mark(NamedTuple):
    """On S a mark is a plain tuple, which has the debugger's record of the calls behind these."""

    term: Any
    e: Any
    values: list[Any]


def _value(c: Any, e: Any) -> Any:
    """Gives what C stands for, when no rule of the core applies to it."""
    kind = type(c)
    return c.value if kind is Const else Closure(c, e) if kind is Lambda else c


def _with_value(value: Any, s: Any) -> State:
    """Puts a value in C. An irreducible term goes inside a constant, or it would be evaluated again."""
    if type(value) is Closure:
        return value.term, value.env, s
    return Const(value.span, value) if isinstance(value, Term) else value, None, s


def _applied(head: Any, operand: Closure) -> Term:
    return irreducible(Apply(operand.term.span, operand.term, (operand.term,)), (head, operand))


def _made_by_delta(state: State) -> str:
    _, _, ((term, *_), _) = state
    return "" if term.operator.takes_apart else "C"


class Krivine(Machine):
    """Krivine's machine for terms, by name; open terms too."""

    name = "krivine"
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
    signs_need = {"mark(t, [v])": [Primitive, If]}

    def start(self) -> State:
        return self.program.nameless, None, None

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        self.depth = 0
        return super().start_in_scope(start, variables, now)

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

    @rule("Push", "suspend an operand", makes="S")
    def push(self, state: State) -> State:
        """(f a), E, S → f, E, ⟨a,E⟩:S
        Leave the operand {after.S[0]} unevaluated: push it with E, and go on with the operator."""
        c, e, s = state
        (a,) = c.arguments
        return c.function, e, (Closure(a, e), s)

    @rule("Grab", "β-reduction")
    def grab(self, state: State) -> State:
        """Λb, E, u:S → b, u:E, S
        The λ takes the top operand, still unevaluated: bind {after.bound}, and go on with the body."""
        c, e, (u, s) = state
        return c.body, self._enter_body(c, u, e), s

    @rule("Access", "enter a variable's operand")
    def access(self, state: State) -> State:
        """#i, E, S → t, E′, S  where E(i) = ⟨t,E′⟩
        {C} is needed now. It stands for {after.C}: go on with that, in its own environment."""
        c, e, s = state
        u = self.lookup(e, c.index)
        return (u.term, u.env, s) if type(u) is Closure else (u, None, s)  # --normalize binds free variables

    @rule("Mark", "ask for a value", extension=True, makes="S")
    def mark(self, state: State) -> State:
        """op(a,b), E, S → a, E, mark(op(a,b),E,[]):S  and so for if(a,t,f)
        A primitive or a test needs the value of {after.C}: evaluate that, and leave a mark on S that waits for it."""
        c, e, s = state
        a = c.test if type(c) is If else c.operands[0]
        return a, e, (self._new_mark(c, e), s)

    @rule("Operand", "ask for the second operand", extension=True, makes="S")
    def operand(self, state: State) -> State:
        """v, _, mark(op(a,b),E,[]):S → b, E, mark(op(a,b),E,[v]):S
        The first operand gave {C}. Keep it in the mark, and evaluate the second, {after.C}."""
        c, e, (mark, s) = state
        term, outer, _, _ = mark = self._mark_with(mark, _value(c, e))
        _, b = term.operands
        return b, outer, (mark, s)

    @rule("Delta", "δ-reduction", extension=True, makes=_made_by_delta)
    def delta(self, state: State) -> State:
        """w, _, mark(op(a,b),E,[v]):S → v op w, [], S
        The mark has all its operands now: the result is {after.C}."""
        c, e, (mark, s) = state
        (term, _, values, _), w = mark, _value(c, e)
        result = operate(term, values[0], w) if values else operate(term, w)
        self._back_at(mark)
        return _with_value(result, s)

    @rule("Branch", "choose a branch", extension=True)
    def branch(self, state: State) -> State:
        """x, _, mark(if(a,t,f),E,[]):S → (f if x is F, else t), E, S
        The test gave {C}, and {truth}: go on with {after.C}."""
        c, e, (mark, s) = state
        (term, outer, _, _), x = mark, _value(c, e)
        self._back_at(mark)
        if isinstance(x, Term):
            branches = Closure(term.then, outer), Closure(term.otherwise, outer)
            return _with_value(irreducible(term, (x, *branches)), s)
        return term.otherwise if self.takes_else(x) else term.then, outer, s

    @rule("Neutral", "apply a free variable, under a mark", extension=True)
    def neutral(self, state: State) -> State:
        """n, E, u:S → (n u), [], S  if n is irreducible and S holds a mark
        {C} is no function, so applying it to {S[0]} cannot be reduced. The application is the value."""
        c, e, (u, s) = state
        return _with_value(_applied(_value(c, e), u), s)

    @rule("Rec", "bind recursive definitions", extension=True)
    def rec(self, state: State) -> State:
        """rec(d1…dn,b), E, S → b, E′, S  where E′ = ⟨dn,E′⟩…⟨d1,E′⟩:E
        Bind each recursive name to its definition, suspended in the very environment that binds it."""
        c, e, s = state
        e = self.bind_recursive(c.params, e)
        self.tie(e, [Closure(value, e) for value in c.values])
        return c.body, e, s

    # A call never returns, so it takes the place of the last one since the nearest mark: `depth` is where that stands.
    def _enter_body(self, function: Lambda, u: Closure, e: Any) -> Env:
        if function.role != "function":
            return self.bind(function, u, e)
        return self.enter(function, u, e, u.term, u.env, self.frame[DEPTH] >= (self.depth or 1))

    def _new_mark(self, term: Term, e: Any) -> tuple[Any, ...]:
        calls, self.depth = (self.frame, self.depth), self.frame[DEPTH] + 1
        return term, e, [], calls

    def _mark_with(self, mark: tuple[Any, ...], value: Any) -> tuple[Any, ...]:
        term, e, _, calls = mark
        self.frame, _ = calls
        return term, e, [value], calls

    def _back_at(self, mark: tuple[Any, ...]) -> None:
        _, _, _, (self.frame, self.depth) = mark

    def result(self, state: State) -> Any:
        c, e, s = state
        value = _value(c, e)
        while s is not None:
            value, s = _applied(value, s[0]), s[1]
        return value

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
