"""What can reach each place of a program, worked out as type inference does it: by merging.

Two places between which a value can move fall into one `Kind`. That is coarse, but takes about linear time,
and is enough to tell which comparisons only ever see numbers, and which functions can meet which calls.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from compiler.faults import FaultKind
from compiler.limits import tick
from compiler.operators import ARITHMETIC, GIVING_AN_ATOM, KEEPING_FRACTIONS, MAKING_FLOATS, ON_NUMBERS, Operator
from compiler.passes.scope import Scope
from compiler.reals import Real
from compiler.records import Record
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Delay,
    If,
    Lambda,
    LetRec,
    Primitive,
    Spread,
    Term,
    Then,
    Try,
    Var,
    Variadic,
    compound_subterms,
    let_binder,
)
from compiler.text.source import Source

_CAR, _CDR, _ARGUMENTS, _RESULT, _INSIDE, _DELAYED = "car", "cdr", "arguments", "result", "inside", "delayed"
_LEAVES = (Var, Const)
_HALVES = {Operator.CAR: _CAR, Operator.CDR: _CDR}
_TUPLES = {Operator.TUPLE, Operator.WIDEN}
_STRUCTURAL = {Operator.CONS, Operator.CONSTRUCT, Operator.FIELD, Operator.PART}
_ON_RECORDS = {Operator[name] for name in ("RECORD", "FILLED", "GET", "WITH", "CHANGE", "ITEMS")}
_GIVE_NO_OTHER_ATOM = {*ARITHMETIC, Operator.FAIL}
_GIVE_AN_ATOM = GIVING_AN_ATOM | {Operator.FAIL, Operator.RAISE}  # or nothing at all


class Kind:
    """A class of places. A function's arguments are taken as a list, so that `apply` needs nothing special."""

    __slots__ = ("merged_into", "only_numbers", "parts")

    def __init__(self, only_numbers: bool = True) -> None:
        self.merged_into: Kind | None = None
        self.only_numbers = only_numbers
        self.parts: dict[object, Kind] = {}

    def root(self) -> "Kind":
        kind = self
        while (next_up := kind.merged_into) is not None:
            kind.merged_into = next_up.merged_into or next_up
            kind = kind.merged_into
        return kind

    def part(self, name: object) -> "Kind":
        parts = self.root().parts
        return parts.get(name) or parts.setdefault(name, Kind())

    def reachable(self) -> set["Kind"]:
        found, pending = set(), [self]
        while pending:
            if (kind := pending.pop().root()) not in found:
                found.add(kind)
                pending += kind.parts.values()
        return found


# An atom has no parts to follow, so these two are never merged with anything.
_NUMBER, _OTHER_ATOM = Kind(), Kind(only_numbers=False)


def _merge(into: Kind, other: Kind) -> None:
    if other is _NUMBER:
        return
    if other is _OTHER_ATOM:
        into.root().only_numbers = False
        return
    pending = [(into, other)]
    while pending:
        a, b = pending.pop()
        a, b = a.root(), b.root()
        if a is not b:
            b.merged_into = a
            a.only_numbers &= b.only_numbers
            for name, part in b.parts.items():
                pending.append((a.parts.setdefault(name, part), part))


def _has_code(whole: Kind) -> bool:
    return any(_ARGUMENTS in kind.parts or _DELAYED in kind.parts for kind in whole.reachable())


def _own(kind: Kind) -> Kind:
    return Kind(kind.only_numbers) if kind is _NUMBER or kind is _OTHER_ATOM else kind


def _compound(parts: dict[object, Kind]) -> Kind:
    kind = Kind(only_numbers=False)
    kind.parts = parts
    return kind


class Flow:
    def __init__(self, term: Term, watched: Iterable[Term] = ()) -> None:
        self.functions: list[tuple[Lambda, Kind]] = []
        self.calls: list[tuple[Apply, Kind]] = []  # each with the kind of what it calls
        self.captures: dict[Term, tuple[Term, Term]] = {}
        self._comparisons: list[tuple[Primitive, Kind, Kind]] = []
        self._watched = dict.fromkeys(watched, _NUMBER)
        self._scope: Scope[Kind] = Scope()
        self._raised = Kind(only_numbers=False)
        self._has_handlers = False
        self._errors: list[Kind] = []  # the lists of values that `error` is given
        self._unknown = _list_of(anything := Kind(only_numbers=False))  # all that an unknown operator takes or gives
        self._unknown.parts[_INSIDE] = anything
        _merge(self._unknown, anything)
        self._arithmetic: list[tuple[Operator, Kind, Kind, Kind]] = []  # each with its result and its operands
        self._changed: list[Kind] = []
        self.has_reals = False  # so 1 and 1.0 may meet
        whole = self._kind(term)
        for values in self._errors if self._has_handlers else ():
            _merge(values, _list_of(inside := self._raised.part(_INSIDE)))
            _merge(inside, values)
        reachable = whole.reachable()
        if any(_ARGUMENTS in kind.parts for kind in reachable):  # whoever gets a function may give it anything
            for kind in reachable:
                kind.only_numbers = False

    def may_hold_code(self, definition: Term) -> bool:
        """Says whether one of the `watched` right sides may hold a function or a promise."""
        return _has_code(self._watched[definition])

    def may_compare_functions(self) -> bool:
        return any(_has_code(a) and _has_code(b) for _, a, b in self._comparisons)

    def may_tell_from_a_copy(self, function: Kind, is_the_result: bool = False) -> bool:
        """Says whether a function's list of arguments, or its result, may be changed or be compared by `eq?`."""
        compared = [
            each
            for term, *both in self._comparisons
            if term.operator is Operator.SAME and not term.span.is_in_library
            for each in both
        ]
        spine, passed = function.part(_RESULT if is_the_result else _ARGUMENTS).root(), set[Kind]()
        while spine not in passed:
            passed.add(spine)
            spine = spine.parts.get(_CDR, spine).root()
        return any(each.root() in passed for each in (*self._changed, *compared))

    def may_call_back(self, function: Kind, is_wanted: Callable[[Term], bool]) -> bool:
        """Says whether a call of a function's first argument may come to a wanted term."""
        callees, bodies = dict(self.calls), defaultdict(list)
        for term, kind in self.functions:
            bodies[kind.root()].append(term)
        pending = [function.part(_ARGUMENTS).part(_CAR)]
        while pending:
            for part in (part for term in bodies.pop(pending.pop().root(), ()) for part in compound_subterms(term)):
                if is_wanted(part):
                    return True
                pending += [callees[part]] if isinstance(part, Apply) and part in callees else []
        return False

    def may_get_a_fraction(self, function: Kind, place: int) -> bool:
        """Says whether a quotient may become the argument with this number, from 0."""
        users: dict[Kind, list[Kind]] = {}
        for _, result, *operands in self._arithmetic:
            for operand in operands:
                users.setdefault(operand.root(), []).append(result)
        pending, found = [result for operator, result, *_ in self._arithmetic if operator is Operator.EXACT_DIV], set()
        while pending:
            if (kind := pending.pop().root()) not in found:
                found.add(kind)
                pending += users.get(kind, ())
        arguments = function.part(_ARGUMENTS)
        for _ in range(place):
            arguments = arguments.part(_CDR)
        return arguments.part(_CAR).root() in found

    def calls_giving_what(self, is_chosen: Callable[[Lambda], bool]) -> set[Term]:
        """Gives the calls whose value may be that of a chosen function."""
        results = {kind.part(_RESULT).root() for term, kind in self.functions if is_chosen(term)}
        return {call for call, kind in self.calls if kind.part(_RESULT).root() in results}

    def is_only_called(self, function: Term) -> bool:
        """Says whether some call can reach the function, and nothing takes it for a pair."""
        kinds = {kind.root() for term, kind in self.functions if term is function}
        return any(
            kind.root() in kinds and _CAR not in kind.root().parts and _CDR not in kind.root().parts
            for _, kind in self.calls
        )

    def calls_a_parameter_of(self, function: Term) -> bool:
        """Says whether a chain of `unpacking` λs may call anything that it is given."""
        chain = set()
        while isinstance(function, Lambda) and function.role == "unpacking":
            chain.add(function)
            function = function.body
        given = [kind.part(_ARGUMENTS) for term, kind in self.functions if term in chain]
        return any(_ARGUMENTS in kind.parts for arguments in given for kind in arguments.reachable())

    def on_numbers(self) -> dict[Term, Callable[[Any], Term]]:
        """Gives `rewritten` the core comparison in place of a general one, wherever that gives the same."""
        if self.has_reals:
            return {}
        general = {term for term, a, b in self._comparisons if not (a.root().only_numbers and b.root().only_numbers)}
        return {term: _narrowed for term, _, _ in self._comparisons if term not in general}

    def _kind(self, term: Term) -> Kind:
        if type(term) is Var:
            return self._scope[term.name]
        if type(term) is Const:
            return _NUMBER if type(term.value) is int else self._datum(term.value)
        tick()
        if type(term) is Primitive:
            return self._primitive(term)
        if isinstance(term, Apply):
            return self._call(term)
        if type(term) is If:
            self._kind(term.test)
            kind = _own(self._kind(term.then))
            _merge(kind, self._kind(term.otherwise))
            return kind
        if isinstance(term, Lambda):
            return self._function(term)
        if type(term) is Assign:
            _merge(self._scope[term.variable.name], self._kind(term.value))
            return _OTHER_ATOM
        if isinstance(term, Then):
            self._kind(term.first)
            return self._kind(term.rest)
        if type(term) is Try:
            self._has_handlers = True
            kind = _own(self._kind(term.body))
            self._scope.enter([(term.handler.params[0], self._raised)])
            _merge(kind, self._body(term.handler.body))
            return kind
        if isinstance(term, LetRec):
            kinds = [Kind() for _ in term.params]
            self._scope.enter(zip(term.params, kinds, strict=True))
            for kind, value in zip(kinds, term.values, strict=True):
                _merge(kind, self._defined(value))
            return self._body(term.body)
        kind = Kind(only_numbers=False)  # a free variable, or a promise, which stands for its value
        kind.parts = {_DELAYED: Kind()} if type(term) is Delay else {}
        for child in term.children():
            _merge(kind, self._kind(child))
        return kind

    def _defined(self, value: Term) -> Kind:
        kind = self._kind(value)
        if value in self._watched:
            self._watched[value] = kind
        return kind

    def _body(self, body: Term) -> Kind:
        kind = self._kind(body)
        self._scope.leave()
        return kind

    def _function(self, term: Lambda) -> Kind:
        arguments = rest = Kind(only_numbers=False)
        kinds = []
        for _ in term.params[:-1] if type(term) is Variadic else term.params:
            kinds.append(Kind())
            rest.parts = {_CAR: kinds[-1], _CDR: Kind(only_numbers=False)}
            rest = rest.parts[_CDR]
        self._scope.enter(zip(term.params, [*kinds, rest], strict=False))
        kind = _compound({_ARGUMENTS: arguments, _RESULT: _own(self._body(term.body))})
        self.functions.append((term, kind))
        return kind

    def _call(self, term: Apply) -> Kind:
        if binder := let_binder(term):
            kinds = [self._defined(value) for value in term.arguments]
            self._scope.enter(zip(binder.params, map(_own, kinds), strict=True))  # a variable may be assigned
            return self._body(binder.body)
        function = _own(self._kind(term.function))
        self.calls.append((term, function))
        rest = function.part(_ARGUMENTS)
        for argument in term.arguments:
            _merge(rest if type(term) is Spread else rest.part(_CAR), self._kind(argument))
            rest = rest.part(_CDR)
        return function.part(_RESULT)

    def _capture(self, term: Primitive, receiver: Kind) -> Kind:
        """`call/cc` calls its operand with a function of one argument. Made-up terms stand for those two."""
        call, continuation = Apply(term.span, term, (term,)), Lambda(term.span, ("",), term)
        result = receiver.part(_RESULT)
        kind = _compound({_ARGUMENTS: _compound({_CAR: result})})
        _merge(receiver.part(_ARGUMENTS).part(_CAR), kind)
        self.calls.append((call, receiver))
        self.functions.append((continuation, kind))
        self.captures[term] = call, continuation
        return result

    def _primitive(self, term: Primitive) -> Kind:
        operator, operands = term.operator, term.operands
        if operator in _TUPLES:
            return _compound({n: _own(self._kind(item)) for n, item in enumerate(tuple_items(term), 1)})
        first = self._kind(operands[0])
        if operator is Operator.CALLCC:
            return self._capture(term, _own(first))
        if half := _HALVES.get(operator):
            return _own(first).part(half)
        last = self._kind(operands[1]) if len(operands) == 2 else first
        if operator in ON_NUMBERS:
            self._comparisons.append((term, first, last))
        if operator not in _STRUCTURAL:
            if operator in _ON_RECORDS:
                self._changed += [first] if operator is Operator.CHANGE else []
                return _of_a_record(term, _own(first), _own(last))
            if operator is Operator.RAISE:
                _merge(self._raised, first)
            if operator is Operator.CHARACTERS:
                return _list_of(Kind(only_numbers=False))
            self.has_reals |= operator in MAKING_FLOATS
            if operator is Operator.FAIL and FaultKind.of(getattr(operands[0], "value", None)) is FaultKind.ERROR:
                self._errors.append(_own(last))
            if operator not in _GIVE_AN_ATOM:
                _merge(self._unknown, first)
                _merge(self._unknown, last)
                return self._unknown
            if operator in KEEPING_FRACTIONS:
                self._arithmetic.append((operator, result := Kind(operator in ARITHMETIC), first, last))
                return result
            return _NUMBER if operator in _GIVE_NO_OTHER_ATOM else _OTHER_ATOM
        if operator is Operator.CONS:
            return _compound({_CAR: _own(first), _CDR: _own(last)})
        if operator is Operator.CONSTRUCT:
            return _compound({_INSIDE: _own(last)})
        whole, position = _own(first) if operator is Operator.FIELD else _own(first).part(_INSIDE), operands[1]
        assert isinstance(position, Const)
        return whole.part(position.value) if position.value else whole

    def _datum(self, value: Any) -> Kind:
        if type(value) is not tuple and type(value) is not Record:
            self.has_reals |= type(value) is Real
            return _NUMBER if isinstance(value, int) else _OTHER_ATOM
        items = Kind()
        while type(value) is tuple:
            _merge(items, self._datum(value[0]))
            value = value[1]
        if type(value) is not Record:
            self.has_reals |= type(value) is Real
            return _list_of(items)
        for item in value.values():
            _merge(items, self._datum(item))
        kind = _list_of(items)
        kind.parts[_INSIDE] = items
        return kind


def _list_of(items: Kind) -> Kind:
    kind = _compound({_CAR: items})
    kind.parts[_CDR] = kind
    return kind


def _of_a_record(term: Primitive, first: Kind, last: Kind) -> Kind:
    """All the items of a record are taken together."""
    operator = term.operator
    if operator is Operator.RECORD:
        _merge(last, _list_of(items := Kind()))
        return _compound({_INSIDE: items})
    if operator is Operator.FILLED:
        return _compound({_INSIDE: last})
    if operator in (Operator.GET, Operator.ITEMS):
        return first.part(_INSIDE) if operator is Operator.GET else _list_of(first.part(_INSIDE))
    label = term.operands[1].children()[0]
    half = getattr(label.value, "text", None) if type(label) is Const else None
    is_a_pair = half in (_CAR, _CDR) and operator is Operator.CHANGE
    _merge(first.part(half if is_a_pair else _INSIDE), last.part(_CDR))
    return first if operator is Operator.WITH else _OTHER_ATOM


def tuple_items(term: Term) -> list[Term]:
    """Gives the parts of a term that builds a tuple."""
    items = []
    while isinstance(term, Primitive) and term.operator is Operator.WIDEN:
        items.append(term.operands[0])
        term = term.operands[1]
    return [*items, *term.children()]


def is_worth_narrowing(source: Source) -> bool:
    """`on_numbers` changes no result. It makes code read like the books', and nobody reads a large program's."""
    return len(source.text) <= 100_000


def _narrowed(term: Primitive) -> Term:
    return Primitive(term.span, ON_NUMBERS[term.operator], term.operands, term.operator)


def rewritten(term: Term, changes: dict[Term, Callable[[Any], Term]]) -> Term:
    """Gives the term with each change applied, from the inside out. What has no change in it is shared."""
    children = term.children()
    parts = tuple([child if type(child) in _LEAVES else rewritten(child, changes) for child in children])
    if parts == children and term not in changes:
        return term
    tick()
    new = term.with_children(parts)
    return changes[term](new) if term in changes else new
