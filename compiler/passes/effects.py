"""Assignment, continuations, handlers and output: finding them, and putting a term that has them in its final form."""

from collections.abc import Callable, Collection, Iterable, Iterator
from enum import Enum

from compiler.data import UNDEFINED
from compiler.limits import tick
from compiler.operators import EFFECTS, ON_REFERENCES, OUTPUT, Operator
from compiler.passes.flow import tuple_items
from compiler.passes.scope import Scope
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Declare,
    Delay,
    Force,
    If,
    Lambda,
    Primitive,
    Term,
    Then,
    Try,
    Var,
    binds,
    compound_subterms,
    let,
    let_binder,
)
from compiler.text.source import Span

_TUPLES = (Operator.TUPLE, Operator.WIDEN)


class Effect(Enum):
    ASSIGNMENT = "assignment"
    CONTINUATIONS = "continuations"
    OUTPUT = "output"
    CHANGES = "changes"
    HANDLERS = "handlers"
    CLOCK = "clock"


_OF_OPERATORS = dict.fromkeys(EFFECTS, Effect.CONTINUATIONS) | dict.fromkeys(OUTPUT, Effect.OUTPUT)
_OF_OPERATORS |= dict.fromkeys(ON_REFERENCES, Effect.ASSIGNMENT)
_OF_OPERATORS |= {Operator.CHANGE: Effect.CHANGES, Operator.CLOCK: Effect.CLOCK}
_OF_TERMS = {Assign: Effect.ASSIGNMENT, Declare: Effect.ASSIGNMENT, Try: Effect.HANDLERS}
# No effects, but it matters when they happen.
_ORDERED = {Operator.FAIL, Operator.RAISE, Operator.GET, Operator.WITH, Operator.ITEMS}


def effect_of(term: Term) -> Effect | None:
    return _OF_OPERATORS.get(term.operator) if type(term) is Primitive else _OF_TERMS.get(type(term))


def effects_in(terms: Iterable[Term]) -> set[Effect]:
    return {effect for term in terms for part in compound_subterms(term) if (effect := effect_of(part))}


def declared(span: Span, names: Collection[str], body: Term) -> Term:
    return Declare(span, tuple(names), (Const(span, UNDEFINED),) * len(names), body) if names else body


def is_unnamed(binder: Lambda | None) -> bool:
    return binder is not None and len(binder.params) == 1 and (binder.params[0] == "_" or binder.params[0][0] == "‹")


def evaluated_at_once(term: Term, in_branches: bool = True) -> Iterator[Term]:
    """Gives the parts that evaluating a term can come to, without entering a function or a promise."""
    pending = [term]
    while pending:
        yield (term := pending.pop())
        if isinstance(term, If) and not in_branches:
            pending.append(term.test)
        elif type(term) is Try and not in_branches:
            continue
        elif not isinstance(term, Lambda | Delay) or (isinstance(term, Lambda) and term.role == "let"):
            pending += term.children()


def runs_code(term: Term) -> bool:
    """Says whether evaluating it can enter a function or a promise."""
    return any(isinstance(part, Apply | Force) and not let_binder(part) for part in evaluated_at_once(term))


def with_sequences(term: Term) -> Term:
    """A `let` that only orders two terms becomes a sequence.

    The machine curries, so a continuation can hold a call that has some of its arguments. Each time that it is
    entered again, those must be in new locations: so an assigned parameter is copied.
    """
    scope: Scope[set[type]] = Scope()  # how each variable is used
    has_continuations = Effect.CONTINUATIONS in effects_in([term])

    def walk(term: Term) -> Term:
        if isinstance(term, Var | Assign):
            scope.get(term.name if isinstance(term, Var) else term.variable.name, set()).add(type(term))
        tick()
        uses: dict[str, set[type]] = {name: set() for name in binds(term)}
        scope.enter(uses.items())
        parts = [walk(child) for child in term.children()]
        scope.leave()
        if type(term) is Lambda:
            copied = [name for name in term.params[:-1] if has_continuations and Assign in uses[name]]
            parts = [let(term.span, copied, [Var(term.span, name) for name in copied], parts[0])] if copied else parts
            function = term.with_children(parts)
            if not any(uses.values()):
                unused.add(function)
            return function
        is_sequence = is_unnamed(let_binder(term)) and parts[0] in unused
        return Then(term.span, parts[1], parts[0].children()[0]) if is_sequence else term.with_children(parts)

    unused: set[Term] = set()
    return walk(term)


def from_right_to_left(term: Term, name_for: Callable[[Term], str], is_match: Callable[[Term], bool]) -> Term:
    """For a machine that goes from left to right: where order can matter, `let`s take the operands from the last.

    OCaml makes two exceptions: a tuple that is written as the subject of a `match`, and the record before `with`.
    """

    def walk(term: Term, is_subject: bool = False) -> tuple[Term, bool]:
        """Gives the new term, and whether evaluating it may have an effect."""
        tick()
        term = _original_first(term, name_for)
        is_tuple = type(term) is Primitive and term.operator is Operator.WIDEN
        matches = bool((binder := let_binder(term)) and is_match(binder))
        walked = [walk(child, matches) for child in (tuple_items(term) if is_tuple else term.children())]
        parts, active = [part for part, _ in walked], [at for at, (_, is_active) in enumerate(walked) if is_active]
        is_call = type(term) is Apply and not binder
        is_backward = is_call or (type(term) is Primitive and not (is_subject and term.operator in _TUPLES))
        early = {name_for(parts[at]) + ("'" * at if len(active) > 2 else ""): at for at in active[:0:-1] if is_backward}
        values = [parts[at] for at in early.values()]
        for name, at in early.items():
            parts[at] = Var(parts[at].span, name)
        while is_tuple and len(parts) > 2:
            operator = Operator.WIDEN if len(parts) < len(walked) else Operator.TUPLE
            parts[-2:] = [Primitive(term.span, operator, tuple(parts[-2:]))]
        new = let(term.span, list(early), values, term.with_children(parts)) if early else term.with_children(parts)
        is_ordered = type(term) is Force or (type(term) is Primitive and term.operator in _ORDERED)
        is_effect = is_call or is_ordered or bool(effect_of(term))
        return new, (is_effect or bool(active)) and (type(term) is not Lambda or term.role == "let")

    return walk(term)[0]


def _original_first(term: Term, name_for: Callable[[Term], str]) -> Term:
    changes, original = list[Term](), term
    while type(original) is Primitive and original.operator is Operator.WITH and original.span == term.span:
        original, change = original.operands
        changes.append(change)
    if not (any(map(_may_act, changes)) and _may_act(original)):
        return term
    copy: Term = Var(original.span, name := name_for(original))
    for change in reversed(changes):
        copy = Primitive(term.span, Operator.WITH, (copy, change))
    return let(term.span, [name], [original], copy)


def _may_act(term: Term) -> bool:
    return runs_code(term) or any(effect_of(part) for part in evaluated_at_once(term))
