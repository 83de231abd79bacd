"""What only some machines can do. A machine has an ability by having its members; it inherits nothing."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from enum import Enum, auto
from random import Random
from typing import Any, NamedTuple, Protocol, runtime_checkable

from compiler.notations.notation import Notation
from compiler.notations.printing.printers import LambdaPrinter, Nameless
from compiler.notations.printing.writer import Changes, Writer
from compiler.program import Program
from compiler.records import identity
from compiler.text.diagnostics import InputError, SourceError
from compiler.text.source import Source, Span
from machines.operations.structures import item_at
from machines.protocol import Machine, Rule, State
from machines.registers import Entry
from machines.values import Env


@runtime_checkable
class Reducer(Protocol):
    """This machine rewrites the whole term: in any machine's order, and also under λ if the program asks."""

    def follow(self, leader: Machine | None) -> object:
        """Takes on another machine's order of evaluation, before the run."""

    def reduct_at(self, state: State) -> Span | None:
        """Gives the branch, or the body of a `let`, that the last step has put in the redex's place."""

    def calls_like(self) -> type[Machine]:
        """Gives a machine with the same calls, since its own do not return."""


class Assignment(NamedTuple):
    location: Any  # an `Env`, or the data that is changed in place
    value: Any
    label: Any = None  # of the place in that data

    def old_value(self, machine: Machine) -> Any:
        if self.label is None:
            return next(machine.bindings(self.location))[1]
        return item_at(as_it_is_now(machine, self.location), self.label)


@runtime_checkable
class Assigner(Protocol):
    """A variable's value can change while the environment stays the same."""

    def assigning(self) -> Collection[Rule]:
        """Gives the rules that assign."""

    def assignment(self, state: State) -> Assignment | None:
        """Gives the assignment that the next rule makes, if it is among those."""


@runtime_checkable
class Toplevel(Protocol):
    """This machine keeps a file's further items apart from the one in work, so it can go on after one is stuck."""

    def ending_an_item(self) -> Rule:
        """Gives the rule before which the state's `result` is the item's value."""

    def item_in_work(self, state: State) -> Span | None: ...

    def global_environment(self) -> Env | None:
        """Gives the definitions so far, which a state may no longer hold."""

    def after_the_item(self, state: State) -> State:
        """Gives the next item's state, with what the item has changed so far, and with no output."""


@runtime_checkable
class Allocator(Protocol):
    """This machine may have a store. An entry there is alive only while a pointer leads to it, as `pointed_to` says."""

    def stores(self) -> Collection[int]:
        """Gives their places among the registers."""

    def count_locations(self) -> int: ...

    def locations(self) -> Iterator[tuple[str, Any]]:
        """Gives the name and the contents of each that is still kept, the newest first."""

    def named_entries(self, place: int) -> Iterable[tuple[str, Any]]:
        """Gives a store's entries that the program knows by name, and so needs no pointer for."""


@runtime_checkable
class Lister(Protocol):
    """This machine compiles the program to code of its own."""

    def listing(self) -> Iterable[str]:
        """Gives what `compile` prints."""


@runtime_checkable
class CodeReader(Protocol):
    """This machine's instructions are its own, and it can read them."""

    def load_code(self, source: Source) -> None:
        """Makes the run start with this code, in place of the program's. It may raise `InputError`."""


class Presenter(Protocol):
    """This machine makes its own values, so it says how they look, and what they stand for in the program."""

    def write_value(self, out: Writer[Any], value: Any, text: Callable[[Any, int], str]) -> bool:
        """Writes the value, or gives False if it is not the machine's own. `text` gives a part's line at a width."""

    def parts_of(self, value: Any) -> Iterator[Entry] | None: ...

    def meaning(self, value: Any) -> Any:
        """Gives data, a term or a `Closure`; or else the value itself."""


def presenter_of(machine: Any) -> Presenter | None:
    """Does what `isinstance` would, but quicker, since each line of a trace asks."""
    return machine if hasattr(machine, "write_value") else None


class OwnSigns(NamedTuple):
    literals: Collection[str] = ()  # of its forms
    names: Collection[str] = ()  # in the program
    between_items: Collection[str] = ()
    empty_lists: Collection[str] = ()


@runtime_checkable
class Grammarian(Protocol):
    """This machine may have a syntax of its own."""

    def respelled(self, text: str) -> str | None:
        """Gives one of its forms without the brackets that are not needed, or None if the text is none."""

    def seen_through(self, value: Any) -> Any:
        """Gives a result without the words of one part around it, or None if it means nothing in the program."""

    def own_signs(self) -> OwnSigns: ...

    @classmethod
    def definitions(cls) -> list[str]:
        """Gives its grammar, and all else that its rules rest on."""

    @classmethod
    def random_program(cls, random: Random, size: int, like: Program | None = None) -> str:
        """Gives a text with its own forms or words, perhaps by changing a part of another. It need not halt."""


def definitions_of(machine: Machine | type[Machine]) -> list[str]:
    return machine.definitions() if isinstance(machine, Grammarian) else []


@runtime_checkable
class Matcher(Protocol):
    """A rule may have several lines, and it knows which of them a state matches."""

    def schema_at(self, state: State) -> str | None: ...

    def entries_used(self, state: State, place: int) -> int:
        """Gives how many of a register's top entries the next rule looks at."""


class Ledger(Enum):
    """What the debugger keeps of a run, besides its states."""

    CALLS = auto()
    RETURNS = auto()


def require(machine: type[Machine], record: Ledger) -> None:
    """A machine with a class method `require` may not keep it. That raises `InputError`, with what it lacks."""
    if check := getattr(machine, "require", None):
        check(record)


def keeps(machine: type[Machine], record: Ledger) -> bool:
    try:
        require(machine, record)
    except InputError:
        return False
    return True


def own_words(machine: type[Machine]) -> Collection[str]:
    """Gives the free names of a program that it gives a meaning."""
    words: Collection[str] = getattr(machine, "own_words", ())
    return words


def own_notation(machine: type[Machine]) -> Notation | None:
    """Gives the language of its programs, if that is none of ours."""
    notation: Notation | None = getattr(machine, "own_notation", None)
    return notation


class Refusal(SourceError):
    """A machine cannot mean something that the program uses. It may raise this itself, when it is made."""


class DisplayOptions(NamedTuple):
    """How it writes what `notation` cannot express. A machine may have any of these members."""

    printer: type[LambdaPrinter] = LambdaPrinter
    nameless: Nameless = Nameless()
    empty_environment: str = "E0"
    also_written: Mapping[type, str] = {}  # as in `notation`: how its rules write a frame that is shown more briefly
    # (machine, value, a function that gives the line for a part of it) → its line, or None for the usual one
    describe: Callable[[Any, Any, Callable[[Any], str]], str | None] = lambda machine, value, text: None


def spelling_of(machine: type) -> DisplayOptions:
    return DisplayOptions(**{name: getattr(machine, name) for name in DisplayOptions._fields if hasattr(machine, name)})


def changes_in(machine: Machine) -> Changes:
    """Gives the data that has been changed in place by now, if its store keeps any."""
    changes: Changes = getattr(machine.store, "changed", {})
    return changes


def as_it_is_now(machine: Machine, value: Any) -> Any:
    """Gives a value with the changes to its outermost level."""
    change = changes_in(machine).get(identity(value))
    return change[1] if change else value
