"""Small programs for testing a machine. All but the smallest are well typed, so they halt in any order."""

from collections.abc import Iterator, Set
from random import Random
from typing import Any

from tui.exercises.spelling import Sketch

_Type = Any  # "value", "list", or the pair of a function's operand and result
_Scope = list[tuple[str, _Type]]
_UNARY = "value", "value"
_IDENTITY = "λ", "i", "i"
# Values of the pure calculus that are easy to tell apart.
_COMBINATORS: list[Sketch] = [
    _IDENTITY,
    ("λ", "a", ("λ", "b", "a")),
    ("λ", "a", ("λ", "b", "b")),
    ("λ", "a", ("@", "a", "a")),
]
_COMBINATORS += [("λ", "a", ("λ", "b", ("@", "b", "a")))]

_HIDING = "@", ("@", ("λ", "x", ("λ", "x", "x")), _COMBINATORS[1]), _COMBINATORS[2]

# The smallest program of each form, the plainest forms first.
SMALLEST: dict[str, Sketch] = {
    "functions": ("@", ("λ", "x", "x"), ("λ", "y", "y")),
    "numbers": 1,
    "+": ("+", 1, 2),
    "-": ("-", 3, 1),
    "*": ("*", 2, 3),
    "if": ("if", ("true",), 1, 2),
    "<=": ("if", ("<=", 1, 2), 3, 4),
    "==": ("if", ("==", 1, 2), 3, 4),
    "let": ("let", "x", 1, "x"),
    "rec": ("rec", "f", "n", ("if", ("<=", "n", 0), 1, ("@", "f", ("-", "n", 1))), ("@", "f", 1)),
    "lists": ("car", ("cdr", ("cons", 1, ("cons", 2, ("nil",))))),
    "free": ("@", "p", "q"),
    "normal": ("normal", ("λ", "x", "x"), ("λ", "y", "y")),
}


def size_of(sketch: Sketch) -> int:
    return 1 + sum(map(size_of, sketch[1:])) if isinstance(sketch, tuple) else 1


def examples(forms: Set[str], count: int, seed: int, only_numbers: bool = False) -> list[Sketch]:
    """Gives about so many, in those forms of `SMALLEST`, the smallest first."""
    random, found = Random(seed), dict.fromkeys(sketch for form, sketch in SMALLEST.items() if form in forms)
    if only_numbers:
        found = {
            sketch: None
            for sketch in found
            if sketch not in [SMALLEST[form] for form in ("functions", "free", "normal")]
        }
    elif "functions" in forms:
        found[_HIDING] = None
        found |= dict.fromkeys(term for size in range(5, 9) for term in _all_terms(size, "") if term[0] == "@")
    kinds = [
        kind
        for kind in ("numbers", "functions", "free")
        if kind in forms and (kind == "numbers" or "functions" in forms)
    ]
    if "numbers" in forms:
        kinds += ["numbers"] * len(forms & {"+", "if", "rec", "lists"})
    kinds = ["numbers"] if only_numbers else kinds
    for number in range(3 * count if kinds else 0):
        kind = kinds[number % len(kinds)]
        # Few forms at a time give small programs for each, and the notation that has `normal` needs no others.
        chosen = {form for form in sorted(forms) if form == "functions" or random.random() < 0.6}
        chosen &= forms if kind == "numbers" else {"functions", "normal"}
        found[_Maker(random, chosen, kind).program(1 + int(12 * random.random() ** 2))] = None
        if len(found) >= count:
            break
    return sorted(found, key=size_of)


def _all_terms(size: int, scope: str) -> Iterator[Sketch]:
    yield from scope if size == 1 else ()
    if size > 1:
        name = "xyzwvut"[len(scope)]
        yield from (("λ", name, body) for body in _all_terms(size - 1, scope + name))
    for left in range(1, size - 1):
        yield from (("@", f, a) for f in _all_terms(left, scope) for a in _all_terms(size - 1 - left, scope))


class _Maker:
    def __init__(self, random: Random, forms: Set[str], kind: str) -> None:
        self._random = random
        self._forms = forms
        self._kind = kind  # of the plainest values
        self._used = random.randrange(4)

    def program(self, size: int) -> Sketch:
        if self._kind == "functions" and self._random.random() < 0.3:  # for a machine that goes under λ
            scope = [("f", ("value", _UNARY)), ("g", _UNARY), ("v", "value")][self._random.randrange(3) :]
            term = self._term("value", size, scope)
            for name, _ in reversed(scope):
                term = "λ", name, term
            return term
        return self._term("value", size, [("p", _UNARY), ("r", ("value", _UNARY))] if self._kind == "free" else [])

    def _term(self, wanted: _Type, size: int, scope: _Scope) -> Sketch:
        random = self._random
        fitting = [name for name, kind in scope if kind == wanted]
        if size <= 0 and fitting and random.random() < 0.85:
            return random.choice(fitting)
        if isinstance(wanted, tuple) and (size <= 0 or random.random() < 0.7):
            name, inner = self._bound(wanted[0], scope)
            return "λ", name, self._term(wanted[1], size - 1, inner)
        ways = list(self._ways(wanted, scope)) if size > 0 else []
        if not ways:
            return self._constant()
        first = random.randrange(size)
        return self._compound(random.choice(ways), wanted, first, size - 1 - first, scope)

    def _bound(self, kind: _Type, scope: _Scope) -> tuple[str, _Scope]:
        """Gives a name for a new variable, and the scope with it. Now and then it hides an older one."""
        older = [name for name, each in scope if each == kind and name not in "pr"]
        name = self._random.choice(older) if older and self._random.random() < 0.3 else _fresh(kind, scope)
        return name, [*(entry for entry in scope if entry[0] != name), (name, kind)]

    def _constant(self) -> Sketch:
        self._used += 1
        choices: Any = {"numbers": (2, 7, 3, 5, 1, 8, 4), "free": "qstu", "functions": _COMBINATORS}[self._kind]
        return choices[self._used % len(choices)]

    def _ways(self, wanted: _Type, scope: _Scope) -> Iterator[Any]:
        if "functions" in self._forms:
            yield from ["@", "@"]
        yield from (entry for entry in scope for _ in range(2) if _operands(entry[1], wanted))
        yield from sorted(self._forms & {"let", "if"})
        if wanted == "value":
            yield from sorted(self._forms & {"+", "-", "*", "rec", "lists"})

    def _compound(self, way: Any, wanted: _Type, first: int, second: int, scope: _Scope) -> Sketch:
        random = self._random
        kind = random.choice(
            ["value", "value", "value", _UNARY, ("value", _UNARY)] if "functions" in self._forms else ["value"]
        )
        match way:
            case (name, function):
                for operand in _operands(function, wanted):
                    name, first, second = self._apply(name, self._term(operand, first, scope)), second, 0
                return name
            case "@":
                return self._apply(self._term((kind, wanted), first + 1, scope), self._term(kind, second, scope))
            case "let":
                name, inner = self._bound(kind, scope)
                return "let", name, self._term(kind, first, scope), self._term(wanted, second, inner)
            case "if":
                sign = random.choice([*sorted(self._forms & {"<=", "=="}), "true", "false"][: 2 + random.randrange(3)])
                test = (
                    (sign,)
                    if sign.isalpha()
                    else (sign, self._term("value", first // 2, scope), self._term("value", 0, scope))
                )
                return "if", test, self._term(wanted, first // 2, scope), self._term(wanted, second, scope)
            case "rec":
                function, name = _fresh(_UNARY, scope), _fresh("value", scope)
                again = (
                    random.choice("+-"),
                    self._term("value", 0, [*scope, (name, "value")]),
                    ("@", function, ("-", name, 1)),
                )
                body = "if", ("<=", name, 0), self._term("value", first, scope), again
                return (
                    "rec",
                    function,
                    name,
                    body,
                    ("-", ("@", function, random.randint(1, 2)), self._term("value", second, scope)),
                )
            case "lists":
                items = (
                    "cons",
                    self._term("value", first, scope),
                    ("cons", self._term("value", second, scope), ("nil",)),
                )
                return "car", items if random.random() < 0.5 else ("cdr", items)
        return way, self._term("value", first, scope), self._term("value", second, scope)

    def _apply(self, function: Sketch, operand: Sketch) -> Sketch:
        return "normal" if "normal" in self._forms and self._random.random() < 0.6 else "@", function, operand


def _operands(function: _Type, wanted: _Type) -> list[_Type]:
    """Gives the operands that it takes to give what is wanted, or none."""
    operands = []
    while isinstance(function, tuple) and function != wanted:
        operands.append(function[0])
        function = function[1]
    return operands if function == wanted else []


def _fresh(kind: _Type, scope: _Scope) -> str:
    names = "fghk" if isinstance(kind, tuple) else "xyzwv"
    return next((name for name in names if all(name != taken for taken, _ in scope)), f"{names[0]}{len(scope)}")
