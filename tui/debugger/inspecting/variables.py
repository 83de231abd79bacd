"""The variables of a call, as the source has them."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from compiler.data import UNDEFINED
from compiler.limits import deep_recursion
from compiler.passes.definitions import outer_names
from compiler.terms import Lambda
from machines.protocol import Machine
from machines.showing.display import Display
from machines.values import Cell, Closure, Env, Promise
from tui.debugger.aside import unforced_text
from tui.debugger.history.backtrace import enclosing_call
from tui.debugger.inspecting.frames import is_invented, links, scopes_of
from tui.debugger.inspecting.layout import laid_out

GLOBAL = "global"
_MOST_LINKS = 2000


def named_values(display: Display, chain: Iterable[Env]) -> dict[str, Any]:
    """Gives the variables from links that come the oldest first. A name that has no value yet is left out."""
    machine, values = display.machine, dict[str, Any]()
    scopes = scopes_of(machine.program)
    for link in chain:
        for name, value in machine.bindings(link):
            is_the_librarys = name in scopes.hidden and scopes.is_global(link)
            is_the_librarys |= (
                type(value) is Closure
                and value.term.span.is_in_library
                and getattr(value.term, "name", None) == name
                and link.function is None
            )
            if not (is_invented(name) or is_the_librarys or value is UNDEFINED or type(value) is Cell):
                values.pop(name, None)
                values[name] = value
    return values


def scopes(display: Display, env: Env | None) -> Iterator[tuple[str, dict[str, Any]]]:
    """Gives the scope of the call in hand, and then of each that it is written in, by the function's name.

    The last is global.
    """
    scopes, chain, seen = scopes_of(display.machine.program), list(islice(links(env), _MOST_LINKS)), set[str]()
    while chain:
        call = next((link for link in chain if link.function and link.function.role == "function"), None)
        count = chain.index(scopes.first_link(call)) + 1 if call and scopes.first_link(call) in chain else len(chain)
        values = {
            name: value for name, value in named_values(display, chain[count - 1 :: -1]).items() if name not in seen
        }
        yield (call.function.name or "λ") if call and call.function else GLOBAL, values
        chain, seen = chain[count:], seen | {*values}


def own_and_used(display: Display, env: Env | None) -> dict[str, Any]:
    """Gives the variables of the call in hand, and the outer ones that its function uses, but for global procedures."""
    (_, own), *outer = list(scopes(display, env)) or [("", {})]
    call = enclosing_call(env)
    used = _outer_names(call.function) if call and call.function else ()
    return own | {
        name: value
        for scope, values in outer
        for name, value in values.items()
        if name in used and not (scope == GLOBAL and is_a_procedure(display.machine, name, value))
    }


@lru_cache(100)
def _outer_names(function: Lambda) -> frozenset[str]:
    with deep_recursion():
        return frozenset(outer_names(function))


def is_a_procedure(machine: Machine, name: str, value: Any) -> bool:
    """Says whether a variable was defined as one. A closure that a call has returned counts as data."""
    if type(value) is Promise:
        value = value.value if machine.is_written(value) else value.source
    return (
        type(value) is Closure
        and (getattr(value.term, "name", None) or "").rpartition(".")[2] == name.rpartition(".")[2]
    )


def with_procedures_apart(machine: Machine, values: dict[str, Any]) -> tuple[dict[str, Any], str | None]:
    """Gives the global data, and one row for all the procedures if there are several."""
    names = [name for name, value in values.items() if is_a_procedure(machine, name, value)]
    if len(names) < 2:
        return values, None
    data = {name: value for name, value in values.items() if not is_a_procedure(machine, name, value)}
    return data, f"{len(names)} procedures: {' '.join(names)}"


def variable_lines(display: Display, values: dict[str, Any], width: int, is_global: bool, rows: int = 0) -> list[str]:
    """With only so many `rows`, the longest values give way."""
    values, folded = with_procedures_apart(display.machine, values) if is_global else (values, None)
    texts = (f"{name} = {unforced_text(display, value)}" for name, value in values.items())
    blocks = [*(laid_out(text, width).split("\n") for text in texts), *([[folded]] if folded else [])]
    most = max(map(len, blocks), default=0)
    while rows and most > 1 and sum(min(len(lines), most) for lines in blocks) > rows:
        most -= 1
    return [line + " …" * (at + 1 == most < len(lines)) for lines in blocks for at, line in enumerate(lines[:most])]
