"""The variables of a call, as the source has them."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from compiler.data import UNDEFINED
from machines.running.budget import Budget
from machines.showing.display import Display
from machines.values import Cell, Closure, Env
from tui.debugger.aside import value_text
from tui.debugger.inspecting.frames import is_invented, links, scopes_of
from tui.debugger.inspecting.layout import WIDTH, laid_out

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
        yield (call.function.name or "λ") if call and call.function else "global", values
        chain, seen = chain[count:], seen | {*values}


def variable_lines(display: Display, values: dict[str, Any], budget: Budget, width: int = WIDTH) -> list[str]:
    texts = (f"{name} = {value_text(display.machine, display.moment, value, budget)}" for name, value in values.items())
    return [line for text in texts for line in laid_out(text, width).split("\n")]
