"""A faster loop for long runs, made from the very same rules. No machine needs this file to be understood.

Calling `select` and then a rule costs more than most rules do. So for a long run their source is pasted
into one function, with a local variable for each register:

    for each step:
        <select, with `chosen = …` for each `return`>
        if chosen is <the most frequent rule>:
            if it is watched and the test holds: break
            <the rule, with `r0, r1, … = …` for each `return`>
        elif …

The loop only ever stops between two steps. The end or an exception is then met again by the plain rules in `stepping`.
An exception that they do not raise too is reported as a fault.

What pasting assumes of a rule is checked when the loop is made. A machine that is loaded from outside gets none.
"""

import ast
import inspect
from collections.abc import Callable, Sequence
from textwrap import dedent, indent
from typing import Any

from machines.protocol import Machine, Rule, State, is_built_in

# (machine, state, counts, watched, test, step, stop) → the state, the counts, whether the test held, what was raised
Loop = Callable[
    [Machine, State, list[int], Sequence[bool], Callable[[int, State, Rule], bool], int, int],
    tuple[State, list[int], bool, Exception | None],
]

_loops: dict[type[Machine], Loop | None] = {}
_FRAME = """
def loop(self, state, counts, watched, test, step, stop):
    {registers} = state
    {counts} = counts
    {watched} = watched
    {rules} = self.rules
    try:
        for step in range(step, stop):
{select}
{cases}
            else:
                return ({registers}), [{counts}], False, None
        else:
            return ({registers}), [{counts}], False, None
    except Exception as failure:
        return ({registers}), [{counts}], False, failure
    return ({registers}), [{counts}], True, None
"""
_CASE = """
{keyword} chosen is rule_{number}:
    if watched_{number} and test(step, ({registers}), chosen):
        break
{body}
    count_{number} += 1"""


class CannotPaste(Exception):
    """A rule is written in a way that pasting would change."""


def fused_loop(machine: type[Machine], counts: Sequence[int]) -> Loop | None:
    """The machine's loop, if it can have one. `counts` says which rules to look for first."""
    if machine not in _loops:
        try:
            _loops[machine] = fuse(machine, counts) if is_built_in(machine) and len(machine.registers) > 1 else None
        except OSError:  # installed without its source
            _loops[machine] = None
    return _loops[machine]


def fuse(machine: type[Machine], counts: Sequence[int]) -> Loop:
    registers = [f"r{position}" for position in range(len(machine.registers))]
    outside: dict[str, Any] = {}
    state, cases = ", ".join(registers) + ",", ""
    for rule in sorted(machine.rules, key=lambda rule: -counts[rule.number]):
        body = indent(_Paste(rule.fire, registers, registers, outside).text(), " " * 4)
        cases += _CASE.format(keyword="elif" if cases else "if", number=rule.number, body=body, registers=state)
    source = _FRAME.format(
        registers=state,
        select=indent(_Paste(machine.select, registers, ["chosen"], outside).text(), " " * 12),
        cases=indent(cases, " " * 12),
        **{
            plural: "".join(f"{word}_{rule.number}, " for rule in machine.rules)
            for plural, word in (("counts", "count"), ("watched", "watched"), ("rules", "rule"))
        },
    )
    exec(compile(source, f"<{machine.name}>", "exec"), outside)
    loop: Loop = outside["loop"]
    return loop


def _check(definition: ast.FunctionDef) -> None:
    loops = [node for node in ast.walk(definition) if isinstance(node, ast.For | ast.While)]
    inner = [node for statement in definition.body for node in ast.walk(statement)]
    faults = {
        "name its parameters self and state": [each.arg for each in definition.args.args]
        not in (["self", "state"], ["_", "state"]),
        "not return from inside a loop": any(type(node) is ast.Return for loop in loops for node in ast.walk(loop)),
        "define no function": any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in inner),
        "end in a return": not isinstance(definition.body[-1], ast.Return | ast.Raise | ast.Try),
    }
    for demand, is_broken in faults.items():
        if is_broken:
            raise CannotPaste(f"{definition.name} must {demand}")


class _Paste(ast.NodeTransformer):
    """The body of a function of `self` and `state`, as statements that read `registers` and set `results`."""

    def __init__(
        self, function: Callable[..., Any], registers: list[str], results: list[str], outside: dict[str, Any]
    ) -> None:
        self._function = function
        self._registers = registers
        self._results = results
        self._outside = outside
        code = function.__code__
        self._locals = {*code.co_varnames, *code.co_cellvars}
        enclosed = zip(code.co_freevars, function.__closure__ or (), strict=True)
        self._known = function.__globals__ | {name: cell.cell_contents for name, cell in enclosed}

    def text(self) -> str:
        (definition,) = ast.parse(dedent(inspect.getsource(self._function))).body
        assert isinstance(definition, ast.FunctionDef)
        _check(definition)
        # `while True` is only there so that a `return` can leave it, as a `break`.
        once = self.visit(ast.While(ast.Constant(True), definition.body, []))
        return ast.unparse(ast.fix_missing_locations(once))

    def visit_Assign(self, node: ast.Assign) -> Any:
        """`s, e, c, d = state` takes each from its register."""
        pattern = node.targets[0]
        if not (self._is_state(node.value) and isinstance(pattern, ast.Tuple)):
            return self.generic_visit(node)
        parts = zip(pattern.elts, self._registers, strict=True)
        return [ast.Assign([self.visit(part)], ast.Name(register)) for part, register in parts]

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        if self._is_state(node.value):
            return ast.Name(self._registers[ast.literal_eval(node.slice)])
        return self.generic_visit(node)

    def visit_Return(self, node: ast.Return) -> Any:
        """All the new registers are worked out before any is set, since working one out may raise."""
        assert node.value is not None
        value = self.visit(node.value)
        if not (isinstance(value, ast.Tuple) and len(value.elts) == len(self._results)):
            return [*ast.parse(f"{', '.join(self._results)} = {ast.unparse(value)}").body, ast.Break()]
        lines = [f"new_{result} = {ast.unparse(part)}" for result, part in zip(self._results, value.elts, strict=True)]
        lines += [f"{result} = new_{result}" for result in self._results]
        return [*ast.parse("\n".join(lines)).body, ast.Break()]

    def visit_Name(self, node: ast.Name) -> Any:
        """Each function keeps its own meaning of a name."""
        if node.id == "self":
            return node
        if node.id == "state":
            raise CannotPaste(f"{self._function.__name__} must use state only by unpacking or indexing it")
        if node.id in self._locals:
            return ast.Name(f"local_{node.id}")
        if node.id not in self._known:
            return node  # a built-in
        name = f"{node.id}_{id(self._known[node.id])}"
        self._outside[name] = self._known[node.id]
        return ast.Name(name)

    def _is_state(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and node.id == "state"
