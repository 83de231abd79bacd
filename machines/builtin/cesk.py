"""Felleisen and Friedman's CESK machine: `cek` with a store, and with continuations, handlers and output.

E maps names to locations, S maps locations to values, and O is the output so far. There are three further values:
`ref(L)` and `promise(L)` name a location, and `cont(K)` is a continuation. The further frames are

    set(x,E)       x ← □                      force          force □
    seq(b,E)       □; b                       keep(L)        the value □ of the promise at L
    rec(x,E)       let rec … x = □ … in b     handle(h,E)    try □ with h

The rules that use neither S nor O are those of `cek`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from inspect import unwrap
from typing import Any, ClassVar

from compiler import terms
from compiler.data import EXITED, UNDEFINED
from compiler.operators import KEEPING, OUTPUT, Operator
from compiler.program import Feature
from compiler.records import Record
from compiler.terms import Primitive, Term, Var
from compiler.text.source import Span
from machines.abilities import Assignment
from machines.builtin.cek import Arg, Cek, Fun, Op, Test
from machines.builtin.cek_frames import FrameMachine, environment_at, named, term_at, top_of
from machines.builtin.cesk_frames import Forcing, Handle, Keep, Rec, Seq, Set, at_handler, may_fail, name_for_watch
from machines.builtin.cesk_store import (
    Continuation,
    Later,
    Location,
    Locations,
    Reachable,
    Store,
    Stored,
    changes_store,
    location_of,
    name_of,
)
from machines.output import printed_text
from machines.primitives import uncaught
from machines.protocol import Rule, State, rule
from machines.registers import Output, Printed, Single, Stack
from machines.values import Closure, Delayed, Env, LimitReached, Reference, Stuck

MOST_OUTPUT = 1_000_000  # characters


def _is_delayed(value: Any) -> bool:
    return type(value) is Closure and type(value.term) is terms.Delay


def _as_on_cek(inherited: Rule, schema: str) -> Rule:
    on_cek = unwrap(inherited.fire)

    def fire(self: "Cesk", state: State) -> State:
        c, e, s, k, o = state
        c, e, k = on_cek(self, (c, e, k))
        return c, e, s, k, o

    return replace(inherited, schema=schema, fire=fire)


def _made_by_delta(state: State) -> str:
    _, _, _, k, _ = state
    return "" if term_at(k).operator.takes_apart else "C"


class Cesk(FrameMachine):
    """Felleisen and Friedman's machine with a store: assignment, continuations and output."""

    name = "cesk"
    registers = (
        Single("C", "control", control=True),
        Locations("E", "environment", address=lambda link, slot: ""),
        Reachable("S", "store"),
        Stack("K", "continuation", view=named, growth=1),
        Output("O", "output"),
    )
    accepts: ClassVar[tuple[Feature, ...]] = (Feature.ASSIGNMENT, Feature.CONTINUATIONS, Feature.OUTPUT)
    accepts += (Feature.PROMISES, Feature.CHANGES, Feature.HANDLERS, Feature.CLOCK)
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
    signs_need = {
        **Cek.signs_need,
        "rec([v], E1)": [],
        "set(x, E1)  seq(b, E1)": [terms.Assign, terms.Then],
        "rec(f, E1)": [terms.LetRec],
        "declare": [terms.Declare],
        "ref(L3)": [Operator.REF],
        **{sign: [terms.Delay] for sign in ("force  keep(p)", "promise(L3)")},
        "handle(h, E1)": [terms.Try],
        "x ← e": [terms.Assign],
        "cont([…])": [Operator.CALLCC],
        "a ;; b": [terms.TopLevel],
    }

    def start(self) -> State:
        self.store = self.store or Store()
        return self.program.nameless, None, Store(), None, Printed()

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        c, e, _, k, o = super().start_in_scope(start, variables, now)
        self.set_store(self.store._replace(later=None))
        return c, e, self.store, k, o

    def select(self, state: State) -> Rule | None:
        c, _, s, k, _ = state
        if type(c) in _EVALUATES:
            return self.rules[_EVALUATES[type(c)].number]
        if k is None:
            return self.next_item if s.later else None
        top = top_of(k)
        if type(top) is Op:
            if len(top.values) + 1 < top.term.operator.arity:
                return self.operand
            return self.rules[_EFFECTS.get(top.term.operator, self.delta).number]
        if type(top) is Fun:
            return self.throw if type(top.function) is Continuation else self.call
        return self.rules[_RESUMES[type(top)].number]

    @rule("var", "look up a variable")
    @may_fail
    def var(self, state: State) -> State:
        """x, E, S, K → S(E(x)), S, K
        E gives the location of {C}, and S gives its value, {after.C}."""
        x, e, s, k, o = state
        return self.value_of(x, e, s), None, s, k, o

    lam = _as_on_cek(Cek.lam, "λx.b, E, S, K → clo(λx.b,E), S, K")
    app = _as_on_cek(Cek.app, "(f a), E, S, K → f, E, S, arg(a,E):K")
    arg = _as_on_cek(Cek.arg, "v, S, arg(a,E):K → a, E, S, fun(v):K")

    @rule("call", "β-reduction")
    @may_fail
    def call(self, state: State) -> State:
        """v, S, fun(clo(λx.b,E)):K → b, E with x = L, S with L = v, K  where L is new
        Call the function on K: bind {after.bound} in a new location, and evaluate its body."""
        v, _, s, (fun, k), o = state
        f = self.as_function(fun.function)
        return f.term.body, self.enter_call(f, v, fun, k), s, k, o

    @rule("set", "evaluate an assignment's value", extension=True, makes="K")
    def set(self, state: State) -> State:
        """x ← a, E, S, K → a, E, S, set(x,E):K
        Evaluate {after.C}. The assignment waits on K."""
        c, e, s, k, o = state
        return c.value, e, s, (Set(c.variable, e), k), o

    @rule("assign", "assign a variable", extension=True)
    @changes_store
    def assign(self, state: State) -> State:
        """v, S, set(x,E):K → nothing, S with E(x) = v, K
        {term} puts {C} in the variable's location. Whatever shares that location sees it."""
        v, _, s, (set_, k), o = state
        return self.nothing, None, s.with_value(location_of(set_.variable.index, set_.e), v), k, o

    @rule("seq", "start a sequence", extension=True, makes="K")
    def seq(self, state: State) -> State:
        """a; b, E, S, K → a, E, S, seq(b,E):K
        Evaluate {after.C} for its effect. The rest waits on K."""
        c, e, s, k, o = state
        return c.first, e, s, (Seq(c.rest, e), k), o

    @rule("then", "go on with a sequence", extension=True)
    def then(self, state: State) -> State:
        """v, S, seq(b,E):K → b, E, S, K
        Drop the value {C}, and go on with {after.C}."""
        _, _, s, (seq, k), o = state
        return seq.rest, seq.e, s, k, o

    @rule("callcc", "capture the continuation", extension=True, makes="C")
    def callcc(self, state: State) -> State:
        """f, S, op([call/cc],E):K → cont(K), S, fun(f):K
        K, all that is left to do, becomes a value, and {C} is called with it."""
        f, _, s, (_, k), o = state
        return Continuation(k), None, s, (Fun(f), k), o

    @rule("throw", "call a continuation", extension=True)
    def throw(self, state: State) -> State:
        """v, S, fun(cont(K′)):K → v, S, K′
        Drop the present K, and hand {C} to the one that was captured. S stays as it is."""
        v, _, s, (fun, _), o = state
        return v, None, s, self.jump_to(fun.function.k), o

    @rule("ref", "make a reference", extension=True, makes="C")
    def ref(self, state: State) -> State:
        """v, S, op([ref],E):K → L, S with L = v, K  where L is new
        Put {C} in a new location. That location is the value."""
        v, _, s, (_, k), o = state
        return Reference(self.new_location(name_for_watch(k), v, None)), None, s, k, o

    @rule("deref", "read a reference", extension=True)
    @may_fail
    def deref(self, state: State) -> State:
        """L, S, op([!],E):K → S(L), S, K
        S has {after.C} at {C}."""
        r, _, s, (_, k), o = state
        return s.value_at(self.location_in(r, "!")), None, s, k, o

    @rule("update", "assign a reference", extension=True)
    @may_fail
    @changes_store
    def update(self, state: State) -> State:
        """v, S, op([:=,L],E):K → nothing, S with L = v, K
        {term} puts {C} in the reference's location. Whatever shares that location sees it."""
        v, _, s, (op, k), o = state
        (r,) = op.values
        return self.nothing, None, s.with_value(self.location_in(r, ":="), v), k, o

    @rule("output", "print a value", extension=True)
    def print(self, state: State) -> State:
        """v, S, op([display],E):K, O → nothing, S, K, O followed by v
        {term} adds to the output."""
        v, _, s, (op, k), o = state
        room = MOST_OUTPUT - o.length
        text = printed_text(self.program.style, op.term.operator, v, op.values, room + 1, s.changed)
        if len(text) > room:
            raise LimitReached(f"the output has grown past the limit of {MOST_OUTPUT:,} characters")
        return self.nothing, None, s, k, o.followed_by(text)

    const = _as_on_cek(Cek.const, "k, E, S, K → k, S, K")
    prim = _as_on_cek(Cek.prim, "op(a,b), E, S, K → a, E, S, op([op],E):K")
    operand = _as_on_cek(Cek.operand, "v, S, op([op],E):K → b, E, S, op([op,v],E):K")

    @rule("delta", "δ-reduction", says=Cek.delta.says, extension=True, makes=_made_by_delta)
    @may_fail
    def delta(self, state: State) -> State:
        """w, S, op([op,v],E):K → v op w, S, K"""
        w, _, s, (op, k), o = state
        return self.result_of(op.term, (*op.values, w), s), None, s, k, o

    test = _as_on_cek(Cek.test, "if(p,t,f), E, S, K → p, E, S, test(if(p,t,f),E):K")
    branch = _as_on_cek(Cek.branch, "x, S, test(if(p,t,f),E):K → (f if x is F, else t), E, S, K")

    @rule("rec", "open recursive definitions", extension=True)
    def rec(self, state: State) -> State:
        """rec(d1…dn,b), E, S, K → d1, E′, S′, rec(x1,E′):K  where each x has a new location, with Ω
        Give each name a new location, which holds Ω until its definition is evaluated."""
        c, e, s, k, o = state
        for name in c.params:
            e = self.new_location(name, UNDEFINED, e)
        if type(c) is terms.Declare or not c.values:
            return c.body, e, s, k, o
        first, *_ = c.values
        return first, e, s, (Rec(0, e), k), o

    @rule("define", "fill a definition's location", extension=True)
    @changes_store
    def define(self, state: State) -> State:
        """v, S, rec(x,E):K → the next definition or the body, E, S with E(x) = v, K
        Put {C} in its name's location, and go on with {after.C}."""
        v, _, s, (rec, k), o = state
        done, to_come = rec.place + 1, len(rec.term.values) - rec.place - 1
        s = s.with_value(location_of(to_come, rec.e), v)
        if not to_come:
            return rec.term.body, rec.e, s, k, o
        return rec.term.values[done], rec.e, s, (Rec(done, rec.e), k), o

    @rule("item", "start an item of the file", extension=True)
    @changes_store
    def item(self, state: State) -> State:
        """a ;; b, E, S, K → a, E, S, K  and b waits, outside K
        Evaluate {after.C}. The rest of the file waits."""
        c, e, s, k, o = state
        return c.first, e, s.with_later(Later(c, e, k)), None, o

    @rule("next", "go on with the file", extension=True)
    @changes_store
    def next_item(self, state: State) -> State:
        """v, S, [], O → b, E, S, [], O  and an earlier term's output is dropped
        That item is done. Go on with {after.C}."""
        _, _, s, _, o = state
        item, e, k = s.later
        return item.rest, e, s._replace(later=None), k, Printed() if item.is_past else o

    @rule("delay", "make a promise", extension=True, makes="C")
    def delay(self, state: State) -> State:
        """delay a, E, S, K → promise(L), S with L = clo(a,E), K  where L is new
        Do not evaluate {term} yet: keep it, with E, in a new location."""
        c, e, s, k, o = state
        return Delayed(self.new_location("", Closure(c, e), None)), None, s, k, o

    @rule("force", "evaluate what is to be forced", extension=True, makes="K")
    def force(self, state: State) -> State:
        """force a, E, S, K → a, E, S, force:K
        Evaluate {after.C}, which should give a promise."""
        c, e, s, k, o = state
        return c.body, e, s, (Forcing(c.body), k), o

    @rule("demand", "force a promise", extension=True)
    def demand(self, state: State) -> State:
        """promise(L), S, force:K → a, E, S, keep(L):K  if S(L) is clo(a,E); else S(L), S, K
        The value of {C} is needed now: go on with {after.C}."""
        p, _, s, (_, k), o = state
        held = s.value_at(p.location) if type(p) is Delayed else p
        if _is_delayed(held):
            return held.term.body, held.env, s, (Keep(p), k), o
        return held, None, s, k, o

    @rule("keep", "keep a promise's value", extension=True)
    @changes_store
    def keep(self, state: State) -> State:
        """v, S, keep(L):K → v, S with L = v, K
        Keep {C} in the promise's location, so that it is never computed again."""
        v, _, s, (keep, k), o = state
        if not _is_delayed(held := s.value_at(keep.promise.location)):  # it has forced itself, and that value stands
            return held, None, s, k, o
        return v, None, s.with_value(keep.promise.location, v), k, o

    @rule("exit", "end the run", extension=True)
    @changes_store
    def exit(self, state: State) -> State:
        """v, S, op([exit],E):K → exit, S, []
        Drop K, and the rest of the file."""
        _, _, s, _, o = state
        return EXITED, None, s._replace(later=None), self.jump_to(None), o

    @rule("change", "change data in place", extension=True)
    @may_fail
    @changes_store
    def change(self, state: State) -> State:
        """(i . v), S, op([change,d],E):K → nothing, S with d.i = v, K
        {term} changes that place in S. Whatever holds the same data sees it."""
        place_and_value, _, s, (op, k), o = state
        (data,) = op.values
        return self.nothing, None, s.with_change(data, place_and_value), k, o

    @rule("try", "install a handler", extension=True, makes="K")
    def install(self, state: State) -> State:
        """try a with h, E, S, K → a, E, S, handle(h,E):K
        Evaluate {after.C}. The handler waits on K, with E."""
        c, e, s, k, o = state
        return c.body, e, s, (Handle(c.handler, e), k), o

    @rule("untry", "drop a handler", extension=True)
    def untry(self, state: State) -> State:
        """v, S, handle(h,E):K → v, S, K
        Nothing was raised. Drop the handler, and pass {C} on."""
        v, _, s, (_, k), o = state
        return v, None, s, k, o

    @rule("raise", "raise an exception", extension=True)
    @may_fail
    def catch(self, state: State) -> State:
        """v, S, op([raise],E):…:handle(λx.b,E′):K → b, E′ with x = L, S with L = v, K
        Drop K down to the nearest handler, and give {C} to that. S stays as it is."""
        v, _, s, (_, k), o = state
        if (k := at_handler(k, v)) is None:
            raise uncaught(v)
        handle, (_, k) = top_of(k), self.jump_to(k)
        return handle.handler.body, self.bind(handle.handler, v, handle.e), s, k, o

    @rule("clock", "read the clock", extension=True, makes="C")
    def clock_time(self, state: State) -> State:
        """v, S, op([clock],E):K → n, S, K
        Time is the number of calls so far, {after.C}, so it is the same in every run."""
        _, _, s, (_, k), o = state
        return self.calls, None, s, k, o

    @cached_property
    def nothing(self) -> Any:
        """The value of what is done only for its effect."""
        return self.program.style.nothing

    def value_of(self, x: Var, e: Env, s: Store) -> Any:
        if (value := s.value_at(location_of(x.index, e))) is UNDEFINED:
            raise Stuck("{0} is used before its definition has given it a value", x.name)
        return value

    def location_in(self, reference: Any, sign: str) -> Env:
        if type(reference) is not Reference:
            raise Stuck(sign + " needs a reference, but {0} is not one", reference)
        return reference.location

    def result_of(self, term: Primitive, operands: Sequence[Any], s: Store) -> Any:
        value = s.operate(term, self.has_references, *operands)
        if type(value) is Record and term.operator in KEEPING:
            value.label = self.new_label()
        return value

    @cached_property
    def has_references(self) -> bool:
        return any(getattr(term, "operator", None) is Operator.REF for term in terms.subterms(self.program.term))

    def ending_an_item(self) -> Rule:
        return self.next_item

    def item_in_work(self, state: State) -> Span | None:
        _, _, s, _, _ = state
        return s.later.item.span if s.later else None

    def global_environment(self) -> Env | None:
        top: Env | None = self.store.top
        return top

    def after_the_item(self, state: State) -> State:
        _, _, s, _, _ = state
        self.frame = self.calls_at(None)
        return self.next_item(self, (self.nothing, None, s, None, Printed()))

    def result(self, state: State) -> Any:
        value, *_ = state
        return value

    def bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        yield env.names[0], self.store.value_at(env)

    def bound_in(self, env: Env, name: str) -> Any:
        return self.store.value_at(env)

    def stored_bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        yield env.names[0], Stored(name_of(env), self.store.value_at(env))

    def children(self, value: Any) -> Sequence[Any]:
        return self.store.children(value) or super().children(value)

    def pointed_to(self, value: Any) -> tuple[str, Any] | None:
        if type(value) is Stored:
            return value
        is_a_pointer = type(value) in (Reference, Delayed)
        return (name_of(value.location), self.store.value_at(value.location)) if is_a_pointer else None

    def stores(self) -> list[int]:
        return [place for place, register in enumerate(self.registers) if type(register) is Reachable]

    def count_locations(self) -> int:
        return self._environments

    def locations(self) -> Iterator[tuple[str, Any]]:
        return ((f"L{label}", self.store.assigned[label]) for label in sorted(self.store.assigned, reverse=True))

    def named_entries(self, place: int) -> Sequence[tuple[str, Any]]:
        return ()

    def assigning(self) -> list[Rule]:
        return [self.assign, self.update, self.change]

    def assignment(self, state: State) -> Assignment | None:
        v, _, _, k, _ = state
        if type(top := top_of(k)) is Set:
            return Assignment(location_of(top.variable.index, top.e), v)
        (target,) = top.values
        if top.term.operator is Operator.CHANGE:
            place, value = v
            return Assignment(target, value, place)
        return Assignment(target.location, v) if type(target) is Reference else None

    def describe(self, value: Any, text: Any) -> str | None:
        word = {Reference: "ref", Delayed: "promise"}.get(type(value))
        return word and f"{word}({name_of(value.location)})"

    def environment(self, state: State) -> Env | None:
        c, e, s, k, _ = state
        env: Env | None = e if isinstance(c, Term) else environment_at(k) if k else s.later and s.later.e
        return env

    def focus(self, state: State) -> Any:
        c, _, _, k, _ = state
        return c.span if isinstance(c, Term) else term_at(k).span if k else self.item_in_work(state)


_EVALUATES = {Var: Cesk.var, terms.Lambda: Cesk.lam, terms.Apply: Cesk.app, terms.Const: Cesk.const}
_EVALUATES |= {Primitive: Cesk.prim, terms.If: Cesk.test, terms.LetRec: Cesk.rec, terms.Declare: Cesk.rec}
_EVALUATES |= {terms.Assign: Cesk.set, terms.Then: Cesk.seq, terms.TopLevel: Cesk.item, terms.Try: Cesk.install}
_EVALUATES |= {terms.Delay: Cesk.delay, terms.Force: Cesk.force}
_RESUMES = {Arg: Cesk.arg, Test: Cesk.branch, Set: Cesk.assign, Seq: Cesk.then, Rec: Cesk.define}
_RESUMES |= {Forcing: Cesk.demand, Keep: Cesk.keep, Handle: Cesk.untry}
_EFFECTS = {Operator.CALLCC: Cesk.callcc, Operator.RAISE: Cesk.catch, Operator.EXIT: Cesk.exit}
_EFFECTS |= {Operator.REF: Cesk.ref, Operator.DEREF: Cesk.deref, Operator.UPDATE: Cesk.update}
_EFFECTS |= {Operator.CHANGE: Cesk.change, Operator.CLOCK: Cesk.clock_time}
_EFFECTS |= dict.fromkeys(OUTPUT, Cesk.print)
