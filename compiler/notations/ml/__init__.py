"""ML: the core of OCaml, without type checking."""

from collections.abc import Sequence

from compiler.notations.ml.library import library_source
from compiler.notations.ml.style import ML_STYLE
from compiler.notations.ml.tokens import LEXICON
from compiler.notations.notation import Notation
from compiler.notations.reading.items import Reading
from compiler.text.diagnostics import Report
from compiler.text.own_files import OwnFiles


def _read(reports: Sequence[Report], files: OwnFiles) -> Reading:
    from compiler.notations.ml.reader import MlReading  # only a text that may be in this notation pays for the import

    return MlReading(reports, files)


ML = Notation(
    name="ml",
    title="ML",
    read=_read,
    style=ML_STYLE,
    lexicon=LEXICON,
    suffixes=(".ml", ".ocaml"),
    words={"fun", "function", "match", "with", "begin", "end", "rec", "type", "try", "raise", "ref", "failwith"}
    | {"print_int", "print_string", "print_endline"},
    machine="modern",
    library=library_source,
    styles={"ml": ML_STYLE},
)
