"""The environments and promises that a state can reach, which its text names by their labels."""

import re
from collections import deque
from collections.abc import Iterable

from machines.registers import is_hidden
from machines.showing.display import UNCUT, Display
from machines.showing.objects import Objects, Root, Walk
from machines.values import Env, Promise

LABEL = re.compile(r"(?<![\w'-])[EPL]\d+\b")
_A_FEW = 50  # objects


def label_of(value: Env | Promise) -> str:
    return f"{'E' if isinstance(value, Env) else 'P'}{value.label}"


class Reach:
    """Finds environments and promises by label, nearest to the registers first. It looks only as far as asked."""

    def __init__(self, display: Display, first: Iterable[Env | None] = ()) -> None:
        objects = Objects(display, as_written=True)
        self._walk = Walk(objects, [*(Root("", env) for env in first), *objects.roots()])

    @property
    def is_whole(self) -> bool:
        return self._walk.is_whole

    def search(self, most: int) -> "Reach":
        self._walk.go(most)
        return self

    def add(self, env: Env | None) -> None:
        self._walk.add([Root("", env)])

    def find(self, label: str) -> Env | Promise | None:
        while label not in self._walk.found and not self.is_whole:
            self._walk.go(_A_FEW)
        found = self._walk.found.get(label)
        return found if isinstance(found, Env | Promise) else None

    def found(self) -> list[Env | Promise]:
        return [each for each in self._walk.found.values() if isinstance(each, Env | Promise)]

    def holders(self, value: Env | Promise) -> list[str]:
        """Gives the registers and the labelled values that hold it, directly or inside something without a label."""
        walk, names = self._walk, dict[str, None]()
        pending = deque(seen := dict.fromkeys(walk.holders(label_of(value))))
        while pending:
            if isinstance(key := pending.popleft(), tuple) or isinstance(walk.found[key], Env | Promise):
                names[key[0] if isinstance(key, tuple) else str(key)] = None
            else:
                further = [each for each in walk.holders(key) if each not in seen]
                seen |= dict.fromkeys(further)
                pending += further
        return [*names]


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
            if not (value := None if is_empty else reach.find(label)) and not is_empty:
                continue  # a symbol of the program's
            fresh = definition(display, value) if value else f"{label} = {{}}"
            if fresh != text:
                new.append(fresh)
            self._given[label] = now, fresh
            pending += (used for used in dict.fromkeys(LABEL.findall(fresh)) if used not in seen)
            seen.update(pending)
        return new
