"""Henderson's translation of Lispkit to SECD code, and its lazy variant."""

from collections.abc import Sequence

from compiler.code import Instruction
from compiler.data import FALSE, NIL
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Delay, Force, If, Lambda, LetRec, Operator, Primitive, Term, Var
from compiler.text.source import Span

Code = Instruction | None


def translate(term: Term, *, lazy: bool, applied: bool) -> Instruction:
    """The whole program. One that is `applied` to arguments ends in AP STOP."""
    end = Instruction("STOP", term.span, None)
    return _Translation(lazy).code(term, Instruction("AP", term.span, end) if applied else end)


class _Translation:
    def __init__(self, lazy: bool) -> None:
        self.lazy = lazy
        self.scope: Scope[tuple[int, int]] = Scope()  # each name's frame, from the outside, and its slot

    def code(self, term: Term, then: Code) -> Instruction:
        """⟦term⟧ followed by `then`."""
        span = term.span
        match term:
            case Var():
                frame, slot = self.scope[term.name]
                address = (self.scope.depth - frame, slot)
                return Instruction("LD", span, self._forced(span, then), address, about=term.name)
            case Const():
                return Instruction("LDC", span, then, term.value)
            case Primitive():
                return self._primitive(term, then)
            case If():
                branches = [self._block(branch, "JOIN") for branch in (term.then, term.otherwise)]
                return self.code(term.test, Instruction("SEL", span, then, blocks=tuple(branches)))
            case Lambda():
                self._enter(term.params)
                body = self._block(term.body, "RTN")
                self.scope.leave()
                return Instruction("LDF", span, then, blocks=(body,), about=term)
            case Apply():
                return self._list(span, term.arguments, self.code(term.function, Instruction("AP", span, then)))
            case LetRec():
                body = self.code(Lambda(span, term.params, term.body, role="let"), Instruction("RAP", span, then))
                self._enter(term.params)
                definitions = self._list(span, term.values, body)
                self.scope.leave()
                return Instruction("DUM", span, definitions, about=term)
            case Delay():
                return self._delayed(term.body, then)
            case Force():
                return self.code(term.body, Instruction("AP0", span, then))
        raise TypeError(f"the SECD machine has no code for a {type(term).__name__}")

    def _primitive(self, term: Primitive, then: Code) -> Instruction:
        span, operator = term.span, term.operator
        first, last = term.operands[0], term.operands[-1]
        match operator:
            case Operator.CONS:
                return self._argument(last, self._argument(first, Instruction("CONS", span, then)))
            case Operator.CAR | Operator.CDR:
                return self.code(first, Instruction(operator.name, span, self._forced(span, then)))
            case Operator.ATOM:
                return self.code(first, Instruction("ATOM", span, then))
            # The machine's one comparison is LEQ: a ≥ b is b ≤ a, and a > b is (a ≤ b) = F.
            case Operator.GEQ:
                return self.code(Primitive(span, Operator.LEQ, (last, first)), then)
            case Operator.GT | Operator.LT:
                opposite = Primitive(span, Operator.LEQ if operator is Operator.GT else Operator.GEQ, term.operands)
                return self.code(Primitive(span, Operator.EQ, (opposite, Const(span, FALSE))), then)
        return self.code(first, self.code(last, Instruction(operator.name, span, then)))

    def _list(self, span: Span, items: Sequence[Term], then: Instruction) -> Instruction:
        """LDC NIL ⟦ek⟧ CONS … ⟦e1⟧ CONS"""
        for item in items:
            then = self._argument(item, Instruction("CONS", item.span, then))
        return Instruction("LDC", span, then, NIL)

    def _block(self, term: Term, ending: str) -> Instruction:
        return self.code(term, Instruction(ending, term.span, None))

    def _delayed(self, term: Term, then: Code) -> Instruction:
        return Instruction("LDE", term.span, then, blocks=(self._block(term, "UPD"),), about=term)

    def _argument(self, term: Term, then: Code) -> Instruction:
        return self._delayed(term, then) if self.lazy else self.code(term, then)

    def _forced(self, span: Span, then: Code) -> Code:
        return Instruction("AP0", span, then) if self.lazy else then

    def _enter(self, names: Sequence[str]) -> None:
        frame = self.scope.depth + 1
        self.scope.enter((name, (frame, slot)) for slot, name in enumerate(names))
