"""Henderson's SECD machine for compiled Lispkit, and the same machine run by need.

S holds operands, and E a list of frames, each a list of values. C is the code still to run. D holds what
to return to: (S, E, C) for a call, or just C for a conditional. A rule is named after its instruction.
"""

from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.data import is_nil, list_items, make_list
from compiler.limits import deep_recursion
from compiler.operators import DEEP, Operator
from compiler.program import Feature
from compiler.targets.henderson import gathers_arguments, translate
from compiler.terms import Apply, Delay, If, Lambda, Primitive, Term, Var
from compiler.text.source import NOWHERE
from machines.builtin import code_faults
from machines.primitives import OPERATIONS
from machines.protocol import CompiledMachine, Rule, State, rule
from machines.registers import Code, Environment, Stack
from machines.values import Cell, Closure, Env, Promise, Stuck

_car, _cdr, _is_an_atom = (OPERATIONS[each] for each in (Operator.CAR, Operator.CDR, Operator.ATOM))
_STOPPED = ()  # C after STOP. It is None where the code just runs out.


class Dump(NamedTuple):
    s: Any
    e: Any
    c: Any
    frame: Any  # the debugger's


class Join(NamedTuple):
    c: Any


def _binary(operator: Operator, summary: str, result: str) -> Rule:
    operation = OPERATIONS[operator]

    def fire(self: Any, state: State) -> State:
        (a, (b, s)), e, c, d = state
        value = operation(b, a) if c.about is None or type(a) is int is type(b) else self._compared(c.about, b, a)
        return (value, s), e, c.next, d

    says = f"Pop the two operands and push the result: {{S[1]}} {{word[{operator.name}]}} {{S[0]}} is {{after.S[0]}}."
    return rule(operator.name, summary, f"a:b:S, E, {operator.name}:C, D → {result}:S, E, C, D", says, makes="S")(fire)


def _load_sentence(machine: "Secd", state: State) -> str:
    _, _, c, _ = state
    m, n = c.operand
    name = "a variable" if machine.program.code else "{term}"
    return f"Load {name}: value {n} of frame {m} in E, both counted from 0, is {{after.S[0]}}."


def _force_sentence(machine: "Secd", state: State) -> str:
    (top, _), _, _, _ = state
    if type(top) is not Promise:
        return "{S[0]} is no promise, so there is nothing to force: it stays."
    if machine.is_written(top):
        return f"P{top.label} was forced before, so its code does not run again: push its value, {{after.S[0]}}."
    return "The value of {S[0]} is needed now: run its code in its own environment, and save the rest on D."


def _update_sentence(_: object, state: State) -> str:
    *_, (((p, _), *_), _) = state
    return f"Keep {{S[0]}} in P{p.label}, so that it is never computed again, and return it to the code that asked."


def _constant_sentence(_: object, state: State) -> str:
    _, _, c, _ = state
    if is_nil(c.operand) and gathers_arguments(c):
        return "Push {after.S[0]}, which starts a list of arguments. CONS will add each of them, the last one first."
    return "Push the constant {after.S[0]}."


def _made_by_prim(state: State) -> str:
    _, _, c, _ = state
    return "" if c.operand.takes_apart else "S"


class Secd(CompiledMachine):
    """Henderson's machine for compiled Lispkit."""

    name = "secd"
    registers = (
        Stack("S", "stack"),
        Environment("E", "environment", address=lambda frame, slot: f"({frame}.{slot})"),
        Code("C", "control", control=True),
        Stack("D", "dump", view=lambda saved: tuple.__new__(Join if len(saved) == 1 else Dump, saved), growth=1),
    )
    accepts = (Feature.PROMISES, Feature.OBJECT_CODE)
    notation = {Dump: "({s}, {e}, {c})", Join: "({c})"}
    brackets = (" (", ") (", ")")
    has_object_code = True
    diagnose = staticmethod(code_faults.on_secd)
    signs = {
        "(1.0)": "a variable's place in E: frame 1, value 0, both counted from 0",
        "closure(F, E1)": "the function F, with the environment that it was made in",
        "([], E1, RTN)": "on D: the S, E and C to return to",
        "(RTN)": "on D: the code that follows a conditional",
        "P3": "a promise: code that runs when its value is first needed",
    }
    signs_need = {"(RTN)": [If], "P3": [Delay]}

    def compile(self) -> Instruction:
        return self._translate(applied=bool(self.program.arguments))

    def object_code(self) -> Instruction:
        with deep_recursion():
            return self.code if self.program.code else self._translate(applied=True)

    def _translate(self, applied: bool) -> Instruction:
        program, term = self.program, self.program.term
        if program.curried and len(program.arguments) > 1:
            # The arguments arrive as one frame, and a curried program takes them one at a time.
            names = tuple(f"(argument {n + 1})" for n in range(len(program.arguments)))
            call = Apply(term.span, term, tuple(Var(NOWHERE, name) for name in names))
            term = Lambda(term.span, names, call, role="let")
        return translate(term, lazy=self.lazy_data, applied=applied, curried=program.curried, outer=program.open_in)

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return not isinstance(term, Primitive) or term.operator in (Operator.CONS, Operator.GEQ, Operator.LT)

    def start(self) -> State:
        return (make_list(self.program.arguments), None), None, self.code, None

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        return super().start_in_scope(start, {name: make_list([value]) for name, value in variables.items()}, now)

    def select(self, state: State) -> Rule | None:
        _, _, c, d = state
        if c:
            return self.by_name[c.op]
        if c is None and d is not None:
            raise Stuck("malformed object code: it ends without RTN, JOIN or UPD")
        return None

    @rule("LD", "load a variable", says=_load_sentence)
    def ld(self, state: State) -> State:
        """S, E, LD (m.n):C, D → E(m.n):S, E, C, D"""
        s, e, c, d = state
        return (self._locate(c, e), s), e, c.next, d

    @rule("LDC", "load a constant", says=_constant_sentence, makes="S")
    def ldc(self, state: State) -> State:
        """S, E, LDC x:C, D → x:S, E, C, D"""
        s, e, c, d = state
        return (c.operand, s), e, c.next, d

    @rule("LDF", "load a function", makes="S")
    def ldf(self, state: State) -> State:
        """S, E, LDF c:C, D → closure(c,E):S, E, C, D
        Push a closure for {after.S[0]}: its code, together with E, which holds its outer variables."""
        s, e, c, d = state
        (body,) = c.blocks
        return (Closure(c.about, e, body), s), e, c.next, d

    @rule("AP", "apply a function", makes="D")
    def ap(self, state: State) -> State:
        """closure(c,E′):v:S, E, AP:C, D → [], v:E′, c, (S,E,C):D
        Call {S[0]} with {after.bound}: the list {S[1]} becomes a frame on the closure's environment, and S, E and C
        are saved on D."""
        (f, (v, s)), e, c, d = state
        f, d = self.as_function(f), (self.dump_entry(s, e, c.next), d)
        return None, self.enter(f.term, v, f.env, c, e), f.code, d

    @rule("RTN", "return")
    def rtn(self, state: State) -> State:
        """x:_, _, RTN:_, (S,E,C):D → x:S, E, C, D
        Return {S[0]}: take the caller's S, E and C back from D, and push the value there."""
        (x, _), _, _, (caller, d) = state
        s, e, c = self.return_to(caller)
        return (x, s), e, c, d

    @rule("DUM", "make an empty frame")
    def dum(self, state: State) -> State:
        """S, E, DUM:C, D → S, Ω:E, C, D
        Put an empty frame Ω on E. The closures made next will hold it, and RAP will fill it with them."""
        s, e, c, d = state
        return s, self.bind_empty(c.about.params if c.about else (), e), c.next, d

    @rule("RAP", "apply recursively", makes="D")
    def rap(self, state: State) -> State:
        """closure(c,Ω:E):v:S, Ω:E, RAP:C, D → [], v:E, c, (S,E,C):D  with v in Ω's place
        Fill the frame Ω with {after.bound}. The closures that hold it can now reach themselves. Enter the body."""
        (f, (v, s)), e, c, d = state
        f = self.as_function(f)
        if not (e and f.env and f.env.value is e.value and type(self.content(e.value)) is Cell):
            raise Stuck("malformed object code: RAP needs a closure over the empty frame that DUM makes")
        self.write(e.value, v)
        return None, e, f.code, (self.dump_entry(s, e.outer, c.next), d)

    @rule("SEL", "select a branch", makes="D")
    def sel(self, state: State) -> State:
        """x:S, E, SEL t f:C, D → S, E, (f if x is F, else t), C:D
        {choice}. The code after it waits on D."""
        (x, s), e, c, d = state
        t, f = c.blocks
        return s, e, f if self.takes_else(x) else t, ((c.next,), d)

    @rule("JOIN", "rejoin after a branch")
    def join(self, state: State) -> State:
        """S, E, JOIN:_, C:D → S, E, C, D
        The branch is done, with {S[0]} on S. Go on with the code that SEL left on D."""
        s, e, _, ((c,), d) = state
        return s, e, c, d

    @rule("CAR", "first of a pair")
    def car(self, state: State) -> State:
        """(a.b):S, E, CAR:C, D → a:S, E, C, D
        Replace {S[0]} by its first part, {after.S[0]}."""
        (pair, s), e, c, d = state
        return (_car(pair), s), e, c.next, d

    @rule("CDR", "rest of a pair")
    def cdr(self, state: State) -> State:
        """(a.b):S, E, CDR:C, D → b:S, E, C, D
        Replace {S[0]} by all but its first part, {after.S[0]}."""
        (pair, s), e, c, d = state
        return (_cdr(pair), s), e, c.next, d

    @rule("ATOM", "test for an atom", makes="S")
    def atom(self, state: State) -> State:
        """x:S, E, ATOM:C, D → (T for a number or symbol, else F):S, E, C, D
        Is {S[0]} a number or a symbol? Replace it by the answer, {after.S[0]}."""
        (x, s), e, c, d = state
        return (_is_an_atom(x), s), e, c.next, d

    @rule("CONS", "make a pair", makes="S")
    def cons(self, state: State) -> State:
        """a:b:S, E, CONS:C, D → (a.b):S, E, C, D
        Put {S[0]} in front of {S[1]}, which gives {after.S[0]}. A call's arguments are gathered this way too."""
        (a, (b, s)), e, c, d = state
        return ((a, b), s), e, c.next, d

    eq = _binary(Operator.EQ, "test atoms for equality", "(T for equal atoms, else F)")
    add = _binary(Operator.ADD, "add", "(b+a)")
    sub = _binary(Operator.SUB, "subtract", "(b−a)")
    mul = _binary(Operator.MUL, "multiply", "(b×a)")
    div = _binary(Operator.DIV, "divide, toward zero", "(b÷a)")
    rem = _binary(Operator.REM, "remainder, with the dividend's sign", "(b rem a)")
    leq = _binary(Operator.LEQ, "compare", "(b≤a)")

    @rule("STOP", "halt")
    def stop(self, state: State) -> State:
        """x:S, E, STOP:C, D → x:S, E, [], D
        Halt, with {S[0]} as the result."""
        (x, s), e, _, d = state
        return (x, s), e, _STOPPED, d

    @rule("LDE", "load a promise", makes="S")
    def lde(self, state: State) -> State:
        """S, E, LDE c:C, D → promise(c,E):S, E, C, D
        Do not evaluate {term} yet: push the promise {after.S[0]}. It keeps the code and E until they are needed."""
        s, e, c, d = state
        (body,) = c.blocks
        return (self.new_cell(Promise, Closure(c.about, e, body)), s), e, c.next, d

    @rule("UPD", "update a promise", says=_update_sentence)
    def upd(self, state: State) -> State:
        """x:_, _, UPD:_, (p:S,E,C):D → x:S, E, C, D  and p now has the value x"""
        (x, _), _, _, (caller, d) = state
        (p, s), e, c, _ = caller
        if type(p) is not Promise or not self.is_open(p) or self.is_written(p):
            raise Stuck("malformed object code: UPD needs a promise that is being forced, saved on D by AP0")
        self.write(p, x)
        self.return_to(caller)
        return (x, s), e, c, d

    @rule("AP0", "force a promise", says=_force_sentence, makes="D")
    def ap0(self, state: State) -> State:
        """p:S, E, AP0:C, D → [], E′, c, (p:S,E,C):D  for an unforced promise(c,E′); else its value:S, E, C, D"""
        (p, s), e, c, d = state
        if type(p) is not Promise:
            return (p, s), e, c.next, d
        if self.is_written(p):
            return (p.value, s), e, c.next, d
        if self.is_open(p) or p.source is None:
            raise Stuck("the promise P{0} is forced while it is being forced: its value depends on itself", p.label)
        self.open(p)
        d = self.dump_entry((p, s), e, c.next), d
        self.enter_suspension(c, e)
        return None, p.source.env, p.source.code, d

    @rule("CHR", "the symbol of a character code", extension=True, makes="S")
    def letter(self, state: State) -> State:
        """n:S, E, CHR:C, D → (the one-letter symbol with code n):S, E, C, D
        Replace the code {S[0]} by its letter, {after.S[0]}."""
        (n, s), e, c, d = state
        return (OPERATIONS[Operator.CHR](n), s), e, c.next, d

    @rule("PRIM", "any other primitive", extension=True, makes=_made_by_prim)
    def prim(self, state: State) -> State:
        """a:b:S, E, PRIM op:C, D → (b op a):S, E, C, D
        The operands of {term} are on S: replace them by the result, {after.S[0]}."""
        (a, s), e, c, d = state
        if c.operand.arity == 1:
            return (OPERATIONS[c.operand](a), s), e, c.next, d
        b, s = s
        return (OPERATIONS[c.operand](b, a), s), e, c.next, d

    def _locate(self, ld: Instruction, e: Any) -> Any:
        """Gives E(m.n)."""
        m, n = ld.operand
        try:
            values = e.value
            if m or type(values) is Cell:
                values = self.lookup(e, m)
            while n:
                values, n = values[1], n - 1
            return values[0]
        except (Stuck, AttributeError, IndexError, TypeError) as error:
            if ld.about is None:
                raise Stuck(f"malformed object code: {code_faults.missing_from_frame(ld.operand, e, self)}") from None
            if isinstance(error, Stuck):
                raise Stuck("{0} is in a frame that RAP has not filled yet", ld.about) from None
            raise Stuck("the frame is too short for {0}: a call had too few arguments", ld.about) from None

    def _compared(self, general: Operator, a: Any, b: Any) -> Any:
        """Does EQ or LEQ where the source has a comparison of any values, and `print` brings it some."""
        if self.lazy_data and type(a) is tuple and general in DEEP:
            raise Stuck("the program compares only numbers here, so its code forces nothing: try `machine secd`")
        return OPERATIONS[general](a, b)

    def result(self, state: State) -> Any:
        (value, _), _, _, _ = state
        return value

    def bound_in(self, env: Env, name: str) -> Any:
        values = self.content(env.value)
        for _ in range(env.names.index(name)):
            values = values[1] if type(values) is tuple else values
        return values[0] if type(values) is tuple else values if type(values) is Cell else None

    def held_by_link(self, env: Env) -> list[Any]:
        values, frame = [], self.content(env.value)
        while type(frame) is tuple:
            value, frame = frame
            values.append(value)
        values.append(env.outer)
        return values

    def bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        frame = self.content(env.value)
        if type(frame) is Cell:
            return zip(env.names or ("",), repeat(frame))
        return zip(chain(env.names, repeat("")), list_items(frame), strict=False)


class LazySecd(Secd):
    """The SECD machine, with Lispkit compiled for call by need (Henderson, Jones and Jones)."""

    name = "lazy-secd"
    lazy_data = True
    by_value = False

    def resume(self, value: Any) -> State | None:
        if type(value) is not Promise:
            return None
        return (value, None), None, Instruction("AP0", NOWHERE, Instruction("STOP", NOWHERE, None)), None
