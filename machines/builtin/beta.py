"""Church's λ-calculus itself: the one register is the whole term, and a step is one reduction, by substitution.

Finding the redex is no step. So that it is quick too, the term is held from the inside: the redex, and a chain of
holes that leads out from it. The search for the next redex goes on from where the last one was.

Parts are shared, and each notes its free names, so substitution copies only the paths that lead to its variable.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from compiler.limits import deep_recursion, tick
from compiler.operators import Operator
from compiler.program import Feature
from compiler.terms import (
    Apply,
    Const,
    Free,
    If,
    Lambda,
    LetRec,
    Marked,
    Primitive,
    Term,
    Var,
    binds,
    let_binder,
    subterms,
)
from compiler.text.source import Span
from machines.frames import DEPTH, NO_CALL
from machines.primitives import operate
from machines.protocol import Machine, Rule, State, rule
from machines.registers import Single
from machines.values import Closure, Env, Redex, Stuck

_NO_NAMES: frozenset[str] = frozenset()
_MOST_REBUILT = 1000  # levels. A deeper result stays inside out, until it is printed.
_UNSEEN, _VALUE, _NORMAL = range(3)  # how far a term is known to be reduced


@dataclass(slots=True)
class _Note:
    free: frozenset[str]  # a free variable's name and a definition's count, since no binder may take them
    reduced: int = _UNSEEN
    applied: Env | None = None  # for the debugger: the arguments that a curried function has had
    unfolded: tuple[LetRec, Term] | None = None  # a definition's, kept so that a function stays one object


@dataclass(slots=True, eq=False, repr=False)
class _Defined(Free):
    """A definition, which shows as its name."""

    group: LetRec

    @property
    def value(self) -> Term:
        return self.group.values[self.group.params.index(self.name)]

    @property
    def unfolded(self) -> Term:
        if self.value.note.unfolded is None or self.value.note.unfolded[0] is not self.group:
            self.value.note.unfolded = self.group, _opened(self.group, self.value)
        term: Term = self.value.note.unfolded[1]
        return term


_VALUES = (Const, Lambda, _Defined)


def _noted(term: Any, free: frozenset[str] = _NO_NAMES) -> Any:
    for child in term.children():
        more = child.note.free
        free = free if more <= free else more if free <= more else free | more
    term.note = _Note(free if free.isdisjoint(binds(term)) else free.difference(binds(term)))
    return term


def _variable(span: Span, name: str) -> Term:
    variable: Term = _noted(Var(span, name), frozenset([name]))
    return variable


def _copied(term: Term) -> Term:
    tick()
    if isinstance(term, Var | Free):
        copy: Term = _noted(type(term)(term.span, term.name), frozenset([term.name]))
    else:
        parts = [_copied(child) for child in term.children()]
        copy = _noted(Const(term.span, term.value) if isinstance(term, Const) else term.with_children(parts))
    return copy


def substituted(term: Term, values: dict[str, Term]) -> Term:
    """term[name := value] for each of them. A binder is renamed only where it would capture."""
    done: dict[Term, Term] = {}  # so that a shared part stays shared

    def inside(term: Term) -> Any:
        if term.note.free.isdisjoint(values) or isinstance(term, Free):
            return term
        if type(term) is Var:
            value = values[term.name]
            return (
                _noted(_Defined(term.span, value.name, value.group), value.note.free)
                if type(value) is _Defined
                else value
            )
        if term not in done:
            if isinstance(term, Lambda | LetRec):
                done[term] = under_binder(term)
            elif isinstance(term, Const):
                arriving = [value.note.free for name, value in values.items() if name in term.note.free]
                done[term] = _noted(
                    Const(term.span, in_data(term.value)), term.note.free.difference(values).union(*arriving)
                )
            else:
                done[term] = _noted(term.with_children([inside(child) for child in term.children()]))
        return done[term]

    def in_data(value: Any) -> Any:
        if type(value) is tuple:
            return in_data(value[0]), in_data(value[1])
        return (
            _value(inside(value.term))
            if type(value) is Closure
            else inside(value)
            if isinstance(value, Term)
            else value
        )

    def under_binder(term: Lambda | LetRec) -> Any:
        inner = {name: value for name, value in values.items() if name in term.note.free and name not in term.params}
        captured = [name for name in term.params if any(name in value.note.free for value in inner.values())]
        if not captured and len(inner) == len(values):
            return _noted(term.with_children([inside(child) for child in term.children()]))
        taken = term.note.free.union(term.params, *[value.note.free for value in inner.values()])
        names: dict[str, str] = {}
        for name in captured:
            names[name] = _fresh(name, taken.union(names.values()))
            inner[name] = _variable(term.span, names[name])
        copy: Any = term.with_children([substituted(child, inner) for child in term.children()])
        copy.params = tuple(names.get(name, name) for name in term.params)
        return _noted(copy)

    result: Term = inside(term)
    return result


def _fresh(name: str, taken: frozenset[str]) -> str:
    stem = name.rstrip("0123456789") if name[0].isalpha() else "v"
    return next(new for number in count(1) if (new := f"{stem}{number}") not in taken)


def _opened(group: LetRec, term: Term) -> Term:
    """A term from inside a group of definitions, with each of their names standing for its definition."""
    free = _NO_NAMES.union(*[value.note.free for value in group.values]).difference(group.params)
    names = [name for name in group.params if name in term.note.free]
    return substituted(term, {name: _noted(_Defined(group.span, name, group), free | {name}) for name in names})


def _as_definitions(term: Term, groups: int) -> Any:
    """A program's outermost `let`s are its definitions. As `letrec`s they keep their names."""
    if groups and isinstance(term, LetRec):
        return _noted(term.with_children([*term.values, _as_definitions(term.body, groups - 1)]))
    if not (groups and (binder := let_binder(term))):
        return term
    body, value = _as_definitions(binder.body, groups - 1), term.children()[1]
    if binder.params[0] in value.note.free:  # an earlier definition of the same name
        return _noted(term.with_children([_noted(binder.with_children([body])), value]))
    return _noted(LetRec(term.span, binder.params, (value,), body))


def _spelt_out(term: Term, done: dict[Term, Term]) -> Term:
    """A pure result has its definitions in it, as on the other machines."""
    if not term.note.free:
        return term
    if term not in done:
        is_defined = type(term) is _Defined
        parts = [
            _spelt_out(child, done) for child in ([term.unfolded] if isinstance(term, _Defined) else term.children())
        ]
        done[term] = parts[0] if is_defined else term.with_children(parts)
    return done[term]


def _value(term: Term) -> Any:
    """As the primitives and the debugger take it."""
    term = term.unfolded if type(term) is _Defined and type(term.value) is Lambda else term
    return term.value if type(term) is Const else Closure(term, None) if type(term) is Lambda else term


def _term(span: Span, value: Any, free: frozenset[str]) -> Any:
    if type(value) is Closure:
        return value.term
    return value if isinstance(value, Term) else _noted(Const(span, value), free if type(value) is tuple else _NO_NAMES)


def _is_neutral_call(term: Term, place: int) -> bool:
    """Whether a part is the operand of something that will never be a function."""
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

    def within(self, levels: int, is_marked: bool = True) -> tuple[Term, bool]:
        term, hole = Marked(self.term.span, self.term) if self.is_redex and is_marked else self.term, self.hole
        if hole and not self.is_redex and hole.idle > levels:  # a result is read from its start
            while hole.outer and hole.idle > levels:
                hole = hole.outer
            term = Free(term.span, "…")
        while hole and levels:
            term, hole, levels = hole.term.with_children(hole.filled(term)), hole.outer, levels - 1
        return term, hole is None


class Beta(Machine):
    """Church's reduction of the whole term, by substitution; open terms too."""

    name = "beta"
    registers = (Single("T", "term", control=True),)
    accepts = (Feature.FREE_VARIABLES, Feature.NORMAL_APPLY)
    knows_truth = keeps_frames = normalizes = True
    calls_return, calls_like = False, "cek"
    signs = {
        "⟦(λx. b) a⟧": "the redex: the part of the term that the next step rewrites",
        "b[x := a]": "b, with a in place of each free x",
        "…": "more of the term, which does not fit",
    }
    _leader: type[Machine] = Machine
    _by_name = False
    _definitions: Env | None = None  # for the debugger: those that no other variable can hide

    def follow(self, leader: Machine | None) -> bool:
        if leader is not None:
            self._leader, self._by_name = type(leader), not type(leader).by_value
            self.by_value = leader.by_value
        return True

    def start(self) -> State:
        program = self.program
        with deep_recursion():
            term = _copied(program.nameless)
            arguments: list[Term] = []
            for _ in program.arguments:
                arguments.insert(0, term)
                term = term.children()[0]
            term = _as_definitions(term, program.groups)
            bound, self._definitions = Counter(name for part in subterms(term) for name in binds(part)), None
            while isinstance(term, LetRec) and not self._evaluated_first(term):
                for name, defined in zip(term.params, term.values, strict=True):
                    value = Closure(_opened(term, _variable(defined.span, name)), None)
                    link = Env(value, self._definitions, (name,), None, 0)
                    self._definitions = link if bound[name] == 1 else self._definitions
                term = _opened(term, term.body)
            for call in arguments:
                term = _noted(call.with_children([term, call.children()[1]]))
        whole = _Whole(term, None, _NORMAL if program.normalize else _VALUE, NO_CALL, self._definitions)
        return (whole if program.open_in else self._next_redex(term, whole),)

    def among(self, start: State, variables: dict[str, Any], now: State) -> State:
        whole = start[0]
        values = {name: _term(whole.term.span, value, _NO_NAMES) for name, value in variables.items()}
        return self._after(whole, lambda: substituted(whole.term, values)) if values else start

    def select(self, state: State) -> Rule | None:
        whole = state[0]
        if not whole.is_redex:
            return None
        kind = type(whole.term)
        if kind is Var:
            raise Stuck("{0} is used while its own group of definitions is still being evaluated", whole.term.name)
        return (
            self.beta
            if kind is Apply
            else self.delta
            if kind is Primitive
            else self.choose
            if kind is If
            else self.unfold
        )

    @rule(
        "beta",
        "β-reduction",
        "(λx.b) a → b[x := a]",
        "In {T}, put the operand in place of the parameter: {after.bound}.",
        makes="T",
    )
    def beta(self, state: State) -> State:
        whole = state[0]
        function, (operand,) = whole.term.function, whole.term.arguments
        is_tail_call = (whole.hole.frame if whole.hole else NO_CALL)[DEPTH] < whole.frame[DEPTH]
        self.frame, outer = (
            whole.frame,
            whole.env if function.role == "let" else function.note.applied or self._definitions,
        )
        value = _value(operand)
        value = Closure(operand, None) if value is operand and not operand.note.reduced else value
        env = self.enter(function, value, outer, whole.term, whole.env, is_tail_call)
        with deep_recursion():
            body = substituted(function.body, {function.params[0]: operand})
        if function.role == "partial":
            body = _noted(body.with_children(body.children()))
            body.note.applied = env
        after = self._next_redex(body, _Whole(body, whole.hole, whole.wanted, self.frame, env))
        after.entered = env
        self.frame = self.frame if function.role == "function" else after.frame  # a call shows for one step at least
        return (after,)

    @rule(
        "delta",
        "δ-reduction",
        "op(v,w) → v op w",
        "The operands of {T} are values: work it out.",
        extension=True,
        makes="T",
    )
    def delta(self, state: State) -> State:
        whole, term = state[0], state[0].term
        return self._after(whole, lambda: _term(term.span, operate(term, *map(_value, term.operands)), term.note.free))

    @rule(
        "if",
        "choose a branch",
        "if v then t else f → (f if v is F, else t)",
        "The test of {T} is a value, and {truth}: keep only that branch.",
        extension=True,
        makes="T",
    )
    def choose(self, state: State) -> State:
        whole, term = state[0], state[0].term
        return self._after(whole, lambda: term.otherwise if self.takes_else(_value(term.test)) else term.then)

    @rule(
        "unfold",
        "put a definition in place of its name",
        "f → d  where f = d is a definition",
        lambda _, state: (
            "{T} is needed now: put its definition in its place."
            if type(state[0].term) is _Defined
            else "These definitions show by their names from here on: go on with the body."
        ),
        extension=True,
        makes="T",
    )
    def unfold(self, state: State) -> State:
        whole, term = state[0], state[0].term
        return self._after(whole, lambda: term.unfolded if type(term) is _Defined else _opened(term, term.body))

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
                term, waiting = parent if parts == before else _noted(parent.with_children(parts)), waiting[1:]
            if not waiting and not is_inert:
                if type(term) is Apply and type(term.function) is _Defined:
                    hole = _Hole(term, term.children(), (0,), wanted, False, hole, 0, frame, env)
                    return _Whole(term.function, hole, _VALUE, frame, env)
                if self._is_redex(term, is_result=hole is None or wanted == _NORMAL):
                    return _Whole(term, hole, wanted, frame, env)
                is_inert, waiting = True, self._evaluated_last(term, wanted)
            if waiting:
                is_last = len(waiting) == 1 and (is_inert or (wanted == _VALUE and _is_neutral_call(term, waiting[0])))
                idle = is_last and (1 if hole is None else hole.idle and hole.idle + 1)
                hole = _Hole(term, term.children(), waiting, wanted, is_inert, hole, idle, frame, env)
                term, wanted = hole.parts[waiting[0]], wanted if is_inert else _VALUE
            elif type(term) is not _Defined:  # which is a value in one place, and a redex in another
                term.note.reduced = wanted
            is_done = not waiting or term.note.reduced >= wanted

    def _evaluated_first(self, term: Term) -> Sequence[int]:
        """The parts that must be values before it can be told whether a term is a redex."""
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
        """The parts that are still to be reduced, of a term that is no redex."""
        if wanted == _NORMAL:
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
            case _Defined():
                return is_result or type(term.value) is not Lambda
        return type(term) is LetRec or (type(term) is Var and not self.program.normalize)

    def result(self, state: State) -> Any:
        term = state[0].term
        if state[0].hole:
            return state[0]
        if not self.program.pure:
            return term if self.program.normalize and type(term) is Lambda else _value(term)
        with deep_recursion():
            return term.value if type(term) is Const else _spelt_out(term, {}) if self.program.groups else term

    def resume(self, value: Any) -> State | None:
        term = value.term if type(value) is Closure else None
        wanted = _NORMAL if self.program.normalize else _VALUE
        if term is None or (type(term) is Lambda and wanted == _VALUE):
            return None
        return (self._next_redex(term, _Whole(term, None, wanted, NO_CALL, None)),)

    def environment(self, state: State) -> Env | None:
        env: Env | None = state[0].entered or state[0].env
        return env

    def focus(self, state: State) -> Span | None:
        span: Span = state[0].term.span
        return span if state[0].is_redex else None
