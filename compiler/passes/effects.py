"""Assignment, continuations and output: finding them, and putting a term that has them in its final form."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from enum import Enum
from typing import TypeVar

from compiler.data import NIL, UNDEFINED, is_string, string_content
from compiler.limits import tick
from compiler.operators import EFFECTS, ON_REFERENCES, OUTPUT, Operator
from compiler.passes.flow import tuple_items
from compiler.passes.scope import Scope
from compiler.terms import (
    Apply,
    Assign,
    Const,
    Declare,
    If,
    Lambda,
    LetRec,
    Primitive,
    Term,
    Then,
    Var,
    binds,
    let,
    let_binder,
    subterms,
)
from compiler.text.source import Span

Item = TypeVar("Item")
_TUPLES = (Operator.TUPLE, Operator.WIDEN)


class Effect(Enum):
    ASSIGNMENT = "assignment"
    CONTINUATIONS = "continuations"
    OUTPUT = "output"


def effect_of(term: Term) -> Effect | None:
    if type(term) is Primitive and term.operator in EFFECTS:
        if term.operator in OUTPUT:
            return Effect.OUTPUT
        return Effect.ASSIGNMENT if term.operator in ON_REFERENCES else Effect.CONTINUATIONS
    return Effect.ASSIGNMENT if isinstance(term, Assign | Declare) else None


def effects_in(terms: Iterable[Term]) -> set[Effect]:
    return {effect for term in terms for part in subterms(term) if (effect := effect_of(part))}


def sharing_state(own: Collection[Hashable], earlier: Sequence[tuple[Item, Collection[Hashable]]]) -> list[Item]:
    """The earlier items that can reach some of the same state, also by way of each other."""
    state, chosen = set(own), set[int]()
    while found := [
        at for at, (_, reached) in enumerate(earlier) if at not in chosen and not state.isdisjoint(reached)
    ]:
        chosen.update(found)
        state.update(each for at in found for each in earlier[at][1])
    return [earlier[at][0] for at in sorted(chosen)]


def declared(span: Span, names: Collection[str], body: Term) -> Term:
    return Declare(span, tuple(names), (Const(span, UNDEFINED),) * len(names), body) if names else body


def is_newline(term: Term) -> bool:
    """Output of nothing but white space."""
    if type(term) is not Primitive or term.operator not in OUTPUT or term.operator is Operator.WRITE:
        return False
    text = term.operands[0]
    return type(text) is Const and is_string(text.value) and not string_content(text.value).strip()


def _is_unnamed(binder: Lambda | None) -> bool:
    return binder is not None and len(binder.params) == 1 and (binder.params[0] == "_" or binder.params[0][0] == "‹")


def without_final_output(term: Term, nothing: object) -> Term:
    """Each output that the term can end in gives way to what it prints, and the new lines around it go."""
    steps = []
    while _is_unnamed(binder := let_binder(term)) and binder:
        steps.append((term, binder))
        term = binder.body
    printed = [at for at, each in enumerate([*(step.children()[1] for step, _ in steps), term]) if not is_newline(each)]
    last = steps[printed[-1]][0].children()[1] if printed and printed[-1] < len(steps) else term
    if effect_of(last) is Effect.OUTPUT:
        steps, term = [steps[at] for at in printed[:-1]], last
    if type(term) is Primitive and term.operator in OUTPUT:
        term = Const(term.span, nothing) if is_newline(term) else _printed_by(term)
    elif type(term) is If:
        term = If(
            term.span,
            term.test,
            without_final_output(term.then, nothing),
            without_final_output(term.otherwise, nothing),
        )
    elif isinstance(term, LetRec):
        term = term.with_children([*term.values, without_final_output(term.body, nothing)])
    elif binder := let_binder(term):
        term = term.with_children(
            [binder.with_children([without_final_output(binder.body, nothing)]), *term.children()[1:]]
        )
    for step, binder in reversed(steps):
        term = step.with_children([binder.with_children([term]), step.children()[1]])
    return term


def _printed_by(output: Primitive) -> Term:
    """Its one value, if it has just one."""
    first, last = output.operands[0], output.operands[-1]
    if output.operator is not Operator.PRINTF or type(last) is Const:
        return first
    value, rest = last.children()
    return value if type(rest) is Const and rest.value is NIL else output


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
            unused.update([function := term.with_children(parts)] * (not any(uses.values())))
            return function
        is_sequence = _is_unnamed(let_binder(term)) and parts[0] in unused
        return Then(term.span, parts[1], parts[0].children()[0]) if is_sequence else term.with_children(parts)

    unused: set[Term] = set()
    return walk(term)


def from_right_to_left(term: Term, name_for: Callable[[Term], str], is_match: Callable[[Term], bool]) -> Term:
    """For a machine that goes from left to right: where order can matter, `let`s take the operands from the last.

    OCaml makes one exception: the items of a tuple that is written as the subject of a `match`.
    """

    def walk(term: Term, is_subject: bool = False) -> tuple[Term, bool]:
        """And whether evaluating it may have an effect."""
        tick()
        is_tuple = type(term) is Primitive and term.operator is Operator.WIDEN
        matches = bool((binder := let_binder(term)) and is_match(binder))
        walked = [walk(child, matches) for child in (tuple_items(term) if is_tuple else term.children())]
        parts, active = [part for part, _ in walked], [at for at, (_, is_active) in enumerate(walked) if is_active]
        is_call = type(term) is Apply and not binder
        is_backward = is_call or (type(term) is Primitive and not (is_subject and term.operator in _TUPLES))
        early = {name_for(parts[at]) + "'" * (len(active) > 2) * at: at for at in active[:0:-1] if is_backward}
        values = [parts[at] for at in early.values()]
        for name, at in early.items():
            parts[at] = Var(parts[at].span, name)
        while is_tuple and len(parts) > 2:
            operator = Operator.WIDEN if len(parts) < len(walked) else Operator.TUPLE
            parts[-2:] = [Primitive(term.span, operator, tuple(parts[-2:]))]
        new = let(term.span, list(early), values, term.with_children(parts)) if early else term.with_children(parts)
        is_effect = is_call or bool(effect_of(term)) or (type(term) is Primitive and term.operator is Operator.FAIL)
        return new, (is_effect or bool(active)) and (type(term) is not Lambda or term.role == "let")

    return walk(term)[0]
