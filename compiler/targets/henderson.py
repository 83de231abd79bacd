"""Henderson's translation of Lispkit to SECD code, and its lazy variant."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from compiler.code import Instruction, instructions
from compiler.data import FALSE, NIL
from compiler.limits import tick
from compiler.operators import DEEP, KEEPING, Operator
from compiler.passes.scope import Scope
from compiler.terms import Apply, Const, Delay, Force, If, Lambda, LetRec, Primitive, Term, Var, let_binder
from compiler.text.source import Span

Code = Instruction | None
_OWN_NAMES = "ADD SUB MUL DIV REM EQ LEQ CONS CAR CDR ATOM CHR"
_OWN_INSTRUCTIONS = {Operator[name]: name for name in _OWN_NAMES.split()}
_POPPED = dict.fromkeys(("LD", "LDC", "LDF", "LDE", "DUM"), 0)  # from S, where that is not two
_POPPED |= dict.fromkeys(("CAR", "CDR", "ATOM", "CHR", "AP0", "SEL", "RTN", "JOIN", "UPD", "STOP"), 1)
_FURTHEST_CALL = 10_000  # instructions
_BY_LEQ = {Operator.GEQ, Operator.GT, Operator.LT}


def translate(term: Term, *, lazy: bool, applied: bool, curried: bool, outer: Sequence[str] = ()) -> Instruction:
    """Gives the whole program. One that is `applied` to arguments ends in AP STOP.

    In a `curried` one each function takes one argument, so a call passes one at a time.
    Each of the `outer` names has a frame in E at the start.
    """
    end, translation = Instruction("STOP", term.span, None), _Translation(lazy, curried)
    for name in outer:
        translation.enter([name])
    return translation.code(term, Instruction("AP", term.span, end) if applied else end)


def gathers_arguments(first: Instruction) -> bool:
    """Says whether what an instruction pushes ends up as a call's list of arguments. The code may be anyone's."""
    above = 0  # values on S, on top of that list
    for each in islice(instructions(first.next), _FURTHEST_CALL):
        popped = each.operand.arity if each.op == "PRIM" else _POPPED.get(each.op, 2)
        if popped <= above:
            above += (each.op != "DUM") - popped
        elif each.op == "CONS" and above == 1:
            above = 0
        else:
            return each.op in ("AP", "RAP") and above == 1
    return False


class _Translation:
    def __init__(self, lazy: bool, curried: bool) -> None:
        self.lazy = lazy
        self.curried = curried
        self.scope: Scope[tuple[int, int]] = Scope()  # each name's frame, from the outside, and its slot

    def code(self, term: Term, then: Code) -> Instruction:
        """Gives ⟦term⟧ followed by `then`."""
        span = term.span
        if type(term) is Var:
            frame, slot = self.scope[term.name]
            then = self._forced(span, then) if self.lazy else then
            return Instruction("LD", span, then, (self.scope.depth - frame, slot), (), term.name)
        if type(term) is Const:
            return Instruction("LDC", span, then, term.value)
        tick()
        return _TRANSLATIONS[type(term)](self, term, then)

    def _apply(self, term: Apply, then: Code) -> Instruction:
        span, call = term.span, term.function
        if not self.curried or len(term.arguments) == 1 or let_binder(term):
            return self._list(span, term.arguments, self.code(call, Instruction("AP", span, then)))
        for argument in term.arguments or [Const(span, NIL)]:
            call = Apply(span, call, (argument,))
        return self.code(call, then)

    def _if(self, term: If, then: Code) -> Instruction:
        branches = self._block(term.then, "JOIN"), self._block(term.otherwise, "JOIN")
        return self.code(term.test, Instruction("SEL", term.span, then, None, branches))

    def _lambda(self, term: Lambda, then: Code) -> Instruction:
        self.enter(term.params)
        body = self._block(term.body, "RTN")
        self.scope.leave()
        return Instruction("LDF", term.span, then, None, (body,), term)

    def _letrec(self, term: LetRec, then: Code) -> Instruction:
        span = term.span
        body = self._lambda(Lambda(span, term.params, term.body, role="let"), Instruction("RAP", span, then))
        self.enter(term.params)
        definitions = self._list(span, term.values, body)
        self.scope.leave()
        return Instruction("DUM", span, definitions, about=term)

    def _delay(self, term: Delay, then: Code) -> Instruction:
        return self._delayed(term.body, then)

    def _force(self, term: Force, then: Code) -> Instruction:
        return self.code(term.body, Instruction("AP0", term.span, then))

    def _primitive(self, term: Primitive, then: Code) -> Instruction:
        span, operator = term.span, term.operator
        first, last = term.operands[0], term.operands[-1]
        general = term.general and (term.general if operator is Operator.EQ else Operator.AT_MOST)
        if name := _OWN_INSTRUCTIONS.get(operator):
            code = Instruction(name, span, then, about=general)
            if name == "CONS":
                return self._argument(last, self._argument(first, code))
            if name == "CAR" or name == "CDR":
                code.next = self._forced(span, then)
            return self.code(first, self.code(last, code) if len(term.operands) == 2 else code)
        # The machine's one comparison is LEQ: a ≥ b is b ≤ a, and a > b is (a ≤ b) = F.
        if operator in _BY_LEQ:
            if operator is not Operator.GEQ:
                then = Instruction("LDC", span, Instruction("EQ", span, then), FALSE)
            left, right = (first, last) if operator is Operator.GT else (last, first)
            return self.code(left, self.code(right, Instruction("LEQ", span, then, about=general)))
        # The rest is for the extension rule.
        code = Instruction("PRIM", span, then, operator)
        for operand in reversed(term.operands):
            is_forced = self.lazy and (operator in DEEP or operator in KEEPING)
            code = self._wholly_forced(operand, code) if is_forced else self.code(operand, code)
        return code

    def _wholly_forced(self, term: Term, then: Code) -> Instruction:
        """Gives ⟦term⟧, and a strict function that copies its value with every promise in it forced."""
        span = term.span
        copy, value = Var(span, "‹force›"), Var(span, "‹*›")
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
        """Gives LDC NIL ⟦ek⟧ CONS … ⟦e1⟧ CONS"""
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

    def enter(self, names: Sequence[str]) -> None:
        frame = self.scope.depth + 1
        self.scope.enter([(name, (frame, slot)) for slot, name in enumerate(names)])


_TRANSLATIONS: dict[type[Term], Callable[[_Translation, Any, Code], Instruction]] = {
    Apply: _Translation._apply,
    Primitive: _Translation._primitive,
    If: _Translation._if,
    Lambda: _Translation._lambda,
    LetRec: _Translation._letrec,
    Delay: _Translation._delay,
    Force: _Translation._force,
}
