"""Landin's SECD machine of 1964, which evaluates terms directly, by value.

S holds values and E maps names to values. C holds terms and the marker `ap`. D holds the whole state
to return to. An operator such as + is a constant, applied to one operand at a time.
"""

from functools import cache, cached_property
from typing import Any, NamedTuple

from compiler.limits import deep_recursion, tick
from compiler.operators import Operator
from compiler.program import Program
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from compiler.text.source import Span
from machines.primitives import OPERATIONS
from machines.protocol import Machine, Rule, State, body_span, rule
from machines.registers import Environment, Stack
from machines.values import Closure, not_a_function

_new = tuple.__new__  # for a NamedTuple this is twice as quick as calling the class


class Dump(NamedTuple):
    s: Any
    e: Any
    c: Any
    frame: Any  # the debugger's


class Partial(NamedTuple):
    """An operator that has the first of its two operands."""

    operator: Operator
    first: Any


# The markers on C. Each remembers the term that put it there.
class Ap(NamedTuple):
    term: Apply


class Choose(NamedTuple):
    term: If


class Tie(NamedTuple):
    term: LetRec


def _made_by_identifier(state: State) -> str:
    _, _, (x, _), _ = state
    return "" if type(x) is Var else "S"


def _identifier_sentence(_: object, state: State) -> str:
    if _made_by_identifier(state):
        return "{after.S[0]} is a constant or an operator, so it is its own value: push it."
    return "Look up {C[0]} in E and push its value, {after.S[0]}."


def _made_by_ap_basic(state: State) -> str:
    (f, _), _, _, _ = state
    return "" if (f.operator if type(f) is Partial else f).takes_apart else "S"


def _operators_as_functions(term: Term) -> Term:
    """a + b becomes ((+ a) b)."""
    tick()
    parts = [_operators_as_functions(child) for child in term.children()]
    if not isinstance(term, Primitive):
        return term.with_children(parts)
    call: Term = Const(term.span, term.operator)
    for operand in parts:
        call = Apply(term.span, call, (operand,))
    call.note = term.general
    return call


class Landin(Machine):
    """Landin's original machine for terms, by value."""

    name = "landin"
    knows_truth = keeps_frames = True
    registers = (
        Stack("S", "stack"),
        Environment("E", "environment", address=lambda link, slot: ""),
        Stack("C", "control", control=True),
        Stack("D", "dump", view=Dump._make, growth=1),
    )
    notation = {
        Closure: "closure({env}, {code})",
        Dump: "({s}, {e}, {c}, ·)",
        Partial: "({operator}) {first}",
        Ap: "ap",
        Choose: "choose",
        Tie: "tie",
    }
    also_written = {
        Choose: "choose({term.then}, {term.otherwise})",
        Tie: "tie({term.body})",
        Partial: "{operator} {first}",
    }

    signs = {
        "closure(E1, λx. b)": "a function, with the environment that it was made in",
        "ap": "on C: apply the top of S to the value under it",
        "(+) 1": "an operator that has its first operand",
        "([], E0, [], ·)": "on D: the S, E and C to return to; the dot is the rest of D, which stands below",
    }
    signs_need = {"(+) 1": [Primitive]}

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._marker = cache(lambda kind, term: kind(term))  # making one anew would be most of its step's cost

    @cached_property
    def term(self) -> Term:
        with deep_recursion():
            return _operators_as_functions(self.program.nameless)

    def prepare_program(self) -> object:
        return self.term

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return True

    def start(self) -> State:
        return None, None, (self.term, None), None

    def select(self, state: State) -> Rule | None:
        s, _, c, d = state
        if c is None:
            return self.return_ if d else None
        if (kind := type(c[0])) is Ap:
            return _AP_CLOSURE if type(s[0]) is Closure else _AP_BASIC
        return _BY_TOP_OF_C[kind]

    @rule("identifier", "push an identifier's value", says=_identifier_sentence, makes=_made_by_identifier)
    def identifier(self, state: State) -> State:
        """S, E, x:C, D → E(x):S, E, C, D"""
        s, e, (x, c), d = state
        return (self.lookup(e, x.index) if type(x) is Var else x.value, s), e, c, d

    @rule("lambda", "make a closure", makes="S")
    def lambda_(self, state: State) -> State:
        """S, E, (λx.b):C, D → closure(E,x,b):S, E, C, D
        Push a closure: {C[0]} together with E, which holds its outer variables."""
        s, e, (function, c), d = state
        return (Closure(function, e), s), e, c, d

    @rule("combination", "split a combination")
    def combination(self, state: State) -> State:
        """S, E, (f a):C, D → S, E, a:f:ap:C, D
        Evaluate the operand {after.C[0]} first, then the operator {after.C[1]}; `ap` will then apply it."""
        s, e, (term, c), d = state
        (a,) = term.arguments
        return s, e, (a, (term.function, (self._marker(Ap, term), c))), d

    @rule("ap-closure", "apply a closure", makes="D")
    def ap_closure(self, state: State) -> State:
        """closure(E′,x,b):v:S, E, ap:C, D → [], E′ with x = v, [b], (S,E,C,D)
        Apply {S[0]} to {S[1]}: bind {after.bound}, start on the body with an empty S, and save the rest on D."""
        (f, (v, s)), e, (ap, c), d = state
        d = self.dump_entry(s, e, c), d
        return None, self.enter(f.term, v, f.env, ap.term, e), (f.term.body, None), d

    @rule("ap-basic", "apply a built-in function", makes=_made_by_ap_basic)
    def ap_basic(self, state: State) -> State:
        """f:v:S, E, ap:C, D → f(v):S, E, C, D
        Apply the built-in {S[0]} to {S[1]}, which gives {after.S[0]}."""
        (f, (v, s)), e, (ap, c), d = state
        if type(f) is Partial:
            return (OPERATIONS[ap.term.note or f.operator](f.first, v), s), e, c, d
        if type(f) is not Operator:
            raise not_a_function(f)
        return (_new(Partial, (f, v)) if f.arity == 2 else OPERATIONS[f](v), s), e, c, d

    @rule("return", "return")
    def return_(self, state: State) -> State:
        """v:_, _, [], (S,E,C,D) → v:S, E, C, D
        C is empty, so {S[0]} is the body's value. Take the caller's state back from D, and push the value there."""
        (v, _), _, _, (caller, d) = state
        s, e, c = self.return_to(caller)
        return (v, s), e, c, d

    @rule("conditional", "evaluate a test", extension=True)
    def conditional(self, state: State) -> State:
        """S, E, (if p then t else f):C, D → S, E, p:choose(t,f):C, D
        Evaluate the test {after.C[0]} first; `choose` will then pick a branch."""
        s, e, (term, c), d = state
        return s, e, (term.test, (self._marker(Choose, term), c)), d

    @rule("choose", "choose a branch", extension=True)
    def choose(self, state: State) -> State:
        """x:S, E, choose(t,f):C, D → S, E, (f if x is F, else t):C, D
        {choice}, {after.C[0]}."""
        (x, s), e, ((term,), c), d = state
        return s, e, (term.otherwise if self.takes_else(x) else term.then, c), d

    @rule("recursive", "open recursive definitions", extension=True, makes="D")
    def recursive(self, state: State) -> State:
        """S, E, (let rec x1 = d1 … in b):C, D → [], E with each x = Ω, dn:…:d1:tie(b), (S,E,C,D)
        Give each recursive name an empty place Ω in E, and evaluate the definitions there. The rest waits on D."""
        s, e, (term, c), d = state
        inner: Any = Tie(term), None
        for value in term.values:
            inner = value, inner
        return None, self.bind_recursive(term.params, e), inner, (self.dump_entry(s, e, c), d)

    @rule("tie", "tie the recursive knot", extension=True)
    def tie_knot(self, state: State) -> State:
        """v1:…:vn, E, [tie(b)], D → [], E with each Ω filled, [b], D
        Fill the empty places in E with the values on S, so that they can reach each other. Then enter the body."""
        s, e, ((term,), c), d = state
        return self.tie_from(s, e, len(term.values)), e, (term.body, c), d

    def result(self, state: State) -> Any:
        (value, _), _, _, _ = state
        return value

    def focus(self, state: State) -> Span | None:
        return super().focus(state) or body_span(self.environment(state))


_AP_CLOSURE, _AP_BASIC = Landin.ap_closure, Landin.ap_basic
_BY_TOP_OF_C = {Var: Landin.identifier, Const: Landin.identifier, Apply: Landin.combination, Lambda: Landin.lambda_}
_BY_TOP_OF_C |= {If: Landin.conditional, Choose: Landin.choose, LetRec: Landin.recursive, Tie: Landin.tie_knot}
