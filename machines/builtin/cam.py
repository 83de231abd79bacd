"""The categorical abstract machine of Cousineau, Curien and Mauny.

T, the term, holds one value: an environment, a result or a pair in the making. Environments are nested
pairs, so a variable is a path of `car`s and a `cdr`. S keeps one half of a pair while the other is made.

`app` puts a body in front of the rest of C. To do that in one step, C is a chain of pieces
`(instruction, environment, (rest, frame))`. The environment and the frame are only for the debugger.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.program import Feature
from compiler.targets.cam import translate
from compiler.terms import LetRec, Term
from machines.builtin import code_faults
from machines.heap import Heap
from machines.protocol import CompiledMachine, Rule, State, rule
from machines.registers import Code, Entry, Single, Stack
from machines.values import Closure, Env


class Pair(NamedTuple):
    """An env(p,q) that binds no variable: a function with its argument, or two operands."""

    outer: Any  # named like an Env's, so that `car` and `cdr` take it apart too
    value: Any


class _Pieces(Code):
    has_cells, shows_its_cells = True, False

    def split(self, content: Any) -> tuple[Any, Any]:
        instruction, _, (rest, _) = content
        return instruction, rest

    def entries(self, heap: Heap, content: Any) -> Iterator[Entry]:
        while content is not None:
            code, _, (content, _) = content
            yield from super().entries(heap, code)

    def top(self, content: Any) -> Any:
        return content and _first(content)


def _first(c: Any) -> Any:
    instruction, _, _ = c
    return instruction


def _made_by_prim(state: State) -> str:
    _, c, _ = state
    return "" if _first(c).operand.takes_apart else "T"


class Cam(CompiledMachine):
    """Cousineau, Curien and Mauny's machine for categorical combinators, by value."""

    name = "cam"
    registers = (Single("T", "term"), _Pieces("C", "code", control=True), Stack("S", "stack", growth=1))
    accepts = (Feature.CAM_CODE,)
    notation = {Closure: "susp({env}, {code})", Pair: "env({outer}, {value})"}
    empty_environment = "empty"
    diagnose = staticmethod(code_faults.on_cam)
    signs = {
        "env(p, q)": "a pair: an environment p with one more value q, or a function with its argument",
        "E4:env(E1, 3)": "the environment labelled E4, which is E1 with the value 3",
        "susp(E1, c)": "a function: the code c, with the environment that it was made in",
        "car car cdr": "a variable: skip two bindings, and read the third",
    }

    def compile(self) -> Instruction:
        return translate(self.program.nameless)

    @classmethod
    def goes_backward(cls, term: Term) -> bool:
        return isinstance(term, LetRec)

    def start(self) -> State:
        return None, (self.code, None, self.dump_entry(None)), None

    def in_environment(self, start: State, env: Env) -> State:
        _, c, _ = start
        return env, (_first(c), env, self.dump_entry(None)), None

    def select(self, state: State) -> Rule | None:
        _, c, _ = state
        return self.by_name[_first(c).op] if c else None

    def _rest(self, c: Any) -> Any:
        """Gives C without its first instruction. Where that ends a body, the call is over."""
        instruction, env, rest = c
        if instruction.next:
            return instruction.next, env, rest
        (c,) = self.return_to(rest)
        return c

    def _after(self, c: Any) -> Any:
        """Gives the rest of C, to follow a body that takes the place of its first instruction."""
        instruction, env, rest = c
        return self.dump_entry((instruction.next, env, rest)) if instruction.next else rest

    def _enter_body(self, f: Closure, value: Any, c: Any) -> tuple[Env, Any]:
        """Gives f's environment with the value bound, and f's code followed by the rest of C."""
        (site, here, _), rest = c, self._after(c)
        _, waiting = rest
        env = self.enter(f.term, value, f.env, site, here, self.is_tail_call(waiting))
        return env, (f.code, env, rest)

    @rule("car", "skip a binding")
    def car(self, state: State) -> State:
        """env(p,q), car:C, S → p, C, S
        {term} is bound further out: drop the newest binding from the environment in T."""
        t, c, s = state
        return t.outer, self._rest(c), s

    @rule("cdr", "read a binding")
    def cdr(self, state: State) -> State:
        """env(p,q), cdr:C, S → q, C, S
        {term} is the newest binding of the environment in T: replace T by its value, {after.T}."""
        t, c, s = state
        return self.lookup(t, 0), self._rest(c), s

    @rule("cur", "make a closure", makes="T")
    def cur(self, state: State) -> State:
        """p, cur(c):C, S → susp(p,c), C, S
        Make a closure for {after.T}: its code, together with the environment in T."""
        p, c, s = state
        (body,) = _first(c).blocks
        return Closure(_first(c).about, p, body), self._rest(c), s

    @rule("push", "save the environment")
    def push(self, state: State) -> State:
        """p, push:C, S → p, C, p:S
        Copy the environment in T to S: the part that comes first will use up T, and what follows needs it too."""
        p, c, s = state
        return p, self._rest(c), (p, s)

    @rule("swap", "exchange T and the top of S")
    def swap(self, state: State) -> State:
        """p, swap:C, q:S → q, C, p:S
        The first part gave {T}. Keep it on S, and bring the saved environment back to T for the second part."""
        p, c, (q, s) = state
        return q, self._rest(c), (p, s)

    @rule("cons", "make a pair", makes="T")
    def cons(self, state: State) -> State:
        """p, cons:C, q:S → env(q,p), C, S
        Both parts are done: pair {S[0]}, from S, with {T}."""
        p, c, (q, s) = state
        return Pair(q, p), self._rest(c), s

    @rule("app", "apply a closure", makes="T")
    def app(self, state: State) -> State:
        """env(susp(p,c),q), app:C, S → env(p,q), c followed by C, S
        Apply the closure in T: add {after.bound} to its environment, and put its code in front of C."""
        (f, q), c, s = state
        env, c = self._enter_body(self.as_function(f), q, c)
        return env, c, s

    @rule("quote", "load a constant", extension=True, makes="T")
    def quote(self, state: State) -> State:
        """p, quote(k):C, S → k, C, S
        Replace T by the constant {after.T}."""
        _, c, s = state
        return _first(c).operand, self._rest(c), s

    @rule("prim", "apply a primitive", extension=True, makes=_made_by_prim)
    def prim(self, state: State) -> State:
        """env(a,b), prim(op):C, S → a op b, C, S
        T holds the operands of {term}: replace them by the result, {after.T}."""
        t, c, s = state
        prim = _first(c)
        operands = (t.outer, t.value) if prim.operand.arity == 2 else (t,)
        return self.apply_operator(prim.about or prim.operand, *operands), self._rest(c), s

    @rule("branch", "choose a branch", extension=True)
    def branch(self, state: State) -> State:
        """x, branch(t,f):C, p:S → p, (f if x is F, else t) followed by C, S
        {choice}, with the saved environment back in T."""
        x, (branch, env, rest), (p, s) = state
        t, f = branch.blocks
        return p, (f if self.takes_else(x) else t, env, rest), s

    @rule("rec", "open recursive definitions", extension=True, makes="T")
    def rec(self, state: State) -> State:
        """p, rec(c):C, S → env(…env(p,Ω)…,Ω), c followed by C, S
        Give each recursive name an empty place Ω in the environment, and run the definitions' code there."""
        p, c, s = state
        (body,), env = _first(c).blocks, self.bind_recursive(_first(c).about.params, p)
        return env, (body, env, self._after(c)), s

    @rule("wind", "tie the recursive knot", extension=True)
    def wind(self, state: State) -> State:
        """v, wind(i):C, p:S → p with v in place i, C, S
        Put {T} in its empty place in the saved environment. A closure over that can now reach itself."""
        v, c, (p, s) = state
        place = p
        for _ in range(_first(c).operand):
            place = place.outer
        self.tie(place, [v])
        return p, self._rest(c), s

    def result(self, state: State) -> Any:
        t, _, _ = state
        return t

    def environment(self, state: State) -> Env | None:
        # Code that was typed in has no variables, and may make an environment of anything.
        _, c, _ = state
        _, env, _ = c if c and not self.program.code else (None, None, None)
        return env

    def describe(self, value: Any, text: Callable[[Any], str]) -> str | None:
        if type(value) is not Env:
            return None
        outer = f"E{value.outer.label}" if type(value.outer) is Env else text(value.outer)
        return f"E{value.label}:env({outer}, {text(self.content(value.value))})"
