"""The kinds of fault that stop a run. A language chooses the exception for its handlers by the kind."""

from enum import Enum, auto

from compiler.data import Symbol, make_string


class FaultKind(Enum):
    OTHER = auto()
    UNSUPPORTED = auto()  # Guile or OCaml would go on, so no handler is given this
    FAILED_CHECK = auto()  # the run stops at the expression that `check-expect` or the like has tested
    ERROR = auto()  # Scheme's `error`
    FAILURE = auto()  # ML's `failwith`
    INVALID_ARGUMENT = auto()
    FAILED_ASSERTION = auto()
    NO_MATCH = auto()
    BROKEN_CONTRACT = auto()
    DIVISION_BY_ZERO = auto()
    BAD_INDEX = auto()
    COMPARED_FUNCTION = auto()

    def message(self, words: str) -> Symbol:
        """Makes the first operand of FAIL: a string that prints as the words, and carries this kind in its atom."""
        return Symbol(make_string(words).text, f"({self.name})")

    @staticmethod
    def of(message: object) -> "FaultKind":
        return _BY_ATOM.get(message.atom if type(message) is Symbol else "", FaultKind.OTHER)


_BY_ATOM = {kind.message("").atom: kind for kind in FaultKind}
