"""Terms in ML's own syntax. A `match` shows as the tests that it has become."""

from compiler.data import CONSTRUCTED
from compiler.notations.printing.printers import ANYTHING, OPERATOR, LambdaPrinter
from compiler.notations.printing.uncurrying import function_parts, let_parts
from compiler.terms import Apply, Const, Lambda, Term


class MlPrinter(LambdaPrinter):
    def tightness(self, term: Term) -> float:
        if type(term) is Const and type(term.value) is tuple and term.value[0] is CONSTRUCTED:
            return OPERATOR
        return ANYTHING if isinstance(term, Apply) and let_parts(term) else super().tightness(term)

    def _bare(self, term: Term) -> None:
        if type(term) is Lambda:
            names, body = function_parts(term, any_span=True)
            self.out.write(f"fun {' '.join(names)} -> ")
            self.term(body)
        elif isinstance(term, Apply) and (parts := let_parts(term)):
            for position, (name, value) in enumerate(parts[0]):
                self.out.write(f"{' and' if position else 'let'} {name} = ")
                self.term(value)
            self.out.write(" in ")
            self.term(parts[1])
        else:
            super()._bare(term)
