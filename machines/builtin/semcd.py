"""Kluge's SEMCD machine: nameless terms, in applicative or normal order, open terms too.

S holds values and suspensions, E the bindings, C the terms still to visit and D the saved (E, M, C).
M is what sets it apart: a counter for each application in progress, which says how many of its two parts
are still on C. When the top counter reaches 0, operator and operand are on S and the application is due.

A counter is `(term, parts to go)`. The extension rules stack counters for primitives, conditionals and
recursive definitions too, and the core rules count those down like any ap(i).
"""

from typing import Any

from compiler.program import Feature
from compiler.terms import Apply, Const, Free, If, Lambda, Primitive, Term, Var
from compiler.text.source import Span
from machines.builtin.semcd_notation import Dump, KlugePrinter, counter_text
from machines.primitives import operate
from machines.protocol import Machine, Rule, State, body_span, rule
from machines.registers import Environment, Stack
from machines.values import Closure, irreducible, is_suspension


class _Held(Const):
    """A primitive's first operand, which waits on C while the second is evaluated."""

    __slots__ = ()


def _counted(m: Any) -> Any:
    """ap(i):M becomes ap(i−1):M, and [] stays."""
    if m is None:
        return None
    (term, left), m = m
    return (term, left - 1), m


def _in_progress(m: Any) -> Any:
    """Gives the term that the top counter is for, if there is one."""
    return m[0][0] if m else None


def _value(term: Any) -> Any:
    """A constant is its datum, and a free variable stands for itself."""
    return term if type(term) is Free else term.value


def _next_term(state: State) -> Any:
    _, _, _, (term, _), _ = state
    return term


def _made_by_delta(state: State) -> str:
    _, _, ((term, _), _), _, _ = state
    return "M" if term.operator.takes_apart else "S M"


def _branch_sentence(machine: "Semcd", state: State) -> str:
    if isinstance(machine.result(state), Term):
        return "The test {S[0]} waits on a free variable, so the conditional is irreducible."
    return "{choice}, {after.C[0]}."


def _own_value(state: State) -> str:
    kind = "a free variable" if type(_next_term(state)) is Free else "a constant"
    return "{C[0]} is " + kind + ", so it is its own value: push it."


_LOOK_UP = "Look up {C[0]} in E and push its value, {after.S[0]}."
_CLOSE = "{C[0]} is a value. Push it together with E, which holds its variables."
_COUNT = " That is one part done, so {M[0]} on M counts down."
_BETA = "Apply {S[0]} to {S[1]}: bind {after.bound}, enter the body, and save the rest on D."
_ONE_PART, _DOWN = " The result will count as one part of {M[1]}.", " {M[1]} counts down."
_IRREDUCIBLE = "{S[0]} is no function, so applying it to {S[1]} cannot be reduced. The application is the value."


class Semcd(Machine):
    """Kluge's machine for terms, in applicative or normal order; open terms too."""

    name = "semcd"
    knows_truth = keeps_frames = True
    registers = (
        Stack("S", "stack"),
        Environment("E", "environment"),
        Stack("M", "counters", narrow=True, view=counter_text),
        Stack("C", "control", control=True),
        Stack("D", "dump", view=Dump._make, growth=1),
    )
    accepts = (Feature.FREE_VARIABLES, Feature.NORMAL_APPLY)
    notation = {Closure: "susp({env}, {code})", Dump: "({e}, {m}, {c}, ·)"}
    printer = KlugePrinter
    signs = {
        "@′(f, a)": "f applied to a, where a is evaluated first",
        "@(f, a)": "the same in normal order, where a stays unevaluated",
        "@′(2)": "on M: an application with 2 parts still on C; at 0 it is due. ap(i) is either kind.",
        "Λe": "a function with the body e, and no name for its parameter: λx. x is Λ#0",
        "#0": "the variable of the nearest λ, which is on top of E; #1 is that of the next one out",
        "var(v)": "a free variable or a constant",
        "susp(E1, t)": "the term t with its environment: a function, or an operand that waits",
        "(E0, [], [], ·)": "on D: the E, M and C to return to; the dot is the rest of D, which stands below",
    }
    signs_need = {"@(f, a)": [Feature.NORMAL_APPLY]}

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return True

    def start(self) -> State:
        return None, None, None, (self.program.nameless, None), None

    def select(self, state: State) -> Rule | None:
        """Gives the first rule that matches, in the order that they stand below."""
        s, _, m, c, d = state
        due, left = m[0] if m else (None, -1)
        if c and left:
            kind = type(c[0])
            if kind is Var:
                return self.rule_1b if m else self.rule_1a
            if kind is Const or kind is Free or kind is _Held:
                return self.rule_1d if m else self.rule_1c
            if left == 2 and type(due) is Apply and due.normal:
                return self.rule_3
            if kind is Apply:
                return self.rule_2b if c[0].normal else self.rule_2a
            if kind is Lambda:
                return self.rule_4b if m else self.rule_4a
            return self.prim if kind is Primitive else self.test if kind is If else self.rec
        if type(s[0]) is Closure:
            if type(s[0].term) is not Lambda:
                return self.rule_6
            if type(due) is Apply:
                return self.rule_5b if m[1] else self.rule_5a
        if type(due) is Apply:
            if due.normal:
                return self.rule_8b if m[1] else self.rule_8a
            return self.rule_7b if m[1] else self.rule_7a
        if due is None:
            return self.rule_9 if d else None
        if type(due) is Primitive:
            is_due = due.operator.arity == 1 or type(s[1][0]) is not Closure or not is_suspension(s[1][0])
            return self.delta if is_due else self.operand
        return self.branch if type(due) is If else self.tie_knot

    @rule("1a", "look up a variable", says=_LOOK_UP)
    def rule_1a(self, state: State) -> State:
        """S, E, [], #j:C, D → E(j):S, E, [], C, D"""
        s, e, _, (variable, c), d = state
        return (self.lookup(e, variable.index), s), e, None, c, d

    @rule("1b", "look up a variable, in an application", says=_LOOK_UP + _COUNT, makes="M")
    def rule_1b(self, state: State) -> State:
        """S, E, ap(i):M, #j:C, D → E(j):S, E, ap(i−1):M, C, D  if i > 0"""
        s, e, ((ap, i), m), (variable, c), d = state
        return (self.lookup(e, variable.index), s), e, ((ap, i - 1), m), c, d

    @rule("1c", "a free variable or constant", says=lambda _, state: _own_value(state), makes="S")
    def rule_1c(self, state: State) -> State:
        """S, E, [], var(v):C, D → var(v):S, E, [], C, D"""
        s, e, _, (v, c), d = state
        return (_value(v), s), e, None, c, d

    @rule(
        "1d",
        "a free variable or constant, in an application",
        says=lambda _, state: _own_value(state) + _COUNT,
        makes=lambda state: "M" if type(_next_term(state)) is _Held else "S M",
    )
    def rule_1d(self, state: State) -> State:
        """S, E, ap(i):M, var(v):C, D → var(v):S, E, ap(i−1):M, C, D  if i > 0"""
        s, e, ((ap, i), m), (v, c), d = state
        return (_value(v), s), e, ((ap, i - 1), m), c, d

    @rule("3", "suspend a normal-order operand", makes="S M")
    def rule_3(self, state: State) -> State:
        """S, E, @(2):M, c:C, D → susp(E,c):S, E, @(1):M, C, D
        Normal order leaves the operand {C[0]} unevaluated: push it with E, to be evaluated if it is needed."""
        s, e, ((ap, _), m), (operand, c), d = state
        return (Closure(operand, e), s), e, ((ap, 1), m), c, d

    @rule("2a", "split an applicative application", makes="M")
    def rule_2a(self, state: State) -> State:
        """S, E, M, @′(f,a):C, D → S, E, @′(2):M, a:f:C, D  if M's top is not ap(0)
        Split the application: its operand {after.C[0]} is evaluated first, then its operator. @′(2) on M counts the
        two parts."""
        s, e, m, (ap, c), d = state
        (a,) = ap.arguments
        return s, e, ((ap, 2), m), (a, (ap.function, c)), d

    @rule("2b", "split a normal-order application", makes="M")
    def rule_2b(self, state: State) -> State:
        """S, E, M, @(f,a):C, D → S, E, @(2):M, a:f:C, D  if M's top is not ap(0)
        Split the application. @(2) on M counts its two parts, and says not to evaluate the operand {after.C[0]}."""
        return Semcd.rule_2a(self, state)

    @rule("4a", "close an abstraction", says=_CLOSE, makes="S")
    def rule_4a(self, state: State) -> State:
        """S, E, [], Λe:C, D → susp(E,Λe):S, E, [], C, D"""
        s, e, _, (function, c), d = state
        return (Closure(function, e), s), e, None, c, d

    @rule("4b", "close an abstraction, in an application", says=_CLOSE + _COUNT, makes="S M")
    def rule_4b(self, state: State) -> State:
        """S, E, ap(i):M, Λe:C, D → susp(E,Λe):S, E, ap(i−1):M, C, D  if i > 0"""
        s, e, ((ap, i), m), (function, c), d = state
        return (Closure(function, e), s), e, ((ap, i - 1), m), c, d

    @rule("5a", "β-reduction", says=_BETA, makes="D")
    def rule_5a(self, state: State) -> State:
        """susp(E′,Λe):v:S, E, [ap(0)], C, D → S, v:E′, [], [e], (E, [], C, D)"""
        (f, (v, s)), e, ((ap, _), _), c, d = state
        d = self.dump_entry(e, None, c), d
        return s, self.enter(f.term, v, f.env, ap, e), None, (f.term.body, None), d

    @rule("5b", "β-reduction, in an application", says=_BETA + _ONE_PART, makes="D")
    def rule_5b(self, state: State) -> State:
        """susp(E′,Λe):v:S, E, ap(0):ap(i):M, C, D → S, v:E′, [], [e], (E, ap(i−1):M, C, D)  if i > 0"""
        (f, (v, s)), e, ((ap, _), m), c, d = state
        d = self.dump_entry(e, _counted(m), c), d
        return s, self.enter(f.term, v, f.env, ap, e), None, (f.term.body, None), d

    @rule("6", "evaluate a suspension", makes="D")
    def rule_6(self, state: State) -> State:
        """susp(E′,e):S, E, M, C, D → S, E′, [], [e], (E, M, C, D)  if e is an application
        The suspended {S[0]} is needed now: evaluate it in its own environment, and save the rest on D."""
        (suspension, s), e, m, c, d = state
        d = self.dump_entry(e, m, c), d
        self.enter_suspension(_in_progress(m) or suspension.term, e)
        return s, suspension.env, None, (suspension.term, None), d

    @rule("7a", "an irreducible applicative application", says=_IRREDUCIBLE, makes="S")
    def rule_7a(self, state: State) -> State:
        """f:a:S, E, [@′(0)], C, D → @′(f,a):S, E, [], C, D"""
        (f, (a, s)), e, ((ap, _), m), c, d = state
        return (irreducible(ap, (f, a)), s), e, _counted(m), c, d

    @rule("7b", "an irreducible applicative application, in another", says=_IRREDUCIBLE + _DOWN, makes="S M")
    def rule_7b(self, state: State) -> State:
        """f:a:S, E, @′(0):ap(i):M, C, D → @′(f,a):S, E, ap(i−1):M, C, D"""
        return Semcd.rule_7a(self, state)

    @rule("8a", "an irreducible normal-order application", says=_IRREDUCIBLE, makes="S")
    def rule_8a(self, state: State) -> State:
        """f:a:S, E, [@(0)], C, D → @(f,a):S, E, [], C, D"""
        return Semcd.rule_7a(self, state)

    @rule("8b", "an irreducible normal-order application, in another", says=_IRREDUCIBLE + _DOWN, makes="S M")
    def rule_8b(self, state: State) -> State:
        """f:a:S, E, @(0):ap(i):M, C, D → @(f,a):S, E, ap(i−1):M, C, D"""
        return Semcd.rule_7a(self, state)

    @rule("9", "return", makes="M")
    def rule_9(self, state: State) -> State:
        """S, E, [], [], (E′, M′, C′, D′) → S, E′, M′, C′, D′
        Nothing is left on M or C, so {S[0]} is the value. Take E, M and C back from D, and go on there."""
        s, _, _, _, (caller, d) = state
        e, m, c = self.return_to(caller)
        return s, e, m, c, d

    @rule("prim", "split a primitive", extension=True, makes="M")
    def prim(self, state: State) -> State:
        """S, E, M, op(a,b):C, D → S, E, op(2):M, b:a:C, D
        Split {term}: its operands go on C, and {after.M[0]} on M counts them."""
        s, e, m, (term, c), d = state
        for operand in term.operands:
            c = operand, c
        return s, e, ((term, term.operator.arity), m), c, d

    @rule("operand", "evaluate a suspended second operand", extension=True, makes="D")
    def operand(self, state: State) -> State:
        """a:susp(E′,e):S, E, op(0):M, C, D → S, E′, [], [e], (E, op(1):M, var(a):C, D)
        A primitive needs values, and {S[1]} is suspended. Evaluate it, while {S[0]} waits on the saved C."""
        (a, s), e, ((term, _), m), c, d = state
        first, _ = term.operands
        return self.rule_6.fire(self, (s, e, ((term, 1), m), (_Held(first.span, a), c), d))

    @rule("delta", "δ-reduction", extension=True, makes=_made_by_delta)
    def delta(self, state: State) -> State:
        """a:b:S, E, op(0):ap(i):M, C, D → (a op b):S, E, ap(i−1):M, C, D
        The operands of {term} are on S: replace them by the result, {after.S[0]}."""
        (a, s), e, ((term, _), m), c, d = state
        if term.operator.arity == 1:
            return (operate(term, a), s), e, _counted(m), c, d
        b, s = s
        return (operate(term, a, b), s), e, _counted(m), c, d

    @rule("if", "evaluate a test", extension=True, makes="M")
    def test(self, state: State) -> State:
        """S, E, M, if(p,t,f):C, D → S, E, if(1):M, p:C, D
        Evaluate the test {after.C[0]}. if(1) on M keeps the two branches until then."""
        s, e, m, (term, c), d = state
        return s, e, ((term, 1), m), (term.test, c), d

    @rule("branch", "choose a branch", says=_branch_sentence, extension=True)
    def branch(self, state: State) -> State:
        """x:S, E, if(0):M, C, D → S, E, M, (f if x is F, else t):C, D"""
        (x, s), e, ((term, _), m), c, d = state
        if isinstance(x, Term):
            branches = Closure(term.then, e), Closure(term.otherwise, e)
            return (irreducible(term, (x, *branches)), s), e, _counted(m), c, d
        return s, e, m, (term.otherwise if self.takes_else(x) else term.then, c), d

    @rule("rec", "open recursive definitions", extension=True, makes="M D")
    def rec(self, state: State) -> State:
        """S, E, ap(i):M, rec(d1…dn,e):C, D → S, Ω…Ω:E, [rec(n)], [dn…d1], (E, ap(i−1):M, C, D)
        Give each recursive name an empty place Ω in E, and evaluate the definitions there. The rest waits on D."""
        s, e, m, (term, c), d = state
        definitions: Any = None
        for value in term.values:
            definitions = value, definitions
        inner = self.bind_recursive(term.params, e)
        return s, inner, ((term, len(term.values)), None), definitions, (self.dump_entry(e, _counted(m), c), d)

    @rule("tie", "tie the recursive knot", extension=True)
    def tie_knot(self, state: State) -> State:
        """v1:…:vn:S, Ω…Ω:E, [rec(0)], [], D → S, vn…v1:E, [], [e], D
        Fill the empty places in E with the values on S, so that they can reach each other. Then enter the body."""
        s, e, ((term, _), _), _, d = state
        return self.tie_from(s, e, len(term.values)), e, None, (term.body, None), d

    def result(self, state: State) -> Any:
        (value, _), *_ = state
        return value

    def resume(self, value: Any) -> State | None:
        return (None, value.env, None, (value.term, None), None) if is_suspension(value) else None

    def focus(self, state: State) -> Span | None:
        s, e, m, c, _ = state
        if c and (m is None or m[0][1]):
            return super().focus(state)
        term = s[0].term if is_suspension(s[0]) else _in_progress(m)
        return term.span if term else body_span(e)
