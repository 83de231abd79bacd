"""What each name in λ notation means: a variable, a built-in or nothing. A binding always wins.

The three guesses are made here too, each only where the strict reading has a free name or must get stuck.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from string import ascii_lowercase

from compiler.data import FALSE, NIL, TRUE
from compiler.limits import tick
from compiler.notations.lambda_.parser import NAMELESS, Parser
from compiler.notations.reading.sexpr import read_integer
from compiler.operators import ARITHMETIC, Operator
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Free, Lambda, LetRec, Primitive, Term, Var, let, let_binder
from compiler.text.source import Span

CONSTANTS = {"true": TRUE, "false": FALSE, "nil": NIL}
_FUNCTIONS = {"cons": Operator.CONS, "head": Operator.CAR, "tail": Operator.CDR, "atom": Operator.ATOM}
# These give way even to a `let` that uses its own name.
_BORROWED = {"eq": Operator.EQ, "leq": Operator.LEQ, "car": Operator.CAR, "cdr": Operator.CDR, "null": Operator.EQ}
_BUILT_IN = _FUNCTIONS | _BORROWED
_LONGEST_RUN = 4  # of letters in a parameter, for which a free run of letters is a sign


@dataclass(slots=True)
class _Variable:
    position: int = -1  # in `binders`
    is_number: bool = False
    is_used: bool = False


class Resolver:
    def __init__(self, parser: Parser, defined: Iterable[str]) -> None:
        self.parser = parser
        self.report = parser.report
        self.scope: Scope[_Variable] = Scope()
        self.scope.enter((name, _Variable()) for name in defined)
        self.binders: list[str] = []
        self.pure = True
        self.runs_of_letters: dict[int, str] = {}  # each to be read again as its letters, with the words that say so
        self._free_count = 0
        self._last_free: dict[str, tuple[int, str]] = {}  # for each letter, the latest free name that has it
        self._stem = "x"  # of the names given to nameless binders, unlike any in the file
        while re.search(rf"(?<![^\WλΛ]){self._stem}\d", self.report.source.plain):
            self._stem += "_"

    def define(self, name: str, value: Term) -> None:
        self.scope.enter([(name, _Variable(is_number=self._is_number(value)))])

    def resolve(self, term: Term) -> Term:
        """It may change the parser's term in place."""
        if type(term) is Var:
            if variable := self.scope.get(term.name):
                variable.is_used = True
                return term
            return self._indexed(term) if term.name.startswith("#") else self._unbound(term)
        if type(term) is Const:
            return term
        tick()
        if type(term) is Apply:
            binder = let_binder(term)
            return self._let(term, binder) if binder else self._application(term)
        if type(term) is Lambda:
            return self._lambda(term)
        if type(term) is Free:
            return term
        self.pure = False
        if type(term) is Primitive:
            term.operands = self.resolve(term.operands[0]), self.resolve(term.operands[1])
            return term
        if type(term) is LetRec:
            self._enter(term.params, term.values)
        resolved = term.with_children([self.resolve(child) for child in term.children()])
        if type(term) is LetRec:
            self._leave(term.params)
        return resolved

    def _enter(self, names: tuple[str, ...], values: tuple[Term, ...] = ()) -> None:
        first = len(self.binders)
        self.scope.enter(
            [
                (name, _Variable(first + at, bool(values) and self._is_number(values[at])))
                for at, name in enumerate(names)
            ]
        )
        self.binders += names

    def _leave(self, names: tuple[str, ...]) -> None:
        del self.binders[len(self.binders) - len(names) :]
        self.scope.leave()

    def _lambda(self, term: Lambda, operands: tuple[Term, ...] = ()) -> Term:
        names = (f"{self._stem}{len(self.binders)}",) if term.params == (NAMELESS,) else term.params
        free_before = self._free_count
        self._enter(names, operands)
        body = self.resolve(term.body)
        if term in self.parser.parameter_starts:
            self._consider_letters(names[0], self.parser.parameter_starts[term], free_before)
        self._leave(names)
        term.params, term.body = names, body
        return term

    def _consider_letters(self, name: str, start: int, free_before: int) -> None:
        """`λxy.x` binds two, if `xy` is unused and one of its letters is free there."""
        inside = [
            free for count, free in (self._last_free.get(letter, (0, "")) for letter in name) if count > free_before
        ]
        is_wanted = any(
            len(free) == 1 or (len(name) <= _LONGEST_RUN and all(c in name or c in self.scope for c in free))
            for free in inside
        )
        if not is_wanted or len(set(name)) < len(name):
            return
        if not self.scope[name].is_used:
            self.runs_of_letters[start] = f"λ{name} as λ{' '.join(name)}"
        elif len(name) <= _LONGEST_RUN:
            message = f"{name} is one parameter, since it is used as one, so {inside[0]} is free"
            self.report.warn(Span(start, start + len(name)), message, f"did you mean λ{' '.join(name)}?")

    def _let(self, term: Apply, binder: Lambda) -> Term:
        """A definition that uses its own name, which nothing else binds, is recursive."""
        values, recursive = [], []
        for name, value in zip(binder.params, term.arguments, strict=True):
            is_open = name not in self.scope and name not in CONSTANTS and name not in _FUNCTIONS
            is_open &= not name.isdecimal() and (type(value) is Lambda or term not in self.parser.where_clauses)
            itself = _Variable()
            self.scope.enter([(name, itself)] if is_open else [])
            values.append(self.resolve(value))
            self.scope.leave()
            if itself.is_used:
                recursive.append(name)
                values[-1] = LetRec(value.span, (name,), (values[-1],), Var(value.span, name))
        for name in recursive:
            self.pure = False
            self.report.guess(term.span, f"{name} uses its own name, so it is read as if `rec` stood before it")
        self._enter(binder.params, term.arguments)
        body = self.resolve(binder.body)
        self._leave(binder.params)
        if recursive and len(values) == 1:
            return LetRec(term.span, binder.params, values[0].children()[:1], body)
        return let(term.span, binder.params, values, body)

    def _application(self, term: Apply) -> Term:
        head, operands = term.function, term.arguments
        if isinstance(inner := term.function, Apply) and not let_binder(inner):
            head, operands = inner.function, inner.arguments + operands
        name = head.name if type(head) is Var and head.name not in self.scope else ""
        if name in _BUILT_IN and len(operands) == _arity(name):
            self.pure = False
            return _built_in(term.span, name, [self.resolve(operand) for operand in operands])
        head = term.function
        function = self._lambda(head, term.arguments) if type(head) is Lambda else self.resolve(head)
        operand = self.resolve(term.arguments[0])
        if self._multiplies(function, operand):
            self.pure = False
            parts = (self.report.source.excerpt(part.span, 20) for part in (function, operand))
            self.report.guess(term.span, "a number is applied, so this is read as ({}) * ({})".format(*parts))
            return Primitive(term.span, Operator.MUL, (function, operand))
        term.function, term.arguments = function, (operand,)
        return term

    def _multiplies(self, function: Term, operand: Term) -> bool:
        """Recognizes Landin's products: `(u-1)(u+2)`, `2(x+1)`, and `a(a+1)`, where the sum shows that a is a
        number."""
        if type(function) is Apply:
            return False
        if type(function) is Var and not self._is_number(function):
            pending = [operand]
            while pending:
                if type(part := pending.pop()) is Primitive and part.operator in ARITHMETIC:
                    if any(type(each) is Var and each.name == function.name for each in part.operands):
                        return True
                    pending += part.operands
            return False
        if not self._is_number(function) or type(operand) in (Free, Lambda):
            return False
        if type(operand) is Const:  # `1 2` is more likely a slip, or numeric code
            between = self.report.source.plain[function.span.end : operand.span.start]
            return isinstance(operand.value, int) and (type(function) is not Const or "(" in between)
        return True

    def _is_number(self, term: Term) -> bool:
        if type(term) is Var:
            return term.name in self.scope and self.scope[term.name].is_number
        if type(term) is Const:
            return isinstance(term.value, int)
        return type(term) is Primitive and term.operator in ARITHMETIC

    def _unbound(self, variable: Var) -> Term:
        span, name = variable.span, variable.name
        if name.isdecimal():
            return Const(span, read_integer(self.report, span))
        if name in CONSTANTS:
            return Const(span, CONSTANTS[name])
        if name in _BUILT_IN:
            self.pure = False
            params = ("a", "b")[: _arity(name)]
            term = _built_in(span, name, [Var(span, param) for param in params])
            for param in reversed(params):
                term = Lambda(span, (param,), term, name, "partial" if isinstance(term, Lambda) else "function")
            return term
        if name not in self.parser.declared_free:
            self.report.free.setdefault(name, span)
            self._free_count += 1
            self._last_free.update(dict.fromkeys(name, (self._free_count, name)) if len(name) <= 8 else {})
            is_run = self.parser.has_runs_of_letters and (len(name) == 2 or name in ascii_lowercase)
            if len(name) > 1 and name.isalpha() and (is_run or all(letter in self.scope for letter in name)):
                self.runs_of_letters[span.start] = f"{name} as {' '.join(name)}"
        return Free(span, name)

    def _indexed(self, variable: Var) -> Term:
        position = len(self.binders) - 1 - variable.index
        if not 0 <= position < len(self.binders):
            hint = "under Λ the nearest binder is #0; under λ. it is #1"
            self.report.error(variable.span, f"{variable.name} points to no binder", hint)
            return Const(variable.span, NIL)
        name = self.binders[position]
        if self.scope[name].position != position:
            self.report.error(variable.span, f"{variable.name} points to a hidden {name}", "rename the inner one")
        self.scope[name].is_used = True
        return Var(variable.span, name)


def _arity(name: str) -> int:
    return 1 if name == "null" else _BUILT_IN[name].arity


def _built_in(span: Span, name: str, operands: list[Term]) -> Term:
    return Primitive(span, _BUILT_IN[name], (*operands, Const(span, NIL)) if name == "null" else tuple(operands))
