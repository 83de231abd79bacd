"""S-expressions to terms: the pure λ-calculus and Lispkit, with Lispkit's ten kinds of error."""

from collections.abc import Sequence
from typing import NamedTuple

from compiler.data import NIL, Symbol, is_nil
from compiler.notations.sexpr import Atom, Form, Node, datum_of, elements, name_of, read_nodes, rest_of
from compiler.passes.definitions import Item, Items
from compiler.passes.scope import Scope
from compiler.terms import (
    Apply,
    Const,
    Delay,
    Force,
    Free,
    If,
    Lambda,
    LetRec,
    Operator,
    Primitive,
    Term,
    Var,
    let,
    named,
)
from compiler.text.diagnostics import Diagnostic, Report, count_of, did_you_mean
from compiler.text.source import Span

_OPERATORS = {operator.name: operator for operator in Operator if operator.name not in ("LT", "GEQ", "GT")}
_RESERVED = {*_OPERATORS, "QUOTE", "IF", "LAMBDA", "LET", "LETREC"}
# These, and the rest of KEYWORDS, yield to a variable of the same name.
_OPERATORS |= {"HEAD": Operator.CAR, "TAIL": Operator.CDR}
_OPERATORS |= {operator.sign: operator for operator in Operator if operator.sign in "+-*/"}
_ARITY = {name: operator.arity for name, operator in _OPERATORS.items()}
_ARITY |= {"QUOTE": 1, "IF": 3, "LAMBDA": 2, "DELAY": 1, "FORCE": 1, "NORMAL-APPLY": 2}
KEYWORDS = {*_ARITY, "LET", "LETREC", "DEFINE"}

_LET_SHAPE = "the body comes first, then the definitions: (LET body (x . e) …)"
_MOST_HINTS = 50


class _Binding(NamedTuple):
    arity: int | None = None  # of a known function
    hides_keyword: bool = False  # bound by a pure (lambda x e), which may take any name


class _Definition(NamedTuple):
    name: str
    span: Span
    value: Node


def read_lispkit(report: Report) -> Items:
    return _Translator(report).items(read_nodes(report))


class _Translator:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.scope: Scope[_Binding] = Scope()
        # Facts about the top-level item in hand.
        self.pure = self.curried = True
        self.unbound: list[Diagnostic] = []
        self.hints_given = 0

    def items(self, nodes: list[Node]) -> Items:
        items = Items()
        defines = {node: self._define(node) for node in nodes if self._keyword(node) == "DEFINE"}
        definitions = [definition for definition in defines.values() if definition]
        self._enter(definitions)
        unbound: list[Diagnostic] = []
        for name, span, value in definitions:
            self.pure, self.curried, self.unbound = True, True, unbound
            term = self._defined_value(name, value)
            items.define(self.report, name, span, Item(term, self.pure, self.curried))
        # A name may be free in a pure term. In Lispkit, or beside Lispkit definitions, it is a mistake.
        is_lispkit = not all(item.pure for item in items.definitions.values())
        self.report.errors += unbound if is_lispkit else []
        for node in nodes:
            if node not in defines:
                self.pure, self.curried, self.unbound = True, True, []
                items.terms.append(Item(self._term(node), self.pure, self.curried))
                self.report.errors += self.unbound if is_lispkit or not self.pure else []
        return items

    def _term(self, node: Node) -> Term:
        if isinstance(node, Atom):
            return self._atom(node)
        (head, *operands), end = elements(node)
        keyword = self._keyword(node)
        if keyword is None:
            return self._call(node, head, operands, end)
        if keyword in ("LET", "LETREC"):
            return self._let(node, keyword, operands, end)
        if keyword == "DEFINE":
            return self._fail(node, "bad definition: define belongs at the top level", "use LET or LETREC here")
        arity = _ARITY[keyword]
        if end:
            self._fail(end, f"bad argument list: that of {keyword} ends in a dot", "remove the dot")
        if end or not self._count_fits(node, keyword, arity, len(operands)):
            return self._check_all(node, [] if keyword in ("QUOTE", "LAMBDA") else operands)
        if keyword == "LAMBDA":
            return self._lambda(node, operands[0], operands[1])
        self.pure &= keyword == "NORMAL-APPLY"
        if keyword == "QUOTE":
            return Const(node.span, datum_of(operands[0]))
        terms = [self._term(operand) for operand in operands]
        match keyword:
            case "NORMAL-APPLY":
                return Apply(node.span, terms[0], (terms[1],), normal=True)
            case "IF":
                return If(node.span, *terms)
            case "DELAY":
                return Delay(node.span, terms[0])
            case "FORCE":
                return Force(node.span, terms[0])
        return Primitive(node.span, _OPERATORS[keyword], tuple(terms))

    def _keyword(self, node: Node) -> str | None:
        """The keyword that a form starts with, unless a variable hides it."""
        name = name_of(node.items[0]) if isinstance(node, Form) else None
        if name is None or name in self.scope:
            return None
        keyword = "LAMBDA" if name == "λ" else name.upper()
        return keyword if keyword in KEYWORDS else None

    def _atom(self, atom: Atom) -> Term:
        name = name_of(atom)
        if name is not None and name in self.scope:
            return Var(atom.span, name)
        if name is None or is_nil(atom.value):
            return Const(atom.span, atom.value)
        self.unbound.append(self.report.diagnose(atom.span, f"name not defined: {name}", self._hint(name)))
        return Free(atom.span, name)

    def _hint(self, name: str) -> str:
        if name.upper() in KEYWORDS:
            return f"{name} is a keyword, not a value: wrap it in a LAMBDA to pass it"
        self.hints_given += 1
        close = None
        if self.hints_given <= _MOST_HINTS:
            close = did_you_mean(name, self.scope) or did_you_mean(name, sorted(_RESERVED))
        return close or f"define it, or write (QUOTE {name}) for the symbol"

    def _call(self, form: Form, head: Node, operands: list[Node], end: Atom | None) -> Term:
        name = name_of(head)
        arity = self._known_arity(head)
        if name is not None and name in self.scope:
            arity, hides_keyword = self.scope[name]
            if name.upper() in _RESERVED and not hides_keyword:
                self._fail(head, f"bad call: the variable {name} is named like a keyword", "rename the variable")
        if end:
            self._fail(end, "bad call: its arguments end in a dot", "remove the dot; numbers are integers")
        elif arity is not None:
            self._count_fits(form, name or "this function", arity, len(operands))
        self.pure &= bool(operands)
        return Apply(form.span, self._term(head), tuple([self._term(operand) for operand in operands]))

    def _known_arity(self, node: Node) -> int | None:
        parts = elements(node)[0] if self._keyword(node) == "LAMBDA" else []
        if len(parts) != 3:
            return None
        params, end = elements(parts[1])
        return None if end else len(params)

    def _count_fits(self, form: Form, name: str, arity: int, given: int) -> bool:
        if given != arity:
            kind = "too few" if given < arity else "too many"
            message = f"{kind} arguments: {name} takes {count_of(arity, 'argument')}, and has {given}"
            self._fail(form, message, "check where its brackets close")
        return given == arity

    def _lambda(self, form: Form, parameters: Node, body: Node) -> Term:
        nodes, end = elements(parameters)
        single = None if end is not parameters else name_of(parameters)
        if single is not None:
            self.scope.enter([(single, _Binding(hides_keyword=True))])
            names = [single]
        else:
            self.pure = self.curried = False
            if end:
                self._fail(parameters, "bad parameter list: it is not a list of names", "write (LAMBDA (X Y) …)")
            names = self._parameter_names([*nodes, end] if end and nodes else nodes)
            self.scope.enter((name, _Binding()) for name in names)
        term = Lambda(form.span, tuple(names), self._term(body))
        self.scope.leave()
        return term

    def _parameter_names(self, nodes: list[Node]) -> list[str]:
        names = []
        for node in nodes:
            if (name := name_of(node)) is None or is_nil(datum_of(node)):
                self._fail(node, "bad parameter: it is not a name", "write (LAMBDA (X Y) …)")
            else:
                names.append((name, node.span))
        return self._distinct(names)

    def _distinct(self, names: list[tuple[str, Span]]) -> list[str]:
        seen = set()
        for name, span in names:
            if name in seen:
                self.report.error(span, f"defined twice: {name}", "rename one of the two")
            seen.add(name)
        return [name for name, _ in names]

    def _let(self, form: Form, keyword: str, operands: list[Node], end: Atom | None) -> Term:
        self.pure = False
        if end or not operands:
            return self._fail(form, f"bad {keyword} form: it needs a body and definitions", _LET_SHAPE)
        body, *rest = operands
        if rest and self._is_scheme_bindings(body, rest):
            hint = "this is Scheme's (let ((x 1)) body); in Lispkit " + _LET_SHAPE
            return self._fail(body, f"bad {keyword} form: definitions stand where the body belongs", hint)
        definitions = [found for node in rest if (found := self._definition(node))]
        names = self._distinct([(name, span) for name, span, _ in definitions])
        if keyword == "LETREC":
            self._enter(definitions)
        values = [self._defined_value(name, value) for name, _, value in definitions]
        if keyword == "LET":
            self._enter(definitions)
        term = self._term(body)
        self.scope.leave()
        if keyword == "LET":
            return let(form.span, names, values, term)
        return LetRec(form.span, tuple(names), tuple(values), term)

    def _is_scheme_bindings(self, body: Node, definitions: list[Node]) -> bool:
        """Whether the body is `((x 1) (y 2))`, where x means nothing to Lispkit."""
        pairs = [elements(item)[0] for item in elements(body)[0]]
        first = name_of(pairs[0][0]) if pairs and all(len(pair) == 2 for pair in pairs) else None
        if first is None or first in self.scope or first.upper() in KEYWORDS:
            return False
        defined = [name_of(node.items[0]) for node in definitions if isinstance(node, Form)]
        return first not in defined

    def _definition(self, node: Node) -> _Definition | None:
        if isinstance(node, Form) and (name := name_of(node.items[0])) and (value := rest_of(node)):
            return _Definition(name, node.items[0].span, value)
        self._fail(node, "bad definition: it is not (name . expression)", _LET_SHAPE)
        return None

    def _define(self, node: Node) -> _Definition | None:
        (keyword, *parts), end = elements(node)
        if len(parts) == 2 and not end:
            target, value = parts
            if isinstance(target, Form):  # (define (f x) body), as in Scheme
                parameters = rest_of(target) or Atom(target.span, NIL)
                head = Atom(keyword.span, Symbol("LAMBDA"))
                target, value = target.items[0], Form(node.span, [head, parameters, value])
            if name := name_of(target):
                return _Definition(name, target.span, value)
        self._fail(node, "bad definition: it is not (define name expression)", "write (define x (QUOTE 1))")
        return None

    def _enter(self, definitions: Sequence[_Definition]) -> None:
        self.scope.enter([(name, _Binding(self._known_arity(value))) for name, _, value in definitions])

    def _defined_value(self, name: str, value: Node) -> Term:
        self.report.definitions.append(name)
        term = self._term(value)
        self.report.definitions.pop()
        return named(name, term, curried=self._known_arity(value) is None)

    def _check_all(self, form: Form, operands: list[Node]) -> Term:
        """Look for further errors inside a form that is itself wrong."""
        for operand in operands:
            self._term(operand)
        return Const(form.span, NIL)

    def _fail(self, node: Node, message: str, hint: str) -> Term:
        self.pure = False
        self.report.error(node.span, message, hint)
        return Const(node.span, NIL)
