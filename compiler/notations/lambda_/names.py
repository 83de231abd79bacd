"""What each name in λ notation means: a variable, a built-in or nothing. A binding always wins."""

import re
from collections.abc import Iterable

from compiler.data import FALSE, NIL, TRUE
from compiler.notations.lambda_.parser import NAMELESS, Definition, parse_items
from compiler.passes.definitions import Item, Items
from compiler.passes.scope import Scope
from compiler.terms import (
    Apply,
    Const,
    Free,
    If,
    Lambda,
    LetRec,
    Operator,
    Primitive,
    Term,
    Var,
    binds,
    children,
    with_children,
)
from compiler.text.diagnostics import Report

CONSTANTS = {"true": TRUE, "false": FALSE, "nil": NIL}
FUNCTIONS = {operator.sign: operator for operator in Operator if operator.sign.isalpha()}


def read_lambda(report: Report) -> Items:
    parsed = list(parse_items(report))
    # A definition may use any other, so that two can call each other; a term, only those above it.
    in_definitions = _Resolver(report, [item.name for item in parsed if isinstance(item, Definition)])
    in_terms = _Resolver(report, [])
    items = Items()
    for item in parsed:
        if isinstance(item, Definition):
            items.define(report, item.name, item.span, in_definitions.item(item.value))
            in_terms.scope.enter([(item.name, -1)])
        else:
            items.terms.append(in_terms.item(item))
    return items


class _Resolver:
    def __init__(self, report: Report, defined: Iterable[str]) -> None:
        self.report = report
        self.scope: Scope[int] = Scope()  # each name's position in `binders`
        self.scope.enter((name, -1) for name in defined)
        self.binders: list[str] = []
        self.pure = True
        self.stem = "x"  # of the names given to nameless binders, unlike any in the file
        while re.search(rf"(?<![^\WλΛ]){self.stem}\d", report.source.plain):
            self.stem += "_"

    def item(self, term: Term) -> Item:
        self.pure = True
        return Item(self._term(term), self.pure)

    def _term(self, term: Term) -> Term:
        if isinstance(term, Var):
            return self._indexed(term) if term.name.startswith("#") else self._name(term)
        if primitive := self._saturated(term):
            term = primitive
        self.pure &= not isinstance(term, Primitive | If | LetRec)
        if isinstance(term, Lambda) and term.params == (NAMELESS,):
            term.params = (f"{self.stem}{len(self.binders)}",)
        names, outer = binds(term), len(self.binders)
        self.scope.enter((name, position) for position, name in enumerate(names, outer))
        self.binders += names
        resolved = with_children(term, [self._term(child) for child in children(term)])
        del self.binders[outer:]
        self.scope.leave()
        return resolved

    def _saturated(self, term: Term) -> Primitive | None:
        """`head l` or `cons a b` as the operation itself."""
        function = term
        operands: list[Term] = []
        while isinstance(function, Apply) and len(operands) < 2:
            operands.append(function.arguments[0])
            function = function.function
        if isinstance(function, Var) and function.name not in self.scope:
            operator = FUNCTIONS.get(function.name)
            if operator and operator.arity == len(operands):
                return Primitive(term.span, operator, tuple(reversed(operands)))
        return None

    def _name(self, variable: Var) -> Term:
        span, name = variable.span, variable.name
        if name in self.scope:
            return variable
        if name in CONSTANTS:
            return Const(span, CONSTANTS[name])
        if name in FUNCTIONS:
            self.pure = False
            params = ("a", "b")[: FUNCTIONS[name].arity]
            term: Term = Primitive(span, FUNCTIONS[name], tuple(Var(span, param) for param in params))
            for param in reversed(params):
                term = Lambda(span, (param,), term, name, "partial" if isinstance(term, Lambda) else "function")
            return term
        if len(name) > 1 and all(letter in self.scope for letter in name):
            self.report.warn(span, f"{name} is one name, and nothing binds it", f"did you mean {' '.join(name)}?")
        return Free(span, name)

    def _indexed(self, variable: Var) -> Term:
        position = len(self.binders) - 1 - variable.index
        if not 0 <= position < len(self.binders):
            hint = "under Λ the nearest binder is #0; under λ. it is #1"
            self.report.error(variable.span, f"{variable.name} points to no binder", hint)
            return Const(variable.span, NIL)
        name = self.binders[position]
        if self.scope[name] != position:
            self.report.error(variable.span, f"{variable.name} points to a hidden {name}", "rename the inner one")
        return Var(variable.span, name)
