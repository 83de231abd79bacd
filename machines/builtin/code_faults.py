"""What is wrong with a state of code that was typed in, where a rule has failed to take it apart.

Compiled code never gets there, so the rules themselves check nothing.
"""

from typing import Any

from compiler.data import list_items
from compiler.text.diagnostics import count_of
from machines.heap import Heap
from machines.protocol import State
from machines.values import Cell, Env

_SECD_OPERANDS = dict.fromkeys(("RTN", "SEL", "CAR", "CDR", "ATOM", "STOP", "UPD", "AP0", "CHR"), 1)
_SECD_OPERANDS |= dict.fromkeys(("AP", "RAP", "CONS", "EQ", "ADD", "SUB", "MUL", "DIV", "REM", "LEQ"), 2)
_MODERN_OPERANDS = {"App": 2, "Ret": 2, "Add": 2, "Sel": 1}
_CAM_OPERANDS = dict.fromkeys(("swap", "cons", "branch", "wind"), 1)
_NO_RESULT = "it ends with S empty, so there is no result"

Reason = tuple[Any, ...]  # a template, and the values that it names


def _too_few(op: str, wanted: int, s: Any) -> Reason | None:
    found = 0
    while s and found < wanted:
        found, s = found + 1, s[1]
    has = f"has only {found}" if found else "is empty"
    return (f"{op} needs {count_of(wanted, 'value')} on S, but S {has}",) if found < wanted else None


def _links(e: Any) -> int:
    count = 0
    while type(e) is Env:
        count, e = count + 1, e.outer
    return count


def missing_from_frame(address: tuple[int, int], e: Any, machine: Heap) -> str:
    """Says why E has no value at the address (m.n)."""
    m, n = address
    if m >= _links(e):
        return f"E has no frame {m}: it " + (f"has only {count_of(_links(e), 'frame')}, from 0" if e else "is empty")
    for _ in range(m):
        e = e.outer
    if type(frame := machine.content(e.value)) is Cell:
        return f"frame {m} is still Ω, since no RAP has filled it"
    size = count_of(sum(1 for _ in list_items(frame)), "value")
    return f"frame {m} has no value {n}, counted from 0: its call was given {size}"


def on_secd(state: State) -> Reason | None:
    s, _, c, d = state
    if not c:
        return (_NO_RESULT,)
    wanted = c.operand.arity if c.op == "PRIM" else _SECD_OPERANDS.get(c.op, 0)
    if reason := _too_few(c.op, wanted, s):
        return reason
    opener = "SEL" if c.op == "JOIN" else "AP0" if c.op == "UPD" else "AP or RAP"
    if d is None:
        return (f"{c.op} has nothing to go back to: D is empty, since no {opener} is in progress",)
    if c.op == "JOIN":
        return ("JOIN finds a call on top of D, and not the code after a SEL: a function's code ends in RTN",)
    return (f"{c.op} finds the code after a SEL on top of D, and not a call: each branch ends in JOIN",)


def on_modern(state: State) -> Reason | None:
    c, e, s = state
    if c is None:
        return (_NO_RESULT,)
    if c.op == "Access":
        return (f"E has no value {c.operand}: it " + (f"has only {_links(e)}" if e else "is empty"),)
    wanted = c.operand.arity if c.op == "Prim" else c.operand if c.op == "Tie" else _MODERN_OPERANDS.get(c.op, 0)
    if reason := _too_few(c.op, wanted, s):
        return reason
    if c.op == "Ret":
        return "Ret needs the place to return to under its value, but S has {0} there", s[1][0]
    return (f"Tie needs {count_of(wanted, 'empty place')} on top of E, which Rec makes",) if c.op == "Tie" else None


def on_cam(state: State) -> Reason | None:
    t, (instruction, _, _), s = state
    if reason := _too_few(instruction.op, _CAM_OPERANDS.get(instruction.op, 0), s):
        return reason
    if instruction.op == "wind":
        return "wind needs an environment from rec on top of S, but finds {0}", s[0]
    return f"{instruction.op} needs a pair in T, which is {{0}}", t
