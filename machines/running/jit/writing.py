"""SECD code as Python, by running it once on symbols: S becomes local variables, SEL an `if`, and AP a call.

FIB's body becomes, in short:

    def code(outer, a0, t0):
        if t0 > limit: return unwind(…)
        if a0 <= k1:
            t = t0 + ⟨LD LDC LEQ SEL LD JOIN RTN⟩
            return a0
        …
        v5 = with_1[v4.code](v4.env, v2, t0 + ⟨LD LDC LEQ SEL … AP⟩)
        if v5 is None: return unwind(…)

A tally goes into each call, and comes out in `t`. `unwind` gives None, so then each caller deoptimizes in turn. Code
also deoptimizes before any instruction that it cannot take, or that is watched. Nothing of the program is in the text:
constants and names reach it as the values of `k1`, `k2`…
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.data import NIL
from compiler.operators import Operator
from compiler.terms import Lambda
from compiler.text.source import Span
from machines.primitives import OPERATIONS
from machines.running.jit.operands import Operand, in_line, is_huge, truth
from machines.running.stop_conditions import ArgumentFilter
from machines.running.tally import CALL, ENVIRONMENT, MASK
from machines.values import Closure

# These keep within what Python compiles, and soon.
_MOST_INSTRUCTIONS, _MOST_NESTED, _MOST_STACKED, _FURTHEST = 1500, 60, 40, 300
FORGOTTEN = object()  # what a variable that is kept with this value goes back to at each run
_USING_THE_TOP_UP = {"ADD", "SUB", "MUL", "DIV", "REM", "EQ", "LEQ", "ATOM", "SEL"}


class Variant(NamedTuple):
    """What the code does besides running."""

    tallies: Mapping[str, int]  # for each instruction that it may take
    argument_filters: tuple[ArgumentFilter, ...]  # with any, it stops in each environment that `env_filter` holds for
    regions: tuple[Span, ...]  # of the source, which it leaves to the rules
    tracks_max_depth: bool  # it keeps `deepest`
    checks_returns: bool  # it can run out of fuel at a return too, and not only at a call
    marked: type | None  # it passes each new value of this kind through `mark`


class _Branch(NamedTuple):
    then: Instruction | None
    start: "_Path"
    result: str  # the variable for its value, or "" if only the return follows


@dataclass
class _Path:
    """The symbolic state, on one way through the code."""

    e: str  # "own" for the environment of this call, which is made only if it is needed
    below: str  # the part of S that was there before
    stack: tuple[Operand, ...] = ()
    branches: tuple[_Branch, ...] = ()
    counted: str = "t0"  # the latest tally,
    pending: int = 0  # and what has been fired since
    loaded: dict[object, str] = field(default_factory=dict)
    indent: int = 1


class FunctionWriter:
    """Writes one function. `keep` gives the name by which it can reach a value, and `table` that of a table of code."""

    def __init__(self, variant: Variant, keep: Callable[[object], str], table: Callable[[int | None], str]) -> None:
        self._variant = variant
        self._keep = keep
        self._table = table
        self._lines: list[str] = []
        self._globals = ["t", "deepest", "writes"]
        self._numbers = count(1)
        self._own = "None"  # an expression for the environment of this call
        self._frame = Operand("")
        self._is_resumed = False
        self._depth = ", depth" if variant.tracks_max_depth else ""
        self.size = 0

    def called(self, code: Instruction, term: Lambda, arity: int | None) -> str:
        """Writes the function that AP calls, with so many arguments, or with None a list of them."""
        names = tuple(f"a{n}" for n in range(1 if arity is None else arity))
        self._frame = Operand("a0") if arity is None else Operand(_list_of(names, "NIL"), items=names)
        made = f"Env({self._frame.text}, outer, {self._keep(term.params)}, {self._keep(term)}, labels + (t0 & {MASK}))"
        self._own = f"(own := own or {made})"
        path = _Path("own", "None", pending=CALL if term.role == "function" else 0)
        self._say(path, "own = None")
        if self._variant.tracks_max_depth and term.role == "function":
            self._say(path, "if (depth := depth + 1) > deepest: deepest = depth")
        if self._is_in_a_region(term.span) or self._is_in_a_region(term.body.span):
            self._say(path, self._deoptimize(code, path))
        return self._text(", ".join(["outer", *names]), code, path, self._argument_test(term))

    def _argument_test(self, term: Lambda) -> str:
        """Gives a test of the arguments, which is false only if the environment's filter would be."""
        arguments, tests = dict(zip(term.params, self._frame.items or (), strict=False)), []
        for each in self._variant.argument_filters:
            if each.function not in (None, term.name):
                continue
            if each.variable not in arguments or term.params.count(each.variable) > 1:
                return "True"
            x = arguments[each.variable]
            tests.append(f"not isinstance({x}, int) or {self._keep(each.compare)}({x}, {self._keep(each.number)})")
        return " or ".join(tests) or "False"

    def tied(self, code: Instruction) -> str:
        """Writes the function that RAP calls."""
        return self._text("e", code, _Path("e", "None"))

    def resumed(self, code: Instruction) -> str:
        """Writes a function from a real state to the one after the JOINs and the RTN that take from the real D."""
        self._is_resumed = True
        return self._text("s, e, d", code, _Path("e", "s"))

    def _text(self, parameters: str, code: Instruction, path: _Path, argument_test: str = "True") -> str:
        self._check(code, path, "t0 > limit and is_spent()", argument_test=argument_test)
        self._run(code, path)
        return "\n".join(
            [f"def code({parameters}, t0{self._depth}):", f" global {', '.join(self._globals)}", *self._lines]
        )

    def _run(self, c: Any, path: _Path) -> None:
        while self._can_take(c, path):
            self.size += 1
            path.pending += self._variant.tallies[c.op]
            if c.op == "SEL":
                if not self._select(c, path):
                    return
            elif c.op == "JOIN" and path.branches:
                branch, path.branches = path.branches[-1], path.branches[:-1]
                if branch.result:
                    self._say(path, f"{branch.result} = {self._pop(path).text}; t = {_tally(path)}")
                    return
                c = branch.then
                continue
            elif c.op == "LD" and c.operand[0] and self._can_take(c.next, path) and c.next.op == "AP":
                self._ap_by_name(c, path)
                c = c.next
            elif c.op in ("JOIN", "RTN"):
                self._leave(c, path)
                return
            else:
                getattr(self, f"_{c.op.lower()}", self._primitive)(c, path)
            c = c.next
        self._say(path, self._deoptimize(c, path))

    def _can_take(self, c: Any, path: _Path) -> bool:
        if not c or c.op not in self._variant.tallies or self.size >= _MOST_INSTRUCTIONS:
            return False
        if self._is_in_a_region(c.span):
            return False
        if c.op == "JOIN" and path.branches and path.branches[-1].result:
            start = path.branches[-1].start
            is_one_more = bool(path.stack) and path.stack[:-1] == start.stack and path.below == start.below
            return is_one_more and path.e == start.e
        if c.op == "JOIN":
            return bool(path.branches) or self._is_resumed
        if c.op == "RTN":
            return not path.branches
        is_far = c.op == "LD" and not (min(c.operand) >= 0 and sum(c.operand) < _FURTHEST)
        return not is_far and len(path.branches) < _MOST_NESTED and len(path.stack) < _MOST_STACKED

    def _is_in_a_region(self, span: Span) -> bool:
        return any(region.start <= span.start <= region.end for region in self._variant.regions)

    def _ld(self, c: Instruction, path: _Path) -> None:
        (m, n), items = c.operand, self._frame.items
        if path.e == "own" and not m and items and n < len(items):
            self._push(path, Operand(items[n]))
            return
        if path.e == "own" and not m:
            frame = self._frame.text
        elif not (frame := path.loaded.get((path.e, m), "")):
            frame = path.loaded[path.e, m] = self._name(path, f"{_link(path, m)}.value")
            self._say(path, f"if type({frame}) is Cell: {frame} = {frame}.value if {frame}.written <= writes else None")
        self._push(path, Operand(self._once(path, f"{frame}{'[1]' * n}[0]")))

    def _ldc(self, c: Instruction, path: _Path) -> None:
        kind = int if isinstance(c.operand, int) else type(c.operand)
        self._make(c, path, Operand(self._keep(c.operand), kind, c.operand, () if c.operand is NIL else None))

    def _ldf(self, c: Instruction, path: _Path) -> None:
        e = self._real(path)
        text = f"Closure({self._keep(c.about)}, {e}, {self._keep(c.blocks[0])})"
        self._make(c, path, Operand(text, Closure, function=(c, e)))

    def _cons(self, c: Instruction, path: _Path) -> None:
        first, rest = self._named(path, self._pop(path)), self._pop(path)
        if rest.items is not None and len(rest.items) < _MOST_STACKED:
            self._make(c, path, Operand(f"({first.text}, {rest.text})", tuple, items=(first.text, *rest.items)))
        else:
            self._make(c, path, Operand(self._name(path, f"({first.text}, {rest.text})"), tuple))

    def _primitive(self, c: Instruction, path: _Path) -> None:
        operator = c.operand if c.op == "PRIM" else Operator[c.op]
        operands = [self._pop(path) for _ in range(operator.arity)][::-1]
        operands = [each if each.truth else self._named(path, each) for each in operands]
        operator = Operator.NUMBER_EQ if c.op == "EQ" and c.about else operator  # which leaves all else to the rule
        call = f"{self._keep(OPERATIONS[operator])}({', '.join(each.text for each in operands)})"
        value = in_line(operator, operands[0], operands[-1]) or Operand(call)
        if not value.truth:
            value = value._replace(text=self._name(path, value.text))
        elif not (c.next and c.next.op == "SEL"):
            value = truth(self._name(path, value.truth))
        if value.kind is int:
            self._say(path, f"if {is_huge(value.text, operator, operands[-1])}: raise GivenUp")
        if operator.takes_apart:
            self._push(path, value)
        else:
            self._make(c, path, value)

    def _select(self, c: Instruction, path: _Path) -> bool:
        """Says whether the branches meet again."""
        value = self._pop(path)
        x = value.truth or self._named(path, value).text
        test = value.truth or f"{x} is TRUE or ({x} is not FALSE and not takes_else({x}))"
        is_join = c.next and c.next.op == "JOIN"
        is_last = not (path.branches and path.branches[-1].result) if is_join else c.next and c.next.op == "RTN"
        branch = _Branch(c.next, replace(path), "" if is_last else f"v{next(self._numbers)}")
        for head, block in zip((f"if {test}:", "else:"), c.blocks, strict=True):
            self._say(path, head)
            inner = replace(path, branches=(*path.branches, branch), loaded=dict(path.loaded), indent=path.indent + 1)
            self._run(block, inner)
        self._go_on(path, branch.result)
        return not is_last

    def _ap(self, c: Instruction, path: _Path) -> None:
        f, (table, arguments) = self._pop(path), self._arguments(path)
        if f.function:
            code, outer = f"{table}[{self._keep(f.function[0].blocks[0])}]", f.function[1]
        else:
            name = self._named(path, f).text
            code, outer = self._once(path, f"{table}[{name}.code]"), f"{name}.env"
        self._call(c, path, code, [outer, *arguments])

    def _ap_by_name(self, c: Any, path: _Path) -> None:
        """Writes LD and AP. The function is looked up again only when its frame is another than the last time."""
        table, arguments = self._arguments(path)
        seen, code, outer = (self._keep(FORGOTTEN) for _ in range(3))
        self._globals += seen, code, outer
        self._say(path, f"if {(link := _link(path, c.operand[0]))} is not {seen}:")
        self._ld(c, inner := replace(path, loaded={}, indent=path.indent + 1))
        f = self._pop(inner).text
        self._say(inner, f"{code}, {outer}, {seen} = {table}[{f}.code], {f}.env, {link}")
        path.pending += self._variant.tallies["AP"]
        self._call(c.next, path, code, [outer, *arguments])

    def _arguments(self, path: _Path) -> tuple[str, Sequence[str]]:
        """Gives the table of the code that takes AP's arguments, and their texts."""
        path.pending += ENVIRONMENT
        items = (arguments := self._pop(path)).items
        return (self._table(None), [arguments.text]) if items is None else (self._table(len(items)), items)

    def _dum(self, c: Instruction, path: _Path) -> None:
        path.pending += ENVIRONMENT
        names, label = self._keep(c.about.params if c.about else ()), f"labels + ({_tally(path)} & {MASK})"
        outer = self._real(path)
        path.e = self._name(path, f"Env(new_cell(Cell), {outer}, {names}, None, {label})")
        path.loaded["outside", path.e] = outer
        self._check(c.next, path)

    def _rap(self, c: Instruction, path: _Path) -> None:
        f, values, e = self._named(path, self._pop(path)).text, self._pop(path), self._real(path)
        self._say(path, f"writes = fill({f}, {e}, {values.text})")
        path.e = path.loaded.get(("outside", e)) or self._name(path, f"{e}.outer")
        self._call(c, path, f"tied[{f}.code]", [e])
        self._check(c.next, path)

    def _call(self, c: Instruction, path: _Path, code: str, arguments: list[str]) -> None:
        result = self._name(path, f"{code}({', '.join(arguments)}, {_tally(path)}{self._depth})")
        self._say(path, f"if {result} is None: return {self._unwound(c, path)}")
        self._go_on(path, result)
        if self._variant.checks_returns:
            self._say(path, f"if t > limit and is_spent(): return {self._unwound(c.next, path)}")

    def _go_on(self, path: _Path, result: str) -> None:
        path.counted, path.pending = "t", 0
        self._push(path, Operand(result))

    def _leave(self, c: Instruction, path: _Path) -> None:
        tallies, back = self._variant.tallies, "(s, e, c, machine.frame), d = d; return (x, s), e, c, d"
        if c.op == "RTN":
            value = self._pop(path).text
            self._say(
                path, f"t = {_tally(path)}; " + (f"x = {value}; {back}" if self._is_resumed else f"return {value}")
            )
            return
        self._say(path, f"t = {_tally(path)}; s = {_stack(path)}; (c,), d = d")
        if not self._variant.regions:  # where the code on D comes from is not known here
            self._say(path, f"while c.op == 'JOIN': t += {tallies['JOIN']}; (c,), d = d")
            if "RTN" in tallies:
                self._say(path, f"if c.op == 'RTN': t += {tallies['RTN']}; x = s[0]; {back}")
        self._say(path, f"return s, {path.e}, c, d")

    def _check(self, c: Instruction | None, path: _Path, *reasons: str, argument_test: str = "True") -> None:
        """Writes the tests for where E has just changed."""
        if self._variant.argument_filters:
            reasons += (f"({argument_test}) and env_filter({self._environment(path)})",)
        if reasons:
            self._say(path, f"if {' or '.join(reasons)}: {self._deoptimize(c, path)}")

    def _deoptimize(self, c: Instruction | None, path: _Path) -> str:
        return f"t = {_tally(path)}; return {self._unwound(c, path)}"

    def _unwound(self, c: Instruction | None, path: _Path) -> str:
        place = self._keep((c, tuple(branch.then for branch in path.branches)))
        return f"unwind(({self._own}, t0, {place}, {path.e}, {_stack(path)}))"

    def _make(self, c: Instruction, path: _Path, value: Operand) -> None:
        kind = self._variant.marked
        if kind and value.kind in (None, kind) and not (c.next and c.next.op in _USING_THE_TOP_UP):
            value = Operand(self._name(path, value.text), value.kind)
            is_like = f"{value.text} == look" if kind is int else f"type({value.text}) is {self._keep(kind)}"
            self._say(path, f"if {is_like}: {value.text} = mark({value.text}, {_tally(path)})")
        self._push(path, value)

    def _environment(self, path: _Path) -> str:
        return self._own if path.e == "own" else path.e

    def _real(self, path: _Path) -> str:
        if path.e == "own":
            self._once(path, self._own)
        return path.e

    def _push(self, path: _Path, value: Operand) -> None:
        path.stack += (value,)

    def _pop(self, path: _Path) -> Operand:
        if path.stack:
            value, path.stack = path.stack[-1], path.stack[:-1]
            return value
        cell = self._name(path, path.below)
        path.below = self._name(path, f"{cell}[1]")
        return Operand(self._name(path, f"{cell}[0]"))

    def _named(self, path: _Path, value: Operand) -> Operand:
        return value if value.text.isidentifier() else Operand(self._name(path, value.text), value.kind)

    def _once(self, path: _Path, text: str) -> str:
        if text not in path.loaded:
            path.loaded[text] = self._name(path, text)
        return path.loaded[text]

    def _name(self, path: _Path, text: str) -> str:
        self._say(path, f"{(name := f'v{next(self._numbers)}')} = {text}")
        return name

    def _say(self, path: _Path, line: str) -> None:
        self._lines.append(" " * path.indent + line)


def _tally(path: _Path) -> str:
    return f"{path.counted} + {path.pending}" if path.pending else path.counted


def _link(path: _Path, links: int) -> str:
    return "outer" + ".outer" * (links - 1) if path.e == "own" else path.e + ".outer" * links


def _stack(path: _Path) -> str:
    return _list_of(tuple(value.text for value in reversed(path.stack)), path.below)


def _list_of(items: tuple[str, ...], end: str) -> str:
    return "".join(f"({item}, " for item in items) + end + ")" * len(items)
