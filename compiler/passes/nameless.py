"""Nameless conversion, for the machines whose functions take one argument."""

from collections.abc import Sequence

from compiler.data import NIL
from compiler.limits import tick
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Lambda, LetRec, Term, Var

UNUSED = "()"  # the parameter of a function that has none; no source can spell it


def nameless(term: Term, normal_order: bool = False, outer: Sequence[str] = ()) -> Term:
    """Gives each λ one parameter and each application one argument, and fills in each variable's index.

    Where a call has no argument, NIL is passed. The names stay, for people to read.
    """
    levels: Scope[int] = Scope()
    levels.enter((name, level) for level, name in enumerate(outer))

    def convert(term: Term, depth: int) -> Term:
        if type(term) is Var:
            return Var(term.span, term.name, depth - 1 - levels[term.name])
        tick()
        if type(term) is Apply:
            call = convert(term.function, depth)
            for argument in term.arguments or [Const(term.span, NIL)]:
                call = Apply(term.span, call, (convert(argument, depth),), term.normal or normal_order)
            return call
        if not isinstance(term, (Lambda, LetRec)):
            return term.with_children([convert(child, depth) for child in term.children()])
        names = term.params or ((UNUSED,) if isinstance(term, Lambda) else ())
        levels.enter(zip(names, range(depth, depth + len(names)), strict=True))
        parts = [convert(child, depth + len(names)) for child in term.children()]
        levels.leave()
        return _curried(term, names, parts[0]) if isinstance(term, Lambda) else term.with_children(parts)

    return convert(term, len(outer))


def _curried(function: Lambda, names: tuple[str, ...], body: Term) -> Term:
    role = function.role
    for name in reversed(names):
        body = Lambda(function.span, (name,), body, function.name, role)
        role = "partial" if role == "function" else role
    return body
