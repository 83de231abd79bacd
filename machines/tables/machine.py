"""A table behind the protocol. `loading` makes a subclass of this for each one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import Any, ClassVar

from compiler.limits import deep_recursion
from compiler.notations.notation import Notation
from compiler.notations.printing.writer import Writer
from compiler.program import Program
from compiler.terms import Term, Var, subterms
from compiler.text.diagnostics import Diagnostic, InputError, Problem, did_you_mean
from compiler.text.source import NOWHERE, Source, Span
from machines.abilities import Ledger, OwnSigns, Refusal
from machines.frames import ENV
from machines.protocol import Machine, Rule, State
from machines.registers import Entry
from machines.running.stepping import Moment
from machines.showing.code import Listing
from machines.showing.display import UNCUT, Display
from machines.showing.readback import read_back
from machines.tables import calls
from machines.tables.code import read_code
from machines.tables.engine import Compiled, Engine, Found
from machines.tables.explaining import Reason, bindings_sentence, nearest, no_equation
from machines.tables.forms import Forms
from machines.tables.grammar.substitution import is_name
from machines.tables.looping import fused_loop
from machines.tables.meaning import (
    Unread,
    environment_from,
    meaning_of,
    with_names,
    without_its_name,
    without_locations,
)
from machines.tables.operations import QUICK_FUEL, Scratch, plus
from machines.tables.presenting import key_text, parts_of, write_value
from machines.tables.terms import FRESH, Bound, Phrase, free_names, origin_of, prepared, scope_of, unwrapped
from machines.tables.values import EMPTY_MAP, Map, Word, env_of, items_of, top_of
from machines.values import Closure, Env, Stuck, is_suspension

_FUEL_A_TERM = 20
_new = object.__new__


def _is_fresh(value: Any) -> bool:
    return type(value) is Var and value.index == FRESH


def _fresh_in(store: Map) -> Iterator[tuple[str, Any]]:
    return ((key.name, value) for key, value in store.entries() if _is_fresh(key))


class TableMachine(Machine):
    engine: ClassVar[Engine]
    forms: ClassVar[Forms]
    own_notation: ClassVar[Notation | None]
    loops: ClassVar[dict[int, Callable[..., Any] | None]]  # by the number of rules; made when a run first proves long
    knows_truth = keeps_frames = True

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._layout = self.engine.layout
        self._run = Scratch(self, self.engine.table.first_index, self.engine.table.grammar)
        self._latest: tuple[object, int, int, Found] = None, 0, 0, Found(None)
        if self.own_notation:
            self._term = self._own_program(program)
        else:
            self._term = prepared(program, self.forms.words, self.forms.has_let)
            if lacking := list(self.forms.lacking(self._term)):
                raise Refusal([self._refusal(*each) for each in lacking])
        self._start = self._start_for(self._term)

    def _own_program(self, program: Program) -> Any:
        if program.arguments and all(
            node.name != "arguments" for line in self.engine.table.lines for node in line.computed()
        ):
            message, hint = f"{self.name} takes no arguments", "a table reads them with `arguments()`"
            raise Refusal([Diagnostic(program.source, Span(0, 0), message, hint)])
        if type(whole := program.term) is not Phrase:
            return whole
        self._run.code, self._run.labels = items_of(whole.value), whole.labels
        return whole.value

    def _refusal(self, term: Term, form: str, pattern: str) -> Diagnostic:
        program = self.program
        hint = f"no pattern of {self.engine.table.source.title} mentions it: that would be {pattern}"
        hint = hint if pattern else "a table binds one name at a time: put one function inside the other"
        if name := getattr(term, "name", None) if "free" in form else None:
            hint = did_you_mean(name, sorted({*program.bound_names, *self.forms.words})) or hint
        return Diagnostic(
            *program.sources.locate(term.span), f"{self.name} has no rules for {form}", hint, problem=Problem.LACKING
        )

    def _start_for(self, term: Any) -> Found:
        size = sum(1 for _ in subterms(term if isinstance(term, Term) else self.program.term))
        found = self.engine.first_match(self._run, self.engine.starts, (term,), _FUEL_A_TERM * size)
        if found.values:
            self._commit(None, found.values, found.values, found.made)
        elif not found.fault:
            reason = Reason()
            if self._run.unmatched:
                no_equation(reason, *self._run.unmatched)
            else:
                reason.say("no `start` matches the program")
            at = next((each for each in (self._run.unmatched or ("", ()))[1] if isinstance(each, Term)), None)
            message = (
                f"{self.name} cannot start: {self._display((None,) * len(self.registers)).fault_text(reason.stuck())}"
            )
            hint = f"add a line for that form to {self.engine.table.source.title}"
            raise Refusal(
                [Diagnostic(*self.program.sources.locate(at.span if at else self.program.term.span), message, hint)]
            )
        return found

    def prepare_program(self) -> object:
        return self._start

    def start(self) -> State:
        if self._start.fault:
            raise self._start.fault
        return self._start.values

    def load_code(self, source: Source) -> None:
        state, place = list(self.start()), self._layout.control
        display, listing = self._display(tuple(state)), Listing(self, state[place])
        words = [line.instruction for line in listing.lines if type(line.instruction) is Word]
        operands = [(word.shape.name, part) for word in words for part in word.parts if type(part) not in (list, Word)]
        known = {(name, display.text(part, UNCUT)): part for name, part in operands}
        state[place] = read_code(self.engine.table, source, self.program.style, known)
        self._start = self._start._replace(values=tuple(state))

    def _found(self, state: State) -> Found:
        """Choosing a line takes building its result, so that is kept for the firing."""
        latest = self._latest
        if latest[0] is state and latest[1] == self._environments and latest[2] == self._cells:
            return latest[3]
        found = self.engine.first_match(self._run, self.engine.candidates(state), state)
        if found.compiled is None:
            closest, reason = nearest(self.engine, self._run, self.engine.lines, state)
            found = Found(closest, fault=reason)
        self._latest = state, self._environments, self._cells, found
        return found

    def select(self, state: State) -> Rule | None:
        compiled, _, _, fault = self._found(state)
        if compiled and compiled.number >= 0:
            return self.rules[compiled.number]
        if fault:
            raise fault
        return None

    def fire(self, number: int, state: State) -> State:
        found = self._found(state)
        if not found.compiled or found.compiled.number != number:  # a quiz asks what another rule would do
            lines = [each for each in self.engine.lines if each.number == number]
            found = self.engine.first_match(self._run, lines, state)
        if found.fault or not found.compiled:
            raise found.fault or Stuck(f"{self.rules[number].name} does not match")
        self._commit(found.compiled, state, found.values, found.made)
        return found.values

    def fused_loop(
        self, state: State, counts: list[int], watched: Sequence[int], test: Callable[..., bool], stop: int
    ) -> tuple[State, list[int], bool]:
        if len(counts) not in self.loops:
            self.loops[len(counts)] = fused_loop(self.engine, counts)
        if (loop := self.loops[len(counts)]) is None:
            return state, counts, False
        run = self._run

        def ask(step: int, state: State, compiled: Compiled, after: State, made: list[Any]) -> bool:
            self._latest, kept = (state, self._environments, self._cells, Found(compiled, after, made[:])), run.made
            is_hit = test(step, state, self.rules[compiled.number])
            run.made = kept
            return is_hit

        state, counts, is_hit = loop(run, state, counts, watched, ask, self._commit, stop)
        return state, counts, is_hit

    def _commit(self, compiled: Compiled | None, before: State, after: State, made: list[Any]) -> None:
        """Number and name what a line has made, and keep the debugger's record."""
        layout, role = self._layout, compiled and compiled.role
        if layout.stores:
            self.store = tuple([after[place] for place in layout.stores])
        if role == "returns":
            calls.leave(self, before[layout.dump or 0])
        elif role == "jumps":
            calls.jump(self, after[layout.dump or 0])
        is_a_call = role == "calls" or role == "tail calls"
        if not (made or is_a_call):
            return
        here = origin = newest = None
        if compiled:
            place, looks_inside = compiled.focus
            here, origin = after[layout.control], before[place]
            here, origin = here[0] if type(here) is list else here, origin[0] if type(origin) is list else origin
            here = here.origin if layout.runs_code and type(here) is Word else origin_of(here, True)
            origin = origin.origin if not looks_inside and type(origin) is Word else origin_of(origin, looks_inside)
        scope = scope_of(here)
        if is_a_call and scope and len(made) > 1:
            levels = [each[3] for each in made if type(each) is list]
            if len(levels) > 1 and max(levels) > scope.level:
                scope = origin = None  # the call binds more than the program does, so no slot's name is sure
        for each in made:
            if type(each) is list:
                value, rest, env, level = each
                each[2] = env = env or _new(Env)
                env.value = value
                env.outer = rest[2] if rest else None
                binding = scope if scope and scope.level >= level else calls.scope_inside(origin)
                while binding and binding.level > level:
                    binding = binding.outer
                if binding and binding.level == level:
                    env.names = binding.names
                    env.function = binding.function
                else:
                    env.names, env.function = ("",), None
            elif type(each) is Env:
                env = each
            else:
                self._cells += type(each) is Var
                continue
            env.label = self._environments = self._environments + 1
            newest = env if env.function else newest
        if is_a_call:
            shown = layout.environment
            inner, outer = (None, None) if shown is None else (after[shown], before[shown])
            inner = inner[2] if type(inner) is list and len(inner) == 4 else env_of(inner)
            outer = outer[2] if type(outer) is list and len(outer) == 4 else env_of(outer)
            if newest is None or newest is not inner:
                self._environments += 1
                newest = calls.unseen_parameter(newest, made, here, inner, after, self._environments)
            site = origin or calls.NO_SITE
            site = site if layout.dump is None else calls.Site(site.span, after[layout.dump])
            calls.enter(self, newest, site, outer, role == "tail calls" or not self.calls_return)

    def environment(self, state: State) -> Env | None:
        entered: Env | None = self.frame[ENV]
        if type(entered) is calls.Entered and entered.is_at(state):
            return entered
        return None if self._layout.environment is None else env_of(state[self._layout.environment])

    def focus(self, state: State) -> Span | None:
        if (counter := self._layout.counter) is not None:
            at, items = plus(state[counter], 0), self.program.term.children()
            return items[at].span if at is not None and 0 <= at < len(items) else None
        compiled = self._found(state).compiled
        place, looks_inside = compiled.focus if compiled else (self._layout.control, True)
        origin = origin_of(top_of(state[place]), looks_inside)
        return origin.span if origin and origin.span != NOWHERE else None

    def result(self, state: State) -> Any:
        """Gives the value of a halted state, or of the call that has just returned."""
        found = self._found(state)
        is_halted = found.values and found.compiled and found.compiled.number < 0
        value = found.values[0] if is_halted else top_of(state[self._layout.value_register])
        with deep_recursion():
            value = self._from_store(value)
            if isinstance(value, Term):
                value = with_names(without_locations(value, self.store) if self.store else value)
                place = self._layout.environment
                if place is not None and free_names(value) - self.program.free_names:
                    value = Closure(value, environment_from(state[place], scope_of(value)))
            value = meaning_of(value)
            if type(value) is Closure and type(value.code) is Word and not self._is_understood(value, set()):
                return Unread(value.code)
            return read_back(self, value) if is_suspension(value) and self.program.pure else value

    def _is_understood(self, closure: Closure, seen: set[int]) -> bool:
        """Says whether each of its variables has a value that means something in the program."""
        if id(closure.code) in seen or not self.program.pure:
            return True
        seen.add(id(closure.code))
        wanted, env = set(free_names(closure.term) - self.program.free_names), closure.env
        while wanted and env:
            name, value = next(self.bindings(env))
            if name in wanted and (
                type(value) is Word or (type(value) is Closure and not self._is_understood(value, seen))
            ):
                return False
            wanted, env = wanted - {name}, env.outer
        return True

    def seen_through(self, value: Any) -> Any:
        while type(value := meaning_of(value)) is Word and len(value.parts) == 1:
            value = value.parts[0]
        is_its_own = value is None or type(value) in (Word, Map, list, Unread) or _is_fresh(value)
        return None if is_its_own else value

    def _from_store(self, value: Any) -> Any:
        if _is_fresh(value):
            stores = (store for store in self.store or () if type(store) is Map and value.name in store.pairs)
            return next((store.pairs[value.name] for store in stores), value)
        return value

    def children(self, value: Any) -> Sequence[Any]:
        if env := env_of(value):
            return (env,)
        if type(value) is Map:
            return list(value.pairs.values())
        return value.parts if type(value) is Word else super().children(value)

    def pointed_to(self, value: Any) -> tuple[str, Any] | None:
        contents = self._from_store(value)
        return None if contents is value else (value.name, contents)

    def as_environment(self, value: Any, with_hidden: bool) -> Env | None:
        env = env_of(value)
        if env and type(value) is Map and value.has_hidden and not with_hidden:
            return Env(value, None, (), None, env.label)
        return env

    def stores(self) -> list[int]:
        return self._layout.stores

    def count_locations(self) -> int:
        return max(
            (sum(1 for _ in _fresh_in(each)) if each.has_names else len(each.pairs) for each in self._maps()), default=0
        )

    def locations(self) -> Iterator[tuple[str, Any]]:
        return (location for store in self._maps() for location in _fresh_in(store))

    def _maps(self) -> list[Map]:
        return [store for store in self.store or () if type(store) is Map]

    def named_entries(self, place: int) -> Iterator[tuple[str, Any]]:
        store = self.store[self._layout.stores.index(place)]
        for key, value in store.entries() if type(store) is Map and store.has_names else ():
            if not _is_fresh(key):
                yield key_text(key), value

    def bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        value = without_its_name(env.value)
        yield env.names[0], meaning_of(self._from_store(value) if self._layout.binds_locations else value)

    def stored_bindings(self, env: Env) -> Iterator[tuple[str, Any]]:
        if env.names:
            yield env.names[0], env.value
        else:  # it stands for a whole map
            yield from ((key_text(key), value) for key, value in env.value.entries())

    def start_in_scope(self, start: State, variables: dict[str, Any], now: State) -> State:
        values = {
            name: value.code or value.term if type(value) is Closure else value for name, value in variables.items()
        }
        return self._with_variables(start, values, self._layout.binds_locations)

    def resume(self, value: Any) -> State | None:
        if not is_suspension(value) or self._layout.environment is None:
            return None
        links, env = [], value.env
        while env:
            links.append((env.names[0], env.value))
            env = env.outer
        store = self.store
        with suppress(InputError):
            start = self._start_for(unwrapped(value.term))
            self.store = store
            return self._with_variables(start.values, links[::-1], False) if start.values else None
        return None

    def _with_variables(self, start: State, variables: Any, allocates: bool) -> State:
        """Gives the start with the run's stores, and an environment of these, the outermost first."""
        place, run, state = self._layout.environment, self._run, list(start)
        for register, store in zip(self._layout.stores, self.store or (), strict=False):
            state[register] = store
        if not variables:
            return tuple(state)
        if place is None:
            raise Stuck(f"{self.name} has no `environment` register, so only a variable alone can be printed")
        run.made, run.fuel = [], QUICK_FUEL
        env: Any = EMPTY_MAP if self._layout.holds_a_map(place) else None
        for name, value in variables.items() if isinstance(variables, dict) else variables:
            if allocates:
                location, register = run.fresh(), self._layout.stores[0]
                state[register], value = run.updated(state[register], location, value), location
            if type(env) is Map:
                env = run.updated(env, Bound(NOWHERE, name), value)
            else:
                env = [value, env, Env(value, env and env[2], (name,), None, 0), env[3] + 1 if env else 0]
                run.made.append(env[2])
        state[place] = env
        self._commit(None, (), tuple(state), run.made)
        return tuple(state)

    def meaning(self, value: Any) -> Any:
        return meaning_of(value)

    def write_value(self, out: Writer[Any], value: Any, text: Callable[[Any, int], str]) -> bool:
        return write_value(self.engine.table, out, value.word if type(value) is Unread else value, text)

    def parts_of(self, value: Any) -> Iterator[Entry] | None:
        return parts_of(value.word if type(value) is Unread else value)

    def schema_at(self, state: State) -> str | None:
        compiled = self._found(state).compiled
        return compiled.line.text if compiled else None

    def entries_used(self, state: State, place: int) -> int:
        compiled = self._found(state).compiled
        if compiled is None or place in self._layout.stores:
            return 0
        pattern = compiled.line.left[place]
        if self._layout.holds_a_list(place):
            return len(pattern.items()[0])
        return int(place == self._layout.control or bool(pattern.parts))

    def sentence(self, state: State) -> str:
        """Gives a template with no fields."""
        compiled = self._found(state).compiled
        assert compiled is not None
        values = self.engine.explained(self._run, compiled.line, state)
        assert isinstance(values, dict)
        counters = self._environments, self._cells
        self._commit(None, state, state, self._run.made)  # so that a new environment has the label that it will get
        self._environments, self._cells = counters
        return bindings_sentence(values, self._display(state)).replace("{", "{{").replace("}", "}}")

    def _display(self, state: State) -> Display:
        return Display(self, Moment(0, state, self.clock, (), None))

    def respelled(self, text: str) -> str | None:
        from machines.tables.respelling import respelled  # only marking needs it

        return respelled(text, self.engine.table)

    def own_signs(self) -> OwnSigns:
        grammar, phrases = self.engine.table.grammar, subterms(self.program.term)
        words = (each.value for each in phrases if type(each) is Phrase and is_name(each.value, grammar))
        return OwnSigns(
            {*grammar.literals.values()},
            {word.shape.name for word in words},
            [form.sign.spelled.strip() for form in grammar.lists],
            [form.empty.spelled for form in grammar.lists],
        )

    @classmethod
    def definitions(cls) -> list[str]:
        return cls.engine.table.definitions()

    @classmethod
    def random_program(cls, random: Random, size: int, like: Program | None = None) -> str:
        from machines.tables.generating import FromTheGrammar, WithOwnWords  # a run needs none of it

        table = cls.engine.table
        if like and type(like.term) is Phrase and not like.term.labels:
            return FromTheGrammar(table, random).varied(like.term)
        maker = FromTheGrammar(table, random) if cls.own_notation else WithOwnWords(table, cls.forms.words, random)
        return maker.program(size)

    @classmethod
    def require(cls, record: Ledger) -> None:
        roles, title = cls.engine.table.roles, cls.engine.table.source.title
        lacks = [] if roles else ["`calls RULE`, with the rules that enter a function"]
        if record is Ledger.RETURNS and "returns" not in roles:
            lacks.append("`returns RULE`, with those that return")
        if lacks:
            hint = f"add to {title} a line {', and a line '.join(lacks)}"
            raise InputError(f"{cls.name} does not say where a function {'returns' if roles else 'is called'}", hint)
