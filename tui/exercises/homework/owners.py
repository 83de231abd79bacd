"""Whose an answer is."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from tui.exercises.homework.assignment import Exercise
from tui.exercises.homework.roster import folded
from tui.exercises.marking.answers import Stamp

_SHORTEST_PART = 3  # letters; the 3 of `task_3.csv` is not a student
_Words = tuple[str, ...]


class Owners:
    def __init__(self, exercises: Iterable[Exercise]) -> None:
        self._by_id: dict[str, Exercise] = {}
        self._by_file: dict[str, Exercise] = {}
        self._by_words: dict[_Words, set[Exercise]] = {}
        for each in exercises:
            self._by_id[folded(each.student)] = self._by_file[folded(PurePath(each.file).stem)] = each
            self._by_words.setdefault(_words(each.student), set()).add(each)

    def of(self, stamp: Stamp, path: PurePath) -> Exercise | None:
        """A saved answer says whose it is. Any other goes by its file's name, or else by the name that was typed."""
        if stamp.student:
            return self._by_id.get(folded(stamp.student))
        return self.named_by(path) or self._by_id.get(folded(stamp.name))

    def named_by(self, path: PurePath) -> Exercise | None:
        """Finds the one student in a file's name or its folders' names, which a course's site may have added to."""
        names = [re.sub(r" ?\(\d+\)$", "", path.stem), *path.parent.parts[::-1]]  # a browser numbers its copies
        for name in (path.stem, *names):
            if whole := self._by_file.get(folded(name)):
                return whole
        found = {each for name in names for each in self._within(_words(name))}
        return found.pop() if len(found) == 1 else None

    def _within(self, words: _Words) -> set[Exercise]:
        spans = [
            (start, end)
            for start in range(len(words))
            for end in range(start + 1, len(words) + 1)
            if words[start:end] in self._by_words and len("".join(words[start:end])) >= _SHORTEST_PART
        ]
        # Ann Lee is not also Ann.
        longest = [a for a in spans if not any(a != b and b[0] <= a[0] and a[1] <= b[1] for b in spans)]
        return {each for start, end in longest for each in self._by_words[words[start:end]]}


def _words(name: str) -> _Words:
    return tuple(re.findall(r"[^\W_]+", folded(name)))
