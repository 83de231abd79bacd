"""Nameless conversion, for the machines whose functions take one argument."""

from compiler.data import NIL
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Lambda, Term, Var, binds, children, with_children

_UNUSED = "()"  # the parameter of a function that has none; no source can spell it


def curry(term: Term, normal_order: bool = False) -> Term:
    """One parameter to each λ, and one argument to each application. Where there is none, NIL is passed."""
    parts = [curry(child, normal_order) for child in children(term)]
    if isinstance(term, Lambda):
        body, role = parts[0], term.role
        for name in reversed(term.params or (_UNUSED,)):
            body = Lambda(term.span, (name,), body, term.name, role)
            role = "let" if role == "let" else "partial"
        return body
    if isinstance(term, Apply):
        return _one_at_a_time(term, parts, term.normal or normal_order)
    return with_children(term, parts)


def curry_calls(term: Term) -> Term:
    """Only the calls curried: for a machine with frames, when each function takes one argument."""
    parts = [curry_calls(child) for child in children(term)]
    if isinstance(term, Apply) and not (isinstance(term.function, Lambda) and term.function.role == "let"):
        return _one_at_a_time(term, parts, term.normal)
    return with_children(term, parts)


def _one_at_a_time(call: Apply, parts: list[Term], normal: bool) -> Term:
    function, *arguments = parts
    for argument in arguments or [Const(call.span, NIL)]:
        function = Apply(call.span, function, (argument,), normal)
    return function


def nameless(term: Term, normal_order: bool = False) -> Term:
    """The term curried, with each variable's index filled in. The names stay, for people to read."""
    return _indexed(curry(term, normal_order), Scope(), 0)


def _indexed(term: Term, levels: Scope[int], depth: int) -> Term:
    if isinstance(term, Var):
        return Var(term.span, term.name, depth - 1 - levels[term.name])
    names = binds(term)
    if names:
        levels.enter((name, level) for level, name in enumerate(names, depth))
    parts = [_indexed(child, levels, depth + len(names)) for child in children(term)]
    if names:
        levels.leave()
    return with_children(term, parts)
