"""Lispkit programs with what the λ-calculus lacks: several parameters, several definitions, and quoted lists."""

from random import Random

_Scope = list[tuple[str, int]]  # each name, with how many numbers it takes if it is a function
_NAMES = "XYZUVW"


def lispkit_examples(count: int, seed: int) -> list[str]:
    """Each gives a number or a list of numbers, unless it divides by zero."""
    random = Random(seed)
    return list(dict.fromkeys(_Maker(random).program(1 + size * 4 // count) for size in range(count)))


class _Maker:
    def __init__(self, random: Random) -> None:
        self._random = random
        self._numbers = iter(random.sample(range(2, 10), 8) * 1000)  # neighbours differ, so that a swap shows

    def program(self, depth: int) -> str:
        return self._list(depth, []) if self._random.random() < 0.15 else self._number(depth, [])

    def _number(self, depth: int, scope: _Scope) -> str:
        random, visible = self._random, list(dict(scope).items())
        if depth <= 0:
            name, arity = random.choice(visible) if visible and random.random() < 0.8 else ("", 0)
            return self._call(name, arity, 0, scope) if arity else name or f"(QUOTE {next(self._numbers)})"
        match random.choice(["operation", "operation", "IF", "CAR", "LAMBDA", "LAMBDA", "LET", "LET", "LETREC"]):
            case "operation":
                word = random.choice(["ADD", "SUB", "SUB", "MUL", "DIV", "REM"])
                return f"({word} {self._number(depth - 1, scope)} {self._number(depth - 1, scope)})"
            case "IF":
                return f"(IF {self._test(depth - 1, scope)} {self._number(depth - 1, scope)} {self._number(0, scope)})"
            case "CAR":
                items = self._list(depth - 1, scope)
                return f"(CAR {items})" if random.random() < 0.5 else f"(CAR (CDR {items}))"
            case "LAMBDA":
                arity = random.randint(1, 3)
                return self._call(f"({self._function(arity, depth - 1, scope)})", arity, 0, scope)
            case "LET":
                names = random.sample(_NAMES, random.randint(1, 3))
                definitions = " ".join(f"({name} . {self._number(0, scope)})" for name in names)
                return f"(LET {self._number(depth - 1, [*scope, *((name, 0) for name in names)])} {definitions})"
        return self._recursion(depth - 1, scope)

    def _call(self, function: str, arity: int, depth: int, scope: _Scope) -> str:
        numbers = [(name, 0) for name, takes in dict(scope).items() if not takes]
        return f"({function} {' '.join(self._number(depth, numbers) for _ in range(arity))})"

    def _function(self, arity: int, depth: int, scope: _Scope) -> str:
        names = self._random.sample(_NAMES, arity)
        return f"LAMBDA ({' '.join(names)}) {self._number(depth, [*scope, *((name, 0) for name in names)])}"

    def _recursion(self, depth: int, scope: _Scope) -> str:
        """F and G call each other, and count their first argument down."""
        scope = [each for each in scope if each[0] not in ("F", "G")]
        inner = [*scope, ("N", 0), ("A", 0)]
        definitions = " ".join(
            f"({name} LAMBDA (N A) (IF (LEQ N (QUOTE 0)) A"
            f" ({other} (SUB N (QUOTE 1)) ({word} A {self._number(0, inner)}))))"
            for name, other, word in (("F", "G", "SUB"), ("G", "F", "MUL"))
        )
        return f"(LETREC (F (QUOTE {self._random.randint(1, 3)}) {self._number(depth, scope)}) {definitions})"

    def _test(self, depth: int, scope: _Scope) -> str:
        word, first = self._random.choice(["EQ", "LEQ", "LEQ", "ATOM"]), self._number(depth, scope)
        if word == "ATOM":
            return f"(ATOM {self._random.choice([first, self._list(0, scope)])})"
        return f"({word} {first} {self._random.choice([first, self._number(0, scope), self._number(0, scope)])})"

    def _list(self, depth: int, scope: _Scope) -> str:
        """It has at least two items."""
        if depth <= 0 and self._random.random() < 0.5:
            return f"(QUOTE ({next(self._numbers)} {next(self._numbers)}))"
        return f"(CONS {self._number(depth - 1, scope)} (CONS {self._number(0, scope)} (QUOTE NIL)))"
