"""A machine's own functions as statements of its fused loop. What that assumes of them is checked here."""

import ast
import inspect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from textwrap import dedent
from typing import Any

from compiler.data import FALSE, TRUE
from compiler.operators import Operator
from machines.protocol import Machine, Rule
from machines.registers import Environment
from machines.values import Cell

_SHORTCUTS: dict[object, str] = {
    Machine.takes_else: "False if {0} is TRUE else True if {0} is FALSE else {call}({0})",
    Machine.lookup: "found if not {1} and type(found := {0}.value) is not Cell else {call}({0}, {1})",
}
_SMALL_SUMS = (
    "({1} - {2} if {0} is SUB else {1} + {2} if {0} is ADD else (TRUE if {1} <= {2} else FALSE) if {0} is LEQ"
    " else {call}[{0}]({1}, {2}))"
    " if type({1}) is int and type({2}) is int and 0 <= {1} and {1} < 2**29 and 0 <= {2} and {2} < 2**29"
    " else {call}[{0}]({1}, {2})"
)
_IN_SHORTCUTS = {
    "TRUE": TRUE,
    "FALSE": FALSE,
    "Cell": Cell,
    "ADD": Operator.ADD,
    "SUB": Operator.SUB,
    "LEQ": Operator.LEQ,
}


class CannotPaste(Exception):
    """A function is written in a way that pasting would change."""


class Paste(ast.NodeTransformer):
    """The statements read and set `registers`. They reach all else through `outside`, and `members` of the machine."""

    def __init__(self, machine: type[Machine], outside: dict[str, Any]) -> None:
        self.registers = [f"r{position}" for position in range(len(machine.registers))]
        self.members: set[str] = set()
        self._machine = machine
        self._outside = outside
        self._prefix = "local"
        self._locals: set[str] = set()
        self._settings: Counter[str] = Counter()  # how often each local is set
        self._aliases: dict[str, str] = {}
        self._known: dict[str, Any] = {}
        self._cases: Mapping[Rule, str] | None = None
        self._named: set[Rule] = set()

    def rule(self, rule: Rule) -> str:
        self._cases = None
        return self._text(rule.fire)

    def select(self, cases: Mapping[Rule, str]) -> tuple[str, set[Rule]]:
        """And the rules that it names, whose cases are pasted in."""
        self._cases = cases
        return self._text(self._machine.select), self._named

    def environment(self) -> str:
        """Like `select`, it sets `chosen`."""
        if self._machine.environment is Machine.environment:
            places = zip(self.registers, self._machine.registers, strict=True)
            return f"chosen = {next((name for name, each in places if isinstance(each, Environment)), None)}"
        self._cases = {}
        return self._text(self._machine.environment)

    def _text(self, function: Callable[..., Any], parameters: Sequence[str] = ("state",)) -> str:
        code = function.__code__
        self._locals = {*code.co_varnames, *code.co_cellvars}
        enclosed = zip(code.co_freevars, function.__closure__ or (), strict=True)
        self._known = function.__globals__ | {name: cell.cell_contents for name, cell in enclosed}
        (definition,) = ast.parse(dedent(inspect.getsource(function))).body
        assert isinstance(definition, ast.FunctionDef)
        _check(definition, parameters)
        names = (node for node in ast.walk(definition) if isinstance(node, ast.Name))
        self._settings, self._aliases = Counter(node.id for node in names if isinstance(node.ctx, ast.Store)), {}
        # `while True` is only there so that a `return` can leave it, as a `break`.
        once = self.visit(ast.While(ast.Constant(True), definition.body, []))
        return ast.unparse(ast.fix_missing_locations(once))

    def visit_Assign(self, node: ast.Assign) -> Any:
        """`s, e, c, d = state` takes each from its register."""
        pattern = node.targets[0]
        if not (_is_name(node.value, "state") and isinstance(pattern, ast.Tuple)):
            return self.generic_visit(node)
        statements = []
        for part, register in zip(pattern.elts, self.registers, strict=True):
            if _is_name(part, "_"):
                continue
            if isinstance(part, ast.Name) and self._settings[part.id] == 1:
                self._aliases[part.id] = register  # which keeps its value until the return
            else:
                statements.append(ast.Assign([self.visit(part)], ast.Name(register)))
        return statements

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        if _is_name(node.value, "state"):
            return ast.Name(self.registers[ast.literal_eval(node.slice)])
        return self.generic_visit(node)

    def visit_Return(self, node: ast.Return) -> Any:
        value = node.value or ast.Constant(None)
        if isinstance(value, ast.IfExp):
            branches = (self.visit_Return(ast.Return(each)) for each in (value.body, value.orelse))
            return [ast.If(self.visit(value.test), *branches)]
        if self._cases is not None and isinstance(rule := self._member(value), Rule):
            self._named.add(rule)
            return [*ast.parse(self._cases[rule]).body, ast.Break()]
        if self._cases is None and isinstance(value, ast.Call) and inspect.isfunction(self._member(value.func)):
            return self._helper(value)
        # All the new registers are worked out before any is set, since working one out may raise.
        parts = value.elts if self._cases is None and isinstance(value, ast.Tuple) else []
        written = zip(self.registers, map(self._written, parts), strict=False)
        results = ", ".join(self.registers) if self._cases is None else "chosen"
        changed = {name: text for name, text in written if text != name} or {results: self._written(value)}
        return [*ast.parse(f"{', '.join(changed)} = {', '.join(changed.values())}").body, ast.Break()]

    def _helper(self, call: ast.Call) -> list[ast.stmt]:
        """A rule may end in a call of one of the machine's methods, which is pasted too."""
        method: Any = self._member(call.func)
        inner, names = Paste(self._machine, self._outside), list(inspect.signature(method).parameters)[1:]
        inner.members, inner._prefix = self.members, self._prefix + method.__name__
        lines = [f"{inner._prefix}_{name} = {self._written(each)}" for name, each in zip(names, call.args, strict=True)]
        return [*ast.parse("\n".join([*lines, inner._text(method, names)])).body, ast.Break()]

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        """Rules, methods and tables do not change, so they are looked up once."""
        member = self._member(node)
        if isinstance(member, Rule):
            return ast.Name(f"rule_{member.number}")
        if inspect.isfunction(member) or (_is_name(node.value, "self") and node.attr == "by_name"):
            self.members.add(node.attr)
            return ast.Name(f"self_{node.attr}")
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        """Calling a record's class takes twice as long as making the record."""
        if shortcut := self._shortcut(node):
            return ast.Name(shortcut)
        is_global = isinstance(node.func, ast.Name) and node.func.id not in self._locals
        kind = self._known.get(ast.unparse(node.func)) if is_global and not node.keywords else None
        arguments = ", ".join(map(ast.unparse, node.args))
        if isinstance(kind, type) and "*" not in arguments:
            if len(getattr(kind, "_fields", ())) == len(node.args) > 0:
                parts = "".join(f"{self._written(each)}, " for each in node.args)
                return ast.Name(f"{self._kept('new', tuple.__new__)}({self._kept('kind', kind)}, ({parts}))")
            if is_dataclass(kind) and not hasattr(kind, "__post_init__"):
                maker = ast.Name(self._kept("make", _maker(kind)))
                return ast.Call(maker, [self.visit(each) for each in node.args], [])
        return self.generic_visit(node)

    def _shortcut(self, call: ast.Call) -> str | None:
        """For the few calls that most steps make: their usual case in line."""
        function, operands = call.func, list(call.args)
        if isinstance(function, ast.Subscript) and _is_name(function.value, "OPERATIONS") and len(operands) == 2:
            template, operands = _SMALL_SUMS, [function.slice, *operands]
        elif (template := _SHORTCUTS.get(self._member(function), "")) == "":
            return None
        callee = self._written(function.value if isinstance(function, ast.Subscript) else function)
        texts = [self._written(each) for each in operands]
        names = [text if text.isidentifier() else f"operand_{at}" for at, text in enumerate(texts)]
        pairs = zip(names, texts, strict=True)
        bound = "".join(f"({name} := {text}) is {name} and " for name, text in pairs if name != text)
        self._outside.update(_IN_SHORTCUTS)
        return f"({bound}({template.format(*names, call=callee)}))"

    def visit_Name(self, node: ast.Name) -> Any:
        """Each function keeps its own meaning of a name."""
        if node.id == "state":
            raise CannotPaste("a rule must use `state` only by unpacking or indexing it")
        if node.id != "self" and node.id in self._locals:
            return ast.Name(self._aliases.get(node.id) or f"{self._prefix}_{node.id}")
        return ast.Name(self._kept(node.id, self._known[node.id])) if node.id in self._known else node

    def _member(self, node: ast.expr) -> object:
        is_member = isinstance(node, ast.Attribute) and _is_name(node.value, "self")
        return getattr(self._machine, getattr(node, "attr", ""), None) if is_member else None

    def _written(self, node: ast.expr) -> str:
        return ast.unparse(self.visit(node))

    def _kept(self, word: str, value: object) -> str:
        self._outside[name := f"{word}_{id(value)}"] = value
        return name


def _maker(kind: Any) -> Callable[..., object]:
    """A function, which Python calls much sooner than it calls a class."""
    names = [each.name for each in fields(kind)]
    settings = "".join(f"made.{name} = {name}; " for name in names)
    found: dict[str, Any] = {"new": object.__new__, "kind": kind}
    exec(f"def make({', '.join(names)}): made = new(kind); {settings}return made", found)
    found["make"].__defaults__ = kind.__init__.__defaults__
    make: Callable[..., object] = found["make"]
    return make


def _is_name(node: ast.expr, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name


def _check(definition: ast.FunctionDef, parameters: Sequence[str]) -> None:
    inner = [node for statement in definition.body for node in ast.walk(statement)]
    in_loops = [node for loop in inner if isinstance(loop, ast.For | ast.While) for node in ast.walk(loop)]
    first, *others = [each.arg for each in definition.args.args]
    demands = {
        "name its parameters self and state": first in ("self", "_") and others == list(parameters),
        "not return from inside a loop": not any(isinstance(node, ast.Return) for node in in_loops),
        "define no function": not any(isinstance(node, ast.FunctionDef | ast.Lambda) for node in inner),
        "end in a return": isinstance(definition.body[-1], ast.Return | ast.Raise | ast.Try),
    }
    for demand, is_met in demands.items():
        if not is_met:
            raise CannotPaste(f"{definition.name} must {demand}")
