"""The Python text of one block. Nothing of the program is in it: constants reach it as the values of `k1`, `k2`…"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from machines.values import Closure, Env, Reference


class GuardFailed(Exception):
    """A block gives up, before it has changed anything. The plain rules then take that stretch."""


@dataclass(eq=False, repr=False)
class Unknown:
    """A value that is known only when the block runs. Taking it apart gives another."""

    python: "Python"
    text: str  # an expression with no effect
    sample: Any = None  # its value in the state that the block is written from, if that is known
    offset: int = 0  # how many entries were above this rest of a stack, or how much was added to this number
    test: str = ""  # if it is T or F, the Python condition that says which

    def __getattr__(self, name: str) -> "Unknown":
        return Unknown(self.python, f"{self.text}.{name}", getattr(self.sample, name, None))

    def __getitem__(self, index: int) -> "Unknown":
        with suppress(TypeError, IndexError):
            return Unknown(self.python, f"{self.text}[{index}]", self.sample[index])
        return Unknown(self.python, f"{self.text}[{index}]")

    def __iter__(self) -> Iterator["Unknown"]:
        """An unknown value that is unpacked is a pair, such as a stack's top and its rest."""
        rest = self.python.named(self[1])
        rest.offset = self.offset + 1
        return iter((self[0], rest))

    def __add__(self, number: int) -> "Unknown":
        return Unknown(self.python, f"{self.text} + {number}", offset=self.offset + number)

    def __gt__(self, other: "Unknown") -> bool:
        """Both must be one unknown number, plus what was added."""
        return self.offset > other.offset


def sample_of(value: Any) -> Any:
    return value.sample if type(value) is Unknown else value


class Shared(tuple[Any, ...]):
    """Stands for a plain tuple that is built only once, however many others hold it."""

    __hash__, __eq__ = object.__hash__, object.__eq__


class Python:
    def __init__(self, constants: dict[int, str], namespace: dict[str, Any]) -> None:
        """All the blocks of a machine share the namespace, and `constants` has its names by each value's id."""
        self.lines = ["def block(state):", " global headroom"]
        self.found: dict[object, Any] = {}  # what is already worked out, on this way through the block
        self._constants, self._namespace = constants, namespace
        self._indent = " "

    def function(self) -> Any:
        exec(compile("\n".join(self.lines), "<block>", "exec"), self._namespace)
        return self._namespace["block"]

    def say(self, line: str) -> None:
        self.lines.append(self._indent + line)

    def give_up_if(self, condition: str) -> None:
        if ("guard", condition) not in self.found:
            self.found["guard", condition] = True
            self.say(f"if {condition}: raise GuardFailed")

    @contextmanager
    def branch(self, head: str) -> Iterator[None]:
        self.say(head)
        found, indent = self.found, self._indent
        self.found, self._indent = dict(found), indent + " "
        yield
        self.found, self._indent = found, indent

    def count(self, what: str) -> int:
        count: int = self.found.get(what, 0) + 1
        self.found[what] = count
        return count

    def assign(self, text: str, sample: Any = None) -> Unknown:
        """`{v}` in the text stands for the new variable."""
        name = f"v{len(self.lines)}"
        self.say(f"{name} = {text.replace('{v}', name)}")
        return Unknown(self, name, sample)

    def named(self, value: Any) -> Unknown:
        """Gives the value as a variable, which is worked out only once."""
        text, sample = self.text(value), sample_of(value)
        if not text.isidentifier() and text not in self.found:
            self.found[text] = self.assign(text).text
        return Unknown(self, self.found.get(text, text), sample)

    def is_built(self, value: Any) -> bool:
        return type(value) is Unknown or value in self.found

    def constant(self, value: Any) -> str:
        if id(value) not in self._constants:
            name = self._constants[id(value)] = f"k{len(self._constants)}"
            self._namespace[name] = value
        return self._constants[id(value)]

    def text(self, value: Any) -> str:
        """Gives an expression for a value that may have unknown parts. An object is built where it is first needed."""
        if type(value) is Unknown:
            return value.text
        if value is None or type(value) is bool:
            return str(value)
        if type(value) is Shared:
            if value not in self.found:
                self.found[value] = self.assign(self.text((*value,))).text
            return str(self.found[value])
        if isinstance(value, tuple) and id(value) not in self._constants:
            items = f"({''.join(f'{self.text(item)}, ' for item in value)})"
            return items if type(value) is tuple else f"new_tuple({self.constant(type(value))}, {items})"
        if type(value) not in (Env, Closure, Reference):
            return self.constant(value)
        if value not in self.found:
            fields = {field: self.text(getattr(value, field)) for field in value.__slots__}
            name = self.found[value] = self.assign(f"new({self.constant(type(value))})").text
            self.say("; ".join(f"{name}.{field} = {text}" for field, text in fields.items()))
        return str(self.found[value])
