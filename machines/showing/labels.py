"""The environments and promises that a state can reach, which its text names by their labels."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from math import inf
from typing import Any, NamedTuple

from compiler.code import Instruction
from compiler.data import Symbol
from compiler.program import Feature
from compiler.terms import Const, Term
from machines.registers import Code, Environment, is_hidden
from machines.showing.display import UNCUT, Display, Saved
from machines.values import Closure, Env, Promise

LABEL = re.compile(r"(?<![\w'-])[EPL]\d+\b")


class LabelledValue(NamedTuple):
    value: Env | Promise
    holders: list[str]  # registers and other labels


def label_of(value: Env | Promise) -> str:
    return f"{'E' if isinstance(value, Env) else 'P'}{value.label}"


class Reach:
    """Finds environments and promises by label, nearest to the registers first. It looks only as far as asked."""

    def __init__(self, display: Display, first: Iterable[Env | None] = ()) -> None:
        self.found: dict[str, LabelledValue] = {}
        self._display = display
        self._seen: dict[tuple[int, str], Any] = {}
        machine = display.machine
        self._has_open_terms = Feature.FREE_VARIABLES in machine.accepts or bool(display.presenter)
        self._pending: deque[tuple[str, Iterator[Any]]] = deque()
        for env in first:
            self._meet(env, "")
        for register, content in zip(machine.registers, display.moment.state, strict=True):
            if isinstance(register, Environment) and isinstance(env := register.env_in(content), Env):
                self._meet(env, register.name)
            elif not isinstance(register, Code):
                self._pending.append((register.name, (entry.value for entry in display.entries(register))))

    @property
    def is_whole(self) -> bool:
        return not self._pending

    def search(self, most: float = inf, label: str | None = None) -> "Reach":
        """Look at so many more values, or until a label is found."""
        looked_at = 0
        while self._pending and looked_at < most and label not in self.found:
            # A few at a time, so that a long dump does not keep the rest waiting.
            holder, values = self._pending.popleft()
            batch = list(islice(values, 16))
            for value in batch:
                self._meet(value, holder)
            if len(batch) == 16:
                self._pending.append((holder, values))
            looked_at += len(batch)
        return self

    def _meet(self, value: Any, holder: str) -> None:
        if value is None or isinstance(value, int | Symbol | str | Instruction):
            return
        if isinstance(value, Env | Promise):
            if (label := label_of(value)) not in self.found:
                self.found[label] = LabelledValue(value, [])
                self._pending.append((label, iter(self._inside(value))))
            if holder not in self.found[label].holders:
                self.found[label].holders.append(holder)
        elif isinstance(value, Closure):
            self._meet(value.env, holder)
        elif (id(value), holder) not in self._seen:
            self._seen[id(value), holder] = value
            self._pending.append((holder, iter(self._inside(value))))

    def _inside(self, value: Any) -> Iterable[Any]:
        if isinstance(value, Env):
            machine = self._display.machine
            bindings = machine.stored_bindings if self._display.presenter else machine.bindings
            return chain([value.outer], (bound for _, bound in bindings(value)))
        if isinstance(value, Const):
            return [value.value]
        is_code = isinstance(value, Saved) and isinstance(value.register, Code)
        if is_code or (isinstance(value, Term) and not self._has_open_terms):
            return ()
        return (entry.value for entry in self._display.parts(value))


def bindings_text(display: Display, env: Env, width: int) -> str:
    """Gives what one link binds."""
    text = ""
    for name, value in display.machine.stored_bindings(env):
        if len(text) > width or is_hidden(display.machine, name):
            break
        text += (", " if text else "") + (f"{name} = " if name else "") + display.text(value, max(8, width - len(text)))
    return text


def outer_text(display: Display, env: Env, width: int) -> str:
    if env.outer is None:
        return display.spelling.empty_environment
    return label_of(env.outer) if isinstance(env.outer, Env) else display.text(env.outer, width)


def definition(display: Display, value: Env | Promise) -> str:
    """Gives `E2 = {x = 3} : E1`, in full."""
    if isinstance(value, Env):
        return f"{label_of(value)} = {{{bindings_text(display, value, UNCUT)}}} : {outer_text(display, value, UNCUT)}"
    if display.machine.is_written(value):
        return f"{label_of(value)} = {display.text(value.value, UNCUT)}"
    return f"{label_of(value)} = promise" + display.text(value.source, UNCUT).removeprefix("closure")


class Definitions:
    """Defines each label where a run of states first uses it, and again where it has changed."""

    def __init__(self) -> None:
        self._given: dict[str, tuple[float, str]] = {}  # the time of each one's text, and that text

    def needed_by(self, display: Display, texts: Iterable[str]) -> list[str]:
        pending = deque(dict.fromkeys(label for text in texts for label in LABEL.findall(text)))
        now, seen, new = display.moment.clock.writes, set(pending), []
        reach = Reach(display)
        while pending:
            label = pending.popleft()
            time, text = self._given.get(label, (None, ""))
            if time == now or label[0] == "L":  # a location is defined by the store
                continue
            is_empty = label == display.spelling.empty_environment
            if not is_empty and label not in reach.search(label=label).found:
                continue  # a symbol of the program's
            fresh = f"{label} = {{}}" if is_empty else definition(display, reach.found[label].value)
            if fresh != text:
                new.append(fresh)
            self._given[label] = now, fresh
            pending += (used for used in dict.fromkeys(LABEL.findall(fresh)) if used not in seen)
            seen.update(pending)
        return new
