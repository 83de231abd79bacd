"""What a word in a cell can be, for one program on one machine: a name of the program's, a label, or nothing."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from compiler.data import NIL, Symbol, is_nil
from compiler.operators import Operator
from compiler.terms import Const, subterms
from machines.abilities import Grammarian, OwnSigns
from machines.protocol import CompiledMachine, Machine
from machines.showing.labels import LABEL
from tui.exercises.marking.cells import Items, Reader, word_of

EMPTY = "E0"
NOTHING = ("[]", "{}", "()", "⟨⟩", "<>", "∅", "Ø", "ø", "ε", "ϵ", "nil", "mt", "empty", "e0", "-")
_LIKE_A_LABEL = re.compile(r"[^\W\d]+_?[0-9]+'*|[^\W\d]+'+|[^\W\d]|env|rho|global|top", re.IGNORECASE)
SEPARATORS = (":", "::", ",", ";")
Pairs = list[tuple[str, str]]  # each label that was expected, with the one that was found in its place


class Vocabulary:
    def __init__(self, machine: Machine) -> None:
        program = machine.program
        constants = [*program.arguments, *(term.value for term in subterms(program.term) if isinstance(term, Const))]
        atoms = list(_symbols_in(constants[:]))
        own = machine.own_signs() if isinstance(machine, Grammarian) else OwnSigns()
        self.variables = program.bound_names | program.free_names | {*own.names}
        self.respelled = (
            lru_cache(2000)(machine.respelled) if own.literals and isinstance(machine, Grammarian) else None
        )
        self._empty_lists = own.empty_lists
        # A sign of the table's forms does not divide a list, or `a; b` would pass for two entries.
        self.separators = [
            *(each for each in SEPARATORS if each in ":," or each not in own.literals),
            *own.between_items,
        ]
        self.names = self.variables | {program.style.symbol(each) for each in atoms} | {each.text for each in atoms}
        self.is_lispkits = isinstance(machine, CompiledMachine) and machine.has_object_code
        self.has_lists = (
            self.is_lispkits
            or bool(program.code)
            or any(is_nil(each) for each in atoms)
            or any(type(each) is tuple for each in constants)
        )
        self._nil = ("nil", "()", program.style.text(NIL).lower())
        words = [word for each in Operator for word in (each.sign, program.style.word(each))]
        self.reader = Reader({*self.names, *words, *getattr(machine, "own_words", ()), "set!", "#<unspecified>"})

    def is_nothing(self, items: Items) -> bool:
        word = word_of(items)
        is_empty = not items or word == EMPTY or word in self._empty_lists
        return is_empty or (word.lower() in NOTHING and word != "e0" and word not in self.variables)

    def is_nil(self, items: Items) -> bool:
        return word_of(items).lower() in self._nil

    def is_a_label(self, word: str) -> bool:
        """Says whether the name is one of our labels. A variable or a symbol may look like one."""
        return bool(LABEL.fullmatch(word)) and word not in self.names

    def may_be_a_label(self, word: str) -> bool:
        return (
            bool(_LIKE_A_LABEL.fullmatch(word))
            and word not in self.names
            and (word in ("e0", EMPTY) or word.lower() not in NOTHING)
        )


def _symbols_in(values: list[Any]) -> Iterator[Symbol]:
    while values:
        value = values.pop()
        if type(value) is tuple:
            values += value
        elif type(value) is Symbol:
            yield value


def best_renaming(seen: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Gives the one-to-one renaming that most of an answer agrees with, so that one slip is found where it is."""
    renaming: dict[str, str] = {}
    taken = set()
    for (expected, found), _ in sorted(Counter(seen).items(), key=lambda each: (-each[1], each[0][0] != each[0][1])):
        if expected not in renaming and found not in taken:
            renaming[expected] = found
            taken.add(found)
    return renaming
