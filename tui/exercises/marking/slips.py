"""Wrong cells, and the slips that they come from. One slip is usually carried on through many rows."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from machines.showing.labels import LABEL
from tui.export.trace import RULE


class Mistake(NamedTuple):
    step: int
    column: str
    expected: str
    found: str
    why: str
    rule: str | None = None  # that made the cell
    differs: tuple[int, int] | None = None  # the part of `found`


def slips_in(mistakes: Iterable[Mistake]) -> list[list[Mistake]]:
    """Puts each wrong cell with the slip that it repeats: a rule's anywhere, and a register's from the row before."""
    slips: list[list[Mistake]] = []
    by_symptom: dict[object, list[Mistake]] = {}
    for mistake in mistakes:
        symptoms = _symptoms(mistake)
        earlier = (by_symptom[each] for each in symptoms if each in by_symptom)
        slip = next((each for each in earlier if mistake.column == RULE or each[-1].step >= mistake.step - 1), [])
        if not slip:
            slips.append(slip)
        slip.append(mistake)
        by_symptom |= dict.fromkeys(symptoms, slip)
    return slips


def _symptoms(mistake: Mistake) -> list[object]:
    """Two cells show one slip if the same part is wrong, or if they have the same words too many and too few."""
    if not mistake.expected:
        return ["runs on"]
    if mistake.column == RULE:
        return [(mistake.expected, mistake.found.lower())]
    ours, theirs = (Counter(re.findall(r"\w+", LABEL.sub("", text))) for text in (mistake.expected, mistake.found))
    words = frozenset(ours - theirs), frozenset(theirs - ours)
    part = "".join(mistake.found[slice(*mistake.differs or (None,))].split())
    return [("part", part), *([words] if any(words) else [])]
