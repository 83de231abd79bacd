"""A compiled table, and finding the line that a state matches."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

from compiler.limits import deep_recursion
from compiler.terms import Apply, If, Lambda, LetRec, Primitive
from machines.meter import METER
from machines.protocol import State
from machines.tables.compiling import Compiler, Miss
from machines.tables.layout import Focus, Layout
from machines.tables.operations import QUICK_FUEL, Costly, Scratch
from machines.tables.statements import Unbound
from machines.tables.syntax import Kind, Line, Node, Table
from machines.tables.terms import Let
from machines.tables.values import Word, shape_of
from machines.values import LimitReached, Stuck

MAX_FUEL = 1_200_000  # calls of the table's functions, and items walked, in one step
_BYTES_AN_ITEM = 100
_TYPES = {Kind.APPLY: Apply, Kind.IF: If, Kind.LET: Let, Kind.LETREC: LetRec, Kind.LAMBDA: Lambda}
_TYPES |= {Kind.ARITHMETIC: Primitive, Kind.APPLIED: Primitive, Kind.NIL: type(None)}
Result = TypeVar("Result")


@dataclass(slots=True, eq=False)
class Compiled:
    line: Line
    run: Callable[[Scratch, State], State | None]
    number: int  # of its rule, or -1
    focus: Focus
    role: str | None  # for the debugger's record of the calls


class Found(NamedTuple):
    """What comes of a state. With no line, nothing matches."""

    compiled: Compiled | None
    values: State = ()
    made: list[Any] = []
    fault: Stuck | LimitReached | None = None


class Engine:
    def __init__(self, table: Table) -> None:
        self.table, self.layout = table, Layout(table)
        with deep_recursion():
            compiler = self.compiler = Compiler(table, self.layout)
            self.names = list(dict.fromkeys(line.name for line in table.all("rule")))
            self.starts = [
                Compiled(line, compiler.line(line), -1, Focus(0, False), None) for line in table.all("start")
            ]
            self.lines = [self._compiled(compiler, line) for line in [*table.all("halt"), *table.all("rule")]]
        self._explaining = cache(compiler.explaining)
        self._alone: dict[tuple[Line, int], Line] = {}
        # The lines that may match, by the control register's top: its shape if it is a word, and else its type.
        keys = [_key_of(each.line.left[self.layout.control].top) for each in self.lines]
        self.for_any = tuple(each for each, key in zip(self.lines, keys, strict=True) if key is None)
        self.by_head = {
            head: tuple(each for each, key in zip(self.lines, keys, strict=True) if key in (head, None))
            for head in keys
            if head
        }

    def _compiled(self, compiler: Compiler, line: Line) -> Compiled:
        if line.role == "halt":
            return Compiled(line, compiler.line(line), -1, self.layout.focus(line), None)
        role = next((role for role, names in self.table.roles.items() if line.name in names), None)
        role = role or ("jumps" if self.layout.replaces_the_dump(line) else None)
        return Compiled(line, compiler.line(line), self.names.index(line.name), self.layout.focus(line), role)

    def candidates(self, state: State) -> tuple[Compiled, ...]:
        head = state[self.layout.control]
        head = head[0] if type(head) is list else head
        return self.by_head.get(head.shape if type(head) is Word else type(head), self.for_any)

    def first_match(self, run: Scratch, lines: Any, state: State, more_fuel: int = 0) -> Found:
        for compiled in lines:
            try:
                if values := _with_fuel(run, compiled.run, state, MAX_FUEL + more_fuel):
                    return Found(compiled, values, run.made)
            except (Stuck, LimitReached) as fault:
                return Found(compiled, fault=fault.with_traceback(None))
        return Found(None)

    def explained(self, run: Scratch, line: Line, state: State) -> Miss | dict[str, Any]:
        with deep_recursion():
            explain = self._explaining(line)
        return _with_fuel(run, explain, state, MAX_FUEL)

    def fits(self, run: Scratch, line: Line, place: int, state: State) -> bool:
        """Says whether one register matches, whatever the others hold."""
        if (line, place) not in self._alone:
            left = tuple(node if at == place else Node(Kind.ANYTHING) for at, node in enumerate(line.left))
            self._alone[line, place] = replace(line, left=left, right=(), clauses=())
        return self._matches(run, self._alone[line, place], state)

    def fits_the_code(self, run: Scratch, line: Line, counter: int, state: State) -> bool:
        """Says whether the line is for the item that the counter points at."""
        if (line, -1) not in self._alone:
            left = tuple(node if at == counter else Node(Kind.ANYTHING) for at, node in enumerate(line.left))
            clauses = tuple(each for each in line.clauses if each.right and each.right.signature == ("code", 1))
            self._alone[line, -1] = replace(line, left=left, right=(), clauses=clauses)
        return self._matches(run, self._alone[line, -1], state)

    def _matches(self, run: Scratch, part: Line, state: State) -> bool:
        try:
            return not isinstance(self.explained(run, part, state), Miss)
        except (LimitReached, Stuck):
            return False
        except Unbound:  # it rests on the other registers
            return True


def _with_fuel(run: Scratch, function: Callable[[Scratch, State], Result], state: State, fuel: int) -> Result:
    """Most steps need little fuel. One that needs more starts again, as deep as it likes, and pays for its time."""
    run.made, run.fuel, run.unmatched = [], QUICK_FUEL, None
    try:
        return function(run, state)
    except (Costly, RecursionError):
        run.made, run.fuel, run.unmatched, run.dry_in, run.is_careful = [], fuel, None, "", True
    try:
        with deep_recursion():
            result = function(run, state)
    finally:
        run.is_careful, used = False, fuel - max(0, run.fuel)
        METER.pay(_BYTES_AN_ITEM * used, steps=used)
    if run.dry_in:
        raise LimitReached(f"the function {run.dry_in} has not ended within the limit of {fuel:,} calls for one step")
    return result


def _key_of(node: Node) -> object:
    return shape_of(*node.signature) if node.kind is Kind.WORD else _TYPES.get(node.kind)
