"""What a notation is: the one small interface that each of them gives."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from compiler.notations.printing.style import Style
from compiler.notations.reading.items import Reading
from compiler.text.diagnostics import Report
from compiler.text.own_files import OwnFiles
from compiler.text.scanning import Lexicon
from compiler.text.source import Source


@dataclass(frozen=True, eq=False)
class Notation:
    name: str  # for --notation
    title: str
    # The reports are of the files given to --load, and last of the program's own. Errors go into them.
    read: Callable[[Sequence[Report], OwnFiles], Reading]
    style: Style  # how it prints
    lexicon: Lexicon  # how it is coloured
    suffixes: Collection[str]
    words: Collection[str]  # which give it away, if another notation finds them free
    machine: str  # that runs it, unless the user or the program asks for another
    # A language with a home of its own, where a free name is an error. Its suffix is hard to overrule.
    library: Callable[[], Source] | None = None
    styles: Mapping[str, Style] = field(default_factory=dict)  # by the name that compiled code gives after `values:`
