"""Henderson's translation of Lispkit to SECD code, and its lazy variant."""

from collections.abc import Sequence

from compiler.code import Instruction
from compiler.data import FALSE, NIL
from compiler.limits import tick
from compiler.operators import DEEP, Operator
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Delay, Force, If, Lambda, LetRec, Primitive, Term, Var, let_binder
from compiler.text.source import Span

Code = Instruction | None
_OWN_INSTRUCTIONS = {Operator[name]: name for name in ("ADD", "SUB", "MUL", "DIV", "REM", "EQ", "LEQ", "ATOM", "CHR")}


def translate(term: Term, *, lazy: bool, applied: bool, curried: bool) -> Instruction:
    """The whole program. One that is `applied` to arguments ends in AP STOP.

    In a `curried` one each function takes one argument, so a call passes one at a time.
    """
    end = Instruction("STOP", term.span, None)
    return _Translation(lazy, curried).code(term, Instruction("AP", term.span, end) if applied else end)


class _Translation:
    def __init__(self, lazy: bool, curried: bool) -> None:
        self.lazy = lazy
        self.curried = curried
        self.scope: Scope[tuple[int, int]] = Scope()  # each name's frame, from the outside, and its slot

    def code(self, term: Term, then: Code) -> Instruction:
        """⟦term⟧ followed by `then`."""
        span = term.span
        if type(term) is Var:
            frame, slot = self.scope[term.name]
            return Instruction("LD", span, self._forced(span, then), (self.scope.depth - frame, slot), (), term.name)
        if type(term) is Const:
            return Instruction("LDC", span, then, term.value)
        tick()
        match term:
            case Primitive():
                return self._primitive(term, then)
            case Apply() if self.curried and len(term.arguments) != 1 and not let_binder(term):
                call = term.function
                for argument in term.arguments or [Const(span, NIL)]:
                    call = Apply(span, call, (argument,))
                return self.code(call, then)
            case Apply():
                return self._list(span, term.arguments, self.code(term.function, Instruction("AP", span, then)))
            case If():
                branches = self._block(term.then, "JOIN"), self._block(term.otherwise, "JOIN")
                return self.code(term.test, Instruction("SEL", span, then, blocks=branches))
            case Lambda():
                self._enter(term.params)
                body = self._block(term.body, "RTN")
                self.scope.leave()
                return Instruction("LDF", span, then, blocks=(body,), about=term)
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
        if operator in _OWN_INSTRUCTIONS:
            code = Instruction(_OWN_INSTRUCTIONS[operator], span, then)
            return self.code(first, self.code(last, code) if operator.arity == 2 else code)
        match operator:
            case Operator.CONS:
                return self._argument(last, self._argument(first, Instruction("CONS", span, then)))
            case Operator.CAR | Operator.CDR:
                return self.code(first, Instruction(operator.name, span, self._forced(span, then)))
            # The machine's one comparison is LEQ: a ≥ b is b ≤ a, and a > b is (a ≤ b) = F.
            case Operator.GEQ:
                return self.code(Primitive(span, Operator.LEQ, (last, first)), then)
            case Operator.GT | Operator.LT:
                opposite = Primitive(span, Operator.LEQ if operator is Operator.GT else Operator.GEQ, term.operands)
                return self.code(Primitive(span, Operator.EQ, (opposite, Const(span, FALSE))), then)
        # The rest is for the extension rule.
        code = Instruction("PRIM", span, then, operator)
        for operand in reversed(term.operands):
            code = self._wholly_forced(operand, code) if self.lazy and operator in DEEP else self.code(operand, code)
        return code

    def _wholly_forced(self, term: Term, then: Code) -> Instruction:
        """⟦term⟧, and a strict function that copies its value with every promise in it forced."""
        span = term.span
        copy, value = Var(span, "‹force›"), Var(span, "‹…›")
        halves = [
            Apply(span, copy, (Force(span, Primitive(span, half, (value,))),)) for half in (Operator.CAR, Operator.CDR)
        ]
        body = If(
            span, Primitive(span, Operator.IS_PAIR, (value,)), Primitive(span, Operator.CONS, tuple(halves)), value
        )
        function = LetRec(span, (copy.name,), (Lambda(span, (value.name,), body, role="let"),), copy)
        call = _Translation(lazy=False, curried=False).code(function, Instruction("AP", span, then))
        return Instruction("LDC", span, self.code(term, Instruction("CONS", span, call)), NIL)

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
