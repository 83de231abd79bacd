"""When to run compiled code, and how far."""

from typing import cast

from compiler.code import Instruction
from compiler.limits import deep_recursion
from compiler.terms import Lambda
from machines.frames import DEPTH
from machines.meter import METER
from machines.protocol import CompiledMachine, Machine, State, is_built_in
from machines.running import tally
from machines.running.jit.code_cache import CodeCache, GivenUp
from machines.running.jit.deoptimization import deoptimized
from machines.running.jit.writing import Variant
from machines.running.stop_conditions import StopConditions
from machines.values import LimitReached, Stuck

SHORTEST = 120  # steps: fewer are not worth entering compiled code
MARGIN = 30  # for the steps between running out of fuel and the next call
FREE_INSTRUCTIONS, _STEPS_AN_INSTRUCTION = 500, 50  # what writing costs must be earned, or code run once would be slow
_LEAST_PATIENCE, _MOST_PATIENCE = 4, 100_000
_STRETCH, _AFTER_A_CUT = 4096, 5000  # steps: between two looks at the clock, and of plain rules after a cut
_LEFT_TO_THE_RULES = {"STOP", "LDE", "AP0", "UPD"}
# What the generated code raises where a rule would be stuck.
_EXPECTED = (GivenUp, Stuck, LimitReached, TypeError, AttributeError, ValueError)


def has_jit(machine: Machine) -> bool:
    return type(machine.fast_path) is Jit


def jit_for(machine: Machine) -> "Jit | None":
    """Only Henderson's code has a JIT, run by value under the very rules that the generated code stands for."""
    is_secd = isinstance(machine, CompiledMachine) and machine.has_object_code and is_built_in(type(machine))
    if is_secd and not machine.lazy_data and not machine.fast_path:
        machine.fast_path = Jit(cast(CompiledMachine, machine))
    return machine.fast_path if has_jit(machine) else None


class Jit:
    def __init__(self, machine: CompiledMachine) -> None:
        self._machine = machine
        self._caches: dict[object, CodeCache] = {}
        self._terms: dict[Instruction, Lambda] = {}  # of each function's code
        self._starts: set[Instruction | None] = set()  # code is written only from these, or there would be too much
        self._patience = _LEAST_PATIENCE
        self._rest = 0
        self._checks_returns = False
        self._credit: float = FREE_INSTRUCTIONS
        self.compiled_steps = self.plain_steps = 0  # where there was room for compiled code
        used = self._survey(machine.code) - _LEFT_TO_THE_RULES
        self._counted = [rule for rule in machine.rules if rule.name in used]  # a shorter tally is quicker

    def _survey(self, code: Instruction) -> set[str]:
        """Gives the names of the instructions."""
        pending: list[Instruction | None] = [code]
        used = set()
        while pending:
            if c := pending.pop():
                pending += c.next, *c.blocks
                used.add(c.op)
                self._starts.update(c.blocks, [c.next] if c.op in ("AP", "RAP", "SEL") else [])
                if c.op == "LDF" and c.blocks[0]:
                    self._terms[c.blocks[0]] = c.about
        return used

    def wait(self, state: State, most: int) -> int:
        """Says how many steps the plain rules should take before the next `run`."""
        steps, self._rest, c = min(self._rest, most), max(0, self._rest - most), state[2]
        if not steps and c not in self._starts:
            steps = 1
            while c and c.op not in ("AP", "RAP", "SEL", "JOIN", "RTN", "AP0", "UPD") and steps < most:
                steps, c = steps + 1, c.next
        steps = most if most < SHORTEST else min(steps, most)
        self.plain_steps += steps if most >= SHORTEST else 0
        self._credit += steps / _STEPS_AN_INSTRUCTION
        return steps

    def rest(self, steps: int) -> None:
        """Some of those that `wait` asked for were not taken."""
        self._rest += steps

    def run(self, state: State, most: int, conditions: StopConditions) -> tuple[State, list[int]]:
        """Gives the state at most so many steps on, perhaps none, and each rule's count. It sets the clock."""
        cache, clock, rules = self._cache(conditions), self._machine.clock, len(self._counted)
        # A long run that went too far would be a long one to repeat, so its margin is wider.
        fuel, total, reached = min(most - MARGIN - most // 512, tally.MOST_STEPS), 0, state
        METER.on_cut = self._drop
        try:
            with deep_recursion():
                reached = self._call_code(cache, state, fuel, conditions)
                # Fuel is checked at calls, so a long way out of a recursion can go too far.
                while (excess := tally.steps_in(cache.names["t"], rules) - min(most, tally.MASK)) > 0:
                    self._checks_returns |= excess > SHORTEST
                    self._machine.set_clock(clock)
                    if (fuel := fuel // 2) < 1:
                        raise GivenUp
                    reached = self._call_code(cache, state, fuel, conditions)
            total = cache.names["t"]
        except _EXPECTED:
            self._machine.set_clock(clock)
            reached, self._rest = state, self._rest + tally.steps_in(cache.names["t"], rules)
        finally:
            METER.on_cut = None
            cache.forget()
        steps = tally.steps_in(total, rules)
        self.compiled_steps += steps
        self._credit += steps / _STEPS_AN_INSTRUCTION
        if steps < min(SHORTEST, most) // 2:
            self._rest, self._patience = self._rest + self._patience, min(2 * self._patience, _MOST_PATIENCE)
        else:
            self._patience = _LEAST_PATIENCE
        if conditions.deepest and steps:
            conditions.deepest(cache.names["deepest"])
        fired = [0] * len(self._machine.rules)
        for rule, count in zip(self._counted, tally.rules_in(total, rules), strict=True):
            fired[rule.number] = count
        return reached, fired

    def _drop(self) -> None:
        """Costly primitives gain nothing from compiling, and only the rules can stop between any two of them."""
        self._rest += _AFTER_A_CUT
        raise GivenUp

    def _call_code(self, cache: CodeCache, state: State, fuel: int, conditions: StopConditions) -> State:
        """Each piece of code runs to where it takes from the real dump, so it can also leave a deep recursion."""
        machine, names, resumed, unwound = self._machine, cache.names, cache.resumed, cache.unwound
        clock, depth_at_most, limit = machine.clock, conditions.depth_at_most, tally.of_steps(fuel, len(self._counted))
        stretch = tally.of_steps(_STRETCH, len(self._counted))

        def is_spent() -> bool:
            if names["limit"] >= limit or METER.is_over():
                return True
            names["limit"] = min(limit, names["limit"] + stretch)
            return False

        names.update(is_spent=is_spent, env_filter=conditions.env_filter, limit=min(limit, stretch))
        names.update(t=0, labels=clock.environments, writes=clock.writes, deepest=0)
        if marking := conditions.marking:
            shift = tally.of_steps(1, len(self._counted)).bit_length() - 1
            names.update(look=marking.look, mark=lambda value, total: marking.mark(value, total >> shift))
        cache.forget()
        (s, e, c, d), tracks_max_depth = state, bool(conditions.deepest)
        while (depth := machine.frame[DEPTH]) > depth_at_most:
            after = resumed[c](s, e, d, names["t"], depth) if tracks_max_depth else resumed[c](s, e, d, names["t"])
            if after is None:
                (s, e, c, d), machine.frame = deoptimized(unwound, d, machine.frame, clock.calls)
                break
            s, e, c, d = after
        environments, calls = clock.environments + (names["t"] & tally.MASK), clock.calls + tally.calls_in(names["t"])
        machine.set_clock(machine.clock._replace(environments=environments, calls=calls))
        return s, e, c, d

    # Python keeps its frames in chunks of 16 KB, and asks the system for one whenever a recursion crosses an edge,
    # which can make it four times slower. A frame of just over 1 MB gets a chunk of 2 MB, whose rest serves the code.
    _call_code.__code__ = _call_code.__code__.replace(co_stacksize=2**17)

    def _cache(self, conditions: StopConditions) -> CodeCache:
        kind, rules = conditions.marking and conditions.marking.kind, self._counted
        argument_filters = conditions.argument_filters if conditions.env_filter else ()
        variant = argument_filters, conditions.regions, bool(conditions.deepest), self._checks_returns, kind
        key = frozenset(conditions.rules), variant
        if key not in self._caches:
            taken = [(field, rule) for field, rule in enumerate(rules) if rule not in conditions.rules]
            tallies = {rule.name: tally.of_rule(field, len(rules)) for field, rule in taken}
            self._caches[key] = CodeCache(self._machine, Variant(tallies, *variant), self._terms, self._pay)
            self._credit = max(self._credit, FREE_INSTRUCTIONS)
        return self._caches[key]

    def _pay(self, instructions: int) -> None:
        if self._credit < 0:
            raise GivenUp
        self._credit -= instructions
