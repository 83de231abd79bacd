"""When a written cell says the same as a register. The patterns serve `check`, and the worksheet's page too."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence, Set
from functools import partial
from typing import NamedTuple

from compiler.program import Program
from machines.registers import Entry, Register
from machines.showing.display import UNCUT, Display
from machines.showing.labels import LABEL
from machines.values import Redex

# A text is compared without its spaces, and with these replaced.
SAME_SIGNS = {"\\": "λ", "′": "'", "’": "'", "‘": "'", "´": "'", "−": "-", "–": "-", "“": '"', "”": '"'}
UNANSWERED = "?"
_PLAIN = str.maketrans(SAME_SIGNS)
_SIGNS = {"Λ": "[Λλ]", "·": "[·.D]", "⟨": "[⟨<]", "⟩": "[⟩>]", "←": "(?:←|<-|:=)"}
_ANY_LABEL = r"([A-Za-zα-ωℓ]+[0-9]*'*|\[\])"
_INDEX_AND_NAME = re.compile(r"#\d+ (?=[^\W\d])")
_NOTHING = r"(?:\[\]|empty)?"

Renaming = list[tuple[str, str]]  # each label that was expected, with the one that was found in its place


def plain(text: str) -> str:
    return "".join(text.translate(_PLAIN).split())


class Pattern(NamedTuple):
    source: str  # for Python's and JavaScript's regular expressions alike
    labels: list[str]  # what each of its groups stands for

    def renaming(self, found: str) -> Renaming | None:
        """None if the text says something else, whatever its labels mean."""
        match = re.fullmatch(self.source, plain(found))
        return match and [pair for pair in zip(self.labels, match.groups(), strict=True) if pair[1] is not None]


def any_of(texts: Iterable[str], is_legacy: bool = False) -> Pattern:
    """A `legacy` file is in Windows-1252, where a spreadsheet has put ? for each sign that this lacks."""
    sources, labels = [], []
    for text in dict.fromkeys(texts):
        labels += LABEL.findall(text)
        sources.append(_ANY_LABEL.join("".join(_sign(c, is_legacy) for c in part) for part in LABEL.split(text)))
    return Pattern(f"(?:{'|'.join(sources)})", labels)


def _sign(character: str, is_legacy: bool) -> str:
    sign = plain(character)
    source = _SIGNS.get(sign) or ("\\" + sign if sign and sign in "^$.*+?()[]{}|/" else sign)
    return rf"(?:{source}|\?)" if is_legacy and not character.encode("cp1252", "ignore") else source


def register_pattern(display: Display, register: Register, is_legacy: bool = False) -> Pattern:
    """Its entries in order, each with names, with indices, or with both."""
    parts: list[Pattern] = []
    for entry in display.entries(register):
        address, _, name = entry.label.rpartition(" ")
        labels = [f"{each} = " for each in (entry.label, name, address) if each]
        parts += [Pattern(":", [])] * bool(parts)
        parts += [
            any_of([*labels, ""] if address else labels or [""], is_legacy),
            any_of(_spellings(display, entry), is_legacy),
        ]
    source = "".join(part.source for part in parts) + r"(?::\[\])?" if parts else _NOTHING
    return Pattern(source, [label for part in parts for label in part.labels])


def _spellings(display: Display, entry: Entry) -> list[str]:
    values = [entry.value, *([entry.value.within(UNCUT, is_marked=False)[0]] if isinstance(entry.value, Redex) else [])]
    return [text for value in values for text in spellings(display, partial(display.text, value, UNCUT))]


def spellings(display: Display, write: Callable[[], str]) -> list[str]:
    """With indices and names, with indices alone, and with names alone."""
    machine, texts = display.machine, []
    before = machine.shows_nameless
    try:
        for machine.shows_nameless in (False, True):
            texts.append(write())
    finally:
        machine.shows_nameless = before
    return [*texts, _INDEX_AND_NAME.sub("", texts[0])]


def names_like_labels(program: Program) -> set[str]:
    """Its variables such as L1 or E2, which an answer may not rename."""
    return set(filter(LABEL.fullmatch, program.bound_names | program.free_names))


def best_renaming(seen: Sequence[tuple[str, str]], fixed: Set[str]) -> dict[str, str]:
    """The one-to-one renaming that most of an answer agrees with, so that one slip is found where it is."""
    renaming, taken = {name: name for name in fixed}, set(fixed)
    for (expected, found), _ in sorted(Counter(seen).items(), key=lambda each: (-each[1], each[0][0] != each[0][1])):
        if expected not in renaming and found not in taken and found != "[]":
            renaming[expected] = found
            taken.add(found)
    return renaming


def agrees(pairs: Renaming, renaming: dict[str, str]) -> bool:
    return all(renaming.get(expected) == found or (expected, found) == ("E0", "[]") for expected, found in pairs)
