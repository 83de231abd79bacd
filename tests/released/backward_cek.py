"""A variant of a built-in machine:  secd-tui -m demos/backward_cek.py -e '(λx. x + 1) 2'

A frame on K is `(kind, the term it belongs to, environment, calls in progress, what it holds)`.
"""

from machines import Apply, State, Term, rule
from machines.builtin.cek import Arg, Cek, Fun


class Backward(Cek):
    """The CEK machine, with the operand before the operator."""

    name = "backward"

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return isinstance(term, Apply)

    @rule("app", "evaluate an operand", "(f a), E, K → a, E, arg(f,E):K")
    def app(self, state: State) -> State:
        c, e, k = state
        return c.arguments[0], e, ((Arg, c, e, self.frame, c.function), k)

    @rule("call", "β-reduction", "clo(λx.b,E), fun(v):K → b, E with x = v, K")
    def call(self, state: State) -> State:
        f, _, ((_, term, e, calls, v), k) = state
        return super().call((v, None, ((Fun, term, e, calls, f), k)))
