"""Felleisen and Friedman's CESK machine: `cek` with a store, and with continuations, handlers and output.

E maps names to locations, and S maps locations to values. A continuation is a value that holds a K.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

from compiler.data import EXITED, UNDEFINED
from compiler.operators import DEEP, KEEPING, OUTPUT, Operator
from compiler.program import Feature, Program
from compiler.records import Record
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Declare,
    Delay,
    Force,
    If,
    Lambda,
    LetRec,
    Primitive,
    Term,
    Then,
    TopLevel,
    Try,
    Var,
    subterms,
)
from compiler.text.source import Span
from machines.abilities import Assignment
from machines.builtin.cek import Arg, Cek, Fun, Op, Test
from machines.builtin.cesk_frames import Forcing, Handle, Keep, Rec, Seq, Set, at_handler, shown
from machines.builtin.cesk_store import (
    CALLS,
    ENV,
    TERM,
    UNCHANGED,
    Continuation,
    Location,
    Locations,
    Reachable,
    Store,
    Stored,
    name_of,
)
from machines.frames import DEPTH, NO_CALL
from machines.operations.structures import changed_copy, snapshots
from machines.output import printed_text
from machines.primitives import OPERATIONS, not_a_function, operate, uncaught
from machines.protocol import Machine, Rule, State, rule
from machines.registers import Output, Printed, Single, Stack
from machines.values import Closure, Delayed, Env, LimitReached, Reference, Stuck, Unsupported

MOST_OUTPUT = 1_000_000  # characters
_LOOKING_INSIDE = {Operator.CAR, Operator.CDR, Operator.GET, Operator.WITH, Operator.ITEMS}


def _is_delayed(value: Any) -> bool:
    return type(value) is Closure and type(value.term) is Delay


def _link(env: Any, index: int) -> Any:
    for _ in range(index):
        env = env.outer
    return env


class Cesk(Machine):
    """Felleisen and Friedman's machine with a store: assignment, continuations and output."""

    __slots__ = ("_ever_assigned",)
    name = "cesk"
    knows_truth = keeps_frames = True
    registers = (
        Single("C", "control", control=True),
        Locations("E", "environment", address=lambda link, slot: ""),
        Reachable("S", "store"),
        Stack("K", "continuation", view=shown, growth=1),
        Output("O", "output"),
    )
    accepts: ClassVar[tuple[Feature, ...]] = (
        Feature.ASSIGNMENT,
        Feature.CONTINUATIONS,
        Feature.OUTPUT,
        Feature.PROMISES,
    )
    accepts += (Feature.CHANGES, Feature.HANDLERS, Feature.CLOCK)
    notation = {
        **Cek.notation,
        Location: "{name}",
        Stored: "{name} ↦ {value}",
        Continuation: "cont({k})",
        Set: "set({variable}, {e})",
        Seq: "seq({rest}, {e})",
        Rec: "rec({name}, {e})",
        Forcing: "force",
        Keep: "keep({promise})",
        Handle: "handle({handler}, {e})",
    }
    also_written = {Stored: "{name}"}
    signs = {
        "x = L3 ↦ 5": "E gives a location for each name, and S gives its value, which is shown in E too",
        "set(x, E1)  seq(b, E1)": "on K: assign the value to x; drop it, and go on with b",
        "rec(f, E1)": "on K: the value is the definition of f",
        "declare": "give these names locations that are still empty",
        "ref(L3)": "a reference, whose contents are at that location",
        "force  keep(p)": "on K: force the promise that comes; keep its value",
        "handle(h, E1)": "on K: h is given what is raised above it",
        "x ← e": "the assignment of e's value to the variable x",
        "cont([…])": "a continuation: a K that has become a value. Calling it drops the present K.",
        "a ;; b": "an item of the file, and those after it",
        "promise(L3)": "its location holds the suspended term, and after the first force its value",
        **Cek.signs,
    }

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._ever_assigned: set[str] = set()  # any other variable has its first value, which is quicker to get

    def start(self) -> State:
        self.store = self.store or Store()
        return self.program.nameless, None, Store(), None, Printed()

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        c, e, _, k, o = super().start_in_scope(start, variables, now)
        self.set_store(self.store._replace(later=None))
        return c, e, self.store, k, o

    def select(self, state: State) -> Rule | None:
        c, _, s, k, _ = state
        if (form := type(c)) in _EVALUATES:  # the commonest rules are named, since that is quicker than a table
            if form is Var:
                return self.var
            if form is Primitive:
                return self.prim
            if form is Const:
                return self.const
            return self.app if form is Apply else self.test if form is If else self.rules[_EVALUATES[form].number]
        if k is None:
            return self.next_item if s.later else None
        kind, term, _, _, held = k[0]
        if kind is Op:
            if not held and term.operator.arity == 2:
                return self.operand
            return self.rules[_EFFECTS[term.operator].number] if term.operator in _EFFECTS else self.delta
        if kind is Fun:
            return self.throw if type(held) is Continuation else self.call
        return self.arg if kind is Arg else self.branch if kind is Test else self.rules[_RESUMES[kind].number]

    def _give(self, value: Any, s: Store, k: Any, o: Printed) -> State:
        """A value needs no environment. Any call since the top frame was pushed is over."""
        self.frame = k[0][CALLS] if k else NO_CALL
        return value, None, s, k, o

    def _fail(self, stuck: Stuck, term: Any, s: Store, k: Any, o: Printed) -> State:
        """An error is raised, if a handler waits for it."""
        operator, style = getattr(term, "operator", None), self.program.style
        error = None if isinstance(stuck, Unsupported) else style.exception(operator, stuck.reason, stuck.values)
        if error is None or not at_handler(k, error):
            return self._stop(stuck, s, o)
        raising = Primitive(term.span, Operator.RAISE, (Const(term.span, error),))
        return error, None, s, ((Op, raising, None, self.frame, ()), k), o

    def _stop(self, stuck: Stuck, s: Store, o: Printed) -> State:
        """An earlier term of the file that is stuck keeps the effects that it has had, as at a toplevel."""
        if not (s.later and s.later[0].is_past):
            raise stuck
        self.jumps += 1
        return self._give(self.program.style.nothing, s, None, o)

    def _assigned(self, s: Store, link: Env, value: Any, roots: list[Any]) -> Store:
        self._ever_assigned.add(link.names[0])
        self.set_store(s := s.with_value(link, value, [*roots, self.frame]))
        return s

    def _call(self, f: Any, v: Any, site: Term, e: Any, s: Store, k: Any, o: Printed) -> State:
        if type(f) is not Closure:
            return self._fail(not_a_function(f), site, s, k, o)
        is_tail_call = (k[0][CALLS] if k else NO_CALL)[DEPTH] < self.frame[DEPTH]
        return f.term.body, self.enter(f.term, v, f.env, site, e, is_tail_call), s, k, o

    @rule(
        "var",
        "look up a variable",
        "x, E, S, K → S(E(x)), S, K",
        "E gives the location of {C}, and S gives its value, {after.C}.",
    )
    def var(self, state: State) -> State:
        c, e, s, k, o = state
        link = _link(e, c.index) if c.index else e
        value = s.assigned.get(link.label, link.value) if c.name in self._ever_assigned else link.value
        if value is UNDEFINED:
            return self._fail(Stuck("{0} is used before its definition has given it a value", c.name), c, s, k, o)
        return self._give(value, s, k, o)

    @rule("lam", "make a closure", "λx.b, E, S, K → clo(λx.b,E), S, K", Cek.lam.says, makes="C")
    def lam(self, state: State) -> State:
        c, e, s, k, o = state
        return self._give(Closure(c, e), s, k, o)

    @rule("app", "evaluate an operator", "(f a), E, S, K → f, E, S, arg(a,E):K", Cek.app.says, makes="K")
    def app(self, state: State) -> State:
        c, e, s, k, o = state
        return c.function, e, s, ((Arg, c, e, self.frame, c.arguments[0]), k), o

    @rule("arg", "evaluate an operand", "v, S, arg(a,E):K → a, E, S, fun(v):K", Cek.arg.says, makes="K")
    def arg(self, state: State) -> State:
        v, _, s, ((_, term, e, calls, operand), k), o = state
        return operand, e, s, ((Fun, term, e, calls, v), k), o

    @rule(
        "call",
        "β-reduction",
        "v, S, fun(clo(λx.b,E)):K → b, E with x = L, S with L = v, K  where L is new",
        "Call the function on K: bind {after.bound} in a new location, and evaluate its body.",
    )
    def call(self, state: State) -> State:
        v, _, s, ((_, term, e, _, f), k), o = state
        return self._call(f, v, term, e, s, k, o)

    @rule(
        "set",
        "evaluate an assignment's value",
        "x ← a, E, S, K → a, E, S, set(x,E):K",
        "Evaluate {after.C}. The assignment waits on K.",
        extension=True,
        makes="K",
    )
    def set(self, state: State) -> State:
        c, e, s, k, o = state
        return c.value, e, s, ((Set, c, e, self.frame, c.variable), k), o

    @rule(
        "assign",
        "assign a variable",
        "v, S, set(x,E):K → nothing, S with E(x) = v, K",
        "{term} puts {C} in the variable's location. Whatever shares that location sees it.",
        extension=True,
    )
    def assign(self, state: State) -> State:
        v, _, s, ((_, _, e, _, x), k), o = state
        return self._give(self.program.style.nothing, self._assigned(s, _link(e, x.index), v, [k]), k, o)

    @rule(
        "seq",
        "start a sequence",
        "a; b, E, S, K → a, E, S, seq(b,E):K",
        "Evaluate {after.C} for its effect. The rest waits on K.",
        extension=True,
        makes="K",
    )
    def seq(self, state: State) -> State:
        c, e, s, k, o = state
        return c.first, e, s, ((Seq, c, e, self.frame, c.rest), k), o

    @rule(
        "then",
        "go on with a sequence",
        "v, S, seq(b,E):K → b, E, S, K",
        "Drop the value {C}, and go on with {after.C}.",
        extension=True,
    )
    def then(self, state: State) -> State:
        _, _, s, ((_, _, e, _, rest), k), o = state
        return rest, e, s, k, o

    @rule(
        "callcc",
        "capture the continuation",
        "f, S, op([call/cc],E):K → cont(K), S, fun(f):K",
        "K, all that is left to do, becomes a value, and {C} is called with it.",
        extension=True,
        makes="C",
    )
    def callcc(self, state: State) -> State:
        f, _, s, ((_, term, e, calls, _), k), o = state
        return Continuation(k), None, s, ((Fun, term, e, calls, f), k), o

    @rule(
        "throw",
        "call a continuation",
        "v, S, fun(cont(K′)):K → v, S, K′",
        "Drop the present K, and hand {C} to the one that was captured. S stays as it is.",
        extension=True,
    )
    def throw(self, state: State) -> State:
        v, _, s, ((_, _, _, _, continuation), _), o = state
        self.jumps += 1
        return self._give(v, s, continuation.k, o)

    @rule(
        "ref",
        "make a reference",
        "v, S, op([ref],E):K → L, S with L = v, K  where L is new",
        "Put {C} in a new location. That location is the value.",
        extension=True,
        makes="C",
    )
    def ref(self, state: State) -> State:
        v, _, s, (_, k), o = state
        binder = k[0][4].term if k and k[0][0] is Fun and type(k[0][4]) is Closure else None
        name = "!" + binder.params[0] if binder and binder.role == "let" else ""  # for `watch`
        return self._give(Reference(self.new_location(name, v, None)), s, k, o)

    @rule(
        "deref",
        "read a reference",
        "L, S, op([!],E):K → S(L), S, K",
        "S has {after.C} at {C}.",
        extension=True,
    )
    def deref(self, state: State) -> State:
        r, _, s, (_, k), o = state
        if type(r) is not Reference:
            return self._stop(Stuck("! needs a reference, but {0} is not one", r), s, o)
        return self._give(s.assigned.get(r.location.label, r.location.value), s, k, o)

    @rule(
        "update",
        "assign a reference",
        "v, S, op([:=,L],E):K → nothing, S with L = v, K",
        "{term} puts {C} in the reference's location. Whatever shares that location sees it.",
        extension=True,
    )
    def update(self, state: State) -> State:
        v, _, s, ((_, _, _, _, (r,)), k), o = state
        if type(r) is not Reference:
            return self._stop(Stuck(":= needs a reference, but {0} is not one", r), s, o)
        return self._give(self.program.style.nothing, self._assigned(s, r.location, v, [k]), k, o)

    @rule(
        "output",
        "print a value",
        "v, S, op([display],E):K, O → nothing, S, K, O followed by v",
        "{term} adds to the output.",
        extension=True,
    )
    def print(self, state: State) -> State:
        v, _, s, ((_, term, _, _, held), k), o = state
        o = o.followed_by(
            printed_text(self.program.style, term.operator, v, held, MOST_OUTPUT - o.length + 1, s.changed)
        )
        if o.length > MOST_OUTPUT:
            raise LimitReached(f"the output has grown past the limit of {MOST_OUTPUT:,} characters")
        return self._give(self.program.style.nothing, s, k, o)

    @rule("const", "a constant", "k, E, S, K → k, S, K", Cek.const.says, extension=True, makes="C")
    def const(self, state: State) -> State:
        c, _, s, k, o = state
        return self._give(c.value, s, k, o)

    @rule(
        "prim", Cek.prim.summary, "op(a,b), E, S, K → a, E, S, op([op],E):K", Cek.prim.says, extension=True, makes="K"
    )
    def prim(self, state: State) -> State:
        c, e, s, k, o = state
        return c.operands[0], e, s, ((Op, c, e, self.frame, ()), k), o

    @rule(
        "operand",
        Cek.operand.summary,
        "v, S, op([op],E):K → b, E, S, op([op,v],E):K",
        Cek.operand.says,
        extension=True,
        makes="K",
    )
    def operand(self, state: State) -> State:
        v, _, s, ((_, term, e, calls, _), k), o = state
        return term.operands[1], e, s, ((Op, term, e, calls, (v,)), k), o

    @rule(
        "delta",
        "δ-reduction",
        "w, S, op([op,v],E):K → v op w, S, K",
        Cek.delta.says,
        extension=True,
        makes=lambda state: "" if state[3][0][TERM].operator.takes_apart else "C",
    )
    def delta(self, state: State) -> State:
        w, _, s, ((_, term, _, _, held), k), o = state
        try:
            if type(w) is int and held and type(held[0]) is int:
                value = OPERATIONS[term.operator](held[0], w)
            elif s.changed is not UNCHANGED or (type(w) is not int and term.operator in DEEP):
                value = operate(term, *self._as_they_are(term.general or term.operator, [*held, w], s))
            else:
                value = operate(term, held[0], w) if held else operate(term, w)
        except Stuck as stuck:
            return self._fail(stuck, term, s, k, o)
        if type(value) is Record and term.operator in KEEPING:
            value.label = self.new_label()
        return self._give(value, s, k, o)

    def _as_they_are(self, operator: Operator, operands: list[Any], s: Store) -> list[Any]:
        """With the changes that S has for them. ML also compares references by what they hold."""
        if operator is Operator.RECORD and s.changed:
            return [operands[0], s.with_its_spine(operands[1])]
        if operator in DEEP and operator is not Operator.FAIL:
            return snapshots(operands, s.now) if s.changed or self._has_references else operands
        return [s.now(operands[0]), *operands[1:]] if operator in _LOOKING_INSIDE else operands

    @cached_property
    def _has_references(self) -> bool:
        return any(type(term) is Primitive and term.operator is Operator.REF for term in subterms(self.program.term))

    @rule(
        "if",
        "evaluate a test",
        "if(p,t,f), E, S, K → p, E, S, test(if(p,t,f),E):K",
        Cek.test.says,
        extension=True,
        makes="K",
    )
    def test(self, state: State) -> State:
        c, e, s, k, o = state
        return c.test, e, s, ((Test, c, e, self.frame, c), k), o

    @rule(
        "branch",
        "choose a branch",
        "x, S, test(if(p,t,f),E):K → (f if x is F, else t), E, S, K",
        Cek.branch.says,
        extension=True,
    )
    def branch(self, state: State) -> State:
        x, _, s, ((_, term, e, _, _), k), o = state
        return term.otherwise if self.takes_else(x) else term.then, e, s, k, o

    @rule(
        "rec",
        "open recursive definitions",
        "rec(d1…dn,b), E, S, K → d1, E′, S′, rec(x1,E′):K  where each x has a new location, with Ω",
        "Give each name a new location, which holds Ω until its definition is evaluated.",
        extension=True,
    )
    def rec(self, state: State) -> State:
        c, e, s, k, o = state
        for name in c.params:
            e = self.new_location(name, UNDEFINED, e)
        if type(c) is Declare or not c.values:
            return c.body, e, s, k, o
        return c.values[0], e, s, ((Rec, c, e, self.frame, 0), k), o

    @rule(
        "define",
        "fill a definition's location",
        "v, S, rec(x,E):K → the next definition or the body, E, S with E(x) = v, K",
        "Put {C} in its name's location, and go on with {after.C}.",
        extension=True,
    )
    def define(self, state: State) -> State:
        v, _, s, ((_, term, e, calls, place), k), o = state
        s = self._assigned(s, _link(e, len(term.params) - 1 - place), v, [e, k])
        if place + 1 == len(term.params):
            return term.body, e, s, k, o
        return term.values[place + 1], e, s, ((Rec, term, e, calls, place + 1), k), o

    @rule(
        "item",
        "start an item of the file",
        "a ;; b, E, S, K → a, E, S, K  and b waits, outside K",
        "Evaluate {after.C}. The rest of the file waits.",
        extension=True,
    )
    def item(self, state: State) -> State:
        c, e, s, k, o = state
        self.set_store(s := s._replace(later=(c, e, k)))
        return c.first, e, s, None, o

    @rule(
        "next",
        "go on with the file",
        "v, S, [], O → b, E, S, [], O  and an earlier term's output is dropped",
        "That item is done. Go on with {after.C}.",
        extension=True,
    )
    def next_item(self, state: State) -> State:
        _, _, s, _, o = state
        item, e, k = s.later
        self.set_store(s := s._replace(later=None))
        return item.rest, e, s, k, Printed() if item.is_past else o

    @rule(
        "delay",
        "make a promise",
        "delay a, E, S, K → promise(L), S with L = clo(a,E), K  where L is new",
        "Do not evaluate {term} yet: keep it, with E, in a new location.",
        extension=True,
        makes="C",
    )
    def delay(self, state: State) -> State:
        c, e, s, k, o = state
        return self._give(Delayed(self.new_location("", Closure(c, e), None)), s, k, o)

    @rule(
        "force",
        "evaluate what is to be forced",
        "force a, E, S, K → a, E, S, force:K",
        "Evaluate {after.C}, which should give a promise.",
        extension=True,
        makes="K",
    )
    def force(self, state: State) -> State:
        c, e, s, k, o = state
        return c.body, e, s, ((Forcing, c, e, self.frame, c.body), k), o

    @rule(
        "demand",
        "force a promise",
        "promise(L), S, force:K → a, E, S, keep(L):K  if S(L) is clo(a,E); else S(L), S, K",
        "The value of {C} is needed now: go on with {after.C}.",
        extension=True,
    )
    def demand(self, state: State) -> State:
        p, _, s, ((_, term, e, calls, _), k), o = state
        held = self._value_at(p.location) if type(p) is Delayed else p
        if not _is_delayed(held):
            return self._give(held, s, k, o)
        return held.term.body, held.env, s, ((Keep, term, e, calls, p), k), o

    @rule(
        "keep",
        "keep a promise's value",
        "v, S, keep(L):K → v, S with L = v, K",
        "Keep {C} in the promise's location, so that it is never computed again.",
        extension=True,
    )
    def keep(self, state: State) -> State:
        v, _, s, ((_, _, _, _, p), k), o = state
        if _is_delayed(held := self._value_at(p.location)):  # or it has forced itself, and that value stands
            s, held = self._assigned(s, p.location, v, [p, k]), v
        return self._give(held, s, k, o)

    @rule(
        "exit", "end the run", "v, S, op([exit],E):K → exit, S, []", "Drop K, and the rest of the file.", extension=True
    )
    def exit(self, state: State) -> State:
        _, _, s, _, o = state
        self.jumps += 1
        self.set_store(s := s._replace(later=None))
        return self._give(EXITED, s, None, o)

    @rule(
        "change",
        "change data in place",
        "(i . v), S, op([change,d],E):K → nothing, S with d.i = v, K",
        "{term} changes that place in S. Whatever holds the same data sees it.",
        extension=True,
    )
    def change(self, state: State) -> State:
        change, _, s, ((_, term, _, _, (data,)), k), o = state
        try:
            s = s.with_change(data, changed_copy(s.now(data), change), [data, k, self.frame])
        except Stuck as stuck:
            return self._fail(stuck, term, s, k, o)
        self.set_store(s)
        return self._give(self.program.style.nothing, s, k, o)

    @rule(
        "try",
        "install a handler",
        "try a with h, E, S, K → a, E, S, handle(h,E):K",
        "Evaluate {after.C}. The handler waits on K, with E.",
        extension=True,
        makes="K",
    )
    def install(self, state: State) -> State:
        c, e, s, k, o = state
        return c.body, e, s, ((Handle, c, e, self.frame, c.handler), k), o

    @rule(
        "untry",
        "drop a handler",
        "v, S, handle(h,E):K → v, S, K",
        "Nothing was raised. Drop the handler, and pass {C} on.",
        extension=True,
    )
    def untry(self, state: State) -> State:
        v, _, s, (_, k), o = state
        return self._give(v, s, k, o)

    @rule(
        "raise",
        "raise an exception",
        "v, S, op([raise],E):…:handle(λx.b,E′):K → b, E′ with x = L, S with L = v, K",
        "Drop K down to the nearest handler, and give {C} to that. S stays as it is.",
        extension=True,
    )
    def catch(self, state: State) -> State:
        v, _, s, k, o = state
        if (found := at_handler(k, v)) is None:
            return self._stop(uncaught(v), s, o)
        (_, term, e, self.frame, handler), rest = found
        self.jumps += 1
        return handler.body, self.enter(handler, v, e, term, e), s, rest, o

    @rule(
        "clock",
        "read the clock",
        "v, S, op([clock],E):K → n, S, K",
        "Time is the number of calls so far, {after.C}, so it is the same in every run.",
        extension=True,
        makes="C",
    )
    def clock_time(self, state: State) -> State:
        _, _, s, (_, k), o = state
        return self._give(self.calls, s, k, o)

    def ending_an_item(self) -> Rule:
        return self.next_item

    def item_in_work(self, state: State) -> Span | None:
        return state[2].later[0].span if state[2].later else None

    def after_the_item(self, state: State) -> State:
        s = self.store = state[2]
        return self.next_item(self, self._give(self.program.style.nothing, s, None, Printed()))

    def result(self, state: State) -> Any:
        return state[0]

    def _value_at(self, link: Env) -> Any:
        return self.store.assigned.get(link.label, link.value)

    def bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        yield env.names[0], self._value_at(env)

    def bound_in(self, env: Env, name: str) -> Any:
        return self._value_at(env)

    def stored_bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        yield env.names[0], Stored(name_of(env), self._value_at(env))

    def assigning(self) -> list[Rule]:
        return [self.assign, self.update, self.change]

    def assignment(self, state: State) -> Assignment | None:
        v, _, _, ((kind, term, e, _, held), _), _ = state
        if kind is Set:
            return Assignment(_link(e, held.index), v)
        if term.operator is Operator.CHANGE:
            return Assignment(held[0], v[1], v[0])
        return Assignment(held[0].location, v) if type(held[0]) is Reference else None

    def describe(self, value: Any, text: Any) -> str | None:
        word = {Reference: "ref", Delayed: "promise"}.get(type(value))
        return word and f"{word}({name_of(value.location)})"

    def environment(self, state: State) -> Env | None:
        c, e, s, k, _ = state
        env: Env | None = e if isinstance(c, Term) else k[0][ENV] if k else s.later and s.later[1]
        return env

    def focus(self, state: State) -> Any:
        c, _, s, k, _ = state
        return c.span if isinstance(c, Term) else k[0][TERM].span if k else s.later and s.later[0].span


_EVALUATES = {Var: Cesk.var, Lambda: Cesk.lam, Apply: Cesk.app, Const: Cesk.const, Primitive: Cesk.prim, If: Cesk.test}
_EVALUATES |= {Assign: Cesk.set, Then: Cesk.seq, LetRec: Cesk.rec, Declare: Cesk.rec, TopLevel: Cesk.item}
_EVALUATES |= {Delay: Cesk.delay, Force: Cesk.force, Try: Cesk.install}
_RESUMES = {Arg: Cesk.arg, Test: Cesk.branch, Set: Cesk.assign, Seq: Cesk.then, Rec: Cesk.define}
_RESUMES |= {Forcing: Cesk.demand, Keep: Cesk.keep, Handle: Cesk.untry}
_EFFECTS = {
    Operator.CALLCC: Cesk.callcc,
    Operator.EXIT: Cesk.exit,
    Operator.REF: Cesk.ref,
    Operator.DEREF: Cesk.deref,
    Operator.UPDATE: Cesk.update,
    Operator.CHANGE: Cesk.change,
    Operator.RAISE: Cesk.catch,
    Operator.CLOCK: Cesk.clock_time,
}
_EFFECTS |= dict.fromkeys(OUTPUT, Cesk.print)
