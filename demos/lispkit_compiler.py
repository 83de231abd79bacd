"""A Lispkit compiler to test:  secd-tui check-machine --compiler 'python3 demos/lispkit_compiler.py' -m secd"""

import re
import sys

OPERATIONS = {"ADD", "SUB", "MUL", "DIV", "REM", "EQ", "LEQ", "CAR", "CDR", "ATOM"}
Tree = list["Tree"] | str


def read(tokens: list[str]) -> Tree:
    """A dot and what follows it stay among a list's items."""
    if (token := tokens.pop()) != "(":
        return token
    items = []
    while tokens[-1] != ")":
        items.append(read(tokens))
    tokens.pop()
    return items


def written(tree: Tree) -> str:
    return tree if isinstance(tree, str) else f"({' '.join(map(written, tree))})"


def listed(terms: list[Tree], frames: list[list[Tree]]) -> str:
    return "LDC NIL" + "".join(f" {code(term, frames)} CONS" for term in reversed(terms))


def code(term: Tree, frames: list[list[Tree]]) -> str:
    match term:
        case str():
            return next(f"LD ({m}.{names.index(term)})" for m, names in enumerate(frames) if term in names)
        case ["QUOTE", datum]:
            return f"LDC {written(datum)}"
        case ["CONS", first, rest]:
            return f"{code(rest, frames)} {code(first, frames)} CONS"
        case ["IF", test, then, otherwise]:
            return f"{code(test, frames)} SEL ({code(then, frames)} JOIN) ({code(otherwise, frames)} JOIN)"
        case ["LAMBDA", list(names), body]:
            return f"LDF ({code(body, [names, *frames])} RTN)"
        case ["LET" | "LETREC" as word, body, *definitions]:
            inner: list[list[Tree]] = [[each[0] for each in definitions], *frames]
            values = [each[2] if each[1] == "." else each[1:] for each in definitions]
            if word == "LET":
                return f"{listed(values, frames)} LDF ({code(body, inner)} RTN) AP"
            return f"DUM {listed(values, inner)} LDF ({code(body, inner)} RTN) RAP"
        case [str(word), *operands] if word in OPERATIONS:
            return " ".join([*(code(operand, frames) for operand in operands), word])
    return f"{listed(list(term[1:]), frames)} {code(term[0], frames)} AP"


tokens = re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", sys.stdin.read()))
print(f"({code(read(tokens[::-1]), [])} AP STOP)")
