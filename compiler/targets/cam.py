"""Nameless terms to categorical combinators."""

from compiler.code import Instruction
from compiler.limits import tick
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var
from compiler.text.source import Span


def translate(term: Term, then: Instruction | None = None) -> Instruction:
    """Gives ⟦term⟧ followed by `then`."""
    span = term.span
    tick()
    match term:
        case Var():
            code = Instruction("cdr", span, then, about=term.name)
            tick(term.index)
            for _ in range(term.index):
                code = Instruction("car", span, code)
            return code
        case Lambda():
            return Instruction("cur", span, then, blocks=(translate(term.body),), about=term)
        case Apply():
            return _pair(span, term.function, term.arguments[0], Instruction("app", span, then))
        # The rest is for the extension rules.
        case Const():
            return Instruction("quote", span, then, term.value)
        case Primitive(operands=(operand,)):
            return translate(operand, Instruction("prim", span, then, term.operator))
        case Primitive(operands=(first, second)):
            return _pair(span, first, second, Instruction("prim", span, then, term.operator, about=term.general))
        case If():
            branches = (translate(term.then, then), translate(term.otherwise, then))
            return Instruction("push", span, translate(term.test, Instruction("branch", span, then, blocks=branches)))
        case LetRec():
            code = translate(term.body)
            for index, (name, value) in enumerate(reversed(list(zip(term.params, term.values, strict=True)))):
                wind = Instruction("wind", value.span, code, index, about=name)
                code = Instruction("push", value.span, translate(value, wind))
            return Instruction("rec", span, then, blocks=(code,), about=term)
    raise TypeError(f"the CAM has no code for a {type(term).__name__}")


def _pair(span: Span, first: Term, second: Term, then: Instruction) -> Instruction:
    """Gives push ⟦first⟧ swap ⟦second⟧ cons"""
    rest = Instruction("swap", span, translate(second, Instruction("cons", span, then)))
    return Instruction("push", span, translate(first, rest))
