"""The yardstick: a bare SECD machine in one inlined loop over linked tuples, with no checks and no history."""

from typing import Any

from compiler.data import Symbol


def bare(code: Any) -> Any:
    """Gives numeric object code with None for NIL."""
    if isinstance(code, Symbol):
        return None
    return (bare(code[0]), bare(code[1])) if isinstance(code, tuple) else code


def run(code: Any, arguments: Any) -> Any:
    """It has the instructions that FIB needs, the most frequent first. A frame sits in a list, for RAP."""
    s: Any = (arguments, None)
    e: Any = None
    c: Any = code
    d: Any = None
    while True:
        op, c = c
        if op == 1:  # LD
            (m, n), c = c
            x = e
            while m:
                x = x[1]
                m -= 1
            x = x[0][0]
            while n:
                x = x[1]
                n -= 1
            s = (x[0], s)
        elif op == 2:  # LDC
            x, c = c
            s = (x, s)
        elif op == 20:  # LEQ
            a, (b, s) = s
            s = (b <= a, s)
        elif op == 8:  # SEL
            x, s = s
            then, (otherwise, c) = c
            d = (c, d)
            c = then if x else otherwise
        elif op == 9:  # JOIN
            c, d = d
        elif op == 4:  # AP
            (body, env), (v, s) = s
            d = ((s, e, c), d)
            s, e, c = None, ([v], env), body
        elif op == 5:  # RTN
            x = s[0]
            (s, e, c), d = d
            s = (x, s)
        elif op == 13:  # CONS
            a, (b, s) = s
            s = ((a, b), s)
        elif op == 16:  # SUB
            a, (b, s) = s
            s = (b - a, s)
        elif op == 15:  # ADD
            a, (b, s) = s
            s = (b + a, s)
        elif op == 3:  # LDF
            x, c = c
            s = ((x, e), s)
        elif op == 6:  # DUM
            e = ([None], e)
        elif op == 7:  # RAP
            (body, env), (v, s) = s
            d = ((s, e[1], c), d)
            env[0][0] = v
            s, e, c = None, env, body
        else:  # STOP
            return s[0]
