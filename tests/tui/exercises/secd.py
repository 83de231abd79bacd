"""A SECD machine as a student would write it, for object code. `secd.py faulty` has SUB the wrong way round."""

import json
import re
import sys

NAMES = "- LD LDC LDF AP RTN DUM RAP SEL JOIN CAR CDR ATOM CONS EQ ADD SUB MUL DIV REM LEQ STOP".split()  # noqa: SIM905
BINARY = {
    "ADD": lambda a, b: b + a,
    "SUB": lambda a, b: a - b if "faulty" in sys.argv else b - a,
    "MUL": lambda a, b: b * a,
}
BINARY |= {"EQ": lambda a, b: "FT"[a == b], "LEQ": lambda a, b: "FT"[b <= a], "CONS": lambda a, b: [a, *b]}


def read(tokens):
    if (token := tokens.pop(0)) != "(":
        return int(token) if token.isdigit() else [] if token == "NIL" else token
    items = []
    while tokens[0] != ")":
        items.append(read(tokens))
    return tokens.pop(0) and items


s, e, c, d, step = [[]], [], read(re.findall(r"[()]|\w+", sys.stdin.read())), [], 0
while c:
    rule, c = NAMES[c[0]], c[1:]
    if "trace" in sys.argv:
        registers = (
            {"S": [str(x or "NIL" if x != 0 else 0) for x in s]} if all(x == [] or type(x) is int for x in s) else {}
        )
        print(json.dumps({"step": step, "rule": rule, "registers": registers}))
    step += 1
    if rule in BINARY:
        s = [BINARY[rule](s[0], s[1]), *s[2:]]
    elif rule in ("LD", "LDC", "LDF"):
        s, c = [e[c[0][0]][c[0][1]] if rule == "LD" else c[0] if rule == "LDC" else (c[0], e), *s], c[1:]
    elif rule == "AP":
        s, e, c, d = [], [s[1], *s[0][1]], s[0][0], [(s[2:], e, c), *d]
    elif rule == "RAP":
        e[0][:] = s[1]
        s, c, d = [], s[0][0], [(s[2:], e[1:], c), *d]
    elif rule == "RTN":
        s, e, c, d = [s[0], *d[0][0]], d[0][1], d[0][2], d[1:]
    elif rule == "DUM":
        e = [[], *e]
    elif rule == "SEL":
        s, c, d = s[1:], c[s[0] == "F"], [c[2:], *d]
    elif rule == "JOIN":
        c, d = d[0], d[1:]
    elif rule in ("CAR", "CDR"):
        s = [s[0][0] if rule == "CAR" else s[0][1:], *s[1:]]
print(s[0])
