"""The machines that have blocks, each with what writing a block must know about it."""

from collections.abc import Sequence
from typing import Any, cast

from compiler.code import Instruction
from compiler.data import UNDEFINED
from compiler.operators import DEEP, FOLLOWING, KEEPING
from compiler.records import Record
from compiler.terms import Assign, Lambda, Primitive, Term, Var, subterms
from machines.builtin.cam import Cam
from machines.builtin.cek import Arg, Cek, Fun, Op, Test
from machines.builtin.cek_frames import FrameMachine, term_at
from machines.builtin.cesk import Cesk
from machines.builtin.cesk_frames import Handle, Seq, Set
from machines.builtin.cesk_store import LOOKING_INSIDE, UNCHANGED, Store, location_of
from machines.builtin.modern import Modern
from machines.frames import NO_CALL
from machines.protocol import Machine, State
from machines.running.blocks.primitives import result_of
from machines.running.blocks.python import GuardFailed, Unknown, sample_of
from machines.running.blocks.symbolic import Symbolic
from machines.running.stop_conditions import StopConditions
from machines.values import Env, Reference

_AT_THE_START, _AFTER_A_PART, _AFTER_THE_SECOND_PART = range(3)  # of a term
_RESUMED = (Arg, Fun, Op, Test, Seq, Set, Handle)  # the frames that their term tells all about


class _OnFrames(Symbolic, FrameMachine):
    def place(self, state: State) -> tuple[int, Any] | None:
        c, k = state[0], state[self.stack_at]
        if isinstance(c, Term):
            return _AT_THE_START, c
        if not k or k[0][0] not in _RESUMED:
            return None
        kind, term, _, _, held = k[0]
        return _AFTER_THE_SECOND_PART if kind is Fun or (kind is Op and held) else _AFTER_A_PART, term

    def generalized(self, state: Unknown) -> State:
        c, e, *others = parts = self.registers_of(state)
        if isinstance(c.sample, Term):
            return c.sample, e, *others
        top, rest = parts[self.stack_at]
        kind, term, _, _, held = top.sample
        held = top[4] if kind is Fun else tuple(top[4][0] for _ in held) if kind is Op else held
        others[self.stack_at - 2] = (kind, term, self.python.named(top[2]), self.frame, held), rest
        return c, None, *others

    def following(self, state: State) -> str | None:
        c, k, text = state[0], state[self.stack_at], self.python.text
        if self.python.found.get("has called"):
            return f"{self.table(_AT_THE_START)}.get({text(c)})"
        if isinstance(c, Term) or type(k) is not Unknown:
            return None
        is_second = f"(top := {k.text}[0])[0] is {text(Fun)} or top[0] is {text(Op)} and top[4]"
        second, first = self.table(_AFTER_THE_SECOND_PART), self.table(_AFTER_A_PART)
        return f"{k.text} and ({second} if {is_second} else {first}).get(top[1])"

    def calls_at(self, k: Any) -> Any:
        if type(k) is not Unknown:
            return super().calls_at(k)
        if self.python.found.get("has called"):  # C is the callee's body, though it looks like any unknown value
            return self.frame
        return Unknown(self.python, f"({k.text}[0][3] if {k.text} else {self.python.constant(NO_CALL)})")


class _Cek(_OnFrames, Cek):
    left_to_the_rules = ("rec",)

    def operate(self, term: Primitive, *operands: Any) -> Any:
        return self.apply_operator(term.general or term.operator, *operands)


class _Locations(dict[Env, Any]):
    """The store while blocks run: the locations that they have used. A persistent map is ten times slower."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self.assigned: dict[Env, Any] = {}  # these are not in the machine's store yet

    def __missing__(self, location: Env) -> Any:
        if (value := self._machine.store.value_at(location)) is UNDEFINED:
            raise GuardFailed
        self[location] = value
        return value

    def store(self) -> Store:
        """Brings the machine's store up to date, and gives it."""
        while self.assigned:
            self._machine.store = self._machine.store.with_value(*self.assigned.popitem())
        return cast(Store, self._machine.store)


class _Cesk(_OnFrames, Cesk):
    """The writer itself stands in S, so the rules ask it what they would ask a store."""

    left_to_the_rules = ("callcc", "output", "item", "delay", "force", "exit", "raise", "clock")

    def __init__(self, machine: Machine, conditions: StopConditions) -> None:
        super().__init__(machine, conditions)
        self._locations = self.namespace["locations"] = _Locations(machine)
        self.namespace["assigned"] = self._locations.assigned
        terms = list(subterms(self.program.nameless))
        assigned = {term.variable.name for term in terms if type(term) is Assign}
        # These keep their parameter's first value. A function that the debugger brings is not among them.
        self._never_assigned = {term for term in terms if type(term) is Lambda and assigned.isdisjoint(term.params)}

    def end(self, state: State) -> State:
        (c, e, _, k, o), s = state, self._locations.store()
        self._locations.clear()
        self.real.store = s = s.swept([c, e, k, self.real.frame]) if s.is_full() else s
        return c, e, s, k, o

    def generalized(self, state: Unknown) -> State:
        c, e, _, k, o = super().generalized(state)
        return c, e, self, k, o

    def select(self, state: State) -> Any:
        """A reference is named after the frame below, so that must be known. A comparison may look into references."""
        rule, k = super().select(state), state[self.stack_at]
        is_stale = rule is self.delta and "assignments" in self.python.found and self._is_deep(term_at(k))
        return None if is_stale or (rule is self.ref and type(k[1]) is Unknown) else rule

    def _is_deep(self, term: Primitive) -> bool:
        return self.has_references and (term.general or term.operator) in DEEP

    def filter_call(self, env: str) -> str:
        return f"locations.store() and {super().filter_call(env)}"

    def lookup(self, env: Any, index: int) -> Any:
        link = location_of(index, env)
        return link.value if sample_of(link.function) in self._never_assigned else self.value_at(link)

    def value_of(self, x: Var, e: Env, s: Any) -> Any:
        return self.lookup(e, x.index)

    def value_at(self, location: Any) -> Any:
        """An unknown location may be any that this block has assigned, unless it has made that and not yet built it."""
        python, location, maybe = self.python, self._named(location), ""
        for each, value in python.found.get("assignments", ()):
            if each is location:
                break
            if Unknown in (type(each), type(location)) and all(map(python.is_built, (each, location))):
                maybe += f"{python.text(value)} if {python.text(location)} is {python.text(each)} else "
        else:
            sample = type(location) is Unknown and location.sample and self.real.store.value_at(location.sample)
            value = location.value if type(location) is Env else Unknown(python, f"locations[{location.text}]", sample)
        if value is UNDEFINED:
            python.give_up_if("True")
        value = Unknown(python, maybe + python.text(value), sample_of(value)) if maybe else value
        return python.named(value) if type(value) is Unknown else value

    def _named(self, location: Any) -> Any:
        return location if type(location) is Env else self.python.named(location)

    def with_value(self, location: Any, value: Any) -> Any:
        found = self.python.found
        found["assignments"] = (self._named(location), value), *found.get("assignments", ())
        found["is over"] = self.conditions.env_filter  # which must be asked again
        return self

    def with_change(self, data: Any, place_and_value: Any) -> Any:
        text = self.python.text
        changed = self.python.assign(f"m.store.with_change({text(data)}, {text(place_and_value)})")
        self.python.found.update({"store": changed.text, "is over": True})
        return self

    def location_in(self, reference: Any, sign: str) -> Any:
        if type(reference) is not Reference:
            reference = self.python.named(reference)
            self.python.give_up_if(f"type({reference.text}) is not {self.python.constant(Reference)}")
        return reference.location

    def new_location(self, name: str, value: Any, outer: Env | None) -> Env:
        return self.new_link(value, outer, (name,), None)

    def result_of(self, term: Primitive, operands: Sequence[Any], s: Any) -> Any:
        operator, python = term.general or term.operator, self.python
        if operator in DEEP or operator in FOLLOWING:
            store = "locations.store()" if self._is_deep(term) else "m.store"
            call = f"{store}.operate({python.text(term)}, {self.has_references}, "
            value = result_of(python, operator, operands, call)
        elif operator in LOOKING_INSIDE:
            data, *others = python.named(operands[0]).text, *operands[1:]
            now = Unknown(python, f"({data} if m.store[3] is {python.constant(UNCHANGED)} else m.store.now({data}))")
            value = self.apply_operator(operator, now, *others)
        else:
            value = self.apply_operator(operator, *operands)
        if operator in KEEPING:
            python.give_up_if(f"type({value.text}) is not {python.constant(Record)}")
            python.say(f"{value.text}.label = m._cells + {python.count('records')}")
        return value

    def write_changes(self) -> None:
        python, line = self.python, "locations[{0}] = assigned[{0}] = {1}"
        lines = [line.format(*map(python.text, each)) for each in python.found.get("assignments", ())]
        if "store" in python.found:
            lines.append(f"m.store = {python.found['store']}")
        if lines:
            python.say("; ".join([*reversed(lines), f"m._writes += {len(lines)}"]))
        if records := python.found.get("records"):
            python.say(f"m._cells += {records}")
        super().write_changes()


class _Modern(Symbolic, Modern):
    left_to_the_rules = ("Rec", "Tie")

    def place(self, state: State) -> tuple[int, Any] | None:
        return _AT_THE_START, state[0]

    def generalized(self, state: Unknown) -> State:
        c, e, s = self.registers_of(state)
        return c.sample, e, s

    def following(self, state: State) -> str | None:
        c = state[0]
        return None if type(c) is Instruction else f"{self.table(_AT_THE_START)}.get({self.python.text(c)})"

    def environment(self, state: State) -> Any:
        return state[1]

    def return_to(self, saved: Any) -> tuple[Any, ...]:
        saved = self.python.named(saved) if type(saved) is Unknown else saved
        if type(saved) is Unknown and saved.frame.sample is self.real.frame:  # a `let` always returns to one place
            self.python.give_up_if(f"{saved.text}[0] is not {self.python.text(saved[0].sample)}")
            return saved[0].sample, self.python.named(saved[1])
        self.frame = saved[2]
        return saved[0], saved[1]


class _Cam(Symbolic, Cam):
    left_to_the_rules = ("rec", "wind")

    def place(self, state: State) -> tuple[int, Any] | None:
        return _AT_THE_START, state[1] and state[1][0]

    def generalized(self, state: Unknown) -> State:
        t, c, s = self.registers_of(state)
        return t, (c[0].sample, self.python.named(c[1]), self.python.named(c[2])), s

    def following(self, state: State) -> str | None:
        c, table = state[1], self.table(_AT_THE_START)
        if type(c) is Unknown:
            return f"{c.text} and {table}.get({c.text}[0])"
        return f"{table}.get({c[0].text})" if type(c[0]) is Unknown else None

    def return_to(self, saved: Any) -> tuple[Any, ...]:
        self.frame = saved[1]
        return (self.python.named(saved[0]) if type(saved) is Unknown else saved[0],)


SUBJECTS: dict[type[Machine], type[Symbolic]] = {Cek: _Cek, Cesk: _Cesk, Modern: _Modern, Cam: _Cam}
