"""Church's λ-calculus itself: the one register is the whole term, and a step is one reduction, by substitution.

Finding the redex is no step. So that it is quick too, the term is held from the inside: the redex, and a chain of
holes that leads out from it. The search for the next redex goes on from where the last one was.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from compiler.limits import deep_recursion
from compiler.operators import Operator
from compiler.program import Feature
from compiler.terms import Apply, Const, Free, If, Lambda, LetRec, Marked, Primitive, Term, Var, binds, subterms
from compiler.text.source import Span
from machines.builtin.beta_terms import (
    NO_NAMES,
    NORMAL,
    VALUE,
    Defined,
    as_definitions,
    as_term,
    as_value,
    copied,
    noted,
    opened,
    spelt_out,
    substituted,
    variable,
)
from machines.builtin.cek import Cek
from machines.frames import NO_CALL
from machines.primitives import operate
from machines.protocol import Machine, Rule, State, rule
from machines.registers import Single
from machines.values import Closure, Env, Redex, Stuck

_MOST_REBUILT = 1000  # levels. A deeper result stays inside out, until it is printed.


_VALUES = (Const, Lambda, Defined)


def _is_neutral_call(term: Term, place: int) -> bool:
    """Says whether a part is the operand of something that will never be a function."""
    function = term.children()[0]
    return type(term) is Apply and place == 1 and bool(function.note.reduced) and type(function) is not Lambda


class _Hole(NamedTuple):
    """A term, one part of which is in work."""

    term: Term
    parts: tuple[Term, ...]
    waiting: Sequence[int]  # the places of the parts to reduce, the one in work first
    wanted: int  # how far the term is to be reduced
    is_inert: bool  # it is known to be no redex, so the parts are reduced that far too
    outer: "_Hole | None"
    idle: int  # how many holes there are from here out, if none of them has work left after this; else 0
    frame: Any  # this and the next are the debugger's
    env: Env | None

    def filled(self, part: Term) -> tuple[Term, ...]:
        place = self.waiting[0]
        return (*self.parts[:place], part, *self.parts[place + 1 :])


@dataclass(slots=True, eq=False)
class _Whole(Redex):
    term: Any  # the redex, or the whole term if it has none
    hole: _Hole | None
    wanted: int
    frame: Any
    env: Env | None
    is_redex: bool = True
    entered: Env | None = None  # the call that the last step made
    went_into: tuple[Span, tuple[str, ...], int] | None = None  # the last step's `if` or `let`, and which part

    def within(self, levels: int, is_marked: bool = True) -> tuple[Term, bool]:
        term, hole = Marked(self.term.span, self.term) if self.is_redex and is_marked else self.term, self.hole
        if hole and not self.is_redex and hole.idle > levels:  # a result is read from its start
            while hole.outer and hole.idle > levels:
                hole = hole.outer
            term = Free(term.span, "…")
        while hole and levels:
            term, hole, levels = hole.term.with_children(hole.filled(term)), hole.outer, levels - 1
        return term, hole is None


def _unfold_sentence(_: object, state: State) -> str:
    (whole,) = state
    if type(whole.term) is Defined:
        return "{T} is needed now: put its definition in its place."
    return "These definitions show by their names from here on: go on with the body."


class Beta(Machine):
    """Church's reduction of the whole term, by substitution; open terms too."""

    name = "beta"
    registers = (Single("T", "term", control=True),)
    accepts = (Feature.FREE_VARIABLES, Feature.NORMAL_APPLY)
    knows_truth = keeps_frames = True
    calls_return = False
    signs = {
        "⟦(λx. b) a⟧": "the redex: the part of the term that the next step rewrites",
        "b[x := a]": "b, with a in place of each free x",
        "…": "more of the term, which does not fit",
    }
    _leader: type[Machine] = Machine
    _by_name = False
    _definitions: Env | None = None  # for the debugger: those that no other variable can hide

    def follow(self, leader: Machine | None) -> None:
        if leader is not None:
            self._leader, self._by_name = type(leader), not type(leader).by_value
            self.by_value = leader.by_value

    def calls_like(self) -> type[Machine]:
        return Cek

    def start(self) -> State:
        program = self.program
        with deep_recursion():
            term = copied(program.nameless)
            arguments: list[Term] = []
            for _ in program.arguments:
                arguments.insert(0, term)
                term = term.children()[0]
            term = as_definitions(term, program.groups)
            bound, self._definitions = Counter(name for part in subterms(term) for name in binds(part)), None
            while isinstance(term, LetRec) and not self._evaluated_first(term):
                for name, defined in zip(term.params, term.values, strict=True):
                    value = Closure(opened(term, variable(defined.span, name)), None)
                    link = Env(value, self._definitions, (name,), None, 0)
                    self._definitions = link if bound[name] == 1 else self._definitions
                term = opened(term, term.body)
            for call in arguments:
                term = noted(call.with_children([term, call.children()[1]]))
        whole = _Whole(term, None, NORMAL if program.normalize else VALUE, NO_CALL, self._definitions)
        return (whole if program.open_in else self._next_redex(term, whole),)

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        (whole,) = start
        values = {name: as_term(whole.term.span, value, NO_NAMES) for name, value in variables.items()}
        return self._after(whole, lambda: substituted(whole.term, values)) if values else start

    def select(self, state: State) -> Rule | None:
        (whole,) = state
        if not whole.is_redex:
            return None
        kind = type(whole.term)
        if kind is Var:
            raise Stuck("{0} is used while its own group of definitions is still being evaluated", whole.term.name)
        if kind is Apply:
            return self.beta
        return self.delta if kind is Primitive else self.choose if kind is If else self.unfold

    @rule("beta", "β-reduction", makes="T")
    def beta(self, state: State) -> State:
        """(λx.b) a → b[x := a]
        In {T}, put the operand in place of the parameter: {after.bound}."""
        (whole,) = state
        function, (operand,) = whole.term.function, whole.term.arguments
        return self._after_call(whole, lambda: substituted(function.body, dict.fromkeys(function.params, operand)))

    @rule("delta", "δ-reduction", extension=True, makes="T")
    def delta(self, state: State) -> State:
        """op(v,w) → v op w
        The operands of {T} are values: work it out."""
        (whole,) = state
        term = whole.term
        return self._after(
            whole, lambda: as_term(term.span, operate(term, *map(as_value, term.operands)), term.note.free)
        )

    @rule("if", "choose a branch", extension=True, makes="T")
    def choose(self, state: State) -> State:
        """if v then t else f → (f if v is F, else t)
        The test of {T} is a value, and {truth}: keep only that branch."""
        (whole,) = state
        return self._after_choice(whole, takes_else=self.takes_else(as_value(whole.term.test)))

    @rule("unfold", "put a definition in place of its name", says=_unfold_sentence, extension=True, makes="T")
    def unfold(self, state: State) -> State:
        """f → d  where f = d is a definition"""
        (whole,) = state
        term = whole.term
        return self._after(whole, lambda: term.unfolded if type(term) is Defined else opened(term, term.body))

    def _after_call(self, whole: _Whole, reduct: Callable[[], Term]) -> State:
        """Does `_after`, and gives the debugger a call and an environment, which this machine itself lacks."""
        call: Any = whole.term
        function, (operand,), self.frame = call.function, call.arguments, whole.frame
        outer = whole.env if function.role == "let" else function.note.applied or self._definitions
        value = as_value(operand)
        value = Closure(operand, None) if value is operand and not operand.note.reduced else value
        env = self.enter(
            function, value, outer, call, whole.env, self.is_tail_call(whole.hole.frame if whole.hole else NO_CALL)
        )
        with deep_recursion():
            body = reduct()
        if function.role == "partial":
            body = noted(body.with_children(body.children()))
            body.note.applied = env
        after = self._next_redex(body, _Whole(body, whole.hole, whole.wanted, self.frame, env))
        after.entered, after.went_into = env, (function.span, function.params, 0) if function.role == "let" else None
        self.frame = self.frame if function.role == "function" else after.frame  # a call shows for one step at least
        return (after,)

    def _after_choice(self, whole: _Whole, takes_else: bool) -> State:
        (after,) = self._after(whole, lambda: whole.term.otherwise if takes_else else whole.term.then)
        after.went_into = whole.term.span, (), 2 if takes_else else 1
        return (after,)

    def _after(self, whole: _Whole, reduct: Callable[[], Term]) -> State:
        with deep_recursion():
            after = self._next_redex(reduct(), whole)
        self.frame = after.frame
        return (after,)

    def _next_redex(self, term: Any, place: _Whole) -> _Whole:
        """Search from a term in the place of the last redex: down into what is needed first, and else out again."""
        hole, wanted, frame, env = place.hole, place.wanted, place.frame, place.env
        is_done = term.note.reduced >= wanted
        while True:
            if not is_done:
                is_inert, waiting = False, self._evaluated_first(term)
            elif hole is None or hole.idle > _MOST_REBUILT:
                return _Whole(term, hole, wanted, NO_CALL, env, is_redex=False)
            else:
                parts, (parent, before, waiting, wanted, is_inert, hole, _, frame, env) = hole.filled(term), hole
                term, waiting = parent if parts == before else noted(parent.with_children(parts)), waiting[1:]
            if not waiting and not is_inert:
                if type(term) is Apply and type(term.function) is Defined:
                    hole = _Hole(term, term.children(), (0,), wanted, False, hole, 0, frame, env)
                    return _Whole(term.function, hole, VALUE, frame, env)
                if self._is_redex(term, is_result=hole is None or wanted == NORMAL):
                    return _Whole(term, hole, wanted, frame, env)
                is_inert, waiting = True, self._evaluated_last(term, wanted)
            if waiting:
                is_last = len(waiting) == 1 and (is_inert or (wanted == VALUE and _is_neutral_call(term, waiting[0])))
                idle = is_last and (1 if hole is None else hole.idle and hole.idle + 1)
                hole = _Hole(term, term.children(), waiting, wanted, is_inert, hole, idle, frame, env)
                term, wanted = hole.parts[waiting[0]], wanted if is_inert else VALUE
            elif type(term) is not Defined:  # which is a value in one place, and a redex in another
                term.note.reduced = wanted
            is_done = not waiting or term.note.reduced >= wanted

    def _evaluated_first(self, term: Term) -> Sequence[int]:
        """Gives the parts that must be values before it can be told whether a term is a redex."""
        if type(term) is If or (type(term) is Apply and (term.normal or self._by_name)):
            return (0,)
        if isinstance(term, Apply | Primitive):
            places: Sequence[int] = (0, 1)[: len(term.children())]
        elif type(term) is LetRec and not (self._by_name or self.program.normal_order):
            places = [place for place, value in enumerate(term.values) if type(value) is not Lambda]
        else:
            return ()
        return places[::-1] if self._leader.goes_backward(term) else places

    def _evaluated_last(self, term: Term, wanted: int) -> Sequence[int]:
        """Gives the parts that are still to be reduced, of a term that is no redex."""
        if wanted == NORMAL:
            return range(len(term.children()))
        return (1,) if type(term) is Apply and term.normal and not self.program.normalize else ()

    def _is_redex(self, term: Term, is_result: bool) -> bool:
        match term:
            case Apply():
                return type(term.function) is Lambda
            case Primitive():
                return term.operator is Operator.CONS or all(type(part) in _VALUES for part in term.operands)
            case If():
                return type(term.test) in _VALUES
            case Defined():
                return is_result or type(term.value) is not Lambda
        return type(term) is LetRec or (type(term) is Var and not self.program.normalize)

    def result(self, state: State) -> Any:
        (whole,) = state
        term = whole.term
        if whole.hole:
            return whole
        if not self.program.pure:
            return term if self.program.normalize and type(term) is Lambda else as_value(term)
        with deep_recursion():
            return term.value if type(term) is Const else spelt_out(term, {}) if self.program.groups else term

    def resume(self, value: Any) -> State | None:
        term = value.term if type(value) is Closure else None
        wanted = NORMAL if self.program.normalize else VALUE
        if term is None or (type(term) is Lambda and wanted == VALUE):
            return None
        return (self._next_redex(term, _Whole(term, None, wanted, NO_CALL, None)),)

    def environment(self, state: State) -> Env | None:
        (whole,) = state
        env: Env | None = whole.entered or whole.env
        return env

    def reduct_at(self, state: State) -> Span | None:
        (whole,) = state
        span, names, place = whole.went_into or (None, (), 0)
        written = self._as_written.get((span, names))
        return written.children()[place].span if written else None

    @cached_property
    def _as_written(self) -> dict[object, Term]:
        """Substitution puts a value in a variable's place, and with it the value's own place in the source."""
        return {
            (term.span, binds(term)): term for term in subterms(self.program.nameless) if type(term) in (If, Lambda)
        }

    def focus(self, state: State) -> Span | None:
        (whole,) = state
        return whole.term.span if whole.is_redex else None
