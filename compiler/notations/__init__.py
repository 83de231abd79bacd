"""The notations: each a module or a package behind `notation.Notation`. `choice` finds the one that a text is in."""

from compiler.notations.lambda_ import LAMBDA
from compiler.notations.lispkit import LISPKIT
from compiler.notations.machine_code import MACHINE_CODE
from compiler.notations.ml import ML
from compiler.notations.notation import Notation
from compiler.notations.scheme import SCHEME

# Where two read a text equally well, the earlier one has it.
NOTATIONS = (LISPKIT, MACHINE_CODE, LAMBDA, SCHEME, ML)


def notation_named(name: str | None) -> Notation | None:
    return next((each for each in NOTATIONS if each.name == name), None)
