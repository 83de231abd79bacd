"""Scheme's procedures count their arguments, and some take any number. The machines' functions do neither.

Procedures and calls that can meet are taken together. Where all of them agree on one number of arguments,
which is nearly everywhere, they stay as they are written. Where they do not, or `apply` is among them, each
call passes one list, and each procedure counts and unpacks it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from compiler.data import NIL
from compiler.notations.reading.derived import conjunction, equals, failure, list_of, operation
from compiler.notations.scheme.vocabulary import INLINE, UNSPECIFIED, VALUES
from compiler.operators import Operator
from compiler.passes.flow import Flow, Kind
from compiler.records import VECTOR
from compiler.terms import Apply, Const, If, Lambda, Primitive, Spread, Term, Var, Variadic, subterms
from compiler.text.diagnostics import count_of

_ARGUMENTS = "‹*›"
_ANY = -1


def arity_changes(flow: Flow) -> dict[Term, Callable[[Any], Term]]:
    """Gives the changes for `rewritten`."""
    counts: dict[Kind, set[int]] = defaultdict(set)
    for call, kind in flow.calls:
        counts[kind.root()].add(_ANY if type(call) is Spread else len(call.arguments))
    for function, kind in flow.functions:
        if (given := counts[kind.root()]) and not _takes(function, min(given)):
            given.add(_ANY)
    agreed = {kind: min(given) for kind, given in counts.items() if len(given) == 1 and _ANY not in given}

    changes: dict[Term, Callable[[Any], Term]] = {}
    with_rests = {kind.root() for function, kind in flow.functions if _may_keep_its_rest(function)}
    for call, kind in flow.calls:
        if kind.root() not in agreed and type(call) is not Spread:
            changes[call] = _passing_a_list
        elif type(call) is Spread and kind.root() in with_rests and flow.may_tell_from_a_copy(kind):
            changes[call] = _passing_a_copy
        elif type(call) is Spread:
            changes[call] = lambda call: Apply(call.span, call.function, call.arguments)
    for function, kind in flow.functions:
        if counts[kind.root()] and kind.root() not in agreed:
            changes[function] = partial(_taking_a_list, has_rest=type(function) is Variadic)
        elif type(function) is Variadic:
            changes[function] = partial(_taking_just, count=agreed.get(kind.root(), len(function.params) - 1))
    return changes


def any_continuations(flow: Flow, changes: Collection[Term]) -> dict[Term, Callable[[Any], Term]]:
    """Rewrites each `call/cc` whose operand or continuation must take a list, with procedures that can."""
    has_values = any(function.name in ("values", "%listed-values") for function, _ in flow.functions)
    return {
        term: partial(_wrapped_capture, has_values=has_values)
        for term, parts in flow.captures.items()
        if any(part in changes for part in parts)
    }


def _wrapped_capture(capture: Primitive, has_values: bool) -> Term:
    span = capture.span
    given = Var(span, _ARGUMENTS)
    value = If(span, equals(span, given, NIL), Const(span, UNSPECIFIED), operation(span, Operator.CAR, given))
    several = operation(span, Operator.RECORD, Const(span, VALUES.symbol), given)
    has_several = conjunction(
        span, [operation(span, Operator.IS_PAIR, each) for each in (given, operation(span, Operator.CDR, given))]
    )
    value = If(span, has_several, several, value) if has_values else value
    continuation = Variadic(span, (_ARGUMENTS,), Apply(span, Var(span, "‹k›"), (value,)))
    receiver = Lambda(span, ("‹k›",), Apply(span, capture.operands[0], (continuation,)), role="unpacking")
    return operation(span, Operator.CALLCC, receiver)


def passes_lists(term: Term) -> bool:
    """Says whether any procedure in it has been changed to take one list."""
    return any(isinstance(part, Lambda) and part.params == (_ARGUMENTS,) for part in subterms(term))


def _takes(function: Lambda, count: int) -> bool:
    return count >= len(function.params) - 1 if type(function) is Variadic else count == len(function.params)


def _passing_a_list(call: Apply) -> Term:
    return Apply(call.span, call.function, (list_of(call.span, call.arguments),))


def _may_keep_its_rest(function: Lambda) -> bool:
    return type(function) is Variadic and (function.name == "list" or not function.span.is_in_library)


def _passing_a_copy(call: Apply) -> Term:
    """A procedure's list of further arguments is its own."""
    items = operation(call.span, Operator.RECORD, Const(call.span, VECTOR), call.arguments[0])
    return Apply(call.span, call.function, (operation(call.span, Operator.ITEMS, items),))


def _taking_a_list(function: Lambda, has_rest: bool) -> Term:
    span, required = function.span, len(function.params) - has_rest
    rest: Term = Var(span, _ARGUMENTS)
    tests, values = [], []
    for _ in range(required):
        tests.append(operation(span, Operator.IS_PAIR, rest))
        values.append(operation(span, Operator.CAR, rest))
        rest = operation(span, Operator.CDR, rest)
    body = _entering(function, [*values, rest] if has_rest else values)
    if tests := tests if has_rest else [*tests, equals(span, rest, NIL)]:
        takes = ("at least " if has_rest else "") + count_of(required, "argument")
        words = f"wrong number of arguments: {function.name or 'a procedure'} takes {takes}, and was given"
        body = If(span, conjunction(span, tests), body, failure(span, words, [Var(span, _ARGUMENTS)]))
    return Lambda(span, (_ARGUMENTS,), body, function.name, "unpacking")


def _taking_just(function: Lambda, count: int) -> Term:
    """Gives a procedure for any number of arguments, where it is only ever given this many."""
    span, required = function.span, len(function.params) - 1
    names = tuple(f"‹{position + 1}›" for position in range(count))
    values: list[Term] = [Var(span, name) for name in names]
    inline = INLINE.get(function.name or "") if span.is_in_library else None
    if inline and inline.most is None and count >= inline.least and function.name != "apply":
        return Lambda(span, names, inline.expand(span, values), function.name)
    body = _entering(function, [*values[:required], list_of(span, values[required:])])
    return Lambda(span, names, body, function.name, "unpacking")


def _entering(function: Lambda, values: list[Term]) -> Term:
    """Gives the call that the debugger counts and shows, with the procedure's own parameters."""
    return Apply(function.span, Lambda(function.span, function.params, function.body, function.name), tuple(values))
