"""Nameless terms to the code of the dump-less SECD machine. Its indices count from 1."""

from compiler.code import Instruction
from compiler.limits import tick
from compiler.operators import Operator
from compiler.terms import Apply, Const, If, Lambda, LetRec, Primitive, Term, Var


def translate(term: Term, then: Instruction | None = None) -> Instruction:
    """Gives ⟦term⟧ followed by `then`."""
    span = term.span
    tick()
    match term:
        case Const():
            return Instruction("Const", span, then, term.value)
        case Var():
            return Instruction("Access", span, then, term.index + 1, about=term.name)
        case Lambda():
            return Instruction("Clo", span, then, blocks=(_returning(term.body),), about=term)
        case Apply():
            return translate(term.arguments[0], translate(term.function, Instruction("App", span, then)))
        case Primitive(operator=Operator.ADD):
            return _stacked(term.operands, Instruction("Add", span, then))
        # The rest is for the extension rules.
        case Primitive():
            return _stacked(term.operands, Instruction("Prim", span, then, term.operator, about=term.general))
        case If():
            branches = (translate(term.then, then), translate(term.otherwise, then))
            return translate(term.test, Instruction("Sel", span, then, blocks=branches))
        case LetRec():
            tie = Instruction("Tie", span, _returning(term.body), len(term.params))
            return Instruction("Rec", span, then, blocks=(_stacked(term.values, tie),), about=term)
    raise TypeError(f"the modern SECD machine has no code for a {type(term).__name__}")


def _returning(body: Term) -> Instruction:
    return translate(body, Instruction("Ret", body.span, None))


def _stacked(terms: tuple[Term, ...], then: Instruction) -> Instruction:
    """Compiles the last term first, so that the first one's value ends on top."""
    for term in terms:
        then = translate(term, then)
    return then
