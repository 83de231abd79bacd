"""The forms of a program that a table's patterns mention. A program with another is refused before the run."""

from collections.abc import Iterator
from typing import Any

from compiler.reals import Real
from compiler.terms import Apply, Const, Free, If, Lambda, LetRec, Primitive, Term, subterms
from machines.tables.syntax import SIGNS, Kind, Node, Table
from machines.tables.terms import Embedded, Let

_SIMPLE = {
    Lambda: (Kind.LAMBDA, "a function", "`λx.b` or `Λb`"),
    If: (Kind.IF, "a conditional", "`(if p then a else b)`"),
    LetRec: (Kind.LETREC, "a recursive definition", "`(let rec f = a in b)`"),
}


class Forms:
    def __init__(self, table: Table) -> None:
        nodes = table.matched()
        indices = [part for node in nodes if node.kind is Kind.INDEX for part in node.parts[0].walk()]
        nodes = [node for node in nodes if not any(node is each for each in indices)] if indices else nodes
        self._kinds = {node.kind for node in nodes}
        self._sorts = {node.name for node in nodes if node.kind is Kind.SORT}
        self._orders = {node.name for node in nodes if node.kind in (Kind.APPLY, Kind.SPINE)}
        self._operators = {SIGNS.get(node.name) for node in nodes if node.kind in (Kind.ARITHMETIC, Kind.OPERATOR)}
        general = Node(Kind.SORT, "operator")
        applied = [node for node in nodes if node.kind is Kind.APPLIED and node.parts[0].kind is Kind.VARIABLE]
        self._arities = {len(node.parts) - 1 for node in applied if general in table.choices(node.parts[0].letter)}
        self.words = {node.name for node in nodes if node.kind is Kind.WORD and not node.parts}
        self.has_let = Kind.LET in self._kinds
        self.has_normal_order = "@" in self._orders
        self.takes_free = "free" in self._sorts

    def lacking(self, whole: Any) -> Iterator[tuple[Term, str, str]]:
        """Gives the first term of each form that is not mentioned, with the form's name and a pattern for it."""
        found, binders = set(), set()
        for term in subterms(whole) if isinstance(whole, Term) else ():
            binders.update([term.function] if type(term) is Let else [])
            if term not in binders and (lack := self._lack(term)) and lack[0] not in found:
                found.add(lack[0])
                yield term, *lack

    def _lack(self, term: Term) -> tuple[str, str] | None:
        match term:
            case LetRec() if len(term.params) > 1:
                return f"mutual recursion, of {' and '.join(term.params[:5])}", ""
            case Lambda() | If() | LetRec():
                kind, name, pattern = _SIMPLE[type(term)]
                return None if kind in self._kinds else (name, pattern)
            case Let() | Embedded():
                return None
            case Apply() if not self._orders & {"", "@" if term.normal else "@′"}:
                is_let = isinstance(term.function, Lambda) and term.function.role == "let"
                return ("`let`", "`(let x = a in b)`") if is_let else ("an application", "`(f a)`")
            case Primitive() if term.operator.arity not in self._arities and term.operator not in self._operators:
                pattern = "`o(a, b)`" if term.operator.arity == 2 else "`o(a)`"
                return f"the primitive `{term.operator.sign}`", f"{pattern}, with `o ::= operator`"
            case Const() if not self._takes_constant(term.value):
                return "a constant", "`k`, with `k ::= constant`"
            case Free() if not self.takes_free:
                return f"a free variable, and {term.name} is not defined", "`x`, with `x ::= free`"
        return None

    def _takes_constant(self, value: Any) -> bool:
        if isinstance(value, int | Real):
            return bool(self._sorts & {"constant", "number"}) or Kind.NUMBER in self._kinds
        return "constant" in self._sorts or (Kind.TRUTH in self._kinds and getattr(value, "atom", "") in ("T", "F"))
