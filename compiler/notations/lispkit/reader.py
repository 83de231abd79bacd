"""S-expressions to terms: the pure λ-calculus and Lispkit, with Lispkit's ten kinds of error."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from compiler.data import NIL, Symbol, is_nil
from compiler.limits import tick
from compiler.notations.reading.items import Item, NamedDefinitions, placed
from compiler.notations.reading.sexpr import Atom, Form, Node, datum_of, elements, rest_of
from compiler.operators import Operator
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Delay, Force, Free, If, Lambda, LetRec, Primitive, Term, Var, let, named
from compiler.text.diagnostics import Diagnostic, Problem, Report, count_of
from compiler.text.source import Span

_NAMES = "ADD SUB MUL DIV REM EQ LEQ CONS CAR CDR ATOM"
_OPERATORS = {name: Operator[name] for name in _NAMES.split()}
RESERVED = {*_OPERATORS, "QUOTE", "IF", "LAMBDA", "LET", "LETREC"}
# These, and the rest of KEYWORDS, yield to a variable of the same name.
_OPERATORS |= {"HEAD": Operator.CAR, "TAIL": Operator.CDR, "CHR": Operator.CHR}
_OPERATORS |= {operator.sign: operator for operator in Operator if operator.sign in "+-*/"}
_ARITY = {name: operator.arity for name, operator in _OPERATORS.items()}
_ARITY |= {"QUOTE": 1, "IF": 3, "LAMBDA": 2, "DELAY": 1, "FORCE": 1, "NORMAL-APPLY": 2}
KEYWORDS = {*_ARITY, "LET", "LETREC", "DEFINE"}
_MAY_GIVE_A_FUNCTION = {"CAR", "CDR", "HEAD", "TAIL", "IF", "LET", "LETREC", "FORCE", "NORMAL-APPLY", None}

_LET_SHAPE = "the body comes first, then the definitions: (LET body (x . e) …)"
_NO_PARAMETERS = re.compile(r"(?:lambda|λ)\s*(?:\(\s*\)|nil\b)|\(\s*define\s*\([^\s()]+\s*\)", re.IGNORECASE)


class _Binding(NamedTuple):
    arity: int | None = None  # of a known function
    hides_keyword: bool = False  # bound by a pure (lambda x e), which may take any name


class _Definition(NamedTuple):
    name: str
    span: Span
    value: Node


_UNKNOWN = _Binding()


class Translator:
    """One text's S-expressions, in the scope of the definitions that were read before them."""

    def __init__(self, report: Report, into: NamedDefinitions, local: Collection[str] = ()) -> None:
        self.report = report
        self.into = into
        self.scope: Scope[_Binding] = Scope()
        self.scope.enter((name, _UNKNOWN) for name in into.definitions)
        self.scope.enter((name, _Binding(hides_keyword=True)) for name in local)
        self.has_thunks = bool(into.definitions or local or _NO_PARAMETERS.search(report.source.plain))
        # Facts about the top-level item in hand.
        self.pure = self.curried = True
        self.unbound: list[Diagnostic] = []

    def terms(self, nodes: list[Node]) -> list[Item]:
        """Gives the terms among the nodes. The definitions go into the reading."""
        defines = {node: self._define(node) for node in nodes if self._keyword(node) == "DEFINE"}
        definitions = [definition for definition in defines.values() if definition]
        self._enter(definitions)
        read = [self._item(value, name) for name, _, value in definitions]
        # A name may be free in a pure term. In Lispkit, or beside Lispkit definitions, it is a mistake.
        is_lispkit = not all(item.pure for item in [*self.into.definitions.values(), *(item for item, _ in read)])
        for (name, span, _), (item, unbound) in zip(definitions, read, strict=True):
            self.into.define(self.report, name, span, self._closed(item, unbound) if is_lispkit else item)
        terms = [self._item(node) for node in nodes if node not in defines]
        return [self._closed(item, unbound) if is_lispkit or not item.pure else item for item, unbound in terms]

    def _item(self, node: Node, name: str | None = None) -> tuple[Item, list[Diagnostic]]:
        self.pure, self.curried, self.unbound = True, True, []
        before = len(self.report.errors)
        term = self._term(node) if name is None else self._defined_value(name, node)
        return Item(placed(term, self.report), self.report.errors[before:], self.pure, self.curried), self.unbound

    def _closed(self, item: Item, unbound: list[Diagnostic]) -> Item:
        self.report.errors += unbound
        item.errors = [*item.errors, *unbound]
        return item

    def _term(self, node: Node) -> Term:
        if isinstance(node, Atom):
            return Var(node.span, node.name) if node.name and node.name in self.scope else self._atom(node)
        tick()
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
        """Gives the keyword that a form starts with, unless a variable hides it."""
        name = node.items[0].name if type(node) is Form else None
        if name is None or name in self.scope:
            return None
        keyword = "LAMBDA" if name == "λ" else name.upper()
        return keyword if keyword in KEYWORDS else None

    def _atom(self, atom: Atom) -> Term:
        name = atom.name
        if name is None or is_nil(atom.value):
            return Const(atom.span, atom.value)
        self.report.free.setdefault(name, atom.span)
        message = f"name not defined: {name}"
        self.unbound.append(self.report.diagnose(atom.span, message, self._hint(name), Problem.UNBOUND))
        return Free(atom.span, name)

    def _hint(self, name: str) -> str:
        if name.upper() in KEYWORDS:
            return f"{name} is a keyword, not a value: wrap it in a LAMBDA to pass it"
        close = self.report.suggest(name, self.scope) or self.report.suggest(name, sorted(RESERVED))
        return close or f"define it, or write (QUOTE {name}) for the symbol"

    def _call(self, form: Form, head: Node, operands: list[Node], end: Atom | None) -> Term:
        name = head.name
        arity = self._known_arity(head)
        if name is not None and name in self.scope:
            arity, hides_keyword = self.scope[name]
            if name.upper() in RESERVED and not hides_keyword:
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
        single = None if end is not parameters else parameters.name
        if single is not None:
            self.scope.enter([(single, _Binding(hides_keyword=True))])
            names = [single]
        else:
            self.pure = self.curried = False
            if end:
                self._fail(parameters, "bad parameter list: it is not a list of names", "write (LAMBDA (X Y) …)")
            names = self._parameter_names([*nodes, end] if end and nodes else nodes)
            self.scope.enter((name, _UNKNOWN) for name in names)
        term = Lambda(form.span, tuple(names), self._term(body))
        self.scope.leave()
        return term

    def _parameter_names(self, nodes: list[Node]) -> list[str]:
        names = []
        for node in nodes:
            if (name := node.name) is None or is_nil(datum_of(node)):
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
        if rest and (first := self._first_of_scheme_bindings(body)):
            self.report.doubts += 1
            if first not in self.scope and first not in [node.items[0].name for node in rest if type(node) is Form]:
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

    def _first_of_scheme_bindings(self, body: Node) -> str | None:
        """Gives the x of a body that has the shape `((x 1) (y 2))`."""
        pairs = [elements(item)[0] for item in elements(body)[0]]
        first = pairs[0][0].name if pairs and all(len(pair) == 2 for pair in pairs) else None
        return None if first is None or first.upper() in KEYWORDS else first

    def _definition(self, node: Node) -> _Definition | None:
        if not (isinstance(node, Form) and (name := node.items[0].name) and (value := rest_of(node))):
            self._fail(node, "bad definition: it is not (name . expression)", _LET_SHAPE)
            return None
        if len(node.items) == 2 and node.tail is None and self._cannot_be_called_alone(node.items[1]):
            value = node.items[1]
            shown = self.report.source.excerpt(value.span, 30)
            self.report.guess(node.span, f"({name} {shown}) is read as ({name} . {shown}), with a dot")
        return _Definition(name, node.items[0].span, value)

    def _cannot_be_called_alone(self, node: Node) -> bool:
        """`(x e)` means `(x . (e))`, a call of e with no arguments. Is that sure to fail?"""
        if isinstance(node, Atom):
            return node.name is None or is_nil(node.value) or not self.has_thunks
        keyword = self._keyword(node)
        if keyword == "LAMBDA":
            return self._known_arity(node) != 0
        return keyword not in _MAY_GIVE_A_FUNCTION or not self.has_thunks

    def _define(self, node: Node) -> _Definition | None:
        (keyword, *parts), end = elements(node)
        if len(parts) == 2 and not end:
            target, value = parts
            if isinstance(target, Form):  # (define (f x) body), as in Scheme
                parameters = rest_of(target) or Atom(target.span, NIL)
                head = Atom(keyword.span, Symbol("LAMBDA"), "LAMBDA")
                target, value = target.items[0], Form(node.span, [head, parameters, value])
            if name := target.name:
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
