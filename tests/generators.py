"""Random programs that always halt, and a direct evaluator that says what they give.

A program is nested lists of strings and integers. The evaluator shares no code with the product.
"""

NAMES = ["A", "B", "C", "X"]  # few, so that they shadow each other
NUMBER, LIST, FUNCTION = "number", "list", "function"  # a function takes a number and a list to a number


def text(node):
    return "(" + " ".join(map(text, node)) + ")" if isinstance(node, list) else str(node)


def lispkit(random, kind, depth, scope=None):
    scope = scope or {}

    def sub(kind, inner=scope):
        return lispkit(random, kind, depth - 1, inner)

    visible = [name for name, bound in scope.items() if bound == kind]
    if visible and random.random() < (0.25 if depth > 0 else 0.8):
        return random.choice(visible)
    choice = random.randrange(9) if depth > 0 else -1
    if choice == 0:
        test = [random.choice(["EQ", "LEQ"]), sub(NUMBER), sub(NUMBER)]
        return ["IF", random.choice([test, ["ATOM", sub(LIST)]]), sub(kind), sub(kind)]
    if choice == 1:
        kinds = {name: random.choice([NUMBER, LIST, FUNCTION]) for name in random.sample(NAMES, random.randint(1, 3))}
        return ["LET", sub(kind, scope | kinds), *([name, ".", sub(k)] for name, k in kinds.items())]
    if choice == 2:
        return _mutual_recursion(random, kind, sub, scope)
    if kind == FUNCTION:
        first, second = random.sample(NAMES, 2)
        return ["LAMBDA", [first, second], sub(NUMBER, scope | {first: NUMBER, second: LIST})]
    if choice < 0:
        numbers = [random.randint(-9, 9) for _ in range(3)]
        return ["QUOTE", numbers[0] if kind == NUMBER else numbers[: random.randrange(4)]]
    if kind == LIST:
        pair = ["CONS", sub(NUMBER), sub(LIST)]
        return ["CDR", pair] if choice == 3 else pair
    if choice == 3:
        return [random.choice(["DIV", "REM"]), sub(NUMBER), ["QUOTE", random.choice([-3, -2, 2, 5])]]
    if choice == 4:
        return random.choice([["CAR", ["CONS", sub(NUMBER), sub(LIST)]], [["LAMBDA", [], sub(NUMBER)]]])
    if choice in (5, 6):
        return [sub(FUNCTION), sub(NUMBER), sub(LIST)]
    return [random.choice(["ADD", "SUB", "MUL"]), sub(NUMBER), sub(NUMBER)]


def _mutual_recursion(random, kind, sub, scope):
    """Two functions that hand a list back and forth until it is empty. Only the body may call them freely."""
    one, other = random.sample(NAMES, 2)
    inside = {name: k for name, k in scope.items() if name not in (one, other)} | {"N": NUMBER, "L": LIST}

    def walker(name, then):
        onward = [then, ["ADD", "N", ["CAR", "L"]], ["CDR", "L"]]
        return [name, ".", ["LAMBDA", ["N", "L"], ["IF", ["ATOM", "L"], sub(NUMBER, inside), onward]]]

    return ["LETREC", sub(kind, scope | {one: FUNCTION, other: FUNCTION}), walker(one, other), walker(other, one)]


def printed(value):
    return "a function" if callable(value) else text(value) if value != [] else "NIL"


class Recorder:
    """The tree of calls, as indented lines without the functions' names. And where each made a call, its variables."""

    def __init__(self):
        self.lines, self.sites, self._open = [], [], []

    def call(self, parameters, body):
        call, place = "(" + ", ".join(f"{name} = {printed(v)}" for name, v in parameters.items()) + ")", len(self.lines)
        self.lines.append("  " * len(self._open) + call)
        self._open.append(call)
        value = body()
        self._open.pop()
        self.lines[place] += f" → {printed(value)}"
        return value

    def calls_from(self, env):
        self.sites += [(call, dict(env)) for call in self._open[-1:]]


def evaluate(node, env=None, recorder=None):
    env, recorder = {} if env is None else env, recorder or Recorder()
    if isinstance(node, str):
        return env[node]
    head, *parts = node
    if head == "QUOTE":
        return parts[0]
    if head == "IF":
        return evaluate(parts[1] if evaluate(parts[0], env, recorder) else parts[2], env, recorder)
    if head == "LAMBDA":

        def function(*values):
            parameters = dict(zip(parts[0], values, strict=True))
            return recorder.call(parameters, lambda: evaluate(parts[1], env | parameters, recorder))

        return function
    if head in ("LET", "LETREC"):
        inner = dict(env)
        inner.update({name: evaluate(e, inner if head == "LETREC" else env, recorder) for name, _, e in parts[1:]})
        return evaluate(parts[0], inner, recorder)
    if isinstance(head, str) and head in _PRIMITIVES:
        return _PRIMITIVES[head](*(evaluate(part, env, recorder) for part in parts))
    called, *values = [evaluate(part, env, recorder) for part in node]
    recorder.calls_from(env)
    return called(*values)


def _truncated(a, b):
    quotient = a // b
    return quotient + 1 if quotient < 0 and quotient * b != a else quotient


_PRIMITIVES = {
    "ADD": lambda a, b: a + b,
    "SUB": lambda a, b: a - b,
    "MUL": lambda a, b: a * b,
    "DIV": _truncated,
    "REM": lambda a, b: a - b * _truncated(a, b),
    "EQ": lambda a, b: a == b,
    "LEQ": lambda a, b: a <= b,
    "ATOM": lambda a: a == [],
    "CONS": lambda a, b: [a, *b],
    "CAR": lambda a: a[0],
    "CDR": lambda a: a[1:],
}


def pure_term(random, depth, bound=(), free=()):
    names = [*bound, *free]
    if names and (depth <= 0 or random.random() < 0.25):
        return random.choice(names)
    if depth <= 0 or random.random() < 0.45:
        name = random.choice("xyz")
        return ["lambda", name, pure_term(random, depth - 1, (*bound, name), free)]
    return [pure_term(random, depth - 1, bound, free), pure_term(random, depth - 1, bound, free)]


class OutOfFuel(Exception):
    pass


class Reducer:
    """Reduction by substitution, renaming every binder that it passes."""

    def __init__(self):
        self.fuel = 3000

    def substitute(self, term, name, value):
        self.fuel -= 1
        if self.fuel < 0:
            raise OutOfFuel
        if isinstance(term, str):
            return value if term == name else term
        if term[0] != "lambda":
            return [self.substitute(part, name, value) for part in term]
        fresh = f"v{self.fuel}"
        return ["lambda", fresh, self.substitute(self.substitute(term[2], term[1], fresh), name, value)]

    def weak(self, term, by_value):
        while isinstance(term, list) and term[0] != "lambda":
            function = self.weak(term[0], by_value)
            operand = self.weak(term[1], by_value) if by_value else term[1]
            if not (isinstance(function, list) and function[0] == "lambda"):
                return [function, operand]
            term = self.substitute(function[2], function[1], operand)
        return term

    def normal(self, term):
        term = self.weak(term, by_value=False)
        if isinstance(term, str):
            return term
        return ["lambda", term[1], self.normal(term[2])] if term[0] == "lambda" else list(map(self.normal, term))
