"""What the compiled lines of a table call on, and what they keep while they try one step."""

from collections.abc import Callable, Mapping, Sequence
from operator import and_, ge, gt, le, lt, or_
from typing import Any

from compiler.data import FALSE, TRUE, Symbol
from compiler.operators import Operator
from compiler.reals import Real, number_of
from compiler.terms import Apply, Const, Free, If, Lambda, LetRec, Primitive, Term, Var
from compiler.text.source import NOWHERE, Span
from machines.comparing import are_equal_atoms
from machines.primitives import OPERATIONS
from machines.protocol import Machine
from machines.tables.grammar.productions import Grammar
from machines.tables.grammar.substitution import Substitution, is_name
from machines.tables.syntax import SIGNS
from machines.tables.terms import FRESH, Bound, Let, Note, scope_of, substituted, unwrapped, wrapped
from machines.tables.values import DATA, EMPTY_MAP, FAIL, Key, Map, Word, cells, linked
from machines.values import Env, LimitReached, Stuck

ORDERS = {"<": lt, "≤": le, ">": gt, "≥": ge}
QUICK_FUEL = 200  # calls and items, which a step may use without any care for its depth or its time

NUMBERS = (int, Real)
_ON_TRUTHS: dict[str, Callable[[bool, bool], bool]] = {
    **dict.fromkeys(("and", "∧", "&&", "&"), and_),
    **dict.fromkeys(("or", "∨", "||"), or_),
    **dict.fromkeys(("not", "¬"), lambda a, _: not a),
}
# The signs of a grammar that name a primitive.
_NAMED = SIGNS | {"==": Operator.EQ, "%": Operator.REM, "mod": Operator.REM}
_NAMED |= dict.fromkeys(("/", "÷", "div"), Operator.DIV) | dict.fromkeys(("≠", "<>", *_ON_TRUTHS), Operator.EQ)


class Costly(Exception):
    """A step has used up its `QUICK_FUEL`, and is to be tried again with more."""


class Scratch:
    """Trying a line changes nothing but this. The machine numbers what was `made` only when the line fires."""

    __slots__ = (
        "code",
        "dry_in",
        "first_index",
        "fuel",
        "grammar",
        "is_careful",
        "labels",
        "machine",
        "made",
        "unmatched",
    )

    def __init__(self, machine: Machine, first_index: int, grammar: Grammar) -> None:
        self.machine = machine
        self.first_index = first_index
        self.grammar = grammar
        self.code: Sequence[Any] = ()  # of a program that is a list
        self.labels: Mapping[str, int] = {}
        self.fuel = QUICK_FUEL
        self.is_careful = False
        self.made: list[Any] = []  # environments, fresh variables, and the pairs that were substituted
        self.unmatched: tuple[str, tuple[Any, ...]] | None = None  # the first call that no equation has matched
        self.dry_in = ""  # the function where the fuel ran out

    def run_dry(self, function: str) -> Any:
        """Gives a failure, since an exception through a million calls would take far longer than their returns."""
        if not self.is_careful:
            raise Costly
        self.dry_in = self.dry_in or function
        return FAIL

    def spend(self, fuel: int) -> None:
        self.fuel -= fuel
        if self.fuel < 0:
            raise LimitReached("a value has grown too large to be worked on in one step") if self.is_careful else Costly

    def no_equation(self, function: str, arguments: tuple[Any, ...]) -> Any:
        self.unmatched = self.unmatched or (function, arguments)
        return FAIL

    def extended(self, value: Any, rest: Any) -> list[Any]:
        """Builds `value:rest`, where the rest is an environment."""
        if rest is not None and (type(rest) is not list or len(rest) < 4):
            return [value, rest]
        cell = [value, rest, None, rest[3] + 1 if rest else 0]
        self.made.append(cell)
        return cell

    def joined_environments(self, front: Any, rest: Any) -> Any:
        return self.joined(front, rest, True)

    def joined(self, front: Any, rest: Any, is_environment: bool = False) -> Any:
        items, most = [], self.fuel
        while type(front) is list and (most := most - 1) >= 0:
            items.append(front[0])
            front = front[1]
        self.fuel = most
        if front is not None:
            self.spend(0)
            return FAIL
        while items:
            rest = self.extended(items.pop(), rest) if is_environment else [items.pop(), rest]
        return rest

    def updated(self, base: Any, written: Any, value: Any) -> Any:
        if type(base) is not Map or (key := self._key(written)) is FAIL:
            return FAIL
        keys = base.keys if key in base.pairs else Key(key, written, base.keys)
        env = None
        if isinstance(written, Var) and written.index != FRESH and written.name and (base.env or not base.keys):
            binder = written.binder if type(written) is Bound else None
            env = Env(value, base.env, (written.name,), binder if type(binder) is Lambda else None, 0)
            self.made.append(env)
        has_names = base.has_names or type(written) is not Var or written.index != FRESH
        return Map(base.pairs.insert(key, value), keys, env, base.has_hidden or keys is base.keys, has_names)

    def without(self, base: Map, written: Any) -> Map:
        gone, found = self._key(written), EMPTY_MAP
        self.spend(len(base.pairs))
        for each, value in reversed(list(base.entries())):
            found = found if self._key(each) == gone else self.updated(found, each, value)
        return found

    def is_name(self, value: Any) -> bool:
        return is_name(value, self.grammar) or (type(value) is Var and value.index == FRESH)

    def length(self, items: Any) -> int:
        self.spend(count := sum(1 for _ in cells(items)))
        return count

    def taken(self, items: Any, low: Any, more: int, high: Any, further: int, is_ascending: bool) -> Any:
        """Gives a run from the top of a list, by its items' numbers, and the rest."""
        if (numbers := _numbers(plus(low, more), plus(high, further), is_ascending)) is None:
            return FAIL
        found = {}
        for number in numbers:
            if type(items) is not list:
                return FAIL
            found[number], items = items[:2]
        self.spend(len(found))
        return found, items

    def put(self, run: Any, low: Any, more: int, high: Any, further: int, up: bool, rest: Any, is_env: bool) -> Any:
        numbers = _numbers(plus(low, more), plus(high, further), up)
        if numbers is None or not all(number in run for number in numbers):
            return FAIL
        return self.joined(linked([run[number] for number in numbers]), rest, is_env)

    def are_all(self, is_one: Callable[["Scratch", Any], bool], run: dict[int, Any]) -> bool:
        return all([is_one(self, each) for each in run.values()])  # noqa: C419

    def agree(self, run: dict[int, Any], other: dict[int, Any]) -> bool:
        return all(self.are_equal(run[number], other[number]) for number in run.keys() & other.keys())

    def unwound(self, term: Any) -> tuple[Any, Any]:
        """Gives what is applied, and a list of all its operands."""
        operands = None
        while type(term) is Apply:
            self.spend(1)
            term, operands = unwrapped(term.function), [unwrapped(term.arguments[0]), operands]
        return term, operands

    def looked_up(self, base: Any, key: Any) -> Any:
        if type(base) is Map:
            return base.pairs.get(self._key(key), FAIL)
        key = key.value if type(key) is Const else key
        steps = key - self.first_index if isinstance(key, int) else key.index if isinstance(key, Var) else -1
        if steps > QUICK_FUEL:
            self.spend(min(steps, 1_000_000))
        while steps > 0 and type(base) is list:
            base, steps = base[1], steps - 1
        return base[0] if steps == 0 and type(base) is list else FAIL

    def _key(self, value: Any) -> Any:
        if isinstance(value, Var | Free):
            return value.name or (value.index,)  # type: ignore[union-attr]
        value = value.value if isinstance(value, Const) else value
        if type(value) is Word:
            self.spend(1)
            keys = [self._key(part) for part in value.parts]
            return FAIL if FAIL in keys else (value.shape, *keys)
        return ("", value.atom) if type(value) is Symbol else value if isinstance(value, int | Operator) else FAIL

    def fresh(self) -> Var:
        """Makes l1, L2…, with primes if the program has that name."""
        number = self.machine.clock.cells + 1 + sum(type(each) is Var for each in self.made)
        name, program = f"L{number}", self.machine.program
        while name in program.bound_names or name in program.free_names:
            name += "′"
        self.made.append(variable := Var(NOWHERE, name, FRESH))
        return variable

    def substitute(self, target: Any, variable: Any, value: Any) -> Any:
        is_own = is_name(variable, self.grammar) and bool(self.grammar.productions)
        if not (is_own or (isinstance(variable, Var) and variable.name)):
            return FAIL
        self.made.append((variable, value))
        try:
            if is_own:
                return Substitution(self.grammar, self.spend).substituted(target, variable.shape.name, value)
            if type(target) is not list:
                return substituted(target, variable.name, value, self.spend)
            changed = None
            for cell in reversed(list(cells(target))):
                self.spend(1)
                changed = [substituted(cell[0], variable.name, value, self.spend), changed]
            return changed
        except RecursionError:
            raise Costly from None

    def truth(self, value: Any) -> bool | None:
        value = value.value if type(value) is Const else value
        return not self.machine.takes_else(value) if isinstance(value, DATA) else None

    def are_equal(self, first: Any, second: Any) -> bool:
        pending = [(first, second)]
        while pending:
            a, b = (each.value if isinstance(each, Const) else each for each in pending.pop())
            if a is b:
                continue
            self.spend(1)
            if isinstance(a, Var) and isinstance(b, Var):
                if a.name != b.name if a.name and b.name else a.index != b.index:
                    return False
            elif isinstance(a, int | Symbol):
                if not are_equal_atoms(a, b):
                    return False
            elif type(a) is not type(b) or _outline(a) != _outline(b):
                return False
            else:
                pending += zip(_parts(a), _parts(b), strict=True) if type(a) is not Map else self._paired(a, b)
        return True

    def _paired(self, a: Map, b: Map) -> list[tuple[Any, Any]]:
        self.spend(len(a.pairs))
        return [(value, b.pairs.get(key, FAIL)) for key, value in a.pairs.items()]

    def index(self, number: Any, at: Term | None) -> Any:
        number = number.value if type(number) is Const else number
        if not isinstance(number, int) or number < self.first_index:
            return FAIL
        variable = Var(_span(at), "", number - self.first_index)
        variable.note = Note(scope_of(at))
        return variable

    def applied(self, head: Any, operand: Any, at: Term | None) -> Any:
        """Computes `o(a)` or `E(x)`."""
        return primitive(head, (operand,), at) if type(head) is Operator else self.looked_up(head, operand)


def _outline(value: Any) -> object:
    """Gives what two equal values share, besides their type and their parts."""
    match value:
        case Word():
            return value.shape
        case Map():
            return len(value.pairs)
        case Lambda() | LetRec():
            return value.params
        case Primitive():
            return value.general or value.operator
        case Free():
            return value.name
    return isinstance(value, Term | list | tuple) or id(value)


def _parts(value: Any) -> Any:
    return value.parts if type(value) is Word else value.children() if isinstance(value, Term) else value[:2]


def _span(at: Term | None) -> Span:
    return at.span if at else NOWHERE


def plus(number: Any, more: int) -> Any:
    number = number.value if type(number) is Const else number
    return number + more if isinstance(number, int) else None


def _numbers(low: int | None, high: int | None, is_ascending: bool) -> range | None:
    if low is None or high is None or high < low - 1:
        return None
    return range(low, high + 1) if is_ascending else range(high, low - 1, -1)


def rewound(function: Any, operands: Any, at: Term | None) -> Any:
    for cell in cells(operands):
        function = application(function, cell[0], False, at)
    return function


def arguments(run: Scratch, at: Term | None) -> Any:
    return linked(run.machine.program.arguments)


def code(run: Scratch, at: Term | None, number: Any) -> Any:
    number = plus(number, 0)
    return (
        run.code[number] if number is not None and 0 <= number < len(run.code) else run.no_equation("code", (number,))
    )


def position(run: Scratch, at: Term | None, label: Any) -> Any:
    name = label.shape.name if type(label) is Word else str(plus(label, 0))
    return run.labels[name] if name in run.labels else run.no_equation("position", (label,))


def delta(operator: Any, a: Any, b: Any = FAIL) -> Any:
    if type(operator) is Word and operator.shape.name in _NAMED:
        sign, a, b = operator.shape.name, *(each.value if type(each) is Const else each for each in (a, b))
        if sign in _ON_TRUTHS:
            if not all(each is TRUE or each is FALSE or each is FAIL for each in (a, b)):
                raise Stuck("{0} needs truth values, and has {1}", operator, b if a in (TRUE, FALSE) else a)
            return TRUE if _ON_TRUTHS[sign](a is TRUE, b is TRUE) else FALSE
        if sign in ("≠", "<>"):
            return FALSE if delta(Operator.EQ, a, b) is TRUE else TRUE
        operator = _NAMED[sign]
    if type(operator) is not Operator:
        raise Stuck("δ needs a primitive first, but {0} is not one", operator)
    if operator.arity != 2 - (b is FAIL):
        raise Stuck(f"{{0}} takes {'one operand' if operator.arity == 1 else 'two operands'}", operator)
    a = a.value if type(a) is Const else a
    return OPERATIONS[operator](a) if b is FAIL else OPERATIONS[operator](a, b.value if type(b) is Const else b)


def holds(order: Callable[[Any, Any], bool], a: Any, b: Any) -> bool:
    a, b = a.value if type(a) is Const else a, b.value if type(b) is Const else b
    return isinstance(a, NUMBERS) and isinstance(b, NUMBERS) and order(number_of(a), number_of(b))


def is_free(value: Any) -> bool:
    return type(value) is Free or (
        type(value) is Word and type(value.origin) is Free and value.origin.name == value.shape.name
    )


def bound_by(binder: Lambda | LetRec) -> Bound:
    return Bound(binder.span, binder.params[0], 0, binder)


def primitive(operator: Any, operands: tuple[Any, ...], at: Term | None) -> Any:
    if type(operator) is not Operator or operator.arity != len(operands):
        return FAIL
    return _placed(Primitive(_span(at), operator, tuple([wrapped(each) for each in operands])), at)


def application(function: Any, operand: Any, is_normal: bool, at: Term | None) -> Term:
    return _placed(Apply(_span(at), wrapped(function), (wrapped(operand),), is_normal), at)


def conditional(test: Any, then: Any, otherwise: Any, at: Term | None) -> Term:
    return _placed(If(_span(at), wrapped(test), wrapped(then), wrapped(otherwise)), at)


def function(variable: Any, body: Any, at: Term | None) -> Any:
    """Makes a λ, which keeps the place and the name of the one that its variable comes from."""
    if not isinstance(variable, Var):
        return FAIL
    if type(variable) is Bound and type(binder := variable.binder) is Lambda:
        return binder if unwrapped(binder.body) is body else _placed(binder.with_children([wrapped(body)]), binder)
    return _placed(Lambda(_span(at), (variable.name,), wrapped(body)), at)


def nameless_function(body: Any, at: Term | None) -> Term:
    scope = scope_of(body) if isinstance(body, Term) else None
    if scope and scope.function and scope.function.body is body:
        return scope.function
    return _placed(Lambda(_span(at), ("",), wrapped(body)), at)


def definition(variable: Any, value: Any, body: Any, is_recursive: bool, at: Term | None) -> Any:
    if not isinstance(variable, Var):
        return FAIL
    span, names = variable.span if type(variable) is Bound else _span(at), (variable.name,)
    if is_recursive:
        return _placed(LetRec(span, names, (wrapped(value),), wrapped(body)), at)
    return _placed(Let(span, Lambda(span, names, wrapped(body), None, "let"), (wrapped(value),)), at)


def _placed(term: Term, at: Term | None) -> Term:
    term.note = Note(scope_of(at))
    return term
