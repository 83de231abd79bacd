"""Random small programs with nothing idle in them: unless a rule needs otherwise, every parameter is used."""

from collections.abc import Callable, Sequence
from random import Random

from tui.exercises.spelling import Sketch

# What a program may be made of, besides λ and application.
Palette = frozenset[str]
ARITHMETIC = ("+", "*", "-", "/", "%", "modulo")
_NAMES, _FUNCTION_NAMES, _FREE_NAMES = "xyzuvwnmkjst", "fghpqr", "abc"


def forms_in(sketch: Sketch) -> set[str]:
    return {sketch[0]}.union(*map(forms_in, sketch[1:])) if isinstance(sketch, tuple) else set()


class Sketcher:
    """Each method gives a term with about `size` forms in it, which uses all the variables that are `due`."""

    def __init__(self, random: Random, palette: Palette) -> None:
        self._random = random
        self._palette = palette
        self._operators = [sign for sign in ARITHMETIC if sign in palette]

    def program(self, size: int) -> Sketch:
        if "numbers" not in self._palette:
            return self._application(size, [], [])
        number = self._number(size, [], [])
        return ("chr", ("+", 64, number)) if "chr" in self._palette else number

    def _apply(self, function: Sketch, operand: Sketch) -> Sketch:
        return "normal" if "normal" in self._palette and self._random.random() < 0.6 else "@", function, operand

    def _fresh(self, names: str, scope: Sequence[str]) -> str:
        unused = [name for name in names if name not in scope]
        return self._random.choice(unused[:3]) if unused else f"{names[0]}{len(scope)}"

    def _split(self, size: int, due: list[str]) -> tuple[tuple[int, list[str]], tuple[int, list[str]]]:
        due, first = self._random.sample(due, len(due)), self._random.randint(0, max(0, size - 1))
        cut = self._random.randint(1, len(due) - 1) if len(due) > 1 else self._random.randint(0, len(due))
        return (first, due[:cut]), (max(0, size - 1 - first), due[cut:])

    def _term(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        """Invents a term of the pure calculus."""
        random = self._random
        if size > 0 or len(due) > 1:
            return (self._function if size > 0 and random.random() < 0.3 else self._application)(size, due, scope)
        leaves: list[Sketch] = [*scope[-3:], *(_FREE_NAMES if "free" in self._palette else ())]
        constant = random.randint(1, 9)  # it is drawn in any case, since each seed must keep its program
        if "constants" in self._palette:
            leaves.append(constant)
        if due or (leaves and random.random() < (0.8 if scope else 0.5)):
            return random.choice(due or leaves)
        return self._function(random.choice([0, 0, 1, 2]), [], scope)

    def _function(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        names: list[str] = []
        for _ in range(self._random.choice([1, 1, 2, 2, 3] if size else [1, 1, 2])):
            names.append(self._fresh(_NAMES, [*scope, *names]))
        term = self._term(size - 1, [*due, *names], [*scope, *names])
        for name in reversed(names):
            better = self._fresh(_FUNCTION_NAMES, [*scope, *_names_in(term)]) if _is_applied(name, term) else name
            term = "λ", better, _renamed(term, name, better)
        return term

    def _application(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        if "discard" in self._palette and not due and size < 2 and self._random.random() < 0.5:
            return "@", ("λ", self._fresh(_NAMES, scope), self._random.randint(1, 4)), self._random.randint(5, 9)
        operator, operand = self._split(size, due)
        function = self._term(*operator, scope)
        function = self._function(1, [], scope) if isinstance(function, int) else function
        return self._apply(function, self._term(*operand, scope))

    def _number(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        """Invents a term that gives a number.

        A name for a function is one of `_FUNCTION_NAMES`, and it takes a number too.
        """
        random = self._random
        if size <= 0 and len(due) < 2 and not (due and due[0][0] in _FUNCTION_NAMES):
            numbers = [name for name in scope if name[0] in _NAMES]
            leaves = [*numbers[-2:], random.randint(2, 9), *(_FREE_NAMES[:1] if "free" in self._palette else ())]
            return random.choice(due or leaves)
        functions = [name for name in due if name[0] in _FUNCTION_NAMES]
        if functions and (size <= 0 or random.random() < 0.5):
            rest = [name for name in due if name != functions[0] or (size > 0 and random.random() < 0.3)]
            return self._apply(functions[0], self._number(size - 1, rest, scope))
        if size <= 0:
            return self._arithmetic(0, due, scope)
        forms: dict[str, Callable[[int, list[str], list[str]], Sketch]] = {
            "numbers": self._call,
            "if": self._choice,
            "lists": self._list,
            "rec": self._recursion,
            "promises": self._promise,
            "free": self._unknown_call,
        }
        choices = [form for name, form in forms.items() if name in self._palette] + (
            [self._arithmetic] if self._operators else []
        )
        return random.choice(choices)(size, due, scope)

    def _arithmetic(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        left, right = (self._number(*part, scope) for part in self._split(size, due))
        sign = self._random.choice(self._operators or ["+"])
        return sign, left, self._random.randint(2, 9) if left == right and sign not in "+*" else right

    def _call(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        (body_size, body_due), (operand_size, operand_due) = self._split(size, due)
        takes_a_function = self._random.random() < 0.3
        name, inner = self._fresh(_FUNCTION_NAMES if takes_a_function else _NAMES, scope), self._fresh(_NAMES, scope)
        function = "λ", name, self._number(max(body_size, bool(self._operators)), [*body_due, name], [*scope, name])
        if takes_a_function:
            return self._apply(
                function,
                (
                    "λ",
                    inner,
                    self._number(max(operand_size, bool(self._operators)), [*operand_due, inner], [*scope, inner]),
                ),
            )
        return self._apply(function, self._number(operand_size, operand_due, scope))

    def _choice(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        """Its branches are so small that the one that is not taken costs nothing to read."""
        random = self._random
        name, sign, limit = self._fresh(_NAMES, scope), random.choice(["==", "<="]), random.randint(2, 9)
        branches = [(random.choice(self._operators or "+*"), name, random.randint(2, 9)), random.randint(0, 9)]
        function = "λ", name, ("if", (sign, name, limit), *random.sample(branches, 2))
        return self._apply(function, self._number(size - 1, due, scope))

    def _list(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        first, second = (self._number(*part, scope) for part in self._split(size, due))
        name = "l" if "l" not in scope else f"l{len(scope)}"
        if self._random.random() < 0.5:
            body: Sketch = self._random.choice(self._operators or "+*"), ("car", name), ("car", ("cdr", name))
            return "@", ("λ", name, body), ("cons", first, ("cons", second, ("nil",)))
        return "@", ("λ", name, ("if", ("atom", name), 0, ("+", ("car", name), second))), ("cons", first, ("nil",))

    def _recursion(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        random = self._random
        function, name = self._fresh(_FUNCTION_NAMES, scope), self._fresh(_NAMES, scope)
        step = (
            random.choice("+*"),
            self._number(0, due, scope) if due else random.choice([name, name, random.randint(2, 9)]),
        )
        body: Sketch = (
            "if",
            (random.choice(["==", "<="]), name, 0),
            random.randint(1, 9),
            (*step, ("@", function, ("-", name, 1))),
        )
        if random.random() < 0.3 and not due:
            other = self._fresh(_FUNCTION_NAMES, [*scope, function])
            onward = "+", ("@", function, name), random.randint(1, 9)
            body = *body[:3], (*step, ("@", other, ("-", name, 1)))
            return "mutual", function, other, name, body, onward, ("@", function, size)
        return "rec", function, name, body, ("@", function, size)

    def _promise(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        name = "d" if "d" not in scope else f"d{len(scope)}"
        body = self._random.choice("+*"), ("force", name), ("force", name)
        return "@", ("λ", name, body), ("delay", self._arithmetic(size - 1, due, scope))

    def _unknown_call(self, size: int, due: list[str], scope: list[str]) -> Sketch:
        return self._apply(self._random.choice(_FREE_NAMES[1:]), self._number(size - 1, due, scope))


def count_identities(sketch: Sketch) -> int:
    if not isinstance(sketch, tuple):
        return 0
    return int(sketch[0] == "λ" and sketch[1] == sketch[2]) + sum(map(count_identities, sketch[1:]))


def _is_applied(name: str, sketch: Sketch) -> bool:
    return isinstance(sketch, tuple) and (
        (sketch[0] != "λ" and sketch[1] == name) or any(_is_applied(name, part) for part in sketch[1:])
    )


def _names_in(sketch: Sketch) -> list[str]:
    return [name for part in sketch[1:] for name in _names_in(part)] if isinstance(sketch, tuple) else [sketch]


def _renamed(sketch: Sketch, old: str, new: str) -> Sketch:
    return (
        (sketch[0], *(_renamed(part, old, new) for part in sketch[1:]))
        if isinstance(sketch, tuple)
        else new
        if sketch == old
        else sketch
    )
